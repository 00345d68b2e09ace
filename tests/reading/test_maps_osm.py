"""One small town, in each of OpenStreetMap's syntaxes."""

import json
from xml.sax.saxutils import quoteattr

import osmium
import pytest
import shapely

from placegraph import InvalidInput
from tests.reading.maps import read, saved

NAME = 'Café, "東京" = 100% 🍣 cafe \\ 20\n'
CORNERS = dict(enumerate([(0, 0), (4, 0), (4, 4), (0, 4), (1, 1), (2, 1), (2, 2), (1, 2)], 1))
NODE_TAGS = {5: {"name": NAME, "a=b c": "d"}}
WAYS = {
    1: ([1, 2, 3], {}),
    2: ([1, 4, 3], {"name": "Lane", "highway": "path"}),
    3: ([5, 6, 7, 8, 5], {"name": "Island", "leisure": "park", "barrier": "fence"}),
    4: ([5, 6, 7, 5], {"name": "Roundabout", "highway": "primary"}),
    5: ([1, 99], {"name": "Cut off"}),
}
RELATIONS = {
    1: ([(1, "outer"), (2, "outer"), (3, "inner")], {"name": "Lake", "type": "multipolygon"}),
    2: ([(1, "outer"), (3, "inner")], {"name": "Open", "type": "multipolygon"}),
    3: ([(2, "")], {"name": "Bus", "type": "route"}),
}
SITE = "https://www.openstreetmap.org/"


def place(node):
    return dict(zip(("lon", "lat"), CORNERS[node], strict=True)) if node in CORNERS else None


def elements(*, inline):
    """As Overpass gives them: parts come last, or else inline."""

    def outline(way):
        return {"geometry": list(map(place, WAYS[way][0]))} if inline else {}

    for number, (members, tags) in RELATIONS.items():
        listed = [{"type": "way", "ref": way, "role": role, **outline(way)} for way, role in members]
        yield {"type": "relation", "id": number, "members": listed, "tags": tags}
    for number, (nodes, tags) in WAYS.items():
        if tags or not inline:
            yield {"type": "way", "id": number, "nodes": nodes, "tags": tags, **outline(number)}
    for number, tags in NODE_TAGS.items():
        yield {"type": "node", "id": number, **place(number), "tags": tags}
    if not inline:
        yield from ({"type": "node", "id": number, **place(number)} for number in reversed(CORNERS))


def as_xml(name, record):
    children = [as_xml("tag", {"k": key, "v": value}) for key, value in record.get("tags", {}).items()]
    children += [as_xml("member", each) for each in record.get("members", ())]
    nodes = record.get("geometry") or [{"ref": each} for each in record.get("nodes", ())]
    children += [as_xml("nd", each or {"ref": 99}) for each in nodes]
    plain = {key: value for key, value in record.items() if isinstance(value, int | str)}
    attributes = "".join(f" {key}={quoteattr(str(value))}" for key, value in plain.items())
    return f"<{name}{attributes}>{''.join(children)}</{name}>"


def write(path, *, inline=False):
    records = list(elements(inline=inline))
    if path.suffix == ".json":
        return saved(path, json.dumps({"elements": records}))
    body = "\n".join(as_xml(each.pop("type"), each) for each in records)
    xml = saved(path.with_suffix(".osm"), f'<osm version="0.6">{body}</osm>')
    if path.suffix == ".pbf":
        with osmium.SimpleWriter(path) as writer:
            osmium.apply(xml, writer)
    return path


@pytest.mark.parametrize(
    ("name", "inline", "memory"),
    [
        ("a.pbf", False, 1 << 30),
        ("a.pbf", False, 1),
        ("a.osm", False, 1 << 30),
        ("a.osm", True, 1 << 30),
        ("a.json", False, 1 << 30),
        ("a.json", True, 1 << 30),
    ],
)
def test_ways_and_areas_are_shapes(tmp_path, name, inline, memory):
    (work := tmp_path / "work").mkdir()
    found = read(write(tmp_path / name, inline=inline), memory_bytes=memory, work_folder=work)
    assert found.rows[f"{SITE}node/5"] == NODE_TAGS[5] | {"shape": shapely.Point(1, 1)}
    assert found.rows[f"{SITE}way/2"]["shape"].wkt == "LINESTRING (0 0, 0 4, 4 4)"
    assert [found.named(each)["shape"].area for each in ("Island", "Roundabout", "Lake")] == [1, 0, 15]
    assert set(found.rows[f"{SITE}relation/1"]) == {"name", "shape"}
    assert {row["name"] for row in found.rows.values() if "shape" not in row} == {"Cut off", "Open", "Bus"}
    assert len(found.rows) == 8 and sum(found.report.skipped.values()) == 2
    assert not list(work.iterdir())


def test_a_centre_is_a_position(tmp_path):
    way = {"type": "way", "id": 1, "center": {"lat": 2, "lon": 1}, "nodes": [7, 8], "tags": {"name": "Mall"}}
    way["tags"]["shop"] = None
    xml = '<osm><way id="1"><center lat="2" lon="1"/><nd ref="7"/><tag k="name" v="Mall"/></way></osm>'
    for content in (json.dumps({"elements": [way]}), xml):
        assert read(saved(tmp_path / "answer", content)).named("Mall") == {
            "name": "Mall",
            "shape": shapely.Point(1, 2),
        }


def test_an_editor_file_has_new_and_deleted_elements(tmp_path):
    xml = """<osm version='0.6'><node id='-1' lat='1' lon='1'/><node id='-2' lat='2' lon='1'/>
    <node id='7' action='delete' lat='2' lon='2'><tag k='name' v='Gone'/></node>
    <way id='-3'><nd ref='-1'/><nd ref='-2'/><tag k='name' v='New'/></way></osm>"""
    path = saved(tmp_path / "a.osm", xml)
    assert read(path).rows == {
        f"{path.as_uri()}#way/-3": {"name": "New", "shape": shapely.LineString([(1, 1), (1, 2)])}
    }


def test_ways_may_carry_their_own_positions(tmp_path):
    source = saved(tmp_path / "a.opl", "w1 Tname=Lane Nn1x1y1,n2x1y3\n")
    with osmium.SimpleWriter(osmium.io.File(tmp_path / "a.pbf", "pbf,locations_on_ways=true")) as writer:
        osmium.apply(source, writer)
    assert read(tmp_path / "a.pbf").named("Lane")["shape"].length == 2


def test_an_answer_that_the_server_broke_off_is_refused(tmp_path):
    remark = "runtime error: Query timed out"
    answer = json.dumps({"elements": list(elements(inline=True)), "remark": remark})
    for content in (answer, f'<osm version="0.6"><remark>{remark}</remark></osm>'):
        with pytest.raises(InvalidInput, match="broke off its answer"):
            read(saved(tmp_path / "answer", content))
