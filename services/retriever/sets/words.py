"""Things by the words that they hold themselves, and by an exact name."""

from typing import NamedTuple

import numpy as np

from ...index.grades import NAME_PART, RELATION, TEXT, WHOLE, KeyRole
from ...index.index import Index
from ...model.formulas import Called, Given, Matching
from ...model.spellings import spell
from ...model.words import document_words
from ...native.arrays import distinct, is_among, run_starts
from ...native.bitmaps import no_bits, set_bits
from ...native.jit import Array
from ..matches.sources import Holding, Source
from .evaluation import NOTHING, Evaluation, Operations
from .walking import union

# All the ways in which a thing can hold one typed word.
Sought = tuple[Source, ...]

_COST_BITS = 8


class Holders(NamedTuple):
    # They ascend.
    vertices: Array
    costs: Array

    @property
    def nbytes(self) -> int:
        return self.vertices.nbytes + self.costs.nbytes


def _graded(index: Index, source: Source) -> tuple[Array, Array]:
    vertices, grades = source.graded(index)
    if isinstance(source, Holding) and (is_related := grades == RELATION).any():
        # A posting has only its best grade, so the name of a link can hide the same word in a text.
        rows = np.concatenate([index.literals.holding(range(word, word + 1))[:] for word in source.words])
        grades = np.where(is_related & np.isin(vertices, index.literals.owners(rows)), TEXT, grades)
    is_own = (grades == WHOLE) | (grades == NAME_PART) | (grades == TEXT)
    return vertices[is_own], grades[is_own] + source.cost


def _derive(index: Index, sought: Sought) -> Holders:
    pieces = [_graded(index, source) for source in sought]
    keys = np.concatenate(
        [NOTHING, *(vertices.astype(np.int64) << _COST_BITS | costs for vertices, costs in pieces)]
    )
    keys.sort(kind="stable")
    keys = keys[run_starts(keys >> _COST_BITS)]
    return Holders((keys >> _COST_BITS).astype(np.int32), keys.astype(np.uint8))


def holders_of(run: Evaluation, sought: Sought) -> Holders:
    return run.kept.get(sought, lambda: _derive(run.index, sought), run.deadline)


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
    ),
    Called: Operations(lambda run, node: len(run.find(node)), _find_called, None),
}
