"""`find` on two small tables: in Python, in asyncio, in a notebook, and by the command."""

import asyncio
import csv
import io
import json
import re
import shlex

import pytest

import placegraph
from tests.manual.test_notebook import cells
from tests.samples import write_shops

FIELDS = ["serial", "rating", "wifi", "opened", "phone", "cities.name AS town"]
QUERY = {"types": ["stores"], "near": (48.2, 16.4), "fields": FIELDS, "facets": ["brand", "rating"], "k": 3}
FLAGS = ["--type=stores", "--near=48.2,16.4", "--facet=brand", "--facet=rating", "-k3"]
FLAGS += [f"--field={field}" for field in FIELDS]
GROUPS = {"types": ["stores"], "group_by": ["brand"], "aggregates": ["count() AS n"], "sort": ["-n", "brand"]}


@pytest.fixture(scope="module")
def shops(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shops")
    placegraph.build_index(write_shops(folder / "tables"), folder / "shops.idx")
    return str(folder / "shops.idx")


@pytest.fixture(scope="module")
def graph(shops):
    with placegraph.open(shops) as graph:
        yield graph


def test_python_asyncio_and_the_command_give_the_same_page(graph, shops, run):
    page = graph.find(**QUERY).to_dict()
    values = [2**53 + 1, 4.5, True, "2020-01-31", "+43 1 5550101", "Ashby"]
    assert list(page["results"][0]["fields"].items()) == list(
        zip([*FIELDS[:-1], "town"], values, strict=True)
    )
    assert [row["id"] for row in page["results"]] == ["1", "2", "3"] and page["summary"]["total"] == 5
    assert page["summary"]["facets"]["brand"]["values"][0] == {"value": "Alto", "label": "Alto", "count": 3}

    async def awaited():
        async with placegraph.open_async(shops) as twin:
            assert [row async for row in twin.find(**QUERY)] == graph.find(**QUERY).results
            return (await twin.find(**QUERY)).to_dict()

    assert asyncio.run(awaited()) == page == json.loads(run("find", shops, *FLAGS, "--format=json").out)


def test_a_frame_has_a_typed_column_for_each_field(graph):
    frame = graph.find(**QUERY).to_frame()
    types = [re.sub(r"\[.*", "", str(frame[name].dtype)) for name in frame.columns[-6:]]
    assert types == ["Int64", "Float64", "boolean", "datetime64", "string", "string"]
    assert frame["serial"][0] == 2**53 + 1 and frame["rating"].isna().tolist() == [False, False, True]
    empty = graph.find(**QUERY, filter="rating > 9").to_frame()
    assert list(empty.columns) == list(frame.columns) and not len(empty)
    groups = graph.find(**GROUPS).to_frame().to_dict("list")
    assert groups == {"rank": [1, 2, 3], "brand": ["Alto", "Brio", "Cora"], "n": [3, 1, 1]}


def test_a_field_keeps_its_name_beside_a_column_of_the_same(graph):
    answer = graph.find(types=["stores"], fields=["brand AS label"], near=(48.2, 16.4), k=1)
    for flat in (answer.to_frame().iloc[0], answer.to_geojson()["features"][0]["properties"]):
        assert (flat["label"], flat["label()"]) == ("Alto", "Dock")


def test_a_notebook_shows_fields_and_facets_as_text(graph):
    answer = graph.find(**QUERY | {"fields": ['name AS "<i>"'], "facets": ["brand", "name"]})
    head, *rows = cells(answer)
    assert head == ["#", "Result", "Kind", "km", "&lt;i&gt;"] and rows[2][-1] == "&lt;b&gt;Mill&lt;/b&gt;"
    html = answer._repr_html_()
    assert "<b>brand</b>: Alto (3), Brio (1), Cora (1)" in html and "5 fit; 3 shown." in html
    assert "<b>Mill" not in html
    assert cells(graph.find(**GROUPS))[:2] == [["#", "brand", "n"], ["1", "Alto", "3"]]


def test_the_table_has_the_total_the_facets_and_the_way_on(shops, run):
    first = run("find", shops, *FLAGS)
    assert re.search(r"Dock .* 9007199254740993 +4.5 +true +2020-01-31 +\+43 1 5550101 +Ashby", first.out)
    assert (
        "5 fit; 3 shown.\nbrand: Alto (3), Brio (1), Cora (1)\n" in first.out and "from 2.5 to 5" in first.out
    )
    last = run("find", shops, *FLAGS, *shlex.split(first.err.partition("pass ")[2]))
    assert "Quay" in last.out and "Dock" not in last.out and (last.status, last.err) == (0, "")
    assert run("find", shops, "--type=stores", "-k0").out == "5 fit.\n"
    assert run("find", shops, "--type=stores", "--filter=rating > 9").out == "Nothing fits.\n"
    assert "Quay" in run("find", shops, "--type=stores", "--sort", "-rating", "-k1").out
    assert "Yard" in run("find", shops, "--type=stores", "--sort=name", "--offset=4").out
    assert "1 fits." in run("find", shops, "dock").out


def test_groups_by_the_command(shops, run):
    flags = ["--type=stores", "--group-by=brand", "--aggregate=count() AS n", "--having=count() > 1"]
    assert run("find", shops, *flags, "--format=csv") == (0, "rank,brand,n\n1,Alto,3\n", "1 group.\n")
    assert json.loads(run("find", shops, *flags, "--format=json").out)["results"] == [
        {"rank": 1, "fields": {"brand": "Alto", "n": 3}}
    ]


def test_csv_and_geojson_have_the_fields(shops, run):
    written = run("find", shops, *FLAGS, "--format=csv")
    rows = list(csv.DictReader(io.StringIO(written.out)))
    assert [row["phone"] for row in rows] == ["'+43 1 5550101", "'+43 1 5550102", "'=1+1"]
    assert rows[0]["serial"] == str(2**53 + 1) and "--after" in written.err
    empty = run("find", shops, *FLAGS, "--filter=rating > 9", "--format=csv")
    assert empty.out == written.out.splitlines(keepends=True)[0]
    feature = json.loads(run("find", shops, *FLAGS, "--format=geojson").out)["features"][0]
    assert feature["geometry"] == {"type": "Point", "coordinates": [16.4, 48.2]}
    assert feature["properties"]["town"] == "Ashby" and "geom" not in feature["properties"]


def test_geojson_has_whole_shapes(run, tmp_path):
    square = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]]}
    park = {"type": "Feature", "geometry": square, "properties": {"name": "Park"}}
    (tmp_path / "parks.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [park]}))
    placegraph.build_index("parks.geojson", "parks.idx")
    assert json.loads(run("find", "parks.idx", "--format=geojson").out)["features"][0]["geometry"] == square
    (row,) = csv.DictReader(io.StringIO(run("find", "parks.idx", "--field=geom", "--format=csv").out))
    assert json.loads(row["geom"]) == square


@pytest.mark.parametrize(
    ("condition", "value", "ids"),
    [
        ("name = $n", "O'Hare", ["2"]),
        ("name = $n", "x' OR name <> 'x", []),
        ("name = $n", "NaN", []),
        ("name = $n", '"5"', []),
        ("serial = $n", str(2**53 + 1), ["1"]),
        ("brand IN $n", '["Brio", "Cora"]', ["2", "5"]),
        ("wifi = $n", "false", ["3"]),
    ],
)
def test_a_parameter_is_json_or_else_text(shops, run, condition, value, ids):
    found = run("find", shops, *FLAGS, "--filter", condition, "--parameter", f"n={value}", "--format=json")
    assert [row["id"] for row in json.loads(found.out)["results"]] == ids


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--filter=ratnig > 3"], "did you mean rating"),
        (["--parameter=n"], "NAME=VALUE"),
        (["--group-by=brand", "--field=name"], "fields cannot go with groups"),
        (["--after=nonsense"], "after"),
    ],
)
def test_a_mistake_is_one_line(shops, run, flags, message):
    status, out, err = run("find", shops, "--type=stores", *flags)
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err


@pytest.mark.parametrize("command", ["ask", "search"])
def test_ask_and_search_filter_and_show_fields_in_every_output(graph, shops, run, command):
    flags = [command, shops, "alto", "--near=48.2,16.4", "--filter=rating > $least", "--parameter=least=4.5"]
    flags += ["--field=cities.name AS town"]
    assert re.search(r"town.*Quay.*Burton", run(*flags).out, re.DOTALL)
    (result,) = json.loads(run(*flags, "--format=json").out)["results"]
    (feature,) = json.loads(run(*flags, "--format=geojson").out)["features"]
    (row,) = csv.DictReader(io.StringIO(run(*flags, "--format=csv").out))
    assert result["fields"]["town"] == feature["properties"]["town"] == row["town"] == "Burton"
    options = {"near": (48.2, 16.4), "filter": "rating > 4.5", "fields": ["cities.name AS town"]}
    answer = getattr(graph, command)("alto", **options)
    assert answer.to_frame()["town"].tolist() == ["Burton"] and "Burton" in cells(answer)[1]
