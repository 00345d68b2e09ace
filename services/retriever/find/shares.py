"""Does a task for a range of vertices, and merges what several such shares have found."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...model.deadline import Deadline
from ...model.plans import Listing, Task
from ...model.tree import EVERYTHING, Node, all_of
from ...native.jit import Array
from ..sets.answers import exact_evaluation, new_evaluation
from ..sets.evaluation import NOTHING, Evaluation
from ..sets.selection import select
from .groups import Groups, count_values, counting, group, merge_groups
from .ordering import first_among, first_things


class Share(NamedTuple):
    total: int
    # The first things, in order.
    page: Array = NOTHING
    facets: tuple[Groups, ...] = ()
    groups: Groups | None = None

    def compact(self) -> "Share":
        """For a trip to another process."""
        facets = tuple(facet.compact() for facet in self.facets)
        return Share(self.total, self.page, facets, self.groups.compact() if self.groups else None)


def do_task(run: Evaluation, task: Task) -> Share:
    def narrowed(things: Node) -> Node:
        return things if task.area is EVERYTHING else all_of(things, task.area)

    selection = select(run, narrowed(task.things))
    facets = tuple(
        count_values(run, formula, selection if things is task.things else select(run, narrowed(things)))
        for formula, things in task.facets
    )
    if task.grouping:
        return Share(selection.size, NOTHING, facets, group(run, task.grouping, selection))
    return Share(selection.size, first_things(run, task.order, selection, task.wanted, task.after), facets)


def do_part(index: Index, part: Task | Listing, deadline: Deadline) -> Share | None:
    """What a shard does with its part. It gives None for a listing that reaches its work limit."""
    if isinstance(part, Listing):
        run = new_evaluation(index, deadline).afresh(part.share)
        members = run.find(part.things)
        return Share(len(members), members) if run.is_exact else None
    run = exact_evaluation(index, deadline, part.constants)
    run.totals.update(part.totals)
    return do_task(run, part).compact()


def merge_shares(run: Evaluation, task: Task, shares: Sequence[Share]) -> Share:
    total = sum(share.total for share in shares)
    facets = tuple(
        merge_groups(run, counting(facet.formula), [share.facets[number] for share in shares])
        for number, facet in enumerate(task.facets)
    )
    if task.grouping:
        parts = [share.groups for share in shares if share.groups]
        return Share(total, NOTHING, facets, merge_groups(run, task.grouping, parts))
    candidates = np.concatenate([share.page for share in shares])
    return Share(total, first_among(run, task.order, candidates, task.wanted, None), facets)
