"""Finds the location in a question: "near Linz", "within 20 km of Linz", "the closest to", or a point."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ...index.index import Index
from ...model.deadline import Deadline
from ...model.errors import InvalidRequest
from ...model.lazy import lazy_pattern
from ...model.points import FoundPoint, find_point
from ...model.tree import Near, Things
from ...retriever.sets.answers import new_evaluation
from ..english import cues as en
from ..english.maps import COMPASS
from ..english.operators import NUMBERS
from ..matcher.centres import centre_called
from ..matcher.gazetteer import no_such_place, place_called, place_qualified
from ..matcher.map_words import MapWords
from ..matcher.meanings import key_meaning
from ..tokens import Token, as_typed, outside_quotes, split_tokens
from .distances import DISTANCE, Reach, reach_of
from .quantities import either

_NEAR = either(en.NEAR)
_CUE = lazy_pattern(
    rf"(?<![\w.,/-])(?P<negated>{en.NOT}\s+)??"
    rf"(?:(?:{_NEAR})(?=\s|$)(?!\s+[\d.,]+\s*(?:{either(en.KM_PER_UNIT)})\s+(?:of|from)\s)"
    rf"|(?:(?P<within>{en.WITHIN})\s+|in\s+|around\s+)?(?P<distance>{DISTANCE})"
    rf"(?:\s+(?P<of>{either(en.WITHIN_OF)})\b)?)",
    re.I,
)
# Most texts have none, and this tells so much sooner.
_MAY_HAVE_CUE = re.compile(rf"{_NEAR}|walk|foot|(?<![a-z])(?:{either(en.KM_PER_UNIT)})\b")
_EXTREME = lazy_pattern(
    rf"(?:\b(?P<count>\d{{1,3}}|{either(NUMBERS)})\s+)?\b(?:{either(en.CLOSEST)}|(?P<far>{either(en.FARTHEST)}))\b",
    re.I,
)
_MEASURED_FROM = lazy_pattern(r"\b(?:from|to)(?=\s)", re.I)
_BEFORE_A_POINT = lazy_pattern(rf"\b(?:{_NEAR}|of|from|at|to)\s+", re.I)
_COMPASS = lazy_pattern(rf"\s+(?:to\s+the\s+)?(?:{either(COMPASS)})\s+of\b", re.I)
_RANKED = lazy_pattern(rf"\b(?:{either(en.ORDINALS[1:])}|\d+(?:nd|rd|th))[\s-]+$", re.I)
# Two numbers, a code or an address.
_MAY_HAVE_POINT = re.compile(r"\d\D+\d|[/+:.(]|[^\0-\x7f]")
_FEW_OF_A_KIND = 3
_MOST_WORDS_OF_A_NAME = 12


class Where(NamedTuple):
    # A point, or the vertex of a place.
    near: tuple[float, float] | int | None = None
    within_km: float | None = None
    # A name that was mistyped, and the one that was taken for it.
    correction: tuple[str, str] | None = None
    # The text speaks of nearness, whether or not it says to what.
    is_wanted: bool = False
    beyond_km: float = 0.0
    # What a point stands for.
    label: str = ""

    def as_node(self, *, only_orders: bool = False) -> Near:
        assert self.near is not None
        centre = Things((self.near,)) if isinstance(self.near, int) else self.near
        return Near(centre, self.within_km or math.inf, only_orders, self.beyond_km, self.label)


class Extreme(NamedTuple):
    """ "The closest", "the 3 farthest". The count is 0 if none was said."""

    start: int
    end: int
    how_many: int
    is_far: bool


class Cue(NamedTuple):
    """Words such as "near" or "within 2 km of", with their stretch of the text."""

    start: int
    end: int
    reach: Reach = Reach()


@dataclass
class Location:
    """What the text says of where to look. A stretch of the text is its start and its end."""

    where: Where = field(default_factory=Where)
    # All that say so, with the one that gives the place first.
    stretches: list[tuple[int, int]] = field(default_factory=list)
    # For a place that may be described rather than named.
    cues: list[Cue] = field(default_factory=list)
    # Cues before a kind, as in "near a lake". To loose words, that is a link to any lake.
    links: list[tuple[int, int]] = field(default_factory=list)
    extreme: Extreme | None = None
    # Earlier stretches that give a place of their own.
    others: dict[tuple[int, int], Where] = field(default_factory=dict)
    # The words are not all of the place's name, or not all of their clause.
    is_guess: bool = False
    # Why no place was found. It stands unless the words can be read in another way.
    error: InvalidRequest | None = None
    notes: list[str] = field(default_factory=list)

    def found(self, where: Where, cue: Cue, end: int) -> None:
        if self.where.near is not None:
            self.others[self.stretches[0]] = self.where
            self.where = Where()
        self.where = self.where._replace(near=where.near, correction=where.correction, label=where.label)
        self.reaches(cue.reach)
        self.stretches.insert(0, (cue.start, end))

    def reaches(self, reach: Reach) -> None:
        if any(reach):
            self.where = self.where._replace(**reach._asdict())


def point_in(text: str) -> FoundPoint | None:
    has_digit = any(map(str.isdigit, text))
    if not (has_digit or "/" in text) or not _MAY_HAVE_POINT.search(text):
        return None
    expected = frozenset(cue.end() for cue in _BEFORE_A_POINT.finditer(text) if _expects_point(text, cue))
    return find_point(outside_quotes(text), "query", expected)


def _expects_point(text: str, word: re.Match[str]) -> bool:
    ends = (cue.end() for cue in _cues(text[: word.end()]))
    return word.end() - max(ends, default=-len(text)) <= len(word[0]) - len(word[0].rstrip())


def _cues(text: str) -> list[re.Match[str]]:
    """With no "within", a distance is a radius only if it is from somewhere."""
    if not _MAY_HAVE_CUE.search(text.lower()):
        return []
    return [
        cue
        for cue in _CUE.finditer(text)
        if not cue["distance"]
        or cue["within"]
        or cue["walk"]
        or cue["distance"].lower().endswith(("radius", "away"))
        or (cue["of"] or "").lower() in en.AWAY_FROM
        or _COMPASS.match(text, cue.end())
    ]


def nearness_cues(text: str) -> list[tuple[int, int]]:
    """Each with the first letter of the next word, so that a name must hold that word too."""
    return [(cue.start(), cue.end() + 2) for cue in _cues(outside_quotes(text)) if not cue["distance"]]


def distances_in(text: str) -> list[tuple[int, int]]:
    return [cue.span() for cue in _cues(outside_quotes(text)) if cue["distance"]]


class LocationFinder:
    def __init__(
        self, index: Index, text: str, point: FoundPoint | None, deadline: Deadline, *, is_overridden: bool
    ) -> None:
        """If a flag overrides the place, it need not exist."""
        self._index = index
        self._text = text
        self._point = point
        self._deadline = deadline
        self._is_overridden = is_overridden
        self._location = Location()

    def find(self) -> Location:
        location = self._location
        unquoted = outside_quotes(self._text)
        position = 0
        for found in _cues(unquoted):
            if found.start() >= position:
                position = self._read_cue(found)
        if "est" in unquoted.lower() and self._index.places.count and (extreme := _EXTREME.search(unquoted)):
            self._read_extreme(extreme, unquoted)
        if location.where.near is None and self._point:
            location.found(
                Where(self._point.point), Cue(self._point.start, self._point.start), self._point.end
            )
        return location

    def _read_extreme(self, found: re.Match[str], unquoted: str) -> None:
        """In "the closest shop to buy bread from Ann's", only one of the prepositions goes before a place."""
        location = self._location
        count = (found["count"] or "0").lower()
        if _RANKED.search(unquoted, 0, found.start()):
            raise InvalidRequest("query: a rank by distance cannot be asked; write “the 3 closest”", "query")
        location.extreme = Extreme(*found.span(), NUMBERS.get(count) or int(count), bool(found["far"]))
        for word in _MEASURED_FROM.finditer(unquoted, found.end()):
            if location.where.near is None and not location.cues:
                after = split_tokens(self._text[word.end() :])[0]
                is_verb = after and after[0].typed in en.DOING and word[0].lower() == "to"
                if not is_verb:
                    self._read_place(Cue(*word.span()))

    def _read_cue(self, found: re.Match[str]) -> int:
        """Returns where its phrase ends."""
        if found["negated"]:
            message = f"query: {found[0]!r} cannot be asked; write “more than 5 km from”, or use a box"
            raise InvalidRequest(message, "query")
        cue = Cue(*found.span(), reach_of(found) if found["distance"] else Reach())
        if found["walk"]:
            self._location.notes.append(f"Walking distance was taken to be {en.WALKING_KM:g} km.")
        elif found["distance"] and "min" in found["unit"].lower():
            self._location.notes.append(f"A walk was taken to go straight, at {60 * en.KM_A_MINUTE:g} km/h.")
        has_place = found["of"] if found["distance"] else found[0].lower() != en.NEARBY
        return self._read_place(cue) if has_place else self._without_place(cue, cue.end)

    def _without_place(self, cue: Cue, end: int) -> int:
        self._location.where = self._location.where._replace(is_wanted=True)
        self._location.reaches(cue.reach)
        self._location.stretches.append((cue.start, end))
        return end

    def _read_place(self, cue: Cue) -> int:
        location = self._location
        point = self._point
        after = self._text[cue.end :]
        if point and point.start >= cue.end and not self._text[cue.end : point.start].strip():
            location.found(Where(point.point), cue, point.end)
            return point.end
        if not (first := re.match(r"\s*(\S+)", after)):
            return self._without_place(cue, cue.end)
        if first[1].lower().rstrip("?.!,") in en.HERE:
            return self._without_place(cue, cue.end + first.end())
        location.cues.append(cue)
        if not self._is_described(after):
            return self._read_name(cue, after)
        location.links.append((cue.start, cue.end))
        if any(cue.reach):
            typed = self._text[cue.start : cue.end]
            location.error = InvalidRequest(
                f"query: {typed!r} needs a place, or a kind that has positions, to measure from", "query"
            )
        return cue.end

    def _is_described(self, text: str) -> bool:
        """ "Near a lake" names no place."""
        tokens = split_tokens(text)[0]
        if not tokens or not tokens[0].typed.islower():
            return False
        if tokens[0].word in en.INDEFINITE:
            return len(tokens) > 1 and tokens[1].word not in en.CLAUSE_STARTS
        if tokens[0].word == "both":
            return tokens[1:2] != [] and tokens[1].word in en.INDEFINITE
        ends = (number for number, token in enumerate(tokens) if number and token.word in en.CLAUSE_STARTS)
        noun = tokens[: next(ends, len(tokens))]
        if len(self._members_of_the(noun)) > _FEW_OF_A_KIND:
            # Of many parks, "the park" is any.
            return place_called(self._index, as_typed(noun), is_loose=False) is None
        meaning = key_meaning(self._index, noun)
        return bool(meaning.kinds or (not meaning.is_name and self._index.once(MapWords).is_kind(noun)))

    def _read_name(self, cue: Cue, text: str) -> int:
        """The name is the longest run of words that is one. A loose match must take up its whole clause."""
        index = self._index
        location = self._location
        words = text.split()
        ends = [cue.end + each.end() for each in re.finditer(r"\S+", text)]
        clause = _clause_length(words)
        for count in range(min(len(words), _MOST_WORDS_OF_A_NAME), 0, -1):
            if count < clause and words[count - 1].lower() in en.STOP_WORDS:
                continue
            name = " ".join(words[:count])
            if (place := place_called(index, name, is_loose=False)) is not None:
                where = Where(place)
                location.is_guess = count < clause
            elif count > clause or not (where := self._otherwise(name, is_clause=count == clause)):  # type: ignore[assignment]
                continue
            location.found(where, cue, ends[count - 1])
            return ends[count - 1]
        name = " ".join(words[:clause]).rstrip("?.!,")
        end = ends[clause - 1]
        if self._is_overridden:
            location.reaches(cue.reach)
            location.stretches.append((cue.start, end))
            return end
        error, guess = no_such_place(index, name, self._deadline, "query")
        if guess is None:
            location.error = error
        else:
            location.found(Where(guess, correction=(name, index.labels.of(guess))), cue, end)
            location.is_guess = True
        return end

    def _members_of_the(self, tokens: list[Token]) -> list[int]:
        """The first few things of the kind, if the words are such as "the cathedral"."""
        if len(tokens) < 2 or tokens[0].word != "the" or not as_typed(tokens).islower():
            return []
        kind = self._index.once(MapWords).meaning(tokens[1:])
        found = new_evaluation(self._index, self._deadline).find(kind.node) if kind and kind.is_kind else ()
        return list(map(int, found[: _FEW_OF_A_KIND + 1]))

    def _otherwise(self, name: str, *, is_clause: bool) -> Where | None:
        """For words that are no place's whole name. Part of a name is the last resort."""
        index = self._index
        location = self._location
        if centre := centre_called(index, name, self._deadline):
            location.is_guess = not is_clause
            return Where(centre.point, label=centre.label)
        if not is_clause:
            return None
        if 0 < len(members := self._members_of_the(split_tokens(name)[0])) <= _FEW_OF_A_KIND:
            best = max(members, key=index.names.prominence)
            location.notes.append(f"“{name.rstrip('?.!,')}” was taken to be {index.labels.of(best)}.")
            return Where(best)
        # "The cinema Rex".
        proper = re.sub(r"^(?:[a-z]+\s+){1,3}(?=[^\Wa-z])", "", name)
        if (place := place_qualified(index, name)) is None and proper != name:
            place = place_called(index, proper, is_loose=False)
        if place is None and (place := place_called(index, name, is_loose=True)) is not None:
            typed = name.rstrip("?.!,")
            location.notes.append(f"No place is called “{typed}”, so {index.labels.of(place)} is a guess.")
        location.is_guess = place is not None
        return None if place is None else Where(place)


def _clause_length(words: list[str]) -> int:
    for number, word in enumerate(words[1:_MOST_WORDS_OF_A_NAME], 1):
        # In "Portland, IN", it is a state.
        is_code = word.isupper() and len(word) == 2 and (words[number - 1][-1] == "," or word is words[-1])
        if not is_code and (word[0] == "-" or word.lower() in en.CLAUSE_STARTS):
            return number
    return min(len(words), _MOST_WORDS_OF_A_NAME)
