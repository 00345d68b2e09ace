"""A build replaces an index whole or not at all, and a damaged index is never searched."""

import json
import os
import resource
import signal
import subprocess
import sys
import time

import pytest

import placegraph
from placegraph import InvalidIndex, InvalidInput
from placegraph.index import storage, verified
from tests.samples import DANUBE


@pytest.fixture
def out(index_of, tmp_path):
    index_of(DANUBE)
    return tmp_path / "test.idx"


def assert_intact(out):
    assert placegraph.open(out).info().places == 5
    assert sorted(path.name for path in out.parent.iterdir()) == ["data.ttl", "test.idx"]


def start_build(out, **options):
    command = [sys.executable, "-m", "placegraph", "index", "-", "--out", out]
    # Under a limit on the size of files, Python would leave bytecode that is cut short.
    command.insert(1, "-B")
    return subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def wait_for_staging(out):
    while not list(out.parent.glob(".*/index")):
        time.sleep(0.02)


def test_a_failed_build_leaves_the_old_index(out, index_of):
    with pytest.raises(InvalidInput):
        index_of(DANUBE + ":broken")
    assert_intact(out)


def test_a_write_that_fails_leaves_the_old_index(out):
    """A limit on file size fails a write as a full disk does."""
    build = start_build(out, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2_000, 2_000)))
    error = build.communicate(DANUBE + ":more :facts :here .")[1]
    assert (build.returncode, "cannot write the index" in error) == (2, True)
    assert_intact(out)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_build_leaves_no_debris(out, number):
    build = start_build(out, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    wait_for_staging(out)
    build.send_signal(number)
    assert build.wait() == 1
    assert "Traceback" not in build.communicate()[1]
    assert_intact(out)


def test_the_next_build_clears_up_after_a_killed_one(out, index_of):
    build = start_build(out)
    wait_for_staging(out)
    build.kill()
    build.communicate()
    assert placegraph.open(out).info().places == 5
    index_of(DANUBE)
    assert_intact(out)


def test_a_folder_that_is_no_index_is_never_overwritten(out, tmp_path):
    (precious := tmp_path / "thesis").mkdir()
    (precious / "manifest.json").write_text("{}")
    with pytest.raises(InvalidInput, match="not an index"):
        placegraph.build_index(tmp_path / "data.ttl", precious)
    assert (precious / "manifest.json").read_text() == "{}"


def test_an_open_index_outlives_its_replacement(out, index_of):
    old = placegraph.open(out)
    index_of("<urn:a> <urn:b> <urn:c> .")
    assert old.search("danube", near="Melk").results[0].label == "Melk"


@pytest.mark.parametrize("name", ["manifest.json", "*/*/manifest.json", "*/*/catalog.iris.data.bin"])
@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: data.replace(b"e", b"a"), None])
def test_damage_is_named_with_its_remedy(out, name, damage):
    [file] = out.glob(name)
    if damage:
        file.write_bytes(damage(file.read_bytes()))
    else:
        file.unlink()
    with pytest.raises(InvalidIndex, match="placegraph index"):
        placegraph.open(out)


def test_a_newer_format_is_refused_with_the_remedy(out):
    manifest = json.loads((out / "manifest.json").read_text())
    (out / "manifest.json").write_text(json.dumps(manifest | {"format_version": 99}))
    with pytest.raises(InvalidIndex, match=r"format version 99.*upgrade placegraph"):
        placegraph.open(out)


@pytest.fixture
def checked_files(out, tmp_path_factory, monkeypatch):
    """Treats the index as a large one on a new machine, and lists the arrays that are checked."""
    machine, checked = tmp_path_factory.mktemp("machine"), []
    monkeypatch.setattr(verified, "cache_root", lambda: machine)
    monkeypatch.setattr(storage, "ALWAYS_VERIFY_BYTES", 0)
    monkeypatch.setattr(
        storage, "checksum", lambda array, real=storage.checksum: checked.append(1) or real(array)
    )
    return checked


def test_a_large_index_is_verified_once_and_again_when_a_file_changes(out, checked_files):
    placegraph.open(out)
    assert len(checked_files) == len(set(out.rglob("*.bin")) - set(out.rglob("source.*")))
    checked_files.clear()
    placegraph.open(out)
    assert not checked_files

    before = (array := next(out.rglob("catalog.outgoing.neighbours.bin"))).stat()
    with array.open("r+b") as file:
        file.write(b"\xff\xff\xff\x7f")
    os.utime(array, ns=(before.st_atime_ns, before.st_mtime_ns))
    for _ in range(2):
        with pytest.raises(InvalidIndex, match=r"neighbours\.bin does not match its checksum"):
            placegraph.open(out)
