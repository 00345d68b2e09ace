"""An index: how it is stored, and the one door through which it is read.

Start with `index.py`. An `Index` has a reader for each subject, and each of those is one file of `readers/`.
`grades.py` and `stems.py` hold what a build and a query must agree on, and `overlay.py` describes changes
that are read as if they were stored. Every other file here is the stored format, which is private to this
folder and to the indexer that writes it.
"""
