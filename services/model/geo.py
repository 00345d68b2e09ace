"""Points and distances on a spherical Earth."""

import math
from decimal import ROUND_CEILING, Decimal

from .errors import InvalidRequest

EARTH_RADIUS_KM = 6371.0088
SMALLEST_AUTOMATIC_RADIUS_KM = 0.1

Vector = tuple[float, float, float]


def unit_vector(lat: float, lon: float) -> Vector:
    phi, theta = math.radians(lat), math.radians(lon)
    return math.cos(phi) * math.cos(theta), math.cos(phi) * math.sin(theta), math.sin(phi)


def chord_of(distance_km: float) -> float:
    """On the unit sphere."""
    return 2 * math.sin(min(distance_km / EARTH_RADIUS_KM, math.pi) / 2)


def check_point(lat: float, lon: float, field: str) -> None:
    if not -90 <= lat <= 90:
        raise InvalidRequest(f"{field}: latitude {lat:g} is outside -90 to 90; the order is LAT,LON", field)
    if not -180 <= lon <= 180:
        raise InvalidRequest(f"{field}: longitude {lon:g} is outside -180 to 180", field)


def round_radius_up(distance_km: float) -> float:
    """Round up to two significant digits. Decimal arithmetic keeps 250 from becoming 260."""
    exact = Decimal(repr(max(distance_km, SMALLEST_AUTOMATIC_RADIUS_KM)))
    return float(exact.quantize(Decimal(1).scaleb(exact.adjusted() - 1), ROUND_CEILING))
