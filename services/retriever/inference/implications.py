"""Which properties follow from which: by being equivalent, inverse, symmetric, or sub-properties.

A step, which is a predicate in one direction, has a code: twice its number, plus 1 if it goes backward.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np

from ...index.index import Index
from ...index.readers.sameness import Reason
from ...model.tree import Step
from ...vocabularies.roles import SYMMETRIC_PROPERTY, Role, in_other_scheme

_Value = TypeVar("_Value")
_Graph = Mapping[int, list[int]]

_CLOSURES_KEPT = 4_096


def code_of(step: Step) -> int:
    return 2 * step.predicate + step.is_backward


def _finishing_order(graph: _Graph, starts: Iterable[int], seen: set[int]) -> Iterator[int]:
    """Depth first, and with no recursion, since a chain may be long."""
    stack = [(-1, iter(starts))]
    while stack:
        code, rest = stack[-1]
        if (further := next((each for each in rest if each not in seen), None)) is not None:
            seen.add(further)
            stack.append((further, iter(graph.get(further, ()))))
            continue
        stack.pop()
        if stack:
            yield code


class Implications:
    def __init__(self, index: Index, pairs: Iterable[tuple[int, int]]) -> None:
        """The first code of each pair implies the second. Those past the predicates are only declared."""
        self._predicates = index.predicates
        self._above, self._below = defaultdict[int, list[int]](list), defaultdict[int, list[int]](list)
        for lower, upper in pairs:
            for turn in (0, 1):
                self._above[lower ^ turn].append(upper ^ turn)
                self._below[upper ^ turn].append(lower ^ turn)
        # Takes a step, and gives it and then the others that it follows from.
        self.implying = lru_cache(_CLOSURES_KEPT)(lambda step: self._closure(self._below, [step]))
        self.with_literals_of = lru_cache(_CLOSURES_KEPT)(self._with_literals_of)

    def implied_by(self, steps: Iterable[Step]) -> tuple[Step, ...]:
        """The steps, and those that follow from any of them."""
        return self._closure(self._above, steps)

    def _closure(self, graph: _Graph, steps: Iterable[Step]) -> tuple[Step, ...]:
        codes = reversed(list(_finishing_order(graph, map(code_of, steps), set())))
        return tuple(Step(code >> 1, bool(code & 1)) for code in codes if code >> 1 < len(self._predicates))

    def _with_literals_of(self, predicate: int) -> tuple[int, ...]:
        """It, and the predicates whose literals are also its own. Numbers in another unit are not."""
        if 2 * predicate not in self._below:
            return (predicate,)
        found = [step.predicate for step in self.implying(Step(predicate)) if not step.is_backward]
        units = list(map(self._predicates.unit, found))
        first = next(filter(None, units), None)
        return tuple(each for each, unit in zip(found, units, strict=True) if unit in (None, first))

    @cached_property
    def _groups(self) -> list[list[int]]:
        """The codes that imply one another, each group after all that it follows from (Sharir, 1981)."""
        seen, order = set[int](), list(_finishing_order(self._above, list(self._above), set()))
        groups = (list(_finishing_order(self._below, [code], seen)) for code in reversed(order))
        return [group for group in groups if group]

    @cached_property
    def first_equivalent(self) -> dict[int, int]:
        """By the code of each step that the schema speaks of."""
        return {code: first for group in self._groups for first in [min(group)] for code in group}

    def totals(
        self, stated: Callable[[int], _Value], add: Callable[[list[_Value]], _Value]
    ) -> dict[int, _Value]:
        """A statistic, by the code of each step that follows from another: its own and theirs, added up.

        Each step is visited once. What reaches one by two ways is counted twice.
        """
        limit, first_of = 2 * len(self._predicates), self.first_equivalent
        by_group: dict[int, _Value] = {}
        for group in self._groups:
            lower = {first_of[each] for code in group for each in self._below.get(code, ())} - {min(group)}
            own = [stated(code) for code in group if code < limit]
            by_group[min(group)] = add(own + [by_group[each] for each in sorted(lower)])
        return {code: by_group[first_of[code]] for code in self._below if code < limit}


def _declared(index: Index, role: Role) -> Iterator[tuple[str, str]]:
    """The IRIs at both ends of each edge in this role."""
    if predicates := index.predicates.with_role(role):
        outgoing = index.outgoing
        edges = outgoing.under(np.isin(np.arange(len(index.predicates)), predicates))
        ends = (outgoing.owners(edges), outgoing.neighbours(edges))
        yield from zip(*(map(index.vertices.iri, each.tolist()) for each in ends), strict=True)


def _equivalent(index: Index) -> Iterator[tuple[str, str]]:
    yield from _declared(index, Role.EQUIVALENT_PROPERTY)
    pairs = index.sameness.pairs()
    pairs = pairs.select(pairs.reasons == Reason.SAME_PROPERTY)
    yield from zip(*(map(index.vertices.iri, each.tolist()) for each in pairs[:2]), strict=True)
    for iri in map(index.predicates.iri, index.predicates.starting_with("https://")):
        if index.predicates.find(twin := in_other_scheme(iri)):
            yield iri, twin


def _symmetric(index: Index) -> Iterator[tuple[str, str]]:
    if (vertex := index.vertices.find(SYMMETRIC_PROPERTY)) is not None:
        for number in index.classes.among([vertex]):
            yield from (
                (iri, iri) for iri in map(index.vertices.iri, index.postings.members(number)[:].tolist())
            )


def _derive(index: Index) -> Implications | None:
    numbers: dict[str, int] = {}

    def code(iri: str) -> int:
        if iri not in numbers:
            found = index.predicates.find(iri)
            numbers[iri] = found.start if found else len(index.predicates) + len(numbers)
        return 2 * numbers[iri]

    both_ways = [(code(one), code(other)) for one, other in _equivalent(index)]
    inverses = (*_declared(index, Role.INVERSE_PROPERTY), *_symmetric(index))
    both_ways += [(code(one), code(other) + 1) for one, other in inverses]
    pairs = [(code(lower), code(upper)) for lower, upper in _declared(index, Role.SUB_PROPERTY)]
    pairs += both_ways + [(other, one) for one, other in both_ways]
    return Implications(index, pairs) if pairs else None


def implications_of(index: Index) -> Implications | None:
    """None if no property follows from another."""
    return index.once(_derive)


def implying_steps(index: Index, step: Step) -> tuple[Step, ...]:
    """The step, and then those that it follows from. None of them repeats."""
    once = Step(step.predicate, step.is_backward)
    return implications.implying(once) if (implications := implications_of(index)) else (once,)


def steps_implied_by(index: Index, steps: Iterable[Step]) -> frozenset[Step]:
    """The steps, and those that follow from any of them."""
    implications = implications_of(index)
    return frozenset(implications.implied_by(steps) if implications else steps)


def literal_predicates(index: Index, *predicates: int) -> tuple[int, ...]:
    """The predicates, and then those whose literals are also theirs."""
    if not (implications := implications_of(index)):
        return predicates
    return tuple(dict.fromkeys(each for own in predicates for each in implications.with_literals_of(own)))
