from types import SimpleNamespace

import pytest

import placegraph
from tests.oracle.shops import Shops

# What only large tables would otherwise reach: columns, pieces, partial sorts and divided work.
_TIGHT_LIMITS = {
    "retriever.formulas.evaluating._FEW_THINGS": 0,
    "retriever.formulas.cells._FEW_TEXTS": 3,
    "retriever.formulas.lexicon._FEW_TEXTS": 3,
    "retriever.formulas.aggregates._FIRST_ROWS": 7,
    "retriever.sets.selection.ROWS_AT_ONCE": 64,
    "retriever.sets.selection.RARE": 30,
    "retriever.sets.meeting.RARE": 30,
    "retriever.find.ordering._FEW": 2,
    "retriever.find.groups.SMALL_TABLE": 0,
    "engine.find.dividing.LEAST_CANDIDATES": 1,
}


@pytest.fixture
def tight_limits(monkeypatch):
    for name, value in _TIGHT_LIMITS.items():
        monkeypatch.setattr(f"placegraph.{name}", value)


@pytest.fixture(scope="module", params=range(4))
def built_shops(request, tmp_path_factory):
    seed, folder = request.param, tmp_path_factory.mktemp("shops")
    shops = Shops(seed, [40, 90, 600, 300][seed])
    shops.write(folder / "shops")
    placegraph.build_index(folder / "shops", folder / "idx", shards=[1, 3, 2, 1][seed])
    return seed, shops, folder / "idx"


@pytest.fixture
def world(built_shops, request):
    """Random tables in an index and in SQLite."""
    seed, shops, index = built_shops
    shops.rng.seed(f"{seed} {request.function.__name__}")
    if seed % 2:
        request.getfixturevalue("tight_limits")
    with placegraph.open(index) as graph:
        yield SimpleNamespace(shops=shops, rng=shops.rng, graph=graph, index=index)
