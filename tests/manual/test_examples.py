"""The demo, examples/, and the examples in the manual, all run for real."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import placegraph
from tests.tools import ROOT, program

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_BLOCK = re.compile(r"^```(console|python|toml|csv)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.slow
def test_the_demo(tmp_path):
    shown = subprocess.check_output(
        [sys.executable, "-m", "placegraph", "demo", "--no-serve"], cwd=tmp_path, text=True
    )
    for part in (
        "served at grpc://127.0.0.1",
        "GeoNames",
        "Germany —borders→ Austria",
        "Read as: the number of airports in Texas",
        "Lima —in country→ Peru",
        "—speaks→ Portuguese",
        "—serves→",
        "Italian Lira",
        "SELECT",
        "$ placegraph ask demo.idx airports",
        "placegraph serve demo.idx",
    ):
        assert part in shown


def test_the_node_client(server, tmp_path):
    for folder in ("protos", "examples/node"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("node_modules"))
    client = tmp_path / "examples/node"
    subprocess.run(
        [program("npm"), "ci", "--ignore-scripts", "--no-audit", "--no-fund"], cwd=client, check=True
    )
    command = [program("node"), client / "search.js", "abbey", "Linz", server.grpc.removeprefix("grpc://")]
    assert subprocess.check_output(command, text=True).splitlines() == [
        "1. Melk (77.5 km): Melk → Melk Abbey",
        "Searched within 78 km.",
    ]


def test_the_curl_client(server):
    program("curl")
    lines = subprocess.check_output([ROOT / "examples/search.sh", "museum danube", "48,16", server.http])
    *places, last = map(json.loads, lines.splitlines())
    expected = placegraph.open(server.grpc).search("museum danube", near=(48, 16), k=3).to_dict()
    assert {"results": [each["place"] for each in places], **last} == expected


def as_pattern(shown):
    """Spacing is free, and `...` stands for anything."""
    return ".*".join(re.escape(" ".join(part.split())) for part in shown.split("..."))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if _BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_the_examples_of_a_page(page, server, tmp_path, request):
    """`console` blocks must print what they show, and `python` ones run. Others become files."""
    text = (
        page.read_text()
        .replace("grpc://127.0.0.1:50051", server.grpc)
        .replace("http://127.0.0.1:8080", server.http)
    )
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    placegraph.build_index(ROOT / "examples/danube.ttl", tmp_path / "danube.idx")
    if "index mondial-europe" in text:
        (tmp_path / "mondial-europe").symlink_to(request.getfixturevalue("test_data") / "data/mondial-europe")
    if "$ curl" in text:
        program("curl")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    options = {"cwd": tmp_path, "env": environment, "text": True, "stderr": subprocess.STDOUT}
    for language, block in _BLOCK.findall(text):
        if language == "toml":
            (tmp_path / "options.toml").write_text(block)
        elif language == "csv":
            (tmp_path / "huts.csv").write_text(block)
        elif language == "python":
            subprocess.check_output([sys.executable, "-c", block], **options)
        else:
            for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
                command, _, shown = step.partition("\n")
                printed = re.sub(
                    "Compiling for this.*", "", subprocess.check_output(command, shell=True, **options)
                )
                assert not shown or re.fullmatch(as_pattern(shown), " ".join(printed.split())), printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
