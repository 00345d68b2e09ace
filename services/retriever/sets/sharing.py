"""Shares the members of a sub-question, such as `people born in Europe`, between replicas.

A stored set brings all that its evaluation found, and is charged the same work. So a question meets its work
limit at the same point, and has the same answer, with the store as without.
"""

import time
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import xxhash

from ...model.tree import And, Node, Or, Things, nodes_in
from ...native.jit import Array
from ..store import SharedStore, are_vertices

if TYPE_CHECKING:
    from .evaluation import Evaluation


@cache
def _meaningful_fields(kind: type) -> tuple[str, ...] | None:
    return tuple(each.name for each in fields(kind) if each.compare) if is_dataclass(kind) else None


def _plain(item: object) -> str:
    """Without the user's words or their order, so that any wording of a set has the same name."""
    kind: type = type(item)
    if isinstance(item, And | Or):
        return f"{kind.__name__}({','.join(sorted(map(_plain, item.parts)))})"
    if (names := _meaningful_fields(kind)) is not None:
        return f"{kind.__name__}({','.join(_plain(getattr(item, name)) for name in names)})"
    return f"({','.join(map(_plain, item))})" if isinstance(item, tuple) else repr(item)


def find_shared(run: "Evaluation", store: SharedStore, node: Node, derive: Callable[[], Array]) -> Array:
    if isinstance(node, Things) or not run.is_exact:
        return derive()
    if isinstance(node, And):
        # Its evaluation begins with this, which may find some sets.
        run.estimate(node)
    below = sorted({each for each in nodes_in(node) if each is not node}, key=_plain)
    unknown = [place for place, each in enumerate(below) if each not in run.found]
    name = f"{run.index.id}:set:{xxhash.xxh3_128_hexdigest(f'{_plain(node)}{unknown}'.encode())}"
    if store.has(name) and (parts := store.get(name)):
        head, *sets = parts
        work, *places = head.view(np.int64).tolist()
        if all(are_vertices(each, run.vertex_count) for each in sets) and run.charge(work):
            run.found.update(zip((below[each] for each in places), sets[1:], strict=True))
            return sets[0]
    began, work = time.thread_time(), run.work
    members = derive()
    places = [place for place in unknown if below[place] in run.found]
    sets = [members, *(run.found[below[place]] for place in places)]
    if run.is_exact and store.wants(time.thread_time() - began, sum(map(len, sets))):
        head = np.array([run.work - work, *places], np.int64).view(np.uint8)
        store.put(name, lambda: [head, *sets])
    return members
