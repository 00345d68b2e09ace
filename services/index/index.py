"""An open index."""

import os
from bisect import bisect_left
from functools import cache
from pathlib import Path

from ..model.results import IndexInfo, SkipExample
from .arrays import Catalog, Graph
from .labels import Labels
from .manifest import FORMAT_VERSION
from .storage import assemble, map_folder, stored_size
from .strings import StringTable


class Index:
    def __init__(self, folder: str | os.PathLike[str], *, verify: bool = False) -> None:
        self.manifest, arrays = map_folder(Path(folder), verify=verify)
        self.catalog = assemble(Catalog, "catalog", arrays)
        self.whole = assemble(Graph, "graph", arrays)
        count = self.manifest.shards
        self.shards = (
            [assemble(Graph, f"shard{n}", arrays) for n in range(count)] if count > 1 else [self.whole]
        )
        self.iris = StringTable(self.catalog.iris)
        self.words = StringTable(self.catalog.words)
        self.predicates = StringTable(self.catalog.predicates)
        self.predicate_iri = cache(self.predicates.text)
        self.labels = Labels(self.catalog)

    @property
    def id(self) -> str:
        return self.manifest.index_id

    def terms(self, keyword: str) -> range:
        """The words that a keyword stands for: none, one, or for `muse*` all that start so."""
        return self.words.starting_with(keyword[:-1]) if keyword.endswith("*") else self.words.find(keyword)

    def find_vertex(self, iri: str) -> int | None:
        order, wanted = self.catalog.iri_order, iri.encode()
        row = bisect_left(order.data, wanted, key=self.iris.__getitem__)
        return int(order[row]) if row < len(order) and self.iris[order[row]] == wanted else None

    def info(self) -> IndexInfo:
        manifest, report = self.manifest, dict(self.manifest.report)
        examples = [SkipExample(**example) for example in report.pop("skip_examples")]
        copies = sum(len(shard.links.forward_offsets) - 1 for shard in self.shards)
        return IndexInfo(
            format_version=FORMAT_VERSION,
            index_id=self.id,
            triples=manifest.triples,
            vertices=len(self.iris),
            edges=len(self.catalog.outgoing.neighbours),
            places=len(self.catalog.positions),
            words=len(self.words),
            shards=manifest.shards,
            copy_factor=copies / len(self.iris),
            links=manifest.links,
            max_hops=manifest.max_hops,
            size_bytes=stored_size(manifest),
            skip_examples=examples,
            **report,
        )
