"""Distance and containment on seeded random shapes, against Shapely in pyproj's projections."""

import json

import numpy as np
import pyproj
import pytest
import shapely

import placegraph
from placegraph.index.index import Index
from placegraph.model import tree as t
from placegraph.model.deadline import NO_DEADLINE
from placegraph.retriever.sets.answers import new_evaluation
from placegraph.retriever.sets.spatial import distances_km, nearest

# Latitude, longitude and half the width in degrees, and the error that the manual allows there, in km.
REGIONS = [(48, 16, 0.02, 0.004), (-17, 180, 0.05, 0.004), (66, -180, 0.3, 0.01), (-75, 40, 0.2, 0.01)]
COUNT = 70


def random_shape(rng, lat, lon, size):
    centre, kind = np.array([lon, lat]) + rng.uniform(-size, size, 2), rng.integers(5)
    angles, radius = (
        np.linspace(0, 2 * np.pi, rng.integers(6, rng.choice([40, 40, 120])), endpoint=False),
        size * rng.uniform(0.05, 0.6),
    )
    rays = np.column_stack([np.cos(angles), np.sin(angles)]) * radius
    ring = centre + rays * rng.uniform(0.6, 1, (len(rays), 1))
    islet = shapely.Polygon(centre + 2.5 * rays[0] + 0.3 * rays)
    return [
        shapely.Point(centre),
        shapely.LineString(ring[: len(ring) // 2]),
        shapely.Polygon(ring),
        shapely.Polygon(ring, [centre + 0.4 * rays]),
        shapely.MultiPolygon([shapely.Polygon(ring), islet]),
    ][kind]


@pytest.fixture(scope="module", params=range(len(REGIONS)))
def field(request, tmp_path_factory):
    """The graph, its index, each place's shape and position in km on a plane, and the error allowed."""
    (lat, lon, size, error), rng = REGIONS[request.param], np.random.default_rng(request.param)
    shapes, folder = (
        [random_shape(rng, lat, lon, size) for _ in range(COUNT)],
        tmp_path_factory.mktemp("shapes"),
    )
    wrapped = shapely.transform(
        shapes, lambda each: np.column_stack([(each[:, 0] + 180) % 360 - 180, each[:, 1]])
    )
    # Parts on either side of the antimeridian, with none across it, are as GeoJSON asks for them.
    rows = [f'S{number},plot,"{shapely.to_wkt(each, 9)}"' for number, each in enumerate(wrapped)]
    (folder / "plots.csv").write_text("\n".join(["name,type,wkt", *rows]))
    placegraph.build_index(folder / "plots.csv", folder / "idx", shards=1 + request.param % 2)
    index, plane = (
        Index(folder / "idx"),
        pyproj.Proj(proj="aeqd", lat_0=lat, lon_0=lon, R=6_371_008.8, units="km"),
    )

    def flat(shape):
        return shapely.transform(shapely.segmentize(shape, size / 50), plane, interleaved=False)

    ordered = flat([shapes[int(index.labels.of(each)[1:])] for each in range(COUNT)])
    return (
        placegraph.open(folder / "idx"),
        index,
        ordered,
        flat(shapely.points(index.places.positions(index.places.all())[:, ::-1])),
        error,
        flat,
    )


EVERY = np.arange(COUNT, dtype=np.int32)


def test_distances_between_shapes_and_from_points(field):
    _, index, shapes, positions, error, _ = field
    for place in range(COUNT):
        point = index.places.position(place)
        for origin, flat in ((place, shapes[place]), (point, positions[place])):
            found = distances_km(index, NO_DEADLINE, EVERY, origin)
            assert found == pytest.approx(shapely.distance(shapes, flat), abs=error)
            assert nearest(index, NO_DEADLINE, EVERY, origin, 7)[1].tolist() == sorted(found)[:7]


@pytest.mark.parametrize("targets", [5, 50])
def test_near_any_inside_and_around(field, targets):
    _, index, shapes, positions, error, _ = field
    run, chosen = (
        new_evaluation(index, NO_DEADLINE),
        np.sort(np.random.default_rng(targets).choice(EVERY, targets, False)),
    )
    own, target = EVERY[::3].copy(), t.Things(tuple(chosen.tolist()))
    is_other, gaps = own[:, None] != chosen, shapely.distance(shapes[own, None], shapes[chosen])

    def check(node, surely, possibly):
        found = run.test(node, own)
        assert (found >= (surely & is_other).any(1)).all() and (found <= (possibly & is_other).any(1)).all()

    for km in np.quantile(gaps[gaps > 0], [0.01, 0.1, 0.5]).tolist():
        check(t.NearAny(target, km), gaps < km - error, gaps < km + error)
        assert (
            run.test(t.Near(t.Things((3,)), km), EVERY).tolist()
            == (distances_km(index, NO_DEADLINE, EVERY, 3) <= km).tolist()
        )
    standing, areas = np.where(shapely.get_dimensions(shapes) == 1, shapes, positions), shapely.area(shapes)

    def lies_in(margin):
        is_smaller = areas[:, None] <= areas * (1.02 if margin > 0 else 0.98)
        return (
            shapely.intersects(standing[:, None], shapely.buffer(shapes, margin)) & (areas > 0) & is_smaller
        )

    surely, possibly = lies_in(-error), lies_in(error)
    assert surely[~np.eye(COUNT, dtype=bool)].any()
    check(t.Inside(target), surely[own][:, chosen], possibly[own][:, chosen])
    check(t.Inside(target, is_reversed=True), surely.T[own][:, chosen], possibly.T[own][:, chosen])


def test_geojson_carries_the_shape_within_the_stated_error(field):
    graph, index, shapes, _, error, flat = field
    features = graph.ask("plots", k=COUNT, diversity_weight=0).to_geojson()["features"]
    assert len(features) == COUNT
    for feature in features:
        given, drawn = (
            shapes[index.vertices.find(feature["id"])],
            shapely.from_geojson(json.dumps(feature["geometry"])),
        )
        assert drawn.geom_type == given.geom_type and shapely.hausdorff_distance(flat(drawn), given) < error


def test_a_wide_polygon_keeps_its_straight_edges_and_its_pole(tmp_path):
    rows = {
        "Band": "POLYGON((-120 49, -90 49, -90 60, -120 60, -120 49))",
        "Cap": "POLYGON((-180 -90, 180 -90, 180 -70, 0 -70, -180 -70, -180 -90))",
    }
    (source := tmp_path / "lands.csv").write_text(
        "name,type,wkt\n" + "".join(f'{a},land,"{b}"\n' for a, b in rows.items())
    )
    placegraph.build_index(source, tmp_path / "idx")
    graph = placegraph.open(tmp_path / "idx")
    for point, km in {
        (49.1, -105): 0,
        (48, -105): 111.2,
        (-85, 170): 0,
        (-80, -30): 0,
        (-69, 90): 111.2,
    }.items():
        assert graph.ask("lands", near=point).results[0].distance_km == pytest.approx(km, abs=1)
    # The papers' queries go on using the point.
    assert graph.search("band", near=(49.1, -105)).results[0].distance_km > 500


def test_a_graph_of_points_stores_no_shapes(tmp_path):
    (source := tmp_path / "huts.csv").write_text("name,wkt\nOtter,POINT(11 47)\n")
    placegraph.build_index(source, tmp_path / "idx")
    assert not list((tmp_path / "idx").rglob("*shapes*"))
