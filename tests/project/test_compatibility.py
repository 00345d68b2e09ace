"""What was released keeps working."""

import json
import tarfile
from dataclasses import replace
from pathlib import Path

import pytest

import placegraph
from placegraph.index.index import Index
from placegraph.index.manifest import FORMAT_VERSION
from placegraph.indexer.upgrade import upgrade
from scripts import surface
from tests.tools import ROOT

RELEASED = Path(__file__).parent / "released"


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


def unpacked(version, folder):
    with tarfile.open(RELEASED / f"format-{version}.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    return folder / "danube.idx"


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_an_index_of_each_released_format_opens_whole(version, tmp_path):
    """Each was built from examples/danube.ttl with two shards, and is never built again."""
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
    arrays = Index(folder).manifest.arrays
    return {name: entry.checksum for name, entry in arrays.items() if not name.startswith("source.")}


def test_format_2_answers_questions_as_it_is_and_upgrades_to_what_a_new_build_would(tmp_path):
    def answer(graph):
        return graph.ask("towns with an abbey near Klosterneu*").results

    before = answer(placegraph.open(folder := unpacked(2, tmp_path)))
    assert before[0].label == "Melk" and upgrade(folder)
    placegraph.build_index(ROOT / "examples/danube.ttl", built := tmp_path / "new.idx", shards=2)
    new = placegraph.open(folder)
    assert checksums(folder) == checksums(built) and answer(new) == before


def test_format_1_answers_questions_as_it_is_and_upgrades_to_what_a_new_build_would(tmp_path):
    files = sorted((folder := unpacked(1, tmp_path)).iterdir())
    old = placegraph.open(folder)
    assert old.ask("towns near Linz").results[0].label == "Melk"
    assert old.info().format_version == 1 and sorted(folder.iterdir()) == files
    assert [each.text for each in old.suggest("kl", places=True)] == ["Klosterneuburg"]
    assert upgrade(folder) and not upgrade(folder)
    placegraph.build_index(ROOT / "examples/danube.ttl", built := tmp_path / "new.idx", shards=2)
    new = placegraph.open(folder)
    assert (checksums(folder), new.info().format_version) == (checksums(built), FORMAT_VERSION)
    assert new.ask("towns near Linz").results[0].label == "Melk"
    assert new.search("museum", near="Wien").to_dict() == old.search("museum", near="Wien").to_dict()


def test_an_upgrade_that_fails_leaves_the_old_index_whole(tmp_path):
    def interrupt(stage, done):
        if done > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        upgrade(folder := unpacked(1, tmp_path), interrupt)
    assert Index(folder, verify=True).manifest.format_version == 1
    assert [path.name for path in tmp_path.iterdir()] == ["danube.idx"]


def test_format_3_upgrades_to_what_a_new_build_would(tmp_path):
    folder = unpacked(3, tmp_path)
    assert upgrade(folder) and not upgrade(folder)
    built = placegraph.build_index(ROOT / "examples/danube.ttl", tmp_path / "new.idx", shards=2)
    info = Index(folder, verify=True).info()
    assert (checksums(folder), info.format_version, info.warnings) == (
        checksums(tmp_path / "new.idx"),
        FORMAT_VERSION,
        built.warnings,
    )


def test_an_older_index_of_geometries_says_that_it_lacks_their_shapes(tmp_path):
    manifest = Index(folder := unpacked(3, tmp_path)).manifest
    report = manifest.report | {"position_predicates": {"http://www.opengis.net/ont/geosparql#asWKT": 11}}
    (folder / "manifest.json").write_bytes(replace(manifest, report=report).to_json())
    before = Index(folder).info().warnings
    assert "Rebuild it from its sources" in before[-1]
    assert upgrade(folder) and Index(folder).info().warnings == before
