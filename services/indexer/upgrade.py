"""Converts an index of an older format, from its own contents."""

import shutil
from dataclasses import replace
from pathlib import Path

from ..index.index import Index
from ..index.manifest import FORMAT_VERSION, Manifest
from ..index.writer import staged_index
from .linking.facts import facts_in, write_facts
from .options import BuildOptions
from .surveying.survey import survey_facts
from .tables import write_tables
from .work.output import Output
from .work.work import Progress
from .workspace import building


def upgrade(folder: Path, progress: Progress = lambda stage, done: None) -> bool:
    """Returns whether there was anything to do. The old index stays whole until the new one replaces it."""
    if (old := Index(folder, verify=True)).manifest.format_version == FORMAT_VERSION:
        return False
    if old.manifest.format_version == 3:
        _relabel(old.manifest, folder)
    else:
        convert(old, folder, folder, progress)
    return True


def _relabel(manifest: Manifest, folder: Path) -> None:
    """Format 4 has the arrays of format 3, and adds only what that did not keep."""
    current = replace(manifest, format_version=FORMAT_VERSION, report=manifest.current_report())
    with staged_index(folder) as writer:
        for file in {entry.file for entry in manifest.arrays.values()}:
            shutil.copyfile(folder / file, writer.folder / file)
        writer.seal(current)


def convert(old: Index, folder: Path, out: Path, progress: Progress = lambda stage, done: None) -> None:
    manifest = old.manifest
    with building(out, BuildOptions().memory_bytes, None, progress) as (work, writer):
        work.begin("Surveying")
        facts = write_facts(facts_in(work, old, folder.resolve()), output := Output(work, writer))
        shape = {"links": manifest.links, "max_hops": manifest.max_hops, "shards": manifest.shards}
        described = write_tables(work, facts, survey_facts(work, facts, {}), output, **shape)  # type: ignore[arg-type]
        writer.finish(manifest.current_report(), triples=manifest.triples, **described)
