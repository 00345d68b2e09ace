"""Things by the words that they hold themselves, and by an exact name."""

from typing import NamedTuple

import numpy as np

from ...index.grades import NAME_PART, RELATION, TEXT, WHOLE, KeyRole
from ...index.index import Index
from ...index.readers.holders import Held
from ...model.formulas import Called, Given, Matching
from ...model.spellings import spell
from ...model.tree import Node
from ...model.words import document_words
from ...native.arrays import distinct, is_among, read_only
from ...native.bitmaps import among_set, no_bits, set_bits
from ...native.jit import Array, kernel, wide
from ..inference.wholes import wholes_of
from ..matches.sources import Holding, Source
from .evaluation import NOTHING, Evaluation, Operations
from .selection import Selection
from .walking import union

# All the ways in which a thing can hold one typed word, or the few things that do.
Sought = tuple[Source, ...] | Held

_COST_BITS = 8
_WORTH_KEEPING = 256


class Holders(NamedTuple):
    # They ascend.
    vertices: Array
    costs: Array

    @property
    def nbytes(self) -> int:
        return self.vertices.nbytes + self.costs.nbytes


@kernel
def _add_own(vertices: Array, grades: Array, cost: int, keys: Array, size: int) -> tuple[int, bool]:
    """Adds a key for each vertex that holds the word itself, and says whether a link gave it to any."""
    has_related = False
    for row in range(len(vertices)):
        grade = wide(grades[row])
        keys[size] = wide(vertices[row]) << _COST_BITS | grade + cost
        size += (grade == WHOLE) | (grade == NAME_PART) | (grade == TEXT)
        has_related |= grade == RELATION
    return size, has_related


@kernel
def _take_cheapest(keys: Array, holders: Holders) -> int:
    size = 0
    for key in keys:
        if not size or holders.vertices[size - 1] != key >> _COST_BITS:
            holders.vertices[size] = key >> _COST_BITS
            holders.costs[size] = key & (1 << _COST_BITS) - 1
            size += 1
    return size


def _derive(index: Index, sought: tuple[Source, ...]) -> Holders:
    pieces = [source.graded(index) for source in sought]
    keys, size = np.empty(sum([len(vertices) for vertices, _ in pieces]), np.int64), 0
    for source, (vertices, grades) in zip(sought, pieces, strict=True):
        vertices = read_only(vertices.astype(np.int32, copy=False))
        size, has_related = _add_own(
            vertices, read_only(grades.astype(np.uint8, copy=False)), source.cost, keys, size
        )
        if has_related and isinstance(source, Holding):
            # A posting has only its best grade, so the name of a link can hide the same word in a text.
            rows = np.concatenate([index.literals.holding(range(word, word + 1))[:] for word in source.words])
            hidden = vertices[(grades == RELATION) & np.isin(vertices, index.literals.owners(rows))]
            keys[size : size + len(hidden)] = hidden.astype(np.int64) << _COST_BITS | TEXT + source.cost
            size += len(hidden)
    keys = keys[:size]
    if wholes := wholes_of(index):
        keys = wholes.of(keys >> _COST_BITS).astype(np.int64) << _COST_BITS | keys & (1 << _COST_BITS) - 1
    keys.sort(kind="stable")
    holders = Holders(np.empty(size, np.int32), np.empty(size, np.uint8))
    size = _take_cheapest(keys, holders)
    return Holders(holders.vertices[:size], holders.costs[:size])


def holders_of(run: Evaluation, sought: Sought) -> Holders:
    if isinstance(sought, Held):
        return Holders(sought.vertices, sought.costs)
    # Tuples of two classes are equal if their numbers are, as those of a word and of a kind may be.
    key = (sought, *map(type, sought))
    if key in run.kept:
        return run.kept.get(key, lambda: _derive(run.index, sought), run.deadline)
    run.deadline.check()
    holders = _derive(run.index, sought)
    return (
        holders
        if len(holders.vertices) < _WORTH_KEEPING
        else run.kept.get(key, lambda: holders, run.deadline)
    )


def _each_word(run: Evaluation, words: Given) -> list[Holders]:
    """The rarest first."""
    if (found := run.memo.get(words)) is None:
        found = run.memo[words] = [holders_of(run, sought) for sought in run.constants.given[words.number]]
        found.sort(key=lambda holders: len(holders.vertices))
    return found


def word_costs(run: Evaluation, words: Given, vertices: Array) -> Array:
    """The vertices hold all the words."""
    costs = np.zeros(len(vertices), np.int64)
    for holders in _each_word(run, words):
        costs += holders.costs[holders.vertices.searchsorted(vertices)]
    return costs


def _find_matching(run: Evaluation, node: Matching) -> Array:
    rarest, *others = _each_word(run, node.words)
    vertices = rarest.vertices
    for holders in others:
        vertices = vertices[is_among(vertices, holders.vertices)]
    return vertices


def _select_among(run: Evaluation, node: Matching, kind: Node) -> Selection | None:
    """One rare word needs no plan: its holders are tested."""
    sought = run.constants.given[node.words.number]
    if len(sought) > 1 or not isinstance(sought[0], Held) or (bits := run.mark(kind)) is None:
        return None
    members = among_set(bits, sought[0].vertices)
    return Selection(len(members), members)


def _find_called(run: Evaluation, node: Called) -> Array:
    found = [NOTHING]
    for text in run.constants.given[node.texts.number]:
        run.deadline.check()
        called = _with_iri(run.index, text) if node.is_iri_only else things_called(run.index, text)
        found.append(np.array(called, np.int32))
    return distinct(union(found))


def _with_iri(index: Index, iri: str) -> list[int]:
    return [] if (vertex := index.vertices.find(iri)) is None else [vertex]


def things_called(index: Index, text: str) -> list[int]:
    found = _with_iri(index, text)
    # A thing with no label is called by the end of its IRI.
    found += [each for each in index.names.called(spell(text), KeyRole.NAME) if index.labels.of(each) == text]
    terms = [index.words.find(word) for word in document_words(text)]
    if terms and all(terms):
        literals = index.literals
        rows = literals.holding(min(terms, key=literals.count_holding))[:]
        rows = rows[index.labels.are_names(rows) & (literals.lengths(rows) == len(text.encode()))]
        found += literals.owners(rows[[literals.text(row) == text for row in rows.tolist()]]).tolist()
    return found


OPERATIONS = {
    Matching: Operations(
        lambda run, node: len(_each_word(run, node.words)[0].vertices),
        _find_matching,
        None,
        lambda run, node: set_bits(no_bits(run.vertex_count), run.find(node)),
        _select_among,
    ),
    Called: Operations(lambda run, node: len(run.find(node)), _find_called, None),
}
