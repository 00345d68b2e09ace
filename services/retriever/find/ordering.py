"""The first things of a selection, in a query's order and after the end of its last page."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...index.index import Index
from ...index.readers.vertices import Turnover
from ...model.formulas import Attribute
from ...model.plans import Position, SortKey
from ...native.bitmaps import are_set, no_bits, set_bits
from ...native.jit import Array
from ...native.splicing import inserted, removed
from ..formulas.comparing import locate
from ..formulas.deriving import column_of, has_column
from ..formulas.evaluating import values_of
from ..formulas.summing import extremes
from ..formulas.values import Frame, Values
from ..inference.wholes import Wholes
from ..sets.carrying import carried
from ..sets.evaluation import NOTHING, Evaluation
from ..sets.nearest import nearest_members
from ..sets.selection import Selection
from ..sets.spatial import distances_km, pieces_of_origin

NEAREST_FIRST = (SortKey(Attribute.DISTANCE),)
MOST_PROMINENT_FIRST = (SortKey(Attribute.PROMINENCE, is_descending=True),)

# So few are sorted whole.
_FEW = 512


class _Key(NamedTuple):
    """One sort key of some rows, as numbers that ascend in the wanted order. Missing values come last."""

    is_missing: Array
    numbers: Array


def sort_values(run: Evaluation, key: SortKey, frame: Frame) -> Values:
    """A row sorts by its least value, or descending by its greatest."""
    values = values_of(run, key.formula, frame)
    return values if values.is_single else extremes(values, frame.size, greatest=key.is_descending)


def _key(values: Values, is_descending: bool, size: int) -> _Key:
    key = _Key(np.ones(size, bool), np.zeros(size, values.items.dtype))
    key.is_missing[values.owners] = False
    if is_descending:
        # The least whole number has no negative.
        key.numbers[values.owners] = -values.items if values.items.dtype.kind == "f" else ~values.items
    else:
        key.numbers[values.owners] = values.items
    return key


def _beyond(values: Values, is_descending: bool, size: int, last: Any) -> tuple[Array, Array]:
    """Whether each row comes after a value, and whether it has that same value."""
    is_after, is_same = np.zeros((2, size), bool)
    (is_same if last is None else is_after)[:] = True
    if last is None or not len(values.items):
        is_same[values.owners] = False
        return is_after, is_same
    if values.dictionary is None:
        is_below, is_above = values.items < last, values.items > last
    else:
        start, end = locate(values.dictionary, last)
        is_below, is_above = values.items < start, values.items >= end
    is_after[values.owners] = is_below if is_descending else is_above
    is_same[values.owners] = ~(is_below | is_above)
    return is_after, is_same


def first_rows(
    run: Evaluation,
    order: Sequence[SortKey],
    frame: Frame,
    count: int,
    after: Position | None,
    ties: Array | None,
) -> Array:
    """So many rows of a frame, in order. `ties` ranks their IRIs, or is None if no two rows are equal."""
    size = frame.size
    columns = [sort_values(run, key, frame) for key in order]
    keys = [_key(values, key.is_descending, size) for values, key in zip(columns, order, strict=True)]
    rows = np.arange(size)
    if after is not None:
        is_wanted = (
            np.zeros(size, bool) if ties is None else ties >= run.index.vertices.first_rank_after(after.iri)
        )
        for values, key, last in reversed(list(zip(columns, order, after.values, strict=True))):
            is_after, is_same = _beyond(values, key.is_descending, size, last)
            is_wanted = is_after | (is_same & is_wanted)
        rows = rows[is_wanted]
    numbers = [column for key in keys for column in (key if key.is_missing.any() else key[1:])]
    return _least([*numbers, np.arange(size) if ties is None else ties], rows, count)


def _least(keys: Sequence[Array], rows: Array, count: int) -> Array:
    """Each key in turn settles some of the rows and rules out others, so that few are sorted."""
    settled = [rows[:0]]
    wanted = count
    for key in keys:
        if len(rows) <= max(wanted, _FEW):
            break
        own = key[rows]
        last = np.partition(own, wanted - 1)[wanted - 1]
        settled.append(rows[own < last])
        wanted -= len(settled[-1])
        rows = rows[own == last]
    rows = np.concatenate([*settled, rows])
    first: Array = rows[np.lexsort([key[rows] for key in reversed(keys)])[:count]]
    return first


def first_among(
    run: Evaluation, order: Sequence[SortKey], vertices: Array, count: int, after: Position | None
) -> Array:
    ties = run.index.vertices.iri_ranks[vertices]
    first: Array = vertices[first_rows(run, order, Frame(vertices), count, after, ties)]
    return first


def first_things(
    run: Evaluation, order: tuple[SortKey, ...], selection: Selection, count: int, after: Position | None
) -> Array:
    if not count or not selection.size:
        return NOTHING
    if order == NEAREST_FIRST:
        if not (run.wholes and len(run.wholes.spread)):
            return _nearest_first(run, selection, count, after)
        selection = _maybe_nearest(run, run.wholes, selection, count, after)
    if selection.is_bitmap and selection.size > _FEW:
        if order == MOST_PROMINENT_FIRST:
            return _most_prominent_first(run, selection, count, after)
        if (leaders := _leaders(run, order[0], selection, count, after)) is not None:
            selection = Selection(len(leaders), leaders)
    pages = [first_among(run, order, piece, count, after) for piece in selection.pieces(run)]
    return (
        pages[0]
        if len(pages) == 1
        else first_among(run, order, np.concatenate([NOTHING, *pages]), count, None)
    )


def _nearest_first(run: Evaluation, selection: Selection, count: int, after: Position | None) -> Array:
    index, origin = run.index, run.constants.origin
    assert origin is not None
    placed = NOTHING
    if after is None:
        placed, distances = nearest_members(index, run.deadline, origin, selection.members, count)
        run.memo[Attribute.DISTANCE] = placed, distances
    elif (last_km := after.values[0]) is not None:
        first_rank = index.vertices.first_rank_after(after.iri)
        placed, distances = nearest_members(
            index, run.deadline, origin, selection.members, count, float(last_km), first_rank
        )
        run.memo[Attribute.DISTANCE] = placed, distances
        after = None
    if len(placed) in (count, selection.size):
        return placed
    vertices = selection.vertices()
    unplaced = vertices[index.places.hosts_of(vertices) < 0]
    return np.concatenate([placed, first_among(run, NEAREST_FIRST, unplaced, count - len(placed), after)])


def _maybe_nearest(
    run: Evaluation, wholes: Wholes, selection: Selection, count: int, after: Position | None
) -> Selection:
    """Members that are sure to include the first. The tree knows a street only by one of its ways."""
    origin, vertices = run.constants.origin, selection.vertices()
    assert origin is not None
    if len(pieces_of_origin(run.index, origin)) > 1:
        return Selection(len(vertices), vertices)
    is_spread = wholes.are_spread(vertices)
    spread, others = vertices[is_spread], vertices[~is_spread]
    bits = set_bits(no_bits(run.vertex_count), others)
    first = _nearest_first(run, Selection(len(others), bits), count, after)
    if len(first) == count:
        farthest = float(distances_km(run.index, run.deadline, first[-1:], origin)[0])
        spread = spread[distances_km(run.index, run.deadline, spread, origin, farthest) <= farthest]
    return Selection(len(first) + len(spread), np.sort(np.append(first, spread)))


def _by_prominence(index: Index) -> Array:
    ranks, prominences = index.vertices.iri_ranks, index.names.prominences

    def in_order(vertices: Array) -> Array:
        vertices = vertices[np.argsort(ranks[vertices])]
        ordered: Array = vertices[np.argsort(-prominences(vertices), kind="stable")]
        return ordered

    def update(earlier: Array, turnover: Turnover) -> Array:
        is_gone = are_set(set_bits(no_bits(index.vertices.count), turnover.gone), earlier)
        kept, new = removed(earlier, np.flatnonzero(is_gone)), in_order(turnover.new)
        # One binary search for all of them at once.
        places, step = np.zeros(len(new), np.int64), 1 << len(kept).bit_length()
        while step := step >> 1:
            others = kept.take(places + step - 1, mode="clip")
            lead = prominences(others) - prominences(new)
            comes_first = (lead > 0) | (lead == 0) & (ranks[others] < ranks[new])
            places += step * (comes_first & (places + step <= len(kept)))
        return inserted(kept, places, new)

    return carried(index, Attribute.PROMINENCE, lambda: in_order(index.vertices.all()), update)


def _most_prominent_first(run: Evaluation, selection: Selection, count: int, after: Position | None) -> Array:
    index = run.index
    ordered = run.kept.get(Attribute.PROMINENCE, lambda: _by_prominence(index), run.deadline)
    start = 0
    if after is not None:
        ranks, prominence = index.vertices.iri_ranks, index.names.prominence
        first = (-float(after.values[0] or 0), index.vertices.first_rank_after(after.iri))
        start = bisect_left(ordered.data, first, key=lambda vertex: (-prominence(vertex), ranks[vertex]))
    step = 2 * count * run.vertex_count // selection.size
    while len(found := selection.keep(ordered[start : start + step])) < count and start + step < len(ordered):
        step *= 8
    return found[:count]


def _leaders(
    run: Evaluation, key: SortKey, selection: Selection, count: int, after: Position | None
) -> Array | None:
    """Members that are sure to include the first, read from one end of a column. None if it has too few."""
    last = after.values[0] if after else None
    if (
        not has_column(key.formula)
        or (after and last is None)
        or (column := column_of(run, key.formula)).is_list
    ):
        return None
    starts, holders = column.starts, column.holders
    if after:
        low, high = (int(starts[code]) for code in locate(column.dictionary, last))
    else:
        low = high = len(holders) if key.is_descending else 0
    step = 2 * count * run.vertex_count // selection.size
    while True:
        # All the holders of a value are taken or none, since later keys decide among them.
        if key.is_descending:
            end = starts[starts.searchsorted(max(low - step, 0), side="right") - 1]
            beyond = selection.keep(holders[end:low])
        else:
            end = starts[starts.searchsorted(min(high + step, len(holders)))]
            beyond = selection.keep(holders[high:end])
        if len(beyond) >= count:
            return np.concatenate([selection.keep(holders[low:high]), beyond])
        if end == (0 if key.is_descending else len(holders)):
            return None
        step *= 8
