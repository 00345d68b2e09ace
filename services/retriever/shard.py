"""One shard, and the spaces in which it can be searched."""

from functools import cached_property

from ..index.grades import LINK_COST, MAX_COST
from ..index.index import Index
from .fields.cache import FieldCache, LevelStore
from .network import Network, Region, counting_hops
from .space import Space


class Shard:
    def __init__(self, index: Index, number: int, cache: FieldCache, store: LevelStore | None = None) -> None:
        graph, self._arguments = index.shards[number], (index, number, cache)
        self.by_hops = Space(
            f"{index.id}:{number}",
            index,
            graph,
            counting_hops(graph.links),
            Region(graph.tree, len(graph.tree.vectors)),
            index.manifest.max_hops,
            cache,
            store,
        )

    @cached_property
    def by_costs(self) -> Space:
        """Links that go both ways reach nearly everything, so a shard has only its region for itself."""
        index, number, cache = self._arguments
        (offsets, neighbours, costs), tree, located = (
            index.ask.links,
            index.ask_trees[number],
            index.ask.located,
        )
        return Space(
            f"{index.id}:{number}:weighted",
            index,
            index.whole,
            Network(offsets, neighbours, offsets, neighbours, costs, LINK_COST),
            Region(tree, len(tree.vectors), located.vertices, located.rows),
            MAX_COST,
            cache,
        )
