"""Brings an index of an older format to the current one, from its own contents."""

import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from ..index.manifest import FORMAT_VERSION
from ..index.storage import Generation, open_generation
from ..index.writer import clear_up, staged_index
from .linking.facts import facts_in, write_facts
from .options import BuildOptions
from .surveying.survey import survey_facts
from .tables import write_tables
from .work.output import Output
from .work.work import Progress
from .workspace import building

# Later formats have only added arrays, which no upgrade can make.
_FIRST_WITH_CURRENT_ARRAYS = 3


def upgrade(folder: Path, progress: Progress = lambda stage, done: None) -> bool:
    """Returns whether there was anything to do. The old index stays whole until the new one replaces it."""
    with closing(open_generation(folder, verify=True)) as old:
        if old.manifest.format_version == FORMAT_VERSION:
            # An upgrade may have been killed just after it published.
            clear_up(folder)
            return False
        if old.manifest.format_version >= _FIRST_WITH_CURRENT_ARRAYS:
            _copy(old, progress)
        else:
            convert(old, old.folder, progress)
    return True


def _copy(old: Generation, progress: Progress) -> None:
    """Keeps every array and all of the manifest, and so the shapes, the units, the words and the id."""
    files = sorted({entry.file for entry in old.manifest.arrays.values()})
    with staged_index(old.folder) as writer:
        for number, file in enumerate(files):
            progress("Copying", number / len(files))
            shutil.copyfile(old.folder / file, writer.folder / file)
        writer.made_from = old.base_hash
        writer.manifest = replace(
            old.manifest, format_version=FORMAT_VERSION, lacks=old.manifest.current_lacks()
        )


def convert(old: Generation, out: Path, progress: Progress = lambda stage, done: None) -> None:
    """Derives the arrays anew from the facts of format 1 or 2, which have no shapes, units or words."""
    manifest = old.manifest
    with building(out, BuildOptions().memory_bytes, None, progress) as (work, writer):
        work.begin("Surveying")
        output = Output(work, writer)
        facts = write_facts(facts_in(work, old), output)
        survey = survey_facts(work, facts, {})
        described = write_tables(
            work,
            facts,
            survey,
            output,
            links=manifest.links,
            max_hops=manifest.max_hops,
            shards=manifest.shards,
        )
        if out == old.folder:
            writer.made_from = old.base_hash
        finished = writer.finish(manifest.report, triples=manifest.triples, **described)
        writer.manifest = replace(finished, lacks=manifest.current_lacks())
