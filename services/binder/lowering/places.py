"""The conditions of place."""

import math

from ...index.index import Index
from ...model import tree as t
from ...model.expressions import syntax as s
from ...retriever.sets.bearings import point_toward
from ...retriever.sets.evaluation import Evaluation
from ...retriever.sets.spatial import Origin, origin_of
from .terms import FALSE, TRUE, Term, call, is_known, joined, operation

LATITUDE, LONGITUDE = call("lat"), call("lon")


def distance_from(run: Evaluation, origin: Origin | None) -> s.Expression:
    if origin is None:
        return call("distance", call("things"), FALSE)
    if isinstance(origin, tuple):
        return call("distance", s.Shape(f"POINT({origin[1]!r} {origin[0]!r})"))
    return call("distance", run.index.vertices.iri(origin))


def place_condition(run: Evaluation, node: t.Near | t.Toward | t.Between | t.InBox) -> Term:
    if isinstance(node, t.Near):
        return _near(run, node)
    if isinstance(node, t.Toward):
        return _toward(run, node)
    if isinstance(node, t.InBox):
        sides = _degrees(">=", LONGITUDE, node.west), _degrees("<=", LONGITUDE, node.east)
        across = joined("AND" if node.west <= node.east else "OR", sides)
        return joined("AND", [Term(operation("BETWEEN", LATITUDE, node.south, node.north), LATITUDE), across])
    ends = [origin_of(run, node.first), origin_of(run, node.second)]
    iris = [run.index.vertices.iri(end) for end in ends if isinstance(end, int)]
    return Term(call("corridor", *iris) if len(iris) == 2 else FALSE)


def _degrees(sign: str, axis: s.Expression, degrees: float) -> Term:
    return Term(operation(sign, axis, float(degrees)), LATITUDE)


def _near(run: Evaluation, node: t.Near) -> Term:
    if node.only_orders and not node.has_bounds:
        return Term(TRUE)
    if (origin := origin_of(run, node.centre)) is None:
        return Term(FALSE)
    if not node.has_bounds:
        return is_known(LATITUDE)
    distance = distance_from(run, origin)
    bounds = []
    if node.beyond_km:
        bounds.append(Term(operation(">", distance, node.beyond_km), distance))
    if node.radius_km < math.inf:
        bounds.append(Term(operation("<=", distance, node.radius_km), distance))
    if isinstance(origin, tuple) or node.beyond_km:
        return joined("AND", bounds)
    # A place has no distance from itself.
    return joined("OR", [*bounds, Term(operation("=", call("iri"), run.index.vertices.iri(origin)))])


def _toward(run: Evaluation, node: t.Toward) -> Term:
    if (point := point_toward(run, node)) is None:
        return Term(FALSE)
    lat, lon = point[0], (point[1] + 180) % 360 - 180 if abs(point[1]) > 180 else point[1]
    terms = []
    if node.north:
        terms.append(_degrees(">" if node.north > 0 else "<", LATITUDE, lat))
    if node.east:
        # Half of the way round.
        ahead, behind = (">", "<") if node.east > 0 else ("<", ">=")
        opposite = lon + 180 * node.east
        crosses = abs(opposite) > 180
        far_side = _degrees(behind, LONGITUDE, opposite - 360 * node.east if crosses else opposite)
        terms.append(joined("OR" if crosses else "AND", [_degrees(ahead, LONGITUDE, lon), far_side]))
    return joined("AND", terms)


def near_text(index: Index, origin: tuple[float, float] | int) -> str:
    """A point or a vertex, as the `near` of `find` takes it."""
    return ",".join(map(str, origin)) if isinstance(origin, tuple) else f"<{index.vertices.iri(origin)}>"
