"""Where all the members of an answer lie, and the shapes that its question names, for a map."""

from typing import Any

import numpy as np

from ...model import tree as t
from ...model.deadline import Deadline
from ...model.limits import MAX_K
from ...model.results import Cluster, Overview
from ...native.jit import Array
from ...retriever.sets.evaluation import Evaluation
from ...retriever.sets.spatial import origin_of
from ..context import Context
from .queried import run_query

MOST_CLUSTERS = 2_000
_MOST_AREAS = 20
# About a metre.
_FINEST_DEGREES = 1e-5


def overview_of(run: Evaluation, tree: t.Tree, members: Array) -> Overview:
    hosts = run.index.places.hosts_of(members)
    positions = run.index.places.positions(hosts[hosts >= 0])
    return Overview(clusters=_clusters(run.deadline, positions), areas=_areas(run, tree))


def overview_of_query(context: Context, query: dict[str, Any]) -> Overview:
    """Of the things that `find` gives, as far as one page goes."""
    wanted = {name: value for name, value in query.items() if name != "fields"}
    rows = run_query(context, {"k": MAX_K} | wanted)[0] if context.index.places.count else []
    positions = np.array([(row.lat, row.lon) for row in rows if row.lat is not None], float).reshape(-1, 2)
    return Overview(clusters=_clusters(context.deadline, positions), areas=[])


def _clusters(deadline: Deadline, positions: Array) -> list[Cluster]:
    """The cells of the finest grid that has few enough of them."""
    cells = ((positions + np.array([90, 180])) / _FINEST_DEGREES).astype(np.int64)
    counts: Array = np.ones(len(positions))
    sums = positions
    while True:
        deadline.check()
        _, firsts, groups = np.unique(cells[:, 0] << 32 | cells[:, 1], return_index=True, return_inverse=True)
        counts = np.bincount(groups, counts)
        sums = np.column_stack([np.bincount(groups, each) for each in sums.T])
        if len(firsts) <= MOST_CLUSTERS:
            middles = (sums / counts[:, None]).round(6).tolist()
            return [
                Cluster(lat=lat, lon=lon, count=int(count))
                for (lat, lon), count in zip(middles, counts, strict=True)
            ]
        # A step of one halving leaves at least a quarter of the cells.
        cells = cells[firsts] >> max(1, (len(firsts) // MOST_CLUSTERS).bit_length() // 2)


def _areas(run: Evaluation, tree: t.Tree) -> list[str]:
    """Of what the members lie in or near. Of a large set, such as all parks, none is drawn."""
    named: list[int] = []
    for node in t.conditions_of(tree.things) if run.index.places.have_shapes else ():
        if isinstance(node, t.Near) and isinstance(origin := origin_of(run, node.centre), int):
            named.append(origin)
        elif isinstance(node, t.Inside | t.NearAny) or (
            isinstance(node, t.Related) and isinstance(node.target, t.Things)
        ):
            targets = run.find(node.target)
            named += targets.tolist() if len(targets) <= _MOST_AREAS else []
    hosts = dict.fromkeys(host for each in named if (host := run.index.places.host_of(each)) is not None)
    shapes = []
    for host in hosts:
        run.deadline.check()
        shapes.append(run.index.places.geojson(host))
    return list(filter(None, shapes))
