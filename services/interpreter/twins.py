"""A summary of the graph that has the same patterns: of entities that no pattern tells apart, a few stay.

Twins have the same classes and the same links to the same entities, and fit the same constructs. Any match
of a pattern stays one when an entity is replaced by its twin.
"""

from collections.abc import Sequence

import numpy as np

from ..index.arrays import Adjacency
from ..index.index import Index
from ..index.narrow import as_narrow
from ..native.arrays import distinct, gather_rows, offsets_of, read_only, run_starts
from ..native.jit import Array
from ..native.table import MIXING_FACTORS
from .constructs import MAX_SEEDS, Ground, all_keyword_seeds, relationship_ends
from .scope import Scope

# With a larger share of the entities left, making the summary costs more than it saves.
_LARGEST_SHARE = 0.5


def summary_for(index: Index, keywords: Sequence[range], kept_twins: int) -> Ground | None:
    """None if the graph has too few twins."""
    if (surroundings := index.once(_surroundings)) is None:
        return None
    seeds = all_keyword_seeds(index, keywords)
    fitted, hashes = distinct(seeds.rows["vertex"] << 32 | seeds.rows["construct"]), surroundings.copy()
    np.add.at(hashes, fitted >> 32, _mixed(np.arange(len(seeds.constructs)) + 1)[fitted & (1 << 32) - 1])
    weights = _weights(hashes, kept_twins)
    planted = seeds.rows[weights[seeds.rows["vertex"]] > 0]
    if len(planted) > MAX_SEEDS * len(keywords):
        return None
    catalog = index.catalog
    scope = Scope(
        _among(catalog.outgoing, weights > 0),
        _among(catalog.incoming, weights > 0),
        catalog.schema.classes_of,
    )
    ends = relationship_ends(index, scope, seeds.predicate_masks)
    seeds.exact &= ends.exact
    return Ground(scope, seeds, np.concatenate([planted, ends.rows]), weights)


def _mixed(numbers: Array) -> Array:
    bits: Array = numbers.astype(np.uint64)
    for factor in MIXING_FACTORS:
        bits *= factor
        bits ^= bits >> np.uint64(32)
    return bits


def _surroundings(index: Index) -> Array | None:
    """A hash of each vertex's classes and links."""
    catalog, hashes = index.catalog, np.zeros(len(index.iris), np.uint64)
    lists = [tuple(catalog.schema.classes_of)] + [
        (edges.offsets, edges.predicates[:].astype(np.int64) << 32 | edges.neighbours[:])
        for edges in (catalog.outgoing, catalog.incoming)
    ]
    for number, (offsets, items) in enumerate(lists, 1):
        sums = np.zeros(len(items) + 1, np.uint64)
        np.cumsum(_mixed(_mixed(items[:]) + np.uint64(number)), out=sums[1:])
        hashes = _mixed(hashes + np.diff(sums[offsets]))
    return hashes if len(distinct(hashes)) <= _LARGEST_SHARE * len(hashes) else None


def _weights(hashes: Array, kept_twins: int) -> Array:
    """The first few twins stay, and the very first also stands for those that go."""
    order = np.argsort(hashes)
    is_first = run_starts(hashes[order])
    order = np.sort(np.cumsum(is_first) << 32 | order) & (1 << 32) - 1
    starts = np.flatnonzero(is_first)
    sizes, weights = np.diff(starts, append=len(order)), np.zeros(len(order), np.int64)
    for place in range(kept_twins):
        weights[order[starts[sizes > place] + place]] = 1
    weights[order[starts]] += np.maximum(sizes - kept_twins, 0)
    return weights


def _among(edges: Adjacency, is_kept: Array) -> Adjacency:
    rows, heads = gather_rows(edges.offsets, kept := np.flatnonzero(is_kept))
    stays = is_kept[neighbours := edges.neighbours[rows]]
    offsets = offsets_of(np.bincount(kept[heads[stays]], minlength=len(is_kept)), edges.offsets.dtype.type)
    return Adjacency(
        read_only(offsets), as_narrow(neighbours[stays]), as_narrow(edges.predicates[rows[stays]])
    )
