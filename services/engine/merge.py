"""Merges the shards' streams in relevance order, calling a shard only while its bound is the lowest."""

from bisect import bisect_right

import numpy as np

from ..model.errors import Unavailable
from ..retriever.candidates import Bound, Candidates
from ..retriever.plans import FollowUp, Plan
from .context import Context


class MergedStream:
    def __init__(
        self,
        context: Context,
        plan: Plan,
        bounds: dict[int, Bound],
        limit: int,
        first_batch: int,
        follow_up: FollowUp | None = None,
    ) -> None:
        """`bounds` names the shards that may have candidates. At most `limit` are ever returned."""
        self._context, self._plan, self._first_batch = context, plan, first_batch
        self._bounds = {
            shard: bound for shard, bound in bounds.items() if shard not in context.summary.missing_shards
        }
        self._offsets = dict.fromkeys(self._bounds, 0)
        self._waiting: Candidates | None = None
        self._limit, self._remaining, self._follow_up = limit, limit, follow_up

    @property
    def given(self) -> int:
        return self._limit - self._remaining

    @property
    def rest(self) -> Bound | None:
        """No candidate still to come precedes this; None when there is none to come."""
        bounds = [*self._bounds.values(), *([self._waiting.bound_at(0)] if self._waiting else [])]
        return min(bounds, default=None) if self._remaining else None

    def next(self) -> Candidates | None:
        """At least one candidate, or None at the end. Nothing is fetched until this is called."""
        with self._context.stage("retrieve"):
            while self._remaining:
                if ready := self._take_ready():
                    return ready
                if not self._bounds:
                    break
                self._fetch(min(self._bounds, key=self._bounds.__getitem__))
        return None

    def _take_ready(self) -> Candidates | None:
        if not (waiting := self._waiting):
            return None
        count = (
            bisect_right(range(len(waiting)), min(self._bounds.values()), key=waiting.bound_at)
            if self._bounds
            else len(waiting)
        )
        count = min(count, self._remaining)
        self._remaining -= count
        if count == len(waiting):
            self._waiting = None
            return waiting
        self._waiting = waiting.select(slice(count, None))
        return waiting.select(slice(count))

    def _fetch(self, shard: int) -> None:
        context, offset = self._context, self._offsets[shard]
        # Batches grow, so that a long read takes few calls and a short one wastes little.
        # Alternatives take a search for each root, so there a call is the smaller waste.
        growth = 1 if getattr(self._plan, "alternatives", 0) else 4
        count = min(max(self._first_batch, growth * offset), self._remaining)
        del self._bounds[shard]
        follow_up, self._follow_up = self._follow_up, None
        try:
            batch = context.shards.fetch(shard, self._plan, offset, count, context.deadline, follow_up)
        except Unavailable:
            if not context.allow_partial:
                raise
            context.summary.complete = False
            context.summary.missing_shards.append(shard)
            return
        context.work.add(batch.work)
        context.work.shard_calls += 1
        context.summary.exact &= batch.exact
        fetched = batch.candidates
        if not fetched:
            return
        self._offsets[shard] += len(fetched)
        if batch.rest:
            self._bounds[shard] = max(batch.rest, fetched.bound_at(-1))
        if self._waiting:
            fetched = self._waiting.followed_by(fetched)
            fetched = fetched.select(np.lexsort((fetched.ties, fetched.distances_km, fetched.keys)))
        self._waiting = fetched
