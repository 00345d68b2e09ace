"""How a result's cost and distance become its score."""

from ...index.index import Index
from ...model.geo import Vector
from ...retriever.places.nearest import nth_distance_km

_SCALE_PLACES = 10
_LEAST_SCALE_KM = 0.05
# The score is one half for a key this far above the best possible.
_HALF_SCORE = 8.0


def scale_at(index: Index, origin: Vector) -> float:
    """The distance that counts as short there."""
    return max(nth_distance_km(index.places.tree, origin, _SCALE_PLACES), _LEAST_SCALE_KM)


def score_of(excess: float) -> float:
    return _HALF_SCORE / (_HALF_SCORE + max(excess, 0))
