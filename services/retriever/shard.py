"""One shard, and the spaces in which it can be searched."""

from ..index.index import Index
from .fields.cache import FieldCache, LevelStore
from .network import Region, counting_hops
from .space import Space


class Shard:
    def __init__(self, index: Index, number: int, cache: FieldCache, store: LevelStore | None = None) -> None:
        graph = index.shards[number]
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
