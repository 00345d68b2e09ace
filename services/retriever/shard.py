"""One shard, and the spaces in which it can be searched."""

from functools import cached_property

from ..index.grades import MAX_COST
from ..index.index import Index
from ..index.readers.links import Network
from ..index.readers.tree import Region
from .fields.cache import FieldCache
from .space import Space
from .store import SharedStore


def _around_hubs(index: Index) -> Network:
    return index.hubs.avoided_in(index.graph)


def whole_by_hops(index: Index, *, avoids_hubs: bool) -> Space:
    """The whole graph, for one query. Nothing of it is cached."""
    links = index.once(_around_hubs) if avoids_hubs else index.graph.links
    return Space(
        index.id, index, index.graph, links, index.graph.region, index.manifest.max_hops, FieldCache(0)
    )


class Shard:
    def __init__(
        self, index: Index, number: int, cache: FieldCache, store: SharedStore | None = None
    ) -> None:
        self._arguments = index, number, cache, store
        self.index = index

    @cached_property
    def by_hops(self) -> Space:
        """After a write its tree is put together anew, which a query with no place need not wait for."""
        return self._unweighted("", self.index.shards[self._arguments[1]].links)

    @cached_property
    def around_hubs(self) -> Space:
        """By hops, but no path turns round at a hub. Its links are derived when they are first wanted."""
        index, number, *_ = self._arguments
        graph = index.shards[number]
        links = index.once(_around_hubs) if graph.is_whole else index.hubs.avoided_in(graph)
        return self._unweighted(":around-hubs", links)

    @cached_property
    def by_costs(self) -> Space:
        """Links that go both ways reach nearly everything, so a shard has only its region for itself."""
        index, number, *_ = self._arguments
        return self._weighted(f"{number}:weighted", index.located_regions[number])

    @cached_property
    def everywhere(self) -> Space:
        """Every vertex is a root, and there is no tree."""
        return self._weighted("everywhere", self._arguments[0].everywhere)

    def _unweighted(self, suffix: str, links: Network) -> Space:
        index, number, cache, store = self._arguments
        graph = index.shards[number]
        name = f"{index.id}:{number}{suffix}"
        # Shards that share the whole graph expand the same lists.
        # Links that are derived are of one version. The others are the base's, and each step names their
        # changes.
        links_name = (
            f"{index.id if suffix else index.base.id}:{'whole' if graph.is_whole else number}{suffix}"
        )
        return Space(
            name, index, graph, links, graph.region, index.manifest.max_hops, cache, store, links_name
        )

    def _weighted(self, name: str, region: Region) -> Space:
        index, _, cache, store = self._arguments
        network = index.weighted_links
        # Its fields have marks for the region too, so no other space can use them.
        name = f"{index.id}:{name}"
        return Space(name, index, index.graph, network, region, MAX_COST, cache, store, links_name=name)
