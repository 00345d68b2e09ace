"""A whole reading of a question about tables. Every column has its route from the one root table."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from .layout import Column, Link, Route, Table


class Cell(NamedTuple):
    route: Route
    column: Column
    # Of a date, only its year or its month.
    part: str = ""


class Figure(NamedTuple):
    """A count, a sum or the like: of the rows along a route, of a whole table, or with None of a group."""

    function: str
    rows: Route | Table | None
    # The table whose rows those are.
    table: Table
    value: Cell | None = None
    where: "Condition | None" = None


Value = Cell | Figure


class Comparison(NamedTuple):
    value: Value
    sign: str
    operands: tuple[bool | float | str | Value, ...]


@dataclass(frozen=True)
class AllOf:
    parts: tuple["Condition", ...]


@dataclass(frozen=True)
class AnyOf:
    parts: tuple["Condition", ...]


@dataclass(frozen=True)
class Denial:
    part: "Condition"


@dataclass(frozen=True)
class Linked:
    """Some row along the route meets the condition."""

    route: Route
    where: "Condition | None"


Condition = Comparison | AllOf | AnyOf | Denial | Linked


def all_of(parts: list[Condition | None]) -> Condition | None:
    flat = [own for part in parts if part for own in (part.parts if isinstance(part, AllOf) else (part,))]
    kept = tuple(dict.fromkeys(flat))
    return AllOf(kept) if len(kept) > 1 else kept[0] if kept else None


def conjuncts(condition: Condition | None) -> tuple[Condition, ...]:
    return condition.parts if isinstance(condition, AllOf) else (condition,) if condition else ()


def comparisons_in(condition: Condition | None) -> list[Comparison]:
    """Those of the rows themselves, and not of the rows that they are linked to."""
    if isinstance(condition, AllOf | AnyOf):
        return [own for part in condition.parts for own in comparisons_in(part)]
    if isinstance(condition, Denial):
        return comparisons_in(condition.part)
    return [condition] if isinstance(condition, Comparison) else []


def links_in(part: Condition | Value | None) -> Iterator[Link]:
    """All that are followed, at any depth."""
    match part:
        case Cell(route):
            yield from route
        case Figure(_, rows, _, value, where):
            yield from (*(rows if isinstance(rows, tuple) else ()), *links_in(value), *links_in(where))
        case Linked(route, where):
            yield from (*route, *links_in(where))
        case Comparison(value, _, operands):
            for side in (value, *operands):
                yield from links_in(side) if isinstance(side, Cell | Figure) else ()
        case AllOf(parts) | AnyOf(parts):
            for own in parts:
                yield from links_in(own)
        case Denial(denied):
            yield from links_in(denied)


@dataclass
class Statement:
    root: Table
    where: Condition | None = None
    # In a grouped statement, the cells are its keys and the figures are of its groups.
    shown: list[Value] = field(default_factory=list)
    is_grouped: bool = False
    having: Condition | None = None
    # Each with whether it is descending.
    order: list[tuple[Value, bool]] = field(default_factory=list)
    # So many of that order are wanted, and all that tie with the last of them. With 0, all are.
    limit: int = 0
    shows_every_column: bool = False
    # The rows themselves were asked for, and the cells that are shown only say which they are.
    is_of_rows: bool = False
    # The answer is the number of its results.
    is_counted: bool = False

    @property
    def links(self) -> set[Link]:
        parts = (self.where, self.having, *self.shown, *(value for value, _ in self.order))
        return {link for part in parts for link in links_in(part)}
