"""What the page can offer for a query: its chips and columns, and properties to narrow, sort and group by."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...binder.bound import Bound, Type
from ...binder.kinds import kinds_named
from ...binder.paths import own_properties, unique_name
from ...binder.plans import prepare
from ...binder.properties import Property
from ...binder.queries import Query
from ...binder.scopes import Scope, scope_of
from ...binder.surveys import survey
from ...index.index import Index
from ...model import formulas as f
from ...model.deadline import Deadline
from ...model.expressions import syntax as s
from ...model.expressions.parser import parse, parse_named, parse_sort
from ...model.expressions.printing import to_text
from ...model.limits import DEFAULT_TIMEOUT_SECONDS
from ...model.requests import FindRequest
from ...native.jit import Array
from ...retriever.formulas.evaluating import values_of
from ...retriever.formulas.values import Frame
from .chips import Plain, chips_of, compared_in, conditions_of
from .wording import Wording, is_call

# Of the things that fit, so many tell which properties are worth offering.
_SAMPLE = 200
_MOST_PROPERTIES, _MOST_FACETS = 40, 10
_ORDERED = (Type.NUMBER, Type.DATE)


class Explored(NamedTuple):
    query: Plain
    request: FindRequest
    # The answer to `sample_request`, as JSON lines.
    lines: list[bytes]


def sample_request(request: FindRequest) -> FindRequest:
    return replace(
        request,
        fields=(),
        sort=(),
        facets=(),
        group_by=(),
        aggregates=(),
        having="",
        k=_SAMPLE,
        after="",
        offset=0,
    )


def choices_for(index: Index, explored: Explored) -> Plain:
    query, request, lines = explored
    iris = [json.loads(line)["row"]["iri"] for line in b"".join(lines).splitlines()[:-1]]
    sample = np.array(sorted(each for each in map(index.vertices.find, iris) if each is not None), np.int32)
    wording, scope = Wording(index), scope_of(index, kinds_named(index, request.types))
    properties = list(_properties(wording, scope, sample, request))
    for extra in [each for each in properties if each["is_facet"]][_MOST_FACETS:]:
        extra["is_facet"] = False
    return {
        "chips": list(chips_of(wording, query, request)),
        "columns": list(_columns(wording, index, request)),
        "properties": properties,
    }


def _described(expression: str, name: str, title: str, bound: Bound) -> Plain:
    unit = bound.unit.name if bound.unit else ""
    return {"expression": expression, "name": name, "title": title, "type": str(bound.type), "unit": unit}


def _columns(wording: Wording, index: Index, request: FindRequest) -> Iterator[Plain]:
    """Those that the query asks for; and if none, what it compares or sorts by."""
    fields = request.fields
    if not (fields or request.is_grouped):
        shown = [
            *map(compared_in, conditions_of(request)),
            *(parse_sort(key, "sort").expression for key in request.sort),
        ]
        fields = tuple(
            dict.fromkeys(to_text(each) for each in shown if each and not is_call(each, "distance"))
        )
    query = Query(
        tuple(request.types),
        fields=tuple(fields),
        group_by=tuple(request.group_by),
        aggregates=tuple(request.aggregates),
        has_centre=request.near is not None,
    )
    plan = prepare(index, query, "", request.parameters, Deadline(DEFAULT_TIMEOUT_SECONDS)).plan
    texts = {
        parse_named(text, "fields").name: text for text in (*fields, *request.group_by, *request.aggregates)
    }
    for name, bound in plan.fields:
        # What has no text of its own came from `*`.
        text = texts.get(name, "*")
        title = wording.of(parse(text, "fields")) if text.strip() == name else name
        if bound.type is not Type.SHAPE:
            yield _described(text, name, title, bound) | {"is_key": text in request.group_by}


def _properties(wording: Wording, scope: Scope, sample: Array, request: FindRequest) -> Iterator[Plain]:
    """The fullest first."""
    index, run = scope.index, scope.run()
    uses = survey(index, sample)
    counts = uses.literals.counts + uses.outgoing.counts
    tables = index.tables.catalogue.tables
    keys = {name for number in scope.tables for name in tables[number].key}
    # A facet would ignore these conditions, and offer values that they rule out.
    tested = (set(_paths_in(term)) for term in conditions_of(request))
    fixed = {path for paths in tested if len(paths) == 1 for path in paths}

    def fullness(own: Property) -> int:
        predicates = index.predicates.find(own.iri)
        return (
            len(sample)
            if own.tables and own.is_link
            else int(counts[predicates.start : predicates.stop].sum())
        )

    typeable = [own for name, own in own_properties(scope).items() if name == own.name or not own.tables]
    for own in sorted(filter(fullness, typeable), key=fullness, reverse=True)[:_MOST_PROPERTIES]:
        bound, text = own.bind(), unique_name(scope, own)
        path = parse(text, "fields")
        values = values_of(run, bound.formula, Frame(sample))
        if not len(values.items):
            continue
        distinct, holders = len(np.unique(values.items)), len(np.unique(values.owners))
        is_range = bound.type in _ORDERED and not bound.link
        is_name = (
            isinstance(bound.formula, f.Stored)
            and index.predicates.label_ranks[list(bound.formula.predicates)].any()
        )
        tells_apart = distinct > 1 or (holders < len(sample) and bound.type is Type.FLAG)
        is_shared = is_range or 3 * distinct <= 2 * len(values.items)
        is_facet = (
            tells_apart
            and is_shared
            and not (is_name or own.name in keys or (path in fixed and not is_range))
        )
        yield _described(text, text, wording.of(path), bound) | {
            "is_facet": bool(is_facet),
            "is_range": is_range,
            "is_bounded": path in fixed,
        }


def _paths_in(expression: s.Expression) -> Iterator[s.Path]:
    if isinstance(expression, s.Path):
        yield expression
    for part in s.parts_of(expression):
        yield from _paths_in(part)
