"""Opens the right kind of search for a plan."""

from .places import PlaceCursor
from .plan import PlacePlan, Plan
from .shard import Shard
from .trees import TreeCursor

Cursor = PlaceCursor | TreeCursor


def open_cursor(shard: Shard, plan: Plan, previous: Cursor | None = None) -> Cursor:
    """`previous` is an earlier search of the same query, whose backward expansions are taken over."""
    if isinstance(plan, PlacePlan):
        return PlaceCursor(shard, plan, previous.keyword_side if isinstance(previous, PlaceCursor) else None)
    return TreeCursor(shard, plan)
