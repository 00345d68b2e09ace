"""An open graph, blocking and for asyncio. Each method takes the fields of its request as arguments."""

import os
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, BinaryIO, Self

from ..model.limits import DEFAULT_CACHE_MB
from ..model.requests import (
    AskRequest,
    ConnectRequest,
    DiversifyOptions,
    EntityRequest,
    FindRequest,
    InterpretRequest,
    SearchRequest,
    SuggestRequest,
)
from ..model.results import (
    Candidate,
    Connection,
    Contents,
    Entity,
    Finding,
    IndexInfo,
    Interpretation,
    Place,
    Row,
    Selection,
    Suggestion,
    Written,
)
from ..model.writes import WriteRequest
from .answer import Answer, AsyncAnswer
from .backend import AsyncBackend, Backend, Target, is_remote
from .signatures import takes, takes_after_candidates
from .writing import deleting, putting

TOKEN_VARIABLE = "PLACEGRAPH_TOKEN"


class Graph:
    """Made by `placegraph.open`. Threads may share one."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    @takes(AskRequest)
    def ask(self, request: AskRequest) -> Answer[Finding]:
        """What a question in plain words means, best first."""
        return Answer(Finding, partial(self._backend.stream, request), request)

    @takes(FindRequest)
    def find(self, request: FindRequest) -> Answer[Row]:
        """A page of exactly the things or groups that fit, with their total and facets."""
        # No row is final before the others are, so there is nothing to send early.
        return Answer(Row, lambda whole: self._backend.stream(request, whole=True), request)

    @takes(SearchRequest)
    def search(self, request: SearchRequest) -> Answer[Place]:
        """Places near a point that are connected to the keywords."""
        return Answer(Place, partial(self._backend.stream, request))

    @takes(ConnectRequest)
    def connect(self, request: ConnectRequest) -> Answer[Connection]:
        """How the keywords are connected, as trees or as sets of paths."""
        return Answer(Connection, partial(self._backend.stream, request))

    @takes(InterpretRequest)
    def interpret(self, request: InterpretRequest) -> Answer[Interpretation]:
        """What the keywords could mean, as SPARQL queries."""
        return Answer(Interpretation, partial(self._backend.stream, request))

    @takes_after_candidates(DiversifyOptions)
    def diversify(self, candidates: Iterable[Candidate], options: DiversifyOptions) -> Answer[Selection]:
        """Relevant places that differ, from any engine's candidates in relevance order."""
        return Answer(Selection, lambda whole: self._backend.diversify(candidates, options))

    @takes(SuggestRequest)
    def suggest(self, request: SuggestRequest) -> list[Suggestion]:
        """Completions of a word, or of a place's name."""
        return self._backend.suggest(request)

    @takes(EntityRequest)
    def entity(self, request: EntityRequest) -> Entity:
        """The facts of one entity."""
        return self._backend.entity(request)

    def info(self) -> IndexInfo:
        """The index's size, and the report of its build."""
        return self._backend.info()

    def contents(self) -> Contents:
        """The commonest kinds, relations and properties, and the schema that `find` goes by."""
        return self._backend.contents()

    def export(self, out: Target | BinaryIO) -> None:
        """Writes all facts as N-Triples, to a binary file or to a path. A path gets all of them or none."""
        from .exporting import write_export

        write_export(self._backend.export(), out)

    def put(
        self, rows: Any, *, into: str | None = None, merge: bool = False, if_version: int | None = None
    ) -> Written:
        """Records, features or a data frame. Each replaces the row with its key, or merges into it."""
        return self._backend.write(putting(rows, into, merge, if_version))

    def delete(
        self, ids: Iterable[Any], *, into: str | None = None, if_version: int | None = None
    ) -> Written:
        """Rows by their keys, or with no `into` anything by its IRI. What is absent is passed over."""
        return self._backend.write(deleting(ids, into, if_version))

    def write(
        self,
        *,
        insert: str = "",
        remove: str = "",
        prefixes: Mapping[str, str] | None = None,
        if_version: int | None = None,
    ) -> Written:
        """Removes some triples, and then inserts some. Both are in Turtle."""
        request = WriteRequest(insert=insert, remove=remove, prefixes=prefixes or {}, if_version=if_version)
        return self._backend.write(request)

    def compact(self) -> Written:
        """Folds the writes into a new base, and waits for that. It also happens by itself."""
        return self._backend.write(WriteRequest(compact=True))

    def close(self) -> None:
        self._backend.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class AsyncGraph:
    """Made by `placegraph.open_async`. Its methods are those of `Graph`."""

    def __init__(self, backend: AsyncBackend) -> None:
        self._backend = backend

    @takes(AskRequest)
    def ask(self, request: AskRequest) -> AsyncAnswer[Finding]:
        return AsyncAnswer(Finding, partial(self._backend.stream, request), request)

    @takes(FindRequest)
    def find(self, request: FindRequest) -> AsyncAnswer[Row]:
        return AsyncAnswer(Row, lambda whole: self._backend.stream(request, whole=True), request)

    @takes(SearchRequest)
    def search(self, request: SearchRequest) -> AsyncAnswer[Place]:
        return AsyncAnswer(Place, partial(self._backend.stream, request))

    @takes(ConnectRequest)
    def connect(self, request: ConnectRequest) -> AsyncAnswer[Connection]:
        return AsyncAnswer(Connection, partial(self._backend.stream, request))

    @takes(InterpretRequest)
    def interpret(self, request: InterpretRequest) -> AsyncAnswer[Interpretation]:
        return AsyncAnswer(Interpretation, partial(self._backend.stream, request))

    @takes_after_candidates(DiversifyOptions)
    def diversify(self, candidates: Iterable[Candidate], options: DiversifyOptions) -> AsyncAnswer[Selection]:
        return AsyncAnswer(Selection, lambda whole: self._backend.diversify(candidates, options))

    @takes(SuggestRequest)
    async def suggest(self, request: SuggestRequest) -> list[Suggestion]:
        return await self._backend.suggest(request)

    @takes(EntityRequest)
    async def entity(self, request: EntityRequest) -> Entity:
        return await self._backend.entity(request)

    async def info(self) -> IndexInfo:
        return await self._backend.info()

    async def contents(self) -> Contents:
        return await self._backend.contents()

    async def export(self, out: Target | BinaryIO) -> None:
        from .exporting import write_export_async

        await write_export_async(self._backend.export(), out)

    async def put(
        self, rows: Any, *, into: str | None = None, merge: bool = False, if_version: int | None = None
    ) -> Written:
        return await self._backend.write(putting(rows, into, merge, if_version))

    async def delete(
        self, ids: Iterable[Any], *, into: str | None = None, if_version: int | None = None
    ) -> Written:
        return await self._backend.write(deleting(ids, into, if_version))

    async def write(
        self,
        *,
        insert: str = "",
        remove: str = "",
        prefixes: Mapping[str, str] | None = None,
        if_version: int | None = None,
    ) -> Written:
        request = WriteRequest(insert=insert, remove=remove, prefixes=prefixes or {}, if_version=if_version)
        return await self._backend.write(request)

    async def compact(self) -> Written:
        return await self._backend.write(WriteRequest(compact=True))

    async def close(self) -> None:
        await self._backend.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


def open(
    target: Target,
    *,
    token: str | None = None,
    ca_file: Target | None = None,
    cache_mb: int = DEFAULT_CACHE_MB,
    writable: bool = False,
) -> Graph:
    """Open an index folder in this process, or a server at `grpc://HOST:PORT` (`grpcs://` for TLS).

    For a server, `token` defaults to $PLACEGRAPH_TOKEN, and `ca_file` names the certificates to trust.
    For a folder, `cache_mb` bounds the cache of expanded posting lists, and `writable` allows writes.
    """
    if is_remote(target):
        from .remote import RemoteBackend

        return Graph(RemoteBackend(target, token or os.environ.get(TOKEN_VARIABLE), ca_file))
    from .local import LocalBackend

    return Graph(LocalBackend(target, cache_mb, writable=writable))


def open_async(
    target: Target,
    *,
    token: str | None = None,
    ca_file: Target | None = None,
    cache_mb: int = DEFAULT_CACHE_MB,
    writable: bool = False,
) -> AsyncGraph:
    """As `open`, for asyncio. Call it inside the event loop. A folder is read at the first query."""
    if is_remote(target):
        from .remote import AsyncRemoteBackend

        return AsyncGraph(AsyncRemoteBackend(target, token or os.environ.get(TOKEN_VARIABLE), ca_file))
    from .threaded import ThreadedBackend

    return AsyncGraph(ThreadedBackend(target, cache_mb, writable))
