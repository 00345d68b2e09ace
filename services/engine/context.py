"""What every kind of query carries from start to finish."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ..index.index import Index
from ..model.deadline import Deadline
from ..model.errors import InvalidRequest
from ..model.results import Summary, Work
from ..retriever.store import SharedStore
from .shards import ShardCalls


@dataclass
class Context:
    index: Index
    shards: ShardCalls
    deadline: Deadline
    allow_partial: bool
    # The words that each keyword stands for.
    terms: list[range]
    store: SharedStore | None = None
    summary: Summary = field(default_factory=Summary)
    work: Work = field(default_factory=Work)
    # Set with the last results, so that the summary can travel with them.
    finished: bool = False

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self.work.stage_ms[name] = self.work.stage_ms.get(name, 0.0) + 1_000 * (
                time.perf_counter() - start
            )

    def max_hops(self, requested: int | None) -> int:
        built = self.index.manifest.max_hops
        if requested is not None and requested > built:
            message = f"max_hops is {requested}, but the index was built for {built}; lower it, or rebuild"
            raise InvalidRequest(message, "max_hops")
        return built if requested is None else int(requested)
