"""Counts the rows of a pattern's query, by joining outwards from its most selective node."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ..index.index import Index
from ..model.deadline import Deadline
from ..model.results import MAX_ROWS
from ..native.arrays import distinct
from ..native.jit import Array
from .constructs import Seeds
from .pattern import ANY_CLASS, NONE, Construct, Kind, Pattern
from .scope import Scope
from .unfolding import Instance

_FIRST_ROOTS = 256


class _Branch(NamedTuple):
    """The edges from one node's entities to another's that are part of some match of all that lies beyond."""

    # By edge: the position of each end among the entities of its node.
    starts: Array
    ends: Array
    beyond: "_Matches"


class _Matches(NamedTuple):
    node: int
    vertices: Array
    # For each of those: how many rows it has, up to the cap, for this node and all beyond it.
    rows: Array
    branches: list[_Branch]


class _Fitting(NamedTuple):
    """The entities that fit a construct, ascending, once for each of their literals that does."""

    vertices: Array
    literals: Array


class Rows:
    """The counted rows of one pattern."""

    def __init__(self, counter: "RowCounter", pattern: Pattern, batches: list[_Matches]) -> None:
        self._counter = counter
        self._pattern = pattern
        self._batches = batches
        self.count = min(MAX_ROWS, int(sum(batch.rows.sum() for batch in batches)))

    @cached_property
    def entities(self) -> dict[int, Array]:
        """By node: those that stand there in some row."""
        found: dict[int, list[Array]] = {}
        waiting = [(batch, batch.rows > 0) for batch in self._batches]
        for matches, is_used in waiting:
            found.setdefault(matches.node, []).append(matches.vertices[is_used])
            for starts, ends, beyond in matches.branches:
                is_reached = np.bincount(ends[is_used[starts]], minlength=len(beyond.vertices)) > 0
                waiting.append((beyond, is_reached))
        return {node: distinct(np.concatenate(parts)) for node, parts in found.items()}

    def facts(self) -> Hashable:
        """Equal for two patterns that show the same predicates of the same entities."""
        pattern = self._pattern
        properties = {each.predicate for each, _ in pattern.constructs.values() if each.kind is Kind.PROPERTY}
        entities = distinct(np.concatenate(list(self.entities.values()), dtype=np.int64))
        return frozenset(properties | {link.predicate for link in pattern.links}), entities.tobytes()

    def examples(self, count: int) -> Iterator[Instance]:
        """Each takes the next choice wherever there is one, so they repeat only if the choices run out."""
        roots = [
            (batch, row) for batch in self._batches for row in np.flatnonzero(batch.rows)[:count].tolist()
        ]
        for number in range(count):
            instance = Instance(self._pattern, [NONE] * len(self._pattern.classes))
            waiting = [roots[number % len(roots)]]
            for matches, row in waiting:
                instance.vertices[matches.node] = int(matches.vertices[row])
                for starts, ends, beyond in matches.branches:
                    choices = ends[starts == row]
                    waiting.append((beyond, int(choices[number % len(choices)])))
            for keyword, (construct, nodes) in self._pattern.constructs.items():
                if construct.kind in (Kind.VALUE, Kind.PROPERTY):
                    instance.literals[keyword] = self._counter.literal_of(
                        construct, instance.vertices[nodes[0]]
                    )
            yield instance


class RowCounter:
    def __init__(
        self, index: Index, keywords: Sequence[range], seeds: Seeds, scope: Scope, deadline: Deadline
    ) -> None:
        self._index = index
        self._keywords = keywords
        self._seeds = seeds
        self._scope = scope
        self._deadline = deadline
        self._fitting = cache(self._find_fitting)

    def rows_of(self, pattern: Pattern) -> Rows:
        node, roots = self._start_of(pattern)
        batches: list[_Matches] = []
        start, size, count = 0, _FIRST_ROOTS, 0
        while start < len(roots) and count < MAX_ROWS:
            batches.append(self._match(pattern, node, NONE, roots[start : start + size]))
            count += batches[-1].rows.sum()
            start, size = start + size, 4 * size
        return Rows(self, pattern, batches)

    def literal_of(self, construct: Construct, vertex: int) -> int:
        """The first by which an entity fits a value or a property."""
        if construct.kind is Kind.PROPERTY:
            literals = self._index.literals
            return next(row for row in literals.of(vertex) if literals.predicate(row) == construct.predicate)
        fitting = self._fitting(construct.as_seeded())
        return int(fitting.literals[fitting.vertices.searchsorted(vertex)])

    def _find_fitting(self, construct: Construct) -> _Fitting:
        literals = self._index.literals
        if construct.kind is Kind.VALUE and not construct.is_whole:
            # The seeds may be a sample.
            rows = literals.holding(self._keywords[construct.keyword])[:]
            rows = rows[literals.predicates(rows) == construct.predicate]
            return _Fitting(literals.owners(rows), rows)
        seeds = self._seeds.of(construct)
        return _Fitting(self._scope.vertices_at(seeds["vertex"]), seeds["literal"])

    def _start_of(self, pattern: Pattern) -> tuple[int, Array]:
        """The node that the fewest entities could stand at, and those."""
        index = self._index
        choices = [
            (nodes[0], self._fitting(construct.as_seeded()).vertices)
            for construct, nodes in pattern.constructs.values()
            if construct.kind in (Kind.VALUE, Kind.NAME)
        ]
        listed = [
            (node, index.postings.members(each))
            for node, each in enumerate(pattern.classes)
            if each not in (ANY_CLASS, index.classes.untyped)
        ]
        if choices or listed:
            node, vertices = min([*choices, *listed], key=lambda choice: len(choice[1]))
            return node, distinct(vertices[:])
        construct, nodes = pattern.constructs[0]
        if construct.kind is Kind.PROPERTY:
            return nodes[0], distinct(
                index.literals.owners(index.literals.under(np.array([construct.predicate])))
            )
        edges = index.outgoing.under(np.arange(len(index.predicates)) == construct.predicate)
        return nodes[0], distinct(index.outgoing.owners(edges))

    def _match(self, pattern: Pattern, node: int, parent: int, vertices: Array) -> _Matches:
        self._deadline.check()
        rows, branches = self._own_rows(pattern, node, vertices), []
        for step in pattern.steps_from(node):
            if step.node != parent:
                reader = self._index.outgoing if step.is_forward else self._index.incoming
                alive = np.flatnonzero(rows)
                edges, starts = reader.of_all(vertices[alive])
                is_own = reader.predicates(edges) == step.predicate
                neighbours, ends = np.unique(reader.neighbours(edges[is_own]), return_inverse=True)
                beyond = self._match(pattern, step.node, node, neighbours)
                starts, weights = alive[starts[is_own]], beyond.rows[ends]
                rows = np.minimum(rows * np.bincount(starts, weights, len(vertices)), MAX_ROWS)
                branches.append(_Branch(starts[weights > 0], ends[weights > 0], beyond))
        return _Matches(node, vertices, rows, branches)

    def _own_rows(self, pattern: Pattern, node: int, vertices: Array) -> Array:
        index, rows = self._index, np.ones(len(vertices))
        for wanted in pattern.classes_at(node):
            positions, classes = index.classes.pairs(vertices)
            rows *= np.bincount(positions[classes == wanted], minlength=len(vertices))
        for construct in pattern.variables_at(node):
            if construct.kind is Kind.PROPERTY:
                literals, owners = index.literals.of_all(vertices)
                is_own = index.literals.predicates(literals) == construct.predicate
                rows *= np.bincount(owners[is_own], minlength=len(vertices))
            else:
                fitting = self._fitting(construct).vertices
                rows *= fitting.searchsorted(vertices, "right") - fitting.searchsorted(vertices)
        capped: Array = np.minimum(rows, MAX_ROWS)
        return capped
