"""Opens the right kind of search for a plan."""

from .places.cursor import PlaceCursor
from .plans import PlacePlan, Plan, RootPlan, TreePlan
from .roots.cursor import RootCursor
from .shard import Shard
from .space import Space
from .trees.cursor import TreeCursor

Cursor = PlaceCursor | TreeCursor | RootCursor


def open_cursor(shard: Shard, plan: Plan, previous: Cursor | None = None) -> Cursor:
    """`previous` is an earlier search of the same query, whose cost fields are taken over."""
    if isinstance(plan, PlacePlan):
        fields = previous.fields_for(plan) if isinstance(previous, PlaceCursor) else None
        return PlaceCursor(shard.by_costs if plan.weighs_links else _by_hops(shard, plan), plan, fields)
    if isinstance(plan, RootPlan):
        return RootCursor(shard.everywhere, plan)
    return TreeCursor(_by_hops(shard, plan), plan)


def _by_hops(shard: Shard, plan: PlacePlan | TreePlan) -> Space:
    return shard.around_hubs if plan.avoids_hubs else shard.by_hops
