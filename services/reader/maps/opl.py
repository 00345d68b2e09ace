"""Parses, in bulk, the lines of OPL that osmium writes: `w7 Tname=Mill%20%Lane Nn1x8.1y50.2,n2x8.2y50.3`."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..tables.batches import joined, text_bytes
from .osm_elements import OUTLINE_ROLES, Elements

_DIGITS = np.zeros(256, np.int32)
_DIGITS[list(b"0123456789abcdef")] = range(16)
_LEADS = np.array([0, 0, 0xC0, 0xE0, 0xF0])


def _field(fields: Any, number: int) -> Any:
    """Without the letter that it starts with."""
    return pc.binary_replace_slice(pc.list_element(fields, number), 0, 1, "")


def parse(kind: str, lines: Any) -> tuple[Elements, Any]:
    """Also returns the lines' fields, for the functions below."""
    fields = pc.split_pattern(lines, " ")
    tags = _field(fields, 1)
    tags = pc.split_pattern(pc.if_else(pc.equal(tags, ""), None, tags), ",")
    pairs = pc.split_pattern(tags.flatten(), "=")
    keys, values = (_unescaped(pc.list_element(pairs, side)) for side in (0, 1))
    return Elements(kind, _field(fields, 0), pc.list_parent_indices(tags).to_numpy(), keys, values), fields


def points(fields: Any) -> Any:
    lons = _field(fields, 2)
    return joined("POINT(", pc.if_else(pc.equal(lons, ""), None, lons), " ", _field(fields, 3), ")")


def way_lines(fields: Any) -> Any:
    """As "x y,x y,...", or null where a node is missing."""
    nodes = _field(fields, 2)
    is_whole = pc.and_(pc.not_equal(nodes, ""), pc.invert(pc.match_substring(nodes, "xy")))
    offsets, data = text_bytes(nodes)
    is_number = np.cumsum((data == ord("n")).astype(np.int8) - (data == ord("x")), dtype=np.int8) > 0
    kept = ~is_number & (data != ord("x"))
    return pc.if_else(is_whole, _texts(offsets, np.where(data == ord("y"), ord(" "), data), kept), None)


def outline_ways(fields: Any) -> Any:
    """For each relation, the numbers of the ways that draw it."""
    members = pc.split_pattern(_field(fields, 2), ",")
    found = pc.extract_regex(members.flatten(), rf"^w(?P<id>-?\d+)@(?:{'|'.join(OUTLINE_ROLES)})$")
    is_way = found.is_valid().to_numpy(zero_copy_only=False)
    offsets = np.append(0, np.cumsum(is_way))[members.offsets.to_numpy()].astype(np.int32)
    return pa.ListArray.from_arrays(offsets, pc.struct_field(found.filter(is_way), "id").cast(pa.int64()))


def _texts(offsets: Any, data: Any, kept: Any) -> Any:
    ends = np.append(np.int32(0), np.cumsum(kept, dtype=np.int32))[offsets]
    return pa.StringArray.from_buffers(len(ends) - 1, pa.py_buffer(ends), pa.py_buffer(data[kept]))


def _unescaped(texts: Any) -> Any:
    """An escape is a code point between two percent signs. Its UTF-8 is written over its start."""
    if not len(texts):
        return texts
    offsets, data = text_bytes(texts)
    starts, ends = np.flatnonzero(data == ord("%")).reshape(-1, 2).T
    if not len(starts):
        return texts
    codes, data, kept = np.zeros(len(starts), np.int32), data.copy(), np.ones(len(data), bool)
    for step in range(1, (ends - starts).max()):
        inside = starts + step < ends
        codes[inside] = 16 * codes[inside] + _DIGITS[data[starts[inside] + step]]
        kept[starts[inside] + step] = False
    codes[(codes > 0x10FFFF) | (codes >> 11 == 0xD800 >> 11)] = 0xFFFD
    kept[ends], sizes = False, 1 + np.searchsorted([0x80, 0x800, 0x10000], codes, side="right")
    data[starts] = _LEADS[sizes] | codes >> 6 * (sizes - 1)
    for step in range(1, sizes.max()):
        own = sizes > step
        data[starts[own] + step] = 0x80 | codes[own] >> 6 * (sizes[own] - 1 - step) & 0x3F
        kept[starts[own] + step] = True
    return _texts(offsets, data, kept)
