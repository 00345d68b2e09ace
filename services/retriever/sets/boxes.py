"""Bounds on the distance from a point to what lies under a node of the spatial tree."""

import math

import numpy as np

from ...index.readers.tree import TREE_FANOUT, Tree, box_of
from ...model.geo import Vector
from ...native.jit import Array, inline

_DEEPEST_TREE = 10
# A bound is moved by so much, a few micrometres, so that no rounding makes it false.
SLACK = 1e-12


def new_stack() -> Array:
    """Room for the nodes that wait in a walk that goes depth first."""
    return np.empty(TREE_FANOUT * _DEEPEST_TREE, np.int64)


@inline
def least_chord(tree: Tree, entry: int, point: Vector) -> float:
    low, high = box_of(tree, entry)
    squares = 0.0
    for axis in range(3):
        squares += max(0.0, low[axis] - point[axis], point[axis] - high[axis]) ** 2
    return math.sqrt(squares)


@inline
def greatest_chord(tree: Tree, entry: int, point: Vector) -> float:
    low, high = box_of(tree, entry)
    squares = 0.0
    for axis in range(3):
        squares += max(point[axis] - low[axis], high[axis] - point[axis]) ** 2
    return math.sqrt(squares)
