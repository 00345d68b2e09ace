"""The part of the graph on which patterns are grown: all of it, or a sample from around the keywords."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..index.index import Index
from ..index.readers.classes import Classes
from ..index.readers.edges import Edges
from ..model.deadline import Deadline
from ..native.arrays import distinct, ranges
from ..native.jit import Array

# For each keyword, step and direction: the links that are looked at, for each one that is kept.
_LOOKED_AT = 40


class Scope(NamedTuple):
    outgoing: Edges
    incoming: Edges
    classes: Classes
    # Of a sample: its vertices, ascending. The readers above then know each by its place here.
    vertices: Array | None = None

    def numbers_of(self, vertices: Array) -> Array:
        return vertices if self.vertices is None else self.vertices.searchsorted(vertices)

    def vertices_at(self, numbers: Array) -> Array:
        return numbers if self.vertices is None else self.vertices[numbers]


def whole_graph(index: Index) -> Scope:
    return Scope(index.outgoing, index.incoming, index.classes)


def sample_around(
    index: Index, keywords: Sequence[range], max_links: int, size: int, deadline: Deadline
) -> Scope:
    """Steps outwards from each keyword, rarest first, keeping `size` links that best lead to the others."""
    holders = [index.postings.holders(terms)[:] for terms in keywords]
    # A bit for each keyword that a vertex holds, and one for each that it holds or was reached from.
    held: Array = np.zeros(index.vertices.count, np.uint16 if len(keywords) > 8 else np.uint8)
    naming: Array = np.zeros(len(index.predicates), held.dtype)
    for number, vertices in enumerate(holders):
        held[vertices] |= 1 << number
        naming[index.schema.predicates_named(keywords[number])] |= 1 << number
    reached, members, triples = np.zeros_like(held), [], [np.empty((3, 0), np.int32)]

    def most_promising(vertices: Array, others: int, on_the_way: Array | int = 0) -> Array:
        promise = 2 * np.bitwise_count(held[vertices] & others) + 3 * np.bitwise_count(
            reached[vertices] & others
        )
        promise += 4 * np.bitwise_count(on_the_way & others).astype(np.uint8)
        # Ties are spread over the whole list, and the same way each time.
        keys = promise.astype(np.int64) << 20 | np.arange(len(vertices)) * 648_055 & (1 << 20) - 1
        return np.arange(len(keys)) if len(keys) <= size else np.argpartition(keys, -size)[-size:]

    for turn, number in enumerate(sorted(range(len(keywords)), key=lambda each: len(holders[each]))):
        others = (1 << len(keywords)) - 1 & ~(1 << number)
        frontier = holders[number][:: len(holders[number]) // (size * _LOOKED_AT) + 1]
        members.append(frontier := frontier[most_promising(frontier, others)])
        # A tree's centre is no farther from any keyword than half of its links.
        for _ in range((max_links + 1) // 2 if turn else max_links):
            deadline.check()
            reached[frontier] |= 1 << number
            found = []
            for edges in (index.outgoing, index.incoming):
                rows, heads = _some_links(edges, frontier, size * _LOOKED_AT)
                kept = most_promising(edges.neighbours(rows), others, naming[edges.predicates(rows)])
                found.append(ends := edges.neighbours(rows[kept]))
                triple = frontier[heads[kept]], edges.predicates(rows[kept]), ends
                triples.append(np.array(triple if edges is index.outgoing else triple[::-1]))
            members.append(frontier := distinct(np.concatenate(found)))
            frontier = frontier[reached[frontier] >> number & 1 == 0]
        reached[frontier] |= 1 << number
    return _scope_of(index, distinct(np.concatenate(members)), *np.concatenate(triples, axis=1))


def _some_links(edges: Edges, vertices: Array, count: int) -> tuple[Array, Array]:
    """About so many of the vertices' links, spread evenly within each hub, and the vertex of each."""
    starts, ends = edges.bounds(vertices)
    degrees = ends - starts
    most = count
    while most > 1 and np.minimum(degrees, most).sum() > count:
        most //= 2
    taken = np.minimum(degrees, most)
    heads = np.repeat(np.arange(len(vertices)), taken)
    return starts[heads] + ranges(np.zeros_like(taken), taken) * degrees[heads] // taken[heads], heads


def _scope_of(index: Index, vertices: Array, subjects: Array, predicates: Array, objects: Array) -> Scope:
    def edges(starts: Array, ends: Array) -> Edges:
        starts, ends = vertices.searchsorted(starts), vertices.searchsorted(ends)
        order = np.argsort(starts, kind="stable")
        counts = np.bincount(starts, minlength=len(vertices))
        return index.outgoing.like(counts, ends[order], predicates[order])

    return Scope(
        edges(subjects, objects), edges(objects, subjects), index.classes.of_sample(vertices), vertices
    )
