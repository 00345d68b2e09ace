"""What OpenStreetMap's nodes, ways and relations become, from whichever syntax they are read."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..axes import all_in_order
from ..report import BadFile
from ..tables.batches import joined, write_cells, write_shapes
from .reading import Reading

SYNTAX = "OpenStreetMap"
AREA_RELATIONS = ("multipolygon", "boundary")
OUTLINE_ROLES = ("outer", "inner", "")
_SITE = "https://www.openstreetmap.org/"
# A closed way with one of these is a ring of road or fence, and not what it encloses.
_LINES = ("highway", "barrier", "railway", "waterway")
# Unless it also has one of these, as a park with a fence has.
_AREAS = (
    "building", "landuse", "leisure", "amenity", "tourism", "natural", "water", "place", "shop",
    "office", "craft", "historic", "man_made", "military", "aeroway", "power", "sport",
    "healthcare", "boundary", "public_transport",
)  # fmt: skip
# Values that make a line or an area of it, whatever their keys usually do.
_LINE_VALUES = (
    "coastline",
    "cliff",
    "ridge",
    "tree_row",
    "citywalls",
    "embankment",
    "dyke",
    "pipeline",
    "taxiway",
)
_AREA_VALUES = ("riverbank", "dock", "boatyard", "services", "rest_area", "platform", "station")


class Elements(NamedTuple):
    """Some of one kind. Their tags are three arrays side by side."""

    kind: str
    ids: Any
    tag_owners: Any
    keys: Any
    values: Any

    def having(self, keys: Sequence[str], values: Sequence[str] = ()) -> Any:
        is_wanted = _among(self.keys, keys) & (_among(self.values, values) if values else True)
        return np.bincount(self.tag_owners[is_wanted], minlength=len(self.ids)) > 0


def _among(texts: Any, wanted: Sequence[str]) -> Any:
    return pc.is_in(texts, pa.array(wanted)).to_numpy(zero_copy_only=False)


def not_whole(cause: object) -> BadFile:
    return BadFile(f"it is not a whole OpenStreetMap file ({cause}); download it again")


def way_shapes(ways: Elements, lines: Any) -> Any:
    """`lines` are "x y,x y,...", or null where a node is missing."""
    firsts = pc.list_element(pc.split_pattern(lines, ",", max_splits=1), 0)
    lasts = pc.list_element(pc.split_pattern(joined(",", lines), ",", max_splits=1, reverse=True), 1)
    steps = pc.count_substring(lines, ",")
    is_enclosing = ways.having(_AREAS) & ~ways.having(_AREAS, _LINE_VALUES)
    is_enclosing |= ways.having(_LINES, _AREA_VALUES) | ways.having(["area"], ["yes"])
    is_line = ways.having(_LINES) & ~is_enclosing
    is_line |= ways.having(["area"], ["no"])
    is_area = pc.and_(pc.and_(pc.equal(firsts, lasts), pc.greater(steps, 2)), pa.array(~is_line))
    opening = pc.if_else(is_area, "POLYGON((", pc.if_else(pc.equal(steps, 0), "POINT(", "LINESTRING("))
    return joined(opening, lines, pc.if_else(is_area, "))", ")"))


def write_elements(elements: Elements, shapes: Any, reading: Reading) -> None:
    """Those with tags. `shapes` are WKT, or null."""
    kind, ids, owners, keys, values = elements
    # An element that has not been uploaded has a negative number, which is only its file's.
    site = pc.if_else(pc.starts_with(ids, "-"), reading.out.layout.numbered_prefix, _SITE)
    subjects = joined(site, f"{kind}/", ids)
    is_area_mark = _among(keys, ["type"]) & _among(values, AREA_RELATIONS)
    owners, keys, values = owners[~is_area_mark], keys.filter(~is_area_mark), values.filter(~is_area_mark)
    write_cells(reading.out, subjects.take(owners), keys, values)
    is_tagged = np.bincount(owners, minlength=len(ids)) > 0
    drawn = all_in_order(shapes.filter(is_tagged), reading.options.axis_order)
    write_shapes(reading.out, subjects.filter(is_tagged), drawn)
    is_lost = is_tagged & shapes.is_null().to_numpy(zero_copy_only=False)
    if kind == "relation":
        is_lost &= elements.having(["type"], AREA_RELATIONS)
    examples = ((reading.name, f"{kind} {ids[row]}") for row in np.flatnonzero(is_lost))
    reading.report.set_aside(
        "position of a way or area that is cut off or broken", int(is_lost.sum()), examples
    )
