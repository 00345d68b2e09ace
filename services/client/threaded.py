"""Runs queries in this process, for asyncio."""

import asyncio
from collections.abc import Iterable
from functools import cached_property

from ..diversifier.external import diversify
from ..model.deadline import Deadline
from ..model.requests import DiversifyOptions, EntityRequest, StreamedRequest, SuggestRequest
from ..model.results import Candidate, Contents, Entity, IndexInfo, Suggestion, Written
from ..model.writes import WriteRequest
from .backend import AsyncItems, AsyncPieces, Items, Target
from .local import LocalBackend


class ThreadedBackend:
    """Keeps the event loop free: opening and every query run in its thread pool."""

    def __init__(self, folder: Target, cache_mb: int, writable: bool = False) -> None:
        self._arguments = folder, cache_mb
        self._is_writable = writable

    @cached_property
    def _local(self) -> LocalBackend:
        return LocalBackend(*self._arguments, writable=self._is_writable)

    async def stream(self, request: StreamedRequest, *, whole: bool = False) -> AsyncItems:
        local = await asyncio.to_thread(lambda: self._local)
        deadline = Deadline(request.timeout_seconds)
        try:
            items = local.stream(request, deadline)
            if whole:
                for item in await asyncio.to_thread(lambda: list(items)):
                    yield item
            else:
                async for item in _in_threads(items):
                    yield item
        finally:
            deadline.cancel()

    def diversify(self, candidates: Iterable[Candidate], options: DiversifyOptions) -> AsyncItems:
        return _in_threads(each for each in diversify(candidates, options))

    async def suggest(self, request: SuggestRequest) -> list[Suggestion]:
        return await asyncio.to_thread(lambda: self._local.suggest(request))

    async def entity(self, request: EntityRequest) -> Entity:
        return await asyncio.to_thread(lambda: self._local.entity(request))

    async def info(self) -> IndexInfo:
        return await asyncio.to_thread(lambda: self._local.info())

    async def contents(self) -> Contents:
        return await asyncio.to_thread(lambda: self._local.contents())

    async def export(self) -> AsyncPieces:
        async for piece in _in_threads(await asyncio.to_thread(lambda: self._local.export())):
            yield piece

    async def write(self, request: WriteRequest) -> Written:
        return await asyncio.to_thread(lambda: self._local.write(request))

    async def close(self) -> None:
        if (local := vars(self).pop("_local", None)) and self._is_writable:
            await asyncio.to_thread(local.close)


async def _in_threads(items: Items) -> AsyncItems:
    while (item := await asyncio.to_thread(next, items, None)) is not None:
        yield item
