"""One shard, and the spaces in which it can be searched."""

from functools import cached_property

from ..index.grades import MAX_COST
from ..index.index import Index
from ..index.readers.tree import Region
from .fields.cache import FieldCache
from .space import Space
from .store import SharedStore


class Shard:
    def __init__(
        self, index: Index, number: int, cache: FieldCache, store: SharedStore | None = None
    ) -> None:
        graph, self._arguments = index.shards[number], (index, number, cache, store)
        self.by_hops = Space(
            f"{index.id}:{number}",
            index,
            graph,
            graph.links,
            graph.region,
            index.manifest.max_hops,
            cache,
            store,
            # Shards that share the whole graph expand the same lists.
            links_name=f"{index.id}:{'whole' if graph.is_whole else number}",
        )

    @cached_property
    def by_costs(self) -> Space:
        """Links that go both ways reach nearly everything, so a shard has only its region for itself."""
        index, number, *_ = self._arguments
        return self._weighted(f"{number}:weighted", index.located_regions[number])

    @cached_property
    def everywhere(self) -> Space:
        """Every vertex is a root, and there is no tree."""
        return self._weighted("everywhere", self._arguments[0].everywhere)

    def _weighted(self, name: str, region: Region) -> Space:
        index, _, cache, store = self._arguments
        network = index.weighted_links
        # Its fields have marks for the region too, so no other space can use them.
        name = f"{index.id}:{name}"
        return Space(name, index, index.graph, network, region, MAX_COST, cache, store, links_name=name)
