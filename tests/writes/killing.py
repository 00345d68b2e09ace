"""Writes or compacts in copies of a folder, and kills each attempt at a later step than the last.

Its arguments are the action, the index, and the steps from one kill to the next. The copies lie beside the
index, each under the number of its step. The last of them was not killed.
"""

import sys
from pathlib import Path

import placegraph
from placegraph.indexer.changing import compaction
from tests.killing import kill_at_each_step

BATCH = [{"id": 101, "name": "Renamed"}, {"id": 200, "name": "Added"}]
STEPS = {
    "write",
    "pwrite",
    "ftruncate",
    "fsync",
    "fdatasync",
    "rename",
    "replace",
    "link",
    "unlink",
    "mkdir",
    "rmdir",
}


def write(folder):
    placegraph.open(folder, writable=True).put(BATCH)


def compact(folder):
    """The batch arrives meanwhile, and is acknowledged before any step that counts."""
    write_base, watch = compaction._write_base, sys.getprofile()

    def then_write(*arguments):
        write_base(*arguments)
        write(folder)
        sys.setprofile(watch)

    sys.setprofile(None)
    compaction._write_base = then_write
    compaction.compact(folder)
    compaction._write_base = write_base


if __name__ == "__main__":
    kill_at_each_step(globals()[sys.argv[1]], Path(sys.argv[2]), int(sys.argv[3]), STEPS)
