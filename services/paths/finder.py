"""Finds the paths of one query, backwards from the matching literals, a level at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..index.arrays import Adjacency, Literals
from ..index.postings import literals_of, owners_of
from ..model.deadline import Deadline
from ..native.arrays import gather_rows
from ..native.jit import Array
from ..native.table import renumber

# Shared evenly among the keywords. Past it, paths start sooner than they should, and the answer is inexact.
MAX_PATHS = 12_000
PAD = -1


@dataclass
class Paths:
    """A row each. Paths are stored from the literal's owner back to their start, and padded."""

    literals: Array
    # A bit for each keyword that the literal holds.
    keyword_masks: Array
    vertices: Array
    predicates: Array
    exact: bool

    @cached_property
    def local_vertices(self) -> Array:
        """`vertices`, renumbered from 0."""
        return renumber(self.vertices.astype(np.int64))

    @cached_property
    def hops(self) -> Array:
        hops: Array = (self.vertices != PAD).sum(axis=1) - 1
        return hops


def find_paths(
    incoming: Adjacency, literals: Literals, keywords: Sequence[range], max_hops: int, deadline: Deadline
) -> Paths:
    matches = [literals_of(literals, terms) for terms in keywords]
    budget, exact = MAX_PATHS // len(keywords), True
    taken = np.empty(0, np.int32)
    parts = []
    for rows in matches:
        rows = np.setdiff1d(rows, taken, assume_unique=True)
        if len(rows) > budget // 2:
            # Short literals score best.
            lengths = literals.texts.offsets[rows + 1] - literals.texts.offsets[rows]
            rows, exact = np.sort(rows[np.argsort(lengths, kind="stable")[: budget // 2]]), False
        taken = np.concatenate([taken, rows])
        seeds, vertices, predicates, is_whole = _extend(
            incoming, owners_of(literals, rows), max_hops, budget, deadline
        )
        masks = sum(_contains(each, rows).astype(np.int64) << bit for bit, each in enumerate(matches))
        parts.append((rows[seeds], np.asarray(masks)[seeds], vertices, predicates))
        exact &= is_whole
    rows, masks, vertices, predicates = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Paths(rows, masks, vertices, predicates, exact)


def _contains(ascending: Array, wanted: Array) -> Array:
    found: Array = ascending.searchsorted(wanted, side="right") > ascending.searchsorted(wanted)
    return found


def _extend(
    incoming: Adjacency, owners: Array, max_hops: int, budget: int, deadline: Deadline
) -> tuple[Array, Array, Array, bool]:
    """Every path into `owners` that cannot be made longer: its seed, vertices and predicates."""
    seeds = np.arange(len(owners))
    vertices, predicates = (
        np.full((len(owners), max_hops + 1), PAD, np.int32),
        np.full((len(owners), max_hops), PAD, np.int32),
    )
    vertices[:, 0] = owners
    finished, total, is_whole = [], len(owners), True
    for hops in range(max_hops):
        deadline.check()
        heads = vertices[:, hops]
        degrees = incoming.offsets[heads + 1] - incoming.offsets[heads]
        # When not all fit, hubs are the ones left as they are.
        by_degree = np.argsort(degrees, kind="stable")
        growing = np.sort(by_degree[np.cumsum(np.maximum(degrees[by_degree] - 1, 0)) <= budget - total])
        is_whole &= len(growing) == len(heads)
        edges, parents = gather_rows(incoming.offsets, heads[growing])
        parents = growing[parents]
        is_open = (vertices[parents, : hops + 1] != incoming.neighbours[edges, None]).all(axis=1)
        edges, parents = edges[is_open], parents[is_open]
        stays = np.bincount(parents, minlength=len(heads)) == 0
        finished.append((seeds[stays], vertices[stays], predicates[stays]))
        total += len(parents) - int((~stays).sum())
        seeds, vertices, predicates = seeds[parents], vertices[parents], predicates[parents]
        vertices[:, hops + 1], predicates[:, hops] = incoming.neighbours[edges], incoming.predicates[edges]
    finished.append((seeds, vertices, predicates))
    seeds, vertices, predicates = (np.concatenate(column) for column in zip(*finished, strict=True))
    return seeds, vertices, predicates, is_whole


def templates_of(paths: Paths, literals: Literals) -> Array:
    """A number for each distinct sequence of predicates."""
    templates = np.zeros(len(paths.literals), np.int64)
    for column in (literals.predicates[paths.literals], *paths.predicates.T):
        templates = renumber(templates << 32 | (column + 1))
    return templates
