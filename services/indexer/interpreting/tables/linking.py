"""Applies the catalogue's joins: links, classes, and the facts that a row adds to its owner."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from ....model.catalogue import Table, joined_columns
from ....native.arrays import distinct, gather_equal
from ....native.jit import Array
from ....reader.report import Report
from ....vocabularies.roles import RDF_TYPE
from ...sorting.corpus import Corpus, PartStatements
from ...sorting.statements import LinkTable, LiteralTable
from ...work.bulk import as_strings, flags
from ...work.rows import concatenate
from ...work.shuffle import Buckets, gather, scatter
from ...work.stored import Columns, Stored, mapped
from .keys import key_hashes, keys_in

_UNMATCHED = "key that no row of the other table has (kept as text)"


class Linkable(NamedTuple):
    """A table of the catalogue, with what stands for its parts in the corpus."""

    table: Table
    file: int
    # By a column's name: the predicate that its cells have until they are linked.
    predicates: dict[str, str]
    class_nodes: list[int]
    # The place of its first joined column among those of all tables.
    first_slot: int


class _Moves(NamedTuple):
    links: Buckets
    literals: Buckets
    spent_literals: Stored
    # The cells of the joined columns: `slots`, `subjects` and `texts`.
    joined: Columns
    unmatched: int
    examples: list[tuple[str, str]]


def link_tables(
    corpus: Corpus, tables: list[Linkable], keys: Mapping[tuple[int, str], Columns], report: Report
) -> list[Columns]:
    """`keys` are by a table's number and a column's name. Returns each part's joined cells."""
    tables = [each for each in tables if each.class_nodes or joined_columns(each.table)]
    if not tables:
        return []
    columns = [column for each in tables for column in each.table.columns]
    iris = {
        iri
        for each in columns
        for iri in (each.predicate, each.folded_as, each.join and each.join.link)
        if iri
    }
    numbers = {iri: number for number, iri in enumerate(sorted({*corpus.predicates, *iris}))}
    moves = corpus.each(partial(_move, tables, keys, numbers, corpus.cuts), links=False)

    def settle(statements: PartStatements) -> None:
        number, literals = statements.part.number, statements.literals
        statements.literals = literals.select(
            np.delete(np.arange(len(literals.tags)), moves[number].spent_literals.read())
        )
        statements.add_predicates(iris)
        statements.add_literals(LiteralTable.of(gather([each.literals for each in moves], number)))
        statements.add_links(LinkTable(**gather([each.links for each in moves], number)))

    corpus.rewrite(settle, links=True)
    for each in moves:
        report.set_aside(_UNMATCHED, each.unmatched, each.examples)
    return [each.joined for each in moves]


def _move(
    tables: list[Linkable],
    keys: Mapping[tuple[int, str], Columns],
    numbers: dict[str, int],
    cuts: Array,
    statements: PartStatements,
) -> _Moves:
    """What it makes has the predicates of `numbers`."""
    mover = _Mover(statements, keys, numbers)
    for table in tables:
        mover.move(table)
    links, literals, scratch = concatenate(mover.links), concatenate(mover.literals), statements.scratch
    lost = np.concatenate(mover.unmatched)
    return _Moves(
        scatter(scratch, links, links["subjects"], cuts),
        scatter(scratch, literals, literals["subjects"], cuts),
        scratch.keep(np.concatenate(mover.spent)),
        scratch.keep(concatenate(mover.joined)),
        len(lost),
        list(statements.examples(lost[:3])),
    )


class _Mover:
    def __init__(
        self, statements: PartStatements, keys: Mapping[tuple[int, str], Columns], numbers: dict[str, int]
    ) -> None:
        self._cells, self._keys, self._numbers = statements.literals, keys, numbers
        self._old_numbers = {iri: number for number, iri in enumerate(statements.predicates)}
        self._by_file = np.argsort(self._cells.files, kind="stable")
        self._files = self._cells.files[self._by_file].astype(np.int64)
        nothing = np.empty(0, np.int32)
        self.links = [vars(LinkTable(nothing, nothing, nothing))]
        self.literals = [self._cells.select(nothing).columns()]
        self.joined = [{"slots": nothing, "subjects": nothing, "texts": as_strings([])}]
        self.spent, self.unmatched = [nothing], [nothing]

    def move(self, linkable: Linkable) -> None:
        table, subjects = linkable.table, self._cells.subjects
        rows = self._by_file[slice(*self._files.searchsorted([linkable.file, linkable.file + 1]))]
        predicates = self._cells.predicates[rows]
        for node in linkable.class_nodes:
            self._link(distinct(subjects[rows]), RDF_TYPE, node)

        def cells_of(name: str) -> Array:
            found: Array = rows[predicates == self._old_numbers.get(linkable.predicates[name], -1)]
            return found

        # By column: the rows that refer to others, and those others. And the cells that stay literals.
        referred, kept = dict[str, tuple[Array, Array]](), dict[str, Array]()
        for slot, column in enumerate(joined_columns(table), linkable.first_slot):
            assert column.join
            keys = self._keys[column.join.table, column.join.column]
            referring, targets, kept[column.name] = self._resolve(cells_of(column.name), keys, slot)
            self._link(referring, column.join.link, targets)
            referred[column.name] = referring, targets
        if not table.owner:
            return
        owned, owners = referred[table.owner]
        order = np.argsort(owned)
        owned, owners = owned[order], owners[order]
        for column in table.columns:
            own = kept[column.name] if column.join else cells_of(column.name)
            self.spent.append(own)
            self._copy(own, subjects[own], column.predicate)
            if column.folded_as and column.join:
                referring, targets = referred[column.name]
                places, found = gather_equal(owned, referring)
                self._link(owners[places], column.folded_as, targets[found])
            elif column.folded_as:
                places, found = gather_equal(owned, subjects[own])
                self._copy(own[found], owners[places], column.folded_as)

    def _resolve(self, rows: Array, stored_keys: Columns, slot: int) -> tuple[Array, Array, Array]:
        """The subjects of the cells that hold a key, the row that each refers to, and the other cells."""
        keys, texts = mapped(stored_keys), self._cells.texts.take(rows)
        places, found = gather_equal(keys.hashes, key_hashes(texts))
        cells, items = keys_in(texts, flags(len(rows), found))
        if len(items) > len(texts):
            places, found = gather_equal(keys.hashes, key_hashes(items))
        lost, subjects = rows[distinct(np.delete(cells, found))], self._cells.subjects[rows[cells]]
        self.unmatched.append(lost)
        self.spent.append(np.setdiff1d(rows, lost, assume_unique=True))
        slots = np.full(len(subjects), slot, np.int32)
        self.joined.append({"slots": slots, "subjects": subjects, "texts": as_strings(items)})
        return subjects[found], keys.rows[places], lost

    def _link(self, subjects: Array, predicate: str, objects: Array | int) -> None:
        ends = (subjects, self._numbers[predicate], objects)
        columns = (np.broadcast_to(each, len(subjects)).astype(np.int32) for each in ends)
        self.links.append(vars(LinkTable(*columns)))

    def _copy(self, rows: Array, subjects: Array, predicate: str) -> None:
        copies = self._cells.select(rows)
        copies.subjects, copies.predicates = subjects, np.full(len(rows), self._numbers[predicate], np.int32)
        self.literals.append(copies.columns())
