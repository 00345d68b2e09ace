"""The reader of tables, for a base with a delta."""

from bisect import bisect_left

import numpy as np

from ...model.catalogue import Column
from ...native.arrays import is_among, offsets_of, ranges, read_only
from ...native.jit import Array
from ..arrays import Strings
from ..deleted import without_deleted
from ..index import Index
from ..readers.tables import ColumnCells, Tables
from ..strings import StringTable
from .definitions import strings_of
from .delta import Delta
from .segment import NO_TABLE


class ChangedTables(Tables):
    def __init__(self, delta: Delta, index: Index) -> None:
        super().__init__({}, index.vertices, index.literals, index.predicates, index.places)
        self._delta, self._base = delta, delta.base.tables
        self.catalogue = delta.definitions.catalogue
        self._members: dict[int, Array] = {}
        self._cells: dict[tuple[int, str], ColumnCells] = {}

    def rows(self, table: int) -> Array:
        if table not in self._members:
            rows = np.concatenate([self._stored_rows(table), self._added_rows(table)])
            self._members[table] = read_only(without_deleted(self._delta.deleted, rows)[0])
        return self._members[table]

    def are_rows(self, table: int, vertices: Array) -> Array:
        vertices = vertices.astype(np.int32)
        found: Array = is_among(vertices, self._stored_rows(table)) | is_among(
            vertices, self._added_rows(table)
        )
        return found

    def table_of(self, vertex: int) -> int | None:
        if vertex < self._delta.first_vertex:
            return self._base.table_of(vertex)
        table = int(self._delta.table("vertices")["table"][vertex - self._delta.first_vertex])
        return None if table == NO_TABLE else table

    def joined_cells(self, table: int, column: str) -> ColumnCells:
        """The first call for a column copies its cells."""
        if (table, column) not in self._cells:
            delta, (vertices, stored) = self._delta, self._base.joined_cells(table, column)
            offsets, data = stored.strings
            vertices, starts, lengths = without_deleted(
                delta.deleted, vertices, offsets[:-1], np.diff(offsets)
            )
            rows = self._of_column(table, column, delta.living("joined"))
            added = strings_of(delta.texts("joined_texts")[rows], np.int64)
            texts = Strings(
                read_only(offsets_of(np.append(lengths, np.diff(added.offsets)), offsets.dtype.type)),
                read_only(np.append(data[ranges(starts, lengths)], added.data)),
            )
            vertices = read_only(np.append(vertices, delta.table("joined")["vertex"][rows]))
            self._cells[table, column] = ColumnCells(vertices, StringTable(texts))
        return self._cells[table, column]

    def joined_items(self, table: int, column: Column, vertex: int) -> list[str]:
        if vertex < self._delta.first_vertex:
            return self._base.joined_items(table, column, vertex)
        vertices = self._delta.table("joined")["vertex"]
        own = np.arange(bisect_left(vertices, vertex), bisect_left(vertices, vertex + 1))
        return list(self._delta.texts("joined_texts")[self._of_column(table, column.name, own)].tolist())

    def _of_column(self, table: int, column: str, rows: Array) -> Array:
        place = [each.name for each in self.catalogue.tables[table].columns].index(column)
        cells = self._delta.table("joined")[rows]
        found: Array = rows[(cells["table"] == table) & (cells["column"] == place)]
        return found

    def _stored_rows(self, table: int) -> Array:
        return self._base.rows(table) if table < len(self._base.catalogue.tables) else np.empty(0, np.int32)

    def _added_rows(self, table: int) -> Array:
        rows = self._delta.table("rows")
        added: Array = rows["vertex"][rows["table"] == table]
        return added
