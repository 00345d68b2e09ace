"""A whole question, as read from a request's text and flags. A flag overrides what the text says."""

from dataclasses import dataclass
from difflib import SequenceMatcher

from ..index.index import Index
from ..model.deadline import NO_DEADLINE, Deadline
from ..model.errors import InvalidRequest
from ..model.requests import MAX_KEYWORDS, AskRequest
from ..retriever.matches.sources import Named, OfKind, Source
from . import english as en
from .forms import DERIVATION_COST
from .gazetteer import find_place, place_called
from .meanings import key_meaning
from .parts import PartReader, QuestionPart
from .relations import read_relations
from .tokens import Token, split_tokens
from .when import When, is_surely_a_time, take_time
from .where import Where, take_location

_LINKS_OF_A_RIVAL = 2


@dataclass
class Question:
    parts: list[QuestionPart]
    excluded: list[QuestionPart]
    # The part that says what the results should be, and the sources by which it does.
    leading: QuestionPart | None
    kinds: list[Source]
    where: Where
    when: When | None
    ignored: list[str]
    corrections: dict[str, str]
    notes: list[str]
    # As typed.
    location_text: str
    time_text: str


def read_question(index: Index, request: AskRequest, deadline: Deadline) -> Question:
    text, where, when = request.query, Where(), None
    has_dates = len(index.catalog.dates.vertices) > 0
    if request.interval and not has_dates:
        field = "at" if request.at is not None else "during"
        raise InvalidRequest(
            f"{field}: this index has no dates; leave it out, or rebuild with --date PREDICATE", field
        )
    tokens, is_unclosed = split_tokens(text)
    timeless = text
    # A name is taken whole, though it hold a cue: "Summer of 1969".
    if not _is_a_name(index, tokens):
        timeless, when = take_time(text) if has_dates or is_surely_a_time(text) else (text, None)
        text, where = take_location(index, timeless, deadline, is_overridden=request.near is not None)
    read = PartReader(index, deadline).read(tokens if text == request.query else split_tokens(text)[0])
    parts = read_relations(index, [part for part in read.parts if not part.is_excluded])
    excluded = [part for part in read.parts if part.is_excluded]
    if len(read.parts) > MAX_KEYWORDS:
        raise InvalidRequest(f"query has {len(read.parts)} parts; the limit is {MAX_KEYWORDS}", "query")

    is_about_a_place = where.near is not None or not tokens
    where = _with_flags(index, request, where, parts, deadline)
    if request.interval:
        when = When(request.interval, is_range=request.at is None)
    notes = ["A quote was not closed, so it was taken to run to the end."] if is_unclosed else []
    if when and not has_dates:
        if not parts:
            raise InvalidRequest(
                "query: this index has no dates; ask for words, or rebuild with --date", "query"
            )
        when, notes = None, [*notes, "This index has no dates, so the time was left out."]
    if where.is_wanted and where.near is None:
        notes.append(
            "No location was given, so these are from anywhere. Name a place after “near”, or pass near."
        )
    if where.near is not None and not len(index.catalog.positions):
        notes.append("Nothing in this index has a position. Ask without a location.")
    if not (parts or when):
        _check_wordless(request, where, excluded, read.ignored)
        if not is_about_a_place and not excluded:
            notes.append("Every word was a stop word, so these are just the nearest places.")
    leading, kinds = _leading_kind(index, parts, needs_position=where.near is not None)
    corrections = read.corrections | dict([where.correction] if where.correction else [])
    typed = _words_taken(timeless, text), _words_taken(request.query, timeless)
    return Question(parts, excluded, leading, kinds, where, when, read.ignored, corrections, notes, *typed)


def _words_taken(before: str, after: str) -> str:
    if before == after:
        return ""
    words = before.split()
    changes = SequenceMatcher(None, words, after.split(), autojunk=False).get_opcodes()
    return " ".join(
        word for change, start, end, _, _ in changes if change != "equal" for word in words[start:end]
    )


def _is_a_name(index: Index, tokens: list[Token]) -> bool:
    has_cue = any(token.word in en.CUE_WORDS or token.word[0].isdigit() for token in tokens)
    return has_cue and len(tokens) > 1 and key_meaning(index, tokens).is_name


def _with_flags(
    index: Index, request: AskRequest, where: Where, parts: list[QuestionPart], deadline: Deadline
) -> Where:
    if isinstance(request.near, str):
        where = where._replace(near=find_place(index, request.near, deadline), correction=None)
    elif request.near is not None:
        where = where._replace(near=request.near, correction=None)
    for part in parts:
        if where.near is None and part.preposition in en.INSIDE and not part.meaning.kinds:
            where = where._replace(near=_container(index, part))
    where = where._replace(within_km=request.within_km or where.within_km)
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
    names, links = index.ask.names, index.ask.links.offsets
    runs = [
        each.entries
        for each in part.meaning.sources
        if isinstance(each, Named) and each.is_name and not each.cost
    ]
    others = [
        v for run in runs for v in names.vertices[run.start : run.end].tolist() if index.host_of(v) is None
    ]
    # What contains many things has many links.
    most_links = max((links[vertex + 1] - links[vertex] for vertex in others), default=0)
    return place if most_links <= _LINKS_OF_A_RIVAL * (1 + links[place + 1] - links[place]) else None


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
        if part.is_subordinate or (leading and en.singulars(leading.tokens[-1].word)):
            break
        usable = [kind for kind in part.meaning.kinds if _has_members(index, kind, needs_position)]
        least = min((kind.cost for kind in usable), default=0)
        # A word that only shares its stem with a kind is not sure enough to lead.
        if usable and least < DERIVATION_COST and (not leading or en.singulars(part.tokens[-1].word)):
            leading, kinds = part, [kind for kind in usable if kind.cost == least]
    return leading, kinds


def _has_members(index: Index, kind: Source, needs_position: bool) -> bool:
    members = (
        kind.find(index, None, NO_DEADLINE).vertices if isinstance(kind, OfKind) else kind.graded(index)[0]
    )
    if not (needs_position and len(members)) or members[0] < len(index.catalog.positions):
        return len(members) > 0
    rows, members = index.ask.located.rows, members[:]
    return bool((rows[members] >= 0).any() if len(rows) else members.min() < len(index.catalog.positions))
