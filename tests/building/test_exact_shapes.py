"""An index gives back each shape as its source wrote it."""

import json
import random
from dataclasses import replace

import numpy as np
import pytest
import shapely

import placegraph
from placegraph.index.exact_shapes import exact_shapes
from placegraph.index.index import Index
from placegraph.index.readers.places import NO_HOST
from placegraph.indexer.interpreting.places import literals, shapes
from placegraph.indexer.keeping import shapes as kept_shapes
from tests.released import STORES, unpacked

EX, GEO = "http://example.org/", "http://www.opengis.net/ont/geosparql#"


def random_shape(rng):
    centre = shapely.Point(rng.uniform(-170, 170), rng.uniform(-80, 80))
    disc = centre.buffer(rng.choice([1e-6, 1]), rng.choice([1, 200]))
    crossing = shapely.LineString([(179 + rng.random(), centre.y), (-179 - rng.random(), centre.y)])
    ring = centre.buffer(3).difference(centre.buffer(2))
    return rng.choice([centre, disc, disc.boundary, crossing, ring, shapely.union(ring, disc)])


def spelled(rng, shape):
    wkt = shapely.to_wkt(shape, rounding_precision=-1)
    swapped = shapely.to_wkt(shapely.transform(shape, lambda points: points[:, ::-1]), rounding_precision=-1)
    geojson = json.dumps(shapely.geometry.mapping(shape))
    return json.dumps(rng.choice([wkt, geojson, f"<http://www.opengis.net/def/crs/EPSG/0/4326> {swapped}"]))


def built(folder, rng, **options):
    """The index, and the shape of each of its vertices."""
    by_iri, lines = {}, []
    for number in range(80):
        # Some digits are lost in writing it down.
        shape = by_iri[f"{EX}{number}"] = shapely.transform(
            random_shape(rng), lambda points: points.round(11)
        )
        holder = rng.choice([f"<{EX}{number}>", f"_:b{number}"])
        lines += [f"{holder} <{GEO}asWKT> {spelled(rng, shape)} .", f"<{EX}{number}> a <{EX}Park> ."]
        lines += [f"<{EX}{number}> <{GEO}hasGeometry> {holder} ."] * holder.startswith("_")
    (path := folder / "shapes.ttl").write_text("\n".join(lines))
    placegraph.build_index(path, folder / "idx", **options)
    index = Index(folder / "idx")
    return index, np.array([by_iri.get(index.vertices.iri(each)) for each in range(index.info().vertices)])


@pytest.mark.parametrize("seed", range(3))
def test_shapes_keep_every_corner(seed, tmp_path, monkeypatch):
    if seed:
        monkeypatch.setattr(kept_shapes, "_FRAME_BYTES", 300)
        for module in (literals, shapes):
            monkeypatch.setattr(module, "SHAPES_AT_ONCE", 7)
    index, expected = built(tmp_path, rng := random.Random(seed))
    for count in (0, 1, 9, 400):
        vertices = np.array(rng.choices(range(len(expected)), k=count), np.int32)
        assert list(shapely.to_wkb(exact_shapes(index, vertices))) == list(shapely.to_wkb(expected[vertices]))


def test_a_lean_index_has_only_its_points(tmp_path):
    index, expected = built(tmp_path, random.Random(0), lean=True)
    points = np.flatnonzero(shapely.get_type_id(expected) == shapely.GeometryType.POINT)
    assert len(points) and list(exact_shapes(index, points)) == list(expected[points])
    assert exact_shapes(index, np.arange(len(expected))) is None


def test_an_index_of_points_gives_them(tmp_path):
    (path := tmp_path / "huts.csv").write_text("name,lat,lon\nAlm,47.123456789012,11.25\n")
    placegraph.build_index(path, tmp_path / "idx")
    found = exact_shapes(Index(tmp_path / "idx"), np.array([0, NO_HOST]))
    assert list(found) == [shapely.Point(11.25, 47.123456789012), None]


def test_an_old_index_passes_off_neither_outlines_nor_points_as_its_shapes(tmp_path):
    index = Index(unpacked(STORES, tmp_path / "outlines"))
    assert exact_shapes(index, index.places.all()) is None
    index = Index(unpacked(3, tmp_path / "points"))
    assert len(exact_shapes(index, index.places.all())) == 11
    report = index.manifest.report | {"position_predicates": {f"{GEO}asWKT": 11}}
    index.manifest = replace(index.manifest, report=report)
    assert exact_shapes(index, index.places.all()) is None
