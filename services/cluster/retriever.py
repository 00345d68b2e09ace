"""The actor that searches one of several shards."""

from ..index.index import Index
from ..model.plans import Listing, Task
from ..retriever.candidates import Batch
from ..retriever.find.shares import Share
from ..retriever.shard import Shard
from .actor import Actor
from .searching import MeteredCalls
from .sessions import Session
from .topology import Fetch, Ticket


class Retriever(Actor[list[Shard], MeteredCalls]):
    def _prepare(self, index: Index) -> list[Shard]:
        return self._searching.open(index)

    def _work(
        self, shards: list[Shard], session: Session[MeteredCalls], _: Ticket, task: Fetch | Task | Listing
    ) -> list[Batch] | list[Share | None]:
        """The batch, and then that of its follow-up; or else its share of a divided query."""
        calls = session.state = session.state or MeteredCalls(shards, self._searching)
        if not isinstance(task, Fetch):
            with session.deadline.taken():
                return calls.divide([task], session.deadline)
        shard, plan, offset, size, follow_up = task
        with session.deadline.taken():
            batches = [calls.fetch(shard, plan, offset, size, session.deadline)]
            if follow_up and batches[0].candidates:
                batches.append(
                    calls.fetch(shard, follow_up.after(batches[0]), 0, follow_up.batch_size, session.deadline)
                )
        return batches
