"""GPX: each waypoint, route and track is a feature, and so is each named point along one.

GDAL would refuse a prefix or a long comment, and drop the fields that GPX 1.0 has outside `extensions`.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from ..axes import in_order
from ..files.sources import Document
from ..files.spill import spill, temporary_folder
from ..files.streams import chunks_of
from ..lines import LineReader
from ..tables.rows import write_row
from .markup import PREFIX, Trees, number_or_text, plain_text
from .reading import Reading
from .wkt import UNREADABLE, shortened

_LAYERS = {"wpt": "waypoints", "rte": "routes", "trk": "tracks"}
_POINTS_ALONG = {"rte": "routepoints", "trk": "trackpoints"}
_FULL_NAMES = {"ele": "elevation", "desc": "description", "cmt": "comment", "src": "source", "sym": "symbol"}
_TEXTS = ("name", "desc", "cmt", "src", "sym", "type", "time", "url", "urlname")
# How well the receiver worked, and how a device is to draw the feature.
_HOUSEKEEPING = (
    "magvar", "geoidheight", "fix", "sat", "hdop", "vdop", "pdop", "ageofdgpsdata", "dgpsid", "number",
    "TrackExtension", "RouteExtension", "RoutePointExtension", "DisplayMode", "line", "rtept", "trkseg",
)  # fmt: skip


def read_gpx(document: Document, reading: Reading) -> str:
    trees = Trees("GPX")
    with temporary_folder(reading.options) as folder:
        path = spill(replace(document, chunks=trees.checked(document.chunks)), folder / "map.gpx")
        layers = _Layers(
            reading, [layer for element, layer in _LAYERS.items() if element in trees.names_seen]
        )
        with path.open("rb") as file:
            for _, element in Trees("GPX", _LAYERS, keeps_prefixes=True).read(chunks_of(file)):
                layers.add(element)
        layers.close()
    return "GPX"


class _Layers:
    def __init__(self, reading: Reading, names: list[str]) -> None:
        self._reading, self._counts = reading, Counter[str]()
        self._outs: dict[str, LineReader] = {}
        if len(names) == 1:
            self._outs[names[0]], reading.out.own_name = reading.out, names[0]
        # A route repeats the waypoints that it leads through.
        self._points_seen = set[tuple[str, str]]()

    def add(self, element: Element) -> None:
        if element.tag == "wpt":
            self._write_point(_LAYERS["wpt"], element, [])
            return
        segments = [each.findall("trkpt") for each in element.findall("trkseg")] or [element.findall("rtept")]
        self._write(_LAYERS[element.tag], list(_fields(element)), _line_through(segments))
        named = [point for segment in segments for point in segment if point.findtext("name", "").strip()]
        # Some loggers number every point of a track.
        if element.tag == "rte" or 2 * len(named) <= sum(map(len, segments)):
            owner = [("along", element.findtext("name", "").strip())]
            for point in named:
                if (point.findtext("name", ""), _corner(point)) not in self._points_seen:
                    self._write_point(_POINTS_ALONG[element.tag], point, owner)

    def _write_point(self, layer: str, point: Element, more: list[tuple[str, str]]) -> None:
        self._points_seen.add((point.findtext("name", ""), corner := _corner(point)))
        self._write(layer, [*_fields(point), *more], f"POINT({corner})" if corner else UNREADABLE)

    def _write(self, layer: str, cells: list[tuple[str, str]], shape: str) -> None:
        if layer not in self._outs:
            self._outs[layer] = self._reading.out.table(layer)
        self._counts[layer] += 1
        shape = in_order(shape, self._reading.options.axis_order)
        write_row(self._outs[layer], self._counts[layer], cells, shape=shape)

    def close(self) -> None:
        for out in self._outs.values():
            out.close()


def _corner(point: Element) -> str:
    try:
        return f"{float(point.attrib['lon'])} {float(point.attrib['lat'])}"
    except (KeyError, ValueError):
        return ""


def _line_through(segments: list[list[Element]]) -> str:
    runs = [list(map(_corner, segment)) for segment in segments if segment]
    if not all(map(all, runs)):
        return UNREADABLE
    if not (lines := [",".join(run) for run in runs if len(run) > 1]):
        return f"MULTIPOINT({','.join(run[0] for run in runs)})" if runs else ""
    return shortened(
        f"LINESTRING({lines[0]})" if len(lines) == 1 else f"MULTILINESTRING(({'),('.join(lines)}))"
    )


def _fields(feature: Element) -> Iterator[tuple[str, str]]:
    links = 0
    for child in feature:
        is_own = child.get(PREFIX) == feature.get(PREFIX)
        if child.tag == "link":
            links += 1
            yield f"link{links}_href", child.get("href", "")
            yield f"link{links}_text", child.findtext("text", "").strip()
        elif is_own and child.tag in _TEXTS:
            text = "".join(child.itertext()).strip()
            yield (
                _FULL_NAMES.get(child.tag, child.tag),
                plain_text(text) if child.tag in ("desc", "cmt") else text,
            )
        else:
            yield from _extra_fields(child, feature.get(PREFIX))


def _extra_fields(element: Element, own_prefix: str | None) -> Iterator[tuple[str, str]]:
    """A maker's field goes by its prefix and its name, however deep it lies."""
    # The logs of a geocache are about its visitors.
    if element.tag in (*_HOUSEKEEPING, "logs"):
        return
    for child in element:
        yield from _extra_fields(child, own_prefix)
    if not len(element):
        prefix, name = element.get(PREFIX), _FULL_NAMES.get(element.tag, element.tag)
        yield (
            name if prefix in (None, own_prefix) else f"{prefix}_{name}",
            number_or_text(plain_text(element.text or "")),
        )
