"""The members that the Linked Places format, which gazetteers use, adds to a GeoJSON feature."""

import re
from collections.abc import Iterator
from typing import Any

MEMBERS = frozenset({"@id", "names", "types", "when", "descriptions", "links", "relations", "depictions"})
_YEAR = re.compile(r"([+-]?\d+)(.*)", re.DOTALL)


def is_linked_place(feature: dict[str, Any]) -> bool:
    return any(isinstance(feature.get(member), list | dict) for member in ("names", "types", "when"))


def _objects(value: Any) -> list[dict[str, Any]]:
    return [each for each in (value if isinstance(value, list) else [value]) if isinstance(each, dict)]


def _texts(objects: Any, *keys: str) -> list[str]:
    return [each[key] for each in _objects(objects) for key in keys if isinstance(each.get(key), str)]


def _spans(when: Any) -> list[dict[str, Any]]:
    return [span for each in _objects(when) for span in _objects(each.get("timespans"))]


def _days(spans: list[dict[str, Any]], end: str, *keys: str) -> list[str]:
    """In order, each with a year of four figures or more. Of one end's keys, the first that it has counts."""
    found = []
    for bound in (span.get(end) for span in spans):
        given = next((bound[key] for key in keys if key in bound), None) if isinstance(bound, dict) else bound
        if parts := _YEAR.fullmatch(str(given)[:40]):
            found.append((int(parts[1]), parts[2]))
    return [f"{'-' * (year < 0)}{abs(year):04}{rest}" for year, rest in sorted(found)]


def fields_of(feature: dict[str, Any], properties: dict[str, Any]) -> dict[str, Any]:
    """Its properties, with a field for each of the other members."""
    names, types = _texts(feature.get("names"), "toponym"), _objects(feature.get("types"))
    title = properties.get("title") or next(iter(names), None)
    spans = _spans(feature.get("when"))
    starts, ends = (
        _days(spans, "start", "in", "earliest", "latest"),
        _days(spans, "end", "in", "latest", "earliest"),
    )
    source_types = [label for each in types for label in _texts(each.get("sourceLabels"), "label")]
    fields: dict[str, Any] = {
        "iri": feature.get("@id"),
        "title": title,
        "alternate_name": [name for name in dict.fromkeys(names) if name != title],
        "type": list(dict.fromkeys(_texts(types, "label", "sourceLabel") + source_types)),
        "start_date": starts[:1],
        # One span with no end leaves the whole open.
        "end_date": ends[-1:] if len(ends) == len(spans) else [],
        "period": [
            name for each in _objects(feature.get("when")) for name in _texts(each.get("periods"), "name")
        ],
        "description": _texts(feature.get("descriptions"), "value"),
        "link": _texts(feature.get("links"), "identifier"),
        "depiction": _texts(feature.get("depictions"), "@id"),
    }
    for relation in _objects(feature.get("relations")):
        name = re.split("[:/#]", str(relation.get("relationType") or "relation"))[-1]
        if isinstance(related := fields.setdefault(name, []), list):
            related += _texts(relation, "label", "relationTo")[:1]
    return fields | {key: value for key, value in properties.items() if value not in (None, "")}


def left_out_of(feature: dict[str, Any]) -> Iterator[str]:
    """What `fields_of` has no place for."""
    geometry = feature.get("geometry")
    shapes = [geometry, *_objects(geometry.get("geometries"))] if isinstance(geometry, dict) else []
    details = shapes + [
        each for member in ("names", "types", "relations") for each in _objects(feature.get(member))
    ]
    own = _spans(feature.get("when"))
    if any(each.get("when") and _spans(each["when"]) != own for each in details):
        yield "time of one name, type, relation or shape of a Linked Places record"
    if len(own) > 1:
        yield "gap between the time spans of a Linked Places record (read as one span)"
    if any(each.get("citations") or each.get("citation") for each in details):
        yield "citation in a Linked Places record"
