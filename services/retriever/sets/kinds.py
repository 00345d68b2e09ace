"""Things by name and by kind."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ...index.arrays import Lists
from ...index.grades import Use
from ...index.index import Index
from ...index.postings import vertices_of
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
    schema, incoming = index.catalog.schema, index.catalog.incoming
    vertices = np.array(sorted(with_subclasses(index, np.array(roots, np.int32))), np.int32)
    numbers = schema.class_vertices.searchsorted(vertices[is_among(vertices, schema.class_vertices)])
    size, links = int(schema.class_sizes[numbers].sum()), tuple[int, ...]()
    if index.links_give_kinds:
        links = index.once(_kind_links)
        size = max(size, len(linked_to(index, vertices, Use.GIVES_KIND)) if len(incoming.neighbours) else 0)
    return Classes(vertices, numbers.astype(np.int32), links, size)


def _kind_links(index: Index) -> tuple[int, ...]:
    return tuple(np.flatnonzero(index.ask.uses & Use.GIVES_KIND).tolist())


def _remembered(index: Index) -> Callable[[tuple[int, ...]], Classes]:
    return lru_cache(_KINDS_KEPT)(partial(_classes, index))


def classes_of(index: Index, kind: Kind) -> Classes:
    return index.once(_remembered)(kind.classes)


def typed_members(index: Index, number: int, most: int | None = None) -> Array:
    """Of one class of the schema, ascending."""
    term = len(index.words) + number
    members: Array = vertices_of(index.whole.postings, range(term, term + 1))[:most]
    return members


def _find_kind(run: Evaluation, kind: Kind) -> Array:
    classes = classes_of(run.index, kind)
    members = [typed_members(run.index, number) for number in classes.numbers.tolist()]
    if classes.links:
        members.append(distinct(linked_to(run.index, classes.vertices, Use.GIVES_KIND)))
    return union(members)


@kernel
def _test_classes(classes: Lists, wanted: Array, vertices: Array, is_member: Array) -> None:
    for row in range(len(vertices)):
        for entry in range(classes.offsets[vertices[row]], classes.offsets[vertices[row] + 1]):
            position = lower_bound(wanted, 0, len(wanted), wide(classes.items[entry]))
            if position < len(wanted) and wanted[position] == classes.items[entry]:
                is_member[row] = True


def _test_kind(run: Evaluation, kind: Kind, candidates: Array) -> Array:
    classes, is_member = classes_of(run.index, kind), np.zeros(len(candidates), bool)
    _test_classes(run.index.catalog.schema.classes_of, classes.numbers, read_only(candidates), is_member)
    for predicate in classes.links:
        owners, kinds = one_step(run, Step(predicate), candidates)
        is_member[owners[is_among(kinds, classes.vertices)]] = True
    return is_member


def first_blank(index: Index) -> int:
    """Of the vertices that are no places."""
    low, high = len(index.catalog.positions), len(index.iris)
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if index.iris.text(middle).startswith("_:") else (middle + 1, high)
    return low


def _test_proper(run: Evaluation, _: Proper, candidates: Array) -> Array:
    is_proper: Array = (candidates < run.index.once(first_blank)) | (
        run.index.catalog.literals.labels[candidates] >= 0
    )
    return is_proper


def _test_untyped(run: Evaluation, _: Untyped, candidates: Array) -> Array:
    offsets = run.index.catalog.schema.classes_of.offsets
    is_untyped: Array = offsets[candidates] == offsets[candidates + 1]
    return is_untyped


OPERATIONS = {
    Untyped: Operations(lambda run, _: run.vertex_count, None, _test_untyped),
    Things: Operations(
        lambda _, node: len(node.vertices), lambda _, node: np.array(node.vertices, np.int32), None
    ),
    Kind: Operations(lambda run, node: classes_of(run.index, node).size, _find_kind, _test_kind),
    Proper: Operations(lambda run, _: run.vertex_count, None, _test_proper),
}
