"""`placegraph ask` and `placegraph upgrade`."""

import json
import re

from tests.project.test_compatibility import unpacked
from tests.samples import PREFIXES


def test_the_table_shows_the_kind_the_facts_and_the_reading(run):
    status, out, err = run("ask", "danube.idx", "citeis", "on", "the", "Danube", "near", "Melk", "-k", "1")
    assert status == 0 and "cities: is a C" in out and "—located at→ Danube" in out
    assert "Near Melk" in err and "Read as “cities” (the kind), “Danube”." in err and "Took “citeis”" in err


def test_a_minus_excludes_and_is_no_flag(run):
    arguments = (
        "cities",
        "-linz",
        "-hall",
        "-k5",
        "--near",
        "-33.9,18.4",
        "--format=json",
        "--where",
        "population>0",
    )
    document = json.loads(run("ask", "danube.idx", *arguments).out)
    assert document["summary"]["reading"]["excluded"] == ["linz", "hall"]
    assert [each["kind"] for each in document["results"]][:1] == ["Capital"]


def test_with_no_location_and_the_query_behind_an_answer(run):
    status, out, _ = run("ask", "danube.idx", "cities on the Danube", "--sparql", "-k", "1")
    assert status == 0 and "a/rdfs:subClassOf* :City" in out and ":locatedAt :danube" in out


def test_things_of_one_name_look_different(run, tmp_path):
    (tmp_path / "rhein.ttl").write_text(
        PREFIXES + ':r a :River; rdfs:label "Rhein". :s a :Source; rdfs:label "Rhein". :r :hasSource :s .'
        ':t a :Source; rdfs:label "Rhein".'
    )
    run("index", str(tmp_path / "rhein.ttl"), "--out", index := str(tmp_path / "rhein.idx"))
    for command in ("ask", "connect"):
        out = run(command, index, "rhein").out
        assert "River" in out and "Source" in out and re.search(r"\bs\)", out) and re.search(r"\bt\)", out), (
            out
        )


def test_the_other_formats(run):
    lines = run("ask", "danube.idx", "towns near Linz", "--format", "csv").out.splitlines()
    assert lines[0] == "rank,iri,label,kind,lat,lon,distance_km,score,why" and ",Melk,Town,48.23," in lines[1]
    features = json.loads(run("ask", "danube.idx", "--near", "Linz", "--format", "geojson").out)["features"]
    assert features[0]["properties"]["label"] == "Linz"


def test_mistakes_get_one_line_and_status_2(run):
    for arguments in (["the"], ["towns", "--box", "1,2"], ["towns", "--near"], ["towns", "--nera", "Linz"]):
        status, _, err = run("ask", "danube.idx", *arguments)
        assert (status, err.count("\n")) == (2, 1), err


def test_upgrade(run, tmp_path):
    folder = str(unpacked(1, tmp_path / "old"))
    status, _, err = run("ask", folder, "towns near Linz")
    assert status == 2 and "placegraph upgrade" in err
    assert "now has format 3" in run("upgrade", folder).err and "already" in run("upgrade", folder).err
    assert "Melk" in run("ask", folder, "towns near Linz").out
