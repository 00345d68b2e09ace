"""Runs tests where they can reach nothing, and can leave nothing behind."""

import os
import subprocess
import sys

import psutil
import pytest

from tests.tools import ROOT, program

# The namespaces have no names, so the kernel removes them, and ends all their processes, with the caller.
_APART = ["setpriv", "--pdeathsig=KILL", "unshare", "--net", "--pid", "--mount-proc", "--kill-child"]
# The shell stays, since the first process must collect orphans.
_FIRST_PROCESS = ["sh", "-c", 'ip link set lo up && "$@"; exit $?', "sh"]


def apart(*command):
    return [*_APART, *_FIRST_PROCESS, *command]


def skip_unless_allowed(*command):
    if sys.platform != "linux":
        pytest.skip("network namespaces need Linux")
    for name in ("ip", "setpriv", "unshare", "nsenter"):
        program(name)
    tried = subprocess.run(apart(*command), capture_output=True, text=True)
    if tried.returncode:
        pytest.skip(f"a network namespace cannot be made and set up here: {tried.stderr.strip()}")


def pytest_on(path):
    return [sys.executable, "-m", "pytest", "-x", "--durations=0", "-p", "no:cacheprovider", str(path)]


def passes(command, **variables):
    return subprocess.run(command, env=os.environ | variables, cwd=ROOT).returncode == 0


def require_apart():
    """Guards the machine's own network from whatever comes next."""
    is_apart = psutil.Process(1).cmdline()[:3] == _FIRST_PROCESS[:3]
    assert is_apart, "this runs only in the namespaces that `apart` makes"
