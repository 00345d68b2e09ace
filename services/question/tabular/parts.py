"""What the phrases of a question about tables say, before it is known from which table to start."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from .layout import Column, Table
from .pieces import Piece


class Unreadable(Exception):
    """This choice of meanings makes no query."""


class Measure(NamedTuple):
    """A figure of several rows. `function` is named as in `find`. A count may not say what it is of."""

    function: str
    of: Column | Table | None = None

    @property
    def table(self) -> Table | None:
        return self.of.table if isinstance(self.of, Column) else self.of


Term = Column | Measure


class Year(int):
    """A number that is compared with the year of a date."""


class Month(int):
    """The same for its month, in any year."""


class Rival(NamedTuple):
    """A figure of a whole table, or of those of its rows that meet some conditions."""

    function: str
    column: Column
    conditions: list["Stated"]


class Referred(NamedTuple):
    """The other row of the same table that a cell refers to, by the tests that it meets."""

    tests: tuple["Test", ...]


Operand = bool | float | str | Column | Rival | Referred


class Test(NamedTuple):
    term: Term
    # A sign of comparison, or one of IN, BETWEEN, LIKE and IS NULL.
    sign: str
    operands: tuple[Operand, ...]
    # The first of its tokens.
    at: int
    is_denied: bool = False


class Mention(NamedTuple):
    """A table was named, so the things must be linked to some row of it."""

    table: Table
    at: int


class Logic(Enum):
    AND = auto()
    OR = auto()
    NOT = auto()
    BOTH = auto()


class Connective(NamedTuple):
    logic: Logic
    piece: Piece


Stated = Test | Mention | Connective


class Order(NamedTuple):
    term: Term
    is_descending: bool


class Extreme(NamedTuple):
    """The few with the most or the least of something."""

    term: Term
    is_most: bool
    how_many: int
    piece: Piece


@dataclass
class Parts:
    # What is asked for. A table stands for its rows.
    shown: list[Term | Table] = field(default_factory=list)
    # The tables among them that stand in a list, as in "towns and their areas".
    listed: list[Table] = field(default_factory=list)
    shows_every_column: bool = False
    is_distinct: bool = False
    groups: list[tuple[Column | Table, Piece]] = field(default_factory=list)
    stated: list[Stated] = field(default_factory=list)
    orders: list[Order] = field(default_factory=list)
    extreme: Extreme | None = None
    # The columns of amounts that were asked for by "the number of".
    amounts: list[Column] = field(default_factory=list)
    # An "each" with no noun, as in "the towns and how many shops each has".
    bare_each: list[Piece] = field(default_factory=list)
    # The columns whose links were named.
    links: list[Column] = field(default_factory=list)
    # The pieces that have no part in it, and those that have one only by a guess.
    unused: list[Piece] = field(default_factory=list)
    forced: list[Piece] = field(default_factory=list)
    # The question itself may mean several things, so no other reader's certainty counts.
    is_ambiguous: bool = False
    cost: float = 0.0
