"""Wikidata's JSON, as the triples of its truthy dump: labels, descriptions, aliases and best claims."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import xxhash

from ...model.dates import Interval, day_number, format_interval
from ...vocabularies.roles import UNKNOWN_VALUES
from ..lines import LineReader

_ENTITY, _DIRECT = "http://www.wikidata.org/entity/", "http://www.wikidata.org/prop/direct/"
_XSD = "http://www.w3.org/2001/XMLSchema#"
_TEXTS = {
    "labels": "http://www.w3.org/2000/01/rdf-schema#label",
    "descriptions": "http://schema.org/description",
    "aliases": "http://www.w3.org/2004/02/skos/core#altLabel",
}
# Identifiers elsewhere, and the names of files.
_OPAQUE = {"external-id", "commonsMedia", "geo-shape", "tabular-data", "math", "musical-notation"}
_TIME = re.compile(r"([+-]?\d+)-(\d\d)-(\d\d)")
_ID = re.compile(r"[QPLEM]\d+(-[FS]\d+)?")
_UNIT = re.compile(r"https?://[^\s<>\"\\]+")
_JULIAN, _NO_UNIT = "/Q1985786", "/Q199"
_DAY, _YEAR, _DECADE = 11, 9, 8


def is_entity(document: Any) -> bool:
    is_typed = (
        isinstance(document, dict) and document.get("type") in ("item", "property") and "id" in document
    )
    # A shop's records may be items too.
    return is_typed and bool(_ID.fullmatch(str(document["id"])) or {"claims", "labels"} & document.keys())


def time_text(time: str, precision: int, *, has_year_zero: bool = True) -> str:
    """ISO 8601 at that precision. Centuries and millennia run from year 1, as Wikidata counts them.

    Its JSON has no year 0. Its RDF has one, but only in dates that are precise to a year or better.
    """
    if not (parts := _TIME.match(time)):
        return time
    year = int(parts[1]) + ((not has_year_zero or precision < _YEAR) and int(parts[1]) < 0)
    if precision >= _YEAR:
        return "-".join([_year(year), *parts.groups()[1 : 1 + min(precision, _DAY) - _YEAR]])
    size = 10 ** (_YEAR - max(precision, 0))
    if precision != _DECADE:
        first = (year - 1) // size * size + 1
    else:
        # The 40s BCE run from 49 to 40 BCE.
        first = year // size * size if year > 0 else 1 - ((1 - year) // size * size + size - 1)
    return f"{_year(first)}/{_year(first + size - 1)}"


def _time(value: dict[str, Any]) -> str:
    """A Julian day becomes the Gregorian one. A month or a year stays as it is, as in Wikidata's RDF."""
    parts = _TIME.match(value["time"])
    if parts and value["precision"] >= _DAY and (value.get("calendarmodel") or "").endswith(_JULIAN):
        year, month, day = map(int, parts.groups())
        if 1 <= month <= 12 and day:
            # Counted from March, a leap day is the last of its year.
            years, months = divmod((year + (year < 0)) * 12 + month - 3, 12)
            number = day_number(0, 2, 27) + 365 * years + years // 4 + (153 * months + 2) // 5 + day
            return format_interval(Interval(number, number))
    return time_text(value["time"], value["precision"], has_year_zero=False)


def _year(year: int) -> str:
    return f"{'-' * (year < 0)}{abs(year):04d}"


def write_entity(entity: dict[str, Any], languages: Sequence[str], out: LineReader) -> None:
    """If it is malformed, this writes nothing and raises whatever error the wrong shape causes."""
    subject = _iri_of(entity["id"])
    lines = "".join(f"{subject} <{predicate}> {value} .\n" for predicate, value in _facts(entity, languages))
    out.write(lines.encode(errors="replace"))


def _iri_of(name: str) -> str:
    if not _ID.fullmatch(name):
        raise ValueError(name)
    return f"<{_ENTITY}{name}>"


def _facts(entity: dict[str, Any], languages: Sequence[str]) -> Iterator[tuple[str, str]]:
    for field, predicate in _TEXTS.items():
        for language, texts in (entity.get(field) or {}).items():
            if not languages or {language, language.partition("-")[0]} & {"mul", *languages}:
                for text in texts if isinstance(texts, list) else [texts]:
                    yield predicate, f"{_quoted(text['value'])}@{language}"
    if entity["type"] == "property":
        yield "http://wikiba.se/ontology#directClaim", f"<{_DIRECT}{entity['id']}>"
    for name, claims in (entity.get("claims") or {}).items():
        best = "preferred" if any(claim.get("rank") == "preferred" for claim in claims) else "normal"
        snaks = (claim["mainsnak"] for claim in claims if claim.get("rank", "normal") == best)
        for number, snak in enumerate(each for each in snaks if each.get("datatype") not in _OPAQUE):
            if "datavalue" in snak:
                yield _DIRECT + name, _term(snak["datavalue"]["type"], snak["datavalue"]["value"])
            elif snak.get("snaktype") == "somevalue" and _ID.fullmatch(name):
                digest = xxhash.xxh3_128_hexdigest(f"{entity['id']} {name} {number}".encode())
                yield _DIRECT + name, f"<{UNKNOWN_VALUES}{digest}>"


def _term(kind: str, value: Any) -> str:
    if kind == "wikibase-entityid":
        letter = "P" if value.get("entity-type") == "property" else "Q"
        return _iri_of(value.get("id") or f"{letter}{value['numeric-id']}")
    if kind == "globecoordinate":
        globe = "" if (value.get("globe") or "/Q2").endswith("/Q2") else f"<{value['globe']}> "
        point = f"{globe}Point({value['longitude']} {value['latitude']})"
        return f"{_quoted(point)}^^<http://www.opengis.net/ont/geosparql#wktLiteral>"
    if kind == "time":
        return f"{_quoted(_time(value))}^^<{_XSD}date>"
    if kind == "quantity":
        unit = value.get("unit") or ""
        datatype = unit if _UNIT.fullmatch(unit) and not unit.endswith(_NO_UNIT) else f"{_XSD}decimal"
        return f"{_quoted(value['amount'].removeprefix('+'))}^^<{datatype}>"
    return f"{_quoted(value['text'])}@{value['language']}" if kind == "monolingualtext" else _quoted(value)


def _quoted(text: Any) -> str:
    return json.dumps(str(text), ensure_ascii=False)
