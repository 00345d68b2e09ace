"""Runs the exercises that it is sent, one name to a line, and says each name back when it is done."""

import gc
import sys

from .exercises import EXERCISES

# The compiler makes many objects that live long.
gc.set_threshold(100_000)
for line in sys.stdin:
    EXERCISES[line.strip()]()
    print(line.strip(), flush=True)
