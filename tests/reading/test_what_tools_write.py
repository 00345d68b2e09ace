"""Files as common tools and servers write them, and as their formats' documents allow."""

import json
import random

import pytest
import shapely

import placegraph
from placegraph import InvalidInput
from placegraph.indexer.interpreting.places.geometry import read_geometry
from placegraph.reader.maps.wkt import area_within
from tests.reading.maps import read, saved, zipped
from tests.reading.rows import Read, Stored
from tests.reading.test_column_types import fitting

POINT = "<Point><coordinates>1,2</coordinates></Point>"


def kml(tmp_path, body):
    return read(saved(tmp_path / "a.kml", f"<kml><Document>{body}</Document></kml>"))


@pytest.mark.parametrize(
    "description",
    [
        "<table><tr><td>Slip</td></tr><tr><td><table><tr><td>spaces</td><td>12</td></tr><tr><td>FID</td>"
        "<td>0</td></tr><tr><td>fee</td><td>&lt;Null&gt;</td></tr><tr><th>surface</th><td>sand</td></tr>"
        "</table></td></tr></table>",
        "<table><tr><th>spaces</th><th>surface</th></tr><tr><td>12</td><td>sand</td></tr></table>",
        "<b>spaces:</b> 12<br><b>surface</b>: sand",
        "<ul><li><strong>spaces</strong> = 12</li><li>surface = sand</li></ul>",
    ],
)
def test_the_fields_in_a_description(tmp_path, description):
    found = kml(
        tmp_path, f"<Placemark><name>A</name><description><![CDATA[{description}]]></description></Placemark>"
    )
    row = found.named("A")
    assert row.pop("description") and row == {"name": "A", "spaces": "12", "surface": "sand"}


def test_a_name_is_plain_text_and_prose_has_no_fields(tmp_path):
    found = kml(
        tmp_path,
        "<Folder><name>&lt;Old&gt; gates</name><Placemark><name>Gate &lt;South&gt;</name>"
        f"<description>Beware: it sticks</description>{POINT}</Placemark></Folder>",
    )
    row = found.named("Gate <South>")
    assert (row["folder"], set(row)) == ("<Old> gates", {"name", "description", "folder", "shape"})


def test_a_network_link_is_named(tmp_path):
    link = "<NetworkLink><Link><href>live/now.kml</href></Link></NetworkLink>"
    with pytest.raises(InvalidInput, match=r"only a network link.*live/now\.kml"):
        kml(tmp_path, link)
    with pytest.raises(InvalidInput, match="network link"):
        placegraph.build_index(
            saved(tmp_path / "a.kmz", zipped({"doc.kml": f"<kml>{link}</kml>"})), tmp_path / "i"
        )
    assert "live/now.kml" in kml(tmp_path, f"{link}<Placemark>{POINT}</Placemark>").report.warnings[0]


def test_gpx_with_a_prefix_a_comment_and_fields_of_its_own(index_of):
    graph = index_of(
        f"""<!--{"change " * 2_000}--><g:gpx version="1.0" xmlns:g="urn:g" xmlns:c="urn:c">
        <g:wpt lat="1" lon="1"><g:name>Stump</g:name>
        <c:cache><c:difficulty>1.5</c:difficulty></c:cache></g:wpt>
        <g:wpt lat="1" lon="2"><g:name>Stile</g:name><c:difficulty>4</c:difficulty></g:wpt>
        <g:rte><g:name>Round</g:name><g:rtept lat="1" lon="1"><g:name>Stump</g:name></g:rtept>
        <g:rtept lat="1" lon="3"><g:name>Ford</g:name></g:rtept></g:rte></g:gpx>""",
        "caches.gpx",
    )
    assert fitting(graph, "waypoints with difficulty under 2") == ["Stump"]
    assert fitting(graph, "waypoints") == ["Stile", "Stump"]
    assert (fitting(graph, "routes"), graph.info().places) == (["Round"], 4)


@pytest.mark.parametrize(
    ("tags", "kind"),
    [
        ("natural=wood barrier=fence", "Polygon"),
        ("power=substation barrier=wall", "Polygon"),
        ("waterway=riverbank", "Polygon"),
        ("highway=rest_area", "Polygon"),
        ("historic=citywalls barrier=city_wall", "LineString"),
        ("barrier=fence", "LineString"),
    ],
)
def test_a_closed_way(tmp_path, tags, kind):
    nodes = "".join(f'<node id="{n}" lat="{n % 2}" lon="{n // 2}"/>' for n in (1, 2, 3))
    way = "".join(f'<nd ref="{n}"/>' for n in (1, 2, 3, 1))
    way += "".join('<tag k="{}" v="{}"/>'.format(*tag.split("=")) for tag in f"name=A {tags}".split())
    found = read(saved(tmp_path / "a.osm", f'<osm version="0.6">{nodes}<way id="1">{way}</way></osm>'))
    assert found.named("A")["shape"].geom_type == kind


def test_holes_that_touch_stay_holes():
    for seed in range(40):
        cells = random.Random(seed).sample([(x, y) for x in range(1, 5) for y in range(1, 5)], 7)
        boxes = [shapely.box(0, 0, 6, 6), *(shapely.box(x, y, x + 1, y + 1) for x, y in cells)]
        area = area_within([",".join(f"{x} {y}" for x, y in box.exterior.coords) for box in boxes])
        assert shapely.from_wkt(area).equals(boxes[0].difference(shapely.union_all(boxes[1:]))), seed


def test_what_else_overpass_writes(tmp_path):
    named = '<tag k="name" v="{}"/>'.format
    for other in (
        f'<area id="36">{named("Town")}</area>',
        '<count id="0"><tag k="total" v="1"/></count>',
        "",
    ):
        way = f'<way id="4"><bounds minlat="2" minlon="6" maxlat="4" maxlon="8"/>{named("A")}</way>'
        found = read(saved(tmp_path / "a.osm", f'<osm version="0.6">{other}{way}</osm>'))
        assert (len(found.rows), found.position("A")) == (1, (7, 3))


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("lons", [[-150, -90, -30, 30, 90, 150], [100, 10, -80, -170], [-180, -60, 60, 180]])
def test_a_ring_round_a_pole_holds_it(side, lons):
    shape = read_geometry(shapely.Polygon([(lon, side * 70) for lon in lons]).wkt).shape
    assert shape.equals(shapely.box(-180, side * 70, 180, side * 90))


def test_the_edge_of_the_map():
    assert read_geometry("POLYGON((179 0,180.00000000000006 0,180 1,179 0))").shape.bounds == (179, 0, 180, 1)
    band = "POLYGON((-180 60,0 60,180 60,180 70,-180 70,-180 60))"
    assert read_geometry(band).shape.area == 3_600


FEATURES = {"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"name": "A"}}]}


@pytest.mark.parametrize(
    ("answer", "is_part"),
    [
        (FEATURES | {"exceededTransferLimit": True}, True),
        (FEATURES | {"properties": {"exceededTransferLimit": True}}, True),
        (FEATURES | {"numberMatched": 9}, True),
        (FEATURES | {"links": [{"rel": "next", "href": "items?page=2"}]}, True),
        ({"total_count": 9, "results": [{"name": "A"}, {"name": "B"}]}, True),
        (FEATURES | {"numberMatched": 1, "totalFeatures": "unknown", "exceededTransferLimit": False}, False),
    ],
)
def test_one_page_of_an_answer(tmp_path, answer, is_part):
    assert ("one page" in "".join(Read(tmp_path / "a.json", json.dumps(answer)).warnings)) == is_part


@pytest.mark.parametrize(
    ("origin", "bounds"), [("upperLeft", (11, 47, 12, 48)), ("lowerLeft", (11, 52, 12, 53))]
)
def test_esri_coordinates_on_a_grid(tmp_path, origin, bounds):
    answer = {
        "spatialReference": {"wkid": 4326},
        "transform": {"originPosition": origin, "scale": [0.5, 0.5, 0, 0], "translate": [10, 50, 0, 0]},
        "features": [{"attributes": {"name": "A"}, "geometry": {"paths": [[[2, 4], [2, 0], [0, 2]]]}}],
    }
    assert read(saved(tmp_path / "a.json", json.dumps(answer))).named("A")["shape"].bounds == bounds


ROWS = [["A", 31], ["B", 18]]


@pytest.mark.parametrize(
    "document",
    [
        {"columns": ["name", "n"], "index": [0, 1], "data": ROWS},
        {"columns": ["n"], "index": ["A", "B"], "data": [[31], [18]]},
        {"name": {"0": "A", "1": "B"}, "n": {"0": 31, "1": 18}},
        {"name": ["A", "B"], "n": [31, 18]},
        {"result": {"fields": [{"id": "name"}, {"id": "n"}], "records": ROWS}},
        {"meta": {"view": {"columns": [{"id": 7, "name": "name"}, {"id": 8, "name": "n"}]}}, "data": ROWS},
        {"range": "A1:B3", "values": [["name", "n"], *ROWS]},
        [["name", "n"], *ROWS],
    ],
)
def test_json_by_rows_or_by_columns(tmp_path, document):
    found = Read(tmp_path / "a.json", json.dumps(document))
    assert found.rows == [{"name": "A", "n": Stored(31)}, {"name": "B", "n": Stored(18)}]


@pytest.mark.parametrize("syntax", ["json", "xml", "tsv"])
def test_odd_terms_in_the_results_of_a_query(index_of, syntax):
    rows = [("bnode", "nodeID://b1", "Priory"), ("uri", "http://e.org/Hob Hole", "Cave")]
    bindings = [
        {"item": {"type": kind, "value": value}, "itemLabel": {"type": "literal", "value": name}}
        for kind, value, name in rows
    ]
    result = '<result><binding name="item"><{0}>{1}</{0}></binding>'
    result += '<binding name="itemLabel"><literal>{2}</literal></binding></result>'
    texts = {
        "json": json.dumps({"head": {"vars": ["item", "itemLabel"]}, "results": {"bindings": bindings}}),
        "xml": '<sparql xmlns="http://www.w3.org/2005/sparql-results#"><head><variable name="item"/>'
        f'<variable name="itemLabel"/></head>'
        f"<results>{''.join(result.format(*row) for row in rows)}</results></sparql>",
        "tsv": "?item\t?itemLabel\n" + "".join(f'<{value}>\t"{name}"\n' for _, value, name in rows),
    }
    graph = index_of(texts[syntax], "results")
    assert (fitting(graph, "Priory"), graph.entity("http://e.org/Hob Hole").label) == (["Priory"], "Cave")


def test_the_codes_of_a_feed(tmp_path):
    feed = {
        "stops.txt": "stop_id,stop_name,stop_lat,stop_lon,wheelchair_boarding\n"
        "S1,Ash,1,1,1\nS2,Elm,1,2,2\nS3,Oak,1,3,0\nS4,Fir,1,4,\n",
        "routes.txt": "route_id,route_long_name,route_type\nR1,Red,0\nR2,Blue,3\nR3,Green,704\n",
        "shapes.txt": "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n"
        "P1,1.12345,2.12345,1\nP1,1.2,2.3,2\n",
    }
    info = placegraph.build_index(saved(tmp_path / "feed.zip", zipped(feed)), tmp_path / "idx")
    with placegraph.open(tmp_path / "idx") as graph:
        assert (fitting(graph, "stops with wheelchair boarding"), info.places) == (["Ash"], 4)
        assert fitting(graph, "bus routes") == ["Blue", "Green"]
