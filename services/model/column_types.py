"""The types of a table's columns, and what the user may say of them."""

from enum import StrEnum, auto
from typing import NamedTuple

from .errors import InvalidRequest
from .units import CASED_SYMBOLS, Unit, unit_called


class ColumnType(StrEnum):
    FLAG = auto()
    NUMBER = auto()
    DATE = auto()
    CATEGORY = auto()
    KEY = auto()
    TEXT = auto()


class GivenType(NamedTuple):
    type: ColumnType
    decimal_mark: str | None = None
    day_leads: bool | None = None
    unit: Unit | None = None
    is_list: bool = False


_MARKS, _DAY_LEADS = {"decimal-point": ".", "decimal-comma": ","}, {"dmy": True, "mdy": False}


def read_given_type(column: str, text: object) -> GivenType:
    name, *details = (each if each in CASED_SYMBOLS else each.lower() for each in str(text).split(":"))
    if name == "list":
        name, details = "text", ["list", *details]
    given = GivenType(ColumnType(name)) if name in tuple(ColumnType) else None
    for detail in details:
        if given and detail == "list":
            given = given._replace(is_list=True)
        elif given and given.type is ColumnType.DATE and detail in _DAY_LEADS:
            given = given._replace(day_leads=_DAY_LEADS[detail])
        elif given and given.type is ColumnType.NUMBER and detail in _MARKS:
            given = given._replace(decimal_mark=_MARKS[detail])
        elif given and given.type is ColumnType.NUMBER and (unit := unit_called(detail)):
            given = given._replace(unit=unit)
        else:
            given = None
    if not given:
        raise InvalidRequest(
            f"columns: {text!r} is no type for {column}; give one of {', '.join(ColumnType)}, or list, "
            "date:dmy, date:mdy, number:decimal-point, number:decimal-comma, or a unit as in number:ft",
            "columns",
        )
    return given
