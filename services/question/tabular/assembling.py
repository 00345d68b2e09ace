"""Makes one statement of a question's parts: picks the table to start from, and says what is grouped."""

from typing import NoReturn

from .. import costs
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
from .layout import Column, Layout, Route, Table, is_to_one
from .parts import Connective, Logic, Measure, Mention, Parts, Referred, Rival, Term, Test, Unreadable
from .pieces import Degree, Piece, Role
from .statement import AnyOf, Cell, Comparison, Condition, Denial, Figure, Statement, Value, all_of


class Assembler:
    def __init__(self, layout: Layout, pieces: list[Piece], parts: Parts, detour: Table | None) -> None:
        self._parts = parts
        self._pieces = pieces
        give_rivals_their_conditions(parts)
        self._says_both = any(isinstance(own, Connective) and own.logic is Logic.BOTH for own in parts.stated)
        self._clauses = clauses_of(parts.stated, parts)
        self._mentions = [part for part in parts.stated if isinstance(part, Mention)]
        if not (tables := self._tables_used() or (layout.tables if len(layout.tables) == 1 else [])):
            raise Unreadable
        self._joins = Joins(layout, tables, {own.table for own in self._mentions}, parts.links, detour)
        self.detours = self._joins.detours
        for table in self._joins.doubtful:
            parts.forced += [piece for piece in pieces if piece.table is table][:1]
        self._placer = Placer(self._joins, parts, self._owner_of_test, self._measured)
        # For each measure that is taken for each row of a table: that table, and the figure from there.
        self._per_row: dict[Measure, tuple[Table, Figure]] = {}

    def _tables_used(self) -> list[Table]:
        """In the order of their words, and then those that an adjective brought in."""
        parts = self._parts
        used = [piece for piece in self._pieces if piece not in parts.unused]
        named = [table for piece in used for table in (piece.via.table if piece.via else None, piece.table)]
        terms = [*parts.shown, *(term for term, _ in self._orders())]
        terms += [part.term for part in parts.stated if isinstance(part, Test)]
        return list(dict.fromkeys(table for table in (*named, *map(_table_of, terms)) if table))

    def statement(self) -> Statement:
        parts = self._parts
        self._settle_subject()
        self._take_measures_per_row()
        is_grouped = any(self._is_of_group(term) for term in self._terms())
        statement = self._groups() if is_grouped or self._compares_groups() else self._rows()
        if extreme := parts.extreme:
            statement.limit = extreme.how_many
        return statement

    def _terms(self) -> list[Term | Table]:
        parts = self._parts
        tested = [leaf.term for leaf in leaves(self._clauses) if isinstance(leaf, Test)]
        return [*parts.shown, *tested, *(term for term, _ in self._orders())]

    def _orders(self) -> list[tuple[Term, bool]]:
        extreme = self._parts.extreme
        return [*([(extreme.term, extreme.is_most)] if extreme else []), *self._parts.orders]

    def _is_of_group(self, term: Term | Table) -> bool:
        return isinstance(term, Measure) and term not in self._per_row

    def _settle_subject(self) -> None:
        """With nothing else asked for, the rows of the first table are."""
        parts = self._parts
        if not parts.shown and parts.groups:
            parts.shown.append(parts.groups[0][0])
        if not parts.shown:
            parts.shown.append(self._mentions[0].table if self._mentions else self._joins.tables[0])
            if not self._mentions and len(self._joins.tables) > 1:
                raise Unreadable
        has_measure = any(isinstance(item, Measure) for item in parts.shown)
        owners = [item.table for item in parts.shown if isinstance(item, Column) and item.identifies]
        has_several = any(
            not self._joins.reaches_one(owner, [own.table]) for owner in owners for own in parts.amounts
        )
        if parts.groups or has_measure or has_several:
            # "The number of rooms in each town" adds them up.
            keyed = {
                _table_of(group) for group, _ in parts.groups if isinstance(group, Table) or group.identifies
            }
            parts.shown = [
                Measure("sum", item)
                if isinstance(item, Column) and item in parts.amounts and item.table not in keyed
                else item
                for item in parts.shown
            ]
        if has_measure and len(parts.shown) == 1:
            parts.unused += parts.bare_each

    def _take_measures_per_row(self) -> None:
        """In "customers with over 3 orders", the count is one of each customer, who may have none."""
        parts = self._parts
        picked = [(leaf.term, leaf.at) for leaf in leaves(self._clauses) if isinstance(leaf, Test)]
        picked += [(parts.extreme.term, parts.extreme.piece.start)] if parts.extreme else []
        picked += [(order.term, self._pieces[-1].end) for order in parts.orders if not parts.groups]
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
        shown = [item.table for item in self._parts.shown if isinstance(item, Column) and item.identifies]
        named = [own.table for own in reversed(self._mentions) if own.at < at]
        first = self._parts.shown[0]
        if isinstance(first, Table):
            shown.insert(0, first)
        elif isinstance(first, Column) and not first.identifies and not measure.of and not named[1:]:
            # "The brands of the shops, by their number" counts the shops.
            return None
        if isinstance(first, Column) and not first.identifies and not self._is_named_before(first.table, at):
            named = [
                table
                for table in named
                if self._joins.reaches_one(table, [first.table])
                and table is not measure.table
                and self._follows_of(table)
            ]
        for owner in (*named, *shown):
            rows = measure.table or self._rows_beneath(owner)
            if rows and not is_to_one(self._joins.route(owner, rows)):
                return owner, rows
        return None

    def _follows_of(self, table: Table) -> bool:
        pairs = zip(self._pieces, self._pieces[1:], strict=False)
        return any(word.role is Role.PREPOSITION and noun.meaning is table for word, noun in pairs)

    def _is_named_before(self, table: Table, at: int) -> bool:
        return any(own.table is table and own.at < at for own in self._mentions)

    def _rows_beneath(self, owner: Table) -> Table | None:
        """What a count that does not say so is of."""
        beneath = [table for table in self._joins.tables if not self._joins.reaches_one(owner, [table])]
        if not beneath and len(links := [link for link in owner.links if not is_to_one((link,))]) == 1:
            self._joins.attach(links[0])
            return links[0].end
        return min(beneath, key=lambda table: len(self._joins.route(owner, table)), default=None)

    def _take_per_row(self, measure: Measure, owner: Table, rows: Table) -> None:
        route = self._joins.route(owner, rows)
        fork = next(number for number in range(1, len(route) + 1) if not is_to_one(route[:number]))
        inside = [clause for clause in self._clauses if self._lies_along(clause, owner, route[:fork])]
        self._clauses = [clause for clause in self._clauses if not any(clause is own for own in inside)]
        passed = {link.end for link in route}
        tested = [own for own in inside if not (isinstance(own, Mention) and own.table in passed)]
        for leaf in leaves(tested):
            if self._joins.route(owner, self._placer.table_of(leaf))[: len(route)] != route:
                # It is said of the rows that lead there, so those are counted.
                rows, route = route[fork - 1].end, route[:fork]
        value = (
            Cell(self._joins.route(rows, measure.of.table), measure.of)
            if isinstance(measure.of, Column)
            else None
        )
        self._per_row[measure] = (
            owner,
            Figure(measure.function, route, rows, value, self._placer.condition(rows, tested)),
        )

    def _lies_along(self, clause: Clause, owner: Table, start: Route) -> bool:
        return not isinstance(clause, Apart) and all(
            not (isinstance(leaf, Test) and isinstance(leaf.term, Measure))
            and self._joins.route(owner, self._placer.table_of(leaf))[: len(start)] == start
            for leaf in leaves([clause])
        )

    def _owner_of_test(self, test: Test) -> Table:
        if not isinstance(test.term, Measure) or test.term not in self._per_row:
            raise Unreadable
        return self._per_row[test.term][0]

    def _measured(self, test: Test) -> Value:
        assert isinstance(test.term, Measure)
        return self._per_row[test.term][1]

    def _home_of(self, term: Term | Table) -> Table | None:
        return (
            self._per_row[term][0] if isinstance(term, Measure) and term in self._per_row else _table_of(term)
        )

    def _value(self, root: Table, term: Term) -> Value:
        if isinstance(term, Column):
            return Cell(self._joins.route(root, term.table), term)
        if term in self._per_row:
            owner, figure = self._per_row[term]
            return beyond(self._joins.route(root, owner), figure)
        return self._of_group(root, term)

    def _of_group(self, root: Table, measure: Measure) -> Figure:
        table = measure.table or root
        route = self._joins.route(root, table)
        if isinstance(measure.of, Column):
            if route and measure.function in ("sum", "avg", "median") and not self._parts.groups:
                raise Unreadable
            return Figure(measure.function, None, table, Cell(route, measure.of))
        if not route:
            return Figure("count", None, table)
        if not (key := table.key or route[-1].column.target):
            raise Unreadable
        return Figure("count_distinct", None, table, Cell(route, key))

    def _columns_of(self, item: Term | Table, *, is_key: bool = False) -> list[Term]:
        """A table is shown by what tells its rows apart, unless some of its columns were asked for."""
        if not isinstance(item, Table):
            return [item]
        shown = self._parts.shown
        own = [column for column in shown if isinstance(column, Column) and column.table is item]
        key: list[Term] = [item.key] if item.key else []
        if any(column.identifies for column in own) or (own and item not in self._parts.listed):
            return key if is_key and item.key not in own and not set(item.naming) <= set(own) else []
        if len(shown) > 1 and not is_key:
            return [*item.naming] or key
        return list(dict.fromkeys([*key, *item.naming]))

    def _rows(self) -> Statement:
        parts = self._parts
        self._show_each()
        homes = list(filter(None, map(self._home_of, parts.shown)))
        sorted_by = list(filter(None, (self._home_of(term) for term, _ in self._orders())))
        root = self._joins.root_of(homes + sorted_by)
        if root is None:
            root = self._joins.root_of(homes)
            parts.forced += [piece for piece in self._pieces if piece.table in sorted_by][:1]
        if root is None:
            raise Unreadable
        if (extreme := parts.extreme) and root not in homes and _is_vague(extreme.piece):
            # "The customer who bought the most" may be of one purchase, or of all together.
            parts.forced.append(extreme.piece)
        statement = Statement(root, shows_every_column=parts.shows_every_column)
        statement.is_of_rows = parts.shown == [root]
        if parts.shows_every_column and not statement.is_of_rows:
            parts.forced += [piece for piece in self._pieces if piece.role is Role.EVERY_COLUMN]
        terms = [term for item in parts.shown for term in self._columns_of(item)]
        statement.shown = list(dict.fromkeys(self._value(root, term) for term in terms))
        statement.order = [(self._value(root, term), is_descending) for term, is_descending in self._orders()]
        statement.where = self._placer.condition(root, self._as_choices(root, self._clauses))
        if parts.extreme and isinstance(first := statement.order[0][0], Cell):
            statement.where = all_of([statement.where, Denial(Comparison(first, "IS NULL", ()))])
        are_cells = all(isinstance(value, Cell) for value in statement.shown)
        is_repeated = parts.is_distinct and not statement.is_of_rows and not parts.shows_every_column
        if is_repeated and are_cells and not any(isinstance(value, Figure) for value, _ in statement.order):
            statement.is_grouped = True
            statement.order = [_sort_of_group(statement, *order) for order in statement.order]
        return statement

    def _show_each(self) -> None:
        """With no figure, "for each town" only says whose cells are shown."""
        parts = self._parts
        for group, piece in parts.groups:
            table = _table_of(group)
            if isinstance(group, Column):
                if not group.identifies and group not in parts.shown:
                    parts.forced.append(piece)
                if group not in parts.shown:
                    parts.shown.insert(0, group)
            elif not any(self._home_of(item) is table for item in parts.shown) and len(group.naming) == 1:
                parts.shown.insert(0, group)
            if parts.extreme:
                parts.unused.append(piece)

    def _as_choices(self, root: Table, clauses: list[Clause]) -> list[Clause]:
        """No one row is in both Leeds and York, so "in Leeds and York" means either."""
        apart = [
            own for own in clauses if isinstance(own, Apart) and not own.is_denied and self._is_at(root, own)
        ]
        if not apart:
            return clauses
        if self._says_both or any(self._is_of_group(item) for item in self._parts.shown):
            self._parts.forced.append(apart[0].piece)
        return [
            *(own for own in clauses if not any(own is one for one in apart)),
            Either([own.clauses for own in apart]),
        ]

    def _is_at(self, root: Table, clause: Apart) -> bool:
        tables = [self._placer.table_of(leaf) for leaf in leaves(clause.clauses) if isinstance(leaf, Test)]
        return self._joins.reaches_one(root, tables)

    def _compares_groups(self) -> list[Apart]:
        """ "Brands with both a cheap and a dear model" and "brands with no dear model" are about each
        brand's rows together."""
        columns = [item for item in self._parts.shown if isinstance(item, Column) and not item.identifies]
        if len(columns) < len(self._parts.shown) or len({column.table for column in columns}) != 1:
            return []
        table = columns[0].table
        return [own for own in self._clauses if isinstance(own, Apart) and self._is_of_all_rows(table, own)]

    def _is_of_all_rows(self, table: Table, clause: Apart) -> bool:
        if clause.is_denied:
            has_test = any(isinstance(leaf, Test) for leaf in leaves(clause.clauses))
            return has_test and not self._is_named_before(table, clause.piece.start)
        # After "of", the table's rows are the subject, and the column only something of theirs.
        return self._is_at(table, clause) and (self._says_both or not self._follows_of(table))

    def _groups(self) -> Statement:
        parts = self._parts
        compared = self._compares_groups()
        having = [clause for clause in self._clauses if self._tests_groups(clause)]
        plain = [own for own in self._clauses if not any(own is one for one in (*compared, *having))]
        measures = [term for term in self._terms() if isinstance(term, Measure) and self._is_of_group(term)]
        is_counted = self._counts_groups(having)
        keys = self._keys()
        root = self._root_of_groups(measures, keys)
        statement = Statement(root, is_grouped=True, is_counted=is_counted)
        # Each row would be a group of its own.
        parts.forced += [piece for group, piece in parts.groups if group is root]
        figures = [term for term in parts.shown if isinstance(term, Measure)]
        statement.shown = list(
            dict.fromkeys(self._value(root, term) for term in (*keys, *(figures or measures[:1])))
        )
        statement.where = self._placer.condition(root, self._as_choices(root, plain))
        statement.having = all_of(
            [*(self._having(root, own) for own in having), *(self._some_row(root, own) for own in compared)]
        )
        statement.order = [
            _sort_of_group(statement, self._value(root, term), is_descending)
            for term, is_descending in self._orders()
        ]
        if not keys:
            return self._of_one_group(statement)
        if parts.extreme or having:
            known = [
                Denial(Comparison(own, "IS NULL", ()))
                for own in statement.shown[:1]
                if isinstance(own, Cell) and own.column.stored.cells < own.column.table.rows
            ]
            statement.where = all_of([statement.where, *known])
        if parts.extreme and self._has_other_subject(root, keys, parts.extreme.piece):
            parts.forced.append(parts.extreme.piece)
        if parts.extreme and (isinstance(parts.extreme.term, Column) or self._has_stray_keys()):
            parts.unused.append(parts.extreme.piece)
        return statement

    def _has_other_subject(self, root: Table, keys: list[Term], superlative: Piece) -> bool:
        """In "the towns of the customer with the most orders", no town has the most."""
        before = [own.table for own in self._mentions if own.at < superlative.start]
        return any(table is not root and table not in map(_table_of, keys) for table in before[-1:])

    def _has_stray_keys(self) -> bool:
        """ "The commonest brand in each town" wants one for each town."""
        shown = self._parts.shown
        return any(isinstance(group, Column) and group not in shown for group, _ in self._parts.groups)

    def _tests_groups(self, clause: Clause) -> bool:
        return any(isinstance(leaf, Test) and self._is_of_group(leaf.term) for leaf in leaves([clause]))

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
            is_listed = len(plain) == 1 or len({_table_of(item) for item in plain}) == 1
            if not is_listed or any(
                isinstance(own, Measure) and own.function in ("min", "max") for own in parts.shown
            ):
                parts.forced += [piece for piece in self._pieces if piece.meaning is plain[0]][:1]
            parts.cost += costs.UNUSUAL
        keys = [
            term for item in dict.fromkeys([*groups, *plain]) for term in self._columns_of(item, is_key=True)
        ]
        if (groups or plain) and not keys:
            raise Unreadable
        return list(dict.fromkeys(keys))

    def _picks_groups(self) -> bool:
        return bool(self._parts.extreme) or any(map(self._tests_groups, self._clauses))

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
        keyed = list(filter(None, map(self._home_of, keys)))
        if any(measure.of is None for measure in measures) and not measured:
            # The rows that are counted are those that tie together all that was named.
            named = [self._mentions[0].table] if self._mentions and not keys else self._joins.tables
            return (
                self._joins.root_of([*keyed, *named])
                or self._joins.root_of(keyed or named[:1])
                or _unreadable()
            )
        return self._joins.root_of([*measured, *keyed]) or _unreadable()

    def _having(self, root: Table, clause: Clause) -> Condition:
        if isinstance(clause, Test) and isinstance(clause.term, Measure):
            operands = tuple(own for own in clause.operands if not isinstance(own, Column | Rival | Referred))
            comparison = Comparison(self._of_group(root, clause.term), clause.sign, operands)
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
            "count", None, root, None, self._placer.condition(root, clause.clauses) or _unreadable()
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


def _is_vague(superlative: Piece) -> bool:
    return not isinstance(superlative.meaning, Degree) or superlative.meaning.scale is None


def _unreadable() -> NoReturn:
    raise Unreadable


def _table_of(term: Term | Table) -> Table | None:
    return term if isinstance(term, Table) else term.table


def _own_cell(measure: Measure) -> Cell | None:
    return Cell((), measure.of) if isinstance(measure.of, Column) else None


def _sort_of_group(statement: Statement, value: Value, is_descending: bool) -> tuple[Value, bool]:
    """A group sorts by its least cell, or descending by its greatest."""
    if isinstance(value, Cell) and value not in statement.shown:
        return Figure("max" if is_descending else "min", None, value.column.table, value), is_descending
    return value, is_descending
