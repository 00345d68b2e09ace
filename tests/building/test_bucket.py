"""Publishing to object storage is all or nothing."""

import subprocess
import sys

import pytest
from obstore.store import S3Store

import placegraph
from placegraph.index.bucket import Bucket
from placegraph.index.copies import Copies
from placegraph.indexer.opening import open_index
from tests.object_storage import cut_off, objects_at, refusal, s3_server
from tests.released import unpacked
from tests.samples import DANUBE


@pytest.fixture
def s3():
    with s3_server() as server:
        yield server


@pytest.fixture
def address(s3):
    return s3.new_address()


@pytest.fixture
def build(address, tmp_path):
    def build(number):
        (source := tmp_path / f"{number}.ttl").write_text(f"{DANUBE} :a :b {number} .")
        return placegraph.build_index(source, address, work_dir=str(tmp_path / "work")).index_id

    yield build
    assert not list(tmp_path.glob("work/*"))


@pytest.fixture
def fetch(address, tmp_path):
    return lambda: Copies(tmp_path / "copies", None, open_index).fetch(Bucket(address).current())


def generations(address):
    return sorted({path.split("/")[1].partition("-")[0] for path in objects_at(address) if "/" in path})


def test_each_build_is_the_next_generation_and_one_earlier_stays(address, build, fetch, tmp_path):
    names = set()
    for number, expected in enumerate((["1"], ["1", "2"], ["2", "3"]), 1):
        index_id, index = build(number), fetch()
        assert (index.id, index.generation.version.number) == (index_id, number)
        assert generations(address) == expected
        names.add(index.generation.name)
    assert len(names) == 1
    # The objects, as files, are an index folder.
    for path in objects_at(address):
        (file := tmp_path / "synced" / path).parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(bytes(S3Store.from_url(address).get(path).bytes()))
    assert placegraph.open(tmp_path / "synced").search("donau", near="Melk").results


@pytest.mark.slow
@pytest.mark.parametrize("failing", ["positions.bin", "/manifest.json", "idx/manifest.json"])
def test_an_upload_that_fails_leaves_the_old_index(s3, address, build, fetch, failing):
    old, before = build(1), objects_at(address)
    s3.meddle = lambda request: request.method == "PUT" and request.path.endswith(failing) and refusal()
    with pytest.raises(placegraph.Unavailable, match="403") as failure:
        build(2)
    assert "dummy-secret" not in str(failure.value) and fetch().id == old
    assert objects_at(address) == before or failing == "idx/manifest.json"
    s3.meddle = lambda request: None
    assert build(3) == fetch().id and build(4) == fetch().id
    assert len({path.split("/")[1] for path in objects_at(address) if "/" in path}) == 2


@pytest.mark.slow
@pytest.mark.parametrize("is_first", [True, False])
def test_a_build_that_is_overtaken_publishes_after_the_other(s3, address, build, fetch, is_first):
    def overtake(request):
        if request.method == "PUT" and request.path.endswith("idx/manifest.json"):
            s3.meddle = lambda request: None
            build(2)

    if not is_first:
        build(0)
    s3.meddle = overtake
    assert build(1) == fetch().id
    assert generations(address) == ["2", "3"]


def test_what_is_no_index_is_never_overwritten(address, build, fetch):
    with pytest.raises(placegraph.InvalidIndex, match="no index at s3://"):
        fetch()
    for path in ("manifest.json", "notes/holiday.txt"):
        (store := S3Store.from_url(address)).put(path, b"{}")
        with pytest.raises(placegraph.InvalidInput, match=f"holds {path}"):
            build(1)
        assert objects_at(address) == [path]
        store.delete(path)


@pytest.mark.slow
def test_a_flat_index_that_was_uploaded_by_hand_is_read_and_replaced(address, build, fetch, tmp_path):
    for file in (folder := unpacked(4, tmp_path)).iterdir():
        S3Store.from_url(address).put(file.name, file)
    assert fetch().id == open_index(folder).id
    assert build(1) == fetch().id and build(2) == fetch().id
    assert [path for path in objects_at(address) if "/" not in path] == ["manifest.json"]


@pytest.mark.slow
def test_objects_that_are_cut_off_short_or_missing(s3, address, build, fetch):
    index_id, store = build(1), S3Store.from_url(address)
    [path] = [path for path in objects_at(address) if path.endswith("catalog.positions.bin")]
    content = bytes(store.get(path).bytes())
    s3.meddle = lambda request: request.method == "GET" and request.path.endswith(path) and cut_off()
    with pytest.raises(placegraph.Unavailable):
        fetch()
    s3.meddle = lambda request: None
    for spoil in (
        lambda: store.put(path, content[:-1]),
        lambda: store.put(path, b""),
        lambda: store.delete(path),
    ):
        spoil()
        with pytest.raises(placegraph.InvalidIndex, match=r"damaged.*catalog\.positions\.bin"):
            fetch()
    store.put(path, content)
    assert fetch().id == index_id


@pytest.mark.slow
def test_the_command(address, fetch, tmp_path):
    def run(*arguments):
        command = [sys.executable, "-m", "placegraph", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    (tmp_path / "data.ttl").write_text(DANUBE)
    assert run("index", "data.ttl", "--out", address).returncode == 0 and fetch().info().places
    for ended in (run("index", "data.ttl", "--out", "gs://a/b"), run("serve", "towns=s3://")):
        assert ended.returncode == 2 and "s3://BUCKET/PATH" in ended.stderr
    assert {path.name for path in tmp_path.iterdir()} == {"data.ttl", "copies"}
