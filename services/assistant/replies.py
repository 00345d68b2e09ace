"""What a model is told: all that it needs to judge an answer, and no empty field."""

from collections import defaultdict
from typing import Any

from ..client.explanation import reasons_of
from ..client.remarks import other_readings
from ..model.errors import DeadlineExceeded
from ..model.results import Contents, Entity, Finding, IndexInfo, Summary, Term, Value, with_unit

_MOST_VALUES, _LONGEST_VALUE = 10, 300


def _filled(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value not in (None, "", [], {})}


def _value(value: Value) -> str | float:
    if value.number is None or value.unit:
        return with_unit(value)
    return int(value.number) if float(value.number).is_integer() else value.number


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
        position=[round(each, 5) for each in (finding.lat, finding.lon) if each is not None],
        km=None if finding.distance_km is None else round(finding.distance_km, 2),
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


def entity_reply(entity: Entity) -> dict[str, Any]:
    facts, links, links_in = (defaultdict[str, list[Any]](list) for _ in range(3))
    for fact in entity.literals:
        facts[fact.predicate_label].append(
            fact.value[:_LONGEST_VALUE] + "…" * (len(fact.value) > _LONGEST_VALUE)
        )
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
    examples = f"; such as {', '.join(term.examples)}" if term.examples else ""
    return f"{term.name} ({term.count:,}){': ' * bool(term.detail)}{term.detail}{examples}"


def contents_reply(info: IndexInfo, contents: Contents) -> dict[str, Any]:
    terms = {name: list(map(_term, getattr(contents, name))) for name in ("kinds", "relations", "properties")}
    return {"things": info.vertices, "places": info.places, **terms}
