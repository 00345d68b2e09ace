"""The type of a set: the classes that its members may have, with the schema's counts for those classes."""

from collections.abc import Iterable
from functools import cache, lru_cache

import numpy as np

from ...index.grades import KeyRole
from ...index.index import Index
from ...index.readers.literals import NO_LABEL
from ...model.deadline import NO_DEADLINE
from ...model.lazy import lazy
from ...model.tree import Kind, Node, Step
from ...native.arrays import gather_rows
from ...native.jit import Array
from ...retriever.inference.implications import steps_implied_by
from ...retriever.inference.summary import classes_of_things, inferred_summary
from ...retriever.inference.wholes import all_parts, wholes_of
from ...retriever.sets.answers import new_evaluation
from ...retriever.sets.kinds import classes_of, typed_members
from ..matcher.tables import is_table
from .predicates import Lexicon
from .relationships import Relationships

_SORTS_KEPT, _PAIRS_KEPT = 512, 8_192
_CLASSES_TRIED = 4
_EXAMPLES, _EDGES_OF_AN_EXAMPLE = 24, 20_000
# A class counts among the ends of a link if it has this share of the commonest one's.
_NOTABLE_SHARE, _DOMINANT_SHARE, _UNSTATED_SHARE = 0.02, 0.6, 0.2


@cache
def step_of(code: int) -> Step:
    return Step(code >> 1, bool(code & 1))


def _totals(codes: Array, counts: Array) -> dict[int, float]:
    totals = np.bincount(codes, counts)
    found = np.flatnonzero(totals)
    return dict(zip(found.tolist(), totals[found].tolist(), strict=True))


class Sort:
    """Things with no class share a catch-all, which says little. So a sort may also have example members."""

    def __init__(self, schema: "Schema", classes: frozenset[int], examples: tuple[int, ...]) -> None:
        self.schema, self.classes, self.examples = schema, classes, examples
        self.numbers = np.array(sorted(classes), np.int64)
        self.size = max(1, int(schema.class_sizes[self.numbers].sum()))
        self.is_untyped = classes == {schema.untyped}
        self.is_everything = len(classes) > schema.untyped and not examples

    @lazy
    def marks(self) -> Array:
        (marks := np.zeros(self.schema.untyped + 1, bool))[self.numbers] = True
        return marks

    @lazy
    def steps(self) -> dict[Step, float]:
        return self.schema.steps_from(self, self.schema.everything)

    @lazy
    def _parts(self) -> Array:
        return all_parts(self.schema.index, np.array(self.examples, np.int32))

    @lazy
    def own_steps(self) -> frozenset[Step]:
        """Those that the examples take."""
        index, found = self.schema.index, set[Step]()
        for is_backward, edges in ((False, index.outgoing), (True, index.incoming)):
            for vertex in self._parts.tolist():
                rows = edges.of(vertex)
                predicates = edges.predicates(
                    slice(rows.start, rows.stop, 1 + len(rows) // _EDGES_OF_AN_EXAMPLE)
                )
                found.update(
                    Step(each, is_backward) for each in np.flatnonzero(np.bincount(predicates)).tolist()
                )
        return steps_implied_by(index, found)

    @lazy
    def literals(self) -> dict[int, float]:
        """For each predicate of its literals, how many there are for each member."""
        rows = self.schema.properties
        rows = rows[gather_rows(self.schema.property_offsets, self.numbers)[0]]
        return {predicate: count / self.size for predicate, count in _totals(rows[:, 1], rows[:, 2]).items()}

    @lazy
    def own_literals(self) -> frozenset[int]:
        literals = self.schema.index.literals
        rows = literals.of_all(self._parts)[0]
        steps = steps_implied_by(self.schema.index, map(Step, set(literals.predicates(rows).tolist())))
        return frozenset(step.predicate for step in steps)

    @lazy
    def is_helper(self) -> bool:
        return len(self.classes) <= _EXAMPLES and all(map(self.schema.is_helper, self.classes))

    @lazy
    def has_positions(self) -> bool:
        index = self.schema.index
        if self.schema.untyped in self.classes and not self.examples:
            return index.places.count > 0
        # Places are the first vertices.
        largest = self.numbers[np.argsort(-self.schema.class_sizes[self.numbers])][:_EXAMPLES].tolist()
        firsts = (
            [np.array(self.examples, np.int32)]
            if self.examples
            else [typed_members(index, each, _EXAMPLES) for each in largest]
        )
        return bool(firsts and (index.places.hosts_of(np.concatenate(firsts)) >= 0).any())

    @lazy
    def has_areas(self) -> bool:
        """Whether most of its members are polygons."""
        index = self.schema.index
        if not index.places.have_shapes:
            return False
        typed = [each for each in self.numbers[:_EXAMPLES].tolist() if each != self.schema.untyped]
        samples = (
            [np.array(self.examples, np.int32)]
            if self.examples
            else [typed_members(index, each, _EXAMPLES) for each in typed]
        )
        hosts = index.places.hosts_of(np.concatenate([np.empty(0, np.int32), *samples]))
        return bool(2 * np.count_nonzero(index.places.areas(hosts[hosts >= 0])) > len(hosts))

    @lazy
    def _other_classes(self) -> frozenset[int]:
        """The schema does not say which classes share members, so some members are asked."""
        largest = self.numbers[np.argsort(-self.schema.class_sizes[self.numbers])][:_EXAMPLES].tolist()
        samples = (
            typed_members(self.schema.index, each, _EXAMPLES)
            for each in largest
            if each != self.schema.untyped
        )
        return frozenset(
            number
            for sample in samples
            for vertex in sample.tolist()
            for number in self.schema.classes_of(vertex)
        )

    def shares_members_with(self, other: "Sort") -> bool:
        return not (
            self.examples
            or (
                self._other_classes.isdisjoint(other.classes)
                and other._other_classes.isdisjoint(self.classes)
            )
        )

    def overlaps(self, other: "Sort") -> bool:
        return not self.classes.isdisjoint(other.classes)


class Schema:
    def __init__(self, index: Index) -> None:
        self.index, self.lexicon, stored = index, Lexicon(index), index.schema
        self.untyped, self.class_sizes = index.classes.untyped, stored.class_sizes
        self.relationships = Relationships(index)
        self.properties = index.once(inferred_summary).properties
        self.property_offsets = self.properties[:, 0].searchsorted(np.arange(self.untyped + 2))
        self.literal_counts = np.bincount(self.properties[:, 1], self.properties[:, 2], len(index.predicates))
        self.is_table = is_table(index)
        self.sort = lru_cache(_SORTS_KEPT)(self._sort)
        self.of_kind = lru_cache(_SORTS_KEPT)(self._of_kind)
        self.holding = lru_cache(_SORTS_KEPT)(self._holding)
        self.between = lru_cache(_PAIRS_KEPT)(self._between)
        self.ends = lru_cache(_PAIRS_KEPT)(self._ends)
        self.is_mostly_unstated = lru_cache(_PAIRS_KEPT)(self._is_mostly_unstated)
        self.is_helper = lru_cache(None)(self._is_helper)
        self.everything = self.sort(frozenset(range(self.untyped + 1)))

    def _sort(self, classes: frozenset[int], examples: tuple[int, ...] = ()) -> Sort:
        return Sort(self, classes, examples)

    def steps_from(self, start: Sort, end: Sort) -> dict[Step, float]:
        return {step_of(code): count for code, count in self.relationships.by_step(start.numbers, end.marks)}

    def classes_of(self, vertex: int) -> list[int]:
        if wholes_of(self.index):
            return list(classes_of_things(self.index, np.array([vertex], np.int32))[1].tolist())
        return self.index.classes.numbers_of(vertex) or [self.untyped]

    def best_class(self, vertex: int) -> int:
        classes = self.classes_of(vertex)
        return min(classes, key=self.index.classes.rank) if len(classes) > 1 else classes[0]

    def of_things(self, vertices: Iterable[int] | Array) -> Sort:
        """From a sample, if they are many."""
        listed = vertices if isinstance(vertices, np.ndarray) else np.array(list(vertices), np.int64)
        examples = tuple(listed[:: 1 + len(listed) // _EXAMPLES].tolist())
        return self.sort(frozenset(each for vertex in examples for each in self.classes_of(vertex)), examples)

    def of_noun(self, noun: str) -> Sort | None:
        """That of the classes of this name."""
        classes = self.index.names.called(noun, KeyRole.CLASS) if noun else []
        return self.of_kind(Kind(tuple(classes))) if classes else None

    def has_any(self, node: Node) -> bool:
        return len(new_evaluation(self.index, NO_DEADLINE).find(node)) > 0

    def _of_kind(self, kind: Kind) -> Sort:
        return self.sort(frozenset(classes_of(self.index, kind).numbers.tolist()))

    def either(self, first: Sort, second: Sort) -> Sort:
        examples = (
            (first.examples + second.examples)[: 2 * _EXAMPLES] if first.examples and second.examples else ()
        )
        return self.sort(first.classes | second.classes, examples)

    def _holders(self, predicate: int) -> list[int]:
        rows = (table := self.properties)[table[:, 1] == predicate]
        return list(rows[np.argsort(-rows[:, 2], kind="stable"), 0].tolist())

    def classes_holding(self, predicate: int) -> list[Sort]:
        """The few that have most literals under it, each apart."""
        return [self.sort(frozenset([each])) for each in self._holders(predicate)[:_CLASSES_TRIED]]

    def _holding(self, predicate: int) -> list[Sort]:
        """The classes that have literals under it: all together, or apart if helpers are among them."""
        classes = self._holders(predicate)
        if helpers := [each for each in classes[:_EXAMPLES] if self.is_helper(each)]:
            groups = [[each] for each in helpers] + [[each for each in classes if each not in helpers]]
            return [self.sort(frozenset(group)) for group in groups if group]
        return [self.sort(frozenset(classes))] if classes else []

    def _between(self, start: Sort, end: Sort) -> dict[Step, float]:
        """How often each step leads from the one to the other."""
        if end.is_everything:
            return start.steps
        if start.is_everything:
            return {step.reversed(): count for step, count in end.steps.items()}
        return self.steps_from(start, end)

    def _ends(self, start: Sort, step: Step) -> Sort:
        totals = self.relationships.by_end(start.numbers, step.predicate, is_backward=step.is_backward)
        return self.sort(frozenset(np.flatnonzero(totals > _NOTABLE_SHARE * totals.max()).tolist()))

    def _is_mostly_unstated(self, kind: Sort, step: Step) -> bool:
        """Whether many things that take this step have no class, and the rest are mostly of this kind.

        Then the step says better what they are: whatever was directed is a film.
        """
        everything = self.everything.numbers
        totals = self.relationships.by_end(everything, step.predicate, is_backward=not step.is_backward)
        own = totals[kind.numbers].sum()
        return bool(
            not kind.marks[-1]
            and totals[-1] > _UNSTATED_SHARE * own
            and own >= _DOMINANT_SHARE * totals[:-1].max(initial=1)
        )

    def _is_helper(self, number: int) -> bool:
        """Whether its members only join others: they have no name, and are blank or part of an IRI."""
        index = self.index
        if number == self.untyped or not len(first := typed_members(index, number, 1)):
            return False
        if index.literals.label_row(first[0]) != NO_LABEL:
            return False
        whole, _, part = index.vertices.iri(first[0]).partition("#")
        return bool(index.vertices.are_blank(first)[0] or (part and index.vertices.find(whole) is not None))
