import math
from types import SimpleNamespace

import pytest

import placegraph
from placegraph.index.index import Index
from tests.oracle.graph import AVOIDING, RandomGraph, Walker

# What only large graphs would otherwise reach: bitmaps, paid expansions, date bands and many batches.
_TIGHT_LIMITS = {
    "indexer.inverting.postings.BITMAP_MIN_VERTICES": 12,
    "retriever.fields.table.FREE_STEP_EDGES": 0,
    "retriever.trees.cursor.FREE_STEP_EDGES": 0,
    "retriever.fields.field.COUNT_AT_ONCE": 4,
    "retriever.fields.field.BITMAP_FROM_MATCHES": 7,
    "retriever.fields.dated._BAND_RANKS": (2, 6),
    "retriever.trees.gateways.FEWEST_LINKS": 1,
    "retriever.trees.targets.BEST_MATCHES": 2,
    "retriever.places.cursor._FIRST_HEAP_ROWS": 1,
    "retriever.places.cursor._FIRST_RESOLVED_ROWS": 1,
    "diversifier.selector._COMMON_FEATURES": 3,
    "retriever.trees.untaken.BLOCK": 3,
    "engine.distinct_trees.FEWEST_ROOTS": 3,
    "engine.places._FIRST_BATCH": 2,
    "engine.places._FIRST_BATCH_PER_RESULT": 1,
}


@pytest.fixture
def world(seed, tmp_path, monkeypatch):
    """A random graph, indexed under random options, with its brute-force twin.

    From the seed `AVOIDING` on, links go both ways, and `options` and the twin avoid hubs.
    """
    graph = RandomGraph(seed)
    rng = graph.rng
    if seed % 2:
        for name, value in _TIGHT_LIMITS.items():
            monkeypatch.setattr(f"placegraph.{name}", value)
    (source := tmp_path / "graph.nt").write_text(graph.rdf())
    links, max_hops = rng.choice(["out", "out", "both"]), rng.choice([1, 3, 5, 5])
    options, threshold = {}, math.inf
    if seed >= AVOIDING:
        links, options, threshold = "both", {"hubs": "avoid"}, rng.choice([0, 1, 2, 3, 5])
        monkeypatch.setattr("placegraph.index.readers.hubs.hub_threshold", lambda _: threshold)
    placegraph.build_index(
        source, tmp_path / "idx", links=links, max_hops=max_hops, shards=rng.choice([1, 1, 2, 5])
    )
    index = Index(tmp_path / "idx")
    walker = Walker(
        graph, {vertex: index.vertices.find(vertex) for vertex in graph.documents}, links, threshold
    )
    with placegraph.open(tmp_path / "idx", cache_mb=rng.choice([0, 64])) as engine:
        yield SimpleNamespace(
            graph=graph,
            rng=rng,
            index=index,
            walker=walker,
            engine=engine,
            max_hops=max_hops,
            options=options,
        )
