"""Runs one exercise, in a process of its own."""

import sys

from .exercises import EXERCISES

EXERCISES[sys.argv[1]]()
