"""`placegraph ask` and `placegraph upgrade`."""

import json
import re
import subprocess
import sys

import pytest

from tests.released import unpacked
from tests.samples import PREFIXES


def test_the_table_shows_the_kind_the_facts_and_the_reading(run):
    status, out, err = run("ask", "danube.idx", "citeis", "on", "the", "Danube", "near", "Melk", "-k", "1")
    assert status == 0 and "cities: is a C" in out and "—located at→ Danube" in out
    assert "Near Melk" in err and "Read as: cities at Danube, near Melk." in err and "Took “citeis”" in err


def test_the_answer_comes_first_and_what_was_not_understood_is_said(run):
    _, out, err = run("ask", "danube.idx", "how many pretty cities are on the Danube", "-k", "1")
    assert (
        out.splitlines()[0] == "2" and "Not understood: “pretty”." in err and "2 fit; -k shows more." in err
    )
    assert run("ask", "danube.idx", "cities with a population over 5 million").out == "Nothing fits.\n"


def test_values_are_columns_and_another_reading_is_a_flag_away(run):
    _, out, err = run("ask", "danube.idx", "population of Vienna", "--format", "csv")
    assert out.splitlines()[0].endswith(",why,population") and out.splitlines()[1].endswith(",1900000")
    assert "Or, with --reading 2: the population of Vienna (the town) (1)." in err
    _, out, err = run("ask", "danube.idx", "population of Vienna", "--reading", "2")
    assert "16000" in out and "--reading 1: " in err
    assert run("ask", "danube.idx", "population of Vienna", "--reading", "3").status == 2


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
    assert "Melk" in run("ask", folder, "towns near Linz").out
    assert "now has format 5" in run("upgrade", folder).err and "already" in run("upgrade", folder).err
    assert all("Rebuild it from its sources" in run(command, folder).err for command in ("info", "upgrade"))
    assert "Melk" in run("ask", folder, "towns near Linz").out


def test_a_query_imports_only_what_it_needs(run):
    command = [
        "-X",
        "importtime",
        "-m",
        "placegraph",
        "ask",
        "danube.idx",
        "towns",
        "-k",
        "2",
        "--within",
        "90.5",
    ]
    ended = subprocess.run([sys.executable, *command, "--near", "48.2,15.3"], capture_output=True, text=True)
    imported = {line.rpartition("|")[2].strip() for line in ended.stderr.splitlines()}
    assert "Melk" in ended.stdout and "numba" in imported
    assert not imported & {"asyncio", "ray", "grpc", "pyarrow"}


@pytest.mark.parametrize("flag", ["-k=1.5", "-k=ten", "--within=1.2.3", "--format=xml"])
def test_a_value_of_the_wrong_type_is_refused(run, flag):
    status, out, err = run("ask", "danube.idx", "abbey", *flag.split("="))
    assert (status, out) == (2, "") and f"Invalid value for '{flag.partition('=')[0]}'" in err


def test_groups_are_a_table_of_their_own_columns(run, tmp_path):
    (tmp_path / "inns.csv").write_text("name,town,price\nAsh,Arnby,10\nElm,Arnby,20\nFir,Belsea,40\n")
    assert run("index", str(tmp_path / "inns.csv"), "--out", index := str(tmp_path / "inns.idx"))[0] == 0
    assert run("ask", index, "average price by town", "--format", "csv").out.splitlines() == [
        "rank,town,average price",
        "1,Arnby,15",
        "2,Belsea,40",
    ]
    assert run("ask", index, "average price by town").out.split()[:4] == ["#", "town", "average", "price"]


def test_a_question_that_runs_out_of_time_fails(run):
    status, out, err = run(
        "ask", "danube.idx", "how many cities are on the Danube", "--timeout-seconds", "1e-9"
    )
    assert status != 0 and not out.strip() and "ran out of time" in err
