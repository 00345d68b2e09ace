"""How the engine calls a shard, and the way that needs no network."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

from ..index.index import Index
from ..model.deadline import Deadline
from ..model.plans import Listing, Task
from ..retriever.candidates import Batch
from ..retriever.cursor import Cursor, open_cursor
from ..retriever.fields.cache import FieldCache
from ..retriever.plans import FollowUp, Plan
from ..retriever.shard import Shard
from ..retriever.store import SharedStore

if TYPE_CHECKING:
    from ..retriever.find.shares import Share

_SKIP_BATCH = 4_096


class ShardCalls(Protocol):
    """One query's access to the shards."""

    def fetch(
        self,
        shard: int,
        plan: Plan,
        offset: int,
        count: int,
        deadline: Deadline,
        follow_up: FollowUp | None = None,
    ) -> Batch:
        """Candidates from `offset` on. Any replica gives the same, so a call can be repeated on another."""

    def divide(self, parts: Sequence[Task | Listing], deadline: Deadline) -> list["Share | None"]:
        """Has each shard do one part, side by side where it can. None stands for a part that was not done."""


def open_shards(index: Index, cache: FieldCache, store: SharedStore | None = None) -> list[Shard]:
    return [Shard(index, number, cache, store) for number in range(index.manifest.shards)]


class LocalCalls:
    def __init__(self, shards: Sequence[Shard]) -> None:
        self._shards = shards
        self._cursors: dict[int, tuple[Plan, int, Cursor]] = {}

    def fetch(
        self,
        shard: int,
        plan: Plan,
        offset: int,
        count: int,
        deadline: Deadline,
        follow_up: FollowUp | None = None,
    ) -> Batch:
        # It is put back only on success: an interrupted cursor cannot go on.
        last_plan, position, cursor = self._cursors.pop(shard, (None, 0, None))
        if cursor is None or position != offset or last_plan != plan:
            cursor, position = open_cursor(self._shards[shard], plan, cursor), 0
            while position < offset:
                cursor.fetch(min(_SKIP_BATCH, offset - position), deadline)
                position = min(position + _SKIP_BATCH, offset)
        batch = cursor.fetch(count, deadline)
        self._cursors[shard] = plan, offset + len(batch.candidates), cursor
        return batch

    def divide(self, parts: Sequence[Task | Listing], deadline: Deadline) -> list["Share | None"]:
        from ..retriever.find.shares import do_part

        return [do_part(self._shards[0].index, part, deadline) for part in parts]
