"""Counts triples by class and predicate: the structural summary that interpretations are scored on."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ..index.arrays import Adjacency, Lists
from ..native.arrays import gather_rows, run_starts
from ..native.jit import Array
from .columns import lists_from_counts, row_numbers

_BATCH_TRIPLES = 1 << 21


def with_catch_all(classes_of: Lists, class_count: int) -> Lists:
    counts = np.diff(classes_of.offsets)
    items = np.insert(classes_of.items, classes_of.offsets[:-1][counts == 0], class_count)
    return lists_from_counts(np.maximum(counts, 1), items)


def count_relationships(outgoing: Adjacency, classes_of: Lists) -> Array:
    subjects = row_numbers(outgoing.offsets)
    return _count_by_class([subjects, outgoing.predicates, outgoing.neighbours], (0, 2), classes_of)


def count_properties(subjects: Array, predicates: Array, classes_of: Lists) -> Array:
    return _count_by_class([subjects, predicates], (0,), classes_of)


def _count_by_class(columns: list[Array], vertex_columns: tuple[int, ...], classes_of: Lists) -> Array:
    """Sorted rows of the columns, with classes in place of vertices, and then their count.

    Vertices with the same classes are counted together first, so ten classes on each end of an
    edge do not cost a hundred rows per edge.
    """
    kinds, examples = _class_sets(classes_of)

    def tally_batch(start: int) -> Array:
        batch = [column[start : start + _BATCH_TRIPLES] for column in columns]
        return _tally([kinds[each] if index in vertex_columns else each for index, each in enumerate(batch)])

    with ThreadPoolExecutor(2) as workers:
        table = np.concatenate(list(workers.map(tally_batch, range(0, len(columns[0]) or 1, _BATCH_TRIPLES))))
    table = _tally(list(table.T[:-1]), table[:, -1])
    for index in vertex_columns:
        entries, rows = gather_rows(classes_of.offsets, examples[table[:, index]])
        table = table[rows]
        table[:, index] = classes_of.items[entries]
    return _tally(list(table.T[:-1]), table[:, -1])


def _class_sets(classes_of: Lists) -> tuple[Array, Array]:
    """A number for each vertex's set of classes, and for each number a vertex that has that set."""
    counts, kinds = np.diff(classes_of.offsets), np.zeros(len(classes_of.offsets) - 1, np.int64)
    vertices, used, position = np.arange(len(kinds)), 1, 0
    while len(vertices := vertices[counts[vertices] > position]):
        extended = kinds[vertices] << 32 | classes_of.items[classes_of.offsets[vertices] + position]
        distinct, numbers = np.unique(extended, return_inverse=True)
        kinds[vertices] = used + numbers
        used, position = used + len(distinct), position + 1
    examples = np.zeros(used, np.int64)
    examples[kinds] = np.arange(len(kinds))
    return kinds.astype(np.int32), examples


def _tally(columns: list[Array], weights: Array | None = None) -> Array:
    if not len(columns[0]):
        return np.empty((0, len(columns) + 1), np.int64)
    sizes = [int(column.max()) + 1 for column in columns]
    if sum(size.bit_length() for size in sizes) >= 63:
        order = np.lexsort(columns[::-1])
        starts = np.flatnonzero(run_starts(*(column[order] for column in columns)))
    elif weights is None:
        keys, counts = np.unique(np.ravel_multi_index(columns, sizes), return_counts=True)
        return np.column_stack([*np.unravel_index(keys, sizes), counts])
    else:
        # The keys come in sorted runs, which a stable sort only has to merge.
        order = np.argsort(keys := np.ravel_multi_index(columns, sizes), kind="stable")
        starts = np.flatnonzero(run_starts(keys[order]))
    totals = np.add.reduceat(np.ones(len(order), np.int64) if weights is None else weights[order], starts)
    return np.column_stack([*(column[order[starts]] for column in columns), totals])
