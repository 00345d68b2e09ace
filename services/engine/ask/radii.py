"""Gives "near" a radius where it has to decide, and not only to order. The reading states it."""

import math
from dataclasses import replace

import numpy as np

from ...model import tree as t
from ...model.geo import round_radius_up, unit_vector
from ...question.english.cues import WALKING_KM
from ...retriever.places.nearest import nth_distance_km
from ...retriever.sets.evaluation import Evaluation
from ...retriever.sets.spatial import origin_of, point_of

# Near one place is as far as so many places reach, and at least a walk.
_PLACES_NEAR_ONE = 100
# Near any of many is much closer, or everything would be.
_PLACES_NEAR_ANY, _LEAST_NEAR_ANY_KM, _MEMBERS_SAMPLED = 5, 0.2, 31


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
    """A bare "near" orders a list. In a count, a superlative or a nested set it needs a radius."""
    if not any(isinstance(each, t.Near | t.NearAny) for each in t.nodes_in(tree.things)):
        return tree
    is_list = (
        tree.want in (t.Want.THINGS, t.Want.DISTANCE)
        and not isinstance(tree.things, t.Top)
        and not tree.order
    )
    kept = [each for each in t.conditions_of(tree.things) if isinstance(each, t.Near) and is_list]
    return replace(
        tree, things=t.rewritten(tree.things, lambda node: node if node in kept else _stated(run, node))
    )
