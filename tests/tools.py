"""Programs that some tests need, and that `make test` does not install."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def program(*names):
    """Its path. Without it the test is skipped, except in CI, which has installed them all."""
    found = next(filter(None, map(shutil.which, names)), None)
    if not found:
        (pytest.fail if os.environ.get("PLACEGRAPH_CI") else pytest.skip)(f"{names[0]} is not installed")
    return found


def seeds(*ranges):
    """For a costly test. `make test` takes every other pair, as odd seeds differ, and leaves the rest."""
    numbers = [seed for each in ranges for seed in each]
    return [pytest.param(seed, marks=pytest.mark.slow) if seed % 4 > 1 else seed for seed in numbers]
