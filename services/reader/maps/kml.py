"""KML: each placemark is a feature.

GDAL would hold the file whole, parse it again for each folder, and drop data that has no schema.
"""

import math
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, tostring

import numpy as np

from ..axes import in_order
from ..files.sources import Document
from ..report import NoPlaces
from ..tables.rows import Number, write_row
from .balloons import fields_in
from .markup import Trees, plain_text, stated_text
from .reading import Reading
from .wkt import UNREADABLE, shortened

_WANTED = ("Placemark", "Schema", "NetworkLink", "GroundOverlay", "PhotoOverlay", "ScreenOverlay")
_TEXTS = {
    "description": "description",
    "address": "address",
    "phoneNumber": "phone",
    "when": "date",
    "begin": "start_date",
    "end": "end_date",
}
_NUMBER_TYPES = ("int", "uint", "short", "ushort", "float", "double")
_NUMBER = re.compile(r"-?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_SHAPES = ("Point", "LineString", "LinearRing", "Track", "Model")
_GROUPS = ("MultiGeometry", "MultiTrack")
# GDAL copies these into the data of the files that it writes.
_HOUSEKEEPING = ("tessellate", "extrude", "visibility", "altitudemode", "draworder", "fid", "ogc_fid")


def read_kml(document: Document, reading: Reading) -> str:
    number, types, links = 0, dict[str, dict[str, str]](), list[str]()
    for folders, element in Trees("KML", _WANTED, group="Folder").read(document.chunks):
        name = _text(element.find("name"))
        if element.tag == "Placemark":
            cells = [("name", name), *_texts(element), *_extended_data(element, types)]
            cells += _described(element, {name.lower() for name, text in cells if text})
            shape = in_order(_shape_of(element), reading.options.axis_order)
            cells += [*(("folder", each) for each in folders), ("geometry", shape)]
            write_row(reading.out, number := number + 1, cells)
        elif element.tag == "Schema":
            fields = element.iter("SimpleField")
            types[element.get("id", "")] = {each.get("name", ""): each.get("type", "") for each in fields}
        elif element.tag == "NetworkLink":
            links.append(element.findtext(".//href", "").strip()[:100] or name)
        else:
            reading.report.set_aside("picture laid over a map", 1, [(reading.name, name)])
    if links and not number:
        raise NoPlaces(
            f"it holds only a network link, which is never followed; download {links[0]}, and give that"
        )
    if links:
        named = ", ".join(links[:3]) + ", …" * (len(links) > 3)
        reading.warn(
            f"has network links, which were not followed ({named}). Download those, and give them too."
        )
    return "KML"


def _text(element: Element | None) -> str:
    """HTML may stand in a description as text, or as elements."""
    if element is None:
        return ""
    text = " ".join(element.itertext())
    return (
        plain_text(text)
        if element.tag == "description" or element.get("name") == "description"
        else stated_text(text)
    )


def _described(placemark: Element, taken: set[str]) -> Iterator[tuple[str, str]]:
    """The fields in its description that it has nowhere else."""
    if (description := placemark.find("description")) is None:
        return
    markup = tostring(description, "unicode") if len(description) else description.text or ""
    for heading, text in fields_in(markup):
        if heading.lower() not in {*taken, *_HOUSEKEEPING, "objectid", "shape", "latitude", "longitude"}:
            yield heading, text


def _texts(placemark: Element) -> Iterator[tuple[str, str]]:
    for child in placemark:
        for element in child if child.tag.startswith("Time") else [child]:
            if element.tag in _TEXTS:
                yield _TEXTS[element.tag], _text(element)


def _extended_data(placemark: Element, types: dict[str, dict[str, str]]) -> Iterator[tuple[str, str]]:
    for data in placemark.findall("ExtendedData/*"):
        if data.tag == "SchemaData":
            own = types.get(data.get("schemaUrl", "").removeprefix("#"), {})
            named = ((each.get("name", ""), _text(each)) for each in data.findall("SimpleData"))
            cells = [(name, _typed(text, own.get(name, ""))) for name, text in named]
        elif data.tag == "Data":
            cells = [(data.get("name") or data.findtext("displayName", ""), _text(data.find("value")))]
        else:
            cells = [(each.tag, _text(each)) for each in data.iter() if not len(each)]
        yield from (cell for cell in cells if cell[0] and cell[0].lower() not in _HOUSEKEEPING)


def _typed(text: str, kind: str) -> str:
    if kind == "bool":
        return {"1": "true", "0": "false"}.get(text, text)
    if kind not in _NUMBER_TYPES or not _NUMBER.fullmatch(text):
        return text
    if text.isdigit() or not math.isfinite(float(text)):
        return Number(text)
    return Number(np.format_float_positional(float(text), trim="-"))


def _shape_of(placemark: Element) -> str:
    try:
        parts = list(_parts(placemark))
    except ValueError:
        return UNREADABLE
    whole = f"GEOMETRYCOLLECTION({','.join(parts)})" if len(parts) > 1 else "".join(parts)
    return shortened(whole)


def _parts(owner: Element) -> Iterator[str]:
    for each in owner:
        if each.tag in _GROUPS:
            yield from _parts(each)
        elif each.tag == "Polygon":
            rings = [
                *each.iterfind("outerBoundaryIs//coordinates"),
                *each.iterfind("innerBoundaryIs//coordinates"),
            ]
            yield f"POLYGON(({'),('.join(_ring(_corners(ring.text or '')) for ring in rings)}))"
        elif each.tag in _SHAPES and (corners := _corners(_coordinates(each))):
            yield f"{'POINT' if len(corners) == 1 else 'LINESTRING'}({','.join(corners)})"


def _coordinates(shape: Element) -> str:
    if shape.tag == "Track":
        return " ".join(",".join((each.text or "").split()) for each in shape.findall("coord"))
    if shape.tag == "Model":
        return ",".join(shape.findtext(f"Location/{axis}", "0") for axis in ("longitude", "latitude"))
    return shape.findtext("coordinates", "")


def _corners(coordinates: str) -> list[str]:
    """As "x y". People put spaces after the commas, though a space is what parts two corners."""
    corners = []
    for corner in ",".join(map(str.strip, coordinates.split(","))).split():
        lon, lat, *height = corner.rstrip(",").split(",")
        if len(height) > 1:
            raise ValueError(corner)
        corners.append(f"{float(lon)} {float(lat)}")
    return corners


def _ring(corners: list[str]) -> str:
    return ",".join(corners if corners[:1] == corners[-1:] else [*corners, corners[0]])
