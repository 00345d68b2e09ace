"""Shapes of very many corners: they are measured rightly, with little work, and the work stops on time."""

import random
from contextlib import contextmanager

import numpy as np
import pyproj
import pytest
import shapely

import placegraph
from placegraph.engine.engine import answer
from placegraph.engine.shards import LocalCalls, open_shards
from placegraph.index.index import Index
from placegraph.model.deadline import NO_DEADLINE, Deadline
from placegraph.model.errors import DeadlineExceeded
from placegraph.model.requests import AskRequest, FindRequest
from placegraph.native import meter
from placegraph.retriever.fields.cache import FieldCache
from placegraph.retriever.sets import geometry
from placegraph.retriever.sets.spatial import distances_km

FORESTS, CORNERS, LAKES = 4, 6_000, 600
SLICE = 1_000
# What one node of the spatial tree may add while a kernel unwinds.
OVERRUN = 400


def ring(rng, centre, radius, corners):
    """Too ragged to be simplified."""
    angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    lengths = radius * (
        1 + 0.2 * np.sin(7 * angles) + 0.01 * (np.arange(corners) % 2) * rng.uniform(1, 2, corners)
    )
    return centre + np.column_stack([np.cos(angles), np.sin(angles)]) * lengths[:, None]


@pytest.fixture(scope="module")
def land(tmp_path_factory):
    """The index, and the shapes by their names."""
    rng, shapes = np.random.default_rng(0), {}
    for number in range(FORESTS):
        centre = np.array([10 + 0.3 * number, 0.25 * (number % 2)])
        woods = shapely.Polygon(ring(rng, centre, 0.12, CORNERS), [ring(rng, centre, 0.05, CORNERS // 10)])
        isles = [
            shapely.Polygon(ring(rng, centre + np.array([0.02 * n, 0.17]), 0.006, 40)) for n in range(-5, 5)
        ]
        shapes[f"Wood{number}", "forest"] = shapely.MultiPolygon([woods, *isles])
        shapes[f"Trail{number}", "trail"] = shapely.LineString(ring(rng, centre, 0.08 + 0.03 * number, 900))
    for number in range(LAKES):
        centre = rng.uniform([9.8, -0.2], [11.1, 0.45])
        shapes[f"Mere{number}", "lake"] = shapely.Polygon(ring(rng, centre, 0.004, 12))
    rows = [f'{name},{kind},"{shapely.to_wkt(shape, 7)}"' for (name, kind), shape in shapes.items()]
    folder = tmp_path_factory.mktemp("land")
    (folder / "land.csv").write_text("\n".join(["name,type,wkt", *rows]))
    placegraph.build_index(folder / "land.csv", folder / "idx")
    index = Index(folder / "idx")
    assert index.places.corner_counts(index.places.all()).max() > 0.9 * CORNERS
    return index, {name: shape for (name, _), shape in shapes.items()}


def test_distances_equal_shapely(land):
    index, shapes = land
    plane = pyproj.Proj(proj="aeqd", lat_0=0.1, lon_0=10.4, R=6_371_008.8, units="km")
    places = index.places.all()
    flat = shapely.transform(
        [shapes[index.labels.of(each)] for each in places.tolist()], plane, interleaved=False
    )
    for place in places[index.places.corner_counts(places) > 100].tolist():
        shapely.prepare(flat[place])
        expected = shapely.length(shapely.shortest_line(flat[place], flat))
        expected[shapely.intersects(flat[place], flat)] = 0
        assert distances_km(index, NO_DEADLINE, places, place) == pytest.approx(expected, abs=0.02)
        assert (expected == 0).sum() > 2


class Counted(Deadline):
    """It counts the work of the kernels, and runs out after so much of it."""

    def __init__(self, allowed=np.inf):
        super().__init__(600)
        self.allowed, self.meters, self.checked, self.longest = allowed, [], 0, 0
        self.in_each_pause = lambda: None

    @property
    def work(self):
        return sum(int(each[meter.WORK_DONE]) for each in self.meters)

    def give_way(self):
        self.longest, self.checked = max(self.longest, self.work - self.checked), self.work
        self.cancelled |= self.work >= self.allowed
        self.in_each_pause()


@pytest.fixture
def run(land, monkeypatch):
    @contextmanager
    def counting(deadline):
        with meter.metered(deadline) as own:
            getattr(deadline, "meters", []).append(own)
            yield own

    monkeypatch.setattr(meter, "SLICE", SLICE)
    monkeypatch.setattr(geometry, "metered", counting)
    calls = LocalCalls(open_shards(land[0], FieldCache(0)))
    return lambda request, deadline: [
        each for group in answer(land[0], calls, request, deadline) for each in group
    ]


def costly_requests(rng):
    wood, km = f"Wood{rng.randrange(FORESTS)}", rng.choice([2, 5, 9])
    of_lakes = [
        {"near": wood, "k": LAKES},
        {"near": wood, "within_km": 3 * km, "k": 0},
        {"sort": [f"-distance('{wood}')"]},
        {"filter": f"any(nearby({km}), is_a('forest'))", "k": 0},
        {"filter": "any(containing(), is_a('forest'))", "k": 0},
        {"filter": f"count(nearby({km})) > 3", "k": 0},
        {"sort": ["distance(things('forest'))"]},
        {"sort": [f"distance(nearby({km}), is_a('trail'))"]},
    ]
    questions = [
        f"the lake farthest from {wood}",
        f"how many lakes within {km} km of a forest",
        f"how many lakes more than {3 * km} km from {wood}",
        "how many lakes are in a forest",
    ]
    return [FindRequest(types=["lake"], **query) for query in of_lakes] + list(map(AskRequest, questions))


@pytest.mark.parametrize("seed", range(2))
def test_costly_queries_do_little_work_and_stop_within_a_slice(run, seed):
    rng = random.Random(seed)
    for request in costly_requests(rng):
        whole = Counted()
        assert run(request, whole)[-1].complete
        # Every edge against every other would be some hundred million.
        assert 4 * SLICE < whole.work < 3_000_000, request
        assert whole.longest <= SLICE + OVERRUN, request
        cut = Counted(rng.uniform(0.1, 0.5) * whole.work)
        if isinstance(request, FindRequest):
            with pytest.raises(DeadlineExceeded):
                run(request, cut)
        else:
            assert not run(request, cut)[-1].complete
        assert cut.allowed <= cut.work <= cut.allowed + SLICE + OVERRUN, request


def test_a_cheap_query_passes_a_costly_one_inside_its_kernel(run):
    cheap, costly = FindRequest(types=["lake"], near=(0.1, 10.4), k=3), FindRequest(near="Wood0", k=LAKES)
    expected, passed, slow = run(cheap, Counted()), {}, Counted()
    slow.in_each_pause = lambda: passed.update({slow.work: run(cheap, Counted())})
    assert run(costly, slow)[:-1] == run(costly, Counted())[:-1]
    assert len(passed) > 10 and all(each[:-1] == expected[:-1] for each in passed.values())
