"""Logs as one JSON object a line, written off the event loop."""

import json
import logging
import sys
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

# If nobody reads standard error, further lines are dropped, and queries go on.
_LINES_WAITING = 10_000
_BATCH_SECONDS, _LAST_LINES_SECONDS = 0.05, 5.0

_log = logging.getLogger("placegraph")


def log(level: int, message: str, *, error: BaseException | None = None, **fields: object) -> None:
    _log.log(level, message, exc_info=error, extra={"fields": fields})


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            entry["traceback"] = self.formatException(record.exc_info)
        return json.dumps(entry)


class _BatchingHandler(logging.Handler):
    """Waking a thread for each line would cost a call more than the line does."""

    def __init__(self) -> None:
        super().__init__()
        self._waiting: deque[logging.LogRecord] = deque()
        self._output = logging.StreamHandler(sys.stderr)
        self._output.setFormatter(_JsonFormatter())
        self._has_ended = threading.Event()
        self._writer = threading.Thread(target=self._keep_writing, daemon=True)
        self._writer.start()

    def emit(self, record: logging.LogRecord) -> None:
        if len(self._waiting) < _LINES_WAITING:
            self._waiting.append(record)

    def finish(self) -> None:
        self._has_ended.set()
        self._writer.join(_LAST_LINES_SECONDS)

    def _keep_writing(self) -> None:
        has_ended = False
        while not has_ended:
            has_ended = self._has_ended.wait(_BATCH_SECONDS)
            while self._waiting:
                self._output.emit(self._waiting.popleft())


@contextmanager
def json_logs(level: str) -> Iterator[None]:
    logging.basicConfig(handlers=[handler := _BatchingHandler()], level=logging.WARNING, force=True)
    _log.setLevel(level.upper())
    try:
        yield
    finally:
        handler.finish()
