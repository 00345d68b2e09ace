"""Links rows to those whose keys they hold, which are in the index or among themselves."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...index.index import Index
from ...index.readers.literals import Literals
from ...index.readers.predicates import Predicates
from ...index.readers.tables import Tables
from ...model.catalogue import Column, joined_columns
from ...native.arrays import distinct, gather_equal
from ...native.jit import Array
from ...reader.report import Report
from ..interpreting.tables.keys import Keys, key_hashes, listed_keys
from ..interpreting.tables.linking import Linkable, link_tables
from ..numbering.nodes import NodeNames
from ..sorting.corpus import Corpus
from ..sorting.statements import LiteralTable, Statements
from ..work.bulk import Texts, as_strings, as_texts, to_numpy
from ..work.stored import Columns, load
from ..work.work import Work


def link_rows(
    work: Work, index: Index, number: int, cells: Statements, report: Report
) -> tuple[Corpus, pa.Table]:
    """All statements of the rows, with nodes in the order of their IRIs, and the joined cells."""
    table, own = index.tables.catalogue.tables[number], cells.nodes.between(range(len(cells.nodes)))
    joined, classes = joined_columns(table), pa.array(table.classes, pa.large_string())
    targets = _targets(index, number, cells)
    iris = pa.concat_arrays([own, classes, *(each for _, each in targets.values())]).unique().sort()

    def nodes_of(texts: Texts) -> Array:
        return to_numpy(pc.index_in(texts, iris))

    literals = replace(cells.literals, subjects=nodes_of(own)[cells.literals.subjects]).distinct()
    nodes = NodeNames([work.scratch.keep(as_strings(iris))], 0)
    corpus = Corpus.of(work, replace(cells, nodes=nodes, literals=literals))
    keys = {end: work.scratch.keep(Keys(hashes, nodes_of(rows))) for end, (hashes, rows) in targets.items()}
    predicates = {column.name: column.predicate for column in table.columns}
    pieces = link_tables(
        corpus, [Linkable(table, 0, predicates, nodes_of(classes).tolist(), 0)], keys, report
    )
    none = np.empty(0, np.int32)
    items: Columns = load(pieces[0]) if pieces else {"slots": none, "subjects": none, "texts": as_strings([])}
    names = pa.array([column.name for column in joined], pa.large_string()).take(items["slots"])
    return corpus, pa.table(
        {"subject": iris.take(items["subjects"]), "column": names, "text": as_texts(*items["texts"])}
    )


def _targets(index: Index, number: int, cells: Statements) -> dict[tuple[int, str], tuple[Array, Texts]]:
    """By a table and its column: the ascending hashes of the keys that the cells hold, and each one's row."""
    table, wanted = index.tables.catalogue.tables[number], dict[tuple[int, str], list[Array]]()
    for column in joined_columns(table):
        assert column.join
        texts = _cells_of(column, cells).texts
        pieces = wanted.setdefault((column.join.table, column.join.column), [])
        pieces += [key_hashes(texts), key_hashes(listed_keys(texts)[1])]
    targets = {}
    for (target, name), pieces in wanted.items():
        stored = index.once(_stored_keys)(target, name)
        places, _ = gather_equal(stored.hashes, distinct(np.concatenate(pieces)))
        hashes = stored.hashes[places]
        iris = pa.array(map(index.vertices.iri, stored.rows[places].tolist()), pa.large_string())
        if target == number:
            # A row that is given again may have another key now, or none.
            is_kept = ~to_numpy(pc.is_in(iris, cells.nodes.between(range(len(cells.nodes)))))
            own = _cells_of(table.column(name), cells)
            hashes = np.append(key_hashes(own.texts), hashes[is_kept])
            iris = pa.concat_arrays([cells.nodes.take(own.subjects), iris.filter(is_kept)])
        hashes, firsts = np.unique(hashes, return_index=True)
        targets[target, name] = hashes, iris.take(firsts)
    return targets


def _cells_of(column: Column, cells: Statements) -> LiteralTable:
    literals = cells.literals
    return literals.select(np.flatnonzero(literals.predicates == cells.predicates.index(column.predicate)))


def _stored_keys(index: Index) -> Callable[[int, str], Keys]:
    return cache(partial(_read_keys, index.tables, index.literals, index.predicates))


def _read_keys(tables: Tables, literals: Literals, predicates: Predicates, table: int, name: str) -> Keys:
    """It reads the predicate of every literal."""
    column = tables.catalogue.tables[table].column(name)
    if column.join:
        vertices, cells = tables.joined_cells(table, name)
        texts = pa.array(map(cells.text, range(len(cells))), pa.large_string())
    else:
        offsets, data = literals.texts
        rows = literals.under(np.array(predicates.find(column.predicate)))
        rows = rows[np.isin(literals.owners(rows), tables.rows(table))]
        vertices, texts = literals.owners(rows), as_texts(offsets.astype(np.int64), data).take(rows)
    order = np.argsort(hashes := key_hashes(texts))
    return Keys(hashes[order], vertices[order])
