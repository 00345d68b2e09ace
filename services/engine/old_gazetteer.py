"""Finds places by name in an index of format 1, which has no table of names."""

from functools import reduce

import numpy as np

from ..index.arrays import ALTERNATIVE_NAME
from ..index.index import Index
from ..index.postings import literals_of, owners_of, vertices_of
from ..model.deadline import Deadline
from ..model.errors import InvalidRequest
from ..model.words import local_name, name_words, query_words
from ..native.arrays import distinct, gather_rows
from ..question.typos import closest_word

_POPULATION = ("population", "populationTotal", "P1082")
# Names compared word by word, shortest first; and how far "Paris, Texas" looks for Texas.
_NAMES_COMPARED = 400
_QUALIFIER_HOPS = 2
_QUALIFIER_VERTICES = 5_000


def find_place(index: Index, name: str, deadline: Deadline) -> int:
    if (vertex := index.find_vertex(name.strip("<>"))) is not None and vertex < len(index.catalog.positions):
        return vertex
    if places := places_named(index, name, limit=1, whole_name=True):
        return places[0]
    head, comma, qualifier = name.partition(",")
    for place in places_named(index, head, limit=_NAMES_COMPARED, whole_name=False):
        if not comma or _is_near_words(index, place, query_words(qualifier)):
            return place
    words = [
        word if index.terms(word) else closest_word(index, word, deadline) or word
        for word in query_words(head)
    ]
    guess = places_named(index, " ".join(words), limit=1, whole_name=False)
    hint = f"did you mean {index.labels.of(guess[0])!r}? Or give" if guess else "give"
    raise InvalidRequest(f"near: the index has no place named {name!r}; {hint} LAT,LON", "near")


def places_named(index: Index, name: str, *, limit: int, whole_name: bool) -> list[int]:
    """Exact names before those with more words; then the most populous, proper names, and the best linked."""
    catalog, words = index.catalog, query_words(name)
    literals, place_count = catalog.literals, len(catalog.positions)
    if not words:
        return []
    rows = reduce(np.intersect1d, (literals_of(literals, index.terms(word))[:] for word in words))
    rows = rows[: rows.searchsorted(literals.offsets[place_count])]
    rows = rows[catalog.label_ranks[literals.predicates[rows]] > 0]
    is_alternative = catalog.label_ranks[literals.predicates[rows]] >= ALTERNATIVE_NAME
    lengths = literals.texts.offsets[rows + 1] - literals.texts.offsets[rows]
    owners = owners_of(literals, rows)
    # A prefix has no exact name to look for, so there the places with most to say come first.
    sizes = -np.diff(literals.offsets[: place_count + 1])[owners] if words[-1].endswith("*") else lengths
    found: dict[int, tuple[bool, bool]] = {}
    for row in np.lexsort((sizes, is_alternative if words[-1].endswith("*") else sizes))[
        :_NAMES_COMPARED
    ].tolist():
        quality = (
            not _is_name(query_words(index.labels.texts.text(rows[row])), words),
            bool(is_alternative[row]),
        )
        found[int(owners[row])] = min(quality, found.get(int(owners[row]), quality))
    # A place without a label goes by its IRI's local name.
    holders = reduce(
        np.intersect1d,
        (distinct(vertices_of(index.whole.postings, index.terms(word))[: 1 << 20]) for word in words),
    )
    holders = holders[holders < place_count]
    for place in holders[literals.labels[holders] < 0][:_NAMES_COMPARED].tolist():
        own = name_words(index.iris.text(place))
        if all(any(_is_name([each], [word]) for each in own) for word in words):
            found[place] = not _is_name(own, words), False
    places = [place for place, (is_partial, _) in found.items() if not (whole_name and is_partial)]
    population = _population_predicates(index)

    def order(place: int) -> tuple[bool, float, bool, int, int]:
        links = int(catalog.incoming.offsets[place + 1] - catalog.incoming.offsets[place])
        is_partial, is_nickname = found[place]
        # An alternative name wins only for a far larger place: Wien is Vienna, but Athens is not Edinburgh.
        return (
            is_partial,
            -_population(index, place, population) / (100 if is_nickname else 1),
            is_nickname,
            -links,
            place,
        )

    return sorted(places, key=order)[:limit]


def _is_name(own: list[str], typed: list[str]) -> bool:
    if typed[-1].endswith("*"):
        return " ".join(own).startswith(" ".join(typed)[:-1])
    return sorted(set(own)) == sorted(typed)


def _population_predicates(index: Index) -> list[int]:
    tables = index.catalog.schema.predicate_words
    named = [
        tables[tables[:, 0] == terms.start, 1]
        for word in ("population", "p1082")
        if (terms := index.terms(word))
    ]
    return [
        each
        for rows in named
        for each in rows.tolist()
        if local_name(index.predicates.text(each)) in _POPULATION
    ]


def _population(index: Index, place: int, predicates: list[int]) -> float:
    literals = index.catalog.literals
    start, end = literals.offsets[place : place + 2].tolist()
    texts = (
        index.labels.texts.text(row)
        for row, each in enumerate(literals.predicates[start:end].tolist(), start)
        if each in predicates
    )
    return max((float(text) for text in texts if text.isascii() and text.lstrip("+").isdigit()), default=0.0)


def _is_near_words(index: Index, place: int, words: list[str]) -> bool:
    outgoing, around = index.catalog.outgoing, np.array([place])
    for _ in range(_QUALIFIER_HOPS):
        around = distinct(np.append(around, outgoing.neighbours[gather_rows(outgoing.offsets, around)[0]]))[
            :_QUALIFIER_VERTICES
        ]
    return all(
        np.isin(around, vertices_of(index.whole.postings, index.terms(word))[:]).any() for word in words
    )
