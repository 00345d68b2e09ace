"""Finds the literals that hold some words, and the predicates under which those words are a whole value."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial, reduce
from typing import NamedTuple

import numpy as np

from ...index.grades import SAYS_NO, SAYS_YES, Use
from ...index.index import Index
from ...model.tree import Step, Valued
from ...model.words import query_words
from ...native.arrays import shared
from ...native.jit import Array
from ...retriever.inference.implications import steps_implied_by
from ...retriever.sets.texts import rows_valued
from ..english import inflection
from ..tokens import Token

# Of more literals than this, a sample tells what the words can mean.
_MOST_ROWS, _MOST_PREDICATES = 4_096, 3


_RUNS_KEPT = 2_048


class Spelled(NamedTuple):
    key: str
    # The rarest of its words.
    word: int
    rows: Array
    # How many literals each of the rows stands for.
    weight: int
    is_inflected: bool


class Holders(NamedTuple):
    """The literals that hold the words as they were typed, and in the other number."""

    spellings: list[Spelled]

    @property
    def rows(self) -> Array:
        return self.spellings[0].rows


class Value(NamedTuple):
    node: Valued
    examples: Array
    holder_count: int
    is_inflected: bool


def holders_of(index: Index, run: list[Token]) -> Holders | None:
    """None if no literal holds them all. It is kept while the index is open."""
    return index.once(_remembered)(tuple(Token(own.typed, own.word, is_quoted=own.is_quoted) for own in run))


def _remembered(index: Index) -> Callable[[tuple[Token, ...]], Holders | None]:
    return lru_cache(_RUNS_KEPT)(partial(_holders, index))


def _holders(index: Index, run: tuple[Token, ...]) -> Holders | None:
    found = _spelled_so(index, run)
    if any(token.typed.lower() != token.word and not token.typed.isalnum() for token in run):
        # "Children's" is also written without its apostrophe.
        found += _spelled_so(index, tuple(token._replace(typed=token.word) for token in run))
    return Holders(found) if found else None


def _spelled_so(index: Index, run: tuple[Token, ...]) -> list[Spelled]:
    first, last = run[:-1], run[-1]
    endings = [] if last.is_quoted else inflection.singulars(last.word) or inflection.plurals(last.word)
    before, found = [word for token in first for word in query_words(token.typed)], []
    for ending in (None, *endings):
        terms = [index.words.find(word) for word in (*before, *query_words(ending or last.typed))]
        if terms and all(terms):
            lists = sorted(
                ((index.literals.holding(each), each.start) for each in terms),
                key=lambda each: len(each[0]),
            )
            rows = lists[0][0][:][:: (weight := 1 + len(lists[0][0]) // _MOST_ROWS)]
            if len(rows := reduce(shared, (each for each, _ in lists[1:]), rows)):
                key = " ".join([*(token.word for token in first), ending or last.word])
                found.append(Spelled(key, lists[0][1], rows, weight, ending is not None))
    return found


def values_among(index: Index, holders: Holders, typed: str) -> Iterator[Value]:
    """Names are no values, and nor are yes and no. All predicates that give a kind count as one."""
    literals = index.literals
    for key, word, rows, weight, is_inflected in holders.spellings:
        is_value = ~index.labels.are_names(rows)
        rows = rows[is_value & (index.literals.grades(rows) & (SAYS_YES | SAYS_NO) == 0)]
        if not len(rows) or not len(rows := rows_valued(index, rows, key)):
            continue
        predicates = literals.predicates(rows)
        gives_kind = index.predicates.uses[predicates] & Use.GIVES_KIND.value > 0
        if gives_kind.any():
            node = Valued(tuple(sorted(set(predicates[gives_kind].tolist()))), key, word, typed, is_kind=True)
            yield Value(node, literals.owners(rows[gives_kind]), weight * int(gives_kind.sum()), is_inflected)
        counts = np.bincount(predicates[~gives_kind], minlength=1)
        for predicate in np.argsort(-counts, kind="stable")[:_MOST_PREDICATES].tolist():
            if count := int(counts[predicate]):
                examples = literals.owners(rows[predicates == predicate])
                for each in _with_wider(index, predicate):
                    yield Value(Valued((each,), key, word, typed), examples, weight * count, is_inflected)


def _with_wider(index: Index, predicate: int) -> list[int]:
    """Red hair is a red colour, if the schema says that hair is one."""
    implied = sorted(step.predicate for step in steps_implied_by(index, [Step(predicate)]))
    return list(dict.fromkeys([predicate, *implied]))[: 1 + _MOST_PREDICATES]
