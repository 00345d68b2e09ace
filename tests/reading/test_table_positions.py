"""The header says the order and the hemisphere, and where it does not the build warns."""

import io
import json

import pyarrow as pa
import pyarrow.parquet
import pyproj
import pytest
import shapely

import placegraph
from placegraph import InvalidInput
from tests.reading.rows import Read, Stored
from tests.reading.test_faults import FAULTS, places

HUTS = {"Otter Hut": (47.1, 11.2), "Larch Camp": (47.2, 11.3), "Crane Hut": (47.3, 11.4)}


@pytest.fixture
def csv(tmp_path):
    return lambda content, **options: Read(tmp_path / "a.csv", content, **options)


@pytest.mark.parametrize(
    ("name", "is_a_guess"),
    [
        *((name, True) for name in ("coords-array.csv", "noheader.csv", "typesense.jsonl")),
        *((name, False) for name in ("lonlat-col.csv", "ewkb.csv", "socrata.csv", "huts.xlsx")),
        *(
            (name, False)
            for name in ("records.json", "meili.json", "results.srj", "results.srx", "results.tsv")
        ),
    ],
)
def test_the_huts(index_of, name, is_a_guess):
    graph = index_of((FAULTS / name).read_bytes(), name)
    assert places(graph) == HUTS
    assert any("--axis-order" in each for each in graph.info().warnings) == is_a_guess


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *((name, "11.2, 47.1") for name in ("lng,lat", "LonLat", "xy", "X/Y", "Position (Länge, Breite)")),
        *((name, "47.1 11.2") for name in ("lat_long", "LatLng", "yx", "Latitude and Longitude")),
        ("longitude_latitude", "(11,2; 47,1)"),
        ("lon_lat", "[11.2, 47.1, 1800]"),
        ("lon_lat", "11.2°, 47.1°"),
        ("where", "47°06′N 11°12′E"),
        ("Location 1", "1 High St\nTown, MD 20001\n(47.1, 11.2)"),
    ],
)
def test_a_heading_or_a_cell_that_says_the_order(csv, heading, cell):
    read = csv(f'name,"{heading}"\nA,"{cell}"\nB,"{cell}"\n', axis_order="lon-lat")
    assert (read.points, read.warnings) == ([(47.1, 11.2)] * 2, [])


def test_values_beyond_90_tell_the_order(csv):
    for cells in (("139.7, 35.7", "11.2, 47.1"), ("[35.7, 139.7]", "[47.1, 11.2]")):
        read = csv('name,coordinates\nA,"{}"\nB,"{}"\n'.format(*cells))
        assert (read.points, read.warnings) == ([(35.7, 139.7), (47.1, 11.2)], [])


def test_the_flag_decides_an_open_order(csv, index_of):
    content = 'name,spot\nA,"11.2, 47.1"\nB,"11.3, 47.2"\n'
    [warning] = csv(content).warnings
    assert '"spot"' in warning and "--axis-order lon-lat" in warning
    for options in ({}, {"geometry": "spot"}):
        graph = index_of(content, "b.csv", axis_order="lon-lat", **options)
        assert (places(graph)["A"], graph.info().warnings) == ((47.1, 11.2), [])
    assert csv("A,11.2,47.1\nB,11.3,47.2\n", axis_order="lon-lat").points[0] == (47.1, 11.2)


def test_a_guess_that_later_rows_disprove_is_refused(csv):
    with pytest.raises(InvalidInput, match="--axis-order lon-lat"):
        csv("name,spot\n" + 'A,"11.2, 47.1"\n' * 2_000 + 'B,"139.7, 35.7"\n' * 5)


@pytest.mark.parametrize(
    "content",
    [
        "name,Latitude (°S),Longitude (°W)\nA,33.9,71.6",
        "name,Latitude (°S),Longitude (°W)\nA,-33.9,-71.6",
        "name,Latitude (decimal degrees south),lon_deg_west\nA,33.9,71.6",
        "name;Latitud (Sur);Longitud (Oeste)\nA;33,9;71,6",
        "name,南纬,西经\nA,33.9,71.6",
        "name,lat,N/S,lon,E/W\nA,33.9,S,71.6,W",
        "name,lat_dir,lat_value,lon_dir,lon_value\nA,South,33.9,West,71.6",
        "name,GPSLatitude,GPSLongitude,note,x,GPSLatitudeRef,GPSLongitudeRef\nA,33.9,71.6,a,b,S,W",
        "name,lat,,lon,\nA,33.9,s,71.6,w",
        "name,lat,NS,lon,EO\nA,33°54',S,71°36',O",
        "name,LatD,LatM,LatS,NS,LonD,LonM,LonS,EW\nA,33,54,0,S,71,35,60,W",
    ],
)
def test_hemispheres(csv, content):
    read = csv(content)
    assert (read.points, read.warnings) == ([(-33.9, -71.6)], [])


def test_what_only_looks_like_a_hemisphere(csv):
    assert csv("name,lat,size,lon\nA,33.9,S,71.6\n").rows[0]["size"] == "S"
    assert csv("name,south_lat,north_lat,west_lon,east_lon\nA,33.9,34,71.6,72\n").points == [(33.9, 71.6)]
    assert "Longitude (O)" in csv("name,Latitude (N),Longitude (O)\nA,33.9,71.6\n").warnings[0]


def test_an_address_is_kept(csv):
    rows = csv('Location,name\n"1 Main St\nTown, MD\n(47.1, 11.2)",A\n"2 Main St\nTown, MD",B\n').rows
    assert rows[0] == {"Location": "1 Main St, Town, MD", "name": "A", "latlon": "47.1 11.2"}
    assert rows[1] == {"Location": "2 Main St\nTown, MD", "name": "B"}


@pytest.mark.parametrize("order", [0, 1])
def test_wkb_in_hexadecimal(csv, order):
    point, line = (
        shapely.set_srid(shapely.Point(602e3, 534e4), 32633),
        shapely.LineString([(1, 2, 3), (4, 5, 6)]),
    )
    cells = (
        shapely.to_wkb(point, hex=True, include_srid=True, byte_order=order),
        "\\x" + shapely.to_wkb(line, hex=True, flavor="iso", byte_order=order).lower(),
    )
    assert [row["geometry"] for row in csv("name,outline\nA,{}\nB,{}\n".format(*cells)).rows] == [
        "SRID=32633;POINT (602000 5340000)",
        "LINESTRING Z (1 2 3, 4 5 6)",
    ]


@pytest.mark.parametrize(
    "content",
    ["1;Ax;4,5;47,123;11,234\n2;Bx;3,5;47,2;11,3\n", 'Ax,"47.123, 11.234"\nBx,"47.2, 11.3"\n'],
)
def test_the_first_row_of_a_table_with_no_header_is_data(csv, content):
    read = csv(content)
    assert read.points == [(47.123, 11.234), (47.2, 11.3)] and "no header" in read.warnings[0]


def test_keys_show_that_a_table_has_no_header(csv):
    assert [row["column 2"] for row in csv("S1,showers\nS3,sauna\n").rows] == ["showers", "sauna"]


def test_a_table_may_be_nearly_empty(csv):
    assert csv("name,note\nA,\nB,\n").rows == [{"name": "A"}, {"name": "B"}]


def test_years_may_be_headings(csv):
    assert csv("town,2019,2020\nAx,1.5,2\nBx,3.5,4\n").rows[0] == {"town": "Ax", "2019": "1.5", "2020": "2"}


def test_titles_totals_and_notes_are_no_rows(csv):
    read = csv(
        "Stations,,,\n,,,\nname,lat,lon,pumps\nEsso,1,2,3\nname,lat,lon,pumps\nTotal,3,4,5\nNew,,,\n"
        "Total,,,8\n,,,\nCounted in May,,,\n"
    )
    assert [row["name"] for row in read.rows] == ["Esso", "Total", "New"]
    assert list(read.skipped.values()) == [2]


def test_a_row_of_units_and_a_total_of_latitudes_are_no_places(csv):
    read = csv("name,lat,lon,height\n,deg,deg,m\nA,10.5,2,300\nB,20.25,3,400\nTotal,30.75,5,700\n")
    assert read.points == [(10.5, 2), (20.25, 3)] and read.skipped.total() == 2


def test_a_remark_above_a_table_with_no_position(csv):
    assert csv("Exported:,today,\nsite,offers,day\nS1,sauna,Monday\nS2,soup,Friday\n").rows[0]["site"] == "S1"


def test_a_shape_that_is_longer_than_the_sample(csv):
    line = shapely.LineString([(n / 1_000, 1) for n in range(9_000)])
    assert shapely.from_wkt(csv(f"name,outline\nA,{line.wkb_hex}\n").rows[0]["geometry"]) == line


def test_tables_with_no_position_are_read_in_a_folder(tmp_path):
    (tmp_path / "sites.csv").write_text("site,North,East\nS1,47.1,11.2\n")
    (tmp_path / "services.tsv").write_text("site\tservice\nS1\tsauna\n")
    (tmp_path / "notes.txt").write_text("one, two\nthree, four\n")
    (tmp_path / "unsure.csv").write_text("name,a,b\nMill,48.2,16.4\n")
    pyarrow.parquet.write_table(pa.table({"site": ["S1"], "beds": [4.0]}), tmp_path / "beds.parquet")
    read = Read(tmp_path, given=["North", "East"])
    assert read.rows[:2] == [{"site": "S1", "beds": Stored(4)}, {"site": "S1", "service": "sauna"}]
    assert len(read.rows) == 4 and "unsure.csv" in read.warnings[0] and "--latitude" in read.warnings[0]


def test_geonames(index_of):
    row = "{}\t{}\t\t\t48.1\t16.4\t{}\t{}\tAT\t\t\t\t\t\t0\t\t{}\tEurope/Vienna\t2020-01-01\n"
    rows = [(1, "Blau", "H", "LK", -9999), (2, '"Hoch', "T", "MT", 900), (3, "Nass", "H", "STM", 200)]
    graph = index_of("".join(row.format(*each) for each in rows), "AT.txt")
    for kind, label in (("lakes", "Blau"), ("mountains", '"Hoch'), ("rivers", "Nass")):
        assert [each.label for each in graph.ask(kind, near=(48, 16))] == [label]
    assert graph.ask("lakes", near=(48, 16)).results[0].kind == "lake"
    assert not any("9999" in fact.value for fact in graph.entity("https://sws.geonames.org/1/").literals)


class Wkb(pa.ExtensionType):
    """Arrow writes this as Parquet's own GEOMETRY or GEOGRAPHY."""

    def __init__(self, described):
        self.described = described
        super().__init__(pa.binary(), "geoarrow.wkb")

    def __arrow_ext_serialize__(self):
        return json.dumps(self.described).encode()

    @classmethod
    def __arrow_ext_deserialize__(cls, _, serialized):
        return cls(json.loads(serialized))


def parquet(point, described, *, is_native=False):
    column = pa.array([shapely.Point(point).wkb])
    table = pa.table({"name": ["Mill"], "shape": Wkb(described).wrap_array(column) if is_native else column})
    if not is_native:
        geo = {"primary_column": "shape", "columns": {"shape": {"encoding": "WKB", **described}}}
        table = table.replace_schema_metadata({"geo": json.dumps(geo)})
    pyarrow.parquet.write_table(table, out := io.BytesIO(), store_schema=not is_native)
    return out.getvalue()


@pytest.mark.parametrize("is_native", [False, True])
def test_the_systems_of_parquet(index_of, is_native):
    unlisted = {key: value for key, value in pyproj.CRS(32633).to_json_dict().items() if key != "id"}
    for point, described in (
        ((602e3, 534e4), {"crs": unlisted}),
        ((602e3, 534e4), {"crs": "srid:32633"}),
        ((16.37, 48.21), {"crs": pyproj.CRS("OGC:CRS84").to_json_dict(), "edges": "spherical"}),
        ((16.37, 48.21), {}),
    ):
        graph = index_of(parquet(point, described, is_native=is_native), "a.parquet")
        assert places(graph) == {"Mill": (48.21, 16.37)}


def test_an_unknown_system_is_not_taken_for_degrees(index_of):
    info = index_of(content := parquet((16.37, 48.21), {"crs": None}), "a.parquet").info()
    assert info.places == 0 and "--crs" in info.warnings[0]
    assert places(index_of(content, "a.parquet", crs="EPSG:4326")) == {"Mill": (48.21, 16.37)}


def test_the_lights(tmp_path):
    for name, position in (("hemisphere-header.csv", (-33.9, -71.6)), ("hemisphere-cols.csv", (-33.9, 18.4))):
        placegraph.build_index(FAULTS / name, tmp_path / "idx")
        assert places(placegraph.open(tmp_path / "idx"))["Cape Light"] == position
