"""Settles what "and", "or" and "not" apply to, and places each test at the rows that it is said of."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .joining import Joins
from .layout import Column, Route, Table, is_to_one
from .parts import Connective, Logic, Measure, Mention, Parts, Referred, Rival, Stated, Test, Unreadable
from .pieces import Piece
from .statement import AnyOf, Cell, Comparison, Condition, Denial, Figure, Linked, Value, all_of


class Either(NamedTuple):
    choices: list[list["Clause"]]


class Apart(NamedTuple):
    """Clauses that other linked rows may meet than those that meet the rest, or with `is_denied` none may."""

    clauses: list["Clause"]
    is_denied: bool
    piece: Piece


Clause = Test | Mention | Either | Apart


def leaves(clauses: list[Clause]) -> Iterator[Test | Mention]:
    for clause in clauses:
        if isinstance(clause, Either):
            yield from leaves([own for choice in clause.choices for own in choice])
        elif isinstance(clause, Apart):
            yield from leaves(clause.clauses)
        else:
            yield clause


def give_rivals_their_conditions(parts: Parts) -> None:
    """In "dearer than the hotels in Leeds", all that follows is said of those others, up to an "and"."""
    for number, part in enumerate(parts.stated):
        if isinstance(part, Test) and part.operands and isinstance(rival := part.operands[0], Rival):
            rest = parts.stated[number + 1 :]
            end = next((at for at, own in enumerate(rest) if isinstance(own, Connective)), len(rest))
            rival.conditions.extend(rest[:end])
            del parts.stated[number + 1 : number + 1 + end]


def clauses_of(stated: list[Stated], parts: Parts) -> list[Clause]:
    """A denial reaches to the next "and". An "or" joins the tests on its two sides."""
    clauses: list[Clause] = []
    position = 0
    while position < len(stated):
        part = stated[position]
        position += 1
        if not isinstance(part, Connective):
            clauses.append(part)
        elif part.logic is Logic.NOT:
            end = _end_of_denial(stated, position)
            if any(
                isinstance(own, Connective) and own.logic is Logic.NOT
                for own in stated[position : position + 1]
            ):
                parts.forced.append(part.piece)
            if denied := clauses_of(stated[position:end], parts):
                clauses.append(Apart(denied, True, part.piece))
            elif clauses and isinstance(clauses[-1], Test):
                # "That Sony does not make".
                clauses.append(Apart([clauses.pop()], True, part.piece))
                parts.forced.append(part.piece)
            else:
                parts.unused.append(part.piece)
            position = end
        elif part.logic is Logic.OR:
            end = _end_of_choice(stated, position)
            _add_choice(clauses, clauses_of(stated[position:end], parts), part.piece, parts)
            position = end
        elif part.logic is Logic.AND and (start := _repetition(clauses, stated[position:])) is not None:
            end = _end_of_choice(stated, position)
            clauses[start:] = _both(clauses[start:], clauses_of(stated[position:end], parts), part.piece)
            position = end
    return clauses


def _end_of_denial(stated: list[Stated], start: int) -> int:
    is_of_one_test = start < len(stated) and isinstance(stated[start], Test)
    for position in range(start + 1, len(stated)):
        part, before = stated[position], stated[position - 1]
        if isinstance(part, Connective) and part.logic is not Logic.OR:
            return position
        if (
            is_of_one_test
            and isinstance(part, Test)
            and isinstance(before, Test)
            and not _is_one_name(before, part)
        ):
            return position
    return len(stated)


def _is_one_name(first: Test, second: Test) -> bool:
    """A first name and a last name."""
    return isinstance(first.term, Column) and {first.term, second.term} == set(first.term.table.naming)


def _end_of_choice(stated: list[Stated], start: int) -> int:
    """It takes the tables that are named, and then one test."""
    for position in range(start, len(stated)):
        part = stated[position]
        if isinstance(part, Connective) and part.logic is not Logic.NOT:
            return position
        if isinstance(part, Test):
            after = stated[position + 1 : position + 2]
            return position + 1 + any(isinstance(own, Test) and _is_one_name(part, own) for own in after)
    return len(stated)


def _last_choice(clauses: list[Clause]) -> int | None:
    tests = [number for number, clause in enumerate(clauses) if not isinstance(clause, Mention)]
    if not tests:
        return None
    before, last = clauses[tests[-1] - 1], clauses[tests[-1]]
    return tests[-1] - bool(
        tests[-1] and isinstance(before, Test) and isinstance(last, Test) and _is_one_name(before, last)
    )


def _add_choice(clauses: list[Clause], choice: list[Clause], piece: Piece, parts: Parts) -> None:
    has_test = any(not isinstance(clause, Mention) for clause in choice)
    start = _last_choice(clauses) if has_test else len(clauses) - 1 if len(clauses) > 1 else None
    if start is None or not choice:
        parts.unused.append(piece)
        clauses += choice
        return
    first = clauses[start]
    others = [clause for clause in clauses[start + 1 :] if isinstance(clause, Mention)]
    own = [clause for clause in clauses[start:] if clause not in others]
    choices = first.choices if isinstance(first, Either) else [own]
    terms = {leaf.term for leaf in leaves([*own, *choice]) if isinstance(leaf, Test)}
    # "A, B or C".
    while (
        start and len(terms) == 1 and isinstance(before := clauses[start - 1], Test) and before.term in terms
    ):
        if before.sign not in ("IN", "="):
            break
        choices, start = [[before], *choices], start - 1
    if len(terms) > 2 or (len(terms) > 1 and _has_other_tests(clauses[:start], own)) or not has_test:
        parts.forced.append(piece)
    clauses[start:] = [Either([*choices, choice]), *others]


def _has_other_tests(clauses: list[Clause], own: list[Clause]) -> bool:
    """In "A and B or C", nothing says which goes first."""
    return len(own) == 1 and any(isinstance(clause, Test) for clause in clauses)


def _repetition(clauses: list[Clause], rest: list[Stated]) -> int | None:
    """Where the first of two tests starts that no one cell can both meet, as in "in Leeds and York"."""
    start = _last_choice(clauses)
    second = next((part for part in rest if not isinstance(part, Mention)), None)
    first = clauses[start] if start is not None else None
    if isinstance(first, Apart) and not first.is_denied:
        first = first.clauses[0]
    if not (isinstance(first, Test) and isinstance(second, Test) and first.term == second.term):
        return None
    if isinstance(first.term, Measure) or first.term.stored.is_list or first.is_denied or second.is_denied:
        return None
    return start if _exclude_each_other(first, second) else None


def _exclude_each_other(first: Test, second: Test) -> bool:
    if first.sign in ("IN", "=") and second.sign in ("IN", "="):
        return first.operands != second.operands
    limits = {test.sign[0]: test.operands[0] for test in (first, second) if test.operands}
    above, below = limits.get(">"), limits.get("<")
    return isinstance(above, int | float) and isinstance(below, int | float) and above >= below


def _both(first: list[Clause], second: list[Clause], piece: Piece) -> list[Clause]:
    mentions: list[Clause] = [clause for clause in first if isinstance(clause, Mention)]
    own: list[Clause] = [clause for clause in first if not isinstance(clause, Mention)]
    before = own if isinstance(own[0], Apart) else [Apart(own, False, piece)]
    return [*mentions, *before, Apart(second, False, piece)]


class Placer:
    """Makes one condition on the rows of a table out of clauses about the tables around it."""

    def __init__(
        self, joins: Joins, parts: Parts, owner_of: Callable[[Test], Table], measured: Callable[[Test], Value]
    ) -> None:
        self._joins = joins
        self._parts = parts
        self._owner_of = owner_of
        self._measured = measured

    def table_of(self, leaf: Test | Mention) -> Table:
        if isinstance(leaf, Mention):
            return leaf.table
        return leaf.term.table if isinstance(leaf.term, Column) else self._owner_of(leaf)

    def condition(self, table: Table, clauses: list[Clause], *, is_strict: bool = False) -> Condition | None:
        """Clauses about the same linked rows must be met by one of them. Unless `is_strict`, a table
        that every row refers to is no condition."""
        here: list[Condition | None] = []
        beyond = defaultdict[Route, list[Clause]](list)
        for clause in clauses:
            if route := self._first_fork(table, clause):
                beyond[route].append(clause)
            else:
                here.append(self._at(table, clause, is_strict))
        for route, own in beyond.items():
            inner = self.condition(route[-1].end, own)
            here.append(
                Linked(route + inner.route, inner.where)
                if isinstance(inner, Linked)
                else Linked(route, inner)
            )
        return all_of(here)

    def _first_fork(self, table: Table, clause: Clause) -> Route:
        """The route up to its first link to several rows, if all of the clause lies beyond that."""
        if isinstance(clause, Apart):
            return ()
        forks = set[Route]()
        for leaf in leaves([clause]):
            route = self._joins.route(table, self.table_of(leaf))
            end = next((number + 1 for number, link in enumerate(route) if link.is_backward), 0)
            forks.add(route[:end])
        return forks.pop() if len(forks) == 1 else ()

    def _at(self, table: Table, clause: Clause, is_strict: bool) -> Condition | None:
        if isinstance(clause, Apart):
            inner = self.condition(table, clause.clauses, is_strict=self._only_mentions(clause))
            if inner is None:
                raise Unreadable
            return _denied(inner) if clause.is_denied else inner
        if isinstance(clause, Either):
            choices = [self.condition(table, choice) for choice in clause.choices]
            if None in choices:
                raise Unreadable
            return AnyOf(tuple(filter(None, choices)))
        route = self._joins.route(table, self.table_of(clause))
        if isinstance(clause, Test):
            return self.comparison(clause, route)
        may_lack = any(link.column.stored.cells < link.start.rows for link in route)
        return Linked(route, None) if route and (is_strict or may_lack) else None

    def _only_mentions(self, clause: Apart) -> bool:
        return all(isinstance(leaf, Mention) for leaf in leaves(clause.clauses))

    def comparison(self, test: Test, route: Route) -> Condition:
        if test.operands and isinstance(other := test.operands[0], Referred):
            assert isinstance(test.term, Column) and test.term.own_link
            where = all_of([self.comparison(own, ()) for own in other.tests])
            linked = Linked((*route, test.term.own_link), where)
            return Denial(linked) if test.is_denied else linked
        value = (
            Cell(route, test.term) if isinstance(test.term, Column) else beyond(route, self._measured(test))
        )
        operands = tuple(
            Cell(route, operand)
            if isinstance(operand, Column)
            else self._rival(operand)
            if isinstance(operand, Rival)
            else operand
            for operand in test.operands
            if not isinstance(operand, Referred)
        )
        comparison = Comparison(value, test.sign, operands)
        return _denied(comparison) if test.is_denied else comparison

    def _rival(self, rival: Rival) -> Figure:
        table = rival.column.table
        clauses = clauses_of(rival.conditions, self._parts)
        if any(isinstance(leaf, Test) and isinstance(leaf.term, Measure) for leaf in leaves(clauses)):
            raise Unreadable
        return Figure(rival.function, table, table, Cell((), rival.column), self.condition(table, clauses))


def beyond(route: Route, value: Value) -> Value:
    """The same value, seen from where the route starts."""
    if isinstance(value, Cell):
        return value._replace(route=route + value.route)
    if isinstance(value.rows, tuple) and is_to_one(route):
        return value._replace(rows=route + value.rows)
    return value


def _denied(condition: Condition) -> Condition:
    """What is assigned to nobody is not assigned to Jen either."""
    match condition:
        case Comparison(Cell() as cell, "IN") if cell.column.may_be_empty:
            return AnyOf((Denial(condition), Comparison(cell, "IS NULL", ())))
    return Denial(condition)
