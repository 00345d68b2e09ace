"""The facts by which members meet a condition, found for a whole list of results at once."""

from typing import NamedTuple

import numpy as np

from ...model import tree as t
from ...model.formulas import Open
from ...native.arrays import distinct
from ...native.jit import Array
from .compared import within_bounds
from .evaluation import Evaluation
from .hours import hours_predicates
from .measures import Measured, best_first, measure
from .related import reaches, target_of
from .texts import rows_of
from .walking import Pairs, first_of_each, literal_rows, one_step

_LONGEST_PATH = 16


class Evidence(NamedTuple):
    """A path from a member, and the condition that its last vertex meets."""

    path: tuple[int, ...]
    steps: tuple[t.Step, ...]
    condition: t.Node
    # The row of the literal that says so, or the number that was compared.
    literal: int | None = None
    number: float | None = None


def explain(run: Evaluation, node: t.Node, members: Array) -> dict[int, Evidence]:
    """`members` ascend, and all belong to the node."""
    vertices, found = members.tolist(), dict[int, Evidence]()
    match node:
        case t.And(parts):
            # The last is the most particular: of "states that border Texas", the border.
            return explain(run, [each for each in parts if not isinstance(each, t.Proper)][-1], members)
        case t.Or(parts):
            for part in reversed(parts):
                found |= explain(run, part, run.keep(part, members))
            return found
        case t.Related(routes):
            target = target_of(run, node)
            for route in reversed(routes):
                found |= _paths(
                    run,
                    route,
                    target,
                    members[reaches(run, route, target, members)] if len(routes) > 1 else members,
                )
            return found
        case t.Valued() | t.Worded():
            rows = rows_of(run.index, node)
            owners, holders = (
                run.wholes.parts_of(members) if run.wholes else (np.arange(len(members)), members)
            )
            rows = rows[rows.searchsorted(run.index.literals.bounds(holders)[0]).clip(max=len(rows) - 1)]
            rows = first_of_each(Pairs(owners, rows).select(run.index.literals.owners(rows) == holders)).items
            return {
                each: Evidence((each,), (), node, row)
                for each, row in zip(vertices, rows.tolist(), strict=True)
            }
        case t.Having(predicate):
            owners, rows = first_of_each(literal_rows(run, predicate, members))
            return {
                vertices[each]: Evidence((vertices[each],), (), node, row)
                for each, row in zip(owners.tolist(), rows.tolist(), strict=True)
            }
        case Open():
            for predicate in hours_predicates(run.index):
                found |= explain(run, t.Having(predicate), members)
            return found
        case t.Compared():
            return _numbers(node, vertices, within_bounds(run, node, members))
        case t.Top():
            return _numbers(node, vertices, best_first(measure(run, node.measure, members), node.is_most))
    return {each: Evidence((each,), (), node) for each in vertices}


def _numbers(node: t.Node, vertices: list[int], measured: Measured) -> dict[int, Evidence]:
    pairs = zip(measured.owners.tolist(), measured.numbers.tolist(), strict=True)
    return {vertices[each]: Evidence((vertices[each],), (), node, number=number) for each, number in pairs}


def _paths(
    run: Evaluation, route: t.Route, target: t.Node, members: Array, room: int = _LONGEST_PATH
) -> dict[int, Evidence]:
    """A step that repeats is taken again only by those that it does not bring to the rest of the route."""
    if not (route and len(members) and room):
        return explain(run, target, members) if not route else {}
    found, step = dict[int, Evidence](), route[0]
    edges, vertices = one_step(run, step, members), members.tolist()
    for rest in (route[1:], route)[: 1 + step.repeats]:
        ends = distinct(edges.items)
        chosen = first_of_each(edges.select(run.among(edges.items, ends[reaches(run, rest, target, ends)])))
        further = _paths(run, rest, target, distinct(chosen.items), room - 1)
        for owner, end in zip(chosen.owners.tolist(), chosen.items.tolist(), strict=True):
            if then := further.get(end):
                found[vertices[owner]] = Evidence(
                    (vertices[owner], *then.path), (step, *then.steps), *then[2:]
                )
        edges = edges.select(~np.isin(edges.owners, chosen.owners)) if step.repeats else edges
    return found
