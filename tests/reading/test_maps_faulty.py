"""Map files that are damaged, that unpack too far, or that point to other files and to servers."""

import json
import os
import socket
import sqlite3
import tracemalloc
import zipfile
from contextlib import closing, suppress

import pytest

import placegraph
from placegraph import InvalidInput
from tests.reading.maps import FAULTS, read, saved, write_layer

NAMES = {"name": [f"Hut {number}" for number in range(500)]}
POINTS = [f"POINT(11.{number} 47.1)" for number in range(500)]


@pytest.mark.parametrize(
    "name",
    [
        "huts.gpkg",
        "huts.gpx",
        "huts.kml",
        "huts.kmz",
        "huts.osm",
        "huts.osm.pbf",
        "huts-shp.zip",
        "esri.json",
        "overpass.json",
    ],
)
def test_a_cut_off_file_leaves_the_old_index(tmp_path, name):
    before = placegraph.build_index(FAULTS / "huts.kml", out := tmp_path / "idx")
    content = (FAULTS / name).read_bytes()
    with pytest.raises(InvalidInput, match=r"not a whole|truncated|not valid JSON"):
        placegraph.build_index(saved(tmp_path / name, content[: len(content) * 3 // 4]), out)
    assert placegraph.open(out).info() == before


@pytest.mark.parametrize("part", ["shp", "shx", "dbf", "fgb", "gpkg"])
def test_a_file_that_lacks_its_last_features_is_refused(tmp_path, part):
    path = write_layer(tmp_path / f"a.{part if part in ('fgb', 'gpkg') else 'shp'}", NAMES, POINTS)
    os.truncate(cut := path.with_suffix(f".{part}"), cut.stat().st_size - (4_096 if part == "gpkg" else 80))
    with pytest.raises(InvalidInput, match="not a whole"):
        read(path)


def test_a_flatgeobuf_that_ends_between_features_is_refused(tmp_path):
    options = {"layer": "a", "layer_options": {"SPATIAL_INDEX": "NO"}}
    shorter = write_layer(tmp_path / "b.fgb", {"name": NAMES["name"][:-1]}, POINTS[:-1], **options)
    os.truncate(path := write_layer(tmp_path / "a.fgb", NAMES, POINTS, **options), shorter.stat().st_size)
    with pytest.raises(InvalidInput, match="499 of its 500"):
        read(path)


@pytest.mark.parametrize("suffix", ["shp", "fgb", "gpkg"])
def test_a_file_with_garbage_in_it_is_refused(tmp_path, suffix):
    content = (path := write_layer(tmp_path / f"a.{suffix}", NAMES, POINTS)).read_bytes()
    middle = content.find(b"Hut 250") // 4_096 * 4_096 if suffix != "shp" else 4_096
    saved(path, content[:middle] + b"\x7f" * 4_096 + content[middle + 4_096 :])
    with pytest.raises(InvalidInput, match="not a whole"):
        read(path)


def test_a_table_of_another_shapefile_is_refused(tmp_path):
    path, other = write_layer(tmp_path / "a.shp", NAMES, POINTS), tmp_path / "b.shp"
    write_layer(other, {"name": ["One"]}, POINTS[:1]).with_suffix(".dbf").replace(path.with_suffix(".dbf"))
    with pytest.raises(InvalidInput, match="500 shapes"):
        read(path)


def test_a_pbf_that_ends_in_the_length_of_a_block_is_refused(tmp_path):
    with pytest.raises(InvalidInput, match="not a whole"):
        read(saved(tmp_path / "a.pbf", (FAULTS / "huts.osm.pbf").read_bytes() + b"\0\0"))


def test_a_damaged_map_in_a_folder_is_not_passed_over(tmp_path):
    saved(tmp_path / "a.gpkg", bytes(4_096))
    with pytest.raises(InvalidInput, match="damaged"):
        read(tmp_path)


def test_an_archive_that_unpacks_too_far_is_refused_unopened(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.kmz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", b"<kml>" + b" " * (130 << 20))
    tracemalloc.start()
    try:
        with pytest.raises(InvalidInput, match="expands over 500 times"):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 16 << 20
    finally:
        tracemalloc.stop()


@pytest.fixture(params=["server", "file"])
def outside(request, tmp_path_factory, monkeypatch):
    """The address of something that must not be touched."""
    monkeypatch.setenv("OGR_SQLITE_ALLOW_EXTERNAL_ACCESS", "YES")
    monkeypatch.setenv("no_proxy", "*")
    if request.param == "file":
        secret = saved(tmp_path_factory.mktemp("outside") / "a.csv", "name,lat,lon\nSecret,1,2\n")
        os.utime(secret, (0, 1))
        yield str(secret)
        assert secret.stat().st_atime == 0
        return
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"http://127.0.0.1:{server.getsockname()[1]}/a.csv"
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_xml_and_json_reach_nothing_else(tmp_path, outside):
    link = f"<NetworkLink><Link><href>{outside}</href></Link></NetworkLink>"
    data = (
        f'<styleUrl>{outside}#a</styleUrl><ExtendedData><SchemaData schemaUrl="{outside}#s"/></ExtendedData>'
    )
    found = read(saved(tmp_path / "a.kml", f"<kml>{link}<Placemark><name>A</name>{data}</Placemark></kml>"))
    assert list(found.rows.values()) == [{"name": "A"}] and "not followed" in found.report.warnings[0]
    source = f"/vsicurl/{outside}" if "://" in outside else outside
    layer = f'<OGRVRTLayer name="a"><SrcDataSource>{source}</SrcDataSource></OGRVRTLayer>'
    virtual, entity = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>", f'<!ENTITY e SYSTEM "{outside}">'
    features = [{"attributes": {"name": "A"}, "geometry": {"x": 1, "y": 2}}]
    for content in (
        virtual,
        f"fgb\3fgb {virtual}",
        f"<!DOCTYPE kml [{entity}]><kml><Placemark><name>&e;</name></Placemark></kml>",
        f'<!DOCTYPE osm [{entity}]><osm version="0.6"><note>&e;</note></osm>',
        f'<!DOCTYPE gpx SYSTEM "{outside}"><gpx><!--{virtual}--><wpt lat="1" lon="2"/></gpx>',
        json.dumps({"spatialReference": {"wkt": outside}, "features": features}),
    ):
        with suppress(InvalidInput):
            assert "Secret" not in str(read(saved(tmp_path / "a.vrt", content)).rows)


def test_a_geopackage_runs_none_of_its_queries(tmp_path, outside):
    source = f"/vsicurl/{outside}" if "://" in outside else outside
    with closing(
        sqlite3.connect(path := saved(tmp_path / "a.gpkg", (FAULTS / "huts.gpkg").read_bytes()))
    ) as file:
        file.executescript(f"""
            CREATE VIEW seen AS SELECT 1 AS fid, gdal_get_pixel_value('{source}', 1, 'pixel', 0, 0) AS name;
            INSERT INTO gpkg_contents (table_name, data_type)
                VALUES ('seen', 'attributes'), ('far', 'attributes');
            PRAGMA writable_schema = ON;
            INSERT INTO sqlite_master VALUES
                ('table', 'far', 'far', 0, 'CREATE VIRTUAL TABLE far USING VirtualOGR(''{source}'')');
        """)
    found = read(path)
    assert (len(found.rows), len(found.report.warnings)) == (3, 2)


def test_a_projection_names_no_grid_of_its_own(tmp_path, outside):
    path = write_layer(tmp_path / "a.shp", {"name": ["A"]}, POINTS[:1])
    datum = f'DATUM["d",SPHEROID["s",6377397.155,299.15],EXTENSION["PROJ4_GRIDS","{outside}"]]'
    saved(
        path.with_suffix(".prj"),
        f'GEOGCS["g",{datum},PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]',
    )
    with pytest.raises(InvalidInput, match="refers to another file"):
        read(path)
