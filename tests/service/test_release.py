"""An index that has been swapped out leaves no memory and no open file behind."""

import gc
import shutil
import weakref
from pathlib import Path

import pytest

from placegraph.client.local import LocalBackend
from placegraph.model.requests import AskRequest, SearchRequest
from placegraph.native.allocator import release_garbage
from placegraph.retriever.pool import ZeroedPool


@pytest.fixture
def used(lone_index, tmp_path):
    def used():
        backend = LocalBackend(shutil.copytree(lone_index, tmp_path / "old.idx"), 64)
        for request in (AskRequest("towns near Melk"), SearchRequest("donau inn", near=(0, 0))):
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
def test_the_files_of_an_index_that_was_frozen_are_unmapped(used, tmp_path):
    backend = used()
    gc.freeze()
    del backend
    assert str(tmp_path) in Path("/proc/self/maps").read_text()
    release_garbage()
    assert str(tmp_path) not in Path("/proc/self/maps").read_text()
