"""Logs as one JSON object a line, written off the event loop."""

import json
import logging
import queue
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from logging.handlers import QueueHandler, QueueListener

# If nobody reads standard error, further lines are dropped, and queries go on.
_LINES_WAITING = 10_000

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


class _LossyHandler(QueueHandler):
    def prepare(self, record: logging.LogRecord) -> logging.LogRecord:
        return record

    def enqueue(self, record: logging.LogRecord) -> None:
        with suppress(queue.Full):
            super().enqueue(record)


@contextmanager
def json_logs(level: str) -> Iterator[None]:
    lines: queue.Queue[logging.LogRecord] = queue.Queue(_LINES_WAITING)
    writer = logging.StreamHandler(sys.stderr)
    writer.setFormatter(_JsonFormatter())
    listener = QueueListener(lines, writer)
    logging.basicConfig(handlers=[_LossyHandler(lines)], level=logging.WARNING, force=True)
    _log.setLevel(level.upper())
    listener.start()
    try:
        yield
    finally:
        with suppress(queue.Full):
            listener.stop()
