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
    ends = Counter(end for each in whole for end in (each.partition(",")[0], each.rpartition(",")[2]))
    if not whole or not all(lines) or any(count % 2 for count in ends.values()):
        return None
    try:
        edges = shapely.from_wkt(f"MULTILINESTRING(({'),('.join(whole)}))")
        # Rings may touch in the middle of a line.
        area = shapely.build_area(shapely.node(edges))
    except shapely.errors.ShapelyError:
        return None
    return None if area.is_empty else str(to_wkt(np.array([area]))[0].as_py())
