"""Decides whether a query is done in this process, or divided among the shards.

Every shard can read the whole graph, so a part is simply a range of the candidates' numbers.
"""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from itertools import pairwise

import numpy as np

from ...model.formulas import Aggregate, Filtered, Numbered
from ...model.plans import Listing, Task
from ...model.tree import EVERYTHING, Node, Top, all_of, conjuncts
from ...retriever.find.shares import Share, do_task, merge_shares
from ...retriever.formulas.aggregates import is_constant
from ...retriever.formulas.deriving import has_column
from ...retriever.formulas.evaluating import values_of
from ...retriever.formulas.values import Frame
from ...retriever.sets.evaluation import Evaluation
from ..context import Context

# Looking at fewer candidates one by one takes less time than a call to another process.
LEAST_CANDIDATES = 50_000


def run_task(context: Context, run: Evaluation, task: Task) -> Share:
    if len(context.index.shards) == 1 or not _looks_at_each(run, task):
        return do_task(run, task)
    if not (ranges := _ranges(context, run, all_of(task.things, task.area))):
        return do_task(run, task)
    for aggregate in _constant_aggregates(task):
        values_of(run, aggregate, Frame(np.zeros(1, np.int32)))
    totals = tuple(run.totals.items())
    parts = [task._replace(area=all_of(task.area, own), totals=totals) for own in ranges]
    shares = context.shards.divide(parts, context.deadline)
    return merge_shares(
        run, task, [share or do_task(run, part) for share, part in zip(shares, parts, strict=True)]
    )


def find_divided(context: Context, run: Evaluation, things: Node) -> None:
    """Has the shards find a question's set for `run`, if that is worth it and they have the work for it."""
    while isinstance(things, Top):
        things = things.among
    if len(context.index.shards) == 1 or len(conjuncts(things)) < 2 or not is_tested(run, things):
        return
    if not (ranges := _ranges(context, run, things)):
        return
    parts = [Listing(all_of(things, own), 1 / len(ranges)) for own in ranges]
    shares = [share for share in context.shards.divide(parts, context.deadline) if share]
    if len(shares) == len(parts):
        run.found[things] = np.concatenate([share.page for share in shares])


def is_tested(run: Evaluation, things: Node) -> bool:
    """Whether a condition has no way to its members but to test each candidate."""
    return any(run.estimate(part) >= run.vertex_count for part in conjuncts(things))


def _looks_at_each(run: Evaluation, task: Task) -> bool:
    """Otherwise bitmaps and columns answer it, sooner than a shard could be asked."""
    formulas = [facet.formula for facet in task.facets]
    formulas += [key.formula for key in task.order if isinstance(key.formula, Aggregate)]
    return bool(task.grouping) or not all(map(has_column, formulas)) or is_tested(run, task.things)


def _ranges(context: Context, run: Evaluation, things: Node) -> list[Numbered]:
    """One for each shard, with as many candidates each. There are none if the candidates are few."""
    narrowest = min(conjuncts(things) or (EVERYTHING,), key=run.estimate)
    if run.estimate(narrowest) < LEAST_CANDIDATES:
        return []
    count = len(context.index.shards)
    candidates = run.find(narrowest if run.estimate(narrowest) < run.vertex_count else EVERYTHING)
    if len(candidates) < max(LEAST_CANDIDATES, count):
        return []
    cuts = candidates[np.arange(1, count) * len(candidates) // count].tolist()
    return [Numbered(start, stop) for start, stop in pairwise([0, *cuts, run.vertex_count])]


def _constant_aggregates(item: object) -> Iterator[Aggregate]:
    """The outermost ones, anywhere in a task. A `Filtered` has constants of its own, and is passed over."""
    if isinstance(item, Aggregate) and is_constant(item):
        yield item
    elif isinstance(item, tuple):
        for part in item:
            yield from _constant_aggregates(part)
    elif is_dataclass(item) and not isinstance(item, Filtered):
        for field in fields(item):
            yield from _constant_aggregates(getattr(item, field.name))
