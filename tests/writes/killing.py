"""Writes or compacts in copies of a folder, and kills each attempt at a later step than the last.

Its arguments are the action, the index, and the steps from one kill to the next. The copies lie beside the
index, each under the number of its step. The last of them was not killed.
"""

import itertools
import os
import shutil
import signal
import sys
from pathlib import Path

import placegraph
from placegraph.indexer.changing import compaction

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


def die_before(step):
    steps = itertools.count()

    def watch(frame, event, function):
        is_step = event == "c_call" and function.__name__ in STEPS and not isinstance(function.__self__, str)
        if is_step and next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.setprofile(watch)


if __name__ == "__main__":
    action, original, stride = globals()[sys.argv[1]], Path(sys.argv[2]), int(sys.argv[3])
    # So that each child has the kernels loaded.
    action(shutil.copytree(original, original.with_name("warm")))
    for step in itertools.count(0, stride):
        copy = shutil.copytree(original, original.with_name(str(step)))
        if not (child := os.fork()):
            die_before(step)
            action(copy)
            os._exit(0)
        if not os.WIFSIGNALED(status := os.waitpid(child, 0)[1]):
            sys.exit(os.WEXITSTATUS(status))
