import gc
import io
import signal
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

import pytest

import placegraph
from placegraph.cli.main import main
from tests.samples import DANUBE


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(monkeypatch, tmp_path):
    """Runs the command in this process, in a folder that holds danube.ttl and its index."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "danube.ttl").write_text(DANUBE)
    placegraph.build_index("danube.ttl", "danube.idx")

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["placegraph", *arguments])
        streams = [io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True) for _ in range(2)]
        with redirect_stdout(streams[0]), redirect_stderr(streams[1]), pytest.raises(SystemExit) as end:
            main()
        out, err = (stream.buffer.getvalue().decode() for stream in streams)
        return Outcome(
            end.value.code, out, "".join(line for line in err.splitlines(True) if "Compiling" not in line)
        )

    handler = signal.getsignal(signal.SIGTERM)
    yield run
    signal.signal(signal.SIGTERM, handler)


@pytest.fixture(autouse=True)
def _garbage_is_collected_again():
    """A command turns that off, and the indexes of later tests would then keep their files open."""
    threshold = gc.get_threshold()
    yield
    gc.set_threshold(*threshold)
