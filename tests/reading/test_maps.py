"""The files of mapping software: what is read from them, and where it lies."""

import datetime
import gzip
import json
import struct
import subprocess
import sys
import tarfile

import pyarrow as pa
import pyproj
import pytest
import shapely

import placegraph
from placegraph import InvalidInput
from placegraph.indexer.interpreting.places.geometry import read_geometry, read_plain_shapes
from tests.reading.maps import FAULTS, SAMPLES, read, saved, write_layer, zipped

HUT = (11.2, 47.1)
# It has no EPSG code.
LOCAL_GRID = pyproj.CRS("+proj=tmerc +lat_0=47.1 +lon_0=11.2 +x_0=5000 +y_0=7000 +ellps=GRS80").to_wkt()


def shapefile(folder, name="Otter Hut", shape="POINT(11.2 47.1)", **options):
    folder.mkdir(exist_ok=True)
    return write_layer(folder / "huts.shp", {"name": [name]}, [shape], geometry_type="Point", **options)


@pytest.mark.parametrize("name", SAMPLES.split())
def test_each_format_is_known_by_its_content_even_when_compressed(index_of, name):
    graph = index_of(gzip.compress((FAULTS / name).read_bytes()), "download")
    assert [(each.label, each.lat, each.lon) for each in graph.ask("near 47.1,11.2")] == [
        ("Otter Hut", 47.1, 11.2),
        ("Larch Camp", 47.2, 11.3),
        ("Crane Hut", 47.3, 11.4),
    ]
    assert (graph.info().skipped, graph.info().warnings) == ({}, [])


def test_a_geopackage_may_come_through_a_pipe(tmp_path):
    command = [sys.executable, "-m", "placegraph", "index", "-", "--out", tmp_path / "idx"]
    subprocess.run(command, input=(FAULTS / "huts.gpkg").read_bytes(), check=True, capture_output=True)
    assert placegraph.open(tmp_path / "idx").info().places == 3


@pytest.mark.parametrize("suffix", ["gpkg", "fgb"])
def test_values_keep_their_kind(tmp_path, suffix):
    columns = {
        "name": ['The "Otter"\\\nHut', "Bare"],
        "code": ["007", ""],
        "beds": [12, None],
        "year": [2017.0, float("nan")],
        "tiny": [1.5e-9, None],
        "height": pa.array([0.1, None], pa.float32()),
        "wifi": [False, None],
        "checked": [datetime.datetime(2020, 5, 6, 7, 8, 9), None],
        "photo": [b"\xff\xd8", None],
        "uri": ["http://example.org/otter", "none"],
    }
    found = read(write_layer(tmp_path / f"a b.{suffix}", columns, ["POINT Z(11.2 47.1 9)"] * 2))
    assert found.rows["http://example.org/otter"] == {
        "name": columns["name"][0],
        "code": "007",
        "beds": ("12",),
        "year": ("2017",),
        "tiny": ("0.0000000015",),
        "height": ("0.1",),
        "wifi": "false",
        "checked": "2020-05-06T07:08:09",
        "shape": shapely.Point(HUT),
    }
    assert found.named("Bare") == {"name": "Bare", "uri": "none", "shape": shapely.Point(HUT)}


def test_each_layer_of_a_geopackage_is_a_table(tmp_path):
    path, arc = tmp_path / "all.gpkg", struct.pack("<BII6d", 1, 8, 3, 10, 50, 11, 51, 12, 50)
    write_layer(
        path,
        {"name": ["Hut", "Nowhere"]},
        ["POINT(11.2 47.1)", None],
        layer="huts",
        layer_options={"FID": "hut_id"},
    )
    write_layer(path, {"name": ["Bend"]}, [arc], layer="Straßen")
    write_layer(path, {"name": ["Soup"], "opened": [datetime.date(1999, 1, 2)]}, layer="menu")
    found = read(path)
    assert found.rows[f"{path.as_uri()}/huts#2"] == {"hut_id": ("2",), "name": "Nowhere"}
    assert found.rows[f"{path.as_uri()}/menu#1"] == {"name": "Soup", "opened": "1999-01-02"}
    assert found.named("Bend")["shape"].length == pytest.approx(3.1416, abs=0.01)


@pytest.mark.parametrize(
    ("suffix", "crs"),
    [
        ("shp", "EPSG:31254"),
        ("shp", LOCAL_GRID),
        ("gpkg", LOCAL_GRID),
        ("fgb", "EPSG:3035"),
        ("gpkg", "EPSG:4807"),
    ],
)
def test_any_declared_projection_is_converted(tmp_path, suffix, crs):
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*HUT)
    path = write_layer(tmp_path / f"a.{suffix}", {"name": ["Hut"]}, [f"POINT({x} {y})"], crs)
    assert read(path, crs=32633).position("Hut") == HUT


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize(("suffix", "crs"), [("shp", None), ("gpkg", None), ("shp", "EPSG:4326")])
def test_metres_in_no_declared_projection_need_the_flag(tmp_path, suffix, crs):
    path = write_layer(tmp_path / f"a.{suffix}", {"name": ["Hut"]}, ["POINT(500000 0)"], crs)
    with pytest.raises(InvalidInput, match=r"not degrees.*--crs"):
        read(path)
    assert read(path, crs=32633).position("Hut") == (15, 0)


def test_a_shapefile_is_read_with_its_sidecars_wherever_they_are(tmp_path):
    path = shapefile(folder := tmp_path / "in")
    path.with_suffix(".dbf").rename(folder / "HUTS.DBF")
    saved(folder / "huts.shp.xml", "<metadata/>")
    saved(folder / "huts.sbn", b"\0\0\x27\x0a")
    with tarfile.open(tmp_path / "a.tgz", "w:gz") as archive:
        archive.add(folder, "in")
    for paths in ([path], [folder], sorted(folder.iterdir()), [tmp_path / "a.tgz"]):
        found = read(*paths)
        assert list(found.rows.values()) == [{"name": "Otter Hut", "shape": shapely.Point(HUT)}]
        assert (found.report.files, found.report.skipped) == ({"Shapefile": 1}, {})


def test_shapefiles_of_one_name_in_an_archive_stay_apart(tmp_path):
    shapefile(tmp_path / "a"), shapefile(tmp_path / "b", "Far", "POINT(1 2)")
    files = sorted(tmp_path.glob("*/*"), key=lambda each: each.suffix)
    members = {str(each.relative_to(tmp_path)): each.read_bytes() for each in files}
    found = read(saved(tmp_path / "all.zip", zipped(members | {"__MACOSX/a/._huts.shp": b"\0\5\x16\7"})))
    assert (found.position("Otter Hut"), found.position("Far")) == (HUT, (1, 2))


@pytest.mark.parametrize(
    ("suffix", "warning"),
    [(".prj", "declares no coordinate system"), (".dbf", "no .dbf"), (".shx", "no .shx")],
)
def test_a_missing_sidecar_is_named(tmp_path, suffix, warning):
    (path := shapefile(tmp_path)).with_suffix(suffix).unlink()
    found = read(path)
    assert [row["shape"] for row in found.rows.values()] == [shapely.Point(HUT)]
    assert warning in found.report.warnings[0] and not path.with_suffix(suffix).exists()


def test_a_sidecar_alone_is_refused(tmp_path):
    with pytest.raises(InvalidInput, match=r"give the \.shp"):
        read(shapefile(tmp_path).with_suffix(".dbf"))


@pytest.mark.parametrize(
    ("name", "encoding", "page", "driver"),
    [
        ("Łódź", "cp1250", "ANSI 1250", 0),
        ("Αθήνα", "iso8859-7", "88597", 0),
        ("Москва", "cp866", None, 0x65),
        ("Café “Œuf”", "cp1252", None, 0x57),
        ("Москва Река", "cp1251", None, 0),
        ("東京", "utf-8", None, 0),
        ("Hütte", "cp1252", "UTF-8", 0),
        ("Москва Река", "cp1251", "UTF-8", 0),
        ("Auberge du Gué", "utf-8", "1252", 0),
        ("Łódź", "utf-8", None, 0x03),
        ("달내 회관", "cp949", "euc-kr", 0),
        ("東京①", "cp932", "SJIS", 0),
        ("東京", "euc-jp", "EUC-JP", 0),
        ("Łąka", "iso8859-2", "ISO 88592", 0),
        ("กรุงเทพ", "cp874", "Windows-874", 0),
    ],
)
def test_a_shapefile_is_read_in_its_encoding(tmp_path, name, encoding, page, driver):
    path, text = shapefile(tmp_path, "x" * 30), name.encode(encoding).ljust(30)
    table = bytearray(path.with_suffix(".dbf").read_bytes().replace(b"x" * 30, text))
    table[29] = driver
    saved(path.with_suffix(".dbf"), bytes(table))
    saved(path.with_suffix(".cpg"), page) if page else path.with_suffix(".cpg").unlink()
    assert [row["name"] for row in read(path).rows.values()] == [name]


def test_kml_gives_folders_data_and_plain_text(tmp_path):
    kml = """<?xml version="1.0" encoding="ISO-8859-1"?>
    <k:kml xmlns:k="http://www.opengis.net/kml/2.2"><Document><name>All</name>
    <Schema id="s"><SimpleField name="area" type="double"/><SimpleField name="open" type="bool"/></Schema>
    <Folder><name>Alps</name><Folder><name>Huts</name>
      <k:Placemark id="p1"><name>Hütte</name><visibility>0</visibility><styleUrl>#red</styleUrl>
        <description><![CDATA[<style>p {}</style><p>W<b>arm</b> &amp; dry</p><p>1 < 2</p>]]></description>
        <TimeStamp><when>1999-05</when></TimeStamp>
        <ExtendedData><Data name="Beds here"><value>1.200</value></Data>
          <SchemaData schemaUrl="#s"><SimpleData name="area">125.400</SimpleData>
          <SimpleData name="open">0</SimpleData><SimpleData name="unlisted">kept</SimpleData></SchemaData>
        </ExtendedData><Point><extrude>1</extrude><coordinates> 11.2, 47.1, 0 </coordinates></Point>
      </k:Placemark></Folder></Folder>
    <Placemark><name>Lake</name><MultiGeometry><Polygon>
      <outerBoundaryIs><LinearRing><coordinates>0,0 4,0 4,4 0,4</coordinates></LinearRing></outerBoundaryIs>
      <innerBoundaryIs><LinearRing><coordinates>1,1 2,1 2,2 1,2 1,1</coordinates></LinearRing>
      </innerBoundaryIs>
    </Polygon><Point><coordinates>3,3</coordinates></Point></MultiGeometry></Placemark>
    <Placemark><name>Walk</name>
      <gx:Track><gx:coord>1 2 0</gx:coord><gx:coord>1 5 0</gx:coord></gx:Track></Placemark>
    <Placemark><name>Commas</name><Point><coordinates>11,2,47,1</coordinates></Point></Placemark>
    </Document></k:kml>"""
    found = read(saved(tmp_path / "a.kml", kml.encode("latin-1")))
    assert found.named("Hütte") == {
        "name": "Hütte",
        "description": "Warm & dry 1 < 2",
        "date": "1999-05",
        "Beds here": "1.200",
        "area": ("125.4",),
        "open": "false",
        "unlisted": "kept",
        "folder": {"Alps", "Huts"},
        "shape": shapely.Point(HUT),
    }
    assert (found.named("Lake")["shape"].area, set(found.named("Lake"))) == (15, {"name", "shape"})
    assert (found.named("Walk")["shape"].length, found.named("Commas")["shape"]) == (3, None)


def test_gpx_gives_waypoints_routes_and_tracks_and_their_named_points(tmp_path):
    gpx = """<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1" xmlns:x="urn:x">
    <wpt lat="47.1" lon="11.2"><ele>2100.0</ele><name>Hut</name><desc>&lt;b&gt;Warm&lt;/b&gt;</desc>
      <hdop>2</hdop><extensions><x:beds>12</x:beds></extensions></wpt>
    <rte><name>Route</name><rtept lat="1" lon="1"><name>Turn</name></rtept><rtept lat="3" lon="1"/></rte>
    <trk><name>Track</name><trkseg><trkpt lat="1" lon="1"/><trkpt lat="1" lon="4"/></trkseg>
      <trkseg><trkpt lat="2" lon="2"/></trkseg></trk></gpx>"""
    found = read(saved(tmp_path / "a.gpx", gpx.encode("utf-16")))
    assert found.named("Hut") == {
        "name": "Hut",
        "elevation": ("2100",),
        "description": "Warm",
        "x_beds": ("12",),
        "shape": shapely.Point(HUT),
    }
    assert len(found.rows) == 4 and found.named("Turn")["along"] == "Route"
    assert [found.named(name)["shape"].length for name in ("Route", "Track")] == [2, 3]


def test_esri_json_needs_no_header(tmp_path):
    side = 111_319.490793
    rings = [[[0, 0], [0, side], [side, side], [side, 0], [0, 0]]]
    answer = {
        "features": [
            {"attributes": {"OBJECTID": 1, "name": "None", "size": None}, "geometry": None},
            {
                "attributes": {"name": "Plot", "size": 2.5, "big": 2**40, "built": 86_400_000, "wet": True},
                "geometry": {"rings": rings},
            },
        ],
        "fields": [{"name": "built", "type": "esriFieldTypeDate"}],
        "spatialReference": {"wkid": 102100},
        "exceededTransferLimit": True,
    }
    found = read(saved(tmp_path / "query", json.dumps(answer, indent=1)))
    plot = found.named("Plot")
    assert plot.pop("shape").bounds == pytest.approx((0, 0, 1, 1), abs=1e-3)
    assert plot.pop("built").startswith("1970-01-02T00:00:00")
    assert plot == {"name": "Plot", "size": ("2.5",), "big": (str(2**40),), "wet": "true"}
    assert found.named("None") == {"name": "None"}
    assert "only one page" in found.report.warnings[0]


def test_esri_coordinates_may_be_text_but_must_be_numbers(tmp_path):
    content = (FAULTS / "esri.json").read_text()
    found = read(saved(tmp_path / "a.json", content.replace("11.2", '"11.2"').replace("NAME", "name")))
    assert found.position("Otter Hut") == HUT
    with pytest.raises(InvalidInput, match="malformed"):
        read(saved(tmp_path / "a.json", content.replace("11.2", '"n/a"')))


@pytest.mark.parametrize("axis_order", ["auto", "lat-lon"])
def test_shapes_read_in_bulk_are_those_read_one_by_one(axis_order):
    plain = [
        "LINESTRING(1 2,3 4,9 4)",
        "POLYGON((0 0,4 0,4 4,0 4,0 0),(1 1,3 1,3 3,1 1))",
        "MULTILINESTRING((0 0,1 1),(5 5,6 7,8 8))",
        "POLYGON((0 0,2 2,2 0,0 2,0 0))",
    ]
    odd = [
        "LINESTRING(179 0,-179 1)",
        "POLYGON((0 0,1 0,1 1))",
        "LINESTRING(0 0,1 1e999)",
        "LINESTRING(1 1,1 1)",
    ]
    rows, points, shapes = read_plain_shapes(plain + odd, axis_order)
    assert rows.tolist() == [0, 1, 2, 3]
    for text, point, shape in zip(plain, points, shapes, strict=True):
        assert read_geometry(text, axis_order) == (point[1], point[0], False, shape, None)


def test_yago_has_places(index_of):
    graph = index_of(
        "@base <http://yago-knowledge.org/resource/> .\n"
        '<Milan> <hasLatitude> "45.45"^^<degrees> ; <hasLongitude> "9.18"^^<degrees> .'
    )
    assert [(each.lat, each.lon) for each in graph.ask("", near=(45, 9))] == [(45.45, 9.18)]
