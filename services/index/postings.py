"""Reads posting lists: by term, and by term and time."""

from bisect import bisect_left
from itertools import pairwise

import numpy as np

from ..model.dates import Interval
from ..native.arrays import distinct, run_starts
from .arrays import DATE_LENGTH_BITS, Array, Literals, Postings, Timeline
from .packed import MaybePacked, part_of

# Up to so many are unpacked faster at once than window by window.
_FEW_DATES = 4_096


def vertices_of(postings: Postings, terms: range) -> MaybePacked:
    """Ascending for one term. For several, a vertex may repeat."""
    return part_of(postings.vertices, postings.offsets.item(terms.start), postings.offsets.item(terms.stop))


def all_frequencies(postings: Postings, start: int = 0, end: int | None = None) -> Array:
    """The frequencies at these positions, with the large ones restored."""
    frequencies = postings.frequencies[start:end].astype(np.int32)
    positions = postings.overflow_positions
    first, last = (bisect_left(positions.data, each) for each in (start, start + len(frequencies)))
    frequencies[positions[first:last] - start] = postings.overflow_frequencies[first:last]
    return frequencies


def frequencies_of(postings: Postings, terms: range) -> tuple[Array, Array]:
    """The distinct vertices that hold any of the terms, ascending, and how often each does."""
    start, end = postings.offsets.item(terms.start), postings.offsets.item(terms.stop)
    vertices, frequencies = postings.vertices[start:end], all_frequencies(postings, start, end)
    if len(terms) <= 1 or not len(vertices):
        return vertices, frequencies
    order = np.argsort(vertices, kind="stable")
    starts = np.flatnonzero(run_starts(vertices[order]))
    return vertices[order][starts], np.add.reduceat(frequencies[order], starts)


def bitmap_of(postings: Postings, term: int) -> Array | None:
    row = bisect_left(terms := postings.bitmap_terms.data, term)
    return postings.bitmaps[row] if row < len(terms) and terms[row] == term else None


def literals_of(literals: Literals, terms: range) -> MaybePacked:
    """The rows of the literals that hold any of the terms, ascending."""
    offsets, rows = literals.by_word
    found = part_of(rows, offsets[terms.start], offsets[terms.stop])
    return distinct(found[:]) if len(terms) > 1 else found


def owners_of(literals: Literals, rows: Array) -> Array:
    return (literals.offsets.searchsorted(rows, side="right") - 1).astype(np.int32)


def date_windows(timeline: Timeline, interval: Interval) -> Array:
    """Start and end rows, in turn, of the runs of the timeline that can overlap `interval`.

    Within a length group, a date that overlaps cannot have begun more than that length before.
    """
    bounds: list[int] = []
    offsets = timeline.group_offsets.tolist()
    for group, (start, end) in enumerate(pairwise(offsets)):
        if start < end:
            longest = 1 << (DATE_LENGTH_BITS * (group + 1))
            low, high = timeline.firsts[start:end].searchsorted((interval.first - longest, interval.last + 1))
            bounds += (start + low, start + high)
    return np.array(bounds, np.int32)


def dates_of(timeline: Timeline, terms: range, interval: Interval, windows: Array) -> Array:
    """The timeline rows that overlap `interval` and whose vertex holds one of the terms."""
    rows = part_of(timeline.word_dates, timeline.word_offsets[terms.start], timeline.word_offsets[terms.stop])
    if not len(rows):
        return rows[:]
    if len(terms) > 1:
        rows = distinct(rows[:])
    elif len(rows) <= _FEW_DATES:
        rows = rows[:]
    cuts = rows.searchsorted(windows).tolist()
    near = np.concatenate([rows[low:high] for low, high in zip(cuts[::2], cuts[1::2], strict=True)])
    overlapping: Array = near[timeline.lasts[near] >= interval.first]
    return overlapping
