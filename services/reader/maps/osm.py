"""OpenStreetMap's own files, in XML or PBF. Each tagged node, way or area is read as a feature."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ..files.streams import Chunks, read_whole
from ..lines import LineReader
from ..report import BadFile
from ..tables.rows import write_row

HEAD_BYTES = 16
_XML_ROOT = re.compile(rb"\s*(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*)*<osm[\s>]", re.DOTALL)
# A closed way with one of these is a ring of road or fence, and not what it encloses.
_LINES = ("highway", "barrier", "railway", "waterway")
_AREA_RELATIONS = ("multipolygon", "boundary")


def is_pbf(head: bytes) -> bool:
    return head[6:15] == b"OSMHeader"


def is_osm_xml(head: bytes) -> bool:
    return bool(_XML_ROOT.match(head))


def _is_line(tags: Any) -> bool:
    area = tags.get("area")
    return area == "no" or (area != "yes" and any(key in tags for key in _LINES))


def _features(content: bytes, kind: str) -> Iterator[tuple[str, list[tuple[str, str]], str]]:
    """Each with its path on the map's site, its tags, and its geometry if that is whole."""
    import osmium

    factory: Any = osmium.geom.GeoJSONFactory()
    for each in osmium.FileProcessor(osmium.io.FileBuffer(content, kind)).with_areas():
        item: Any = each
        if not len(item.tags):
            continue
        if item.is_area():
            if item.from_way() and _is_line(item.tags):
                continue
            path, draw = (
                f"{'way' if item.from_way() else 'relation'}/{item.orig_id()}",
                factory.create_multipolygon,
            )
        elif item.is_way():
            is_ring = len(item.nodes) > 3 and item.is_closed() and not _is_line(item.tags)
            path, draw = f"way/{item.id}", None if is_ring else factory.create_linestring
        elif item.is_node():
            path, draw = f"node/{item.id}", factory.create_point
        else:
            path, draw = f"relation/{item.id}", None
        geometry = ""
        # An extract may lack some nodes of a way.
        with suppress(osmium.InvalidLocationError, RuntimeError):
            geometry = draw(item) if draw else ""
        # A way or a relation gives the tags, and its area only adds the shape.
        yield (
            path,
            []
            if item.is_area()
            else [tag for tag in map(tuple, item.tags) if tag[0] != "type" or tag[1] not in _AREA_RELATIONS],
            geometry,
        )


def read_osm(chunks: Chunks, kind: str, out: LineReader) -> str:
    """`kind` is "osm" or "pbf". Returns the name of the syntax."""
    content = read_whole(
        chunks, "an OpenStreetMap file", "cut it with `osmium extract`, or convert it with osm2rdf"
    )
    try:
        for number, (path, tags, geometry) in enumerate(_features(content, kind), 1):
            write_row(out, number, [*tags, ("iri", f"https://www.openstreetmap.org/{path}")], geometry)
    except (RuntimeError, ValueError) as error:
        raise BadFile(
            f"it is not a whole OpenStreetMap file ({error}); download it again, or run `osmium sort` on it"
        ) from None
    return "OpenStreetMap"
