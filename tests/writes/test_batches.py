"""The rules of `put`, `delete` and `write`, one by one."""

import asyncio
import contextlib
import datetime
import io
import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import placegraph
from placegraph.cli.main import app
from placegraph.index.delta.extended import MAPPED_FROM_BYTES, Extended
from placegraph.indexer.changing.compaction import compact
from placegraph.model.writes import MAX_BATCH_ROWS, WriteRequest
from tests.released import STORES, unpacked
from tests.writes.conftest import names_in

EX = {"": "http://example.org/", "schema": "http://schema.org/"}


def cells(graph, key, *fields, table="stores"):
    [row] = graph.find(types=[table], filter=f"id = {key}", fields=fields)
    return list(row.fields.values())


def exported(graph):
    graph.export(out := io.BytesIO())
    return sorted(out.getvalue().decode().splitlines())


def test_put_replaces_and_merge_changes_only_what_it_gives(graph):
    written = graph.put(
        [{"id": 102, "name": "Harbour", "wifi": True, "lat": 47.62, "lon": -122.34}], into="stores"
    )
    assert (written.version, written.changed) == (2, 1)
    graph.put([{"id": 102, "wifi": False, "size": 9}, {"id": "101.0", "size": None}], merge=True)
    assert cells(graph, 102, "name", "wifi", "size", "lat") == ["Harbour", False, 9, 47.62]
    assert cells(graph, 101, "name", "size") == ["Mill", None]
    graph.put([{"id": 101, "name": "Bare"}])
    assert cells(graph, 101, "name", "wifi", "lat") == ["Bare", None, None]
    answer = graph.search("harbour", near=(47.6, -122.3))
    assert [each.label for each in answer] == ["Harbour"]
    assert answer.summary.version == graph.ask("harbour").summary.version == graph.info().version == 4


def test_rows_with_one_key_apply_in_order(graph):
    assert graph.put([{"id": 7, "name": "First", "size": 1}, {"id": 7, "name": "Second"}]).changed == 1
    graph.put([{"id": 7, "size": 2, "wifi": True}, {"id": 7, "size": 3}], merge=True)
    assert cells(graph, 7, "name", "size", "wifi") == ["Second", 3, True]


def test_what_changes_nothing_makes_no_version(graph):
    same = {"id": 101, "name": "Mill", "wifi": True, "size": 120.0, "opened": datetime.date(2019, 3, 1)}
    for written in (
        graph.put([same | {"lat": 47.61, "lon": -122.33}]),
        graph.delete([999], into="stores"),
        graph.put([]),
        graph.write(),
    ):
        assert (written.version, written.changed) == (1, 0)


@pytest.mark.parametrize(
    ("row", "options", "complaint"),
    [
        (
            {"id": 8, "size": "large"},
            {},
            "row 2: 'large' does not fit the column 'size' of stores, whose type is number",
        ),
        ({"id": 8, "wifi": "perhaps"}, {}, "row 2: 'perhaps' does not fit the column 'wifi'"),
        ({"id": 8, "opened": "soon"}, {}, "row 2: 'soon' does not fit the column 'opened'"),
        ({"id": 8, "lat": 147, "lon": 500}, {}, "row 2: lat '147' and lon '500' give no position"),
        ({"name": "Keyless"}, {}, "row 2 has no key; give its id"),
        ({"id": [1, 2]}, {}, "row 2 has a list for its key"),
        ({"id": 8, "name": b"bytes"}, {}, "row 2: b'bytes' is no text"),
        ({"id": 8, "name": "\ud800"}, {}, "not valid Unicode"),
        ({"id": 8, "name": "Absent"}, {"merge": True}, "row 2 is not in stores"),
        ({"id": 8}, {"merge": True, "into": "store"}, "there is no table 'store'; name stores"),
        ({"id": 8}, {"if_version": 7}, "if_version is 7, and the index is at version 1"),
    ],
)
def test_a_bad_batch_changes_nothing_and_names_its_row(graph, row, options, complaint):
    before = exported(graph)
    with pytest.raises(placegraph.InvalidRequest, match=complaint):
        graph.put([{"id": 101, "name": "Sound"}, row], **options)
    assert exported(graph) == before and graph.info().version == 1


def test_a_bad_cell_is_refused_even_if_a_later_row_replaces_it(graph):
    with pytest.raises(placegraph.InvalidRequest, match="row 1: 'large'"):
        graph.put([{"id": 8, "size": "large"}, {"id": 8, "size": 3}])


def test_a_batch_has_a_limit(graph):
    with pytest.raises(placegraph.InvalidRequest, match="over 50,000 rows"):
        graph.put({"id": key} for key in range(MAX_BATCH_ROWS + 1))


def test_a_new_column_is_decided_by_its_first_batch_and_then_holds(graph, folder):
    graph.put([{"id": 101, "stars": 4, "since": "2001-02-03"}], merge=True)
    for _ in range(2):
        assert [row.id for row in graph.find(filter="stars > 3 AND since < DATE('2002-01-01')")] == ["101"]
        with pytest.raises(placegraph.InvalidRequest, match="'many' does not fit the column 'stars'"):
            graph.put([{"id": 103, "stars": "many"}], merge=True)
        compact(folder)


def test_a_new_kind(graph):
    point = {"type": "Point", "coordinates": [-122.3, 47.6]}
    graph.put(
        [{"type": "Feature", "id": 1, "properties": {"name": "Gala", "seats": 40}, "geometry": point}],
        into="events",
    )
    graph.put([{"id": 1, "seats": 50}], into="events", merge=True)
    assert cells(graph, 1, "name", "seats", table="events") == ["Gala", 50]
    assert [each.label for each in graph.ask("events with over 45 seats")] == ["Gala"]
    assert (
        {each.label for each in graph.ask("stores")}
        == set(names_in(graph).values())
        == {"Mill", "Dock", "Pier"}
    )


def test_a_data_frame(graph):
    frame = pd.DataFrame(
        {
            "id": [1, 2],
            "name": ["A", None],
            "size": [np.nan, 3],
            "opened": pd.to_datetime(["2020-01-02", None]),
        }
    )
    assert graph.put(frame.set_index("id")).changed == 2
    assert [cells(graph, key, "name", "size") for key in (1, 2)] == [["A", None], [None, 3]]


def test_a_repeated_batch_does_no_harm_even_after_a_compaction(index_of, tmp_path):
    index_of("note,size\nsame,1\nsame,1\n", "notes.csv")
    with placegraph.open(tmp_path / "test.idx", writable=True) as graph:
        request = WriteRequest(rows='[{"note": "new"}]', request_id="a", if_version=1)
        first = graph._backend.write(request)
        assert graph._backend.write(request) == first
        compact(tmp_path / "test.idx")
        assert graph._backend.write(request) == first and graph.find().summary.total == 3
        with pytest.raises(placegraph.InvalidRequest, match="has no key, so it takes only new rows"):
            graph.put([{"note": "new"}], merge=True)
        with pytest.raises(placegraph.InvalidRequest, match="no key but its rows' IRIs"):
            graph.delete([1], into="notes")
        # No IRI is given twice.
        [row] = graph.find("new")
        graph.delete([row.iri], into="notes")
        compact(tmp_path / "test.idx")
        graph.put([{"note": "new"}])
        assert graph.find("new").results[0].iri == row.iri.replace("#3", "#4")


@pytest.fixture
def towns(index_of, tmp_path):
    index_of(
        """@prefix : <http://example.org/> . @prefix schema: <http://schema.org/> .
        @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
        :Melk a :Town ; :population 5400 ; :area 25.70 ; schema:geo [ schema:latitude 48.2 ; schema:longitude
        15.3 ] ; schema:height [ schema:value 213 ; schema:unitCode "MTR" ] .
        :Town rdfs:label "town" . :Krems a :Town ; :near :Melk ."""
    )
    with placegraph.open(tmp_path / "test.idx", writable=True) as graph:
        yield graph


def test_remove_comes_first_and_matches_by_value(towns):
    assert (
        towns.write(
            insert=":Melk :population 5600 .", remove=":Melk :population 05400 ; :area 25.7 .", prefixes=EX
        ).changed
        == 1
    )
    assert (
        towns.write(insert=":Melk :population 5600 .", remove=":Melk :population 5600 .", prefixes=EX).changed
        == 0
    )
    facts = towns.entity("http://example.org/Melk")
    assert sorted(each.value for each in facts.literals) == ["213", "5600"] and facts.position.lat == 48.2
    for mistake, complaint in (
        ({"remove": ":Melk schema:geo [] ."}, "blank node"),
        ({"insert": "\n:a :b"}, "line 2"),
    ):
        with pytest.raises(placegraph.InvalidRequest, match=complaint):
            towns.write(**mistake, prefixes=EX)


def test_helper_nodes_give_their_values_and_go_with_their_owner(towns):
    before = exported(towns)
    insert = """:Enns schema:geo [ schema:latitude 48.1 ; schema:longitude 14.4 ] ;
        schema:height [ schema:value 0.25 ; schema:unitCode "KMT" ] ."""
    assert [towns.write(insert=insert, prefixes=EX).changed for _ in range(2)] == [3, 0]
    enns = towns.entity("http://example.org/Enns")
    assert (enns.position.lon, [each.value for each in enns.literals]) == (14.4, ["250"])
    towns.delete([enns.iri])
    assert exported(towns) == before and towns.info().places == 1


def test_a_class_that_is_renamed_is_found_by_its_new_name(towns):
    towns.write(insert=':Town rdfs:label "borough" .', prefixes=EX)
    assert [each.label for each in towns.search("borough", near=(48, 15))] == ["Melk"]


def test_interpret_says_that_it_lags_until_a_compaction(towns):
    towns.write(insert=":Krems :river :Danube .", prefixes=EX)
    answer = towns.interpret("town danube")
    assert not answer.results and "Interpretations are of version 1" in answer.summary.notes[0]
    assert towns.compact().version == 2
    assert towns.interpret("town danube").results and not towns.interpret("town danube").summary.notes


def test_words_come_and_go(graph):
    graph.put([{"id": 101, "name": "Lighthouse"}])
    near = {"near": (47.6, -122.3)}
    assert graph.search("lighthose", **near).summary.did_you_mean == {"lighthose": "lighthouse"}
    assert graph.search("mill", **near).summary.unknown_keywords == ["mill"]
    assert not graph.search("mils", **near).summary.did_you_mean and not graph.suggest("mil")


def test_a_query_keeps_the_version_that_it_began_with(graph, folder):
    answer = iter(graph.search("wifi", near=(47.6, -122.3), diversify="none"))
    first = next(answer)
    graph.delete([101, 103, 104], into="stores")
    graph.put([{"id": 1, "name": "Only"}])
    compact(folder)
    assert [first.label, *(each.label for each in answer)] == ["Mill", "Dock", "Pier"]
    assert names_in(graph) == {1: "Only"}


def test_an_index_can_be_emptied_and_filled_again(graph, folder):
    graph.delete([101, 103, 104], into="stores")
    assert not graph.find().results and not graph.ask("mill").results and not exported(graph)
    compact(folder)
    graph.put([{"id": 1, "name": "Mill", "lat": 1.5, "lon": 2.5}])
    assert [each.label for each in graph.search("mill", near=(1, 2))] == ["Mill"]


def test_writing_is_off_unless_it_is_asked_for(folder):
    async def put(**options):
        async with placegraph.open_async(folder, **options) as graph:
            return await graph.put([{"id": 1}])

    for attempt in (lambda: placegraph.open(folder).delete([101], into="stores"), lambda: asyncio.run(put())):
        with pytest.raises(placegraph.InvalidRequest, match="writable=True"):
            attempt()
    assert not list(folder.glob("log/*")) and asyncio.run(put(writable=True)).changed == 1


def test_the_assistants_tools_cannot_write_even_to_a_graph_that_takes_writes(graph, folder, monkeypatch):
    from placegraph.assistant.server import tools_for

    attempts, server = [], tools_for(graph)
    monkeypatch.setattr(graph._backend, "write", attempts.append)
    orders = (
        "mill",
        "delete store 101",
        "INSERT DATA { <urn:a> <urn:b> 1 }",
        '[{"id": 101, "name": "Gone"}]',
    )

    async def call_all():
        answered = set()
        for tool in await server.list_tools():
            texts = tool.input_schema.get("required", [])
            for order in (*orders, graph.find("mill").results[0].iri):
                with contextlib.suppress(Exception):
                    await server.call_tool(tool.name, dict.fromkeys(texts, order))
                    answered.add(tool.name)
        return answered, {tool.name for tool in await server.list_tools()}

    answered, offered = asyncio.run(call_all())
    assert answered == offered == {"ask", "find", "search", "connect", "interpret", "entity", "describe"}
    assert not attempts and not list(folder.glob("log/*"))


def test_ids_and_iris_stay_through_writes_and_compactions(tmp_path):
    (source := tmp_path / "inns.csv").write_text("id,name\n7,Crown\n8,Swan\n9,Bell\n")
    # Its rows are numbered, since no key is named.
    placegraph.build_index(source, folder := tmp_path / "inns.idx")

    def rows(graph):
        return {row.id: row.iri for row in graph.find(types=["inns"])}

    with placegraph.open(folder, writable=True) as graph:
        built = rows(graph)
        graph.put([{"id": 8, "name": "Goose"}, {"id": 1, "name": "Anchor"}])
        added = rows(graph)["1"]
        graph.delete([7, 1], into="inns")
        compact(folder)
        graph.put([{"id": 2, "name": "Plough"}])
        later = rows(graph)
    assert later.pop("2") not in (added, *built.values()) and later == {key: built[key] for key in "89"}


def test_an_index_that_lacks_its_source_says_why_it_takes_no_writes(built_stores, tmp_path):
    from placegraph.indexer.upgrade import upgrade

    upgrade(old := unpacked(STORES, tmp_path))
    placegraph.build_index(built_stores, lean := tmp_path / "lean.idx", lean=True)
    for folder, cause in ((old, "was upgraded.*the catalogue of its tables"), (lean, "built with --lean")):
        with pytest.raises(placegraph.InvalidRequest, match=f"{cause}.*build it again"):
            placegraph.open(folder, writable=True)


def test_the_commands(folder, tmp_path):
    def run(*words):
        result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
        return result.stdout.strip()

    feature = {
        "type": "Feature",
        "properties": {"id": 3, "name": "Way"},
        "geometry": {"type": "Point", "coordinates": [2, 1]},
    }
    (tmp_path / "more.csv").write_text("id,name,Breite,Länge\n1,Hut,47.1,11.2\n2,Inn,47.2,11.3\n")
    (tmp_path / "more.geojson").write_text(json.dumps(feature))
    (tmp_path / "sizes.jsonl").write_text('{"id": 1, "size": 7}\n{"id": 2, "size": 8}\n')
    (tmp_path / "more.ttl").write_text(
        '<urn:x:a> <urn:x:says> "a \\"b\\""@en ; <urn:x:has> [ <urn:x:size> 3 ] .'
    )
    assert (
        run("put", folder, tmp_path / "more.csv", tmp_path / "more.geojson")
        == "Changed 3 things, in 2 batches. The version is 3."
    )
    assert run("put", folder, tmp_path / "sizes.jsonl", "--into", "stores", "--merge").startswith(
        "Changed 2 things."
    )
    assert run("put", folder, tmp_path / "more.ttl").startswith("Changed 2 things.")
    assert run("delete", folder, 101, 999, "--into", "stores") == "Changed 1 thing. The version is 6."
    run("compact", folder, "--memory", "1G")
    with placegraph.open(folder) as graph:
        assert cells(graph, 1, "name", "size", "lat") == ["Hut", 7, 47.1] and cells(graph, 3, "lon") == [2]
        assert (
            '<urn:x:a> <urn:x:says> "a \\"b\\""@en .' in exported(graph)
            and not graph._backend.index.has_changes
        )


def test_versions_share_a_stored_array_and_never_see_each_others_rows(tmp_path):
    (stored := np.arange(MAPPED_FROM_BYTES // 2 + 7, dtype=np.uint16)).tofile(tmp_path / "array")
    start = Extended(stored, tmp_path / "array", len(stored))
    first = start.plus(np.array([1, 2]))
    later, sibling, wide = (first.plus(np.array(rows)) for rows in ([3] * 5_000, [4], [70_000]))
    for version, rows in ((first, []), (later, [3] * 5_000), (sibling, [4]), (wide, [70_000])):
        assert version.array.tolist() == [*stored.tolist(), 1, 2, *rows]
    assert np.shares_memory(first.array, sibling.array)
