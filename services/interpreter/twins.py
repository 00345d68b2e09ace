"""A summary of the graph that has the same patterns: of entities that no pattern tells apart, a few stay.

Twins have the same classes and the same links to the same entities, and fit the same constructs. Any match
of a pattern stays one when an entity is replaced by its twin.
"""

from collections.abc import Sequence

import numpy as np

from ..index.index import Index
from ..index.readers.edges import Edges
from ..native.arrays import distinct, offsets_of, run_starts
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
    scope = Scope(_among(index.outgoing, weights > 0), _among(index.incoming, weights > 0), index.classes)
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
    vertices = np.arange(index.vertices.count)
    hashes = np.zeros(len(vertices), np.uint64)
    lists = [(index.classes.counts(vertices), index.classes.numbers(index.classes.every_row()))]
    for edges in (index.outgoing, index.incoming):
        rows = edges.every_row()
        lists.append(
            (edges.counts(vertices), edges.predicates(rows).astype(np.int64) << 32 | edges.neighbours(rows))
        )
    for number, (counts, items) in enumerate(lists, 1):
        sums = np.zeros(len(items) + 1, np.uint64)
        np.cumsum(_mixed(_mixed(items) + np.uint64(number)), out=sums[1:])
        hashes = _mixed(hashes + np.diff(sums[offsets_of(counts, np.int64)]))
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


def _among(edges: Edges, is_kept: Array) -> Edges:
    rows, heads = edges.of_all(kept := np.flatnonzero(is_kept))
    stays = is_kept[neighbours := edges.neighbours(rows)]
    counts = np.bincount(kept[heads[stays]], minlength=len(is_kept))
    return edges.like(counts, neighbours[stays], edges.predicates(rows[stays]))
