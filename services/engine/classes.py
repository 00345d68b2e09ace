"""Finds classes by the names that users type."""

import difflib
from collections.abc import Sequence
from functools import reduce

import numpy as np

from ..index.index import Index
from ..index.postings import vertices_of
from ..model.errors import InvalidRequest
from ..model.words import local_name, name_words, query_words
from ..native.arrays import distinct, gather_rows, shared
from ..native.jit import Array
from ..vocabularies.roles import Role

_NAMES_COMPARED = 400


def find_classes(index: Index, names: Sequence[str]) -> list[int]:
    """The classes with these IRIs, local names or labels, and all their subclasses."""
    if not names:
        return []
    class_vertices = index.catalog.schema.class_vertices
    vertices = distinct(np.concatenate([_classes_named(index, name) for name in names]))
    incoming, sub_class = index.catalog.incoming, index.predicates_with(Role.SUPERCLASS)
    while sub_class:
        edges = gather_rows(incoming.offsets, vertices)[0]
        wider = np.union1d(
            vertices, incoming.neighbours[edges[np.isin(incoming.predicates[edges], sub_class)]]
        )
        if len(wider) == len(vertices):
            break
        vertices = wider
    if not len(classes := np.flatnonzero(np.isin(class_vertices, vertices))):
        raise _unknown_class(index, names[0])
    return list(classes.tolist())


def _classes_named(index: Index, name: str) -> Array:
    """A class with only subclasses has no members, but can be named too."""
    catalog = index.catalog
    vertex = index.find_vertex(name.strip("<>"))
    words = name_words(name) if "/" not in name else []
    if vertex is None and not words:
        raise _unknown_class(index, name)
    candidates = catalog.schema.class_vertices
    for sub_class in index.predicates_with(Role.SUPERCLASS):
        # A superclass holds the words of the predicate that points to it.
        parents = vertices_of(
            index.whole.postings, index.terms(name_words(index.predicate_iri(sub_class))[0])
        )[:]
        edges, rows = gather_rows(catalog.incoming.offsets, parents)
        candidates = np.union1d(candidates, parents[rows[catalog.incoming.predicates[edges] == sub_class]])
    if vertex is not None:
        found = candidates[candidates == vertex].tolist()
    else:
        holders = [vertices_of(index.whole.postings, index.terms(word)) for word in words]
        likely = reduce(shared, holders, candidates)
        # `mountainrange` has no word in common with MountainRange, so a small schema is searched whole.
        searched = candidates if len(candidates) <= _NAMES_COMPARED else likely
        found = [each for each in searched.tolist() if "".join(words) in _spellings(index, each)]
    if not found:
        raise _unknown_class(index, name)
    return np.array(found, np.int32)


def _spellings(index: Index, vertex: int) -> tuple[str, str]:
    return "".join(name_words(index.iris.text(vertex))), "".join(query_words(index.labels.of(vertex)))


def _class_name(index: Index, vertex: int) -> str:
    name = local_name(index.iris.text(vertex))
    return index.labels.of(vertex) if name[1:].isdigit() else name


def _unknown_class(index: Index, name: str) -> InvalidRequest:
    schema = index.catalog.schema
    of_places = schema.classes_of.items[: schema.classes_of.offsets[len(index.catalog.positions)]]
    counts = np.bincount(of_places, minlength=1)
    commonest = [each for each in np.argsort(-counts, kind="stable")[:200].tolist() if counts[each]]
    known = [_class_name(index, int(schema.class_vertices[each])) for each in commonest]
    if close := difflib.get_close_matches(name.title(), known, n=1):
        remedy = f"did you mean {close[0]!r}?"
    else:
        remedy = (
            f"its places are of {', '.join(known[:12])}"
            if known
            else "its places have no classes, so leave this out"
        )
    return InvalidRequest(f"types: the index has no class {name!r}; {remedy}", "types")
