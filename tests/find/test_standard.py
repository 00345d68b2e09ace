"""The predicates of CQL2's own test suite, and shapes against Shapely."""

import json
import random

import pytest
import shapely

import placegraph


def test_the_cases_of_the_standard_hold(test_data, tmp_path):
    placegraph.build_index(test_data / "data/cql2/ne110m4cql2.gpkg", tmp_path / "idx")
    cases = json.loads((test_data / "cases/cql2.json").read_text())
    with placegraph.open(tmp_path / "idx") as graph:
        totals = [
            graph.find(types=[case["type"]], filter=case["filter"], k=0).summary.total for case in cases
        ]
    assert cases and [case for case, total in zip(cases, totals, strict=True) if total != case["total"]] == []


def random_shape(rng, reach):
    """Corners lie on a grid, so that many shapes touch."""
    x, y = rng.randrange(-20, 20), rng.randrange(40, 60)
    points = [(x + rng.randrange(reach), y + rng.randrange(reach)) for _ in range(5)]
    ring = shapely.multipoints(points).convex_hull
    kinds = [shapely.Point(x, y), ring, ring, ring.envelope, shapely.LineString(points[:3])]
    kinds.append(shapely.Point(x, y).buffer(reach / 2, 40).difference(shapely.Point(x, y).buffer(reach / 4)))
    shape = rng.choice(kinds)
    return shape if shape.is_valid else random_shape(rng, reach)


@pytest.mark.parametrize("seed", range(3))
def test_spatial_conditions_equal_shapely(seed, index_of):
    rng = random.Random(seed)
    shapes = [
        random_shape(rng, 5) if seed else shapely.Point(rng.randrange(-20, 20), rng.randrange(40, 60))
        for _ in range(200)
    ]
    features = [
        {"type": "Feature", "properties": {"code": number}, "geometry": shapely.geometry.mapping(shape)}
        for number, shape in enumerate(shapes)
    ]
    features.append({"type": "Feature", "properties": {"code": -1}, "geometry": None})
    graph = index_of(json.dumps({"type": "FeatureCollection", "features": features}), "areas.geojson")

    def found(**query):
        return sorted(row.fields["code"] for row in graph.find(fields=["code"], k=1_000, **query))

    def numbers(test):
        return [number for number, shape in enumerate(shapes) if test(shape)]

    for _ in range(25):
        other = random_shape(rng, rng.choice([2, 20]))
        for name in ("intersects", "disjoint", "within", "contains"):
            expected = numbers(lambda shape, name=name, other=other: getattr(shape, name)(other))
            assert found(filter=f"S_{name.upper()}(geom, {other.wkt})") == expected, (name, other.wkt)
        outside = found(filter="NOT S_INTERSECTS(geom, $shape)", parameters={"shape": other.wkt})
        assert outside == numbers(other.disjoint)
        west, south, east, north = other.bounds
        assert (
            found(box=(south, west, north, east))
            == numbers(shapely.multipoints([(west, south), (east, north)]).envelope.intersects)
            or not other.envelope.area
        )
    across = shapely.union(shapely.box(10, 45, 180, 50), shapely.box(-180, 45, -10, 50))
    assert found(filter="S_INTERSECTS(geom, BBOX(10, 45, -10, 50))") == numbers(across.intersects)
    for row in graph.find(filter="code >= 0", fields=["code", "geom"], k=1_000):
        assert shapely.geometry.shape(row.fields["geom"]).equals(shapes[row.fields["code"]])


@pytest.mark.parametrize("lean", [False, True])
def test_a_summary_says_when_shapes_are_only_outlines(index_of, lean):
    graph = index_of('name,wkt\nPark,"POLYGON((0 0, 3 0, 3 3, 0 0))"\n', "parks.csv", lean=lean)
    answer = graph.find(filter="S_INTERSECTS(geom, POINT(2 1))")
    assert (answer.summary.total, bool(answer.summary.notes)) == (1, lean)
