"""Things that reach a set by a route."""

import numpy as np

from ...index.index import Index
from ...model.formulas import Called
from ...model.tree import Everything, Node, Related, Route, Step, Things, reversed_route
from ...native.arrays import distinct
from ...native.jit import Array
from ..inference.hierarchy import has_concepts, leads_to_broader, orders_concepts, with_narrower_concepts
from .evaluation import Evaluation, Operations
from .walking import Pairs, edges_along, one_step, reached, union

# So few targets are found at once, since their edges tell the size far better than a guess.
_FEW_TARGETS = 64
_USUAL_FAN_OUT = 4
_SKOS = "http://www.w3.org/2004/02/skos/core#"


def _estimate(run: Evaluation, node: Related) -> float:
    targets, total = run.estimate(node.target), 0.0
    for route in node.routes:
        size = targets * _USUAL_FAN_OUT
        if targets <= _FEW_TARGETS:
            size = int(edges_along(run, route[-1].reversed()).counts(run.find(node.target)).sum())
        total += size * _USUAL_FAN_OUT ** (len(route) - 1)
    return min(total, run.vertex_count)


def target_of(run: Evaluation, node: Related) -> Node:
    """What links to a concept links to the broader ones too."""
    index, target = run.index, node.target
    if not isinstance(target, Things | Called) or not has_concepts(index):
        return target
    # A route that goes on upwards from another follows one predicate only, and a scheme may mix several.
    last = [
        route[-1]
        for route in node.routes
        if not (route[:-1] in node.routes and leads_to_broader(index, route[-1]))
    ]
    if any(step.is_backward or _is_between_concepts(index, step) for step in last):
        return target
    if (key := (Things, target)) not in run.memo:
        below = with_narrower_concepts(index, run.find(target))
        run.memo[key] = Things(tuple(below.tolist()), getattr(target, "typed", ""))
    widened: Node = run.memo[key]
    return widened


def _is_between_concepts(index: Index, step: Step) -> bool:
    return orders_concepts(index, step.predicate) or index.predicates.iri(step.predicate).startswith(_SKOS)


def _find(run: Evaluation, node: Related) -> Array:
    targets = run.find(target_of(run, node))
    return union([reached(run, reversed_route(route), targets) for route in node.routes])


def reaches(run: Evaluation, route: Route, target: Node, vertices: Array) -> Array:
    """Goes out from the vertices, tests where that ends, and carries the verdicts back."""
    if not route:
        return run.test(target, vertices)
    step, does_reach = route[0], np.zeros(len(vertices), bool)
    owners, items = one_step(run, step, vertices)
    if len(route) == 1 and isinstance(target, Everything):
        does_reach[owners] = True
        return does_reach
    ends = union([distinct(items), reached(run, (step,), items)]) if step.repeats else distinct(items)
    is_good = reaches(run, route[1:], target, ends)
    if step.repeats:
        _spread_back(run, ends, one_step(run, step, ends), is_good)
    does_reach[owners[run.among(items, ends[is_good])]] = True
    return does_reach


def _spread_back(run: Evaluation, vertices: Array, edges: Pairs, is_good: Array) -> None:
    """Whatever leads to a good vertex is good."""
    rows = vertices.searchsorted(edges.items).clip(max=len(vertices) - 1)
    is_known = vertices[rows] == edges.items
    while len(newest := edges.owners[is_known & is_good[rows] & ~is_good[edges.owners]]):
        run.deadline.check()
        is_good[newest] = True


def _test(run: Evaluation, node: Related, candidates: Array) -> Array:
    is_member = np.zeros(len(candidates), bool)
    for route in node.routes:
        is_member |= reaches(run, route, target_of(run, node), candidates)
    return is_member


OPERATIONS = {Related: Operations(_estimate, _find, _test)}
