"""Runs queries in this process."""

from collections.abc import Iterable

from ..diversifier.external import diversify
from ..engine import browse, suggestions
from ..engine.engine import answer
from ..engine.shards import LocalCalls, open_shards
from ..indexer.opening import open_index
from ..model.checks import check_count
from ..model.deadline import Deadline
from ..model.requests import DiversifyOptions, EntityRequest, StreamedRequest, SuggestRequest
from ..model.results import Candidate, Contents, Entity, IndexInfo, Suggestion, Summary
from ..retriever.fields.cache import FieldCache
from ..retriever.store import SharedStore
from .backend import Items, Pieces, Target


class LocalBackend:
    def __init__(self, folder: Target, cache_mb: int, store: SharedStore | None = None) -> None:
        check_count("cache_mb", cache_mb, 0, 1 << 30)
        self.index, self.cache = open_index(folder), FieldCache(cache_mb << 20)
        self._shards, self._store = open_shards(self.index, self.cache, store), store

    def stream(
        self, request: StreamedRequest, deadline: Deadline | None = None, *, whole: bool = False
    ) -> Items:
        deadline = deadline or Deadline(request.timeout_seconds)
        for group in answer(self.index, LocalCalls(self._shards), request, deadline, self._store):
            if isinstance(group[-1], Summary) and not request.explain:
                group[-1].work = None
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

        return export(self.index.generation)

    def close(self) -> None:
        self.cache.clear()
        self.index.generation.close()
