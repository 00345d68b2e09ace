"""`--axis-order` is for text whose order is open, and leaves the formats that settle it alone."""

import pyarrow as pa
import pyarrow.parquet
import pytest
import shapely

import placegraph
from placegraph.reader.axes import all_in_order, in_order
from tests.reading.test_faults import FAULTS


def first_place(path, folder, **options):
    placegraph.build_index(path, folder / "idx", axis_order="lat-lon", **options)
    found = placegraph.open(folder / "idx").ask("near 47.1,11.2").results[0]
    return round(found.lat, 1), round(found.lon, 1)


@pytest.mark.parametrize("name", ["huts.kml", "huts.gpkg", "huts.osm.pbf", "overpass.json", "ewkb.csv"])
def test_maps_keep_their_order(tmp_path, name):
    assert first_place(FAULTS / name, tmp_path) == (47.1, 11.2)


def test_parquet_and_projected_columns_keep_theirs(tmp_path):
    table = pa.table({"name": ["Otter"], "geometry": [shapely.Point(11.2, 47.1).wkb]})
    pyarrow.parquet.write_table(table, path := tmp_path / "a.parquet")
    assert first_place(path, tmp_path) == (47.1, 11.2)
    (path := tmp_path / "a.csv").write_text("name,easting,northing\nOtter,666940,5218620\n")
    assert first_place(path, tmp_path, crs="EPSG:32632") == (47.1, 11.2)


def test_every_corner_is_turned():
    text = "GEOMETRYCOLLECTION (POINT Z (1 2 3), LINESTRING (-1e-05 2,3 4), POINT EMPTY)"
    turned = "GEOMETRYCOLLECTION (POINT Z (2 1 3), LINESTRING (2 -1e-05,4 3), POINT EMPTY)"
    assert in_order(text, "lat-lon") == all_in_order(pa.array([text]), "lat-lon")[0].as_py() == turned
