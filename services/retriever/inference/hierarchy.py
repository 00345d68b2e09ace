"""What lies below a class or a concept. Each is visited once, so a long chain takes no longer than a bush."""

from typing import NamedTuple

import numpy as np

from ...index.grades import Use
from ...index.index import Index
from ...index.readers.edges import EdgeArrays, edges_of, neighbour_at, predicate_at
from ...model.tree import Step
from ...native.arrays import distinct
from ...native.jit import Array, inline, kernel, wide
from ...vocabularies.roles import Role, in_other_scheme
from .implications import implying_steps
from .wholes import all_parts


class _Descent(NamedTuple):
    """By predicate: whether its edges lead down when they are followed forward, and backward."""

    forward: Array
    backward: Array


@inline
def _add_below(
    edges: EdgeArrays, leads_down: Array, vertex: int, seen: Array, queue: Array, size: int
) -> int:
    start, end = edges_of(edges, vertex)
    for edge in range(start, end):
        if leads_down[predicate_at(edges, edge)]:
            lower = neighbour_at(edges, edge)
            if not seen[lower]:
                seen[lower], queue[size] = True, lower
                size += 1
    return size


@kernel
def _descend(
    outgoing: EdgeArrays,
    incoming: EdgeArrays,
    descent: _Descent,
    seen: Array,
    queue: Array,
    done: int,
    size: int,
) -> int:
    """Breadth first, from the vertices of the queue that are not done. Returns its new size."""
    while done < size:
        size = _add_below(outgoing, descent.forward, wide(queue[done]), seen, queue, size)
        size = _add_below(incoming, descent.backward, wide(queue[done]), seen, queue, size)
        done += 1
    return size


def _descent(index: Index, steps: list[Step]) -> _Descent | None:
    descent = _Descent(*np.zeros((2, len(index.predicates)), bool))
    for step in steps:
        descent[step.is_backward][step.predicate] = True
    return descent if steps else None


def _steps(index: Index, role: Role, *, is_backward: bool) -> list[Step]:
    stated = (Step(each, is_backward) for each in index.predicates.with_role(role))
    return [each for step in stated for each in implying_steps(index, step)]


def _subclass_steps(index: Index) -> list[Step]:
    return [
        Step(each, True) for each in np.flatnonzero(index.predicates.uses & Use.GIVES_SUPERCLASS).tolist()
    ]


def _concept_steps(index: Index) -> list[Step]:
    return _steps(index, Role.BROADER, is_backward=True) + _steps(index, Role.NARROWER, is_backward=False)


def _to_subclasses(index: Index) -> _Descent | None:
    return _descent(index, _subclass_steps(index))


def _to_concepts(index: Index) -> _Descent | None:
    return _descent(index, _concept_steps(index))


def _to_kinds(index: Index) -> _Descent | None:
    same = [each for way in (False, True) for each in _steps(index, Role.EQUIVALENT_CLASS, is_backward=way)]
    return _descent(index, _subclass_steps(index) + _concept_steps(index) + same)


def _twins(index: Index) -> dict[int, int]:
    """The classes that the data has both with `http` and with `https`."""
    found: dict[int, int] = {}
    for vertex in index.classes.vertices.tolist():
        iri = index.vertices.iri(vertex)
        if iri.startswith("https://") and (twin := index.vertices.find(in_other_scheme(iri))) is not None:
            found |= {vertex: twin, twin: vertex}
    return found


def _below(index: Index, descent: _Descent | None, vertices: Array, twins: dict[int, int] | None) -> Array:
    """With `twins`, those count as one, and so do the parts of a thing."""
    if descent is None and not twins:
        return distinct(vertices) if twins is None else all_parts(index, distinct(vertices))
    # Only what is written of these takes memory.
    seen, queue = np.zeros(index.vertices.count, bool), np.empty(index.vertices.count, np.int32)
    size, newest = 0, distinct(vertices)
    while len(newest):
        done, size = size, size + len(newest)
        seen[newest], queue[done:size] = True, newest
        if descent is not None:
            edges = index.outgoing.for_kernels, index.incoming.for_kernels
            size = _descend(*edges, descent, seen, queue, done, size)
        if twins is None:
            break
        same = [twins[each] for each in queue[done:size].tolist() if each in twins] if twins else []
        newest = distinct(all_parts(index, np.append(queue[done:size], np.array(same, np.int32))))
        newest = newest[~seen[newest]]
    return np.sort(queue[:size])


def with_subclasses(index: Index, classes: Array) -> Array:
    """By subclasses alone, as the papers have it. They ascend."""
    return _below(index, index.once(_to_subclasses), classes, None)


def with_kinds_below(index: Index, classes: Array) -> Array:
    """With their subclasses, equivalent classes and narrower concepts. They ascend."""
    return _below(index, index.once(_to_kinds), classes, index.once(_twins))


def has_concepts(index: Index) -> bool:
    return index.once(_to_concepts) is not None


def orders_concepts(index: Index, predicate: int) -> bool:
    """Whether it says that one concept is broader or narrower than another."""
    descent = index.once(_to_concepts)
    return descent is not None and bool(descent.forward[predicate] or descent.backward[predicate])


def leads_to_broader(index: Index, step: Step) -> bool:
    descent = index.once(_to_concepts)
    return descent is not None and bool(descent[not step.is_backward][step.predicate])


def with_narrower_concepts(index: Index, concepts: Array) -> Array:
    """They ascend."""
    return _below(index, index.once(_to_concepts), concepts, {})
