"""Turns the parameters of a request for features into a request of `find`."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime

from ...model.errors import InvalidRequest, shown
from ...model.expressions.parser import parse
from ...model.expressions.printing import quoted_name
from ...model.expressions.tokens import MOST_BYTES, PATH, QUOTED, TEXT, unquoted
from ...model.limits import MAX_EXPRESSIONS, MAX_K
from ...model.requests import FindRequest
from ...retriever.formulas.calendar import Precision
from .collections import Collection

CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
# The second is the name of the language's draft, which is all that GDAL speaks.
LANGUAGES = ("cql2-text", "cql-text")
DEFAULT_LIMIT = 10
# No property can have this name, since a column's heading is trimmed.
GEOMETRY_FIELD = " geometry"

_HAS_POSITION = "lat() IS NOT NULL"
_TOKEN = re.compile(rf"(?P<text>'(?:[^'\\]++|''|\\.)*+')|(?P<quoted>{QUOTED})|{PATH}", re.DOTALL)
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
_ESCAPED = {"'": "''", "a": "\a", "b": "\b", "t": "\t", "n": "\n", "v": "\v", "f": "\f", "r": "\r"}
_BEFORE_PATTERN = ("LIKE", "CASEI", "ACCENTI")
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?)?", re.ASCII)


def page_request(collection: Collection, given: Mapping[str, str]) -> FindRequest:
    terms = [f"({text})"] if (text := user_filter(collection, given)) else []
    if "datetime" in given:
        terms += _time_terms(collection, given["datetime"])
    if collection.unplaced:
        terms.append(_HAS_POSITION)
    return FindRequest(
        types=collection.types,
        # Alone, it stays as it was typed, and so does the position of a mistake in it.
        filter=text if text and len(terms) == 1 else " AND ".join(terms),
        box=_box(given["bbox"]) if "bbox" in given else None,
        fields=_fields(collection),
        # Unlike the default order, this one outlives a write.
        sort=["iri()"],
        k=min(_whole_number(given, "limit", 1, DEFAULT_LIMIT), MAX_K),
        offset=_whole_number(given, "offset", 0, 0),
        after=given.get("after", ""),
    )


def feature_request(collection: Collection, feature_id: str) -> FindRequest:
    return FindRequest(
        types=collection.types,
        filter=f"{'id' if collection.has_keys else 'iri'}() = $id AND {_HAS_POSITION}",
        parameters={"id": feature_id},
        fields=_fields(collection),
        k=1,
    )


def _fields(collection: Collection) -> list[str]:
    attributes = collection.attributes
    can_be_listed = len(attributes) < MAX_EXPRESSIONS and all(own.path for own in attributes.values())
    listed = [f"{own.path} AS {quoted_name(name)}" for name, own in attributes.items()]
    return [
        *(listed if can_be_listed else ["*"]),
        f"{geometry_name(collection)} AS {quoted_name(GEOMETRY_FIELD)}",
    ]


def geometry_name(collection: Collection) -> str:
    return "geometry" if "geom" in map(str.casefold, collection.attributes) else "geom"


def user_filter(collection: Collection, given: Mapping[str, str]) -> str:
    if (language := given.get("filter-lang", LANGUAGES[0])) not in LANGUAGES:
        raise InvalidRequest(f"filter-lang must be {LANGUAGES[0]}, not {shown(language)}", "filter-lang")
    if given.get("filter-crs", CRS84) != CRS84:
        raise InvalidRequest(f"filter-crs must be {CRS84}, which is the default", "filter-crs")
    if not (text := given.get("filter", "").strip()):
        return ""
    if len(text) <= MOST_BYTES:
        text = _from_standard(collection, text) if language == LANGUAGES[0] else _from_draft(collection, text)
    # By itself, so that its brackets cannot pair with those around it.
    parse(text, "filter")
    return text


def _from_standard(collection: Collection, text: str) -> str:
    """In CQL2 a backslash in a text escapes, and a dot in a name is part of the name."""
    is_pattern = False

    def rewritten(token: re.Match[str]) -> str:
        nonlocal is_pattern
        if token["text"]:
            # LIKE reads a pair of backslashes itself.
            escaped = _ESCAPED if is_pattern else _ESCAPED | {"\\": "\\"}
            is_pattern = False
            return _ESCAPE.sub(lambda pair: escaped.get(pair[1], pair[0]), token[0])
        word = token[0].upper()
        is_pattern = word == "LIKE" or (is_pattern and word in _BEFORE_PATTERN)
        name = unquoted(token[0]) if token["quoted"] else token[0]
        own = collection.attributes.get(name) if token["quoted"] or "." in name else None
        return own.path if own and own.path else token[0]

    return _TOKEN.sub(rewritten, text)


def _from_draft(collection: Collection, text: str) -> str:
    """GDAL writes ILIKE, and never puts a name in quotes. It asks IS NULL of any property."""
    unusual = [name for name, own in collection.attributes.items() if own.path and own.path != name]
    nulls = {f"({name} IS NULL)": f"({collection.attributes[name].path} IS NULL)" for name in unusual}
    pattern = "|".join([rf"(?<![^\s(])({PATH}) ILIKE ({TEXT})", TEXT, *map(re.escape, nulls)])

    def rewritten(token: re.Match[str]) -> str:
        return f"CASEI({token[1]}) LIKE CASEI({token[2]})" if token[1] else nulls.get(token[0], token[0])

    return re.sub(pattern, rewritten, text)


def _time_terms(collection: Collection, text: str) -> list[str]:
    """As the standard has it, a feature with no date matches any time."""
    first, slash, last = text.partition("/")
    start, end = (
        None if slash and each in ("", "..") else _moment(each) for each in (first, last if slash else first)
    )
    if start is None and end is None:
        raise InvalidRequest("datetime has two open ends; give one of them, or leave it out", "datetime")
    if start and end and _instant(start, "00:00:00") > _instant(end, "23:59:59.999999"):
        raise InvalidRequest(f"datetime: the interval is reversed; write {last}/{first}", "datetime")
    if not collection.time:
        return []
    own = collection.attributes[collection.time]
    if (precision := own.bound.precision()) <= Precision.DAY:
        # A day, a month or a year is met by any moment in it.
        length = {Precision.YEAR: 4, Precision.MONTH: 7}.get(precision, 10)
        start, end = start and start[:length] + "0000-01-01"[length:], end and end[:10]
    else:
        start = start and _instant(start, "00:00:00").isoformat()
        end = end and _instant(end, "23:59:59.999999").isoformat()
    test = f"BETWEEN '{start}' AND '{end}'" if start and end else f">= '{start}'" if start else f"<= '{end}'"
    return [f"({own.path} IS NULL OR {own.path} {test})"]


def _moment(text: str) -> str:
    # In a URL, a plus that was not escaped has become a space.
    text = text.upper().replace(" ", "+")
    try:
        if _MOMENT.fullmatch(text) and _instant(text, "00:00:00"):
            return text
    except ValueError:
        pass
    examples = "2024-05-01T12:00:00Z, or an interval such as 2024-05-01T00:00:00Z/.."
    raise InvalidRequest(f"datetime: {shown(text)} is not a time that exists; write {examples}", "datetime")


def _instant(text: str, time_of_a_date: str) -> datetime:
    moment = datetime.fromisoformat(text if "T" in text else f"{text}T{time_of_a_date}")
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _box(text: str) -> tuple[float, float, float, float]:
    try:
        sides = [float(each) for each in text.split(",")]
        # With six, the third and the last are heights.
        west, south, east, north = (*sides[:2], *sides[3:5]) if len(sides) == 6 else sides
    except ValueError:
        raise InvalidRequest(f"bbox must be WEST,SOUTH,EAST,NORTH, not {shown(text)}", "bbox") from None
    if not (-90 <= south <= north <= 90 and abs(west) <= 180 and abs(east) <= 180):
        raise InvalidRequest(
            f"bbox must be WEST,SOUTH,EAST,NORTH in degrees, with south below north, not {shown(text)}",
            "bbox",
        )
    return south, west, north, east


def _whole_number(given: Mapping[str, str], name: str, least: int, default: int) -> int:
    text = given.get(name, str(default))
    if not re.fullmatch(r"[0-9]{1,18}", text) or int(text) < least:
        raise InvalidRequest(f"{name} must be a whole number of {least} or more, not {shown(text)}", name)
    return int(text)
