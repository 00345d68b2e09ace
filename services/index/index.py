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
from .manifest import Version
from .narrow import Narrow, as_narrow
from .packed import Packed, packed_copy
from .readers.classes import Classes
from .readers.columns import Columns
from .readers.dates import Dates
from .readers.edges import Edges
from .readers.headings import Headings
from .readers.holders import WordHolders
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
from .readers.subgraphs import Subgraph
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


def versioned_id(base: "Index", version: Version) -> str:
    return f"{base.id}+{version.number}.{version.hash}"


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
    word_holders: WordHolders
    schema: SchemaSummary
    tables: Tables
    sameness: Sameness
    # Only a base has it. A write gives what it changes a new vertex, so it serves all later versions.
    headings: Headings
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
        self._open(arrays)

    @property
    def id(self) -> str:
        """The name of this version's content, under which caches keep what they derive from it."""
        return self.manifest.index_id

    @property
    def version(self) -> Version:
        return self.manifest.start

    @property
    def base(self) -> "Index":
        """The stored graph, without the writes that have been made since it was built or compacted."""
        return self

    @property
    def has_changes(self) -> bool:
        """Whether any fact differs from the base's."""
        return False

    def once(self, derive: Callable[["Index"], _Derived]) -> _Derived:
        """What `derive` makes of this version, which is kept for as long as this object is.

        It belongs to this version alone. A changed graph is another `Index`, which starts with nothing
        derived, so what is kept never needs to be invalidated. `derive` is the key, and so must be a
        function or a class that lasts. Threads that ask at the same time may each call it.
        """
        if derive not in (kept := self._derived):
            kept[derive] = derive(self)
        derived: _Derived = kept[derive]
        return derived

    def forget(self) -> None:
        """Drops what `once` has kept. Much of that refers back to this object, and would keep it alive."""
        self._derived: dict[Callable[[Index], Any], Any] = {}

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
        twin._open({name: converted(name, array) for name, array in self._arrays.items()})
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
            version=self.version.number,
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

    def _open(self, arrays: dict[str, Numbers]) -> None:
        self._arrays = arrays
        self.forget()
        # Format 1 lacks these tables, and so has no readers. `indexer.opening` converts it.
        if "ask.uses" not in arrays:
            return
        catalog = assemble(Catalog, "catalog", NO_IRI_PREFIXES | arrays)
        tables = assemble(AskTables, "ask", arrays)
        whole = assemble(Graph, "graph", arrays)
        self._open_facts(catalog, tables)
        shapes = assemble(Shapes, "ask.shapes", arrays) if "ask.shapes.marks" in arrays else None
        self.places = Places(catalog.positions, whole.tree, tables.located, shapes)
        self.words = Words(catalog.words, whole.postings, tables)
        self.postings = GradedPostings(whole.postings, tables.grades, catalog)
        self.names = Names(tables.names, self.places.count)
        self.tables = Tables(arrays, self.vertices, self.literals, self.predicates, self.places)
        self.word_holders = WordHolders(self.words.for_kernels.texts, self.postings.for_kernels, tables)
        self.headings = Headings(
            catalog, self.literals.for_kernels, self.tables, has_guests=self.places.have_guests
        )
        has_pairs = "ask.sameness.reasons" in arrays
        self.sameness = Sameness(assemble(SamePairs, "ask.sameness", arrays) if has_pairs else NO_SAME_PAIRS)
        self._open_subgraphs(whole)
        self._open_weighted(tables, whole.tree)

    def _open_facts(self, catalog: Catalog, tables: AskTables) -> None:
        schema = catalog.schema
        self.vertices = Vertices(catalog)
        self.outgoing = Edges(catalog.outgoing)
        self.incoming = Edges(catalog.incoming)
        self.literals = Literals(catalog, tables.grades.of_literals)
        self.classes = Classes(schema.classes_of, schema.class_vertices, tables.class_ranks)
        self.labels = Labels(self.vertices, self.literals, self.classes, catalog.label_ranks)
        self.predicates = Predicates(catalog, tables, self.manifest.units, self.labels)
        self.hubs = Hubs(self.outgoing, self.incoming, self.vertices.count, len(self.predicates))
        self.columns = Columns(tables.numbers)
        self.dates = Dates(catalog.dates)
        self.schema = SchemaSummary(schema)

    def _open_subgraphs(self, whole: Graph) -> None:
        self.graph = Subgraph(whole, hop_network(whole.links), self.postings)

        def shard(number: int) -> Subgraph:
            stored = assemble(Graph, f"shard{number}", self._arrays)
            return Subgraph(stored, hop_network(stored.links), Postings(stored.postings, len(self.words)))

        count = self.manifest.shards
        self.shards = list(map(shard, range(count))) if count > 1 else [self.graph]

    def _open_weighted(self, tables: AskTables, tree: SpatialTree) -> None:
        self.weighted_links = weighted_network(tables.links)
        self.located_regions = [
            self.places.region_with_guests(assemble(SpatialTree, f"ask.tree{number}", self._arrays))
            for number in range(self.manifest.shards)
        ]
        no_tree = SpatialTree(tree.first_place, *(array[:0] for array in tree[1:]))
        self.everywhere = Region(Tree(*no_tree), self.vertices.count)
