"""The indexes that releases have built. None is ever built again."""

import tarfile

from tests.tools import ROOT

RELEASED = ROOT / "tests/project/released"
# Each of these was built from examples/danube.ttl, with two shards.
DANUBE_FORMATS = (1, 2, 3, 4)
# This was built from the tables in `stores/`.
STORES = "4-stores"


def unpacked(fixture, folder):
    with tarfile.open(RELEASED / f"format-{fixture}.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    return folder / ("stores.idx" if fixture == STORES else "danube.idx")
