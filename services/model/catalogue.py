"""The catalogue: every table of an index, with all that was decided of it.

It is plain data. A build decides it and stores it, and any row, then or later, is read by it alone.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from enum import StrEnum, auto
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import unquote

from .column_types import ColumnType

# Data frames write whole numbers with a fraction.
NEEDLESS_FRACTION = r"^(-?(?:0|[1-9][0-9]*))\.0+$"
# The separator of a list that is written as in JSON.
BRACKETS = "[]"


def table_name(file_name: str) -> str:
    """The name of its file, or of its sheet or layer."""
    return PurePosixPath(file_name).name.partition(".")[0]


def plain_key(cell: str) -> str:
    """`1` and `1.0` are one key, and `01` is another."""
    return re.sub(NEEDLESS_FRACTION, r"\1", cell) if "." in cell else cell


def combined_heading(columns: Sequence[str]) -> str:
    """That of the column which holds a key of several columns in one cell, so that it can be joined."""
    return "+".join(columns)


@dataclass(frozen=True, kw_only=True)
class CellRules:
    """How the cells of one column are read. The defaults leave them as they are written."""

    type: ColumnType = ColumnType.TEXT
    # What stands between the items of a list, or `BRACKETS`.
    separator: str = ""
    # The words that say yes and no, and the marks that say nothing, as `Look` names them.
    yes: tuple[str, ...] = ()
    no: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    decimal_mark: str = "."
    # Where it does, `2m` is two million and no length.
    counts_things: bool = False
    # The unit of a number that states none.
    bare_unit: str = ""
    # None leaves a date such as 01/02/2024 unread.
    day_leads: bool | None = None
    # In a column of durations, the unit of the 2 in 2:15.
    clock_unit: str = ""
    # In a column of dates, what its whole numbers count: milliseconds, seconds or days.
    ticks: str = ""


class ColumnRole(StrEnum):
    VALUE = auto()
    NAME = auto()
    # The index keeps these as the row's IRI, position or shape, and not as texts.
    IRI = auto()
    LATITUDE = auto()
    LONGITUDE = auto()
    GEOMETRY = auto()


@dataclass(frozen=True, kw_only=True)
class Join:
    """The column that a column's cells refer to."""

    # The place of its table in the catalogue.
    table: int
    column: str
    # The predicate of the links from the referring rows.
    link: str


@dataclass(frozen=True, kw_only=True)
class Column:
    # As the source has it.
    name: str
    # The predicate under which its rows have its values.
    predicate: str
    type: ColumnType
    role: ColumnRole = ColumnRole.VALUE
    # How many values it has in all.
    cells: int = 0
    is_list: bool = False
    # Whether it is a key or a code whose cells are all plain whole numbers.
    is_figures: bool = False
    # Whether the user gave its type.
    is_given: bool = False
    # The one to which its numbers are converted.
    unit: str = ""
    rules: CellRules = CellRules()
    join: Join | None = None
    # The predicate under which its values, or its links, are also given to the row's owner.
    folded_as: str = ""
    # What the report says of its spellings.
    remarks: tuple[str, ...] = ()

    @property
    def heading(self) -> str:
        """The name that the indexer knows it by, such as `latitude` for `Breite`."""
        return unquote(self.predicate.rpartition(":")[2])


class PositionAction(StrEnum):
    ADD_MINUTES = auto()
    SIGN_BY_COLUMN = auto()
    NEGATE = auto()
    READ_PAIR = auto()
    SPLIT_ADDRESS = auto()
    READ_HEX = auto()
    PROJECT = auto()
    COMBINE_KEY = auto()


@dataclass(frozen=True)
class PositionStep:
    """One thing that is done to a row's cells so that they give a position in degrees, or a key."""

    action: PositionAction
    columns: tuple[str, ...]
    # The words for a southern or western hemisphere.
    negatives: tuple[str, ...] = ()
    axis_order: str = "auto"
    epsg_code: int | None = None


class KeyOrigin(StrEnum):
    NONE = auto()
    INFERRED = auto()
    # The source gives each row an IRI.
    DECLARED = auto()
    # The user named it, or a database declares it, so the rows' IRIs are made of it.
    NAMED = auto()


@dataclass(frozen=True, kw_only=True)
class Table:
    name: str
    # That of its sheet or layer, where `name` is its file's.
    other_names: tuple[str, ...] = ()
    rows: int
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    key_origin: KeyOrigin = KeyOrigin.NONE
    # A row's IRI is this and its named key, or else this and its number.
    row_prefix: str = ""
    # The highest number that a row has had. An empty line takes one too.
    last_number: int = 0
    # Whether it holds the results of a query, whose rows are no things but say something of some.
    holds_results: bool = False
    # The classes by which `ask` knows its rows.
    classes: tuple[str, ...] = ()
    # The column that refers to each row's owner, if the table only adds facts to another's rows.
    owner: str = ""
    position_steps: tuple[PositionStep, ...] = ()

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)


def joined_columns(table: Table) -> list[Column]:
    return [column for column in table.columns if column.join]


@dataclass(frozen=True, kw_only=True)
class Conventions:
    """How coordinates and dates are written, where only all values together can show it."""

    # The predicates whose longitudes run from 0 to 360.
    full_circle: tuple[str, ...] = ()
    # Those under which 01/02/2024 has its day first, and those under which it has its month first.
    day_first: tuple[str, ...] = ()
    month_first: tuple[str, ...] = ()
    # Whether 0,0 only marks a missing position.
    zero_is_nowhere: bool = False


@dataclass(frozen=True)
class Catalogue:
    tables: tuple[Table, ...] = ()
    # The predicates of RDF whose texts were read as cells are, such as a height of "12 m".
    properties: tuple[Column, ...] = ()
    conventions: Conventions = Conventions()
    # The options of the build that say what statements mean, such as `ignore`, where they were given.
    options: Mapping[str, Any] = field(default_factory=dict)

    def columns(self) -> list[Column]:
        return [*self.properties, *(column for table in self.tables for column in table.columns)]

    def given_types(self) -> dict[str, ColumnType]:
        """Those that the user gave, by the predicate's IRI."""
        return {
            iri: column.type
            for column in self.columns()
            if column.is_given
            for iri in filter(None, (column.predicate, column.folded_as))
        }

    def to_json(self) -> bytes:
        return json.dumps(self, default=_stated_fields, separators=(",", ":")).encode()

    @classmethod
    def from_json(cls, content: bytes) -> "Catalogue":
        stored = json.loads(content, object_hook=_with_tuples)
        tables, properties = stored.get("tables", ()), stored.get("properties", ())
        conventions = Conventions(**stored.get("conventions", {}))
        return cls(
            tuple(map(_table, tables)),
            tuple(map(_column, properties)),
            conventions,
            stored.get("options", {}),
        )


def _stated_fields(entry: Any) -> dict[str, Any]:
    """A map has thousands of columns, so what has its default is left out."""
    return {
        each.name: value for each in fields(entry) if (value := getattr(entry, each.name)) != each.default
    }


def _with_tuples(stored: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in stored.items()}


def _table(stored: dict[str, Any]) -> Table:
    steps = (step | {"action": PositionAction(step["action"])} for step in stored.get("position_steps", ()))
    nested: dict[str, Any] = {
        "columns": tuple(map(_column, stored["columns"])),
        "key_origin": KeyOrigin(stored.get("key_origin", KeyOrigin.NONE)),
        "position_steps": tuple(PositionStep(**step) for step in steps),
    }
    return Table(**stored | nested)


def _column(stored: dict[str, Any]) -> Column:
    rules = stored.get("rules", {})
    nested: dict[str, Any] = {
        "type": ColumnType(stored["type"]),
        "role": ColumnRole(stored.get("role", ColumnRole.VALUE)),
        "rules": CellRules(**rules | {"type": ColumnType(rules.get("type", ColumnType.TEXT))}),
        "join": Join(**stored["join"]) if "join" in stored else None,
    }
    return Column(**stored | nested)
