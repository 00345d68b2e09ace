"""Finds places in the table of names: by a whole name, by some words of one, or by its first letters."""

from collections.abc import Iterator, Sequence
from itertools import islice, product

import numpy as np

from ...index.grades import NAME_PART, KeyRole
from ...index.index import Index
from ...index.readers.lists import Terms
from ...model.deadline import Deadline
from ...model.errors import InvalidRequest
from ...model.spellings import spell
from ...model.words import query_words, split_camel_case
from ...native.arrays import distinct, is_among
from ...native.jit import Array
from ...retriever.inference.wholes import whole_of
from ...retriever.sets.texts import rows_valued
from ..english import cues as en
from ..tokens import Token, split_tokens
from .forms import abbreviations_of
from .typos import closest_word, nearby_prefixes

_MOST_SPELLINGS = 16
# How far "Paris, Texas" looks for Texas, and among how many places of that name.
_QUALIFIER_HOPS, _QUALIFIER_VERTICES, _PLACES_QUALIFIED = 2, 5_000, 200
_LONGEST_CODE = 40


def find_place(index: Index, name: str, deadline: Deadline) -> int:
    vertex = index.vertices.find(name.strip("<>"))
    if vertex is not None and index.places.host_of(vertex := _placed_part(index, vertex)) is not None:
        return vertex
    if (place := place_called(index, name, is_loose=True)) is None:
        raise no_such_place(index, name, deadline, "near")[0]
    return place


def _placed_part(index: Index, vertex: int) -> int:
    """A redirect has no position of its own, but the thing that it stands for may."""
    return whole_of(index, vertex) if index.places.host_of(vertex) is None else vertex


def no_such_place(
    index: Index, name: str, deadline: Deadline, field: str
) -> tuple[InvalidRequest, int | None]:
    """The error to raise, and the place whose whole name this may be with a typo."""
    words = [
        word if index.words.terms(word) else closest_word(index, word, deadline) or word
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
        for entries in index.names.look_up(" ".join(words))[0]:
            if (role := entries.role) <= KeyRole.OTHER_NAME:
                for vertex in index.names.numbers(entries).tolist():
                    found[vertex] = min(role, found.get(vertex, role))
    return found


def _named_wholly(index: Index, tokens: list[Token]) -> list[int]:
    roles = name_holders(index, tokens)
    roles = {_placed_part(index, each): role for each, role in roles.items()} | roles
    host_of, prominence = index.places.host_of, index.names.prominence
    places = [vertex for vertex in roles if host_of(vertex) is not None]
    return sorted(
        places, key=lambda place: (host_of(place) != place, -prominence(place), roles[place], place)
    )


def _terms_of(index: Index, tokens: list[Token]) -> list[Terms]:
    return [
        index.words.terms(word)
        for token in tokens
        for word in query_words(token.typed + "*" * token.is_prefix)
    ]


def _named_partly(index: Index, tokens: list[Token], limit: int = _PLACES_QUALIFIED) -> Iterator[int]:
    """The most prominent places whose names hold all of these words."""
    best = index.names.most_prominent(_holding_in_names(index, tokens), limit)
    # The name of a class has the same grade as a part of the place's own.
    return (place for place in best if _has_in_names(index, place, tokens))


def _holding_in_names(index: Index, tokens: list[Token]) -> Array:
    terms = sorted(_terms_of(index, tokens), key=index.postings.count)
    if not terms or not all(terms):
        return np.empty(0, np.int32)
    places = index.postings.places_naming(terms[0])
    for others in terms[1:]:
        places = places[is_among(places, index.postings.places_naming(others))]
    return places


def _has_in_names(index: Index, place: int, tokens: list[Token]) -> bool:
    rows = index.labels.rows_of(place).tolist()
    names = " ".join(map(index.literals.text, rows)) or split_camel_case(index.labels.of(place))
    spelled = spell(names)
    return all(token.word in spelled for token in tokens)


def _is_qualified_by(index: Index, place: int, tokens: list[Token]) -> bool:
    """Whether each word is in a name or a short value, of the place or of what it links to."""
    outgoing, around = index.outgoing, np.array([place], np.int32)
    for _ in range(_QUALIFIER_HOPS):
        reached = outgoing.neighbours(outgoing.of_all(around)[0])
        around = distinct(np.append(around, reached[:_QUALIFIER_VERTICES]))
    literals = index.literals
    rows = literals.of_all(around)[0]
    codes = rows[literals.lengths(rows) <= _LONGEST_CODE].astype(np.int32)

    def is_found(terms: Terms) -> bool:
        holders, grades = index.postings.graded(terms.start)
        near = holders.searchsorted(around[is_among(around, holders)])
        in_code = is_among(codes, literals.holding(terms[:1]))
        return bool((grades[near] <= NAME_PART).any() or in_code.any())

    words = [token for token in tokens if token.word not in en.INSIDE] or tokens
    if len(words) == 1 and words[0].word in en.STOP_WORDS:
        # The ON of "Cambridge, ON" is a code, so it must be all of a name or a value.
        return bool(len(rows_valued(index, codes, words[0].word)))
    return all(terms and is_found(terms) for terms in _terms_of(index, words))


def places_starting(index: Index, prefix: str, limit: int) -> Sequence[int]:
    """Those whose own name starts so, then those with such another name, and then with such a word in one."""
    tokens = split_tokens(prefix)[0]
    key = " ".join(token.word for token in tokens)
    found: list[int] = []
    for role in (KeyRole.NAME, KeyRole.OTHER_NAME):
        if tokens and len(found) < limit:
            best = index.names.places_starting(key, role, 2 * limit)
            found += [place for place in best if place not in found]
    if tokens and len(found) < limit:
        partly = _named_partly(index, [*tokens[:-1], tokens[-1]._replace(is_prefix=True)], 2 * limit)
        found += islice((place for place in partly if place not in found), limit - len(found))
    return found[:limit]


def all_places_starting(index: Index, prefix: str) -> list[Array]:
    """Those with this whole name, those whose own name or another starts so, and those with such words.

    The last may have the words only in the name of their class, which `has_in_names` tells.
    """
    if not (tokens := split_tokens(prefix)[0]):
        return [np.empty(0, np.int32)] * 4
    key = " ".join(token.word for token in tokens)
    whole = np.array(index.names.called(key, KeyRole.NAME), np.int32)
    return [
        whole[index.places.hosts_of(whole) == whole],
        *(index.names.all_places_starting(key, role) for role in (KeyRole.NAME, KeyRole.OTHER_NAME)),
        _holding_in_names(index, [*tokens[:-1], tokens[-1]._replace(is_prefix=True)]),
    ]


def has_in_names(index: Index, place: int, text: str) -> bool:
    return _has_in_names(index, place, split_tokens(text)[0])


def retyped_names(index: Index, prefix: str, deadline: Deadline) -> list[str]:
    """What the start of a name may have been meant as: with one edit in all, or with one in each word."""
    if not (words := [token.word for token in split_tokens(prefix)[0]]):
        return []
    names, known = index.names, index.words
    found = nearby_prefixes(names.sorted_keys(), " ".join(words))
    before = [
        word if known.terms(word) else closest_word(index, word, deadline) or word for word in words[:-1]
    ]
    is_known = before != words[:-1] and known.starting_with(words[-1])
    last = [words[-1]] if is_known else nearby_prefixes(known.sorted_texts(), words[-1])
    if not last and (closest := closest_word(index, words[-1], deadline)):
        last = [closest]
    found += (" ".join([*before, word]) for word in last)
    return list(dict.fromkeys(found))
