"""The tables of an index: their catalogue, their rows, and the cells of each row.

A table is known by its place in the catalogue. A row is a vertex. Its cells are its literals under each
column's predicate, but for those that became links, a position or its IRI.
"""

from bisect import bisect_left, bisect_right
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import unquote

import numpy as np

from ...model.catalogue import Catalogue, Column, ColumnRole, KeyOrigin, joined_columns, plain_key
from ...native.arrays import is_among, read_only
from ...native.jit import Array
from ..arrays import JoinedCells, Strings, TableRows
from ..storage import assemble
from ..strings import StringTable
from .literals import Literals
from .places import Places
from .predicates import Predicates
from .vertices import Vertices

_NO_TABLES = read_only(np.empty(0, np.uint16))
_AXES = (ColumnRole.LATITUDE, ColumnRole.LONGITUDE)


class ColumnCells(NamedTuple):
    """The cells of a joined column. The items of a list are one after another, each beside its row."""

    # They ascend.
    vertices: Array
    texts: StringTable


# Of a column that a write has added.
_NO_CELLS = ColumnCells(
    np.empty(0, np.int32), StringTable(Strings(np.zeros(1, np.int64), np.empty(0, np.uint8)))
)


class Tables:
    def __init__(
        self,
        arrays: dict[str, Any],
        vertices: Vertices,
        literals: Literals,
        predicates: Predicates,
        places: Places,
    ) -> None:
        self._arrays = arrays
        self._vertices = vertices
        self._literals = literals
        self._predicates = predicates
        self._places = places
        self._rows = assemble(TableRows, "tables.rows", arrays) if "tables.rows.of_vertex" in arrays else None
        # For a kernel: the table of each stored vertex. It is empty if there are no tables.
        self.by_vertex = _NO_TABLES if self._rows is None else self._rows.of_vertex

    @cached_property
    def catalogue(self) -> Catalogue:
        """It is empty for RDF, and for an index that was first built in a format before 5."""
        stored = self._arrays.get("tables.catalogue")
        return Catalogue() if stored is None else Catalogue.from_json(stored.tobytes())

    def named(self, name: str) -> list[int]:
        """The tables that go by a name, in any case unless some have it exactly. Several files may."""
        names = [(table.name, *table.other_names) for table in self.catalogue.tables]
        return [number for number, own in enumerate(names) if name in own] or [
            number for number, own in enumerate(names) if name.casefold() in map(str.casefold, own)
        ]

    def rows(self, table: int) -> Array:
        """Its vertices, ascending."""
        assert self._rows is not None
        offsets, vertices = self._rows.members
        return vertices[offsets[table] : offsets[table + 1]]

    def are_rows(self, table: int, vertices: Array) -> Array:
        """Whether each living vertex is a row of the table, by binary searches."""
        return is_among(vertices.astype(np.int32), self.rows(table))

    def table_of(self, vertex: int) -> int | None:
        """The first table that has it as a row. Only a thing that has an IRI of its own can be in several."""
        if self._rows is None:
            return None
        table: int = self._rows.of_vertex.item(vertex)
        return table if table < len(self.catalogue.tables) else None

    def joined_cells(self, table: int, column: str) -> ColumnCells:
        """All of a column that has a join, whether or not a row has their key."""
        return self._joined.get((table, column), _NO_CELLS)

    def row(self, vertex: int) -> dict[str, list[str]]:
        """The values of each cell that has any, by its column's name, in the order of the columns."""
        if (table := self.table_of(vertex)) is None:
            return {}
        cells = (
            (each.name, self._values(table, each, vertex)) for each in self.catalogue.tables[table].columns
        )
        return {name: values for name, values in cells if values}

    def key_of(self, vertex: int) -> str | None:
        """A key of several columns is written as in an IRI: each part escaped, with commas between."""
        if (number := self.table_of(vertex)) is None:
            return None
        return self.key_in(number, vertex, self._vertices.iri(vertex))

    def key_in(self, number: int, vertex: int, iri: str) -> str | None:
        """The same, for a caller that knows the row's table and IRI."""
        table = self.catalogue.tables[number]
        if table.key_origin is KeyOrigin.NAMED:
            escaped = iri.removeprefix(table.row_prefix)
            return escaped if len(table.key) > 1 else unquote(escaped)
        literals, predicate = self._literals, self.key_predicates[number]
        for row in literals.of(vertex):
            if literals.predicate(row) == predicate:
                return plain_key(literals.text(row))
        values = self._values(number, table.column(table.key[0]), vertex) if table.key else []
        return plain_key(values[0]) if values else None

    @cached_property
    def key_predicates(self) -> list[int | None]:
        """By table, where its key is a literal of the row."""
        keys = (
            table.column(table.key[0]) if table.key and table.key_origin is not KeyOrigin.NAMED else None
            for table in self.catalogue.tables
        )
        return [
            next(iter(self._predicates.find(key.predicate)), None) if key and not key.join else None
            for key in keys
        ]

    def joined_items(self, table: int, column: Column, vertex: int) -> list[str]:
        """One row's part of `joined_cells`."""
        vertices, texts = self.joined_cells(table, column.name)
        return list(
            map(texts.text, range(bisect_left(vertices.data, vertex), bisect_right(vertices.data, vertex)))
        )

    def _values(self, table: int, column: Column, vertex: int) -> list[str]:
        if column.join:
            return self.joined_items(table, column, vertex)
        own, values = self._literals.of(vertex), []
        for predicate in self._predicates.find(column.predicate):
            rows = own.start + np.flatnonzero(
                self._literals.predicates(slice(own.start, own.stop)) == predicate
            )
            values = list(map(self._literals.text, rows.tolist()))
        if not values and column.role in _AXES and self._places.host_of(vertex) == vertex:
            degrees = self._places.position(vertex)[_AXES.index(column.role)]
            return [np.format_float_positional(degrees, trim="-")]
        if not values and column.role is ColumnRole.IRI:
            iri = self._vertices.iri(vertex)
            return [] if iri.startswith(self.catalogue.tables[table].row_prefix) else [iri]
        return values

    @cached_property
    def _joined(self) -> dict[tuple[int, str], ColumnCells]:
        if "tables.joined.offsets" not in self._arrays:
            return {}
        offsets, vertices, texts = assemble(JoinedCells, "tables.joined", self._arrays)
        tables = enumerate(self.catalogue.tables)
        names = [(number, column.name) for number, table in tables for column in joined_columns(table)]
        return {
            name: ColumnCells(
                vertices[start:end], StringTable(Strings(texts.offsets[start : end + 1], texts.data))
            )
            for name, start, end in zip(names, offsets[:-1].tolist(), offsets[1:].tolist(), strict=True)
        }
