"""Finds classes by the names that users type."""

import difflib
from collections.abc import Sequence

import numpy as np

from ...index.index import Index
from ...model.errors import InvalidRequest
from ...model.tree import Kind
from ...model.words import local_name, name_words, query_words, split_camel_case
from ...native.arrays import distinct
from ...native.jit import Array
from ...retriever.inference.hierarchy import with_subclasses
from ...retriever.sets.kinds import classes_of
from ..tokens import split_tokens
from .meanings import key_meaning

_NAMES_COMPARED = 400


def find_classes(index: Index, names: Sequence[str]) -> list[int]:
    """The classes with these IRIs, local names or labels, and all their subclasses."""
    if not names:
        return []
    class_vertices = index.classes.vertices
    vertices = with_subclasses(index, np.concatenate([classes_named(index, name) for name in names]))
    if not len(classes := np.flatnonzero(np.isin(class_vertices, vertices))):
        raise _unknown_class(index, names[0])
    return list(classes.tolist())


def classes_named(index: Index, name: str) -> Array:
    """By an IRI, or as a question names them. A class may have only subclasses, and no members."""
    if (vertex := index.vertices.find(name.strip("<>"))) is not None:
        found = [vertex] if classes_of(index, Kind((vertex,))).size else []
    else:
        tokens = split_tokens(split_camel_case(name))[0] if "/" not in name else []
        found = (
            [each for classes, _ in key_meaning(index, tokens).classes for each in classes] if tokens else []
        )
        # `mountainrange` has no word in common with MountainRange, so a small schema is searched whole.
        if not found and len(known := index.classes.vertices) <= _NAMES_COMPARED:
            joined = "".join(token.word for token in tokens)
            found = [each for each in known.tolist() if joined and joined in _spellings(index, each)]
    if not found:
        raise _unknown_class(index, name)
    return distinct(np.array(found, np.int32))


def _spellings(index: Index, vertex: int) -> tuple[str, str]:
    return "".join(name_words(index.vertices.iri(vertex))), "".join(query_words(index.labels.of(vertex)))


def _class_name(index: Index, vertex: int) -> str:
    name = local_name(index.vertices.iri(vertex))
    return index.labels.of(vertex) if name[1:].isdigit() else name


def _unknown_class(index: Index, name: str) -> InvalidRequest:
    of_places = index.classes.numbers(index.classes.of_all(index.places.all())[0])
    counts = np.bincount(of_places, minlength=1)
    commonest = [each for each in np.argsort(-counts, kind="stable")[:200].tolist() if counts[each]]
    known = [_class_name(index, index.classes.vertex(each)) for each in commonest]
    if close := difflib.get_close_matches(name.title(), known, n=1):
        remedy = f"did you mean {close[0]!r}?"
    else:
        remedy = (
            f"its places are of {', '.join(known[:12])}"
            if known
            else "its places have no classes, so leave this out"
        )
    return InvalidRequest(f"types: the index has no class {name!r}; {remedy}", "types")
