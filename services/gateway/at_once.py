"""The one query that a gateway answers itself, since a call to another process would take longer than it."""

import asyncio
import logging
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Executor
from functools import partial

import orjson

from ..engine.find.word_pages import WordPages, is_one_word, is_word_page
from ..index.index import Index
from ..model.errors import PlacegraphError
from ..wire.json_requests import plain_find_request
from ..wire.pages import near_page_as_json
from .logs import log

# A gateway that is seldom asked need not load the kernels, and one that takes writes prepares only so often.
_CALLS_BEFORE_PREPARING = 20
_SECONDS_BETWEEN_PREPARING = 0.5
_KEPT = 32
_STEPS_PER_ROUND = 32


class AtOnce:
    """Used on the event loop alone. What must be derived for a version is derived in a thread."""

    def __init__(self, threads: Executor) -> None:
        self._threads = threads
        self._missed = 0
        self._preparing: asyncio.Future[None] | None = None
        self._last_prepared = 0.0

    def page(self, index: Index, body: bytes) -> bytes | None:
        """The lines of the answer to a request in JSON, or None if it must go to a diversifier."""
        try:
            fields = orjson.loads(body)
            word, near = fields.pop("query"), fields.pop("near")
            lat, lon = near["lat"], near["lon"]
            is_sound = is_one_word(word) and len(near) == 2 and -90 <= lat <= 90 and -180 <= lon <= 180
            rest = orjson.dumps(fields)
        except (ValueError, TypeError, KeyError, AttributeError):
            return None
        if not is_sound or type(lat) is bool or type(lon) is bool:
            return None
        prepared = index.once(_prepared)
        if not (pages := prepared.get(rest)):
            if rest not in prepared:
                self._miss(index, rest, partial(_prepare, index, prepared, rest, body))
            return None
        if page := pages.page(word, float(lat), float(lon)):
            return near_page_as_json(*page)
        if pages.may_learn(word):
            self._miss(index, (rest, word), partial(pages.learn, word))
        return None

    def _miss(self, index: Index, key: Hashable, prepare: Callable[[], None]) -> None:
        self._missed += 1
        (wanted := index.once(_wanted))[key] = prepare
        if len(wanted) > _STEPS_PER_ROUND:
            del wanted[next(iter(wanted))]
        if (
            self._missed >= _CALLS_BEFORE_PREPARING
            and (not self._preparing or self._preparing.done())
            and time.monotonic() - self._last_prepared > _SECONDS_BETWEEN_PREPARING
        ):
            self._missed, self._last_prepared = 0, time.monotonic()
            work = partial(_do_all, index, index.once(_prepared), list(wanted.values()))
            self._preparing = asyncio.get_running_loop().run_in_executor(self._threads, work)
            wanted.clear()


def _wanted(index: Index) -> dict[Hashable, Callable[[], None]]:
    """What would have spared the latest calls their trip."""
    return {}


def _prepared(index: Index) -> dict[bytes, WordPages | None]:
    """By a request's JSON less its word and its point. None is for a request of another sort."""
    return {}


def _prepare(index: Index, prepared: dict[bytes, WordPages | None], rest: bytes, body: bytes) -> None:
    if rest in prepared:
        return
    if len(prepared) >= _KEPT:
        prepared.clear()
    prepared[rest] = _word_pages(index, body)


def _do_all(index: Index, prepared: dict[bytes, WordPages | None], steps: list[Callable[[], None]]) -> None:
    for step in steps:
        try:
            step()
        except Exception as error:
            log(logging.ERROR, "cannot prepare a quick query", error=error)
        if index.once(_prepared) is not prepared:
            # A write has replaced the version, and what was just derived would keep it in memory.
            index.forget()
            return


def _word_pages(index: Index, body: bytes) -> WordPages | None:
    if not (request := plain_find_request(body)) or not is_word_page(request):
        return None
    try:
        return WordPages(index, request)
    except PlacegraphError:
        # A diversifier meets the same mistake, and reports it.
        return None
