"""A folder's generations: what they are called, how long they stay, and what may be built over."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import placegraph
from placegraph import InvalidIndex, InvalidInput
from placegraph.index import storage
from placegraph.index.manifest import Version, sealed, unsealed
from placegraph.index.storage import open_generation, paths_of_base
from placegraph.indexer.upgrade import upgrade
from tests.building import tiny
from tests.samples import DANUBE
from tests.tools import ROOT

either_layout = pytest.mark.parametrize("publish_first", [tiny.publish, tiny.publish_flat])


@pytest.fixture
def out(tmp_path):
    return tmp_path / "data/graph.idx"


def names_of(out):
    with tiny.opened(out) as generation:
        return generation.name, generation.base_hash, generation.version


def test_the_three_names(out, tmp_path):
    tiny.publish(out, 1)
    name, base_hash, version = names_of(out)
    assert version == Version(1, base_hash)

    tiny.publish(elsewhere := tmp_path / "other.idx", 1)
    assert names_of(elsewhere)[0] != name and names_of(elsewhere)[1] == base_hash
    tiny.publish(out, 2)
    assert names_of(out)[0] == name and names_of(out)[1] != base_hash
    tiny.publish(out, 1)
    assert names_of(out) == (name, base_hash, Version(3, base_hash))
    assert names_of(shutil.copytree(out, tmp_path / "copy.idx")) == names_of(out)


@either_layout
def test_a_replaced_generation_can_be_opened_again_until_its_last_reader_leaves(out, publish_first):
    publish_first(out, 1)
    first = open_generation(out, verify=False)
    for mark in (2, 3):
        tiny.publish(out, mark)
    assert (tiny.mark_of(out), first.cold_array("source.triples")[0]) == (3, 1)
    [path] = paths_of_base(out, first.base_hash)
    second = open_generation(path, verify=True)
    assert (second.name, second.version) == (first.name, first.version)
    first.close()
    assert tiny.mark_of(path) == 1
    del second
    assert paths_of_base(out, first.base_hash) == []
    tiny.assert_tidy(out)
    assert first.arrays["graph.owned"][0] == 1


@either_layout
def test_what_a_killed_reader_held_goes_at_the_next_publish(out, publish_first):
    publish_first(out, 1)
    base_hash = names_of(out)[1]
    code = (
        "import pathlib, sys; from placegraph.index.storage import open_generation\n"
        "held = open_generation(pathlib.Path(sys.argv[1]), verify=False); print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, out], **pipes) as reader:
        assert reader.stdout.readline()
        tiny.publish(out, 2)
        assert list(map(tiny.mark_of, paths_of_base(out, base_hash))) == [1]
        reader.kill()
    tiny.publish(out, 3)
    tiny.assert_tidy(out)


@either_layout
def test_a_publish_between_reading_the_pointer_and_taking_hold_is_followed(out, publish_first, monkeypatch):
    def overtaken(path, real=storage.Hold):
        monkeypatch.undo()
        tiny.publish(out, 2)
        return real(path)

    publish_first(out, 1)
    monkeypatch.setattr(storage, "Hold", overtaken)
    assert tiny.mark_of(out) == 2


def test_builds_at_once_leave_one_whole_index_and_readers_always_find_one(out):
    def build(mark):
        for _ in range(10):
            tiny.publish(out, mark)
            with tiny.opened(out) as generation:
                assert generation.cold_array("source.triples")[0] == generation.arrays["graph.owned"][0]
                names.add(generation.name)

    names = set()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(build, range(4)))
    assert len(names) == 1 and names_of(out)[2].number == 40
    tiny.assert_tidy(out)


def test_an_upgrade_never_undoes_a_build_that_overtook_it(out):
    tiny.publish_flat(out, 1)
    with pytest.raises(InvalidInput, match="another index was built"):
        upgrade(out, lambda stage, done: tiny.publish(out, 2))
    assert tiny.mark_of(out) == 2
    tiny.assert_tidy(out)


def test_a_folder_that_cannot_be_written_opens(out):
    tiny.publish(out, 1)
    for path in (out, *out.rglob("*")):
        path.chmod(0o555 if path.is_dir() else 0o444)
    # Root may write anywhere, unless it gives that up.
    as_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    code = (
        "import os, pathlib, sys; from tests.building import tiny\n"
        "print(os.access(sys.argv[1], os.W_OK), tiny.mark_of(pathlib.Path(sys.argv[1])))"
    )
    shown = subprocess.check_output([*as_user, sys.executable, "-c", code, out], cwd=ROOT, text=True)
    assert shown == "False 1\n"


def test_a_copy_of_only_the_files_opens_and_takes_a_build(out, tmp_path):
    """Object storage has no links and no empty folders."""
    tiny.publish(out, 1)
    copy = tmp_path / "bucket/graph.idx"
    for file in filter(os.path.isfile, out.rglob("*")):
        assert not file.is_symlink()
        (target := copy / file.relative_to(out)).parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(file.read_bytes())
    assert names_of(copy) == names_of(out)
    tiny.publish(copy, 2)
    tiny.assert_tidy(copy)


def test_a_generation_that_is_copied_in_can_be_checked_before_its_pointer_follows(out, tmp_path):
    tiny.publish(out, 1)
    tiny.publish(newer := shutil.copytree(out, tmp_path / "newer.idx"), 2)
    [generation] = newer.glob("generations/*")
    assert tiny.mark_of(shutil.copytree(generation, out / "generations" / generation.name)) == 2
    with tiny.opened(out):
        shutil.copy(newer / "manifest.json", out)
    assert tiny.mark_of(out) == 2
    tiny.assert_tidy(out)


def test_closing_a_graph_lets_its_replaced_generation_go(out, tmp_path):
    (source := tmp_path / "danube.ttl").write_text(DANUBE)
    placegraph.build_index(source, out)
    with placegraph.open(out) as graph:
        tiny.publish(out, 2)
        assert len(tiny.generations_in(out)) == 2
        assert graph.search("danube", near="Melk").results
    tiny.assert_tidy(out)


@pytest.mark.parametrize("damaged", ["manifest.json", "generations/*/manifest.json", "generations/*/graph*"])
@pytest.mark.parametrize("damage", [os.unlink, lambda path: path.write_text("garbled")])
def test_a_damaged_index_is_built_over_and_keeps_its_name(out, damaged, damage):
    tiny.publish(out, 1)
    name, base_hash, _ = names_of(out)
    damage(next(out.glob(damaged)))
    with pytest.raises(InvalidIndex, match="placegraph index"):
        tiny.mark_of(out)
    tiny.publish(out, 1)
    assert names_of(out) == (name, base_hash, Version(2, base_hash))
    tiny.assert_tidy(out)


def test_a_manifest_with_other_fields_is_refused_and_built_over(out):
    tiny.publish_flat(out, 1)
    manifest = out / "manifest.json"
    manifest.write_bytes(sealed(unsealed(manifest.read_bytes(), out) | {"unknown": []}))
    with pytest.raises(InvalidIndex, match=r"fields of its format.*placegraph index"):
        tiny.mark_of(out)
    tiny.publish(out, 2)
    tiny.assert_tidy(out)


def test_a_flat_index_with_no_manifest_is_built_over(out):
    tiny.publish_flat(out, 1)
    (out / "manifest.json").unlink()
    tiny.publish(out, 2)
    tiny.assert_tidy(out)


@pytest.mark.parametrize("folder", [".", "log", "generations", "generations/*"])
def test_a_foreign_file_is_never_removed(out, folder):
    tiny.publish(out, 1)
    (out / "log").mkdir()
    notes = (out if folder == "." else next(out.glob(folder))) / "notes.txt"
    notes.write_text("mine")
    with pytest.raises(InvalidInput, match=f"holds {notes.relative_to(out)}, which is no part"):
        tiny.publish(out, 2)
    assert (notes.read_text(), tiny.mark_of(out)) == ("mine", 1)


def test_a_generation_is_never_built_into(out):
    tiny.publish(out, 1)
    with pytest.raises(InvalidInput, match="never changes"):
        tiny.publish(next(out.glob("generations/*")), 2)


def test_an_index_among_its_sources_is_not_read_as_one(tmp_path):
    (tmp_path / "danube.ttl").write_text(DANUBE)
    first = placegraph.build_index(tmp_path, out := tmp_path / "graph.idx")
    # A build that is killed can leave a generation with no manifest.
    left = shutil.copytree(next(out.glob("generations/*")), out / "generations/2-0123456789ab")
    (left / "manifest.json").unlink()
    assert placegraph.build_index(tmp_path, out).index_id == first.index_id
