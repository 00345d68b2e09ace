"""What a run of words can be in a question about tables."""

from dataclasses import dataclass, field
from enum import IntEnum, auto
from typing import Any, NamedTuple

from ..english.scales import Scale
from ..phrases import Quantity
from .layout import Column, Table


class Role(IntEnum):
    # The data's own words. Their meanings are a `Table`, a `Column`, a `Table`, `Cells` and a `Column`.
    TABLE = auto()
    COLUMN = auto()
    NAMES = auto()
    VALUE = auto()
    # A column that a prefix denies, as in "unfurnished".
    LACKED = auto()
    # Constants: a `Number`, ISO text, an `Interval` or a `Month`, text as it was typed, and a flag.
    NUMBER = auto()
    DATE = auto()
    PERIOD = auto()
    TEXT = auto()
    TRUTH = auto()
    # Operators. The meaning of the first is a function's name, and of the next four a `Degree`.
    AGGREGATE = auto()
    SUPERLATIVE = auto()
    COMMONEST = auto()
    COMPARATIVE = auto()
    DIRECTION = auto()
    OR_MORE = auto()
    OR_EQUAL = auto()
    RANGE = auto()
    COUNT = auto()
    TIMES = auto()
    DISTINCT = auto()
    EACH = auto()
    SORTED = auto()
    ALPHABETICAL = auto()
    PATTERN = auto()
    EMPTY = auto()
    NOT = auto()
    AND = auto()
    OR = auto()
    BOTH = auto()
    # These ask for a column without naming it. The meaning of the first two is a `Scale`.
    HOW = auto()
    ADJECTIVE = auto()
    EVERY_COLUMN = auto()
    WHO = auto()
    # These only give a sentence its shape.
    COMMAND = auto()
    ALSO = auto()
    OPENS_CONDITION = auto()
    PREPOSITION = auto()
    BY = auto()
    BE = auto()
    HAS = auto()
    NAMED = auto()
    VERB = auto()
    FILLER = auto()
    UNKNOWN = auto()


class Degree(NamedTuple):
    # One of < <= = >= >. That of a superlative is > for the most, and that of a direction > for downwards.
    sign: str
    scale: Scale | None = None


class Number(NamedTuple):
    quantity: Quantity
    # The sign that was typed before it, such as >=.
    symbol: str = ""

    @classmethod
    def of(cls, number: int) -> "Number":
        return cls(Quantity(number))


@dataclass(slots=True, eq=False)
class Piece:
    """One meaning of the tokens from `start` up to `end`."""

    start: int
    end: int
    role: Role
    meaning: Any = None
    cost: float = 0.0
    # Of a column: the words also say which table it is of.
    says_table: bool = False
    # Of a table: the column of another that the words name, and that refers to it.
    via: Column | None = None
    # Of a column of dates: the words name only its year or its month.
    date_part: str = ""
    column: Column | None = field(init=False)
    table: Table | None = field(init=False)

    def __post_init__(self) -> None:
        role, meaning = self.role, self.meaning
        is_column = role in (Role.COLUMN, Role.LACKED)
        self.column = meaning if is_column else meaning.column if role is Role.VALUE else None
        self.table = meaning if role in (Role.TABLE, Role.NAMES) else self.column and self.column.table

    @property
    def run(self) -> tuple[int, int]:
        return self.start, self.end
