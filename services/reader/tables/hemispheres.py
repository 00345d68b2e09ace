"""Degrees that need more than their own cell: a hemisphere in the heading or beside them, or minutes."""

import re
from collections.abc import Iterator, Mapping, Sequence

from ...model.catalogue import PositionAction, PositionStep
from ...model.points import read_degrees
from .headings import TRANSLATED, spelled, words_of

Values = Mapping[str, Sequence[str]]

# For the latitude, and then for the longitude.
_POSITIVE = (
    spelled("n north nord norte noord nördliche северная 北 北纬 北緯"),
    spelled("e east ost est este leste oost östliche восточная 东 東 东经 東経"),
)
_NEGATIVE = (
    spelled("s south süd sur sul zuid südliche южная ю 南 南纬 南緯"),
    spelled("w west ouest oeste ovest westliche западная з 西 西经 西経"),
)
_SIDE_HEADING = re.compile(r"hemis|^(ns|sn|ew|we|eo|ow|hem|hemi)$")
_MARKED = re.compile(r"[°º(\[南西]|deg|grad", re.IGNORECASE)
_DEGREES, _MINUTES, _SECONDS = map(
    spelled, ("d deg degree degrees grad", "m min minutes", "s sec sek seconds")
)


def find_steps(values: Values, axes: tuple[str, str], doubts: list[str]) -> Iterator[PositionStep]:
    beside = [_side_columns(values, axis, name) for axis, name in enumerate(axes)]
    for axis, name in enumerate(axes):
        if parts := _parts(values, name):
            yield PositionStep(PositionAction.ADD_MINUTES, (name, *parts))
        # With no telling heading, a lone column of N may well mean no.
        sides = [side for side in beside[axis] if _names_side(side, axis)] or (all(beside) and beside[axis])
        if sides:
            negatives = tuple(sorted(_negatives(values, sides[0], axis, doubts)))
            yield PositionStep(PositionAction.SIGN_BY_COLUMN, (name, sides[0]), negatives)
        elif _is_negated(values, name, axis, doubts):
            yield PositionStep(PositionAction.NEGATE, (name,))


def _parts(values: Values, name: str) -> list[str]:
    """The columns of minutes and seconds that go with one of degrees."""
    rest = set(words := words_of(name)) - _DEGREES
    if len(rest) == len(words):
        return []
    minutes, seconds = (
        [other for other in values if (extra := set(words_of(other)) ^ rest) and extra <= unit][:1]
        for unit in (_MINUTES, _SECONDS)
    )
    return minutes and minutes + seconds


def add_minutes(name: str, parts: list[str], row: dict[str, str]) -> None:
    others = [f"{row.pop(part, '') or 0}{mark}" for part, mark in zip(parts, "'\"", strict=False)]
    if row.get(name):
        row[name] = f"{row[name]}°{''.join(others)}"


def _side(text: str) -> str:
    return "".join(words_of(text))


def _names_side(heading: str, axis: int) -> bool:
    words = words_of(heading)
    return bool(TRANSLATED[axis] & set(words)) or any(map(_SIDE_HEADING.search, [*words, "".join(words)]))


def _side_columns(values: Values, axis: int, name: str) -> list[str]:
    names, sides = list(values), _POSITIVE[axis] | _NEGATIVE[axis] | ({"o"} if axis else set())
    return [
        other
        for number, other in enumerate(names)
        if (abs(number - names.index(name)) <= 2 or _names_side(other, axis))
        and 10 * sum(_side(text) in sides for text in values[other]) > 8 * len(values[other])
    ]


def _negatives(values: Values, side: str, axis: int, doubts: list[str]) -> set[str]:
    """O is east in German and Dutch, and west in French and Spanish."""
    seen = {*map(_side, values[side]), *(_side(side) if len(_side(side)) == 2 else "")}
    if axis and "o" in seen and not seen & {"e", "w"}:
        doubts.append(f'O in the column "{side}" was taken to be east. If it is west, write W.')
    return _NEGATIVE[axis] | ({"o"} if "e" in seen and "w" not in seen else set())


def sign_by_column(name: str, side: str, negatives: Sequence[str], row: dict[str, str]) -> None:
    if _side(row.pop(side, "")) in negatives and not row.get(name, "").startswith(("-", "−")):
        negate(name, row)


def _is_negated(values: Values, name: str, axis: int, doubts: list[str]) -> bool:
    words = {*words_of(name), _side(name)}
    if axis and "o" in words:
        doubts.append(f'O in the heading "{name}" was taken to be east. If it is west, write W.')
    # With a northern latitude beside it, a southern one is the edge of a box.
    others = (set(words_of(other)) for other in values)
    if not words & _NEGATIVE[axis] or any(
        each & _POSITIVE[axis] and each & TRANSLATED[axis] for each in others
    ):
        return False
    degrees = list(filter(None, map(read_degrees, values[name])))
    signed = sum(each < 0 for each in degrees)
    if 2 * signed > len(degrees):
        return False
    if signed or not _MARKED.search(name):
        side = "west" if axis else "south"
        doubts.append(f'the column "{name}" was taken to count degrees {side}. If it does not, rename it.')
    return True


def negate(name: str, row: dict[str, str]) -> None:
    """A cell that names its own hemisphere keeps it."""
    if (text := row.get(name, "")) and not re.search("[NSEWnsew]", text) and (degrees := read_degrees(text)):
        row[name] = repr(-degrees)
