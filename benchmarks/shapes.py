"""Times "X within 200 m of a Y" and "X inside a Y" on generated shapes, beside Shapely's STRtree."""

from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import shapely

from placegraph.model.geo import EARTH_RADIUS_KM
from placegraph.model.requests import AskRequest

from .figures import Table, run, timed
from .graphs import Dataset
from .reference import on_one_core
from .timing import Timer

# Each kind's share of the shapes, its corners, and its radius in metres. Lanes are lines.
_KINDS = {"House": (0.7, 5, 12), "Lane": (0.2, 8, 120), "Garden": (0.099, 24, 90), "Castle": (0.001, 24, 60)}
_SHAPES_PER_KM2, _TURNS = 100, 3
# They lie on the equator, where Shapely's plane and the globe agree best.
_METRES_PER_DEGREE = np.radians(1_000 * EARTH_RADIUS_KM)
_QUESTIONS = {
    "houses within 200 m of a garden": ("House", "Garden"),
    "lanes within 200 m of a garden": ("Lane", "Garden"),
    "houses within 200 m of a castle": ("House", "Castle"),
    "houses inside a garden": ("House", "Garden"),
    "houses inside a castle": ("House", "Castle"),
}


def _generate(count: int) -> dict[str, Any]:
    """In metres."""
    rng, half_side, shapes = np.random.default_rng(1), 500 * np.sqrt(count / _SHAPES_PER_KM2), {}
    for kind, (share, corners, radius) in _KINDS.items():
        size = int(share * count)
        angles = (np.arange(corners) + rng.uniform(0, 0.8, (size, corners))) * 2 * np.pi / corners
        lengths = radius * rng.uniform(0.5, 1.5, (size, corners))
        points = np.stack([lengths * np.cos(angles), lengths * np.sin(angles)], axis=2)
        points += rng.uniform(-half_side, half_side, (size, 1, 2))
        shapes[kind] = (
            shapely.linestrings(points[:, : corners // 2 + 1]) if kind == "Lane" else shapely.polygons(points)
        )
    return shapes


def _write(shapes: dict[str, Any], path: Path) -> None:
    with path.open("w") as file:
        file.write("@prefix : <http://example.org/> .\n")
        for kind, own in shapes.items():
            texts = shapely.to_wkt(shapely.transform(own, lambda points: points / _METRES_PER_DEGREE), 7)
            file.writelines(f':{kind[0]}{n} a :{kind} ; :wkt "{text}" .\n' for n, text in enumerate(texts))


def _by_tree(tree: Any, others: Any, options: dict[str, Any], side: int) -> int:
    return len(np.unique(tree.query(others, **options)[side]))


@on_one_core()
def _compare(timer: Timer, question: str, ways: list[Any]) -> dict[str, Any]:
    request = AskRequest(f"how many {question}", timeout_seconds=600)
    better = min(ways, key=lambda way: timed(way)[0])
    turns = [(run(timer.backend, request), timed(better)) for _ in range(_TURNS)]
    ours, (_, count) = turns[0]
    assert ours.summary.exact and ours.summary.answer
    ms = median(each.ms for each, _ in turns)
    theirs = median(ms for _, (ms, _) in turns)
    cells = {"Found": ours.summary.total, "By Shapely": count, "Median ms": ms, "STRtree ms": theirs}
    return cells | {"Times as fast": f"{theirs / ms:.2f}"}


def measure_shapes(work: Path, count: int, table: Table) -> None:
    """Shapely has a tree of either kind ready, and is given the better of the two ways."""
    shapes = _generate(count)
    timer = Timer(Dataset("Shapes", work / f"shapes-{count}", partial(_write, shapes)), None)
    for question, (kind, other) in _QUESTIONS.items():
        is_near, own = "within" in question, shapes[kind]
        # As for `ask`, a house is inside if its position is.
        own = own if is_near else shapely.point_on_surface(own)
        near = {"predicate": "dwithin", "distance": 200}
        ways = [
            partial(
                _by_tree,
                shapely.STRtree(own),
                shapes[other],
                near if is_near else {"predicate": "contains"},
                1,
            ),
            partial(
                _by_tree, shapely.STRtree(shapes[other]), own, near if is_near else {"predicate": "within"}, 0
            ),
        ]
        table.add(question.capitalize(), _compare(timer, question, ways))
