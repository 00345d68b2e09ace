"""Opens the right kind of search for a plan."""

from .places.cursor import PlaceCursor
from .plans import PlacePlan, Plan, RootPlan
from .roots.cursor import RootCursor
from .shard import Shard
from .trees.cursor import TreeCursor

Cursor = PlaceCursor | TreeCursor | RootCursor


def open_cursor(shard: Shard, plan: Plan, previous: Cursor | None = None) -> Cursor:
    """`previous` is an earlier search of the same query, whose cost fields are taken over."""
    if isinstance(plan, PlacePlan):
        fields = previous.fields if isinstance(previous, PlaceCursor) else None
        return PlaceCursor(shard.by_costs if plan.weighs_links else shard.by_hops, plan, fields)
    if isinstance(plan, RootPlan):
        return RootCursor(shard.everywhere, plan)
    return TreeCursor(shard.by_hops, plan)
