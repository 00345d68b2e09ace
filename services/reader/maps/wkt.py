"""Shapes as the text that the indexer reads."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from ..limits import MAX_LINE_BYTES, SAMPLE_BYTES

# The indexer counts it as a position that cannot be read.
UNREADABLE = "POINT(?)"
_MOST_CORNERS = MAX_LINE_BYTES // 48
_FINEST_DEGREES, _COARSEST_DEGREES = 2e-6, 0.1


def to_wkt(shapes: Any) -> Any:
    """A shape that is too long for one literal is simplified, as the indexer would do anyway."""
    for row in np.flatnonzero(shapely.get_num_coordinates(shapes) > _MOST_CORNERS):
        tolerance = _FINEST_DEGREES
        while shapely.get_num_coordinates(shapes[row]) > _MOST_CORNERS and tolerance < _COARSEST_DEGREES:
            shapes[row], tolerance = shapely.simplify(shapes[row], tolerance), 4 * tolerance
    return pa.array(shapely.to_wkt(shapes, rounding_precision=-1), pa.string())


def shortened(text: str) -> str:
    if len(text) < MAX_LINE_BYTES - SAMPLE_BYTES:
        return text
    return str(to_wkt(shapely.from_wkt([text], on_invalid="ignore"))[0].as_py() or UNREADABLE)


def area_within(lines: Sequence[str | None]) -> str | None:
    """Each line is "x y,x y,...". None unless all are there, and they join up into rings."""
    whole = [each for each in dict.fromkeys(lines) if each]
    if not _join_up(whole):
        # Two rings that touch may each list the way between them.
        whole = [each for each in lines if each]
    if not whole or not all(lines) or not _join_up(whole):
        return None
    try:
        edges = shapely.from_wkt(f"MULTILINESTRING(({'),('.join(whole)}))")
        area = _enclosed(edges)
    except shapely.errors.ShapelyError:
        return None
    return None if area.is_empty else str(to_wkt(np.array([area]))[0].as_py())


def _join_up(lines: Sequence[str]) -> bool:
    ends = Counter(end for each in lines for end in (each.partition(",")[0], each.rpartition(",")[2]))
    return not any(count % 2 for count in ends.values())


def _enclosed(lines: Any) -> Any:
    """What lies inside an odd number of rings. GEOS fills the holes that touch each other."""
    corners, owners = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    is_edge = owners[:-1] == owners[1:]
    starts, ends = corners[:-1][is_edge], corners[1:][is_edge]
    noded = shapely.node(lines)
    if np.unique(np.concatenate([starts, ends]).view(complex), return_counts=True)[1].max() <= 2:
        return shapely.build_area(noded)
    faces, inside = shapely.get_parts(shapely.polygonize([noded])), []
    for face, (x, y) in zip(faces, shapely.get_coordinates(shapely.point_on_surface(faces)), strict=True):
        is_across = (starts[:, 1] > y) != (ends[:, 1] > y)
        (x0, y0), (x1, y1) = starts[is_across].T, ends[is_across].T
        inside += [face] * (np.count_nonzero(x0 + (y - y0) * (x1 - x0) / (y1 - y0) > x) % 2)
    return shapely.union_all(inside)
