"""Distances between unit vectors."""

import math

from ..model.geo import EARTH_RADIUS_KM
from .jit import inline

# A twentieth of a micrometre. Below it lies only rounding, such as between two spellings of a pole.
_SAME_POINT = 1e-14


@inline
def chord(dx: float, dy: float, dz: float) -> float:
    length = math.sqrt(dx * dx + dy * dy + dz * dz)
    return length if length > _SAME_POINT else 0.0


@inline
def chord_to_km(length: float) -> float:
    return 2.0 * EARTH_RADIUS_KM * math.asin(min(1.0, 0.5 * length))
