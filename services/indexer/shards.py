"""Cuts the whole graph into shards that each hold everything their roots can reach."""

from collections.abc import Iterator

import numpy as np

from ..index.arrays import Dates, Graph, Links
from ..index.postings import all_frequencies
from ..native.arrays import offsets_of
from ..native.jit import Array
from .columns import inverse
from .postings import build_timeline, pack_postings
from .spatial import pack_tree


def cut_shards(whole: Graph, dates: Dates, shard_count: int, max_hops: int) -> Iterator[Graph]:
    place_cuts = np.linspace(0, len(whole.tree.vectors), shard_count + 1).round().astype(int)
    owners = _assign_roots(whole.links, place_cuts, max_hops)
    for shard in range(shard_count):
        yield _extract(whole, dates, owners == shard, range(*place_cuts[shard : shard + 2]), max_hops)


def _assign_roots(links: Links, place_cuts: Array, max_hops: int) -> Array:
    """Places go by region. Other vertices go with a place that reaches them, or else that they reach."""
    shard_count = len(place_cuts) - 1
    owners = np.full(len(links.forward_offsets) - 1, -1, np.int16)
    owners[: place_cuts[-1]] = np.repeat(np.arange(shard_count), np.diff(place_cuts))
    for offsets, neighbours in (
        (links.forward_offsets, links.forward),
        (links.backward_offsets, links.backward),
    ):
        for _ in range(max_hops):
            offered = np.repeat(owners, np.diff(offsets))
            taken = (offered >= 0) & (owners[neighbours] < 0)
            owners[neighbours[taken]] = offered[taken]
    rest = np.flatnonzero(owners < 0)
    owners[rest] = np.arange(len(rest)) * shard_count // max(1, len(rest))
    return owners


def _extract(whole: Graph, dates: Dates, owned: Array, places: range, max_hops: int) -> Graph:
    links = whole.links
    held = owned.copy()
    for _ in range(max_hops):
        held[links.forward[np.repeat(held, np.diff(links.forward_offsets))]] = True
    global_ids = np.flatnonzero(held).astype(np.int32)
    local_ids = inverse(global_ids, len(held))

    def restricted(offsets: Array, neighbours: Array) -> tuple[Array, Array]:
        kept = np.repeat(held, np.diff(offsets)) & held[neighbours]
        return offsets_of(kept)[offsets[np.append(global_ids, len(held))]], local_ids[neighbours[kept]]

    kept = held[whole.postings.vertices]
    postings = pack_postings(
        offsets_of(kept)[whole.postings.offsets],
        local_ids[whole.postings.vertices[kept]],
        all_frequencies(whole.postings)[kept],
        len(global_ids),
    )
    dated = held[dates.vertices]
    local_dates = Dates(local_ids[dates.vertices[dated]], dates.firsts[dated], dates.lasts[dated])
    return Graph(
        links=Links(
            *restricted(links.forward_offsets, links.forward),
            *restricted(links.backward_offsets, links.backward),
        ),
        tree=pack_tree(
            whole.tree.vectors[places.start : places.stop], int(global_ids.searchsorted(places.start))
        ),
        postings=postings,
        timeline=build_timeline(local_dates, postings, len(whole.timeline.word_offsets) - 1, len(global_ids)),
        global_ids=global_ids,
        owned=owned[global_ids],
    )
