"""An index that has been swapped out leaves no memory and no open file behind."""

import gc
import shutil
import weakref
from pathlib import Path

import pytest

import placegraph
from placegraph.client.local import LocalBackend
from placegraph.cluster.retired import Retired
from placegraph.model.requests import AskRequest, SearchRequest
from placegraph.retriever.pool import ZeroedPool


@pytest.fixture
def used(lone_index, tmp_path):
    def used():
        backend = LocalBackend(shutil.copytree(lone_index, tmp_path / "old.idx"), 64)
        for request in (AskRequest("towns near Melk"), SearchRequest("abbey", near=(0, 0))):
            assert list(backend.stream(request))[:-1]
        return backend

    gc.disable()
    yield used
    gc.unfreeze()
    gc.enable()


def test_spare_arrays_go_without_a_collection(used):
    def pools():
        return weakref.WeakSet(each for each in gc.get_objects() if isinstance(each, ZeroedPool))

    before, backend = pools(), used()
    own, cache, size = pools() - before, backend.cache, backend.cache.size_bytes
    cache.forget("another index")
    assert own and size and cache.size_bytes == size
    cache.forget(backend.index.id)
    del backend
    assert not own and cache.size_bytes == 0


@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="it reads Linux's list of mapped files")
def test_the_files_of_an_index_that_was_frozen_are_unmapped_after_its_last_query(used, tmp_path, monkeypatch):
    monkeypatch.setattr("placegraph.cluster.retired._RETRY_SECONDS", 0)
    cache = (backend := used()).cache
    gc.freeze()
    (retired := Retired(cache.forget)).add(backend.index)
    next(long_query := backend.stream(SearchRequest("abbey", near=(0, 0), k=999, diversify="none")))
    del backend
    retired.release()
    assert list(long_query) and str(tmp_path) in Path("/proc/self/maps").read_text()
    retired.release()
    assert str(tmp_path) not in Path("/proc/self/maps").read_text()


def test_an_answer_that_has_been_read_does_not_hold_its_index(lone_index):
    backend = weakref.ref((graph := placegraph.open(lone_index))._backend)
    assert (answer := graph.ask("abbey", near=(0, 0))).results
    del graph
    gc.collect()
    assert backend() is None and answer.results
