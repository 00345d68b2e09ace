"""Converts an index of an older format, from its own contents."""

from pathlib import Path

from ..index.index import Index
from ..index.manifest import FORMAT_VERSION
from ..index.writer import staged_index
from .columns import system_allocator
from .facts import facts_in
from .tables import Progress, write_tables


def upgrade(folder: Path, progress: Progress = lambda stage, done: None) -> bool:
    """Returns whether there was anything to do. The old index stays whole until the new one replaces it."""
    manifest = (old := Index(folder, verify=True)).manifest
    if manifest.format_version == FORMAT_VERSION:
        return False
    with system_allocator(), staged_index(folder) as writer:
        described = write_tables(
            facts_in(old),
            writer,
            progress,
            links=manifest.links,
            max_hops=manifest.max_hops,
            shards=manifest.shards,
        )
        writer.finish(manifest.report, triples=manifest.triples, **described)
    return True
