"""Publishes or upgrades in copies of a folder, and kills each attempt at a later step than the last.

Its arguments are the action, the folder that holds `graph.idx`, and the steps from one kill to the next.
The copies lie beside that folder, each under the number of its step. The last of them was not killed.
"""

import sys
from pathlib import Path

from placegraph.indexer.upgrade import upgrade
from tests.building import tiny
from tests.killing import kill_at_each_step

NEW_MARK = 2
ACTIONS = {"publish": lambda out: tiny.publish(out, NEW_MARK), "upgrade": upgrade}
# These built-in functions change what is on disk. A file that has just been opened is empty until `write`.
STEPS = {"write", "sendfile", "fsync", "rename", "replace", "link", "unlink", "mkdir", "rmdir"}


if __name__ == "__main__":
    action = ACTIONS[sys.argv[1]]
    kill_at_each_step(lambda copy: action(copy / "graph.idx"), Path(sys.argv[2]), int(sys.argv[3]), STEPS)
