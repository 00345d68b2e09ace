"""The two axes of a shape: their order where its format settles that, and their ends."""

import re
from typing import Any

import numpy as np

_NUMBER = r"([+-]?[\d.][^\s(),]*)"
_CORNER, _TURNED = rf"([(,]\s*){_NUMBER}\s+{_NUMBER}", r"\1\3 \2"
# About ten centimetres.
_OVERSHOOT_DEGREES = 1e-6


def in_order(wkt: str, axis_order: str) -> str:
    """The indexer reads all WKT of a build in one order, so ours, with x first, is written in that."""
    return re.sub(_CORNER, _TURNED, wkt) if axis_order == "lat-lon" else wkt


def all_in_order(wkts: Any, axis_order: str) -> Any:
    """The same for one of Arrow's arrays."""
    if axis_order != "lat-lon":
        return wkts
    import pyarrow.compute as pc

    return pc.replace_substring_regex(wkts, _CORNER, _TURNED)


def without_overshoot(points: Any) -> Any:
    """Of longitudes and latitudes. Arithmetic leaves the edge of the map at 180.00000000000006."""
    clipped = np.clip(points, (-180, -90), (180, 90))
    return np.where(np.abs(points - clipped) < _OVERSHOOT_DEGREES, clipped, points)
