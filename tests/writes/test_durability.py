"""A batch is all or nothing, and nothing that was acknowledged is lost."""

import errno
import fcntl
import os
import resource
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import placegraph
from placegraph.index import log
from placegraph.indexer.changing import writer
from placegraph.indexer.changing.compaction import compact
from tests.writes.conftest import names_in

BUILT = {101: "Mill", 103: "Dock", 104: "Pier"}


def log_of(folder):
    [path] = folder.glob("log/*.log")
    return path


def killed_copies(action, folder, stride):
    command = [sys.executable, "-m", "tests.writes.killing", action, folder, str(stride)]
    subprocess.run(command, check=True, cwd=Path(__file__).parents[2], timeout=900)
    return sorted(
        (each for each in folder.parent.iterdir() if each.name.isdigit()), key=lambda each: int(each.name)
    )


@pytest.mark.parametrize("is_first", [True, False])
def test_a_write_that_is_killed_at_any_step_is_whole_or_absent(folder, graph, is_first):
    if not is_first:
        graph.put([{"id": 105, "name": "Quay"}])
        with open(log_of(folder), "ab") as file:
            file.write(b"PGL1 torn")
    before, found = names_in(graph), []
    for copy in killed_copies("write", folder, 1):
        found.append(names_in(copy))
        with placegraph.open(copy, writable=True) as again:
            again.put([{"id": 300, "name": "Later"}])
        assert names_in(copy) == found[-1] | {300: "Later"}
    after = before | {101: "Renamed", 200: "Added"}
    assert found == [before] * found.count(before) + [after] * found.count(after)
    assert found.count(before) >= 4 and found.count(after) >= 2


@pytest.mark.parametrize("stride", [23, pytest.param(1, marks=pytest.mark.slow)])
def test_a_compaction_that_is_killed_at_any_step_loses_nothing(folder, graph, stride):
    graph.put([{"id": 105, "name": "Quay"}])
    graph.close()
    expected, bases = BUILT | {105: "Quay", 101: "Renamed", 200: "Added"}, set()
    for copy in killed_copies("compact", folder, stride):
        with placegraph.open(copy, writable=True) as again:
            assert (names_in(again), again.info().version) == (expected, 3)
            bases.add(again.info().index_id.partition("+")[0])
            again.delete([103], into="stores")
        compact(copy)
        assert names_in(copy) == {key: name for key, name in expected.items() if key != 103}
        assert len(list(copy.glob("generations/*"))) == len(list(copy.glob("log/*"))) == 1
    assert len(bases) == 2


def test_a_log_that_is_cut_at_any_byte_of_its_last_record_has_the_earlier_ones(folder, graph):
    graph.put([{"id": 105, "name": "Quay"}])
    first, start = log_of(folder).stat().st_size, log.Position(0, graph._backend.index.base.version)
    graph.put([{"id": 106, "name": "Slip"}, {"id": 101, "name": "Renamed"}])
    whole = (path := log_of(folder)).read_bytes()
    for length in range(first, len(whole)):
        # After a power cut, a file may also have its whole length with zeros for what was not written.
        for content in (whole[:length], whole[: max(first, length // 512 * 512)].ljust(len(whole), b"\0")):
            path.write_bytes(content)
            assert [record.end.offset for record in log.read_records(path, start)] == [first]
    assert names_in(folder) == BUILT | {105: "Quay"}
    with placegraph.open(folder, writable=True) as again:
        assert again.put([{"id": 107, "name": "Wharf"}]).version == 3
    # This one had seen the record that was cut.
    assert names_in(graph) == names_in(folder) == BUILT | {105: "Quay", 107: "Wharf"}


def test_damage_to_any_byte_of_the_log_is_an_error(folder, graph):
    for key in (105, 106, 107):
        graph.put([{"id": key, "name": "Quay"}])
    whole, start = (path := log_of(folder)).read_bytes(), log.Position(0, graph._backend.index.base.version)
    ends = [record.end.offset for record in log.read_records(path, start)]
    flipped = (whole[:at] + bytes([whole[at] ^ 16]) + whole[at + 1 :] for at in range(len(whole)))
    for content in (*flipped, whole[: ends[0]] + whole[ends[1] :], bytes(ends[0]) + whole[ends[0] :]):
        path.write_bytes(content)
        with pytest.raises(placegraph.InvalidIndex, match="is damaged at byte"):
            log.read_records(path, start)
    with pytest.raises(placegraph.InvalidIndex, match="restore the index from a backup"):
        placegraph.open(folder, writable=True)
    assert path.read_bytes() == content


def test_a_file_that_cannot_grow_refuses_the_batch_and_loses_nothing(folder, graph):
    graph.put([{"id": 105, "name": "Quay"}])
    size, limits = log_of(folder).stat().st_size, resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size + 100, limits[1]))
    try:
        with pytest.raises(placegraph.InvalidInput, match="nothing was changed, so free some space"):
            graph.put([{"id": 106, "name": "Slip"}])
        with pytest.raises(placegraph.InvalidInput, match="cannot write the index"):
            compact(folder)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert log_of(folder).stat().st_size == size
    assert graph.put([{"id": 107, "name": "Wharf"}]).version == 3
    assert names_in(graph) == names_in(folder) == BUILT | {105: "Quay", 107: "Wharf"}


def test_a_record_that_cannot_be_synced_is_taken_back(folder, graph, monkeypatch):
    onlooker, seen = placegraph.open(folder), []

    def fail(handle):
        seen.append(names_in(onlooker))
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.raises(placegraph.InvalidInput, match="No space left"):
        patch.setattr(log, "_sync_data", fail)
        graph.put([{"id": 106, "name": "Slip"}])
    graph.put([{"id": 107, "name": "Wharf"}])
    assert 106 in seen[0] and names_in(onlooker) == names_in(graph) == BUILT | {107: "Wharf"}


@pytest.fixture
def steps(monkeypatch, folder):
    """What is done to the files of the index, in order."""
    done = []

    def watch(name, path_of):
        call = getattr(os, name)

        def noted(*arguments, **options):
            path = Path(path_of(*arguments))
            done.append((name.replace("data", ""), path))
            return call(*arguments, **options)

        monkeypatch.setattr(os, name, noted)

    for name in ("pwrite", "ftruncate", "fsync", "fdatasync"):
        watch(name, lambda handle, *_: os.readlink(f"/proc/self/fd/{handle}"))
    for name in ("rename", "replace"):
        watch(name, lambda _, target: target)
    watch("unlink", lambda path: path)
    return done


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_write_is_synced_before_it_is_acknowledged(folder, graph, steps):
    graph.put([{"id": 105, "name": "Quay"}])
    path = log_of(folder)
    assert steps[-4:] == [("fsync", path.parent), ("fsync", folder), ("pwrite", path), ("fsync", path)]
    with open(path, "ab") as file:
        file.write(b"torn")
    steps.clear()
    graph.put([{"id": 106, "name": "Slip"}])
    assert steps == [(step, path) for step in ("ftruncate", "fsync", "pwrite", "fsync")]
    steps.clear()
    # The writer of what it repeats may have been killed before its sync.
    assert graph.put([{"id": 106, "name": "Slip"}]).changed == 0 and steps == [("fsync", path)]


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_compaction_is_on_disk_before_the_pointer_names_it(folder, graph, steps):
    graph.put([{"id": 105, "name": "Quay"}])
    graph.close()
    old_log = log_of(folder)
    steps.clear()
    compact(folder)
    [home], new_log = folder.glob("generations/*"), log_of(folder)
    switch = steps.index(("replace", folder / "manifest.json"))
    before, after = steps[:switch], steps[switch:]
    assert (
        before.index(("pwrite", new_log))
        < before.index(("fsync", new_log))
        < before.index(("fsync", new_log.parent))
    )
    assert {("fsync", each) for each in (home, home.parent)} <= set(before)
    assert {path.name for step, path in before if step == "fsync"} >= {path.name for path in home.iterdir()}
    assert after.index(("fsync", folder)) < after.index(("unlink", old_log))


def test_writers_take_turns(folder):
    def count_up(worker):
        with placegraph.open(folder, writable=True) as graph:
            return [graph.put([{"id": 1_000 * worker + each, "name": "New"}]).version for each in range(8)]

    with ThreadPoolExecutor(3) as threads:
        versions = [version for own in threads.map(count_up, (1, 2, 3)) for version in own]
    assert sorted(versions) == list(range(2, 26)) and len(names_in(folder)) == 27


def test_a_writer_that_waits_too_long_names_the_other(folder, graph, monkeypatch):
    graph.put([{"id": 105, "name": "Quay"}])
    monkeypatch.setattr(writer, "WAIT_SECONDS", 0.05)
    with open(folder / "catalog.lock") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with pytest.raises(placegraph.Unavailable, match=f"was process {os.getpid()} on"):
            graph.put([{"id": 106, "name": "Slip"}])
        assert 105 in names_in(graph)


@pytest.mark.parametrize("is_compacted", [False, True])
def test_a_build_drops_writes_only_when_told_to(folder, graph, built_stores, is_compacted):
    version = graph.put([{"id": 105, "name": "Quay"}]).version
    if is_compacted:
        compact(folder)
    with pytest.raises(placegraph.InvalidInput, match=r"has taken writes.*--replace"):
        placegraph.build_index(built_stores, folder)
    assert 105 in names_in(folder)
    assert placegraph.build_index(built_stores, folder, keys=["id"], replace=True).version > version
    assert names_in(folder) == BUILT
    graph.put([{"id": 106, "name": "Slip"}])
    assert names_in(graph) == names_in(folder) == BUILT | {106: "Slip"}


def test_a_write_during_a_build_stops_it_from_publishing(folder, graph, built_stores):
    from placegraph.indexer.build import build
    from placegraph.indexer.options import BuildOptions

    with pytest.raises(placegraph.InvalidInput, match="has taken writes"):
        build([built_stores], folder, BuildOptions(), lambda *_: graph.put([{"id": 105, "name": "Quay"}]))
    assert 105 in names_in(folder)


def test_a_compaction_starts_by_itself_and_writes_wait_for_one_that_falls_behind(
    folder, graph, built_stores, monkeypatch
):
    monkeypatch.setattr(writer, "COMPACTED_FROM_THINGS", 4)
    sizes = []
    for key in range(200, 212):
        graph.put([{"id": key, "name": "New"}])
        sizes.append(writer.fullness(graph._backend.index))
        assert key in names_in(graph)
    assert max(sizes) <= writer.WAITING_FROM and sizes[-1] < max(sizes)
    assert len(names_in(folder)) == 15 and graph.info().version == 13
