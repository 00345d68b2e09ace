"""Cuts the whole graph into shards. Each holds all that its roots can reach, or else shares the whole."""

from collections.abc import Callable, Iterator

import numpy as np

from ...index.arrays import Graph, Links, Lists, Postings, Timeline
from ...native.arrays import offsets_of
from ...native.jit import Array
from ..inverting.postings import chained_postings, pack_postings
from ..work.bulk import inverse
from ..work.output import Output
from ..work.rows import blocks_of, chained
from ..work.stored import Columns, Scratch
from ..work.work import Work
from .spatial import pack_tree


def most_held(shard_count: int) -> float:
    """The share of the vertices past which a shard's own arrays would gain too little for their size."""
    return min((1 + 1 / shard_count) / 2, 2 / shard_count)


def write_shards(work: Work, whole: Graph, output: Output, shard_count: int, max_hops: int) -> None:
    """`whole` is stored."""
    place_cuts = np.linspace(0, len(whole.tree.vectors), shard_count + 1).round().astype(int)
    owners = work.scratch.keep(_assign_roots(whole.links, place_cuts, max_hops))

    def cut(scratch: Scratch, shard: int) -> Columns:
        owned, (first, end) = owners.mapped() == shard, place_cuts[shard : shard + 2].tolist()
        stored: Columns = whole
        held, vectors = (
            _reach(whole.links, owned, max_hops, most_held(shard_count)),
            stored.tree.vectors.read(first, end),
        )
        if held is None:
            return whole._replace(tree=scratch.keep(pack_tree(vectors, first)), owned=scratch.keep(owned))
        global_ids = np.flatnonzero(held).astype(np.int32)
        return Graph(
            *_restricted(scratch, whole, inverse(global_ids, len(held))),
            global_ids=scratch.keep(global_ids),
            owned=scratch.keep(owned[global_ids]),
        )._replace(tree=scratch.keep(pack_tree(vectors, int(global_ids.searchsorted(first)))))

    output.add({f"shard{number}": shard for number, shard in enumerate(work.map(cut, range(shard_count)))})


def _sides(links: Links) -> tuple[Lists, Lists]:
    return Lists(links.forward_offsets, links.forward), Lists(links.backward_offsets, links.backward)


def _assign_roots(links: Links, place_cuts: Array, max_hops: int) -> Array:
    """Places go by region. Other vertices go with a place that reaches them, or else that they reach."""
    shard_count = len(place_cuts) - 1
    owners = np.full(len(links.forward_offsets) - 1, -1, np.int16)
    owners[: place_cuts[-1]] = np.repeat(np.arange(shard_count), np.diff(place_cuts))
    for side in _sides(links):
        for _ in range(max_hops):
            before = owners.copy()
            for rows, (offsets, neighbours) in blocks_of(side):
                offered = np.repeat(before[rows.start : rows.stop], np.diff(offsets))
                taken = (offered >= 0) & (before[neighbours] < 0)
                owners[neighbours[taken]] = offered[taken]
            if np.array_equal(before, owners):
                break
    rest = np.flatnonzero(owners < 0)
    owners[rest] = np.arange(len(rest)) * shard_count // max(1, len(rest))
    return owners


def _reach(links: Links, owned: Array, max_hops: int, most_share: float) -> Array | None:
    """None if it is more than that share."""
    held, frontier = owned.copy(), owned
    for _ in range(max_hops):
        before = held.copy()
        for rows, (offsets, neighbours) in blocks_of(_sides(links)[0]):
            held[neighbours[np.repeat(frontier[rows.start : rows.stop], np.diff(offsets))]] = True
        if held.sum() > most_share * len(held):
            return None
        frontier = held & ~before
    return held


def _filtered(
    stored: Lists, numbers: Array, is_row_kept: Array | None = None
) -> Iterator[tuple[Lists, Array]]:
    """Blocks of the lists with their items renumbered, and which were kept: those not numbered -1."""
    for rows, (offsets, items) in blocks_of(stored):
        is_kept = (renumbered := numbers[items]) >= 0
        if is_row_kept is not None:
            is_kept &= np.repeat(own := is_row_kept[rows.start : rows.stop], np.diff(offsets))
            offsets = offsets[np.append(own, True)]
        yield Lists(offsets_of(is_kept)[offsets], renumbered[is_kept]), is_kept


def _restricted(
    scratch: Scratch, whole: Columns, local_ids: Array
) -> tuple[Columns, Columns, Columns, Columns]:
    """The first four fields of a shard, of which the tree is still the whole's."""
    held, nothing = local_ids >= 0, Lists(np.zeros(1, np.int32), np.empty(0, np.int32))

    def lists(stored: Lists, numbers: Array, is_row_kept: Array | None = None) -> Columns:
        blocks = (block for block, _ in _filtered(stored, numbers, is_row_kept))
        return chained([scratch.keep(nothing), *map(scratch.keep, blocks)])

    links = Links(*(array for side in _sides(whole.links) for array in lists(side, local_ids, held)))
    timeline = whole.timeline
    is_dated = (vertices := local_ids[timeline.vertices.read()]) >= 0
    dates = {
        "group_offsets": offsets_of(is_dated)[timeline.group_offsets.read()],
        "firsts": timeline.firsts.read()[is_dated],
        "lasts": timeline.lasts.read()[is_dated],
        "vertices": vertices[is_dated],
    }
    by_word = lists(
        Lists(timeline.word_offsets, timeline.word_dates), inverse(np.flatnonzero(is_dated), len(is_dated))
    )
    own_timeline = Timeline(**scratch.keep(dates), word_offsets=by_word.offsets, word_dates=by_word.items)
    return links, whole.tree, _restricted_postings(scratch.keep, whole.postings, local_ids), own_timeline


def _restricted_postings(keep: Callable[[Postings], Columns], stored: Columns, local_ids: Array) -> Columns:
    count, start = int(np.count_nonzero(local_ids >= 0)), 0
    none = np.empty(0, np.int32)
    pieces = [keep(pack_postings(np.zeros(1, np.int32), none, none.astype(np.uint8), none, count))]
    positions, large = stored.overflow_positions.read(), stored.overflow_frequencies.read()
    for (offsets, vertices), is_kept in _filtered(Lists(stored.offsets, stored.vertices), local_ids):
        end = start + len(is_kept)
        own = slice(*positions.searchsorted([start, end]))
        frequencies, kept_large = (
            stored.frequencies.read(start, end)[is_kept],
            large[own][is_kept[positions[own] - start]],
        )
        pieces.append(keep(pack_postings(offsets, vertices, frequencies, kept_large, count)))
        start = end
    return chained_postings(pieces)
