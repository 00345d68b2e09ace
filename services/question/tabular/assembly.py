"""Ties a question's parts to tables: links those into a tree, and says where each figure is taken."""

from .conditions import (
    Apart,
    Clause,
    Either,
    Placer,
    beyond,
    clauses_of,
    give_rivals_their_conditions,
    leaves,
)
from .joining import Joins
from .layout import Column, Holds, Layout, Route, Table, is_to_one
from .parts import Connective, Logic, Measure, Mention, Parts, Term, Test, Unreadable
from .pieces import Piece, Role
from .statement import Cell, Figure, Value


class Assembly:
    def __init__(self, layout: Layout, pieces: list[Piece], parts: Parts, detour: Table | None) -> None:
        self.parts = parts
        self.pieces = pieces
        give_rivals_their_conditions(parts)
        self.says_both = any(isinstance(own, Connective) and own.logic is Logic.BOTH for own in parts.stated)
        self.clauses = clauses_of(parts.stated, parts)
        self.mentions = [part for part in parts.stated if isinstance(part, Mention)]
        if not (tables := self._tables_used() or (layout.tables if len(layout.tables) == 1 else [])):
            raise Unreadable
        self.joins = Joins(layout, tables, {own.table for own in self.mentions}, parts.links, detour)
        for table in self.joins.doubtful:
            parts.forced += [piece for piece in pieces if piece.table is table][:1]
        self.placer = Placer(self.joins, parts, self._owner_of_test, self._measured)
        # For each measure that is taken for each row of a table: that table, and the figure from there.
        self._per_row: dict[Measure, tuple[Table, Figure]] = {}
        self._settle_subject()
        self._add_up_for_each()
        self._take_measures_per_row()

    def _tables_used(self) -> list[Table]:
        """In the order of their words, and then those that an adjective brought in."""
        parts = self.parts
        used = [piece for piece in self.pieces if piece not in parts.unused]
        named = [table for piece in used for table in (piece.via.table if piece.via else None, piece.table)]
        terms = [*parts.shown, *(term for term, _ in self.orders())]
        terms += [part.term for part in parts.stated if isinstance(part, Test)]
        return list(dict.fromkeys(table for table in (*named, *map(table_of, terms)) if table))

    def terms(self) -> list[Term | Table]:
        parts = self.parts
        tested = [leaf.term for leaf in leaves(self.clauses) if isinstance(leaf, Test)]
        return [*parts.shown, *tested, *(term for term, _ in self.orders())]

    def orders(self) -> list[tuple[Term, bool]]:
        extreme = self.parts.extreme
        return [*([(extreme.term, extreme.is_most)] if extreme else []), *self.parts.orders]

    def is_of_group(self, term: Term | Table) -> bool:
        return isinstance(term, Measure) and term not in self._per_row

    def _settle_subject(self) -> None:
        """With nothing else asked for, the rows of the first table are."""
        parts = self.parts
        if not parts.shown and parts.groups:
            parts.shown.append(parts.groups[0][0])
        if not parts.shown:
            parts.shown.append(self.mentions[0].table if self.mentions else self.joins.tables[0])
            if not self.mentions and len(self.joins.tables) > 1:
                raise Unreadable
        has_measure = any(isinstance(item, Measure) for item in parts.shown)
        owners = [item.table for item in parts.shown if isinstance(item, Column) and item.identifies]
        has_several = any(
            not self.joins.reaches_one(owner, [own.table]) for owner in owners for own in parts.amounts
        )
        if parts.groups or has_measure or has_several:
            # "The number of rooms in each town" adds them up.
            keyed = {
                table_of(group) for group, _ in parts.groups if isinstance(group, Table) or group.identifies
            }
            is_rate = any(
                isinstance(group, Column) and group.holds is Holds.AMOUNTS for group, _ in parts.groups
            )
            if parts.groups and not (has_measure or is_rate):
                parts.amounts += [item for item in parts.shown if isinstance(item, Column) and item.adds_up]
            parts.shown = [
                Measure("sum", item)
                if isinstance(item, Column) and item in parts.amounts and item.table not in keyed
                else item
                for item in parts.shown
            ]
        if has_measure and len(parts.shown) == 1:
            parts.unused += parts.bare_each

    def _add_up_for_each(self) -> None:
        """ "The top 3 customers by total" compares customers, where each has several rows."""
        parts, extreme, subject = self.parts, self.parts.extreme, self.parts.shown[0]
        is_shared = isinstance(subject, Column) and subject.holds is Holds.TEXTS and not subject.identifies
        is_shared |= any(piece.column is subject and piece.date_part for piece in self.pieces)
        if not (extreme and is_shared and len(parts.shown) == 1) or self.mentions or parts.groups:
            return
        term = extreme.term
        if not (isinstance(term, Column) and term.holds is Holds.AMOUNTS and term.table is table_of(subject)):
            return
        before = [piece.meaning for piece in self.pieces if piece.end <= extreme.piece.start]
        if before[-2:] == [subject, "of"]:
            # "The customer of the largest total" is that of one row.
            return
        if term.adds_up:
            parts.extreme = extreme._replace(term=Measure("sum", term))
        elif extreme.how_many > 1:
            # It may be of one salary, of their average or of their sum.
            parts.forced.append(extreme.piece)
            parts.is_ambiguous = True
        elif self._is_said_of_subject(extreme.piece):
            parts.extreme = extreme._replace(term=Measure("avg", term))

    def _is_said_of_subject(self, superlative: Piece) -> bool:
        """ "Which class is best at maths" and "which office pays the most" speak of all its rows."""
        before = [piece.role for piece in self.pieces if piece.end <= superlative.start]
        return before in ([Role.COMMAND, Role.COLUMN, Role.BE], [Role.COMMAND, Role.COLUMN, Role.COLUMN])

    def _take_measures_per_row(self) -> None:
        """In "customers with over 3 orders", the count is one of each customer, who may have none."""
        parts = self.parts
        picked = [(leaf.term, leaf.at) for leaf in leaves(self.clauses) if isinstance(leaf, Test)]
        picked += [(parts.extreme.term, parts.extreme.piece.start)] if parts.extreme else []
        picked += [(order.term, self.pieces[-1].end) for order in parts.orders if not parts.groups]
        for term, at in picked:
            if (
                isinstance(term, Measure)
                and term not in self._per_row
                and (found := self._owner_and_rows(term, at))
            ):
                self._take_per_row(term, *found)
        for item in parts.shown:
            if isinstance(item, Measure) and self._per_row and len(parts.shown) > 1:
                owner, figure = next(iter(self._per_row.values()))
                if item.table in (None, figure.table) and item not in self._per_row:
                    self._per_row[item] = (
                        owner,
                        figure._replace(function=item.function, value=_own_cell(item)),
                    )

    def _owner_and_rows(self, measure: Measure, at: int) -> tuple[Table, Table] | None:
        shown = [item.table for item in self.parts.shown if isinstance(item, Column) and item.identifies]
        named = [own.table for own in reversed(self.mentions) if own.at < at]
        first = self.parts.shown[0]
        if isinstance(first, Table):
            shown.insert(0, first)
        elif isinstance(first, Column) and not first.identifies and not measure.of and not named[1:]:
            # "The brands of the shops, by their number" counts the shops.
            return None
        if isinstance(first, Column) and not first.identifies and not self.is_named_before(first.table, at):
            named = [
                table
                for table in named
                if self.joins.reaches_one(table, [first.table])
                and table is not measure.table
                and self.follows_of(table)
            ]
        for owner in (*named, *shown):
            rows = measure.table or self._rows_beneath(owner)
            if rows and not is_to_one(self.joins.route(owner, rows)):
                return owner, rows
        return None

    def follows_of(self, table: Table) -> bool:
        pairs = zip(self.pieces, self.pieces[1:], strict=False)
        return any(word.role is Role.PREPOSITION and noun.meaning is table for word, noun in pairs)

    def is_named_before(self, table: Table, at: int) -> bool:
        return any(own.table is table and own.at < at for own in self.mentions)

    def _rows_beneath(self, owner: Table) -> Table | None:
        """What a count that does not say so is of."""
        beneath = [table for table in self.joins.tables if not self.joins.reaches_one(owner, [table])]
        if not beneath and len(links := [link for link in owner.links if not is_to_one((link,))]) == 1:
            self.joins.attach(links[0])
            return links[0].end
        return min(beneath, key=lambda table: len(self.joins.route(owner, table)), default=None)

    def _take_per_row(self, measure: Measure, owner: Table, rows: Table) -> None:
        route = self.joins.route(owner, rows)
        fork = next(number for number in range(1, len(route) + 1) if not is_to_one(route[:number]))
        inside = [clause for clause in self.clauses if self._lies_along(clause, owner, route[:fork])]
        self.clauses = [clause for clause in self.clauses if not any(clause is own for own in inside)]
        passed = {link.end for link in route}
        tested = [own for own in inside if not (isinstance(own, Mention) and own.table in passed)]
        for leaf in leaves(tested):
            if self.joins.route(owner, self.placer.table_of(leaf))[: len(route)] != route:
                # It is said of the rows that lead there, so those are counted.
                rows, route = route[fork - 1].end, route[:fork]
        value = (
            Cell(self.joins.route(rows, measure.of.table), measure.of)
            if isinstance(measure.of, Column)
            else None
        )
        self._per_row[measure] = (
            owner,
            Figure(measure.function, route, rows, value, self.placer.condition(rows, tested)),
        )

    def _lies_along(self, clause: Clause, owner: Table, start: Route) -> bool:
        return not isinstance(clause, Apart) and all(
            not (isinstance(leaf, Test) and isinstance(leaf.term, Measure))
            and self.joins.route(owner, self.placer.table_of(leaf))[: len(start)] == start
            for leaf in leaves([clause])
        )

    def _owner_of_test(self, test: Test) -> Table:
        if not isinstance(test.term, Measure) or test.term not in self._per_row:
            raise Unreadable
        return self._per_row[test.term][0]

    def _measured(self, test: Test) -> Value:
        assert isinstance(test.term, Measure)
        return self._per_row[test.term][1]

    def home_of(self, term: Term | Table) -> Table | None:
        return (
            self._per_row[term][0] if isinstance(term, Measure) and term in self._per_row else table_of(term)
        )

    def value(self, root: Table, term: Term) -> Value:
        if isinstance(term, Column):
            return Cell(self.joins.route(root, term.table), term)
        if term in self._per_row:
            owner, figure = self._per_row[term]
            return beyond(self.joins.route(root, owner), figure)
        return self.of_group(root, term)

    def of_group(self, root: Table, measure: Measure) -> Figure:
        table = measure.table or root
        route = self.joins.route(root, table)
        if isinstance(measure.of, Column):
            if route and measure.function in ("sum", "avg", "median") and not self.parts.groups:
                raise Unreadable
            return Figure(measure.function, None, table, Cell(route, measure.of))
        if not route:
            return Figure("count", None, table)
        if not (key := table.key or route[-1].column.target):
            raise Unreadable
        return Figure("count_distinct", None, table, Cell(route, key))

    def columns_of(self, item: Term | Table, *, is_key: bool = False) -> list[Term]:
        """A table is shown by what tells its rows apart, unless some of its columns were asked for."""
        if not isinstance(item, Table):
            return [item]
        shown = self.parts.shown
        own = [column for column in shown if isinstance(column, Column) and column.table is item]
        key: list[Term] = [item.key] if item.key else []
        if any(column.identifies for column in own) or (own and item not in self.parts.listed):
            return key if is_key and item.key not in own and not set(item.naming) <= set(own) else []
        if len(shown) > 1 and not is_key:
            return [*item.naming] or key
        return list(dict.fromkeys([*key, *item.naming]))

    def as_choices(self, root: Table, clauses: list[Clause]) -> list[Clause]:
        """No one row is in both Leeds and York, so "in Leeds and York" means either."""
        apart = [
            own for own in clauses if isinstance(own, Apart) and not own.is_denied and self.is_at(root, own)
        ]
        if not apart:
            return clauses
        if self.says_both or any(self.is_of_group(item) for item in self.parts.shown):
            self.parts.forced.append(apart[0].piece)
        return [
            *(own for own in clauses if not any(own is one for one in apart)),
            Either([own.clauses for own in apart]),
        ]

    def is_at(self, root: Table, clause: Apart) -> bool:
        tables = [self.placer.table_of(leaf) for leaf in leaves(clause.clauses) if isinstance(leaf, Test)]
        return self.joins.reaches_one(root, tables)


def table_of(term: Term | Table) -> Table | None:
    return term if isinstance(term, Table) else term.table


def _own_cell(measure: Measure) -> Cell | None:
    return Cell((), measure.of) if isinstance(measure.of, Column) else None
