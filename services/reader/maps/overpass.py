"""OpenStreetMap's elements as Overpass and editors give them: in any order, and with positions inline."""

from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pyarrow as pa

from ..files.streams import Chunks
from ..report import BadFile
from .markup import Trees
from .osm_elements import AREA_RELATIONS, OUTLINE_ROLES, Elements, not_whole, way_shapes, write_elements
from .reading import Reading
from .wkt import area_within

_KINDS = ("node", "way", "relation")
_ELEMENTS_AT_ONCE = 10_000

_Record = dict[str, Any]


def is_overpass_json(content: Any) -> bool:
    return isinstance(content, dict) and isinstance(content.get("elements"), list)


def read_overpass_json(content: _Record, reading: Reading) -> str:
    _check_remark(str(content.get("remark", "")))
    _read(content["elements"], reading)
    return "Overpass JSON"


def read_loose_xml(chunks: Chunks, reading: Reading) -> None:
    _read(_xml_records(chunks), reading)


def _check_remark(remark: str) -> None:
    if "error" in remark:
        raise BadFile(
            f"the server broke off its answer ({remark.strip()[:200]}); ask for less, or for more time"
        )


def _xml_records(chunks: Chunks) -> Iterator[_Record]:
    """In the form that they have in JSON."""
    for _, element in Trees("OpenStreetMap", (*_KINDS, "remark", "area", "count")).read(chunks):
        if element.tag == "remark":
            _check_remark(element.text or "")
        elif element.get("action") != "delete" and element.get("visible") != "false":
            record = _xml_record(element) | {"type": element.tag}
            record["tags"] = {each.get("k", ""): each.get("v", "") for each in element.findall("tag")}
            record["members"] = list(map(_xml_record, element.findall("member")))
            yield record | {each.tag: each.attrib for each in element if each.tag in ("center", "bounds")}


def _xml_record(element: Element) -> _Record:
    nodes = [each.attrib for each in element.findall("nd")]
    if any("lat" in each for each in nodes):
        return {**element.attrib, "geometry": nodes}
    return {**element.attrib, "nodes": [each.get("ref") for each in nodes]}


def _read(records: Iterable[_Record], reading: Reading) -> None:
    try:
        known = _Map(records)
        examples = ((reading.name, kind) for kind in known.other_kinds)
        reading.report.set_aside("element that is no node, way or relation", len(known.other_kinds), examples)
        for kind, tagged in known.tagged.items():
            for start in range(0, len(tagged), _ELEMENTS_AT_ONCE):
                own = tagged[start : start + _ELEMENTS_AT_ONCE]
                write_elements(elements := _elements(kind, own), known.shapes(elements, own), reading)
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError) as error:
        raise not_whole(f"an element is malformed: {error}") from None


def _elements(kind: str, records: list[_Record]) -> Elements:
    tags = [{key: value for key, value in each["tags"].items() if value is not None} for each in records]
    return Elements(
        kind,
        _strings(int(each["id"]) for each in records),
        np.repeat(np.arange(len(tags)), list(map(len, tags))),
        _strings(key for each in tags for key in each),
        _strings(value for each in tags for value in each.values()),
    )


def _strings(values: Iterable[object]) -> Any:
    return pa.array([str(each).encode(errors="replace") for each in values], pa.string())


def _corner(record: _Record | None) -> str | None:
    return f"{float(record['lon'])} {float(record['lat'])}" if record and "lat" in record else None


def _centre(record: _Record) -> str | None:
    """Of a node, or of what `out center` or `out bb` gave."""
    if (box := record.get("bounds")) and not ("center" in record or _has_outline(record)):
        record = {axis: (float(box[f"min{axis}"]) + float(box[f"max{axis}"])) / 2 for axis in ("lat", "lon")}
    corner = _corner(record.get("center", record))
    return corner and f"POINT({corner})"


def _has_outline(record: _Record) -> bool:
    return any("geometry" in each for each in (record, *record.get("members", ())))


class _Map:
    """An element may come twice, once with its tags and once as a mere part of another."""

    def __init__(self, records: Iterable[_Record]) -> None:
        self.tagged = {kind: list[_Record]() for kind in _KINDS}
        self.other_kinds = list[str]()
        self._corners, self._ways = dict[int, str](), dict[int, _Record]()
        for record in records:
            if (kind := record["type"]) not in _KINDS:
                self.other_kinds.append(str(kind))
            elif record.get("tags"):
                self.tagged[kind].append(record)
            if kind == "node" and (corner := _corner(record)):
                self._corners[int(record["id"])] = corner
            elif kind == "way" and (record.get("geometry") or record.get("nodes")):
                known = self._ways.setdefault(int(record["id"]), {})
                known |= {key: record[key] for key in ("geometry", "nodes") if key in record}

    def shapes(self, elements: Elements, records: list[_Record]) -> Any:
        if elements.kind == "way":
            lines = pa.array(
                [self._line(self._ways.get(int(each["id"]), {})) for each in records], pa.string()
            )
            drawn = way_shapes(elements, lines).to_pylist()
        else:
            drawn = list(map(self._point if elements.kind == "node" else self._area, records))
        return pa.array(
            [shape or _centre(each) for shape, each in zip(drawn, records, strict=True)], pa.string()
        )

    def _point(self, node: _Record) -> str | None:
        corner = self._corners.get(int(node["id"]))
        return corner and f"POINT({corner})"

    def _line(self, way: _Record) -> str | None:
        corners = [_corner(each) for each in way.get("geometry") or ()]
        corners = corners or [self._corners.get(int(each)) for each in way.get("nodes", ())]
        return ",".join(filter(None, corners)) if corners and all(corners) else None

    def _area(self, relation: _Record) -> str | None:
        if relation["tags"].get("type") not in AREA_RELATIONS:
            return None
        members = relation.get("members", ())
        ways = [each for each in members if each["type"] == "way" and each.get("role", "") in OUTLINE_ROLES]
        return area_within(
            [self._line(each) or self._line(self._ways.get(int(each["ref"]), {})) for each in ways]
        )
