from types import SimpleNamespace

import pytest

import placegraph
from placegraph.index.index import Index
from tests.oracle.questions import Costs, RandomFacts

# What only large graphs would otherwise reach: bitmaps, frequent words, and fields that grow only as it pays.
_TIGHT_LIMITS = {
    "indexer.inverting.postings.BITMAP_MIN_VERTICES": 12,
    "indexer.inverting.grades.FREQUENT_FROM": 5,
    "retriever.fields.table.FREE_STEP_EDGES": 0,
    "retriever.fields.field.COUNT_AT_ONCE": 4,
    "retriever.fields.field.BITMAP_FROM_MATCHES": 7,
    "retriever.places.cursor._FIRST_HEAP_ROWS": 1,
    "retriever.roots.cursor._FIRST_SORTED": 2,
}


@pytest.fixture
def world(seed, tmp_path, monkeypatch):
    """Random facts, indexed under random options, with their brute-force twin."""
    rng = (facts := RandomFacts(seed)).rng
    if seed % 2:
        for name, value in _TIGHT_LIMITS.items():
            monkeypatch.setattr(f"placegraph.{name}", value)
    (source := tmp_path / "graph.ttl").write_text(facts.rdf())
    options = {
        "links": rng.choice(["out", "both"]),
        "max_hops": rng.choice([1, 5]),
        "shards": rng.choice([1, 2, 5]),
    }
    placegraph.build_index(source, tmp_path / "idx", **options)
    with placegraph.open(tmp_path / "idx", cache_mb=rng.choice([0, 64])) as engine:
        index = Index(tmp_path / "idx")
        yield SimpleNamespace(
            facts=facts, rng=rng, costs=Costs(facts, index), index=index, engine=engine, source=source
        )


@pytest.fixture(scope="session")
def coffman(test_data, tmp_path_factory):
    out = tmp_path_factory.mktemp("coffman") / "mondial.idx"
    placegraph.build_index(test_data / "data/mondial-coffman", out)
    with placegraph.open(out) as graph:
        yield graph
