"""Things by name and by kind."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ...index.grades import Use
from ...index.index import Index
from ...index.readers.classes import ClassArrays, class_at, class_rows
from ...model.tree import Kind, Proper, Step, Things, Untyped
from ...native.arrays import distinct, is_among, lower_bound, read_only
from ...native.jit import Array, kernel, wide
from ..matches.sources import linked_to, with_subclasses
from .evaluation import Evaluation, Operations
from .walking import one_step, union

_KINDS_KEPT = 1_024


class Classes(NamedTuple):
    """A kind's classes with their subclasses."""

    vertices: Array
    # In the schema, which has those that `rdf:type` points to.
    numbers: Array
    # The predicates by which things are of these classes in any other way.
    links: tuple[int, ...]
    size: int


def _classes(index: Index, roots: tuple[int, ...]) -> Classes:
    vertices = np.array(sorted(with_subclasses(index, np.array(roots, np.int32))), np.int32)
    numbers = index.classes.vertices.searchsorted(vertices[is_among(vertices, index.classes.vertices)])
    size, links = int(index.schema.class_sizes[numbers].sum()), tuple[int, ...]()
    if index.predicates.give_kinds:
        links = index.once(_kind_links)
        size = max(size, len(linked_to(index, vertices, Use.GIVES_KIND)) if index.incoming.count else 0)
    return Classes(vertices, numbers.astype(np.int32), links, size)


def _kind_links(index: Index) -> tuple[int, ...]:
    return tuple(np.flatnonzero(index.predicates.uses & Use.GIVES_KIND).tolist())


def _remembered(index: Index) -> Callable[[tuple[int, ...]], Classes]:
    return lru_cache(_KINDS_KEPT)(partial(_classes, index))


def classes_of(index: Index, kind: Kind) -> Classes:
    return index.once(_remembered)(kind.classes)


def typed_members(index: Index, number: int, most: int | None = None) -> Array:
    """Of one class of the schema, ascending."""
    members: Array = index.postings.members(number)[:most]
    return members


def _find_kind(run: Evaluation, kind: Kind) -> Array:
    classes = classes_of(run.index, kind)
    members = [typed_members(run.index, number) for number in classes.numbers.tolist()]
    if classes.links:
        members.append(distinct(linked_to(run.index, classes.vertices, Use.GIVES_KIND)))
    return union(members)


@kernel
def _test_classes(classes: ClassArrays, wanted: Array, vertices: Array, is_member: Array) -> None:
    for row in range(len(vertices)):
        start, end = class_rows(classes, wide(vertices[row]))
        for entry in range(start, end):
            number = class_at(classes, entry)
            position = lower_bound(wanted, 0, len(wanted), number)
            if position < len(wanted) and wanted[position] == number:
                is_member[row] = True


def _test_kind(run: Evaluation, kind: Kind, candidates: Array) -> Array:
    classes, is_member = classes_of(run.index, kind), np.zeros(len(candidates), bool)
    _test_classes(run.index.classes.for_kernels, classes.numbers, read_only(candidates), is_member)
    for predicate in classes.links:
        owners, kinds = one_step(run, Step(predicate), candidates)
        is_member[owners[is_among(kinds, classes.vertices)]] = True
    return is_member


def _test_proper(run: Evaluation, _: Proper, candidates: Array) -> Array:
    is_proper: Array = ~run.index.vertices.are_blank(candidates) | run.index.literals.are_labelled(candidates)
    return is_proper


def _test_untyped(run: Evaluation, _: Untyped, candidates: Array) -> Array:
    is_untyped: Array = run.index.classes.counts(candidates) == 0
    return is_untyped


OPERATIONS = {
    Untyped: Operations(lambda run, _: run.vertex_count, None, _test_untyped),
    Things: Operations(
        lambda _, node: len(node.vertices), lambda _, node: np.array(node.vertices, np.int32), None
    ),
    Kind: Operations(lambda run, node: classes_of(run.index, node).size, _find_kind, _test_kind),
    Proper: Operations(lambda run, _: run.vertex_count, None, _test_proper),
}
