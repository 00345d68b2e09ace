"""The demo graph's vocabulary, as N-Triples spells it."""

from json.encoder import encode_basestring as quoted
from typing import Any

NAMESPACE = "https://example.org/world/"
_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
_LABEL = "<http://www.w3.org/2000/01/rdf-schema#label>"
_WGS84 = "http://www.w3.org/2003/01/geo/wgs84_pos#"

Fact = tuple[str, str]
Subject = tuple[str, list[Fact]]


def own(name: str) -> str:
    return f"<{NAMESPACE}{name}>"


def feature(record: Any) -> str:
    return f"<https://sws.geonames.org/{record.get('geonameid') or record['geonameId']}/>"


def named(kind: str, label: str) -> list[Fact]:
    return [(_TYPE, own(kind)), (_LABEL, quoted(label))]


def placed(lat: float, lon: float) -> list[Fact]:
    return [(f"<{_WGS84}lat>", f'"{lat}"'), (f"<{_WGS84}long>", f'"{lon}"')]
