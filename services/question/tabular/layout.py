"""The tables of an index as a question sees them: their columns, and the routes from one to another."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from ...index.index import Index
from ...model import catalogue
from ...model.catalogue import ColumnRole
from ...model.column_types import ColumnType
from ...model.expressions.syntax import PathStep
from ...model.units import Unit, stored_unit
from ..english import scales
from ..english import tabular as en
from .headings import heading_words, is_word_of, plain_words, splitting_words

_LONGEST_ROUTE = 4
_ROUTES_KEPT = 12
# What a column of names may be called where the build found none, the likeliest first.
_NAMING_WORDS = (("name",), ("title",), (), ("full", "name"), ("description",), ("detail",))
_PARTS_OF_A_NAME = ((("first", "name"), ("f", "name")), (("last", "name"), ("l", "name")))


class Holds(Enum):
    """What a column's cells are."""

    AMOUNTS = auto()
    # Figures that name something, so that their sum means nothing.
    CODES = auto()
    DATES = auto()
    FLAGS = auto()
    TEXTS = auto()


@dataclass(eq=False)
class Table:
    number: int
    name: str
    words: tuple[str, ...]
    rows: int
    columns: list["Column"] = field(default_factory=list, repr=False)
    key: "Column | None" = field(default=None, repr=False)
    # The columns by which a person would call a row.
    naming: tuple["Column", ...] = field(default=(), repr=False)
    links: list["Link"] = field(default_factory=list, repr=False)


@dataclass(eq=False)
class Column:
    table: Table
    name: str
    words: tuple[str, ...]
    holds: Holds
    stored: catalogue.Column = field(repr=False)
    # The column that its cells refer to.
    target: "Column | None" = field(default=None, repr=False)

    @property
    def unit(self) -> Unit | None:
        return stored_unit(self.stored.unit) if self.stored.unit else None

    @property
    def is_label(self) -> bool:
        return self.stored.role is ColumnRole.NAME

    @property
    def is_ordered(self) -> bool:
        """Whether one cell can be more than another."""
        return self.holds in (Holds.AMOUNTS, Holds.CODES, Holds.DATES)

    @property
    def may_be_empty(self) -> bool:
        return self.stored.cells < self.table.rows

    @property
    def adds_up(self) -> bool:
        said = [word for word in self.words if word not in scales.UNITS]
        return self.holds is Holds.AMOUNTS and not en.ADDING_UP.isdisjoint(said[-1:])

    @property
    def identifies(self) -> bool:
        """Whether a cell stands for its row, rather than for something that rows share."""
        return self is self.table.key or self in self.table.naming

    @property
    def own_words(self) -> tuple[str, ...]:
        """Those that do not just repeat its table's name."""
        return tuple(word for word in self.words if not is_word_of(word, self.table.words))

    @property
    def own_link(self) -> "Link | None":
        """The link to another row of the same table, such as an employee's manager."""
        is_own = self.target and self.target.table is self.table
        return Link(self, self.table, self.table, False, PathStep(self.name)) if is_own else None

    @property
    def only_refers(self) -> bool:
        """Whether its heading says no more than which table it refers to."""
        if not (target := self.target) or target.table is self.table:
            return False
        known = (*target.words, *target.table.words, "id", "code")
        return all(word in known or is_word_of(word, target.table.words) for word in self.words)


class Link(NamedTuple):
    """One step along a column that refers to another table. Backward, it may reach several rows."""

    column: Column
    start: Table
    end: Table
    is_backward: bool
    step: PathStep

    def reversed(self) -> "Link | None":
        back = (link for link in self.end.links if link.column is self.column)
        return next((link for link in back if link.is_backward != self.is_backward), None)


Route = tuple[Link, ...]


def is_to_one(route: Route) -> bool:
    return not any(link.is_backward and link.column is not link.end.key for link in route)


class Layout:
    def __init__(self, index: Index) -> None:
        stored = index.tables.catalogue.tables
        names = Counter(table.name for table in stored)
        known = splitting_words([table.name for table in stored])
        by_number = {
            number: _table(number, table, known)
            for number, table in enumerate(stored)
            if names[table.name] == 1 and not table.holds_results
        }
        # Files of one name are one kind to `find`, and a reader that knew only some rows would mislead.
        self.tables = list(by_number.values()) if len(by_number) == len(stored) else []
        self.columns = [column for table in self.tables for column in table.columns]
        self.by_predicate = defaultdict[int, list[Column]](list)
        for column in self.columns:
            for predicate in index.predicates.find(column.stored.predicate):
                self.by_predicate[predicate].append(column)
            if join := column.stored.join:
                column.target = next(own for own in by_number[join.table].columns if own.name == join.column)
        self._add_links()
        self.routes = cache(self._routes)

    def _add_links(self) -> None:
        arriving = defaultdict[Table, list[Column]](list)
        for column in self.columns:
            if column.target and (end := column.target.table) is not column.table:
                column.table.links.append(Link(column, column.table, end, False, PathStep(column.name)))
            if column.target:
                arriving[column.target.table].append(column)
        for table, columns in arriving.items():
            for column in columns:
                if column.table is not table and (name := _backward_name(column, columns)):
                    table.links.append(Link(column, table, column.table, True, PathStep(name, True)))

    def _routes(self, start: Table, end: Table) -> list[Route]:
        """The shortest first, and none that is over one link longer than that."""
        found: list[Route] = [()] if start is end else []
        growing: list[Route] = [(link,) for link in start.links]
        for length in range(1, _LONGEST_ROUTE + 1):
            if found and (start is end or length > len(found[0]) + 1):
                break
            found += [route for route in growing if route[-1].end is end]
            growing = [longer for route in growing if route[-1].end is not end for longer in _longer(route)]
            del growing[_ROUTES_KEPT**3 :]
        return found[:_ROUTES_KEPT]


def _longer(route: Route) -> Iterator[Route]:
    passed = {link.start for link in route}
    return ((*route, link) for link in route[-1].end.links if link.end not in passed)


def _backward_name(column: Column, arriving: list[Column]) -> str:
    """The name that `find` takes for the link back along a column, if one tells it from the others."""
    if sum(other.table is column.table for other in arriving) == 1:
        return column.table.name
    return column.name if sum(other.name == column.name for other in arriving) == 1 else ""


def _table(number: int, stored: catalogue.Table, known: frozenset[str]) -> Table:
    table = Table(number, stored.name, _table_words(stored.name, known), stored.rows)
    for own in stored.columns:
        if own.role is not ColumnRole.GEOMETRY:
            words = heading_words(own.name, known, table.words)
            table.columns.append(Column(table, own.name, words, _holds(own, words), own))
    keys = [column for column in table.columns if (column.name,) == stored.key]
    table.key = keys[0] if keys else None
    table.naming = _naming(table)
    return table


def _table_words(name: str, known: frozenset[str]) -> tuple[str, ...]:
    """`has_amenity` holds links to amenities, and no amenities."""
    words = heading_words(name, known)
    return (*words, "link") if plain_words(name)[:1] == ("has",) else words


def _holds(column: catalogue.Column, words: tuple[str, ...]) -> Holds:
    if column.type is ColumnType.NUMBER:
        return Holds.CODES if column.join or words[-1:] in (("id",), ("code",)) else Holds.AMOUNTS
    if column.type is ColumnType.DATE:
        return Holds.DATES
    if column.type is ColumnType.FLAG:
        return Holds.FLAGS
    return Holds.CODES if column.is_figures else Holds.TEXTS


def _naming(table: Table) -> tuple[Column, ...]:
    texts = [column for column in table.columns if column.holds is Holds.TEXTS and not column.only_refers]
    parts = [
        [column for column in texts if column.words[-2:] in spellings][:1] for spellings in _PARTS_OF_A_NAME
    ]
    if all(parts):
        return parts[0][0], parts[1][0]
    for words in _NAMING_WORDS:
        if found := [column for column in texts if column.own_words == words]:
            return (found[0],)
        if words == () and (labels := [column for column in texts if column.is_label]):
            return (labels[0],)
    return tuple(column for column in texts if column.words[-1:] == ("name",))[:1]
