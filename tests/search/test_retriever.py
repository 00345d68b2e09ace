"""The retriever over weighted links and graded matches, and with a ranking of the test's own."""

import math
import random
from dataclasses import dataclass
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest

from placegraph.index.narrow import as_narrow
from placegraph.index.packed import packed_copy
from placegraph.index.readers.links import Network
from placegraph.index.readers.tree import Region, Tree
from placegraph.indexer.sharding.spatial import pack_tree, unit_vectors
from placegraph.model.deadline import Deadline
from placegraph.model.geo import EARTH_RADIUS_KM, unit_vector
from placegraph.native.arrays import read_only
from placegraph.retriever.fields.cache import FieldCache
from placegraph.retriever.filters import Box
from placegraph.retriever.matches.base import Matches
from placegraph.retriever.places.cursor import PlaceCursor
from placegraph.retriever.plans import Part, PlacePlan
from placegraph.retriever.space import Space
from tests.oracle.costs import FIRST_STEP, MAX_COST, cheapest, in_box


class WorstPart(NamedTuple):
    """A whole ranking: this class is all that the retriever needs of it."""

    km_per_cost: float

    def order_key(self, costs, distance_km):
        worst = 0.0
        for cost in costs:
            worst = max(worst, cost)
        return worst + distance_km / self.km_per_cost


@dataclass(frozen=True)
class Listed:
    costs: tuple

    def find(self, index, graph, deadline):
        vertices, grades = zip(*self.costs, strict=True)
        return Matches(packed_copy(np.array(vertices, np.int32)), packed_copy(np.array(grades, np.uint8)))


def random_links(rng, size):
    costs = {}
    for _ in range(int(size * rng.choice([0.8, 1.5, 3]))):
        start, end = rng.sample(range(size), 2)
        costs[start, end], costs[end, start] = rng.choices([2, 3, 4, 7, 15], [6, 3, 2, 1, 1], k=2)
    return [
        sorted((cost, end) for (first, end), cost in costs.items() if first == v) for v in range(size)
    ], costs


def space_of(links, costs, coordinates):
    offsets = read_only(np.cumsum([0, *map(len, links)], dtype=np.int32))
    targets = read_only(np.array([end for row in links for _, end in row], np.int32))
    packed = [cost | costs[end, start] << 4 for start, row in enumerate(links) for cost, end in row]
    targets = as_narrow(targets)
    network = Network(offsets, targets, offsets, targets, read_only(np.array(packed, np.uint8)), FIRST_STEP)
    tree = pack_tree(unit_vectors(np.array(coordinates)), 0)
    region = Region(Tree(*map(read_only, tree)), len(coordinates))
    graph = SimpleNamespace(is_renumbered=False)
    return Space("test", None, graph, network, region, MAX_COST, FieldCache(1 << 30))


@pytest.mark.parametrize("seed", range(30))
def test_weighted_links_and_a_new_ranking_equal_dijkstra(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr("placegraph.retriever.fields.table.FREE_STEP_EDGES", 0)
        monkeypatch.setattr("placegraph.retriever.fields.field.COUNT_AT_ONCE", 3)
        monkeypatch.setattr("placegraph.retriever.fields.field.BITMAP_FROM_MATCHES", 4)
    rng = random.Random(seed)
    size = rng.choice([8, 40, 200])
    links, costs = random_links(rng, size)
    coordinates = [(rng.randint(-80, 80), rng.randint(-179, 179)) for _ in range(size // 2)]
    space = space_of(links, costs, coordinates)
    sets = [
        {vertex: rng.randint(0, 4) for vertex in sorted(rng.sample(range(size), rng.choice([1, 2, 7])))}
        for _ in range(4)
    ]
    for _ in range(6):
        parts = [rng.sample(sets, rng.randint(1, 2)) for _ in range(rng.randint(1, 3))]
        origin = unit_vector(rng.uniform(-80, 80), rng.uniform(-180, 180))
        box = rng.choice([None, (-50, rng.randint(-179, 179), 60, rng.randint(-179, 179))])
        expected = []
        for place, position in enumerate(coordinates):
            merged = [
                {v: min(each.get(v, 99) for each in part) for v in set().union(*part)} for part in parts
            ]
            found = [cheapest(links, place, matches) for matches in merged]
            km = 2 * EARTH_RADIUS_KM * math.asin(math.dist(unit_vector(*position), origin) / 2)
            key = WorstPart(3_000).order_key([cost for cost, _ in found], km)
            if key < math.inf and (box is None or in_box(box, *position)):
                expected.append((key, place, found))
        plan = PlacePlan(
            parts=tuple(
                Part(tuple(Listed(tuple(each.items())) for each in part), MAX_COST) for part in parts
            ),
            ranking=WorstPart(3_000.0),
            origin=origin,
            box=Box.between(*box) if box else Box(),
        )
        k = rng.choice([1, 5, 200])
        got = PlaceCursor(space, plan).fetch(k, Deadline(600)).candidates
        paths = [
            [tuple(step for step in path if step >= 0) for path in tree]
            for tree in got.paths[:, :, 0].tolist()
        ]
        found = [
            list(zip(*pair, strict=True)) for pair in zip(got.costs[:, :, 0].tolist(), paths, strict=True)
        ]
        assert list(zip(got.roots.tolist(), found, strict=True)) == [
            each[1:] for each in sorted(expected)[:k]
        ]
