"""What every kind of query carries from start to finish."""

import time
from dataclasses import dataclass, field

from ..index.index import Index
from ..index.readers.lists import Terms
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
    terms: list[Terms]
    store: SharedStore | None = None
    summary: Summary = field(default_factory=Summary)
    work: Work = field(default_factory=Work)
    # Set with the last results, so that the summary can travel with them.
    finished: bool = False

    def stage(self, name: str) -> "_Stage":
        return _Stage(self.work.stage_ms, name)

    def note(self, sentence: str) -> None:
        """Add it to the summary, unless it is there."""
        if sentence not in self.summary.notes:
            self.summary.notes.append(sentence)

    def max_hops(self, requested: int | None) -> int:
        built = self.index.manifest.max_hops
        if requested is not None and requested > built:
            message = f"max_hops is {requested}, but the index was built for {built}; lower it, or rebuild"
            raise InvalidRequest(message, "max_hops")
        return built if requested is None else int(requested)


class _Stage:
    """Adds the time of a `with` block to a stage's. It is a class, since a generator would be slower."""

    __slots__ = ("_name", "_stage_ms", "_start")

    def __init__(self, stage_ms: dict[str, float], name: str) -> None:
        self._stage_ms, self._name = stage_ms, name

    def __enter__(self) -> None:
        self._start = time.perf_counter()

    def __exit__(self, *_: object) -> None:
        ms = 1_000 * (time.perf_counter() - self._start)
        self._stage_ms[self._name] = self._stage_ms.get(self._name, 0.0) + ms
