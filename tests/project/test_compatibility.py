"""What was released keeps working."""

import json
import os
import runpy
from dataclasses import replace

import pytest

import placegraph
from placegraph.index import lacks
from placegraph.index.index import Index
from placegraph.index.manifest import FORMAT_VERSION
from placegraph.index.storage import read_manifest
from placegraph.indexer.opening import open_index
from placegraph.indexer.upgrade import upgrade
from scripts import surface
from tests.released import DANUBE_FORMATS, RELEASED, STORES, unpacked
from tests.tools import ROOT

# What release 400edde answered. They need the user's words, a shape, two units, a folded table and a join.
ABOUT_STORES = {
    "pit stops in Seattle": ["Hilltop"],
    "stores inside Waterfront Park": ["Harbour"],
    "stores with floor over 2000 square feet": ["Riverside", "Old Mill"],
    "parks with length over 2 miles": ["River Park"],
    "stores with 2 stars": ["Harbour"],
    "stores in Tacoma": ["Old Mill"],
}


def test_nothing_released_is_gone_or_changed():
    assert sorted(surface.recorded() - surface.surface()) == []


def test_all_that_is_public_is_on_record():
    assert sorted(surface.surface() - surface.recorded()) == [], "if it is meant to be public: make surface"


@pytest.mark.parametrize(
    "change",
    [
        lambda file: file.message_type[0].field.pop(),
        lambda file: setattr(file.message_type[0].field[0], "number", 77),
        lambda file: setattr(file.message_type[0].field[0], "name", "latitude"),
        lambda file: setattr(file.message_type[0].field[0], "type", 9),
        lambda file: setattr(file.message_type[0].field[0], "label", 3),
        lambda file: setattr(file.service[0].method[0], "server_streaming", False),
        lambda file: file.service[0].method.pop(),
    ],
)
def test_a_breaking_change_to_the_protos_is_noticed(change):
    change((files := surface.proto_files())[1])
    promised = {line for line in surface.recorded() if line.startswith(("rpc", "field"))}
    assert len(promised - set(surface.proto_surface(files))) == 1


@pytest.mark.parametrize("version", DANUBE_FORMATS)
def test_an_index_of_each_released_format_opens_whole(version, tmp_path):
    Index(folder := unpacked(version, tmp_path), verify=True)
    graph = placegraph.open(folder)
    assert (graph.info().places, graph.info().dated, graph.info().shards) == (11, 10, 2)
    near = graph.search("museum donau", near="Wien", k=3, diversify="none", types=["Town"])
    assert [(place.label, place.looseness) for place in near] == [
        ("Klosterneuburg", 3),
        ("Tulln", 3),
        ("Krems", 3),
    ]
    dated = graph.search("museum", near=(48, 16), during="2002/2004")
    assert {(place.label, place.matches[0].date) for place in dated} == {("Graz", "2003"), ("Linz", "2003")}
    assert graph.connect("abbey danube").results[0].label == "Melk"
    assert graph.connect("1089", method="linear").results[0].matches[0].labels == ["Melk", "Melk Abbey"]
    assert "liesOn" in graph.interpret("town donau").results[0].sparql
    assert graph.ask("how many towns lie on the Danube").summary.answer.number == 4
    assert graph.suggest("salzb")[0].text == "salzburg"
    assert graph.entity("http://example.org/Vienna", language="de").label == "Wien"


def test_a_newer_format_is_refused_with_the_remedy(tmp_path):
    manifest = (folder := unpacked(1, tmp_path)) / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format_version": FORMAT_VERSION + 1}))
    with pytest.raises(placegraph.InvalidIndex, match="upgrade placegraph"):
        placegraph.open(folder)


def checksums(folder):
    """Only a build from the sources can make the arrays that are left out here."""
    arrays = read_manifest(folder).arrays
    return {
        name: entry.checksum for name, entry in arrays.items() if not name.startswith(("source.", "tables."))
    }


def danube_answers(folder):
    graph = placegraph.open(folder)
    assert graph.ask("towns near Linz").results[0].label == "Melk"
    assert [each.text for each in graph.suggest("kl", places=True)] == ["Klosterneuburg"]
    searched = graph.search("museum", near="Wien").to_dict()
    # An upgrade raises it.
    del searched["summary"]["version"]
    return graph.ask("towns with an abbey near Klosterneu*").results, searched


def stores_answers(folder):
    graph = placegraph.open(folder)
    return {question: [each.label for each in graph.ask(question).results] for question in ABOUT_STORES}


@pytest.mark.parametrize("version", DANUBE_FORMATS)
def test_each_format_answers_as_it_is_and_upgrades_to_what_a_new_build_would(version, tmp_path):
    folder = unpacked(version, tmp_path)
    files, old = sorted(folder.iterdir()), open_index(folder)
    before = danube_answers(folder)
    assert old.info().format_version == version and sorted(folder.iterdir()) == files
    assert old.generation.base_hash == old.id == read_manifest(folder).index_id

    assert upgrade(folder) and not upgrade(folder)
    placegraph.build_index(ROOT / "examples/danube.ttl", built := tmp_path / "new.idx", shards=2)
    assert checksums(folder) == checksums(built)
    assert danube_answers(folder) == danube_answers(built) == before
    new = Index(folder, verify=True)
    assert (new.info().format_version, new.generation.name) == (FORMAT_VERSION, old.generation.name)
    assert new.generation.version.number > old.generation.version.number
    assert new.manifest.current_lacks() == old.manifest.current_lacks() == (lacks.SOURCE,)
    assert new.info().warnings == old.info().warnings == [lacks.WARNINGS[lacks.SOURCE]]
    assert read_manifest(built).current_lacks() == ()


def test_joined_tables_keep_their_shapes_units_and_words_and_say_what_they_lack(tmp_path):
    folder = unpacked(STORES, tmp_path)
    old, arrays = placegraph.open(folder).info(), checksums(folder)
    assert stores_answers(folder) == ABOUT_STORES
    assert old.warnings == [lacks.WARNINGS[lacks.TABLES], lacks.WARNINGS[lacks.SOURCE]]
    assert upgrade(folder)
    assert (stores_answers(folder), checksums(folder)) == (ABOUT_STORES, arrays)
    assert placegraph.open(folder).info() == replace(
        old, format_version=FORMAT_VERSION, version=old.version + 1
    )
    assert read_manifest(folder).lacks == (lacks.TABLES, lacks.SOURCE)


def test_a_new_build_of_the_joined_tables_answers_as_their_upgrade_does_and_lacks_nothing(tmp_path):
    folder = unpacked(STORES, tmp_path)
    assert upgrade(folder)
    name = read_manifest(folder).name
    runpy.run_path(RELEASED / "stores/build.py")["build_stores"](folder)
    assert stores_answers(folder) == ABOUT_STORES
    assert (read_manifest(folder).name, read_manifest(folder).current_lacks()) == (name, ())


def test_an_upgrade_leaves_no_file_of_the_old_format(tmp_path):
    assert upgrade(folder := unpacked(1, tmp_path))
    assert sorted(os.listdir(folder)) == ["catalog.lock", "generations", "manifest.json"]


def test_an_older_release_finds_the_format_where_it_looks_for_it(tmp_path):
    """It reads these two fields first, and then says to upgrade placegraph."""
    placegraph.build_index(ROOT / "examples/danube.ttl", tmp_path / "new.idx")
    top = json.loads((tmp_path / "new.idx/manifest.json").read_text())
    assert top["format"] == "placegraph-index" and top["format_version"] > max(DANUBE_FORMATS)


def test_an_upgrade_that_fails_leaves_the_old_index_whole(tmp_path):
    def interrupt(stage, done):
        if done > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        upgrade(folder := unpacked(1, tmp_path), interrupt)
    assert Index(folder, verify=True).manifest.format_version == 1
    assert [path.name for path in tmp_path.iterdir()] == ["danube.idx"]


@pytest.mark.parametrize(
    ("version", "report", "lack"),
    [
        (3, {"position_predicates": {"http://www.opengis.net/ont/geosparql#asWKT": 11}}, lacks.SHAPES),
        (4, {"warnings": [lacks.WARNINGS[lacks.SHAPES]]}, lacks.SHAPES),
        (2, {"files": {"Turtle or TriG": 1, "GeoJSON": 1}}, lacks.TABLES),
    ],
)
def test_an_older_index_says_what_it_lacks_before_and_after_an_upgrade(version, report, lack, tmp_path):
    manifest = read_manifest(folder := unpacked(version, tmp_path))
    (folder / "manifest.json").write_bytes(replace(manifest, report=manifest.report | report).to_json())
    expected = [lacks.WARNINGS[lack], lacks.WARNINGS[lacks.SOURCE]]
    assert Index(folder).info().warnings == expected
    assert upgrade(folder) and Index(folder).info().warnings == expected
    assert read_manifest(folder).lacks == (lack, lacks.SOURCE)
