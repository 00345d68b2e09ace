"""Runs the exercises that it is sent, one name to a line, and answers each with a line."""

import gc
import sys

from .exercises import EXERCISES

# The compiler makes many objects that live long.
gc.set_threshold(100_000)
for line in sys.stdin:
    EXERCISES[line.strip()]()
    print(flush=True)
