"""Answers a reading that is a `find` query: its rows or its groups, and the one figure that it may state."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ...binder.plans import prepare
from ...binder.queries import Query
from ...model.expressions.parser import parse_named
from ...model.formulas import Constants
from ...model.limits import MAX_K
from ...model.numbers import in_figures
from ...model.requests import FindRequest
from ...model.results import FieldValue, Finding, Match, Row, Value
from ...retriever.formulas.values import Frame
from ...retriever.sets.answers import exact_evaluation
from ..context import Context
from ..describe import Describer
from ..find.fields import fields_of
from ..find.finding import find_page

# No field that is shown can have this name.
_SORTED_BY = " sorted by"


@dataclass
class Queried:
    """A reading as the arguments of `find`. If they hold a `k`, all that tie with the last of those fit."""

    query: dict[str, Any]
    description: str
    not_understood: list[str]
    # It lacks a word that changes what is asked, so nothing can be said to fit.
    is_partial: bool
    # The answer is the number of its results.
    is_counted: bool = False
    # The rows themselves were asked for, and its fields only say which they are.
    is_of_rows: bool = False
    # Fields that were compared or ordered by, which results show among their values.
    evidence: list[str] = field(default_factory=list)
    # What every result meets, in words, by the words that asked for it.
    facts: list[tuple[str, str]] = field(default_factory=list)
    # By the field's name.
    units: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def is_grouped(self) -> bool:
        return "group_by" in self.query or "aggregates" in self.query


class Page(NamedTuple):
    rows: list[Row]
    total: int
    # The reading's query, with a `k` that takes in the ties.
    query: dict[str, Any]


def run_query(context: Context, query: dict[str, Any], language: str = "") -> tuple[list[Row], int]:
    """The page, and how many fit."""
    request = FindRequest(**query, language=language)
    rows, summary = find_page(context.index, context.shards, request, context.deadline)
    return rows, summary.total


def page_of(context: Context, reading: Queried, k: int, language: str) -> Page:
    query = reading.query
    further = "aggregates" if reading.is_grouped else "fields"
    wider = query | {further: [*query.get(further, ()), *reading.evidence]}
    if not (limit := query.get("k")):
        return Page(*run_query(context, wider | {"k": k}, language), query)
    wider[further].append(f'{query["sort"][0].removeprefix("-")} AS "{_SORTED_BY}"')
    for size in (min(limit + 1, MAX_K), min(100 * limit, MAX_K), MAX_K):
        rows, total = run_query(context, wider | {"k": size}, language)
        keys = [row.fields.pop(_SORTED_BY) for row in rows]
        kept = min(limit, len(rows))
        while kept < len(rows) and keys[kept] == keys[kept - 1]:
            kept += 1
        if kept < size or total == size:
            break
    else:
        context.summary.more_may_fit = True
    return Page(rows[: min(kept, k)], kept, query | {"k": kept or limit})


def sparql_of_query(context: Context, query: dict[str, Any]) -> str:
    request = replace(FindRequest(**query), k=0, sparql=True)
    _, summary = find_page(context.index, context.shards, request, context.deadline)
    statement, mark, remarks = summary.sparql.partition("\n#")
    return statement + (f"\nLIMIT {query['k']}" if "k" in query else "") + mark + remarks


def add_fields(context: Context, query: dict[str, Any], language: str, findings: list[Finding]) -> None:
    """Gives things the fields of their reading's query."""
    if findings and "fields" in query:
        wanted = Query(types=tuple(query.get("types", ())), fields=tuple(query["fields"]))
        plan, given, _ = prepare(context.index, wanted, "", {}, context.deadline)
        run = exact_evaluation(context.index, context.deadline, Constants(given, None, language))
        vertices = np.array([context.index.vertices.find(finding.iri) for finding in findings], np.int32)
        for finding, fields in zip(findings, fields_of(run, plan.fields, Frame(vertices)), strict=True):
            finding.fields = fields


def stated_figure(reading: Queried, page: Page) -> Value | None:
    if reading.is_counted:
        return Value(property="count", text=in_figures(page.total), number=float(page.total))
    if "group_by" in reading.query or len(reading.query.get("aggregates", ())) != 1 or not page.rows:
        return None
    return next(iter(_values(reading, page.rows[0].fields)), None)


def _values(reading: Queried, fields: dict[str, FieldValue]) -> list[Value]:
    return [
        _value(name, cell, reading.units.get(name, ""))
        for name, cells in fields.items()
        for cell in (cells if isinstance(cells, list) else [cells])
        if cell is not None
    ]


def _value(name: str, cell: Any, unit: str) -> Value:
    if isinstance(cell, bool):
        return Value(property=name, text="yes" if cell else "no")
    if isinstance(cell, int | float):
        return Value(property=name, text=in_figures(cell), number=float(cell), unit=unit)
    return Value(property=name, text=str(cell))


def findings_of(describer: Describer, context: Context, reading: Queried, page: Page) -> list[Finding]:
    evidence = [parse_named(text, "fields").name for text in reading.evidence]
    findings = []
    for row in page.rows:
        if reading.is_grouped:
            finding = Finding(rank=0, iri="", label="", kind="", score=1.0, matches=[], missing=[])
        else:
            vertex = context.index.vertices.find(row.iri)
            assert vertex is not None
            finding = describer.finding(vertex, 1.0, row.distance_km, ())
            finding.matches = [_match(row, keyword, fact) for keyword, fact in reading.facts]
        compared = {name: row.fields.pop(name) for name in evidence}
        finding.fields = row.fields
        finding.values = _values(reading, compared if reading.is_of_rows else row.fields)
        if reading.is_partial:
            finding.fits = False
            finding.missing = reading.not_understood
        findings.append(finding)
    return findings


def _match(row: Row, keyword: str, fact: str) -> Match:
    return Match(
        keyword=keyword, hops=0, path=[row.iri], predicates=[], labels=[row.label], backward=[], fact=fact
    )
