"""Runs queries in this process."""

from collections.abc import Iterable

from ..diversifier.external import diversify
from ..engine import browse, suggestions
from ..engine.engine import answer
from ..engine.shards import LocalCalls, open_shards
from ..index.following import Follower
from ..index.index import Index
from ..indexer.opening import open_index
from ..model.checks import check_count
from ..model.deadline import Deadline
from ..model.errors import InvalidRequest
from ..model.requests import DiversifyOptions, EntityRequest, StreamedRequest, SuggestRequest
from ..model.results import Candidate, Contents, Entity, IndexInfo, Suggestion, Summary, Written
from ..model.writes import WriteRequest
from ..retriever.fields.cache import FieldCache
from ..retriever.shard import Shard
from ..retriever.store import SharedStore
from .backend import Items, Pieces, Target


class LocalBackend:
    def __init__(
        self, folder: Target, cache_mb: int, store: SharedStore | None = None, *, writable: bool = False
    ) -> None:
        check_count("cache_mb", cache_mb, 0, 1 << 30)
        self._follower = Follower(folder, open_index(folder))
        self.cache, self._store = FieldCache(cache_mb << 20), store
        self._opened: tuple[Index | None, list[Shard]] = None, []
        self._writer = None
        self._follower.latest()
        if writable:
            from ..indexer.changing.writer import Writer

            self._writer = Writer(self._follower)

    @property
    def index(self) -> Index:
        """The latest version."""
        return self._follower.latest()

    def _shards_of(self, index: Index) -> list[Shard]:
        opened, shards = self._opened
        if opened is not index:
            # The fields of an earlier version would keep all of it in memory.
            self.cache.clear()
            shards = open_shards(index, self.cache, self._store)
            self._opened = index, shards
        return shards

    def stream(
        self, request: StreamedRequest, deadline: Deadline | None = None, *, whole: bool = False
    ) -> Items:
        deadline = deadline or Deadline(request.timeout_seconds)
        index = self._follower.latest()
        for group in answer(index, LocalCalls(self._shards_of(index)), request, deadline, self._store):
            if isinstance(group[-1], Summary):
                if not request.explain:
                    group[-1].work = None
                yield from group
                continue
            # What the caller does between results is not the query's time.
            with deadline.paused():
                yield from group

    def diversify(self, candidates: Iterable[Candidate], options: DiversifyOptions) -> Items:
        yield from diversify(candidates, options)

    def suggest(self, request: SuggestRequest) -> list[Suggestion]:
        return suggestions.suggest(self.index, request)

    def entity(self, request: EntityRequest) -> Entity:
        return browse.get_entity(self.index, request)

    def info(self) -> IndexInfo:
        return self.index.info()

    def contents(self) -> Contents:
        from ..engine.contents import contents_of

        return contents_of(self.index)

    def export(self) -> Pieces:
        from ..indexer.exporting.export import export

        return export(self.index)

    def write(self, request: WriteRequest) -> Written:
        if not self._writer:
            raise InvalidRequest("this graph was opened only for reading; open it with writable=True")
        return self._writer.write(request)

    def close(self) -> None:
        if self._writer:
            self._writer.close()
        self.cache.clear()
        self._follower.state.index.generation.close()
