"""Things by their direction: north of a place, in the north of a region, or between two places."""

import numpy as np

from ...model.geo import unit_vector
from ...model.tree import Between, Inside, Node, Toward
from ...native.jit import Array
from .evaluation import Evaluation, Operations
from .spatial import origin_of, point_of

# A corridor reaches so far to either side, as a share of its length.
_CORRIDOR_SHARE = 0.2


def _east_of(lons: Array, lon: float) -> Array:
    """In degrees, the short way round."""
    return (lons - lon + 180) % 360 - 180


def _middle_of_extent(run: Evaluation, region: Node) -> tuple[float, float] | None:
    """Of its shape, or else of what is in it."""
    index = run.index
    hosts = index.places.hosts_of(run.find(region.target if isinstance(region, Inside) else region))
    hosts = hosts[hosts >= 0]
    if isinstance(region, Inside):
        lons, lats = index.places.corners(hosts).T
    else:
        lats, lons = index.places.positions(hosts).T
    if not len(lats):
        return None
    # Its two ends lie on either side of the widest gap between longitudes.
    lons = np.sort(lons)
    gaps = np.diff(lons, append=lons[0] + 360)
    return (lats.min() + lats.max()) / 2, lons[gaps.argmax()] - (360 - gaps.max()) / 2


def _farthest_back(run: Evaluation, node: Toward, things: Node) -> tuple[float, float] | None:
    """To be north of any of them is to be north of the southernmost."""
    hosts = run.index.places.hosts_of(run.find(things))
    if not len(positions := run.index.places.positions(hosts[hosts >= 0])):
        return None
    middle = _middle_of_extent(run, things) or (0.0, 0.0)
    ahead = node.north * positions[:, 0] + node.east * _east_of(positions[:, 1], middle[1])
    lat, lon = positions[ahead.argmin()].tolist()
    return lat, lon


def point_toward(run: Evaluation, node: Toward) -> tuple[float, float] | None:
    """From where the direction is taken."""
    if node.is_of_any and not isinstance(node.of, tuple):
        return _farthest_back(run, node, node.of)
    if node.is_half and not isinstance(node.of, tuple):
        return _middle_of_extent(run, node.of)
    return None if (origin := origin_of(run, node.of)) is None else point_of(run.index, origin)


def _test_toward(run: Evaluation, node: Toward, candidates: Array) -> Array:
    if (point := point_toward(run, node)) is None:
        return np.zeros(len(candidates), bool)
    hosts = run.index.places.hosts_of(candidates)
    lats, lons = run.index.places.positions(hosts).T
    is_member: Array = hosts >= 0
    for sign, offsets in ((node.north, lats - point[0]), (node.east, _east_of(lons, point[1]))):
        is_member &= (sign * offsets > 0) | (sign == 0)
    return is_member


def _test_between(run: Evaluation, node: Between, candidates: Array) -> Array:
    first, second = origin_of(run, node.first), origin_of(run, node.second)
    if first is None or second is None:
        return np.zeros(len(candidates), bool)
    a, b = (np.array(unit_vector(*point_of(run.index, each))) for each in (first, second))
    hosts, normal = run.index.places.hosts_of(candidates), np.cross(a, b)
    vectors, size = run.index.places.vectors(hosts), np.linalg.norm(normal)
    is_along = (vectors @ np.cross(normal, a) > 0) & (vectors @ np.cross(b, normal) > 0)
    is_beside = np.abs(vectors @ normal) <= size * np.sin(_CORRIDOR_SHARE * np.arctan2(size, a @ b))
    is_member: Array = (hosts >= 0) & is_along & is_beside & ~np.isin(candidates, [first, second])
    return is_member


OPERATIONS = {
    Toward: Operations(lambda run, _: run.vertex_count, None, _test_toward),
    Between: Operations(lambda run, _: run.vertex_count, None, _test_between),
}
