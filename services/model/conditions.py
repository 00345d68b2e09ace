"""The filters of `ask` that are written as text: a condition on a number, and a box."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from .errors import InvalidRequest, shown
from .geo import check_point
from .units import Unit, unit_called

_CONDITION = re.compile(
    r"(?P<predicate><[^<>\s]++>|[^<>=!]++)\s*+(?P<operator>[<>=!]=|[<>=])\s*+(?P<value>.*)"
)
_GROUPED = re.compile(r"[+-]?\d{1,3}(?:,\d{3})+(?:\.\d*)?")
_WITH_UNIT = re.compile(r"(?P<before>[^\w\s.+-]?)(?P<figures>[+-]?[\d.,]++)(?P<after>.*)")

Degrees = tuple[float, float, float, float]


class Condition(NamedTuple):
    predicate: str
    operator: str
    value: float
    unit: Unit | None = None


def read_condition(text: str) -> Condition:
    if not (found := _CONDITION.fullmatch(text.strip())):
        message = (
            f"where: {shown(text)} is no condition; write a predicate, one of < <= = != >= >, and a number"
        )
        raise InvalidRequest(f"{message}, in quotes: 'population>100000'", "where")
    figures, unit = found["value"], None
    if (parts := _WITH_UNIT.fullmatch(figures)) and (unit := unit_called(parts["before"] + parts["after"])):
        figures = parts["figures"]
    try:
        value = float(figures.replace(",", "") if _GROUPED.fullmatch(figures) else figures)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        message = f"where: {shown(found['value'])} in {shown(text)} is not a number"
        raise InvalidRequest(f"{message}; put words in the question itself", "where")
    return Condition(found["predicate"].rstrip(), found["operator"].replace("==", "="), value, unit)


def read_box(box: Sequence[float] | str) -> Degrees:
    try:
        south, west, north, east = map(float, box.split(",", 4) if isinstance(box, str) else box)
    except (TypeError, ValueError, OverflowError):
        message = f"box must be SOUTH,WEST,NORTH,EAST in degrees (such as 46,9,49,17), not {shown(box)}"
        raise InvalidRequest(message, "box") from None
    if not (abs(south) <= 90 and abs(north) <= 90):
        raise InvalidRequest(
            "box: a latitude is outside -90 to 90; the order is SOUTH,WEST,NORTH,EAST", "box"
        )
    check_point(south, west, "box")
    check_point(north, east, "box")
    if south > north:
        raise InvalidRequest(f"box: south ({south:g}) is above north ({north:g}); swap them", "box")
    return south, west, north, east
