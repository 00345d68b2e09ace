"""Reads a relation together with the name beside it: "bordering Chad", "capital of Peru", "Peru capital"."""

from dataclasses import replace

from ..index.index import Index
from ..retriever.matches.sources import Named, RelatedTo
from . import english as en
from .meanings import Meaning
from .parts import QuestionPart


def read_relations(index: Index, parts: list[QuestionPart]) -> list[QuestionPart]:
    for number, part in enumerate(parts):
        if not part.meaning.predicates or part.meaning.kinds:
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
    predicates = tuple(dict.fromkeys(each.predicate for each in relation.meaning.predicates))
    is_participle = relation.tokens[-1].word.endswith(en.PARTICIPLE_ENDINGS)
    related = RelatedTo(names, predicates, cost=0, subjects_first=is_participle)
    if not len(related.graded(index)[0]):
        return []
    if is_participle:
        # The two are one condition, which is met by whatever stands in that relation to the name.
        return [replace(first, tokens=first.tokens + second.tokens, meaning=Meaning([related]))]
    # A noun stands for what it leads to from the name, and that is the thing asked for.
    return [
        replace(each, meaning=Meaning([related], kinds=[related]))
        if each is relation
        else replace(each, is_related=True)
        for each in (first, second)
    ]


def _names(part: QuestionPart) -> tuple[Named, ...]:
    named = [each for each in part.meaning.sources if isinstance(each, Named) and each.is_name]
    least_cost = min((each.cost for each in named), default=0)
    return () if part.meaning.kinds else tuple(each for each in named if each.cost == least_cost)
