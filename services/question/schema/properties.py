"""Picks the property that some words mean for a sort, among those that its members have."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...index.grades import SAYS_NO, SAYS_YES
from ...index.index import Index
from ...model.tree import AXES, Literal, Property, Step
from ...native.jit import Array
from ...retriever.inference.implications import literal_predicates
from ...retriever.inference.numbers import number_counts, numbers_of
from ...retriever.sets.measures import count_dates
from ...vocabularies.roles import UNKNOWN_VALUE
from .. import costs
from ..english import everyday, scales
from ..english.scales import Scale
from .predicates import Sense
from .sorts import Schema, Sort

_CHOICES_KEPT = 8_192
_LITERALS_TRIED = 16


class Choice(NamedTuple):
    cost: float
    property: Property
    # Whether more of the adjective is less of the number, as older is earlier.
    is_inverse: bool = False


def _cheapest(choices: Iterable[Choice | None]) -> Choice | None:
    return min(filter(None, choices), key=lambda choice: choice.cost, default=None)


class Properties:
    def __init__(self, index: Index) -> None:
        self._index = index
        self._schema = index.once(Schema)
        self._lexicon = self._schema.lexicon
        self._number_counts = number_counts(index)
        self._dated = {
            each for iri in index.manifest.report["date_predicates"] for each in index.predicates.find(iri)
        }
        self.is_date = lru_cache(None)(self._is_date)
        self.has_years_among_dates = lru_cache(None)(self._has_years_among_dates)
        self.reads_as_dates = lru_cache(None)(self._reads_as_dates)
        self.has_spans = lru_cache(None)(self._has_spans)
        self.is_flag = lru_cache(None)(self._is_flag)
        self.marks_things = lru_cache(None)(self._marks_things)
        self.named = lru_cache(_CHOICES_KEPT)(self._named)
        self.on_scale = lru_cache(_CHOICES_KEPT)(self._on_scale)

    def is_number(self, predicate: int) -> bool:
        return predicate in AXES or (predicate >= 0 and bool(self._number_counts[predicate]))

    def is_quantity(self, predicate: int) -> bool:
        """An id is a number too, but no sum or average of it means anything."""
        return predicate in AXES or (
            self.is_number(predicate) and "id" not in self._lexicon.words_of(predicate)[-1:]
        )

    def is_amount(self, predicate: int) -> bool:
        """Whether its numbers start at 0, which then means none."""
        return self.is_number(predicate) and numbers_of(self._index, predicate)[0][:1].tolist() == [0]

    def _is_date(self, predicate: int) -> bool:
        """Only if it is written as ISO 8601 has it, or as a year."""
        if predicate < 0 or not (predicate in self._dated or self._is_named_as_a_time(predicate)):
            return False
        return self.reads_as_dates(predicate)

    def _reads_as_dates(self, predicate: int) -> bool:
        sample = self._sample(predicate)
        return 2 * count_dates(self._index, sample) > len(sample)

    def _has_spans(self, predicate: int) -> bool:
        """Such as 1100/1500."""
        return any("/" in text for text in map(self._index.literals.text, self._sample(predicate).tolist()))

    def _has_years_among_dates(self, predicate: int) -> bool:
        """Whether only some of its dates are numbers, so that comparing those would lose the others."""
        if not self.is_date(predicate):
            return False
        return count_dates(self._index, self._rows(predicate)) > int(self._number_counts[predicate])

    def _rows(self, predicate: int) -> Array:
        return self._index.literals.under(np.array(literal_predicates(self._index, predicate)))

    def _is_named_as_a_time(self, predicate: int) -> bool:
        """Visitors per year are a number."""
        is_rate = not {"per", "each"}.isdisjoint(self._index.predicates.label(predicate, "").lower().split())
        return not (is_rate or everyday.TIME_WORDS.isdisjoint(self._lexicon.words_of(predicate)))

    def _is_flag(self, predicate: int) -> bool:
        if predicate < 0 or not self._schema.literal_counts[predicate]:
            return False
        grades = self._index.literals.grades(self._sample(predicate))
        return bool(2 * np.count_nonzero(grades & (SAYS_YES | SAYS_NO)) > len(grades))

    def _marks_things(self, predicate: int) -> bool:
        """Whether it says that a thing is one, if at times also of what sort, as `tunnel=culvert` does."""
        if predicate < 0 or self.is_number(predicate) or not self._schema.literal_counts[predicate]:
            return False
        grades = self._index.literals.grades(self._sample(predicate))
        return self.is_flag(predicate) or bool(4 * np.count_nonzero(grades & SAYS_YES) > len(grades))

    def _sample(self, predicate: int) -> Array:
        rows = self._rows(predicate)
        rows = rows[:: 1 + len(rows) // _LITERALS_TRIED].tolist()
        return np.array([row for row in rows if self._index.literals.text(row) != UNKNOWN_VALUE], np.int32)

    def _named(
        self, sort: Sort, senses: tuple[Sense, ...], wants: str = "", is_most: bool | None = None
    ) -> Choice | None:
        """`wants` is "number", "date", "measure" for either, or "" for any literal."""
        axes = [
            each for each in senses if each.name.predicate in AXES and wants != "date" and sort.has_positions
        ]
        if axes:
            return Choice(axes[0].cost, Property((Literal(axes[0].name.predicate),)))
        own = (
            self._own(sort, sense, wants, is_most)
            for sense in senses
            if sense.name.predicate in sort.literals
        )
        borrowed = wants != "date" and not any(each.name.predicate in sort.literals for each in senses)
        return (
            _cheapest(own)
            or (self._borrowed(sort, senses, is_most) if borrowed else None)
            or _cheapest(self._of_helper(sort, each, wants) for each in senses)
        )

    def _own(self, sort: Sort, sense: Sense, wants: str, is_most: bool | None) -> Choice | None:
        predicate = sense.name.predicate
        is_date = wants != "number" and self.is_date(predicate)
        if wants and not (is_date or (wants != "date" and self.is_number(predicate))):
            return None
        cost = sense.cost + costs.UNUSUAL * (1 - min(sort.literals[predicate], 1))
        is_foreign = sort.examples and predicate not in sort.own_literals
        cost += costs.DOUBTFUL if is_foreign and (sort.is_untyped or len(sort.examples) == 1) else 0
        if (said := self._end_named(predicate)) is not None and is_most is not None:
            # "The highest elevation" is `highestElevation` in full.
            cost += -min(sense.cost, costs.DOUBTFUL) if said == is_most else 1
        return Choice(cost, Property((Literal(predicate),), is_date))

    def _of_helper(self, sort: Sort, sense: Sense, wants: str) -> Choice | None:
        """A birth may be a node with a date, and a price one with a value."""
        if (step := Step(sense.name.predicate)) not in sort.steps:
            return None
        if not (helper := self._schema.ends(sort, step)).is_helper:
            return None
        is_date = wants == "date"
        usable = [
            each
            for each in helper.literals
            if (self.is_date(each) if is_date else self.is_number(each) and not self.is_date(each))
        ]
        if not usable:
            return self._of_helper(sort, sense, "date") if wants in ("", "measure") else None
        literal = Literal(max(usable, key=helper.literals.__getitem__), (step,))
        return Choice(sense.cost + costs.UNUSUAL, Property((literal,), is_date))

    def _end_named(self, predicate: int) -> bool | None:
        return scales.SUPERLATIVES.get(next(iter(self._lexicon.words_of(predicate)), ""))

    def _borrowed(self, sort: Sort, senses: tuple[Sense, ...], is_most: bool | None) -> Choice | None:
        """What is `largestCity` of something has that thing's `largestCityPopulation` for its population."""
        if not (senses := tuple(each for each in senses if self._end_named(each.name.predicate) is not None)):
            return None
        literals = [
            Literal(sense.name.predicate, (step,))
            for step in ([] if sort.is_everything or sort.is_untyped else sort.steps)
            if step.is_backward
            and (end := self._end_named(step.predicate)) is not None
            and is_most in (None, end)
            for sense in senses
            if self._lexicon.words_of(sense.name.predicate)[:1] == self._lexicon.words_of(step.predicate)[:1]
            and self.is_number(sense.name.predicate)
            and sense.name.predicate in self._schema.ends(sort, step).literals
        ]
        return Choice(costs.UNUSUAL, Property(tuple(dict.fromkeys(literals)))) if literals else None

    def _on_scale(self, sort: Sort, scale: Scale, is_most: bool | None = None) -> Choice | None:
        choices = []
        for wants, words in (("number", scale.properties), ("date", scale.dates)):
            for rank, word in enumerate(words):
                # Part of a synonym is too far from the adjective: "long" is not of the "last renovation".
                senses = tuple(
                    each
                    for each in self._lexicon.senses(word)
                    if not each.is_synonym or each.cost < costs.UNLIKELY
                )
                if choice := self.named(sort, senses, wants, is_most):
                    cost = choice.cost + costs.OTHER_FORM * rank + (costs.UNUSUAL if wants == "date" else 0.0)
                    choices.append(Choice(cost, choice.property, is_inverse=wants == "date"))
        best = _cheapest(choices) or (self._any_date(sort) if scale.dates else None)
        # That a kind's size is its population is no doubt about the reading.
        return best and best._replace(cost=min(best.cost, costs.UNUSUAL + best.cost / 5))

    def _any_date(self, sort: Sort) -> Choice | None:
        dated = [
            predicate for predicate in sort.literals if predicate in self._dated and self.is_date(predicate)
        ]
        best = max(dated, key=sort.literals.__getitem__, default=None)
        return (
            None
            if best is None
            else Choice(costs.UNLIKELY, Property((Literal(best),), is_date=True), is_inverse=True)
        )
