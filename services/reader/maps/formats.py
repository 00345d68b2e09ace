"""Tells the map formats by their first bytes. Their readers are imported only when a file needs them."""

import re

from ..files.sources import Document
from ..rdf.json_ld import parse_json
from .reading import Reading

HEAD_BYTES = 16
# A file with one of these names that is no data is damaged, and not just something else.
MAP_SUFFIXES = (".shp", ".gpkg", ".fgb", ".kml", ".kmz", ".gpx", ".osm", ".pbf")

_XML_ROOT = re.compile(
    rb"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>)*+<(?:[\w.-]+:)?(\w+)[\s>]", re.DOTALL
)
_OVERPASS = re.compile(
    rb'"elements"\s*:\s*\[\s*\{[^{}]*"type"\s*:\s*"(?:node|way|relation)"|"osm3s"\s*:|"generator"\s*:\s*"Overpass'
)
_ESRI = re.compile(
    rb'"esri(?:Geometry|FieldType)|"spatialReference"\s*:|"geometry"\s*:\s*\{\s*"(?:rings|paths|x|y)"\s*:'
)
_ESRI_PARTS = re.compile(rb'"(?:features|fields)"\s*:\s*\[')
_OTHER_JSON = re.compile(rb'"type"\s*:\s*"Feature(?:Collection)?"|"@context"|\}\s*\n\s*\{')


def binary_format(head: bytes) -> str | None:
    if head[6:15] == b"OSMHeader":
        return "pbf"
    if head.startswith(b"SQLite format 3\0"):
        return "gpkg"
    return "fgb" if re.match(rb"fgb[\1-\3]fgb", head) else None


def xml_format(head: bytes) -> str | None:
    name = root[1].decode() if (root := _XML_ROOT.match(head)) else ""
    if name in ("Document", "Folder", "Placemark") and b"<coordinates" in head:
        return "kml"
    return name if name in ("osm", "gpx", "kml") else None


def may_be_map_json(head: bytes) -> bool:
    if not head.lstrip().startswith(b"{") or _OTHER_JSON.search(head):
        return False
    return bool(_OVERPASS.search(head) or (_ESRI.search(head) and _ESRI_PARTS.search(head)))


def read_map(kind: str, document: Document, reading: Reading) -> str:
    """Returns the name of the syntax."""
    if kind in ("pbf", "osm"):
        from .osm import read_osm_xml, read_pbf

        return (read_pbf if kind == "pbf" else read_osm_xml)(document, reading)
    if kind == "kml":
        from .kml import read_kml

        return read_kml(document, reading)
    if kind == "gpx":
        from .gpx import read_gpx

        return read_gpx(document, reading)
    if kind == "gpkg":
        from .geopackage import read_geopackage

        return read_geopackage(document, reading)
    from .flatgeobuf import read_flatgeobuf

    return read_flatgeobuf(document, reading)


def read_map_json(content: bytes, reading: Reading) -> str | None:
    """None if it proves to be other JSON."""
    from .esri import is_esri_json, read_esri_json
    from .overpass import is_overpass_json, read_overpass_json

    if is_overpass_json(parsed := parse_json(content)):
        return read_overpass_json(parsed, reading)
    return read_esri_json(parsed, reading) if is_esri_json(parsed) else None
