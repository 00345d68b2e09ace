"""What a graph needs from the place where its queries run."""

import os
from collections.abc import AsyncGenerator, Generator, Iterable
from typing import Any, Protocol, TypeVar

from ..model.requests import DiversifyOptions, EntityRequest, StreamedRequest, SuggestRequest
from ..model.results import Candidate, Contents, Entity, IndexInfo, Suggestion, Written
from ..model.writes import WriteRequest

Target = str | os.PathLike[str]
# Results, and then one summary.
Items = Generator[Any, None, None]
AsyncItems = AsyncGenerator[Any, None]
# Of an export: any warnings as text, and then its bytes.
Pieces = Generator[bytes | str, None, None]
AsyncPieces = AsyncGenerator[bytes | str, None]
_Items = TypeVar("_Items", covariant=True)


class Start(Protocol[_Items]):
    def __call__(self, *, whole: bool) -> _Items:
        """`whole` says that the caller waits for all of the answer, so that no part need be sent early."""


def is_remote(target: Target) -> bool:
    return isinstance(target, str) and "://" in target


class Backend(Protocol):
    def stream(self, request: StreamedRequest, *, whole: bool = False) -> Items: ...

    def diversify(self, candidates: Iterable[Candidate], options: DiversifyOptions) -> Items: ...

    def suggest(self, request: SuggestRequest) -> list[Suggestion]: ...

    def entity(self, request: EntityRequest) -> Entity: ...

    def info(self) -> IndexInfo: ...

    def contents(self) -> Contents: ...

    def export(self) -> Pieces: ...

    def write(self, request: WriteRequest) -> Written: ...

    def close(self) -> None: ...


class AsyncBackend(Protocol):
    def stream(self, request: StreamedRequest, *, whole: bool = False) -> AsyncItems: ...

    def diversify(self, candidates: Iterable[Candidate], options: DiversifyOptions) -> AsyncItems: ...

    async def suggest(self, request: SuggestRequest) -> list[Suggestion]: ...

    async def entity(self, request: EntityRequest) -> Entity: ...

    async def info(self) -> IndexInfo: ...

    async def contents(self) -> Contents: ...

    def export(self) -> AsyncPieces: ...

    async def write(self, request: WriteRequest) -> Written: ...

    async def close(self) -> None: ...
