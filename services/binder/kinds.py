"""Finds a kind by its name: a table, a class, or a value that says what a thing is."""

import difflib
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import numpy as np

from ..index.index import Index
from ..model.errors import InvalidRequest
from ..model.formulas import InTable, Ordinary
from ..model.tree import EVERYTHING, Kind, Node, any_of
from ..model.words import local_name, split_camel_case
from ..question.matcher.classes import classes_named
from ..question.matcher.values import holders_of, values_among
from ..question.tokens import split_tokens
from ..retriever.sets.kinds import classes_of
from .bound import Mistake

# As a kind, it stands for every thing, with the helpers and the schema's own terms.
WITH_HELPERS = "*"

_NAMES_KEPT = 1_024
_NAMES_COMPARED = 400
_NAMES_LISTED = 12


def kinds_named(index: Index, names: Sequence[str], at: int = 0) -> Node:
    """With no names, every thing."""
    found = []
    for name in names:
        choices = kind_choices(index, name)
        if len(choices) != 1:
            raise Mistake(at, _ambiguous(index, name, choices) if choices else _unknown(index, name))
        found.append(choices[0])
    return any_of(*found) if found else Ordinary()


def kind_choices(index: Index, name: str) -> tuple[Node, ...]:
    return index.once(_remembered)(name)


def _remembered(index: Index) -> Callable[[str], tuple[Node, ...]]:
    return lru_cache(_NAMES_KEPT)(partial(_choices, index))


def _choices(index: Index, name: str) -> tuple[Node, ...]:
    if name == WITH_HELPERS:
        return (EVERYTHING,)
    if tables := index.tables.named(name):
        return (any_of(*map(InTable, tables)),)
    try:
        classes = classes_named(index, name).tolist()
    except InvalidRequest:
        classes = []
    for spelled in (str, str.casefold):
        exact = [each for each in classes if spelled(name) in map(spelled, _class_names(index, each))]
        if exact:
            return _different_kinds(index, exact, name)
    tokens = split_tokens(split_camel_case(name))[0] if "/" not in name else []
    holders = holders_of(index, tokens) if tokens else None
    values = [value for value in values_among(index, holders, name) if value.node.is_kind] if holders else []
    as_typed = [value.node for value in values if not value.is_inflected]
    if as_typed or (values and not classes):
        return (as_typed[0] if as_typed else values[0].node,)
    return _different_kinds(index, classes, name)


def _different_kinds(index: Index, classes: list[int], name: str) -> tuple[Node, ...]:
    """Equivalent classes are one."""
    kinds = [Kind((each,), name) for each in classes]
    return tuple({classes_of(index, each).vertices.tobytes(): each for each in kinds}.values())


def _class_names(index: Index, vertex: int) -> tuple[str, str]:
    return local_name(index.vertices.iri(vertex)), index.labels.of(vertex, "en")


def class_name(index: Index, vertex: int) -> str:
    """As it is to be typed, so that it names no other."""
    local, label = _class_names(index, vertex)
    for name in (label, local) if local[1:].isdigit() else (local, label):
        if kind_choices(index, name) == (Kind((vertex,)),):
            return name
    return index.vertices.iri(vertex)


def commonest_classes(index: Index, most: int) -> list[int]:
    """Their vertices, less those that only stand for a table."""
    sizes = index.schema.class_sizes[:-1]
    of_tables = {iri for table in index.tables.catalogue.tables for iri in table.classes}
    vertices = index.classes.vertices[np.argsort(-sizes, kind="stable")[: min(most, np.count_nonzero(sizes))]]
    return [vertex for vertex in vertices.tolist() if index.vertices.iri(vertex) not in of_tables]


def _ambiguous(index: Index, name: str, choices: tuple[Node, ...]) -> str:
    iris = [index.vertices.iri(each.classes[0]) for each in choices[:_NAMES_LISTED] if isinstance(each, Kind)]
    return f"{name!r} names several kinds; choose by IRI among {', '.join(iris)}"


def _unknown(index: Index, name: str) -> str:
    names = [table.name for table in index.tables.catalogue.tables]
    for vertex in commonest_classes(index, _NAMES_COMPARED):
        local, label = _class_names(index, vertex)
        names.append(label if local[1:].isdigit() else local)
    advice = remedy(name, names, "the kinds are", "this index has none, so leave it out")
    return f"no kind {name!r:.80}; {advice}"


def remedy(name: str, known: Sequence[str], listing: str, otherwise: str) -> str:
    """The nearest of the known names, or else the first few."""
    by_lower = {each.lower(): each for each in reversed(known)}
    if close := difflib.get_close_matches(name.lower()[:100], by_lower, n=3, cutoff=0.7):
        return f"did you mean {' or '.join(map(by_lower.__getitem__, close))}?"
    names = list(dict.fromkeys(known))
    more = ", and more" if len(names) > _NAMES_LISTED else ""
    return f"{listing} {', '.join(names[:_NAMES_LISTED])}{more}" if names else otherwise
