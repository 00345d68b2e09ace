"""Finds the location in a question: "near Linz", "within 20 km of Linz", or coordinates."""

import re
from typing import NamedTuple

from ..index.index import Index
from ..model.deadline import Deadline
from ..model.errors import InvalidRequest
from ..model.geo import check_point
from . import english as en
from .gazetteer import no_such_place, place_called
from .meanings import key_meaning
from .tokens import outside_quotes, split_tokens

_NEAR = "|".join(cue.replace(" ", r"\s+") for cue in en.NEAR)
_UNIT = "|".join(en.KM_PER_UNIT)
# With no "within", a distance is a radius only if it is from somewhere.
_RADIUS = (
    rf"(?:{en.WITHIN}\s+|(?=[\d.,]+\s*(?:{_UNIT})\s+(?:{'|'.join(en.AWAY_FROM)})\s))"
    rf"(?P<radius>\d+(?:,\d{{3}})*(?:\.\d+)?|\.\d+)\s*(?P<unit>{_UNIT})\b"
)
_CUE = re.compile(
    rf"(?<![\w-])(?P<negated>{en.NOT}\s+)??"
    rf"(?:{_RADIUS}(?:\s+(?P<of>{'|'.join(en.WITHIN_OF)})\b)?|(?:{_NEAR})(?=\s|$))",
    re.I,
)
_DEGREES = r"[+-]?\d{1,3}(?:\.\d+)?"
_POINT = (
    rf"\(?(?P<lat>{_DEGREES})°?(?: ?(?P<ns>[NS])\b)?(?:\s*[,;]\s*|\s+)"
    rf"(?P<lon>{_DEGREES})°?(?: ?(?P<ew>[EW])\b)?\)?"
)
_DECIMAL_COMMAS = re.compile(r"^(\s*[+-]?\d+),(\d+[,;]?\s+[+-]?\d+),(\d+)")
_CUED_POINT = re.compile(rf"\s*{_POINT}(?![\w.])", re.I)
# With no cue before them, two numbers are a point only if both have decimals.
_BARE_POINT = re.compile(rf"(?<![\w.-])(?=\(?[+-]?\d+\.\d+°?[NS]?[,\s]+[+-]?\d+\.\d){_POINT}(?![\w.])", re.I)
_MOST_WORDS_OF_A_NAME = 12


class Where(NamedTuple):
    # A point, or the vertex of a place.
    near: tuple[float, float] | int | None = None
    within_km: float | None = None
    # A name that was mistyped, and the one that was taken for it.
    correction: tuple[str, str] | None = None
    # The text speaks of nearness, whether or not it says to what.
    is_wanted: bool = False


def take_location(index: Index, text: str, deadline: Deadline, *, is_overridden: bool) -> tuple[str, Where]:
    """The text without its location, and that location. If a flag overrides it, it need not exist."""
    where, text = Where(), text.replace("\N{MINUS SIGN}", "-")
    while cue := _CUE.search(outside_quotes(text)):
        before, after = text[: cue.start()], text[cue.end() :]
        if cue["negated"]:
            raise InvalidRequest(
                f"query: {cue[0]!r} cannot be asked; use a box to say where to look", "query"
            )
        if cue["radius"]:
            within_km = float(cue["radius"].replace(",", "")) * en.KM_PER_UNIT[cue["unit"].lower()]
            if not 0 < within_km < 1e9:
                raise InvalidRequest(f"query: {cue[0]!r} is no radius; give one above 0", "query")
            where = where._replace(within_km=within_km)
        first_word, _, others = after.strip().partition(" ")
        if first_word.lower().rstrip("?.!,") in en.HERE:
            after, where = others, where._replace(is_wanted=True)
        elif point := _CUED_POINT.match(_DECIMAL_COMMAS.sub(r"\1.\2.\3", after)):
            after, where = after[point.end() :], where._replace(near=_point_in(point))
        elif first_word and not cue["radius"] and _is_described(index, after):
            after = f"{en.BESIDE} {after}"
        elif first_word and (cue["of"] or not cue["radius"]) and cue[0].lower() != en.NEARBY:
            after, named = _take_name(index, after, deadline, is_optional=is_overridden)
            where = named._replace(within_km=where.within_km) if named.near is not None else where
        else:
            where = where._replace(is_wanted=True)
        text = f"{before} {after}"
    if where.near is None and (point := _BARE_POINT.search(outside_quotes(text))):
        text, where = f"{text[: point.start()]} {text[point.end() :]}", where._replace(near=_point_in(point))
    return text, where


def _is_described(index: Index, text: str) -> bool:
    """ "Near a lake" names no place, and asks for a link to any lake."""
    tokens = split_tokens(text)[0]
    if not tokens or not tokens[0].typed.islower():
        return False
    if len(tokens) > 1 and tokens[1].word not in en.CLAUSE_STARTS:
        return tokens[0].word in en.INDEFINITE
    return bool(key_meaning(index, tokens[:1]).kinds)


def _point_in(found: re.Match[str]) -> tuple[float, float]:
    lat = float(found["lat"]) * (-1 if found["ns"] in ("S", "s") else 1)
    lon = float(found["lon"]) * (-1 if found["ew"] in ("W", "w") else 1)
    check_point(lat, lon, "query")
    return lat, lon


def _take_name(index: Index, text: str, deadline: Deadline, *, is_optional: bool) -> tuple[str, Where]:
    """The name is the longest run of words that is one. A loose match must take up its whole clause."""
    words = text.split()
    ends = (n for n, word in enumerate(words) if n and (word[0] == "-" or word.lower() in en.CLAUSE_STARTS))
    clause = min(next(ends, len(words)), _MOST_WORDS_OF_A_NAME)
    attempts = [
        *((count, False) for count in range(min(len(words), _MOST_WORDS_OF_A_NAME), clause - 1, -1)),
        (clause, True),
        *(
            (count, False)
            for count in range(clause - 1, 0, -1)
            if words[count - 1].lower() not in en.STOP_WORDS
        ),
    ]
    for count, is_loose in attempts:
        if (place := place_called(index, " ".join(words[:count]), is_loose=is_loose)) is not None:
            return " ".join(words[count:]), Where(place)
    name = " ".join(words[:clause]).rstrip("?.!,")
    if is_optional:
        return " ".join(words[clause:]), Where()
    error, guess = no_such_place(index, name, deadline, "query")
    if guess is None:
        raise error
    return " ".join(words[clause:]), Where(guess, correction=(name, index.labels.of(guess)))
