"""Reads a relation together with the name beside it: "bordering Chad", "capital of Peru", "Peru capital"."""

from dataclasses import replace

import numpy as np

from ..index.index import Index
from ..model.spellings import spell
from ..native.arrays import gather_rows
from ..retriever.matches.sources import Named, RelatedTo
from . import english as en
from .forms import forms_of
from .meanings import Meaning
from .parts import QuestionPart


def read_relations(index: Index, parts: list[QuestionPart]) -> list[QuestionPart]:
    for number, part in enumerate(parts):
        if part.landmarks or not (_is_noun(part) or _is_participle(part)):
            continue
        for first in (number, number - 1):
            if not 0 <= first < len(parts) - 1 or not parts[first + 1].is_attached:
                continue
            if read := _read_pair(index, parts[first], parts[first + 1], part):
                return read_relations(index, [*parts[:first], *read, *parts[first + 2 :]])
    return parts


def _read_pair(
    index: Index, first: QuestionPart, second: QuestionPart, relation: QuestionPart
) -> list[QuestionPart]:
    """The parts that take the place of the two, or none if the data does not relate them."""
    if not (names := _names(second if first is relation else first)):
        return []
    if _is_participle(relation) and (links := _links_named(index, relation, names)):
        # The two are one condition, which is met by whatever stands in that relation to the name.
        meaning = Meaning([RelatedTo(names, links, cost=0, subjects_first=True)])
        return [replace(first, tokens=first.tokens + second.tokens, meaning=meaning, landmarks=names)]
    related = RelatedTo(
        names, tuple(dict.fromkeys(each.predicate for each in relation.meaning.predicates)), 0
    )
    if not _is_noun(relation) or not len(related.graded(index)[0]):
        return []
    # A noun stands for what it leads to from the name, and that is the thing asked for.
    return [
        replace(each, meaning=Meaning([related], kinds=[related]))
        if each is relation
        else replace(each, is_related=True)
        for each in (first, second)
    ]


def _is_noun(part: QuestionPart) -> bool:
    return bool(part.meaning.predicates) and not part.meaning.kinds


def _is_participle(part: QuestionPart) -> bool:
    return part.tokens[0].word.endswith(en.PARTICIPLE_ENDINGS)


def _links_named(index: Index, participle: QuestionPart, names: tuple[Named, ...]) -> tuple[int, ...]:
    """The predicates of the links at those names that have a form of the word in their own name."""
    named, catalog = np.concatenate([each.graded(index)[0] for each in names]), index.catalog
    present = np.concatenate(
        [
            edges.predicates[gather_rows(edges.offsets, named)[0]]
            for edges in (catalog.incoming, catalog.outgoing)
        ]
    )
    forms = {form.word for form in forms_of(index, participle.tokens[0])}
    further_words = {token.word for token in participle.tokens[1:]}
    return tuple(
        predicate
        for predicate in np.flatnonzero(np.bincount(present)).tolist()
        if forms & (words := set(spell(index.predicate_label(predicate, "en")).split()))
        and further_words <= words
    )


def _names(part: QuestionPart) -> tuple[Named, ...]:
    named = [each for each in part.meaning.sources if isinstance(each, Named) and each.is_name]
    least_cost = min((each.cost for each in named), default=0)
    return () if part.meaning.kinds else tuple(each for each in named if each.cost == least_cost)
