"""An open index: one version of a graph, with a reader for each subject."""

import os
import re
from collections.abc import Callable
from copy import copy
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..model.results import ColumnInfo, IndexInfo, SkipExample
from ..native.arrays import read_only
from .arrays import NARROW, AskTables, Catalog, Graph, Shapes, SpatialTree
from .deleted import Deleted
from .narrow import Narrow, as_narrow
from .overlay import Overlay, Patcher
from .packed import Packed, packed_copy
from .readers.classes import Classes
from .readers.columns import Columns
from .readers.dates import Dates
from .readers.edges import Edges
from .readers.hubs import Hubs
from .readers.labels import Labels
from .readers.links import Network, hop_network, weighted_network
from .readers.literals import Literals
from .readers.names import Names
from .readers.places import Places
from .readers.postings import GradedPostings, Postings
from .readers.predicates import Predicates
from .readers.sameness import NO_SAME_PAIRS, Sameness, SamePairs
from .readers.schema import SchemaSummary
from .readers.subgraphs import Subgraph, widened
from .readers.tables import Tables
from .readers.tree import Region, Tree
from .readers.vertices import Vertices
from .readers.words import Words
from .storage import Numbers, assemble, open_generation, stored_size

_Derived = TypeVar("_Derived")

# The kernels of `ask` read these only packed.
_PLAIN_IN_FORMAT_2 = ("graph.postings.vertices", "ask.grades.of_postings", "catalog.literals.by_word.items")
NO_IRI_PREFIXES = {
    "catalog.iri_prefixes.offsets": np.zeros(1, np.int64),
    "catalog.iri_prefixes.data": np.empty(0, np.uint8),
}


class Index:
    """One version of a graph. Nothing that it gives ever changes, so threads share it without locks."""

    vertices: Vertices
    outgoing: Edges
    incoming: Edges
    hubs: Hubs
    literals: Literals
    labels: Labels
    classes: Classes
    predicates: Predicates
    columns: Columns
    dates: Dates
    places: Places
    words: Words
    postings: GradedPostings
    names: Names
    schema: SchemaSummary
    tables: Tables
    sameness: Sameness
    # What the searches of the papers move over: the whole graph, and its parts.
    graph: Subgraph
    shards: list[Subgraph]
    # What `ask` moves over: all links with their costs, each shard's located things, and every vertex.
    weighted_links: Network
    located_regions: list[Region]
    everywhere: Region

    def __init__(self, folder: str | os.PathLike[str], *, verify: bool = False) -> None:
        self.generation = open_generation(Path(folder), verify=verify)
        self.manifest = self.generation.manifest
        arrays = dict(self.generation.arrays)
        if self.manifest.format_version == 2:
            arrays |= {name: packed_copy(np.asarray(arrays[name])) for name in _PLAIN_IN_FORMAT_2}
        for name, array in arrays.items():
            # Formats 1 and 2 have plain edges.
            if name.endswith(NARROW) and isinstance(array, np.ndarray):
                arrays[name] = as_narrow(array)
        self._open(arrays, None)

    @property
    def id(self) -> str:
        """The name of this version's content, under which caches keep what they derive from it."""
        base = self.manifest.index_id
        return base if self._patcher is None else f"{base}+{self._patcher.digest}"

    def once(self, derive: Callable[["Index"], _Derived]) -> _Derived:
        """What `derive` makes of this version, which is kept for as long as this object is.

        It belongs to this version alone. A changed graph is another `Index`, which starts with nothing
        derived, so what is kept never needs to be invalidated. `derive` is the key, and so must be a
        function or a class that lasts. Threads that ask at the same time may each call it.
        """
        if derive not in self._derived:
            self._derived[derive] = derive(self)
        derived: _Derived = self._derived[derive]
        return derived

    def with_overlay(self, overlay: Overlay) -> "Index":
        """Another version: the stored graph with these changes, in place of any that this one has."""
        changed = copy(self)
        changed._open(self._arrays, Patcher(overlay, self.vertices.count, len(self.predicates)))
        return changed

    def with_types_of(self, other: "Index") -> "Index":
        """A copy whose numbers are as wide as the other's, so that it runs the same machine code."""

        def converted(name: str, array: Numbers) -> Numbers:
            model = other._arrays.get(re.sub(r"^shard\d+", "graph", name), array)
            if isinstance(array, Narrow) or isinstance(model, Narrow):
                return array
            if isinstance(array, Packed):
                return Packed(array.content, model.dtype, len(array))
            return read_only(array.astype(model.dtype, copy=False))

        twin = copy(self)
        twin._open({name: converted(name, array) for name, array in self._arrays.items()}, self._patcher)
        return twin

    def load_kernels(self) -> None:
        """Runs those kernels of the stored format that a small graph's queries do not need."""
        nothing = np.empty(0, np.int32)
        for name in ("graph.postings.vertices", "graph.postings.frequencies"):
            stored = self._arrays[name]
            assert not isinstance(stored, Narrow)
            stored[stored.searchsorted(nothing)]
        as_narrow(np.zeros(1, np.int32))[0]
        packed_copy(nothing).set_bits(np.zeros(1, np.uint8))

    def info(self) -> IndexInfo:
        manifest, report = self.manifest, self.manifest.current_report()
        report.pop("source_name", None)
        examples = [SkipExample(**example) for example in report.pop("skip_examples")]
        # Shards that share the whole graph's arrays hold one copy between them.
        sizes = [shard.links.vertex_count for shard in self.shards if shard.is_renumbered]
        copies = sum(sizes) + self.vertices.count * any(shard.is_whole for shard in self.shards)
        return IndexInfo(
            format_version=manifest.format_version,
            index_id=self.id,
            triples=manifest.triples,
            vertices=self.vertices.count,
            edges=self.outgoing.count,
            places=self.places.count,
            words=len(self.words),
            shards=manifest.shards,
            copy_factor=copies / max(1, self.vertices.count),
            links=manifest.links,
            max_hops=manifest.max_hops,
            size_bytes=stored_size(manifest),
            skip_examples=examples,
            columns=[ColumnInfo(**column) for column in report.pop("columns", [])],
            **report,
        )

    def _open(self, arrays: dict[str, Numbers], patcher: Patcher | None) -> None:
        self._arrays = arrays
        self._patcher = patcher
        self._derived: dict[Callable[[Index], Any], Any] = {}
        # Format 1 lacks these tables, and so has no readers. `indexer.opening` converts it.
        if "ask.uses" not in arrays:
            return
        catalog = assemble(Catalog, "catalog", NO_IRI_PREFIXES | arrays)
        tables = assemble(AskTables, "ask", arrays)
        whole = assemble(Graph, "graph", arrays)
        deleted = patcher.deleted if patcher else None
        self._open_facts(catalog, tables, deleted)
        shapes = assemble(Shapes, "ask.shapes", arrays) if "ask.shapes.marks" in arrays else None
        self.places = Places(catalog.positions, whole.tree, tables.located, shapes, deleted)
        self.words = Words(catalog.words, whole.postings, tables)
        self.postings = GradedPostings(whole.postings, tables.grades, catalog, deleted)
        self.names = Names(tables.names, self.places.count, deleted)
        self.tables = Tables(arrays, self.vertices, self.literals, self.predicates, self.places, deleted)
        has_pairs = "ask.sameness.reasons" in arrays
        self.sameness = Sameness(
            assemble(SamePairs, "ask.sameness", arrays) if has_pairs else NO_SAME_PAIRS, deleted
        )
        self._open_subgraphs(whole, deleted)
        self._open_weighted(tables, whole.tree, deleted)

    def _open_facts(self, catalog: Catalog, tables: AskTables, deleted: Deleted) -> None:
        schema = catalog.schema
        outgoing = incoming = literals = classes = None
        if patcher := self._patcher:
            outgoing, incoming = patcher.edges(catalog.outgoing, catalog.incoming)
            literals = patcher.emptied(catalog.literals.offsets)
            classes = patcher.emptied(schema.classes_of.offsets)
        self.vertices = Vertices(catalog, deleted)
        self.outgoing = Edges(catalog.outgoing, outgoing)
        self.incoming = Edges(catalog.incoming, incoming)
        self.literals = Literals(catalog, tables.grades.of_literals, literals)
        self.classes = Classes(schema.classes_of, schema.class_vertices, tables.class_ranks, classes)
        self.labels = Labels(self.vertices, self.literals, self.classes, catalog.label_ranks)
        self.predicates = Predicates(catalog, tables, self.manifest.units, self.labels)
        self.hubs = Hubs(self.outgoing, self.incoming, self.vertices.count, len(self.predicates))
        self.columns = Columns(tables.numbers, deleted)
        self.dates = Dates(catalog.dates, deleted)
        self.schema = SchemaSummary(schema)

    def _open_subgraphs(self, whole: Graph, deleted: Deleted) -> None:
        patcher = self._patcher
        patches = patcher.hops(whole.links, go_both_ways=self.manifest.links == "both") if patcher else ()
        self.graph = Subgraph(whole, hop_network(whole.links, *patches), self.postings, deleted)

        def shard(number: int) -> Subgraph:
            stored = assemble(Graph, f"shard{number}", self._arrays)
            if patcher:
                # One new link can lead out of a shard's copy.
                return Subgraph(widened(stored, whole), self.graph.links, self.postings, deleted)
            postings = Postings(stored.postings, len(self.words), None)
            return Subgraph(stored, hop_network(stored.links), postings, None)

        count = self.manifest.shards
        self.shards = list(map(shard, range(count))) if count > 1 else [self.graph]

    def _open_weighted(self, tables: AskTables, tree: SpatialTree, deleted: Deleted) -> None:
        patch = self._patcher.weighted(tables.links) if self._patcher else None
        self.weighted_links = weighted_network(tables.links, patch)
        self.located_regions = [
            self.places.region_with_guests(assemble(SpatialTree, f"ask.tree{number}", self._arrays))
            for number in range(self.manifest.shards)
        ]
        no_tree = SpatialTree(tree.first_place, *(array[:0] for array in tree[1:]))
        self.everywhere = Region(Tree(*no_tree, deleted), self.vertices.count)
