"""Runs an action in copies of a folder, and kills each attempt at a later step than the last.

The copies lie beside the folder, each under the number of its step. The last of them was not killed.
"""

import itertools
import os
import shutil
import signal
import sys


def kill_at_each_step(action, start, stride, names):
    """A step is a call of a built-in function with one of these names."""
    # The children then find all the code loaded.
    action(shutil.copytree(start, start.with_name("rehearsal")))
    for step in itertools.count(0, stride):
        copy = shutil.copytree(start, start.with_name(str(step)))
        if not (child := os.fork()):
            _die_before(step, names)
            action(copy)
            os._exit(0)
        if (status := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) != -signal.SIGKILL:
            sys.exit(status)


def _die_before(step, names):
    steps = itertools.count()

    def watch(frame, event, function):
        is_step = event == "c_call" and function.__name__ in names and not isinstance(function.__self__, str)
        if is_step and next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.setprofile(watch)
