"""A build in many small tasks gives the index of a build in one."""

import gzip
import json
import os
import random
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pytest

import placegraph
from placegraph import InvalidInput, InvalidRequest
from placegraph.cli.indexing import time_left
from placegraph.index.index import Index
from placegraph.indexer.build import build
from placegraph.indexer.numbering import nodes
from placegraph.indexer.options import BuildOptions
from placegraph.indexer.work import rows, work
from placegraph.indexer.work.bulk import as_strings
from placegraph.native.text_sort import sort_texts
from placegraph.vocabularies.roles import RDF_TYPE
from tests.oracle.graph import WORDS
from tests.tools import ROOT

EX = "http://example.org/"


def random_lines(rng, count=1_500):
    """With blank nodes, repeats, several classes to a vertex, dates, numbers and one very repeated word."""
    things = [f"<{EX}{rng.choice(WORDS)}_{n}>" for n in range(count // 9)] + [f"_:b{n}" for n in range(20)]
    facts = [
        lambda: f"<{EX}{rng.choice(['in', 'near', 'venue', 'sameAs'])}> {rng.choice(things)}",
        lambda: f"<{EX}in> {things[0]}",
        lambda: f"<{RDF_TYPE}> <{EX}{rng.choice(['Town', 'OldMill', 'Inn'])}>",
        lambda: f'<{EX}name> "{" ".join(rng.sample([*WORDS, "Mühle"], 2))}"@{rng.choice(["en", "de"])}',
        lambda: f'<{EX}cuisine> "{rng.choice(["thai", "thai;sushi", "yes"])}"',
        lambda: f'<{EX}population> "{rng.choice([0, -0.0, -3, 2.5, rng.randrange(999)])}"',
        lambda: f'<{EX}opened> "{rng.randrange(1800, 1900)}-05-01"',
        lambda: f'<{EX}geometry> "POINT({rng.uniform(-9, 9):.3f} {rng.uniform(-9, 9):.3f})"',
    ]
    lines = [f"{rng.choice(things)} {rng.choice(facts)()} .\n" for _ in range(count)]
    lines += [
        f'{each} <{EX}note> "{"ford " * rng.randrange(250, 270)}" .\n' for each in rng.sample(things, 5)
    ]
    return lines + rng.sample(lines, 50)


@pytest.fixture
def source(tmp_path):
    (path := tmp_path / "data.nt").write_text("".join(random_lines(random.Random(0))))
    return path


@pytest.mark.parametrize("seed", range(20))
def test_texts_are_sorted_as_python_sorts_them(seed):
    rng = random.Random(seed)
    pieces = ["", "\0", "a", "b", "é", "http://example.org/", "1234567"]
    texts = ["".join(rng.choices(pieces, k=rng.randrange(5))) for _ in range(rng.choice([0, 1, 9, 2_000]))]
    order, is_first = sort_texts(*as_strings(texts))
    assert order.tolist() == sorted(range(len(texts)), key=lambda row: texts[row].encode())
    assert [texts[row] for row in order[is_first]] == sorted(set(texts), key=str.encode)


@pytest.mark.parametrize("seed", range(6))
def test_any_budget_and_core_count_give_one_index(seed, tmp_path, tiny_tasks):
    lines = random_lines(rng := random.Random(seed))
    lines[700:700] = ["not a triple\n", f'<{EX}a> <{EX}opened> "1900-13-45" .\r\n']
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.nt").write_text("".join(lines[:1_200]).rstrip())
    (tmp_path / "in/b.nt.gz").write_bytes(gzip.compress("".join(lines[1_200:]).encode()))
    options = {"shards": rng.choice([1, 2, 7]), "links": rng.choice(["out", "both"]), "max_hops": seed % 3}
    whole = placegraph.build_index(tmp_path / "in", tmp_path / "whole.idx", **options)
    assert any(example.where.endswith("a.nt:701") for example in whole.skip_examples)
    tiny_tasks(rng.choice([20_000, 90_000]), rng.choice([1, 2, 5]), on_disk=seed > 1)
    assert placegraph.build_index(tmp_path / "in", tmp_path / "many.idx", **options) == whole


def test_held_results_go_to_disk_when_the_nodes_need_their_room(source, tmp_path, monkeypatch):
    files = {}

    def watch(stage, _):
        files.setdefault(stage, len(list(tmp_path.glob(".*/work/*"))))

    whole = build([source], tmp_path / "held.idx", BuildOptions(memory="2G"), watch)
    assert files.pop("Sorting") == 0
    monkeypatch.setattr(nodes, "_HELD_PER_NODE", (1_600 << 20) // whole.vertices)
    assert build([source], tmp_path / "spilled.idx", BuildOptions(memory="2G"), watch) == whole
    assert files["Sorting"] > 0


def test_so_does_every_vocabulary_and_kind_of_table(tmp_path, tiny_tasks):
    options = {"skip_bad_files": True, "languages": "en,de"}
    whole = placegraph.build_index(ROOT / "tests/faults", tmp_path / "whole.idx", **options)
    tiny_tasks(15_000)
    assert placegraph.build_index(ROOT / "tests/faults", tmp_path / "many.idx", **options) == whole


@pytest.mark.parametrize("name", ["wikidata", "pleiades", "osm"])
@pytest.mark.slow
def test_and_real_data(name, test_data, tmp_path, monkeypatch):
    whole = placegraph.build_index(test_data / "data" / name, tmp_path / "whole.idx")
    monkeypatch.setattr(work, "LARGEST_TASK_BYTES", 30 * whole.triples)
    assert placegraph.build_index(test_data / "data" / name, tmp_path / "many.idx", memory="512M") == whole


@pytest.mark.parametrize(
    "odd", ['<urn:a> <urn:b> "' + "line\n" * 2_000 + '" .\n', "@prefix : <urn:> . :a :b :c .\n"]
)
def test_a_file_that_cannot_be_cut_at_its_lines_is_read_whole(odd, source, tmp_path, tiny_tasks):
    source.write_text(source.read_text() + odd + '<urn:last> <urn:says> "bye" .')
    whole = placegraph.build_index(source, tmp_path / "whole.idx")
    tiny_tasks(30_000)
    assert placegraph.build_index(source, tmp_path / "many.idx").index_id == whole.index_id


def test_a_bad_file_is_left_out_even_after_parts_of_it_were_spilled(source, tmp_path, tiny_tasks):
    good = placegraph.build_index(source, tmp_path / "good.idx")
    other = "".join(random_lines(random.Random(1))).encode()
    (tmp_path / "cut.nt.gz").write_bytes(gzip.compress(other)[:-20])
    with tarfile.open(archive := tmp_path / "both.tar", "w") as both:
        both.add(source, "data.nt")
        both.add(tmp_path / "cut.nt.gz", "cut.nt.gz")
    (cut := tmp_path / "cut.tar").write_bytes(archive.read_bytes()[:-15_000])
    tiny_tasks(20_000)
    assert (
        placegraph.build_index([cut, archive], tmp_path / "idx", skip_bad_files=True).index_id
        == good.index_id
    )


@pytest.mark.slow
def test_wide_offsets_give_the_same_answers(source, tmp_path, monkeypatch):
    placegraph.build_index(source, tmp_path / "narrow.idx", shards=2, max_hops=1)
    monkeypatch.setattr(rows, "MOST_NARROW", 10)
    placegraph.build_index(source, tmp_path / "wide.idx", shards=2, max_hops=1)
    arrays = Index(tmp_path / "wide.idx").generation.arrays
    tables = ("catalog.outgoing", "graph.postings", "ask.links", "catalog.literals.by_word")
    assert {arrays[f"{table}.offsets"].dtype for table in tables} == {np.dtype(np.int64)}

    def answers(folder):
        graph, near = placegraph.open(folder), {"near": (1, 1)}
        asked = (
            graph.ask("towns ford inn", **near),
            graph.search("ford town", **near, during="1850/1890"),
            graph.connect("ford town"),
            graph.connect("ford inn", method="linear"),
            graph.interpret("town near ford"),
        )
        assert all(answer.results for answer in asked)
        return [answer.to_dict() for answer in asked], graph.suggest("fo")

    assert answers(tmp_path / "wide.idx") == answers(tmp_path / "narrow.idx")


def test_shards_that_reach_most_of_the_graph_share_it(source, tmp_path):
    one, four = (
        placegraph.build_index(source, tmp_path / f"{n}.idx", shards=n, links="both") for n in (1, 4)
    )
    assert four.copy_factor == 1 and four.size_bytes < 1.1 * one.size_bytes
    answers = [
        placegraph.open(tmp_path / f"{n}.idx").search("ford inn", near=(0, 0)).to_dict() for n in (1, 4)
    ]
    assert answers[0] == answers[1] and answers[0]["results"]


def test_standard_input_spills_to_the_work_folder_which_the_next_build_clears(source, tmp_path):
    folder, out = tmp_path / "work", tmp_path / "idx"
    command = [
        sys.executable,
        "-m",
        "placegraph",
        "index",
        "-",
        "--out",
        out,
        "--work-dir",
        folder,
        "--memory=512M",
    ]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as killed:
        while not list(folder.glob(".*/work")):
            assert killed.poll() is None
        killed.kill()
    printed = subprocess.check_output([*command, "--format=json"], input=gzip.compress(source.read_bytes()))
    assert json.loads(printed)["index_id"] == placegraph.build_index(source, out).index_id
    assert not os.listdir(folder) and sorted(os.listdir(tmp_path)) == ["data.nt", "idx", "work"]


def test_each_stage_lets_go_of_its_files_and_progress_only_grows(source, tmp_path, tiny_tasks):
    tiny_tasks(50_000)
    seen = []

    def watch(stage, done):
        seen.append((stage, done, len(list(tmp_path.glob(".*/work/*")))))

    build([source], tmp_path / "idx", BuildOptions(shards=2), watch)
    assert list(dict.fromkeys(stage for stage, _, _ in seen)) == [*work.STAGES, "Done"]
    assert np.diff([done for _, done, _ in seen]).min() > -1e-9
    files = {stage: count for stage, _, count in reversed(seen)}
    assert files["Numbering"] > 20 and files["Surveying"] == 0
    assert (time_left(30, 0.25), time_left(1, 0)) == ("about 0:01:30 left", "")


def test_a_budget_or_a_disk_that_will_not_do_is_named_early(source, tmp_path, monkeypatch):
    for memory, message in (("lots", "such as 4G"), ("100M", "512M or more"), (4, "512M or more")):
        with pytest.raises(InvalidRequest, match=message):
            placegraph.build_index(source, tmp_path / "idx", memory=memory)
    assert BuildOptions(memory="1.5 GiB").memory_bytes == 3 << 29
    with monkeypatch.context() as patch, pytest.raises(InvalidInput, match=r"nodes need more .* --memory \d"):
        patch.setattr(nodes, "_HELD_PER_NODE", 10**7)
        placegraph.build_index(source, tmp_path / "idx", memory="1G")
    monkeypatch.setattr(shutil, "disk_usage", lambda _, real=shutil.disk_usage: real("/")._replace(free=9))
    with pytest.raises(InvalidInput, match="another --work-dir"):
        placegraph.build_index(source, tmp_path / "idx", memory="512M")
    with pytest.raises(InvalidInput, match="another --out"):
        placegraph.build_index(source, tmp_path / "idx", memory="9G")
    assert [path.name for path in Path(tmp_path).iterdir()] == ["data.nt"]


def test_a_local_build_starts_no_ray(source, tmp_path):
    code = "import sys, placegraph; placegraph.build_index(*sys.argv[1:]); print('ray' in sys.modules)"
    assert (
        subprocess.check_output([sys.executable, "-c", code, source, tmp_path / "idx"], text=True)
        == "False\n"
    )
