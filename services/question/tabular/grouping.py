"""Makes the statement of a question that asks for groups, or for figures of all its rows."""

from typing import NoReturn

from .. import costs
from ..english import tabular as en
from .assembly import Assembly, table_of
from .conditions import (
    Apart,
    Clause,
    Either,
    leaves,
)
from .layout import Column, Table
from .parts import Measure, Mention, Referred, Rival, Term, Test, Unreadable
from .pieces import Piece, Role
from .statement import AnyOf, Cell, Comparison, Condition, Denial, Figure, Statement, Value, all_of


class Grouper:
    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly
        self._parts = assembly.parts
        self._pieces = assembly.pieces
        self._joins = assembly.joins

    def is_needed(self) -> bool:
        return any(map(self._assembly.is_of_group, self._assembly.terms())) or bool(self._compares_groups())

    def _compares_groups(self) -> list[Apart]:
        """ "Brands with both a cheap and a dear model" and "brands with no dear model" are about each
        brand's rows together."""
        columns = [item for item in self._parts.shown if isinstance(item, Column) and not item.identifies]
        if len(columns) < len(self._parts.shown) or len({column.table for column in columns}) != 1:
            return []
        table = columns[0].table
        return [
            own
            for own in self._assembly.clauses
            if isinstance(own, Apart) and self._is_of_all_rows(table, own)
        ]

    def _is_of_all_rows(self, table: Table, clause: Apart) -> bool:
        if clause.is_denied:
            has_test = any(isinstance(leaf, Test) for leaf in leaves(clause.clauses))
            return has_test and not self._assembly.is_named_before(table, clause.piece.start)
        # After "of", the table's rows are the subject, and the column only something of theirs.
        return self._assembly.is_at(table, clause) and (
            self._assembly.says_both or not self._assembly.follows_of(table)
        )

    def statement(self) -> Statement:
        parts = self._parts
        compared = self._compares_groups()
        having = [clause for clause in self._assembly.clauses if self._tests_groups(clause)]
        plain = [own for own in self._assembly.clauses if not any(own is one for one in (*compared, *having))]
        measures = [
            term
            for term in self._assembly.terms()
            if isinstance(term, Measure) and self._assembly.is_of_group(term)
        ]
        is_counted = self._counts_groups(having)
        keys = self._keys()
        root = self._root_of_groups(measures, keys)
        statement = Statement(root, is_grouped=True, is_counted=is_counted)
        # Each row would be a group of its own.
        parts.forced += [piece for group, piece in parts.groups if group is root]
        figures = [term for term in parts.shown if isinstance(term, Measure)]
        values = (self._assembly.value(root, term) for term in (*keys, *(figures or measures[:1])))
        statement.shown = list(dict.fromkeys(own for value in values for own in self._parts_said(value)))
        statement.where = self._assembly.placer.condition(root, self._assembly.as_choices(root, plain))
        statement.having = all_of(
            [*(self._having(root, own) for own in having), *(self._some_row(root, own) for own in compared)]
        )
        statement.order = [
            sort_of_group(statement, self._assembly.value(root, term), is_descending)
            for term, is_descending in self._assembly.orders()
        ]
        statement.order = statement.order or [
            (value, False) for value in statement.shown if isinstance(value, Cell) and value.part
        ]
        if not keys:
            return self._of_one_group(statement)
        if parts.extreme or having:
            known = [
                Denial(Comparison(own, "IS NULL", ()))
                for own in statement.shown[:1]
                if isinstance(own, Cell) and own.column.may_be_empty
            ]
            statement.where = all_of([statement.where, *known])
        if parts.extreme and self._has_other_subject(root, keys, parts.extreme.piece):
            parts.forced.append(parts.extreme.piece)
        if parts.extreme and (isinstance(parts.extreme.term, Column) or self._has_stray_keys()):
            parts.unused.append(parts.extreme.piece)
        return statement

    def _parts_said(self, value: Value) -> list[Value]:
        """ "By year" groups the days of each year."""
        if isinstance(value, Cell):
            for piece in self._pieces:
                if piece.column is value.column and piece.date_part:
                    return [value._replace(part=part) for part in en.PARTS_OF_A_DATE[piece.date_part]]
        return [value]

    def _has_other_subject(self, root: Table, keys: list[Term], superlative: Piece) -> bool:
        """In "the towns of the customer with the most orders", no town has the most."""
        before = [own.table for own in self._assembly.mentions if own.at < superlative.start]
        return any(table is not root and table not in map(table_of, keys) for table in before[-1:])

    def _has_stray_keys(self) -> bool:
        """ "The commonest brand in each town" wants one for each town."""
        shown = self._parts.shown
        return any(isinstance(group, Column) and group not in shown for group, _ in self._parts.groups)

    def _tests_groups(self, clause: Clause) -> bool:
        return any(
            isinstance(leaf, Test) and self._assembly.is_of_group(leaf.term) for leaf in leaves([clause])
        )

    def _counts_groups(self, having: list[Clause]) -> bool:
        """ "How many towns have over 3 shops"."""
        parts = self._parts
        first = parts.shown[0]
        is_count = len(parts.shown) == 1 and isinstance(first, Measure) and first.function == "count_distinct"
        if not (having and is_count and isinstance(first, Measure) and first.of) or parts.groups:
            return False
        parts.shown = [first.of]
        return True

    def _keys(self) -> list[Term]:
        parts = self._parts
        groups = [group for group, _ in parts.groups]
        plain = [item for item in parts.shown if not isinstance(item, Measure)]
        for item in plain:
            if groups and item not in groups and not self._is_fixed_by(item, groups):
                parts.forced += [piece for piece in self._pieces if piece.meaning is item][:1]
        if plain and not groups and not parts.bare_each and not self._picks_groups():
            # Nothing says that a figure is wanted for each of them.
            is_listed = len(plain) == 1 or len({table_of(item) for item in plain}) == 1
            if not is_listed or any(
                isinstance(own, Measure) and own.function in ("min", "max") for own in parts.shown
            ):
                parts.forced += [piece for piece in self._pieces if piece.meaning is plain[0]][:1]
            parts.cost += costs.UNUSUAL
        keys = [
            term
            for item in dict.fromkeys([*groups, *plain])
            for term in self._assembly.columns_of(item, is_key=True)
        ]
        if (groups or plain) and not keys:
            raise Unreadable
        return list(dict.fromkeys(keys))

    def _picks_groups(self) -> bool:
        return bool(self._parts.extreme) or any(map(self._tests_groups, self._assembly.clauses))

    def _is_fixed_by(self, item: Column | Table, groups: list[Column | Table]) -> bool:
        """Whether each group has only one of it."""
        table = item if isinstance(item, Table) else item.table
        owners = [
            own if isinstance(own, Table) else own.table
            for own in groups
            if isinstance(own, Table) or own.identifies
        ]
        return any(self._joins.reaches_one(owner, [table]) for owner in owners)

    def _root_of_groups(self, measures: list[Measure], keys: list[Term]) -> Table:
        measured = list(filter(None, (measure.table for measure in measures)))
        keyed = list(filter(None, map(self._assembly.home_of, keys)))
        if any(measure.of is None for measure in measures) and not measured:
            # The rows that are counted are those that tie together all that was named.
            named = (
                [self._assembly.mentions[0].table]
                if self._assembly.mentions and not keys
                else self._joins.tables
            )
            return (
                self._joins.root_of([*keyed, *named])
                or self._joins.root_of(keyed or named[:1])
                or _unreadable()
            )
        return self._joins.root_of([*measured, *keyed]) or _unreadable()

    def _having(self, root: Table, clause: Clause) -> Condition:
        if isinstance(clause, Test) and isinstance(clause.term, Measure):
            operands = tuple(own for own in clause.operands if not isinstance(own, Column | Rival | Referred))
            comparison = Comparison(self._assembly.of_group(root, clause.term), clause.sign, operands)
            return Denial(comparison) if clause.is_denied else comparison
        if isinstance(clause, Either):
            return AnyOf(tuple(self._all_having(root, choice) for choice in clause.choices))
        if isinstance(clause, Apart) and clause.is_denied:
            return Denial(self._all_having(root, clause.clauses))
        raise Unreadable

    def _all_having(self, root: Table, clauses: list[Clause]) -> Condition:
        return (
            all_of([self._having(root, own) for own in clauses if not isinstance(own, Mention)])
            or _unreadable()
        )

    def _some_row(self, root: Table, clause: Apart) -> Condition:
        count = Figure(
            "count", None, root, None, self._assembly.placer.condition(root, clause.clauses) or _unreadable()
        )
        return Comparison(count, "=" if clause.is_denied else ">", (0.0,))

    def _of_one_group(self, statement: Statement) -> Statement:
        parts = self._parts
        if statement.having:
            raise Unreadable
        if parts.extreme or parts.orders:
            parts.unused += (
                [parts.extreme.piece]
                if parts.extreme
                else [own for own in self._pieces if own.role is Role.SORTED]
            )
            parts.extreme, statement.order = None, []
        if statement.shown == [Figure("count", None, statement.root)]:
            return Statement(statement.root, statement.where, is_of_rows=True, is_counted=True)
        return statement


def _unreadable() -> NoReturn:
    raise Unreadable


def sort_of_group(statement: Statement, value: Value, is_descending: bool) -> tuple[Value, bool]:
    """A group sorts by its least cell, or descending by its greatest."""
    if isinstance(value, Cell) and value not in statement.shown:
        return Figure("max" if is_descending else "min", None, value.column.table, value), is_descending
    return value, is_descending
