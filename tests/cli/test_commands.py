import csv
import dataclasses
import io
import json
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import placegraph
from placegraph.cli.main import app
from placegraph.model import requests
from placegraph.v1 import service_pb2 as pb
from tests.samples import DANUBE, PREFIXES

SEARCH = ("search", "danube.idx", "donau", "--near", "48.3,14.3")


def test_the_table_says_why_each_place_matched(run):
    status, out, err = run(*SEARCH, "--language", "de", "--explain")
    assert status == 0 and "Linz —locatedAt→ Donau" in out
    assert "Searched within" in err and "places resolved" in err


def test_json_is_the_python_answer_with_its_zero_values(run):
    document = json.loads(run(*SEARCH, "--format", "json").out)
    assert document == placegraph.open("danube.idx").search("donau", near=(48.3, 14.3)).to_dict()
    assert document["summary"]["unknown_keywords"] == []
    info = json.loads(run("info", "danube.idx", "--verify", "--format", "json").out)
    assert info.items() >= {"format_version": 5, "places": 5, "dated": 3, "shards": 1, "skipped": {}}.items()


def test_geojson_csv_and_frames_hold_the_same_places(run):
    features = json.loads(run(*SEARCH, "--format", "geojson").out)["features"]
    rows = list(csv.DictReader(io.StringIO(run(*SEARCH, "--format", "csv").out)))
    frame = placegraph.open("danube.idx").search("donau", near=(48.3, 14.3)).to_frame()
    assert features[0]["geometry"]["coordinates"] == [14.29, 48.31]
    assert [each["id"] for each in features] == [row["iri"] for row in rows] == list(frame.iri)


def test_negative_numbers_work_as_typed(run):
    command = ("search", "danube.idx", "iziko", "--near", "-33.9,18.4", "--at", "-0044", "--format", "json")
    [place] = json.loads(run(*command).out)["results"]
    assert (place["label"], place["matches"][0]["date"]) == ("Cape Town", "-0044")


def test_an_unknown_keyword_is_an_empty_answer_that_names_it(run):
    assert run("search", "danube.idx", "danueb", "--near", "0,0") == (
        0,
        "",
        "“danueb” occurs nowhere in the index. Did you mean “danube”?\n",
    )


def test_connect_draws_trees_and_interpret_prints_sparql(run):
    assert "└── —hasMuseum→ Lentos  [lentos]" in run("connect", "danube.idx", "donau", "lentos").out
    assert "SELECT" in run("interpret", "danube.idx", "city", "donau").out


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("search danube.idx donau --near 95,0", "latitude 95"),
        ("search danube.idx donau --near 0,0 -k 0", "k must be"),
        ("search danube.idx donau --near 0,0 -k ten", "valid integer"),
        ("search danube.idx donau --near 0,0 --within 0", "within_km"),
        ("search danube.idx donau", "--near"),
        ("search danube.idx --near 0,0", "Missing argument"),
        ("search danube.idx ?! --near 0,0", "no keywords"),
        ("search danube.idx donau --near Atlantis", "no place named"),
        ("search danube.idx donau --near 0,0 --type Planet", "Planet"),
        ("search danube.idx donau --near 0,0 --at 1900-02-29", "not a date that exists"),
        ("search danube.idx donau --near 0,0 --during 2000/1990", "reversed"),
        ("search danube.idx donau --near 0,0 --at 2000 --during 1990/2000", "both"),
        ("search danube.idx donau --near 0,0 --diversify much", "iadu"),
        ("search missing.idx donau --near 0,0", "missing.idx"),
        ("search danube.ttl donau --near 0,0", "placegraph index"),
        ("search http://127.0.0.1:1 donau --near 0,0", "grpc://HOST:PORT"),
        ("index missing.ttl --out new.idx", "missing.ttl"),
        ("index danube.ttl --out .", "not an index"),
        ("index danube.ttl --out new.idx --shards 0", "shards"),
        ("index danube.ttl --out new.idx --config danube.ttl", "TOML"),
        ("serve danube.idx --host 192.0.2.1", "--insecure"),
        ("serve danube.idx --tls-cert danube.ttl", "--tls-key"),
        ("serve danube.idx --redis somewhere", "redis://"),
        ("serve missing.idx --port 0 --http-port 0", "missing.idx"),
    ],
)
def test_a_mistake_gets_one_line_and_status_2(run, command, cause):
    status, out, err = run(*command.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_a_damaged_index_gets_one_line_and_status_2(run):
    max(Path("danube.idx").rglob("graph*"), key=lambda path: path.stat().st_size).write_bytes(b"")
    status, _, err = run(*SEARCH)
    assert (status, err.count("\n")) == (2, 1) and "damaged" in err


def test_text_from_the_data_stays_text(run):
    label = r"=cmd() [bold]x[/bold] \u001B[31m\u009B"
    Path("odd.ttl").write_text(f'{PREFIXES} :a rdfs:label "{label}" ; wgs:lat 1 ; wgs:long 1 ; :in :b .')
    assert run("index", "odd.ttl", "--out", "odd.idx").status == 0
    search = ("search", "odd.idx", "cmd", "--near", "0,0")
    outputs = [run(*search, "--format", kind).out for kind in ("table", "json", "geojson", "csv")]
    for out in (*outputs, run("connect", "odd.idx", "cmd").out, run("interpret", "odd.idx", "cmd").out):
        assert "[bold]x[/bold]" in out and not {"\x1b", "\x9b"} & set(out)
    assert next(csv.DictReader(io.StringIO(outputs[-1])))["label"].startswith("'=cmd()")


def test_a_config_file_names_predicates_and_flags_win(run):
    Path("own.ttl").write_text(f'{PREFIXES} :a :north 1 ; :east 2 ; :called "Here" .')
    Path("own.toml").write_text('latitude = "north"\nlongitude = ["east"]\nlabel = ["called"]\nmax-hops = 2')
    built = run(
        "index", "own.ttl", "--out", "own.idx", "--config", "own.toml", "--max-hops", "0", "--format", "json"
    )
    assert json.loads(built.out).items() >= {"places": 1, "max_hops": 0}.items()
    assert placegraph.open("own.idx").entity("http://example.org/a").label == "Here"


def test_standard_input(tmp_path):
    command = [
        sys.executable,
        "-m",
        "placegraph",
        "index",
        "-",
        "--out",
        tmp_path / "piped.idx",
        "--format",
        "json",
    ]
    assert json.loads(subprocess.check_output(command, input=DANUBE.encode()))["places"] == 5


@pytest.mark.parametrize(
    ("command", "request_class", "message"),
    [
        ("search", requests.SearchRequest, pb.SearchPlacesRequest),
        ("connect", requests.ConnectRequest, pb.ConnectRequest),
        ("interpret", requests.InterpretRequest, pb.InterpretRequest),
    ],
)
def test_every_parameter_has_a_flag_and_a_proto_field(command, request_class, message):
    parameters = {field.name for field in dataclasses.fields(request_class)}
    flags = {each.name for each in typer.main.get_command(app).commands[command].params}
    assert parameters <= set(message.DESCRIPTOR.fields_by_name)
    # Interpretations need no shard.
    assert parameters - flags <= ({"query", "allow_partial"} if command == "interpret" else {"query"})


def test_export(run, tmp_path):
    status, out, err = run("export", "danube.idx")
    assert (status, err) == (0, "")
    assert len(out.splitlines()) == placegraph.open("danube.idx").info().triples
    assert run("export", "danube.idx", "--out", "all.nt") == (0, "", "")
    assert (tmp_path / "all.nt").read_text() == out
    run("index", "all.nt", "--out", "lean.idx", "--lean")
    status, out, err = run("export", "lean.idx")
    assert (status, out) == (2, "") and "again without --lean" in err
