"""Makes the operations that look at one vertex look at all the parts or pieces of a thing."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...model.formulas import Numbered, Overlap, Overlapping, Placed, Stance
from ...model.tree import InBox, Inside, Kind, Near, NearAny, Untyped
from ...native.bitmaps import no_bits, set_bits
from ...native.jit import Array
from ..inference.wholes import Parts, Wholes
from .evaluation import Evaluation, Operations
from .neighbours import placed_pairs

_Test = Callable[[Evaluation, Any, Array], Array]


def _wholes(run: Evaluation) -> Wholes:
    assert run.wholes
    return run.wholes


def _by_each(test: _Test, run: Evaluation, node: Any, parts: Parts, *, needs_all: bool) -> Array:
    vertices, rows = np.unique(parts.vertices, return_inverse=True)
    decides = test(run, node, vertices)[rows] != needs_all
    is_member = np.full(parts.owners[-1] + 1, needs_all)
    is_member[parts.owners[decides]] = not needs_all
    return is_member


def _test_parts(test: _Test, run: Evaluation, node: Kind | Untyped, candidates: Array) -> Array:
    return _by_each(test, run, node, _wholes(run).parts_of(candidates), needs_all=isinstance(node, Untyped))


def _test_pieces(test: _Test, run: Evaluation, node: Any, candidates: Array) -> Array:
    wholes = _wholes(run)
    if not (is_spread := wholes.are_spread(candidates)).any():
        return test(run, node, candidates)
    needs_all = isinstance(node, Overlapping) and node.overlap in (Overlap.WITHIN, Overlap.DISJOINT)
    is_member = _by_each(test, run, node, wholes.pieces_of(candidates), needs_all=needs_all)
    if isinstance(node, NearAny):
        # A street may have been found near only itself.
        rows = np.flatnonzero(is_member & is_spread & run.among(candidates, run.find(node.target)))
        pairs = placed_pairs(run, Placed(Stance.NEAR, node.radius_km), candidates[rows], node.target)
        is_member[rows] = np.isin(np.arange(len(rows)), pairs.owners)
    return is_member


def _find_overlapping(own: Operations, run: Evaluation, node: Overlapping) -> Array:
    assert own.find and own.test
    found = _wholes(run).of_pieces(own.find(run, node))
    is_member = ~_wholes(run).are_spread(found)
    if not is_member.all():
        is_member[~is_member] = _test_pieces(own.test, run, node, found[~is_member])
    members: Array = found[is_member]
    return members


def _find_near(own: Operations, run: Evaluation, node: Near) -> Array:
    assert own.find
    return _wholes(run).of_pieces(own.find(run, node))


def _find_numbered(own: Operations, run: Evaluation, node: Numbered) -> Array:
    assert own.find
    return _wholes(run).among(own.find(run, node))


def _mark_found(run: Evaluation, node: Numbered | Near) -> Array | None:
    if isinstance(node, Near) and run.estimate(node) >= run.vertex_count:
        return None
    return set_bits(no_bits(run.vertex_count), run.find(node))


def for_joined_things(operations: dict[type, Operations]) -> dict[type, Operations]:
    """For an index in which some things have several parts."""
    changed = dict(operations)
    for kinds, wrap in (
        ((Kind, Untyped), _test_parts),
        ((InBox, Inside, NearAny, Overlapping), _test_pieces),
    ):
        for kind in kinds:
            test = operations[kind].test
            assert test
            changed[kind] = changed[kind]._replace(test=partial(wrap, test))
    changed[Overlapping] = changed[Overlapping]._replace(
        find=partial(_find_overlapping, operations[Overlapping])
    )
    for own, find in ((Near, _find_near), (Numbered, _find_numbered)):
        changed[own] = changed[own]._replace(find=partial(find, operations[own]), mark=_mark_found)
    return changed
