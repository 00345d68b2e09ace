"""Publishes or upgrades in copies of a folder, and kills each attempt at a later step than the last.

Its arguments are the action, the folder that holds `graph.idx`, and the steps from one kill to the next.
The copies lie beside that folder, each under the number of its step. The last of them was not killed.
"""

import itertools
import os
import shutil
import signal
import sys
from pathlib import Path

from placegraph.indexer.upgrade import upgrade
from tests.building import tiny

NEW_MARK = 2
ACTIONS = {"publish": lambda out: tiny.publish(out, NEW_MARK), "upgrade": upgrade}
# These built-in functions change what is on disk. A file that has just been opened is empty until `write`.
STEPS = {"write", "sendfile", "fsync", "rename", "replace", "link", "unlink", "mkdir", "rmdir"}


def die_before(step):
    steps = itertools.count()

    def watch(frame, event, function):
        is_step = event == "c_call" and function.__name__ in STEPS and not isinstance(function.__self__, str)
        if is_step and next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.setprofile(watch)


def main(action, start, stride):
    # The children then find all the code loaded.
    action(shutil.copytree(start, start.with_name("rehearsal")) / "graph.idx")
    for step in itertools.count(0, stride):
        copy = shutil.copytree(start, start.with_name(str(step)))
        child = os.fork()
        if not child:
            die_before(step)
            action(copy / "graph.idx")
            os._exit(0)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status != -signal.SIGKILL:
            sys.exit(status)


if __name__ == "__main__":
    main(ACTIONS[sys.argv[1]], Path(sys.argv[2]), int(sys.argv[3]))
