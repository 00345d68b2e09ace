"""The `Index` of a base that has taken writes. Each reader is made when it is first wanted."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from ...model.results import IndexInfo
from ...native.arrays import read_only, run_starts
from ...native.jit import Array
from ..arrays import Adjacency, Links, WeightedLinks
from ..index import Index, versioned_id
from ..manifest import Version
from ..readers.edges import Edges
from ..readers.hubs import Hubs
from ..readers.labels import Labels
from ..readers.links import Network, hop_network, weighted_network
from ..readers.subgraphs import Ownership, Subgraph
from ..readers.tree import Region, Tree
from .delta import Delta
from .facts import (
    ChangedClasses,
    ChangedColumns,
    ChangedDates,
    ChangedLiterals,
    ChangedPredicates,
    ChangedSameness,
    ChangedSchema,
    ChangedVertices,
)
from .holders import ChangedWordHolders
from .lists import ChangedNames, ChangedPostings, ChangedTimeline, ChangedWords
from .places import ChangedPlaces
from .segment import Segment
from .tables import ChangedTables


def delta_of(index: Index) -> Delta:
    return index.delta if isinstance(index, ChangedIndex | _Unchanged) else index.once(Delta)


def with_writes(index: Index, segment: Segment, version: Version) -> Index:
    delta = delta_of(index).plus(segment)
    return _Unchanged(delta, version) if delta.is_empty else ChangedIndex(delta, version)


class _Unchanged(Index):
    """A base whose log has only notes, as after a compaction. It shares the base's readers."""

    def __init__(self, delta: Delta, version: Version) -> None:
        vars(self).update(vars(delta.base))
        self.delta, self._version = delta, version

    @property
    def id(self) -> str:
        return versioned_id(self.base, self._version)

    @property
    def version(self) -> Version:
        return self._version

    @property
    def base(self) -> Index:
        return self.delta.base

    def once(self, derive: Callable[[Index], Any]) -> Any:
        return self.base.once(derive)


def _reader(make: Callable[["ChangedIndex"], Any]) -> Any:
    return cached_property(make)


class ChangedIndex(Index):
    def __init__(self, delta: Delta, version: Version) -> None:
        self.delta, self._version = delta, version
        self._derived = {}
        self.generation = delta.base.generation
        stated = {
            "units": delta.definitions.units,
            "report": delta.definitions.report,
            "triples": delta.triples,
        }
        self.manifest = replace(delta.base.manifest, **stated)  # type: ignore[arg-type]

    @cached_property
    def id(self) -> str:
        return versioned_id(self.base, self._version)

    @property
    def version(self) -> Version:
        return self._version

    @property
    def base(self) -> Index:
        return self.delta.base

    @property
    def has_changes(self) -> bool:
        return True

    vertices = _reader(lambda self: ChangedVertices(self.delta))
    outgoing = _reader(lambda self: self._edges("outgoing"))
    incoming = _reader(lambda self: self._edges("incoming"))
    literals = _reader(lambda self: ChangedLiterals(self.delta))
    classes = _reader(lambda self: ChangedClasses(self.delta))
    labels = _reader(
        lambda self: Labels(self.vertices, self.literals, self.classes, self.delta.definitions.label_ranks)
    )
    predicates = _reader(lambda self: ChangedPredicates(self.delta, self.labels))
    hubs = _reader(lambda self: Hubs(self.outgoing, self.incoming, self.vertices.count, len(self.predicates)))
    columns = _reader(lambda self: ChangedColumns(self.delta))
    dates = _reader(lambda self: ChangedDates(self.delta))
    places = _reader(lambda self: ChangedPlaces(self.delta))
    postings = _reader(lambda self: ChangedPostings(self.delta))
    words = _reader(lambda self: ChangedWords(self.delta, self.postings))
    names = _reader(lambda self: ChangedNames(self.delta))
    word_holders = _reader(lambda self: ChangedWordHolders(self.delta))
    sameness = _reader(lambda self: ChangedSameness(self.delta))
    schema = _reader(lambda self: ChangedSchema(self.delta, self))
    tables = _reader(lambda self: ChangedTables(self.delta, self))
    graph = _reader(lambda self: _ChangedSubgraph(self, None))
    shards = _reader(lambda self: self._shards())
    weighted_links = _reader(lambda self: self._weighted_links())
    located_regions = _reader(lambda self: self._located_regions())
    everywhere = _reader(
        lambda self: Region(
            self.base.everywhere.tree._replace(raw_deleted=self.delta.deleted), self.vertices.count
        )
    )

    def info(self) -> IndexInfo:
        return replace(
            super().info(),
            vertices=self.vertices.count - len(self.delta.table("deleted")),
            dated=int(np.count_nonzero(run_starts(self.dates.owners()))),
        )

    def _edges(self, name: str) -> Edges:
        offsets, columns, patch = self.delta.runs[name]
        return Edges(Adjacency(offsets, *columns), patch, self.delta.edge_count)

    @cached_property
    def hop_links(self) -> Network:
        runs = self.delta.runs
        forward, backward = [runs["both"]] * 2 if "both" in runs else (runs["outgoing"], runs["incoming"])
        links = Links(forward.offsets, forward.columns[0], backward.offsets, backward.columns[0])
        return hop_network(links, forward.patch, backward.patch)

    def _weighted_links(self) -> Network:
        offsets, columns, patch = self.delta.runs["weighted"]
        return weighted_network(WeightedLinks(offsets, *columns), patch)

    def _shards(self) -> list[Subgraph]:
        count = self.manifest.shards
        return [_ChangedSubgraph(self, number) for number in range(count)] if count > 1 else [self.graph]

    def _located_regions(self) -> list[Region]:
        places = cast(ChangedPlaces, self.places)
        if self.manifest.shards == 1 and not places.have_guests:
            return [self.graph.region]
        return [
            places.located_region(stored, f"ask.tree{number}", is_last=number == self.manifest.shards - 1)
            for number, stored in enumerate(self.base.located_regions)
        ]


class _ChangedSubgraph(Subgraph):
    """One new link can lead out of a shard's copy. So a shard has the whole graph's links."""

    is_renumbered, is_whole = False, True

    def __init__(self, index: ChangedIndex, number: int | None) -> None:
        self._delta, self._number = index.delta, number
        self._places = cast(ChangedPlaces, index.places)
        self._is_last = number in (None, index.manifest.shards - 1)
        self.links = index.hop_links
        self.postings = index.postings
        self.timeline = ChangedTimeline(index.delta, index.dates)

    @cached_property
    def region(self) -> Region:  # type: ignore[override]
        base = self._delta.base
        if self._number is None:
            return self._places.region(base.places.tree, "graph.tree", is_last=True)
        tree = base.once(_widened)[self._number][0]
        return self._places.region(tree, f"shard{self._number}.tree", is_last=self._is_last)

    @cached_property
    def ownership(self) -> Ownership:  # type: ignore[override]
        delta = self._delta
        if self._number is None:
            return delta.base.graph.ownership
        added = np.full(delta.vertex_count - delta.first_vertex, self._is_last)
        return Ownership(read_only(np.append(delta.base.once(_widened)[self._number][1], added)))


def _widened(base: Index) -> list[tuple[Tree, Array]]:
    """Each shard's tree, and the roots that it owns, under the whole graph's numbers."""
    found, first_place = [], 0
    for shard in base.shards:
        tree, owned = shard.region.tree, shard.ownership.raw_owned
        if not shard.is_whole:
            owned = np.zeros(base.vertices.count, bool)
            if shard.is_renumbered:
                owned[shard.in_whole_graph(np.flatnonzero(shard.ownership.raw_owned))] = True
        found.append((tree._replace(raw_first_place=read_only(np.array([first_place], np.int32))), owned))
        first_place += tree.place_count
    return found
