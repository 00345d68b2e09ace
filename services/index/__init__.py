"""An index: how it is stored, and the one door through which it is read.

Start with `index.py`. An `Index` has a reader for each subject, and each of those is one file of `readers/`.
The other files fall into four groups:

- What a build and a query must agree on: `grades`, `stems`.
- Writes: the `log`, `following` it, and `delta/`, which reads them as if they were stored, by `deleted` and
  `runs`.
- The stored format, which only this folder and the indexer may know: `arrays`, `narrow`, `packed`, `strings`,
  `folding`, `outlines`. `source` and `exact_shapes` hold what is opened only when it is wanted.
- The folder on disk: `layout`, `manifest`, `storage`, `verified`, `writer`, `publishing`, `holds`, `files`,
  and `lacks` for what an older format did not keep.
"""
