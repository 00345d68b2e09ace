"""Finds the location in a question: "near Linz", "within 20 km of Linz", or coordinates."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ...index.index import Index
from ...model.deadline import Deadline
from ...model.errors import InvalidRequest
from ...model.geo import check_point
from ..english import cues as en
from ..matcher.gazetteer import no_such_place, place_called
from ..matcher.meanings import key_meaning
from ..tokens import outside_quotes, split_tokens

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


@dataclass
class Location:
    """What the text says of where to look. A stretch of the text is its start and its end."""

    where: Where = field(default_factory=Where)
    # All that say so, with the one that gives the place first.
    stretches: list[tuple[int, int]] = field(default_factory=list)
    # Each cue of nearness with its radius, for a place that may be described rather than named.
    cues: list[tuple[int, int, float | None]] = field(default_factory=list)
    # Cues before a kind, as in "near a lake", which asks for a link to any lake.
    links: list[tuple[int, int]] = field(default_factory=list)
    # The words are not all of the place's name, or not all of their clause.
    is_guess: bool = False
    # Why no place was found. It stands unless the words can be read in another way.
    error: InvalidRequest | None = None

    def found(self, where: Where, start: int, end: int) -> None:
        self.where = where._replace(within_km=self.where.within_km, is_wanted=self.where.is_wanted)
        self.stretches.insert(0, (start, end))


def nearness_cues(text: str) -> list[tuple[int, int]]:
    """Each with the first letter of the next word, so that a name must hold that word too."""
    return [(cue.start(), cue.end() + 2) for cue in _CUE.finditer(outside_quotes(text)) if not cue["radius"]]


def find_location(index: Index, text: str, deadline: Deadline, *, is_overridden: bool) -> Location:
    """If a flag overrides it, it need not exist."""
    location, text, position = Location(), text.replace("\N{MINUS SIGN}", "-"), 0
    unquoted = outside_quotes(text)
    while cue := _CUE.search(unquoted, position):
        position = _read_cue(index, location, cue, text[cue.end() :], deadline, is_overridden)
    if location.where.near is None and (point := _BARE_POINT.search(unquoted)):
        location.found(Where(_point_in(point)), *point.span())
    return location


def _read_cue(
    index: Index, location: Location, cue: re.Match[str], after: str, deadline: Deadline, is_overridden: bool
) -> int:
    """Returns where its phrase ends."""
    if cue["negated"]:
        raise InvalidRequest(f"query: {cue[0]!r} cannot be asked; use a box to say where to look", "query")
    (start, end), within_km = cue.span(), _radius_km(cue)
    location.where = location.where._replace(within_km=within_km or location.where.within_km)
    first_word = re.match(r"\s*(\S*)", after)
    assert first_word
    if first_word[1].lower().rstrip("?.!,") in en.HERE:
        end += first_word.end()
    elif point := _CUED_POINT.match(_DECIMAL_COMMAS.sub(r"\1.\2.\3", after)):
        location.found(Where(_point_in(point)), start, end + point.end())
        return end + point.end()
    elif first_word[1] and _is_described(index, after) and (cue["of"] or not within_km):
        if within_km:
            raise InvalidRequest(f"query: {cue[0]!r} needs one place to measure from; name one", "query")
        location.links.append((start, end))
        return end
    elif first_word[1] and (cue["of"] or not within_km) and cue[0].lower() != en.NEARBY:
        location.cues.append((start, end, within_km))
        return _read_name(index, location, cue, after, deadline, is_optional=is_overridden)
    location.where = location.where._replace(is_wanted=True)
    location.stretches.append((start, end))
    return end


def _radius_km(cue: re.Match[str]) -> float | None:
    if not cue["radius"]:
        return None
    if (
        not 0
        < (within_km := float(cue["radius"].replace(",", "")) * en.KM_PER_UNIT[cue["unit"].lower()])
        < 1e9
    ):
        raise InvalidRequest(f"query: {cue[0]!r} is no radius; give one above 0", "query")
    return within_km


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


def _read_name(
    index: Index, location: Location, cue: re.Match[str], text: str, deadline: Deadline, *, is_optional: bool
) -> int:
    """The name is the longest run of words that is one. A loose match must take up its whole clause."""
    words, word_ends = text.split(), [cue.end() + each.end() for each in re.finditer(r"\S+", text)]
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
            location.found(Where(place), cue.start(), word_ends[count - 1])
            location.is_guess = is_loose or count < clause
            return word_ends[count - 1]
    name, end = " ".join(words[:clause]).rstrip("?.!,"), word_ends[clause - 1]
    if is_optional:
        location.stretches.append((cue.start(), end))
        return end
    error, guess = no_such_place(index, name, deadline, "query")
    if guess is None:
        location.error = error
    else:
        location.found(Where(guess, correction=(name, index.labels.of(guess))), cue.start(), end)
        location.is_guess = True
    return end
