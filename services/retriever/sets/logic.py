"""And, or and not."""

from functools import partial

import numpy as np

from ...model.tree import EVERYTHING, And, Everything, InUse, Node, Not, Or
from ...native.bitmaps import no_bits, set_bits
from ...native.jit import Array
from .evaluation import Evaluation, Operations
from .walking import union


def _find_all(run: Evaluation, node: And) -> Array:
    return _narrowed(run, sorted(node.parts, key=run.estimate))


def _narrowed(run: Evaluation, parts: list[Node]) -> Array:
    """All but the last part are a sub-question of their own, which another question may share."""
    *first, last = parts
    if len(first) > 1:
        return run.keep(last, run.shared(And(tuple(first)), partial(_narrowed, run, first)))
    return run.keep(last, run.find(first[0])) if first else run.find(last)


def _test_all(run: Evaluation, node: And, candidates: Array) -> Array:
    is_member = np.ones(len(candidates), bool)
    for part in sorted(node.parts, key=run.estimate):
        is_member[is_member] = run.test(part, candidates[is_member])
    return is_member


def _test_any(run: Evaluation, node: Or, candidates: Array) -> Array:
    is_member = np.zeros(len(candidates), bool)
    for part in node.parts:
        is_member[~is_member] = run.test(part, candidates[~is_member])
    return is_member


def _mark_parts(run: Evaluation, node: And | Or) -> Array | None:
    combine = np.bitwise_and if isinstance(node, And) else np.bitwise_or
    combined = None
    for part in node.parts:
        run.deadline.check()
        if (bits := run.mark(part)) is None:
            return None
        combined = bits if combined is None else combine(combined, bits)
    return combined


def _mark_everything(run: Evaluation, node: Everything) -> Array:
    return run.kept.get(node, lambda: set_bits(no_bits(run.vertex_count), run.everything()), run.deadline)


def _mark_others(run: Evaluation, node: Not) -> Array | None:
    bits = run.mark(node.part)
    return None if bits is None else _mark_everything(run, EVERYTHING) & ~bits


OPERATIONS = {
    Everything: Operations(
        lambda run, _: run.vertex_count, None, lambda _, __, each: np.ones(len(each), bool), _mark_everything
    ),
    And: Operations(lambda run, node: min(map(run.estimate, node.parts)), _find_all, _test_all, _mark_parts),
    Or: Operations(
        lambda run, node: sum(map(run.estimate, node.parts)),
        lambda run, node: union(list(map(run.find, node.parts))),
        _test_any,
        _mark_parts,
    ),
    InUse: Operations(
        lambda run, _: run.vertex_count + 1, None, lambda run, node, each: ~run.test(node.closed, each)
    ),
    Not: Operations(
        lambda run, _: run.vertex_count + 1,
        None,
        lambda run, node, each: ~run.test(node.part, each),
        _mark_others,
    ),
}
