"""A writer in a process of its own, so that a server's queries never wait for it."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from contextlib import suppress
from pathlib import Path

from ...model.errors import PlacegraphError, Unavailable
from ...model.results import Written
from ...model.writes import WriteRequest


class WriterProcess:
    """It starts the process anew whenever that has ended. All that a writer knows is in the log."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lock = threading.Lock()
        self._process = self._start()

    @property
    def process_id(self) -> int:
        return self._process.pid

    def write(self, request: WriteRequest) -> Written:
        with self._lock:
            if self._process.poll() is not None:
                self._end()
                self._process = self._start()
            requests, replies = self._process.stdin, self._process.stdout
            assert requests and replies
            try:
                pickle.dump(request, requests)
                requests.flush()
                reply: Written | Exception = pickle.load(replies)
            except (OSError, EOFError, pickle.UnpicklingError):
                self._end()
                raise Unavailable(
                    "the writer was lost, with the batch written whole or not at all; send it again"
                ) from None
        if isinstance(reply, Exception):
            raise reply
        return reply

    def close(self) -> None:
        self._end()

    def _start(self) -> "subprocess.Popen[bytes]":
        command = [sys.executable, "-P", "-m", __name__, str(self._folder)]
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def _end(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()


def _serve(folder: Path) -> None:
    """Until its parent closes the pipe, or ends."""
    from ...index.following import Follower
    from ..opening import open_index
    from .writer import Writer

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies, writer = os.fdopen(os.dup(sys.stdout.fileno()), "wb"), None
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    while True:
        request = pickle.load(sys.stdin.buffer)
        reply: object
        try:
            # The folder may be a link, which has been pointed elsewhere.
            if not writer or writer.folder != folder.resolve():
                writer = Writer(Follower(folder, open_index(folder)))
            reply = writer.write(request)
        except PlacegraphError as error:
            reply = error
        except Exception:
            reply = RuntimeError(traceback.format_exc())
        pickle.dump(reply, replies)
        replies.flush()


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        _serve(Path(sys.argv[1]))
