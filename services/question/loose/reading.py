"""The loose reading: the parts of a text, of which one may say what kind of thing is wanted."""

from dataclasses import dataclass

from ...index.grades import NAME_PART
from ...index.index import Index
from ...index.readers.places import NO_HOST
from ...model.deadline import NO_DEADLINE
from ...model.errors import InvalidRequest
from ...model.limits import MAX_KEYWORDS
from ...model.requests import AskRequest
from ...retriever.matches.sources import Named, OfKind, Source
from ..english import cues as en
from ..english import inflection
from ..matcher.forms import DERIVATION_COST
from ..matcher.gazetteer import place_called
from ..matcher.meanings import key_meaning, phrase_meaning
from ..matcher.words import Words
from ..spans.operators import is_decisive
from ..spans.places import Location, Where
from ..spans.times import When
from ..tokens import Token, tokens_within
from .parts import Parts, QuestionPart

_LINKS_OF_A_RIVAL = 2


@dataclass
class Loose:
    parts: list[QuestionPart]
    excluded: list[QuestionPart]
    # The part that says what the results should be, and the sources by which it does.
    leading: QuestionPart | None
    kinds: list[Source]
    where: Where
    when: When | None
    ignored: list[str]
    corrections: dict[str, str]


def quote_names(words: Words, tokens: list[Token], stretches: list[tuple[int, int]]) -> list[Token]:
    """A cue that the data has in a name, as in "Class of 1999" or "No Frills", is part of a phrase."""
    runs = [
        (first - (first > 0), last + (first == 0))
        for first, last in (tokens_within(tokens, *each) for each in stretches)
    ]
    runs += [
        (position, position + 2)
        for position, token in enumerate(tokens[:-1])
        if (token.word in en.EXCLUDING or is_decisive(token))
        and ((position == 0 and token.word == "no") or not _is_a_term(words, tokens[position + 1]))
    ]
    for first, last in [(0, len(tokens)), *runs] if runs else ():
        run = tokens[first:last]
        if (
            len(run) > 1
            and not any(each.is_literal for each in run)
            and _is_in_a_name(words, run, is_whole=len(run) == len(tokens) and (first, last) not in runs)
        ):
            tokens = [
                *tokens[:first],
                *(each._replace(is_quoted=True, piece=-1 - first) for each in run),
                *tokens[last:],
            ]
    return tokens


def _is_a_term(words: Words, token: Token) -> bool:
    meaning = words.meaning(token)
    return bool(meaning.kinds or meaning.predicates)


def _is_in_a_name(words: Words, run: list[Token], *, is_whole: bool) -> bool:
    if is_whole:
        return key_meaning(words.index, run).is_name
    if all(each.word in en.STOP_WORDS or is_decisive(each) for each in run):
        return False
    grades = (
        source.graded(words.index, words.deadline)[1] for source in phrase_meaning(words.index, run).sources
    )
    return any((each <= NAME_PART).any() for each in grades)


def words_left(tokens: list[Token], stretches: list[tuple[int, int]], location: Location) -> list[Token]:
    """Those that give neither the place nor the time."""
    left: list[Token | None] = list(tokens)
    for first, last in (tokens_within(tokens, *each) for each in (*stretches, *location.links)):
        left[first:last] = [None] * (last - first)
    for first, _ in (tokens_within(tokens, *each) for each in location.links):
        left[first] = tokens[first]._replace(word=en.BESIDE)
    return [token for token in left if token]


def read_loosely(index: Index, request: AskRequest, read: Parts, where: Where, when: When | None) -> Loose:
    if len(read.parts) > MAX_KEYWORDS:
        raise InvalidRequest(f"query has {len(read.parts)} parts; the limit is {MAX_KEYWORDS}", "query")
    parts = [part for part in read.parts if not part.is_excluded]
    excluded = [part for part in read.parts if part.is_excluded]
    for part in parts:
        if where.near is None and part.preposition in en.INSIDE and not part.meaning.kinds:
            where = where._replace(near=_container(index, part))
    where = with_default_centre(request, where)
    if not (parts or when):
        _check_wordless(request, where, excluded, read.ignored)
    leading, kinds = _leading_kind(index, parts, needs_position=where.near is not None)
    corrections = read.corrections | dict([where.correction] if where.correction else [])
    return Loose(parts, excluded, leading, kinds, where, when, read.ignored, corrections)


def with_default_centre(request: AskRequest, where: Where) -> Where:
    if where.near is None and request.box:
        south, west, north, east = request.box_degrees
        where = where._replace(near=((south + north) / 2, (west + (east - west) % 360 / 2 + 180) % 360 - 180))
    if where.near is None and where.within_km:
        raise InvalidRequest('within_km needs a location; add near, or write "near" and a place', "within_km")
    return where


def _container(index: Index, part: QuestionPart) -> int | None:
    """The place that "in X" names, unless X is better known as something that has no position."""
    if part.text.isdigit() or (place := place_called(index, part.text, is_loose=False)) is None:
        return None
    links = index.weighted_links
    runs = [
        each.entries
        for each in part.meaning.sources
        if isinstance(each, Named) and each.is_name and not each.cost
    ]
    others = [v for run in runs for v in index.names.numbers(run).tolist() if index.places.host_of(v) is None]
    # What contains many things has many links.
    most_links = max(map(links.degree, others), default=0)
    return place if most_links <= _LINKS_OF_A_RIVAL * (1 + links.degree(place)) else None


def _check_wordless(
    request: AskRequest, where: Where, excluded: list[QuestionPart], ignored: list[str]
) -> None:
    if where.near is not None or request.types or request.where:
        return
    if excluded:
        raise InvalidRequest("query has only exclusions; add a word to look for, or a location", "query")
    if where.is_wanted:
        raise InvalidRequest('query has no location; name a place after "near", or pass near', "query")
    if ignored:
        message = (
            f"query has only stop words ({' '.join(ignored[:8])}); add a word to look for, or quote them"
        )
        raise InvalidRequest(message, "query")
    raise InvalidRequest("query is empty; give some words, a location, or both", "query")


def _leading_kind(
    index: Index, parts: list[QuestionPart], *, needs_position: bool
) -> tuple[QuestionPart | None, list[Source]]:
    """The first part that names a kind, unless a plural one follows: "river museums" are museums."""
    leading, kinds = None, list[Source]()
    for part in parts:
        if part.is_subordinate or (leading and inflection.singulars(leading.tokens[-1].word)):
            break
        usable = [kind for kind in part.meaning.kinds if _has_members(index, kind, needs_position)]
        least = min((kind.cost for kind in usable), default=0)
        # A word that only shares its stem with a kind is not sure enough to lead.
        if usable and least < DERIVATION_COST and (not leading or inflection.singulars(part.tokens[-1].word)):
            leading, kinds = part, [kind for kind in usable if kind.cost == least]
    return leading, kinds


def _has_members(index: Index, kind: Source, needs_position: bool) -> bool:
    members = (
        kind.find(index, None, NO_DEADLINE).vertices if isinstance(kind, OfKind) else kind.graded(index)[0]
    )
    if not (needs_position and len(members)) or index.places.host_of(members[0]) is not None:
        return len(members) > 0
    return bool((index.places.hosts_of(members[:]) != NO_HOST).any())
