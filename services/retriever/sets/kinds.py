"""Things by name and by kind."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ...index.grades import Use
from ...index.index import Index
from ...index.readers.classes import ClassArrays, class_at, class_rows
from ...index.readers.vertices import Turnover
from ...model.formulas import InTable, Ordinary
from ...model.tree import Kind, Node, Proper, Step, Things, Untyped
from ...native.arrays import distinct, is_among, lower_bound, read_only
from ...native.bitmaps import are_set, no_bits, set_bits
from ...native.jit import Array, kernel, wide
from ..inference.hierarchy import with_kinds_below
from ..inference.wholes import as_wholes
from ..matches.sources import linked_to
from .carrying import carried
from .evaluation import Evaluation, Operations
from .walking import one_step, union

_KINDS_KEPT = 1_024
_RDFS, _OWL = "http://www.w3.org/2000/01/rdf-schema#", "http://www.w3.org/2002/07/owl#"
# Both ends of these predicates, and the members of these classes, are terms of a schema.
DEFINING = (
    *(_RDFS + name for name in ("subClassOf", "subPropertyOf", "domain", "range")),
    *(_OWL + name for name in ("equivalentClass", "equivalentProperty", "inverseOf", "disjointWith")),
)
KINDS_OF_TERMS = {
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#Property",
    *(_RDFS + name for name in ("Class", "Datatype")),
    *(_OWL + name for name in ("Class", "Ontology", "Restriction")),
    *(f"{_OWL}{name}Property" for name in ("Object", "Datatype", "Annotation", "Functional", "Transitive")),
    *(f"{_OWL}{name}Property" for name in ("InverseFunctional", "Symmetric")),
}


class Classes(NamedTuple):
    """A kind's classes, with all that are equivalent to them or lie below them."""

    vertices: Array
    # In the schema, which has those that `rdf:type` points to.
    numbers: Array
    # The predicates by which things are of these classes in any other way.
    links: tuple[int, ...]
    size: int


def _classes(index: Index, roots: tuple[int, ...]) -> Classes:
    vertices = with_kinds_below(index, np.array(roots, np.int32))
    numbers = np.array(index.classes.among(vertices.tolist()), np.int64)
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


def mark_lasting(run: Evaluation, node: Node) -> Array:
    """For a set that is the same in every query."""
    return run.kept.get(node, lambda: _derive_lasting(run.timeless(), node), run.deadline)


def _derive_lasting(run: Evaluation, node: Node) -> Array:
    def update(earlier: Array, turnover: Turnover) -> Array:
        bits = no_bits(run.vertex_count)
        bits[: len(earlier)] = earlier
        bits &= ~set_bits(no_bits(run.vertex_count), turnover.gone)
        return set_bits(bits, _lasting_among(run, node, turnover.new))

    return carried(
        run.index,
        node,
        lambda: set_bits(no_bits(run.vertex_count), run.find(node)),
        update,
        partial(_premises, node),
    )


def _premises(node: Node, index: Index) -> object:
    """What decides, beside its own facts, whether a vertex is a member."""
    if isinstance(node, Kind):
        classes = classes_of(index, node)
        return classes.numbers.tobytes(), classes.links, classes.links and classes.vertices.tobytes()
    if isinstance(node, Ordinary):
        # A vertex that gains its first or loses its last edge of a predicate is written anew.
        return index.classes.vertices.tobytes(), distinct(index.predicates.vertices).tobytes()
    return None


def _lasting_among(run: Evaluation, node: Node, vertices: Array) -> Array:
    if isinstance(node, Kind):
        members: Array = vertices[_test_kind(run, node, vertices)]
    elif isinstance(node, InTable):
        members = vertices[run.index.tables.are_rows(node.number, vertices)]
    else:
        members = _ordinary_among(run, vertices)
    return members


def _test_lasting(run: Evaluation, node: Node, candidates: Array) -> Array:
    return are_set(mark_lasting(run, node), candidates)


def _find_ordinary(run: Evaluation, _: Ordinary) -> Array:
    index, is_defining = run.index, _defining_predicates(run.index)
    terms = [typed_members(index, number) for number in _schema_classes(index)]
    if is_defining.any():
        terms += [edges.neighbours(edges.under(is_defining)) for edges in (index.outgoing, index.incoming)]
    return _without_terms(run, run.everything(), terms, index.places.all())


def _ordinary_among(run: Evaluation, vertices: Array) -> Array:
    """It reads only their own facts. No vertex may be part of another."""
    index, is_defining = run.index, _defining_predicates(run.index)
    rows, owners = index.classes.of_all(vertices)
    terms = [vertices[owners[np.isin(index.classes.numbers(rows), _schema_classes(index))]]]
    for edges in (index.outgoing, index.incoming):
        rows, owners = edges.of_all(vertices)
        terms.append(vertices[owners[is_defining[edges.predicates(rows)]]])
    return _without_terms(run, vertices, terms, vertices[index.places.hosts_of(vertices) == vertices])


def _without_terms(run: Evaluation, vertices: Array, terms: list[Array], places: Array) -> Array:
    index, things = run.index, run.keep(Proper(), vertices)
    is_term = np.zeros(run.vertex_count + 1, bool)
    for own in (index.classes.vertices, index.predicates.vertices, *terms):
        is_term[as_wholes(index, own[own >= 0])] = True
    # A place is a thing, though some data uses it as a class too.
    is_term[places] = False
    ordinary: Array = things[~is_term[things]]
    return ordinary


def _defining_predicates(index: Index) -> Array:
    defining = [each for term in DEFINING for each in index.predicates.find(term)]
    return np.isin(np.arange(len(index.predicates)), defining)


def _schema_classes(index: Index) -> list[int]:
    iris = map(index.vertices.iri, index.classes.vertices.tolist())
    return [number for number, iri in enumerate(iris) if iri in KINDS_OF_TERMS]


OPERATIONS = {
    Untyped: Operations(lambda run, _: run.vertex_count, None, _test_untyped),
    Things: Operations(
        lambda _, node: len(node.vertices), lambda _, node: np.array(node.vertices, np.int32), None
    ),
    Kind: Operations(
        lambda run, node: classes_of(run.index, node).size, _find_kind, _test_kind, mark_lasting
    ),
    Proper: Operations(lambda run, _: run.vertex_count, None, _test_proper),
    Ordinary: Operations(lambda run, _: run.vertex_count - 1, _find_ordinary, _test_lasting, mark_lasting),
    InTable: Operations(
        lambda run, node: len(run.index.tables.rows(node.number)),
        lambda run, node: run.index.tables.rows(node.number),
        _test_lasting,
        mark_lasting,
    ),
}
