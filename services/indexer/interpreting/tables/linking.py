"""Turns joins into links. A row that is no thing of its own gives its cells to the row that it refers to."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple
from urllib.parse import quote

import numpy as np
import pyarrow as pa

from ....model.column_types import ColumnType
from ....model.errors import InvalidInput
from ....native.arrays import distinct, gather_equal, is_among
from ....native.jit import Array
from ....question.english.inflection import plural
from ....reader.report import Report
from ....vocabularies.roles import RDF_TYPE, TABLE_LINK
from ...sorting.corpus import Corpus, PartStatements
from ...sorting.statements import LinkTable, LiteralTable
from ...work.rows import concatenate
from ...work.shuffle import Buckets, gather, scatter
from ...work.stored import Columns, Stored, mapped
from ..columns.profiles import Column
from ..columns.typed import TypedColumns
from .joins import Join, JoinFinder
from .keys import column_keys, key_hashes, listed_keys
from .table import MOST_TABLES, Table, class_nodes_between, classes_of, holds_names, tables_in

# That of a link to the one place that a row has. `ask` lends its position to the row.
_PLACE_LINK = "urn:placegraph:at:"
_UNMATCHED = "key that no row of the other table has (kept as text)"


class _Reference(NamedTuple):
    column: Column
    keys: Columns
    predicate: str


@dataclass
class _Plan:
    """For one table. Where it has an owner, its rows give their cells and links to that, and go."""

    file: int
    owner: _Reference | None = None
    links: list[_Reference] = field(default_factory=list)
    classes: list[int] = field(default_factory=list)


class _Moves(NamedTuple):
    links: Buckets
    literals: Buckets
    spent_literals: Stored
    spent_nodes: Array
    unmatched: int
    examples: list[tuple[str, str]]


def link_tables(corpus: Corpus, typed: TypedColumns, given: Sequence[str], report: Report) -> None:
    seeds, tables = range(*map(corpus.nodes.first_from, class_nodes_between())), tables_in(typed)
    if given and not (seeds and len(tables) > 1):
        raise InvalidInput(f"--join needs from 2 to {MOST_TABLES} tables; check the input")
    if not seeds:
        return
    corpus.triples -= len(seeds)
    plans = _Planner(corpus, typed, tables, given, report).plans() if 1 < len(tables) <= MOST_TABLES else []
    iris, cuts = {each.predicate for plan in plans for each in plan.links}, corpus.cuts
    moves = corpus.each(partial(_move, plans, sorted({*corpus.predicates, *iris}), cuts), links=False)

    def settle(statements: PartStatements) -> None:
        number, links = statements.part.number, statements.links
        statements.links = links.select((links.subjects < seeds.start) | (links.subjects >= seeds.stop))
        literals = statements.literals
        statements.literals = literals.select(
            np.delete(np.arange(len(literals.tags)), moves[number].spent_literals.read())
        )
        statements.add_literals(LiteralTable.of(gather([each.literals for each in moves], number)))
        statements.add_predicates(iris)
        statements.add_links(LinkTable(**gather([each.links for each in moves], number)))

    corpus.rewrite(settle, links=True)
    corpus.is_used = np.ones(len(corpus.nodes), bool) if corpus.is_used is None else corpus.is_used
    corpus.is_used[seeds.start : seeds.stop] = False
    corpus.is_used[[node for plan in plans for node in plan.classes]] = True
    for each in moves:
        corpus.is_used[each.spent_nodes] = False
        report.set_aside(_UNMATCHED, each.unmatched, each.examples)


class _Planner:
    def __init__(
        self,
        corpus: Corpus,
        typed: TypedColumns,
        tables: dict[int, Table],
        given: Sequence[str],
        report: Report,
    ) -> None:
        self._corpus, self._typed, self._tables = corpus, typed, tables
        self._finder = JoinFinder(corpus, typed, tables, given)
        self._joins = defaultdict[int, list[Join]](list)
        for join in self._finder.joins():
            self._joins[join.column.file].append(join)
        self._targets = Counter(join.target for joins in self._joins.values() for join in joins)
        self._keys = {
            each: corpus.work.scratch.keep(self._finder.finder.keys[each]) for each in self._targets
        }
        report.warnings += self._finder.warnings

    def plans(self) -> list[_Plan]:
        for target in self._targets:
            if not self._typed.cells.is_name[target.predicate]:
                self._typed.decisions[target].type = ColumnType.KEY
        return [self._plan(file, table) for file, table in self._tables.items()]

    def _plan(self, file: int, table: Table) -> _Plan:
        joins, plan = self._joins[file], _Plan(file)
        owner = self._owner(table, joins)
        at_places = [each for each in joins if self._tables[each.target.file].has_places]
        for join in joins:
            is_located = at_places == [join] and not table.has_places and not owner
            name = self._finder.subject_of(join.column) or self._tables[join.target.file].noun or ["row"]
            iri = (_PLACE_LINK if is_located else TABLE_LINK) + quote("_".join(name))
            reference, decision = (
                _Reference(join.column, self._keys[join.target], iri),
                self._typed.decisions[join.column],
            )
            decision.type = ColumnType.KEY
            decision.details = [
                f"{'adds its row to' if join == owner else 'links to'} {self._finder.name(join.target)}"
            ]
            if join == owner:
                plan.owner = reference
            else:
                plan.links.append(reference)
        is_joined = joins or any(each in self._targets for each in table.columns)
        if not owner and (is_joined or table.is_plural) and not self._names_one_of_its_kinds(table):
            plan.classes = list(map(self._corpus.nodes.first_from, classes_of(table.name)))
        return plan

    def _owner(self, table: Table, joins: list[Join]) -> Join | None:
        """A row is no thing if it adds one value to another row, pairs two, or is the other half of one."""
        if not joins or table.has_places or any(each in self._targets for each in table.columns):
            return None
        referring, finder = {join.column for join in joins}, self._finder
        cells = [each for each in table.columns if each not in referring and not finder.is_row_number(each)]
        if any(holds_names(self._typed, each) for each in cells):
            return None
        first = max(joins, key=lambda join: self._tables[join.target.file].has_places)
        if first.column in finder.finder.with_lists:
            return None
        is_one_each = first.column in finder.finder.keys and first.column not in finder.finder.repeating
        is_other_half = len(joins) == 1 and is_one_each and len(cells) + 1 == len(table.columns)
        return first if len(cells) + len(joins) <= 2 or is_other_half else None

    def _names_one_of_its_kinds(self, table: Table) -> bool:
        """Where some rows of `huts` are of the type hut, the others are not."""
        noun = "".join(table.noun[-1:])
        spellings = [
            spell(word) for word in (noun, plural(noun)) for spell in (str.lower, str.title, str.upper)
        ]
        hashes = key_hashes(pa.array(spellings, pa.large_string()))
        kinds = (each for each in table.columns if self._typed.cells.gives_kind[each.predicate])
        return any(np.isin(hashes, self._finder.finder.sample_of(each)).any() for each in kinds)


def _move(plans: list[_Plan], predicates: list[str], cuts: Array, statements: PartStatements) -> _Moves:
    """The links have the numbers of `predicates`, and the literals still have their old ones."""
    literals, nothing = statements.literals, np.empty(0, np.int32)
    columns, links = column_keys(literals), [vars(LinkTable(nothing, nothing, nothing))]
    moved, new_subjects, spent, spent_nodes, unmatched = ([nothing] for _ in range(5))

    def resolve(reference: _Reference, rows: Array) -> tuple[Array, Array]:
        """The literals that hold a key, and the row that each refers to."""
        rows, keys = rows[columns[rows] == reference.column.key], mapped(reference.keys)
        places, found = gather_equal(keys.hashes, key_hashes(literals.texts.take(rows)))
        rest = np.delete(rows, found)
        lists, listed = listed_keys(literals.texts.take(rest))
        more_places, more = gather_equal(keys.hashes, listed)
        lost = np.append(np.delete(rest, lists), distinct(rest[np.delete(lists, more)]))
        unmatched.append(lost)
        spent.append(np.setdiff1d(rows, lost))
        return np.append(rows[found], rest[lists[more]]), keys.rows[np.append(places, more_places)]

    def link(subjects: Array, predicate: str, objects: Array | int) -> None:
        ends = (subjects, predicates.index(predicate), objects)
        links.append(
            vars(LinkTable(*(np.broadcast_to(each, len(subjects)).astype(np.int32) for each in ends)))
        )

    for plan in plans:
        rows, subjects = np.flatnonzero(literals.files == plan.file), literals.subjects
        for node in plan.classes:
            link(distinct(subjects[rows]), RDF_TYPE, node)
        if plan.owner:
            keys, owners = resolve(plan.owner, rows)
            spent_nodes.append(owned := subjects[keys])
            own, subjects = rows[is_among(subjects[rows], owned)], subjects.copy()
            subjects[own] = owners[owned.searchsorted(subjects[own])]
        for reference in plan.links:
            keys, targets = resolve(reference, rows)
            link(subjects[keys], reference.predicate, targets)
        if plan.owner:
            moved.append(cells := np.setdiff1d(own, np.concatenate(spent)))
            new_subjects.append(subjects[cells])
            spent.append(cells)
    handed, made, lost = literals.select(np.concatenate(moved)), concatenate(links), np.concatenate(unmatched)
    handed.subjects, scratch = np.concatenate(new_subjects), statements.scratch
    return _Moves(
        scatter(scratch, made, made["subjects"], cuts),
        scatter(scratch, handed.columns(), handed.subjects, cuts),
        scratch.keep(np.concatenate(spent)),
        np.concatenate(spent_nodes),
        len(lost),
        list(statements.examples(lost[:3])),
    )
