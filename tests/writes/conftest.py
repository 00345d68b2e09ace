import shutil

import pytest

import placegraph

STORES = """id,name,wifi,size,opened,lat,lon
101,Mill,yes,120,2019-03-01,47.61,-122.33
103,Dock,no,80,2020-07-15,47.71,-122.41
104,Pier,no,45,2021-01-20,47.15,-122.45
"""


@pytest.fixture(scope="session")
def built_stores(tmp_path_factory):
    (source := tmp_path_factory.mktemp("stores") / "stores.csv").write_text(STORES)
    placegraph.build_index(source, source.with_name("stores.idx"), keys={"stores": ["id"]})
    return source


@pytest.fixture
def folder(built_stores, tmp_path):
    return shutil.copytree(built_stores.with_name("stores.idx"), tmp_path / "stores.idx")


@pytest.fixture
def graph(folder):
    with placegraph.open(folder, writable=True) as graph:
        yield graph


def names_in(target):
    """By id."""
    graph = target if isinstance(target, placegraph.Graph) else placegraph.open(target)
    return {int(row.id): row.label for row in graph.find(types=["stores"], k=10_000)}
