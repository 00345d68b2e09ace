"""Closes a ring that goes round a pole, so that it encloses the pole on a flat map too."""

from typing import Any

import numpy as np
import shapely
import shapely.affinity

# Nearer the equator, a ring that spans the map is more likely a wide box.
_LEAST_LATITUDE = 45
_WORLD = shapely.box(-180, -90, 180, 90)


def with_poles(shape: Any) -> Any:
    """None if no ring of it goes round one."""
    parts = shapely.get_parts(shape)
    caps = [_cap(part.exterior) if part.geom_type == "Polygon" else None for part in parts]
    if all(cap is None for cap in caps):
        return None
    for number, cap in enumerate(caps):
        if cap is not None:
            for ring in parts[number].interiors:
                cap = cap.difference(_cap(ring) or shapely.make_valid(shapely.Polygon(ring)))
            parts[number] = cap
    return shapely.union_all(shapely.make_valid(parts))


def _cap(ring: Any) -> Any:
    lons, lats = shapely.get_coordinates(ring).T
    unwrapped = np.unwrap(lons, period=360)
    if abs(unwrapped[-1] - unwrapped[0]) < 180 or np.abs(lats).max() == 90:
        return None
    if lats.min() < _LEAST_LATITUDE and lats.max() > -_LEAST_LATITUDE:
        return None
    # A band round the globe has a step along the map's whole width, and is whole as it stands.
    if (np.abs(np.diff(lons)) == 360).any() and np.ptp(lats[np.abs(lons) == 180]) > 0:
        return None
    pole = np.copysign(90, lats[0])
    outline = [*zip(unwrapped, lats, strict=True), (unwrapped[-1], pole), (unwrapped[0], pole)]
    cap = shapely.make_valid(shapely.Polygon(outline))
    turns = (shapely.affinity.translate(cap, turn) for turn in (-360, 0, 360))
    pieces = shapely.get_parts([each.intersection(_WORLD) for each in turns])
    return shapely.union_all(pieces[shapely.area(pieces) > 0], grid_size=1e-9)
