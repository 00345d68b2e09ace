"""The one query that a gateway answers itself, since a call to another process would take longer than it."""

import asyncio
import time
from concurrent.futures import Executor
from contextlib import suppress

from ..engine.find.word_pages import is_word_page, prepared_word_pages, word_pages
from ..index.index import Index
from ..model.deadline import NO_DEADLINE
from ..model.errors import PlacegraphError
from ..model.requests import FindRequest
from ..wire.json_requests import plain_find_request
from ..wire.pages import page_as_json

# A gateway that is seldom asked need not load the kernels, and one that takes writes prepares only so often.
_CALLS_BEFORE_PREPARING = 20
_SECONDS_BETWEEN_PREPARING = 0.5


class AtOnce:
    """Used on the event loop alone. What must be derived for a version is derived in a thread."""

    def __init__(self, threads: Executor) -> None:
        self._threads = threads
        self._missed = 0
        self._preparing: asyncio.Future[None] | None = None
        self._last_prepared = 0.0

    def page(self, index: Index, body: bytes) -> bytes | None:
        """The lines of the answer to a request in JSON, or None if it must go to a diversifier."""
        if not (request := plain_find_request(body)) or not is_word_page(request):
            return None
        if not (pages := prepared_word_pages(index, tuple(request.types))):
            self._miss(index, request)
            return None
        page = pages.page(request)
        return page_as_json(*page) if page else None

    def _miss(self, index: Index, request: FindRequest) -> None:
        self._missed += 1
        if (
            self._missed >= _CALLS_BEFORE_PREPARING
            and (not self._preparing or self._preparing.done())
            and time.monotonic() - self._last_prepared > _SECONDS_BETWEEN_PREPARING
        ):
            self._missed, self._last_prepared = 0, time.monotonic()
            self._preparing = asyncio.get_running_loop().run_in_executor(
                self._threads, _prepare, index, request
            )


def _prepare(index: Index, request: FindRequest) -> None:
    # A diversifier meets the same mistake, and reports it.
    with suppress(PlacegraphError):
        word_pages(index, tuple(request.types), NO_DEADLINE)
