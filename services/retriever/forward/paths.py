"""The path that an answer shows. It depends on the graph alone, not on how far any cost field has grown."""

import math

from ...index.readers.links import Network, cost_out, links_at_step, links_from, target_of
from ...native.jit import Array, inline, kernel, wide
from ...native.table import ABSENT
from ..fields.dated import latest_label
from ..fields.marks import cost_in, match_mark
from ..fields.views import BITMAP, DATED, Fields, FieldView, Found, in_bitmap, known_cost, vertex_mark
from ..network import NO_VERTEX
from ..pool import Scratch
from .levels import NO_PARENT

_LINKS_AT_ONCE = 256


@kernel
def write_path(scratch: Scratch, vertex: int, parent: int, path: Array) -> int:
    """Write the path from the root to a vertex, by way of a position in the queue, padded. Returns hops."""
    hops, above = 0, parent
    while above != NO_PARENT:
        hops, above = hops + 1, wide(scratch.parents[above])
    for step in range(hops + 1, len(path)):
        path[step] = NO_VERTEX
    path[hops], above = vertex, parent
    for step in range(hops - 1, -1, -1):
        path[step], above = scratch.queue[above], wide(scratch.parents[above])
    return hops


@inline
def _leads_on(fields: Fields, field: FieldView, vertex: int, hops: int, weight: int) -> bool:
    if field.kind != DATED:
        return cost_in(vertex_mark(field, vertex)) == hops
    rows, label = fields.labels.rows, latest_label(fields.labels, field.band, vertex)
    while label != ABSENT and rows[label].hops > hops:
        label = rows[label].previous
    return bool(label != ABSENT and rows[label].weight <= weight)


@kernel
def finish_path(network: Network, fields: Fields, row: int, path: Array, written: int, found: Found) -> None:
    """Extend a path that has met a field of hops, always by the smallest vertex that leads on."""
    for step in range(written, found.length):
        link, end = links_at_step(network, wide(path[step]), step)
        hops_left = found.length - step - 1
        while not _leads_on(fields, fields.views[row], target_of(network, link), hops_left, found.weight):
            link += 1
            assert link < end, "a marked vertex has no way to a match"
        path[step + 1] = target_of(network, link)


@inline
def _judge(network: Network, views: Array, part: int, vertex: int, budget: int) -> tuple[bool, bool]:
    """Whether a vertex is a match within the budget, and whether it may have a way to one."""
    is_match = may_lead_on = False
    for row in range(len(views)):
        field = views[row]
        if field.part == part:
            is_known = known_cost(field, vertex) <= budget
            is_match |= is_known and (
                field.kind == BITMAP or vertex_mark(field, vertex) == match_mark(budget)
            )
            may_lead_on |= is_known or (not field.is_final and field.frontier + network.least_cost <= budget)
    return is_match, may_lead_on


@kernel
def _skip_hopeless(network: Network, views: Array, part: int, start: int, end: int, budget: int) -> int:
    """The first of these links that `_judge` might accept, or the last. A hub as a root has millions."""
    first = min(end - 1, start + _LINKS_AT_ONCE)
    for row in range(len(views)):
        field = views[row]
        if field.part != part or (field.frontier > budget and field.kind == BITMAP):
            continue
        if not field.is_final and field.frontier + network.least_cost <= budget:
            return start
        link = start
        if field.kind == BITMAP:
            while link < first and not in_bitmap(field, target_of(network, link)):
                link += 1
        else:
            while link < first and cost_in(vertex_mark(field, target_of(network, link))) > budget:
                link += 1
        first = link
    return first


@kernel
def _trace_path(
    network: Network, views: Array, scratch: Scratch, part: int, root: int, cost: int, path: Array
) -> int:
    """Over weighted links, write the first path of exactly this cost, which must be the root's least.

    The search is depth first, in the order in which links are stored, and ends at the first match it can.
    Returns the links read.
    """
    budgets, links, depth, failures = scratch.costs, scratch.next_links, 0, 0
    path[0], budgets[0], links[0] = root, cost, links_from(network, wide(root))[0]
    is_match = _judge(network, views, part, root, cost)[0]
    links_read = 0
    while not is_match:
        links_read += 1
        vertex, link, budget = path[depth], wide(links[depth]), wide(budgets[depth])
        price, end = budget + 1, links_from(network, wide(vertex))[1]
        if link < end and depth:
            price = cost_out(network, link)
        elif link < end:
            price, link = (
                network.least_cost,
                _skip_hopeless(network, views, part, link, end, budget - network.least_cost),
            )
            links_read += (link - links[depth]) >> 3
        if price > budget:
            assert depth > 0, "a root has no path of its own cost"
            scratch.queue[failures] = vertex
            failures += scratch.failed[vertex] == 0
            scratch.failed[vertex], depth = max(scratch.failed[vertex], budget + 1), depth - 1
            continue
        links[depth], target = link + 1, target_of(network, link)
        is_match, may_lead_on = _judge(network, views, part, target, budget - price)
        if is_match or (may_lead_on and scratch.failed[target] <= budget - price):
            depth += 1
            path[depth], budgets[depth], links[depth] = (
                target,
                budget - price,
                links_from(network, target)[0],
            )
    for step in range(depth + 1, len(path)):
        path[step] = NO_VERTEX
    for position in range(failures):
        scratch.failed[scratch.queue[position]] = 0
    return links_read


@kernel
def trace_paths_of(
    network: Network, views: Array, scratch: Scratch, root: int, costs: Array, paths: Array
) -> int:
    """A path for each part that is within reach. Returns the links read."""
    links_read = 0
    for part in range(len(costs)):
        if costs[part] < math.inf:
            links_read += _trace_path(network, views, scratch, part, root, int(costs[part]), paths[part])
        else:
            paths[part].fill(NO_VERTEX)
    return links_read
