"""What a model is told: all that it needs to judge an answer, and no empty field."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from ..client.columns import shown
from ..client.explanation import reason_of, reasons_of
from ..client.remarks import other_readings
from ..model.errors import DeadlineExceeded, NotFound
from ..model.results import (
    Connection,
    Contents,
    Entity,
    Facet,
    Finding,
    IndexInfo,
    Interpretation,
    KindSchema,
    Match,
    Place,
    PropertySchema,
    Row,
    Summary,
    Term,
    Value,
    with_unit,
)

_MOST_VALUES, _LONGEST_VALUE = 10, 300
_MOST_FACET_VALUES = 25
# For the schema of a whole graph, if it has more properties than the last. That of one kind is never cut.
_MOST_KINDS, _MOST_PROPERTIES, _SMALL_SCHEMA = 20, 30, 400
_MAY_BE_SPELLING = (
    "Nothing fits. Texts compare exactly, so check their spelling: ask for facets, with no filter."
)


def _filled(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value not in (None, "", [], {})}


def _value(value: Value) -> str | float:
    if value.number is None or value.unit:
        return with_unit(value)
    return int(value.number) if float(value.number).is_integer() else value.number


def _cut(text: str) -> str:
    return text[:_LONGEST_VALUE] + "…" * (len(text) > _LONGEST_VALUE)


def _whereabouts(result: Finding | Row) -> dict[str, Any]:
    return {
        "position": [round(each, 5) for each in (result.lat, result.lon) if each is not None],
        "km": None if result.distance_km is None else round(result.distance_km, 2),
    }


def _finding(finding: Finding) -> dict[str, Any]:
    values = defaultdict[str, list[str | float]](list)
    for value in finding.values:
        values[value.property].append(_value(value))
    return _filled(
        label=finding.label,
        kind=finding.kind,
        iri=finding.iri,
        fits=finding.fits,
        missing=finding.missing,
        values={name: own[0] if len(own) == 1 else own[:_MOST_VALUES] for name, own in values.items()},
        has_more_values=any(len(own) > _MOST_VALUES for own in values.values()) or None,
        **_whereabouts(finding),
        why=reasons_of(finding),
    )


def answer_reply(findings: list[Finding], summary: Summary, reading: int) -> dict[str, Any]:
    if not (summary.reading and summary.complete):
        raise DeadlineExceeded("the question was not answered in time; narrow it, or ask again")
    return {
        **_filled(answer=summary.answer and _value(summary.answer)),
        "fits": bool(summary.total or summary.answer) and not summary.reading.not_understood,
        "total": summary.total,
        "not_understood": summary.reading.not_understood,
        "read_as": summary.reading.description,
        **_filled(
            more_may_fit=summary.more_may_fit or None,
            corrections=summary.reading.corrections,
            notes=summary.notes,
            other_readings=[
                {"reading": number, "read_as": each.description, "total": each.total}
                for number, each in other_readings(summary, reading)
            ],
        ),
        "results": list(map(_finding, findings)),
    }


def _field(value: Any) -> Any:
    if isinstance(value, list):
        kept = list(map(_field, value[:_MOST_VALUES]))
        return [*kept, f"… {len(value) - len(kept):,} more"] if len(value) > len(kept) else kept
    if isinstance(value, dict) and len(str(value)) > _LONGEST_VALUE:
        return f"a {value['type']}, too large to show"
    return _cut(value) if isinstance(value, str) else value


def _row(row: Row) -> dict[str, Any]:
    fields = {name: _field(value) for name, value in row.fields.items()}
    return _filled(label=row.label, kind=row.kind, iri=row.iri, **_whereabouts(row), fields=fields)


def _facet(facet: Facet) -> dict[str, Any]:
    listed = facet.values[:_MOST_FACET_VALUES]
    values = [
        {"value": _field(each.value), "count": each.count}
        | ({} if each.label in ("", shown(each.value)) else {"label": _cut(each.label)})
        for each in listed
    ]
    has_more = facet.more or len(listed) < len(facet.values)
    return {"values": values, **_filled(more=has_more or None, min=facet.min, max=facet.max)}


def page_reply(rows: list[Row], summary: Summary, filter: str) -> dict[str, Any]:
    notes = summary.notes + [_MAY_BE_SPELLING] * (not summary.total and "'" in filter)
    facets = {name: _facet(facet) for name, facet in summary.facets.items()}
    return {
        "total": summary.total,
        **_filled(near=summary.near and summary.near.label, notes=notes, facets=facets),
        "results": list(map(_row, rows)),
        **_filled(next=summary.next),
    }


def _keyword_reply(results: list[dict[str, Any]], summary: Summary) -> dict[str, Any]:
    remarks = _filled(
        near=summary.near and summary.near.label,
        within_km=summary.radius_km or None,
        unknown_keywords=summary.unknown_keywords,
        did_you_mean=summary.did_you_mean,
        keywords_out_of_range=summary.keywords_out_of_range,
        hub_threshold=summary.hub_threshold or None,
        may_miss_better=not (summary.exact and summary.complete) or None,
        notes=summary.notes,
    )
    return {**remarks, "results": results}


def _paths(matches: list[Match]) -> dict[str, str]:
    """A path solution may have several for a keyword, of which the first is the best."""
    paths: dict[str, str] = {}
    for match in matches:
        paths.setdefault(match.keyword, reason_of(match))
    return paths


def places_reply(places: list[Place], summary: Summary) -> dict[str, Any]:
    results = [
        _filled(label=each.label, iri=each.iri, km=round(each.distance_km, 2), paths=_paths(each.matches))
        for each in places
    ]
    return _keyword_reply(results, summary)


def connections_reply(connections: list[Connection], summary: Summary) -> dict[str, Any]:
    trees = [
        _filled(root=each.label, kind=each.kind, iri=each.iri, paths=_paths(each.matches))
        for each in connections
    ]
    return _keyword_reply(trees, summary)


def interpretations_reply(interpretations: list[Interpretation], summary: Summary) -> dict[str, Any]:
    results = [
        _filled(
            read_as=each.description,
            rows=each.rows,
            examples=[example.labels for example in each.examples],
            sparql=each.sparql,
        )
        for each in interpretations
    ]
    return _keyword_reply(results, summary)


def entity_reply(entity: Entity) -> dict[str, Any]:
    facts, links, links_in = (defaultdict[str, list[Any]](list) for _ in range(3))
    for fact in entity.literals:
        facts[fact.predicate_label].append(_cut(fact.value))
    for table, given in ((links, entity.links_out), (links_in, entity.links_in)):
        for fact in given:
            table[fact.predicate_label].append({"label": fact.label, "iri": fact.value})
    is_cut = any(len(each) > _MOST_VALUES for table in (facts, links, links_in) for each in table.values())
    cut = [{name: each[:_MOST_VALUES] for name, each in table.items()} for table in (facts, links, links_in)]
    return _filled(
        label=entity.label,
        kind=entity.kind,
        position=entity.position and [entity.position.lat, entity.position.lon],
        facts=cut[0],
        links=cut[1],
        linked_from=cut[2],
        has_more=entity.truncated or is_cut or None,
    )


def _term(term: Term) -> str:
    examples = f"; such as {_listed(term.examples)}" if term.examples else ""
    return f"{term.name} ({term.count:,}){': ' * bool(term.detail)}{term.detail}{examples}"


def _property(schema: PropertySchema) -> str:
    """Such as `list of link to River; such as Danube`."""
    line = f"list of {schema.type}" if schema.is_list else schema.type
    if schema.unit:
        line += f" in {schema.unit}"
    if schema.targets:
        line += f" to {', '.join(schema.targets)}"
    return f"{line}; such as {_listed(map(_cut, schema.examples))}" if schema.examples else line


def _kind(kind: KindSchema, most: int | None) -> dict[str, Any]:
    listed = {each.name: _property(each) for each in kind.properties[:most]}
    left_out = len(kind.properties[len(listed) :])
    return _filled(count=kind.count, key=kind.key, properties=listed, more_properties=left_out or None)


def kind_reply(contents: Contents, name: str) -> dict[str, Any]:
    if not (kinds := [kind for kind in contents.schema if kind.name.casefold() == name.casefold()]):
        raise NotFound(f"the schema has no kind {name[:60]!r}; call describe with no kind to see their names")
    return {"schema": {kind.name: _kind(kind, None) for kind in kinds}}


def contents_reply(info: IndexInfo, contents: Contents) -> dict[str, Any]:
    lists = ["kinds", "relations", "properties"]
    if info.columns:
        # Of tables the schema says the same, by the names that find takes. Only a map has further kinds.
        lists = ["kinds"] if info.places else []
    terms = {name: list(map(_term, getattr(contents, name))) for name in lists}
    is_small = sum(len(kind.properties) for kind in contents.schema) <= _SMALL_SCHEMA
    kinds = contents.schema if is_small else contents.schema[:_MOST_KINDS]
    schema = {kind.name: _kind(kind, None if is_small else _MOST_PROPERTIES) for kind in kinds}
    others = [kind.name for kind in contents.schema[len(kinds) :]]
    return {
        "things": info.vertices,
        "places": info.places,
        **terms,
        **_filled(schema=schema, more_kinds=others),
    }


def _listed(examples: Iterable[str]) -> str:
    return ", ".join(f"'{each}'" if "," in each else each for each in examples)
