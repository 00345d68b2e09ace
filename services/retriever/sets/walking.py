"""Reads the edges and the literals of many vertices at once."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...index.readers.edges import EdgeArrays, Edges, edges_of, neighbour_at, predicate_at
from ...index.readers.literals import LiteralArrays, literal_predicate, literals_of
from ...model.formulas import Hop, Path
from ...model.tree import EVERYTHING, Route, Step
from ...native.arrays import distinct, gather_equal, is_among, read_only, run_starts
from ...native.jit import Array, kernel, wide
from ..inference.implications import implying_steps, literal_predicates
from .evaluation import NOTHING, Evaluation

_READ_AT_ONCE, _FIRST_ROOM = 2_000_000, 1_024


class Pairs(NamedTuple):
    """Each of `owners` is a position among some vertices. They ascend."""

    owners: Array
    items: Array

    def select(self, rows: Array) -> "Pairs":
        return Pairs(self.owners[rows], self.items[rows])


NO_PAIRS = Pairs(NOTHING, NOTHING)
_Fill = Callable[[Array, int, Pairs], tuple[int, int]]


@kernel
def _list_edges(edges: EdgeArrays, predicate: int, vertices: Array, row: int, out: Pairs) -> tuple[int, int]:
    """From this row of the vertices on, for as long as there is room. Returns the next row, and the size."""
    size = read = 0
    while row < len(vertices) and read < _READ_AT_ONCE:
        start, end = edges_of(edges, wide(vertices[row]))
        size_before = size
        for edge in range(start, end):
            if predicate_at(edges, edge) == predicate:
                if size == len(out.owners):
                    return row, size_before
                out.owners[size], out.items[size] = row, neighbour_at(edges, edge)
                size += 1
        row, read = row + 1, read + 1 + end - start
    return row, size


@kernel
def _list_literals(
    literals: LiteralArrays, predicate: int, vertices: Array, row: int, out: Pairs
) -> tuple[int, int]:
    size = read = 0
    while row < len(vertices) and read < _READ_AT_ONCE:
        start, end = literals_of(literals, wide(vertices[row]))
        size_before = size
        for literal in range(start, end):
            if literal_predicate(literals, literal) == predicate:
                if size == len(out.owners):
                    return row, size_before
                out.owners[size], out.items[size] = row, literal
                size += 1
        row, read = row + 1, read + 1 + end - start
    return row, size


def _in_slices(run: Evaluation, fill: _Fill, vertices: Array) -> Pairs:
    vertices = read_only(np.ascontiguousarray(vertices, np.int32))
    pieces: list[Pairs] = []
    row = 0
    room = _FIRST_ROOM + min(len(vertices), _READ_AT_ONCE)
    while row < len(vertices):
        out, start = Pairs(np.empty(room, np.int32), np.empty(room, np.int32)), row
        row, size = fill(vertices, row, out)
        allowed = run.allow(size)
        run.hold(allowed + sum(len(piece.owners) for piece in pieces))
        pieces.append(Pairs(out.owners[:allowed], out.items[:allowed]))
        if allowed < size:
            break
        room *= 8 if row == start or room < _READ_AT_ONCE else 1
    return pieces[0] if len(pieces) == 1 else Pairs(*map(np.concatenate, zip(NO_PAIRS, *pieces, strict=True)))


def edges_along(run: Evaluation, step: Step) -> Edges:
    return run.index.incoming if step.is_backward else run.index.outgoing


def one_step(run: Evaluation, step: Step, vertices: Array) -> Pairs:
    """Even if the step repeats."""
    steps = implying_steps(run.index, step) if run.implications else (step,)
    fills = [partial(_list_edges, edges_along(run, each).for_kernels, each.predicate) for each in steps]
    pairs = _of_all_parts(run, fills, vertices)
    if run.wholes and not np.array_equal(ends := run.wholes.of(pairs.items), pairs.items):
        return distinct_pairs([Pairs(pairs.owners, ends)])
    return pairs


def literal_rows(run: Evaluation, predicate: int, vertices: Array) -> Pairs:
    return literal_rows_of(run, (predicate,), vertices)


def literal_rows_of(run: Evaluation, predicates: Sequence[int], vertices: Array) -> Pairs:
    """With those of the predicates that imply these."""
    predicates = literal_predicates(run.index, *predicates) if run.implications else predicates
    fills = [partial(_list_literals, run.index.literals.for_kernels, each) for each in predicates]
    return _of_all_parts(run, fills, vertices)


def _of_all_parts(run: Evaluation, fills: Sequence[_Fill], vertices: Array) -> Pairs:
    if not run.wholes or len((parts := run.wholes.parts_of(vertices)).owners) == len(vertices):
        return _either([_in_slices(run, fill, vertices) for fill in fills])
    pieces = (_in_slices(run, fill, parts.vertices) for fill in fills)
    return distinct_pairs([NO_PAIRS, *(Pairs(parts.owners[owners], items) for owners, items in pieces)])


def union(sets: list[Array]) -> Array:
    return sets[0] if len(sets) == 1 else distinct(np.concatenate([NOTHING, *sets]))


def reached(run: Evaluation, route: Route, vertices: Array) -> Array:
    for step in route:
        vertices = newest = distinct(one_step(run, step, vertices).items)
        while step.repeats and len(newest):
            further = distinct(one_step(run, step, newest).items)
            vertices = union([vertices, newest := further[~is_among(further, vertices)]])
    return vertices


def _keys(pairs: Pairs) -> Array:
    keys: Array = pairs.owners.astype(np.int64) << 32 | pairs.items
    return keys


def _pairs(keys: Array) -> Pairs:
    return Pairs((keys >> 32).astype(np.int32), keys.astype(np.int32))


def distinct_pairs(pieces: list[Pairs]) -> Pairs:
    return _pairs(distinct(np.concatenate(list(map(_keys, pieces)))))


def _further(run: Evaluation, step: Step, pairs: Pairs) -> Pairs:
    ends = distinct(pairs.items)
    onward = one_step(run, step, ends)
    rows = ends.searchsorted(pairs.items)
    sizes = np.cumsum(np.bincount(onward.owners, minlength=len(ends))[rows])
    run.hold(int(sizes[-1]) if len(sizes) else 0)
    rows = rows[: sizes.searchsorted(run.allow(int(sizes[-1]) if len(sizes) else 0), side="right")]
    positions, sources = gather_equal(onward.owners, rows)
    return distinct_pairs([Pairs(pairs.owners[sources], onward.items[positions])])


def ends_of(run: Evaluation, route: Route, vertices: Array) -> Pairs:
    """What each of the vertices reaches, once each."""
    pairs = Pairs(np.arange(len(vertices), dtype=np.int32), vertices)
    for number, step in enumerate(route):
        pairs = newest = _further(run, step, pairs) if number else one_step(run, step, vertices)
        while step.repeats and len(newest.owners):
            further = _further(run, step, newest)
            newest = further.select(~is_among(_keys(further), _keys(pairs)))
            pairs = distinct_pairs([pairs, newest])
    return pairs


def ends_by(run: Evaluation, paths: Sequence[Path], vertices: Array) -> Pairs:
    """What each of the vertices reaches by any of the paths, once each."""
    return _either([_follow(run, path, vertices) for path in paths])


def _either(pieces: list[Pairs]) -> Pairs:
    return pieces[0] if len(pieces) == 1 else distinct_pairs([NO_PAIRS, *pieces])


def _follow(run: Evaluation, path: Path, vertices: Array) -> Pairs:
    pairs = _one_hop(run, path[0], vertices)
    for hop in path[1:]:
        # Without repeats after each hop, since the ways to a thing multiply.
        owners, ends = _one_hop(run, hop, pairs.items)
        pairs = distinct_pairs([Pairs(pairs.owners[owners], ends)])
    return pairs


def _one_hop(run: Evaluation, hop: Hop, vertices: Array) -> Pairs:
    pairs = _either([ends_of(run, (step,), vertices) for step in hop.steps])
    return pairs if hop.only == EVERYTHING else pairs.select(run.test_each(hop.only, pairs.items))


def first_of_each(pairs: Pairs) -> Pairs:
    return pairs.select(run_starts(pairs.owners))
