import pytest

from placegraph.indexer.work import rows, work
from placegraph.reader import lines
from placegraph.reader.files import streams
from placegraph.reader.rdf import pieces


@pytest.fixture
def tiny_tasks(monkeypatch):
    """Makes a small build run as a large one does: in many tasks, pieces and blocks."""

    def shrink(task_bytes, cores=2, *, on_disk=True):
        monkeypatch.setattr(work, "LARGEST_TASK_BYTES", task_bytes)
        monkeypatch.setattr(work, "usable_cores", lambda: cores)
        monkeypatch.setattr(work, "HELD_SHARE", 0 if on_disk else work.HELD_SHARE)
        monkeypatch.setattr(rows, "_BLOCK_ENTRIES", 50)
        monkeypatch.setattr(pieces, "PIECE_BYTES", 3_000)
        for module in (lines, pieces, streams):
            monkeypatch.setattr(module, "CHUNK_BYTES", 1_000)

    return shrink
