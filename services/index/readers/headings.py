"""What heads a result: a thing's IRI, key, label, sort and position, for a whole page in one kernel.

It knows the stored things, and of those the usual ones. The other readers describe the rest.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...native.arrays import read_only
from ...native.jit import Array, Prepared, inline, kernel, wide
from .. import arrays
from ..arrays import IRIS_PER_PREFIX
from .classes import ClassArrays, class_at, class_rows
from .literals import NO_LABEL, LiteralArrays, literal_predicate, literals_of
from .tables import Tables
from .texts import Texts, span_of, text_count

# In place of a sort: its label may need a detail or a stand-in, it has several classes, and so on.
UNUSUAL = -1
_SEPARATOR = 0
_FULL_STOP, _SLASH, _U, _N = b"./un"
_SEPARATORS_PER_THING = 3
BYTES_PER_THING = 256
_NO_KEY_LITERAL = -1


# For each thing in turn: its IRI, its key if that is a literal, and its label. And then for each: its sort or
# UNUSUAL, its latitude and longitude, which are NaN if it has no position, its distance, and its vertex.
Page = tuple[list[str], list[list[float]]]


class StoredHeadings(NamedTuple):
    iris: Texts
    iri_prefixes: Texts
    literals: LiteralArrays
    texts: Texts
    labels: Array
    classes: ClassArrays
    class_count: int
    table_of: Array
    # By table, and last for the things of none.
    key_predicates: Array
    positions: Array
    has_guests: bool


@inline
def _copy(texts: Texts, row: int, doubtful: int, out: Array, size: int, limit: int) -> int:
    """Returns the new size, or -1 if the text is too long, or has a separator or the `doubtful` byte."""
    data, start, end = span_of(texts, row)
    if size < 0 or size + end - start > limit:
        return -1
    for position in range(start, end):
        if data[position] == _SEPARATOR or data[position] == doubtful:
            return -1
        out[size + position - start] = data[position]
    return size + end - start


@inline
def _separate(out: Array, size: int) -> int:
    if size < 0:
        return size
    out[size] = _SEPARATOR
    return size + 1


@inline
def _may_be_placeholder(texts: Texts, row: int) -> bool:
    """As `untitled` and `unnamed` are."""
    data, start, end = span_of(texts, row)
    return bool(7 <= end - start <= 8 and data[start] | 32 == _U and data[start + 1] == _N)


@inline
def _key_row(literals: LiteralArrays, vertex: int, predicate: int) -> int:
    start, end = literals_of(literals, vertex)
    for row in range(start, end):
        if literal_predicate(literals, row) == predicate:
            return row
    return -1


@inline
def _write_texts(stored: StoredHeadings, vertex: int, table: int, out: Array, size: int) -> int:
    label, limit = wide(stored.labels[vertex]), size + BYTES_PER_THING - _SEPARATORS_PER_THING
    if label == NO_LABEL or _may_be_placeholder(stored.texts, label):
        return -1
    if text_count(stored.iri_prefixes):
        size = _copy(stored.iri_prefixes, vertex // IRIS_PER_PREFIX, _SEPARATOR, out, size, limit)
    size = _separate(out, _copy(stored.iris, vertex, _SEPARATOR, out, size, limit))
    if stored.key_predicates[table] != _NO_KEY_LITERAL:
        key = _key_row(stored.literals, vertex, stored.key_predicates[table])
        if key < 0:
            return -1
        # The key `1.0` is given as `1`.
        size = _copy(stored.texts, key, _FULL_STOP, out, size, limit)
    # With a slash it may be an id of OpenStreetMap.
    size = _separate(out, size)
    return _separate(out, _copy(stored.texts, label, _SLASH, out, size, limit))


@kernel
def write_page(stored: StoredHeadings, vertices: Array, out: Array, numbers: Array) -> int:
    size = wide(0)
    for row in range(len(vertices)):
        vertex, end, sort = wide(vertices[row]), -1, UNUSUAL
        is_place = vertex < len(stored.positions)
        if vertex < text_count(stored.iris) and (is_place or not stored.has_guests):
            first, last = class_rows(stored.classes, vertex)
            table = wide(stored.table_of[vertex]) if len(stored.table_of) else 0
            number = class_at(stored.classes, first) if first < last else stored.class_count
            sort = table * (stored.class_count + 1) + number
            end = _write_texts(stored, vertex, table, out, size) if last - first < 2 else -1
        if end < 0:
            end, sort = _separate(out, _separate(out, _separate(out, size))), UNUSUAL
        size, numbers[row, 0], numbers[row, 4] = end, sort, vertex
        for axis in range(2):
            numbers[row, 1 + axis] = stored.positions[vertex, axis] if is_place else np.nan
    return size


class Headings:
    def __init__(
        self, catalog: arrays.Catalog, literals: LiteralArrays, tables: Tables, *, has_guests: bool
    ) -> None:
        self._catalog, self._literals, self._tables = catalog, literals, tables
        self._has_guests = has_guests
        self._class_count = len(catalog.schema.class_vertices)

    @cached_property
    def for_kernels(self) -> StoredHeadings:
        catalog, literals = self._catalog, self._catalog.literals
        keys = [_NO_KEY_LITERAL if each is None else each for each in (*self._tables.key_predicates, None)]
        return StoredHeadings(
            *(Texts(*catalog.iris), Texts(*catalog.iri_prefixes), self._literals, Texts(*literals.texts)),
            *(literals.labels, ClassArrays(*catalog.schema.classes_of), self._class_count),
            *(self._tables.by_vertex, np.array(keys), catalog.positions),
            self._has_guests,
        )

    @cached_property
    def _write(self) -> Prepared:
        like = (read_only(np.empty(0, np.int32)), np.empty(0, np.uint8), np.empty((0, 3)))
        return Prepared(write_page, (self.for_kernels,), like)

    def of(self, vertices: Array, distances: Array | float) -> Page:
        out, numbers = np.empty(len(vertices) * BYTES_PER_THING, np.uint8), np.empty((len(vertices), 5))
        numbers[:, 3] = distances
        size = self._write.call(np.ascontiguousarray(vertices, np.int32), out, numbers)
        return str(out.data[:size], "utf-8").split("\0"), numbers.tolist()

    def table_and_class(self, sort: int) -> tuple[int | None, int | None]:
        table, number = divmod(sort, self._class_count + 1)
        return (
            table if table < len(self._tables.key_predicates) else None,
            number if number < self._class_count else None,
        )
