"""Makes the arrays of `index.arrays.TableRows` and `JoinedCells`."""

from collections.abc import Sequence

import numpy as np

from ...index.arrays import JoinedCells, Lists, TableRows
from ...native.arrays import offsets_of
from ...native.jit import Array
from ..linking.facts import code_type
from ..work.rows import take
from ..work.shuffle import Run, in_key_order, sortable, store_run
from ..work.stored import Columns, Scratch, Stored, load
from ..work.work import Work


def table_rows(
    pieces: Sequence[Stored], files: Sequence[int], vertices: Array, vertex_count: int
) -> TableRows:
    """`files` has the file of each table, and `vertices` the vertex of each node."""
    rows = np.concatenate([piece.read() for piece in pieces])
    own = vertices[rows & 0xFFFFFFFF]
    rows = (rows >> 32 << 32 | own)[own >= 0]
    rows.sort()
    offsets = rows.searchsorted(np.array([*files, files[-1] + 1], np.int64) << 32)
    members = Lists(offsets, (rows & 0xFFFFFFFF).astype(np.int32))
    of_vertex: Array = np.full(vertex_count, len(files), code_type(len(files) + 1))
    # A thing that several tables give by its IRI counts as a row of the first.
    for table in reversed(range(len(files))):
        of_vertex[members.items[offsets[table] : offsets[table + 1]]] = table
    return TableRows(members, of_vertex)


def joined_cells(work: Work, pieces: Sequence[Columns], slot_count: int, vertices: Stored) -> Columns:
    def task(scratch: Scratch, piece: Columns) -> tuple[Run, Array]:
        cells = load(piece)
        slots, own = cells["slots"], vertices.mapped()[cells["subjects"]]
        order = np.lexsort((own, slots))
        # With its place among its row's items, so that no two keys are equal.
        keys = sortable(slots[order], own[order], order.astype(np.int32))
        run = store_run(scratch, keys, take({"vertices": own, "texts": cells["texts"]}, order))
        return run, np.bincount(slots, minlength=slot_count)

    runs, counts = zip(*work.map(task, pieces), strict=True)
    return JoinedCells(offsets_of(np.sum(counts, axis=0), np.int64), **in_key_order(work, runs))._asdict()
