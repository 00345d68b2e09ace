import os
from pathlib import Path

import pytest

import placegraph

# The tests of each of these folders share servers, so one process runs them, and starts early.
_WITH_SERVERS = ("service", "manual")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        is_shared = item.path.parent.name in _WITH_SERVERS and not item.get_closest_marker("slow")
        item.add_marker(pytest.mark.xdist_group(item.path.parent.name if is_shared else item.path.name))
    items.sort(key=lambda item: item.path.parent.name not in _WITH_SERVERS)


@pytest.fixture(scope="session")
def test_data():
    if not (folder := os.environ.get("PLACEGRAPH_TEST_DATA")):
        pytest.skip("PLACEGRAPH_TEST_DATA is not set, so the third-party data is missing")
    return Path(folder)


@pytest.fixture(scope="session")
def mondial_index(test_data, tmp_path_factory):
    out = tmp_path_factory.mktemp("mondial") / "europe.idx"
    placegraph.build_index(test_data / "data/mondial-europe", out)
    return out


@pytest.fixture(scope="session")
def mondial(mondial_index):
    with placegraph.open(mondial_index) as graph:
        yield graph


@pytest.fixture
def index_of(tmp_path):
    """Writes text or bytes to a file, indexes it, and opens the index."""

    def index_of(content, name="data.ttl", **options):
        (source := tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        placegraph.build_index(source, tmp_path / "test.idx", **options)
        return placegraph.open(tmp_path / "test.idx")

    return index_of
