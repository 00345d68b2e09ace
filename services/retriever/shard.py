"""One shard, and the spaces in which it can be searched."""

from functools import cached_property

from ..index.arrays import SpatialTree
from ..index.grades import LINK_COST, MAX_COST
from ..index.index import Index
from .fields.cache import FieldCache
from .network import Network, Region, counting_hops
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
            counting_hops(graph.links),
            Region(graph.tree, len(graph.tree.vectors)),
            index.manifest.max_hops,
            cache,
            store,
            # Shards that share the whole graph expand the same lists.
            links_name=f"{index.id}:{'whole' if index.is_whole(graph) else number}",
        )

    @cached_property
    def by_costs(self) -> Space:
        """Links that go both ways reach nearly everything, so a shard has only its region for itself."""
        index, number, *_ = self._arguments
        tree, located = index.ask_trees[number], index.ask.located
        return self._weighted(
            f"{number}:weighted", Region(tree, len(tree.vectors), located.vertices, located.rows)
        )

    @cached_property
    def everywhere(self) -> Space:
        """Every vertex is a root, and there is no tree."""
        index = self._arguments[0]
        no_tree = SpatialTree(index.whole.tree.first_place, *(array[:0] for array in index.whole.tree[1:]))
        return self._weighted("everywhere", Region(no_tree, len(index.iris)))

    def _weighted(self, name: str, region: Region) -> Space:
        index, _, cache, store = self._arguments
        offsets, neighbours, costs = index.ask.links
        network = Network(offsets, neighbours, offsets, neighbours, costs, LINK_COST)
        # Its fields have marks for the region too, so no other space can use them.
        name = f"{index.id}:{name}"
        return Space(name, index, index.whole, network, region, MAX_COST, cache, store, links_name=name)
