"""The kernels that bound, resolve and accept the roots of trees."""

import math
from typing import NamedTuple

from ...index.readers.links import Network
from ...index.readers.tree import Region
from ...native.arrays import has_bit
from ...native.jit import Array, inline, kernel, record_type, wide
from ...native.ranking import Ranking, order_key
from ..fields.views import Fields, is_growth_due
from ..forward.paths import trace_paths_of
from ..forward.resolve import Findings, resolve
from ..network import NO_VERTEX, SLICE_EDGES
from ..places.bounds import bound_costs, passes_filters
from ..places.strategies import Strategy
from ..pool import Scratch

# The bound of a root that is ruled out, or that has been dealt with.
DISMISSED = 1 << 14
# The work of looking at one root, in links.
_ROOT_COST = 16


class Search(NamedTuple):
    network: Network
    region: Region
    fields: Fields
    filters: Array
    strategy: Strategy
    ranking: Ranking
    findings: Findings


class Progress(NamedTuple):
    next_row: int
    work: int
    searches: int


PROGRESS = record_type(Progress)


@inline
def _as_bound(key: float) -> int:
    return int(key) if key < math.inf else DISMISSED


@kernel
def keep_new(roots: Array, is_queued: Array) -> int:
    """Move those that have not been queued to the front, and note them as queued. Returns how many."""
    size = 0
    for position in range(len(roots)):
        root = roots[position]
        if not has_bit(is_queued, root):
            is_queued[root >> 3] |= 1 << (root & 7)
            roots[size] = root
            size += 1
    return size


@kernel
def bound_roots(search: Search, roots: Array, bounds: Array) -> None:
    for position in range(len(roots)):
        root, key = wide(roots[position]), math.inf
        if passes_filters(search.region, search.filters, root):
            bound_costs(
                search.network, search.region, search.fields, search.strategy, root, search.findings.costs
            )
            key = order_key(search.ranking, search.findings.costs, 0.0)
        bounds[position] = max(bounds[position], _as_bound(key))


@inline
def _is_reduced(paths: Array) -> bool:
    """Whether the root is a match itself or has two children (Park, section 3)."""
    child = NO_VERTEX
    for path in paths:
        if path[0] != NO_VERTEX:
            if path[1] == NO_VERTEX or child not in (NO_VERTEX, wide(path[1])):
                return True
            child = wide(path[1])
    return False


@kernel
def next_tree(
    search: Search,
    scratch: Scratch,
    roots: Array,
    bounds: Array,
    key: int,
    must_be_reduced: bool,
    progress_row: Array,
    paths: Array,
) -> bool:
    """Go on through the roots until one has a tree of this key. False when the caller has something to do.

    The tree is left in `paths`, and its costs in the findings. The roots passed over get better bounds.
    """
    progress, findings, fields = progress_row[0], search.findings, search.fields
    pause_at = progress.work + SLICE_EDGES
    while progress.next_row < len(roots) and progress.work < pause_at and not is_growth_due(fields.views):
        row, root = progress.next_row, wide(roots[progress.next_row])
        links = resolve(
            search.network, fields, search.ranking, scratch, findings, root, root, 0.0, float(key)
        )
        progress.work, progress.searches = progress.work + links + _ROOT_COST, progress.searches + 1
        verdict = findings.verdict[0]
        if verdict.key > key:
            bounds[row], progress.next_row = _as_bound(verdict.key), row + 1
        elif not verdict.is_open:
            assert verdict.key == key, "a root was missed at a lower key"
            bounds[row], progress.next_row = DISMISSED, row + 1
            progress.work += trace_paths_of(
                search.network, fields.views, scratch, root, findings.costs[: len(paths)], paths
            )
            if not must_be_reduced or _is_reduced(paths):
                return True
    return False
