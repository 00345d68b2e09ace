"""Gives "near" a radius where it has to decide, and not only to order. The reading states it."""

import math
from dataclasses import replace

import numpy as np

from ...model import tree as t
from ...model.geo import round_radius_up, unit_vector
from ...question.english.cues import WALKING_KM
from ...retriever.places.nearest import nth_distance_km
from ...retriever.sets.evaluation import Evaluation
from ...retriever.sets.spatial import nearest, origin_of, point_of

# Near one place is as far as so many places reach, and at least a walk.
_PLACES_NEAR_ONE = 100
_NEAREST_LISTED = 10
# Near any of many is much closer, or everything would be.
_PLACES_NEAR_ANY = 5
_LEAST_NEAR_ANY_KM = 0.2
_MEMBERS_SAMPLED = 31


def _reach_km(run: Evaluation, origin: tuple[float, float] | int, places: int) -> float:
    return nth_distance_km(run.index.places.tree, unit_vector(*point_of(run.index, origin)), places)


def _stated(run: Evaluation, node: t.Node) -> t.Node:
    if isinstance(node, t.NearAny | t.Inside):
        node = replace(node, target=t.rewritten(node.target, lambda each: _stated(run, each)))
    if isinstance(node, t.NearAny) and math.isinf(node.radius_km):
        hosts = run.index.places.hosts_of(run.find(node.target))
        sample = hosts[hosts >= 0][:: 1 + len(hosts) // _MEMBERS_SAMPLED].tolist()
        usual = float(np.median([_reach_km(run, each, _PLACES_NEAR_ANY) for each in sample] or [0]))
        return replace(node, radius_km=round_radius_up(max(usual, _LEAST_NEAR_ANY_KM)))
    is_open = isinstance(node, t.Near) and not (node.has_bounds or node.only_orders)
    if isinstance(node, t.Near) and is_open and (origin := origin_of(run, node.centre)) is not None:
        return replace(
            node, radius_km=round_radius_up(max(_reach_km(run, origin, _PLACES_NEAR_ONE), WALKING_KM))
        )
    return node


def with_stated_radii(run: Evaluation, tree: t.Tree) -> t.Tree:
    """A bare "near" also orders a list, which reaches at least to its tenth."""
    if not any(isinstance(each, t.Near | t.NearAny) for each in t.nodes_in(tree.things)):
        return tree
    is_list = (
        tree.want in (t.Want.THINGS, t.Want.DISTANCE)
        and not isinstance(tree.things, t.Top)
        and not (tree.order or tree.is_table)
    )
    listed = [own for own in t.conditions_of(tree.things) if isinstance(own, t.Near) and is_list]
    things = t.rewritten(tree.things, lambda node: node if node in listed else _stated(run, node))
    if tree.want is t.Want.THINGS and (near := next(filter(_is_open, listed), None)):
        bounded = _for_a_list(run, things, near)
        things = t.rewritten(things, lambda node: bounded if node == near else node)
    return replace(tree, things=things)


def _is_open(near: t.Near) -> bool:
    return not (near.has_bounds or near.only_orders)


def _for_a_list(run: Evaluation, things: t.Node, near: t.Near) -> t.Near:
    """As far as for a count, or else as far as it takes to fill a page. A few things need none."""
    members = run.find(things)
    if len(members) <= _NEAREST_LISTED or (origin := origin_of(run, near.centre)) is None:
        return near
    page_km = float(nearest(run.index, run.deadline, members, origin, _NEAREST_LISTED)[1][-1])
    radius_km = max(page_km, _reach_km(run, origin, _PLACES_NEAR_ONE), WALKING_KM)
    return replace(near, radius_km=round_radius_up(radius_km)) if math.isfinite(radius_km) else near
