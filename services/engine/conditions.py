"""Turns the filters of a question into those of a plan."""

import difflib
import math

import numpy as np

from ..index.grades import Role
from ..index.index import Index
from ..model.conditions import Condition
from ..model.deadline import NO_DEADLINE
from ..model.errors import InvalidRequest
from ..model.requests import AskRequest
from ..model.spellings import spell
from ..model.words import local_name, split_camel_case
from ..question.meanings import key_meaning, with_subclasses
from ..question.question import Question
from ..question.tokens import split_tokens
from ..retriever.filters import Filter
from ..retriever.matches.graded import AnyOf, InRanges, Unwanted
from ..retriever.matches.sources import Named, OfKind, Source
from .classes import find_classes

_PREDICATES_LISTED = 12


def filters_for(index: Index, request: AskRequest, question: Question) -> tuple[Filter, ...]:
    filters = [Filter(InRanges(number_runs(index, condition))) for condition in request.conditions]
    if request.types:
        filters.append(
            Filter(AnyOf(tuple(source for name in request.types for source in kind_named(index, name))))
        )
    if unwanted := tuple(source for part in question.excluded for source in part.meaning.sources):
        lacked = tuple(kind for part in question.excluded if part.is_lacked for kind in part.meaning.kinds)
        filters.append(Filter(Unwanted(unwanted, lacked), excludes=True))
    if landmarks := tuple(name for part in question.parts for name in part.landmarks):
        filters.append(Filter(AnyOf(landmarks), excludes=True))
    return tuple(filters)


def kind_named(index: Index, name: str) -> list[Source]:
    """A class as `search` finds it, or a kind that the data gives in some other way."""
    if (vertex := index.find_vertex(name.strip("<>"))) is not None:
        kind = OfKind(with_subclasses(index, np.array([vertex], np.int32)), 0)
        if len(kind.find(index, None, NO_DEADLINE).vertices):
            return [kind]
    elif "/" not in name and (tokens := split_tokens(split_camel_case(name))[0]):
        meaning = key_meaning(index, tokens)
        values = [
            each for each in meaning.sources if isinstance(each, Named) and each.entries.role is Role.CATEGORY
        ]
        if meaning.kinds or values:
            return meaning.kinds or list(values)
    return [OfKind(tuple(index.catalog.schema.class_vertices[find_classes(index, [name])].tolist()), 0)]


def numeric_predicates(index: Index, name: str) -> list[int]:
    """Those with this IRI, local name or label, and with any number."""
    counts = np.diff(index.ask.numbers.offsets)
    named = list(index.predicates.find(name.strip("<>")))
    spellings = {spell(split_camel_case(each)) for each in (name, name.partition(":")[2]) if each}
    for key in sorted(spellings) if not named else ():
        for role, start, end in index.names.look_up(key)[0]:
            named += index.ask.names.vertices[start:end].tolist() if role is Role.PREDICATE else []
    if found := sorted({predicate for predicate in named if counts[predicate]}):
        return found
    commonest = [each for each in np.argsort(-counts, kind="stable")[:500].tolist() if counts[each]]
    known = [local_name(index.predicate_iri(each)) for each in commonest]
    if found := [each for each, own in zip(commonest, known, strict=True) if own.lower() == name.lower()]:
        return found
    if close := difflib.get_close_matches(name, known, n=1):
        remedy = f"did you mean {close[0]!r}?"
    else:
        listed = ", ".join(list(dict.fromkeys(known))[:_PREDICATES_LISTED])
        remedy = f"those that have are {listed}" if known else "this index has no numbers, so leave this out"
    raise InvalidRequest(f"where: no predicate {name!r} has numbers; {remedy}", "where")


def number_runs(index: Index, condition: Condition) -> tuple[tuple[int, int], ...]:
    numbers, runs = index.ask.numbers, []
    for predicate in numeric_predicates(index, condition.predicate):
        start, end = numbers.offsets[predicate : predicate + 2].tolist()
        bounds = (condition.value, math.nextafter(condition.value, math.inf))
        below, above = (start + numbers.values[start:end].searchsorted(bounds)).tolist()
        parts = {"<": (start, below), "=": (below, above), ">": (above, end)}
        signs = "<>" if condition.operator == "!=" else condition.operator
        runs += [parts[sign] for sign in signs]
    return tuple(runs)
