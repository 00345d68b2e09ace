"""Finds the rows of each table, and counts the cells of each column."""

from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...native.arrays import distinct, run_starts
from ...native.jit import Array
from ...vocabularies.roles import COLUMN, ROW_SHAPES
from ..interpreting.columns.profiles import Column, column_keys
from ..sorting.corpus import Corpus, PartStatements
from ..work.stored import Stored

_HELD_PER_ROW = 32


@dataclass
class FoundRows:
    # Each part's rows, as a file's number and then a node, in one number.
    pieces: list[Stored]
    # By file.
    row_counts: Counter[int]
    cell_counts: Counter[Column]
    # The columns in which some row has several values.
    with_several: set[Column]


def find_rows(corpus: Corpus, files: list[int]) -> FoundRows:
    """`files` are those that hold tables."""
    found = FoundRows([], Counter(), Counter(), set())
    is_table = np.isin(np.arange(len(corpus.file_names)), files)
    is_cell = np.array([iri.startswith(COLUMN) or iri in ROW_SHAPES for iri in corpus.predicates], bool)
    for piece, rows, cells, several in (
        corpus.each(partial(_find, is_table, is_cell), links=False) if files else ()
    ):
        found.pieces.append(piece)
        found.row_counts.update(rows)
        found.cell_counts.update({Column.of(key): count for key, count in cells.items()})
        found.with_several.update(map(Column.of, several.tolist()))
    count = found.row_counts.total()
    corpus.work.check_memory(_HELD_PER_ROW * count, f"{count:,} rows of tables")
    return found


def _find(
    is_table: Array, is_cell: Array, statements: PartStatements
) -> tuple[Stored, dict[int, int], dict[int, int], Array]:
    literals = statements.literals
    cells = np.flatnonzero(is_table[literals.files] & is_cell[literals.predicates])
    subjects, files, columns = literals.subjects[cells], literals.files[cells], column_keys(literals)[cells]
    firsts = run_starts(subjects, files)
    rows = distinct(files[firsts].astype(np.int64) << 32 | subjects[firsts])
    several = distinct(columns[~run_starts(subjects, columns)])
    return statements.scratch.keep(rows), _counted(rows >> 32), _counted(columns), several


def _counted(numbers: Array) -> dict[int, int]:
    values, counts = np.unique(numbers, return_counts=True)
    return dict(zip(values.tolist(), counts.tolist(), strict=True))
