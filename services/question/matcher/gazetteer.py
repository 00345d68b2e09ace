"""Finds places in the table of names: by a whole name, by some words of one, or by its first letters."""

from collections.abc import Iterator, Sequence
from itertools import islice, product

import numpy as np

from ...index.grades import NAME_PART, KeyRole
from ...index.index import Index
from ...index.packed import Packed, number_after, number_at
from ...index.postings import literals_of
from ...model.deadline import Deadline
from ...model.errors import InvalidRequest
from ...model.spellings import spell
from ...model.words import query_words, split_camel_case
from ...native.arrays import distinct, gather_rows, is_among
from ...native.jit import Array, inline, kernel, wide
from ...retriever.matches.sources import graded_postings
from ..english import cues as en
from ..tokens import Token, split_tokens
from .forms import abbreviations_of
from .typos import closest_word

_MOST_SPELLINGS = 16
# How far "Paris, Texas" looks for Texas, and among how many places of that name.
_QUALIFIER_HOPS, _QUALIFIER_VERTICES, _PLACES_QUALIFIED = 2, 5_000, 200
_LONGEST_CODE = 40
_NOBODY = -1


def find_place(index: Index, name: str, deadline: Deadline) -> int:
    if (vertex := index.find_vertex(name.strip("<>"))) is not None and index.host_of(vertex) is not None:
        return vertex
    if (place := place_called(index, name, is_loose=True)) is None:
        raise no_such_place(index, name, deadline, "near")[0]
    return place


def no_such_place(
    index: Index, name: str, deadline: Deadline, field: str
) -> tuple[InvalidRequest, int | None]:
    """The error to raise, and the place whose whole name this may be with a typo."""
    words = [
        word if index.terms(word) else closest_word(index, word, deadline) or word
        for word in query_words(name)
    ]
    whole, loose = (place_called(index, " ".join(words), is_loose=is_loose) for is_loose in (False, True))
    hint = "give" if loose is None else f"did you mean {index.labels.of(loose)!r}? Or give"
    cause = (
        f"has no position for {name!r}"
        if name_holders(index, split_tokens(name)[0])
        else f"has no place named {name!r}"
    )
    return InvalidRequest(f"{field}: the index {cause}; {hint} LAT,LON", field), whole


def without_article(tokens: list[Token]) -> list[Token]:
    return tokens[1:] if len(tokens) > 1 and tokens[0].word in en.ARTICLES else tokens


def place_called(index: Index, name: str, *, is_loose: bool) -> int | None:
    """The most prominent with this whole name. A loose name may also be qualified, or be part of a name."""
    tokens = split_tokens(name)[0]
    bare = without_article(tokens)
    if places := _named_wholly(index, tokens) or _named_wholly(index, bare):
        return places[0]
    if not (is_loose and bare):
        return None
    qualified = place_qualified(index, name)
    return next(_named_partly(index, bare), None) if qualified is None else qualified


def place_qualified(index: Index, name: str) -> int | None:
    """ "Paris, Texas"."""
    bare = without_article(split_tokens(name)[0])
    commas = [split for split, token in enumerate(bare) if split and token.follows_comma]
    for split in commas[:1] or range(len(bare) - 1, 0, -1):
        heads = _named_wholly(index, bare[:split]) or (_named_partly(index, bare[:split]) if commas else [])
        for place in islice(heads, _PLACES_QUALIFIED):
            if _is_qualified_by(index, place, bare[split:]):
                return place
    return None


def name_holders(index: Index, tokens: list[Token]) -> dict[int, KeyRole]:
    """All that have this whole name, each with the best role in which it has it."""
    choices = ([*token.spellings, *abbreviations_of(token.word)] for token in tokens)
    found: dict[int, KeyRole] = {}
    for words in islice(product(*choices), _MOST_SPELLINGS):
        for role, start, end in index.names.look_up(" ".join(words))[0]:
            if role <= KeyRole.OTHER_NAME:
                for vertex in index.ask.names.vertices[start:end].tolist():
                    found[vertex] = min(role, found.get(vertex, role))
    return found


def _named_wholly(index: Index, tokens: list[Token]) -> list[int]:
    roles, prominence, place_count = (
        name_holders(index, tokens),
        index.ask.names.prominence,
        len(index.catalog.positions),
    )
    places = [vertex for vertex in roles if index.host_of(vertex) is not None]
    return sorted(places, key=lambda place: (place >= place_count, -prominence[place], roles[place], place))


def _terms_of(index: Index, tokens: list[Token]) -> list[range]:
    return [
        index.terms(word) for token in tokens for word in query_words(token.typed + "*" * token.is_prefix)
    ]


def _named_partly(index: Index, tokens: list[Token], limit: int = _PLACES_QUALIFIED) -> Iterator[int]:
    """The most prominent places whose names hold all of these words."""
    postings, terms = index.whole.postings, _terms_of(index, tokens)
    terms.sort(key=lambda each: postings.offsets[each.stop] - postings.offsets[each.start])
    if not terms or not all(terms):
        return iter(())
    places = _places_naming(index, terms[0])
    for others in terms[1:]:
        places = places[is_among(places, _places_naming(index, others))]
    best = np.full(limit, _NOBODY)
    _rank_places(index.ask.names.prominence, places, best)
    # The name of a class has the same grade as a part of the place's own.
    return (place for place in best[best != _NOBODY].tolist() if _has_in_names(index, place, tokens))


def _has_in_names(index: Index, place: int, tokens: list[Token]) -> bool:
    literals = index.catalog.literals
    start, end = literals.offsets[place : place + 2].tolist()
    rows = (start + np.flatnonzero(index.catalog.label_ranks[literals.predicates[start:end]])).tolist()
    names = " ".join(map(index.labels.texts.text, rows)) or split_camel_case(index.labels.of(place))
    spelled = spell(names)
    return all(token.word in spelled for token in tokens)


@kernel
def _list_places_naming(offsets: Array, vertices: Array, grades: Array, place_count: int, out: Array) -> int:
    """Places are the first vertices, so each word's list is read no further than they go."""
    size = 0
    for term in range(len(offsets) - 1):
        first, vertex, grade = wide(offsets[term]), 0, 0
        for position in range(first, offsets[term + 1]):
            is_first = position == first
            vertex = number_at(vertices, first) if is_first else number_after(vertices, position - 1, vertex)
            if vertex >= place_count:
                break
            grade = number_at(grades, first) if is_first else number_after(grades, position - 1, grade)
            out[size] = vertex
            size += grade == NAME_PART
    return size


def _places_naming(index: Index, terms: range) -> Array:
    vertices, grades = index.whole.postings.vertices, index.ask.grades.of_postings
    assert isinstance(vertices, Packed) and isinstance(grades, Packed)
    offsets = index.whole.postings.offsets[terms.start : terms.stop + 1]
    out, place_count = np.empty(offsets[-1] - offsets[0], np.int32), len(index.catalog.positions)
    places = out[: _list_places_naming(offsets, vertices.content, grades.content, place_count, out)]
    return distinct(places) if len(terms) > 1 else places


def _is_qualified_by(index: Index, place: int, tokens: list[Token]) -> bool:
    """Whether each word is in a name or a short value, of the place or of what it links to."""
    outgoing, around = index.catalog.outgoing, np.array([place], np.int32)
    for _ in range(_QUALIFIER_HOPS):
        reached = outgoing.neighbours[gather_rows(outgoing.offsets, around)[0]]
        around = distinct(np.append(around, reached[:_QUALIFIER_VERTICES]))
    literals = index.catalog.literals
    rows = gather_rows(literals.offsets, around)[0]
    codes = rows[literals.texts.offsets[rows + 1] - literals.texts.offsets[rows] <= _LONGEST_CODE].astype(
        np.int32
    )

    def is_found(terms: range) -> bool:
        holders, grades = graded_postings(index, terms.start)
        near = holders.searchsorted(around[is_among(around, holders)])
        in_code = is_among(codes, literals_of(literals, terms[:1]))
        return bool((grades[near] <= NAME_PART).any() or in_code.any())

    words = [token for token in tokens if token.word not in en.INSIDE] or tokens
    return all(terms and is_found(terms) for terms in _terms_of(index, words))


@inline
def _rank(prominence: Array, place: int, best: Array) -> None:
    """Keep the most prominent places in order, each once."""
    slot = len(best)
    while slot and (best[slot - 1] == _NOBODY or prominence[best[slot - 1]] < prominence[place]):
        slot -= 1
    for earlier in range(slot if slot < len(best) else 0):
        if best[earlier] == place:
            return
    for later in range(len(best) - 1, slot - 1, -1):
        best[later] = best[later - 1] if later > slot else place


@kernel
def _rank_places(prominence: Array, places: Array, best: Array) -> None:
    for place in places:
        _rank(prominence, wide(place), best)


@kernel
def _rank_entries(
    prominence: Array, vertices: Array, roles: Array, role: int, place_count: int, best: Array
) -> None:
    for entry in range(len(vertices)):
        if vertices[entry] < place_count and roles[entry] == role:
            _rank(prominence, wide(vertices[entry]), best)


def places_starting(index: Index, prefix: str, limit: int) -> Sequence[int]:
    """Those whose own name starts so, then those with such another name, and then with such a word in one."""
    names, tokens = index.ask.names, split_tokens(prefix)[0]
    keys, found = index.names.keys.starting_with(" ".join(token.word for token in tokens)), list[int]()
    entries = slice(names.offsets[keys.start], names.offsets[keys.stop])
    for role in (KeyRole.NAME, KeyRole.OTHER_NAME):
        if tokens and len(found) < limit:
            best = np.full(2 * limit, _NOBODY)
            _rank_entries(
                names.prominence,
                names.vertices[entries],
                names.roles[entries],
                int(role),
                len(index.catalog.positions),
                best,
            )
            found += [place for place in best.tolist() if place != _NOBODY and place not in found]
    if tokens and len(found) < limit:
        partly = _named_partly(index, [*tokens[:-1], tokens[-1]._replace(is_prefix=True)], 2 * limit)
        found += islice((place for place in partly if place not in found), limit - len(found))
    return found[:limit]
