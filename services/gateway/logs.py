"""Logs as one JSON object a line, written off the event loop."""

import json
import logging
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from typing import NamedTuple

# If nobody reads standard error, further lines are dropped, and queries go on.
_LINES_WAITING = 10_000
# Writing lets the event loop have the interpreter's lock again. A pipe, which the answerers share, keeps a
# write whole up to 4,096 bytes, and the line of a call has under 400.
_LINES_AT_ONCE = 10
_BATCH_SECONDS, _LAST_LINES_SECONDS = 0.05, 5.0

_log = logging.getLogger("placegraph")


class _Entry(NamedTuple):
    created: float
    level: int
    message: str
    fields: dict[str, object]


def is_logged(level: int) -> bool:
    return _log.isEnabledFor(level)


def log(level: int, message: str, *, error: BaseException | None = None, **fields: object) -> None:
    handlers = logging.root.handlers
    if error or len(handlers) != 1 or not isinstance(handlers[0], _BatchingHandler):
        _log.log(level, message, exc_info=error, extra={"fields": fields})
    elif _log.isEnabledFor(level):
        # Making a record would be a tenth of a quick call's work.
        handlers[0].add(_Entry(time.time(), level, message, fields))


def _line(entry: _Entry) -> str:
    moment = datetime.fromtimestamp(entry.created, UTC).isoformat(timespec="milliseconds")
    level = logging.getLevelName(entry.level).lower()
    return (
        json.dumps({"time": moment, "level": level, "message": entry.message, **entry.fields}, default=str)
        + "\n"
    )


class _BatchingHandler(logging.Handler):
    """Waking a thread for each line would cost a call more than the line does."""

    def __init__(self) -> None:
        super().__init__()
        self._waiting: deque[_Entry] = deque()
        self._has_ended = threading.Event()
        self._writer = threading.Thread(target=self._keep_writing, daemon=True)
        self._writer.start()

    def emit(self, record: logging.LogRecord) -> None:
        try:
            fields = dict(getattr(record, "fields", {}))
            if record.exc_info:
                fields["traceback"] = logging.Formatter().formatException(record.exc_info)
            self.add(_Entry(record.created, record.levelno, record.getMessage(), fields))
        except Exception:  # As any handler does.
            self.handleError(record)

    def add(self, entry: _Entry) -> None:
        if len(self._waiting) < _LINES_WAITING:
            self._waiting.append(entry)

    def finish(self) -> None:
        self._has_ended.set()
        self._writer.join(_LAST_LINES_SECONDS)

    def _keep_writing(self) -> None:
        has_ended = False
        while not has_ended:
            has_ended = self._has_ended.wait(_BATCH_SECONDS)
            while count := min(len(self._waiting), _LINES_AT_ONCE):
                with suppress(OSError, ValueError):
                    sys.stderr.write("".join([_line(self._waiting.popleft()) for _ in range(count)]))
                    sys.stderr.flush()


@contextmanager
def json_logs(level: str) -> Iterator[None]:
    logging.basicConfig(handlers=[handler := _BatchingHandler()], level=logging.WARNING, force=True)
    _log.setLevel(level.upper())
    try:
        yield
    finally:
        handler.finish()
