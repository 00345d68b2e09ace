"""An open index."""

import os
import re
from bisect import bisect_left
from collections.abc import Callable
from copy import copy
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..model.results import ColumnInfo, IndexInfo, SkipExample
from ..model.units import Unit, split_unit, stored_unit
from ..model.words import local_name, name_as_words
from ..native.arrays import read_only
from ..vocabularies.roles import Role, known_label, tables
from .arrays import NARROW, AskTables, Catalog, Graph, Shapes, SpatialTree
from .grades import Use
from .labels import Labels
from .manifest import Manifest
from .name_table import NameTable
from .narrow import Narrow, as_narrow
from .packed import Packed, packed_copy
from .storage import Numbers, assemble, open_generation, stored_size
from .strings import IriTable, StringTable

_Derived = TypeVar("_Derived")

_PREDICATE_LABELS_KEPT = 16_384
# The kernels of `ask` read these only packed.
_PLAIN_IN_FORMAT_2 = ("graph.postings.vertices", "ask.grades.of_postings", "catalog.literals.by_word.items")
NO_IRI_PREFIXES = {
    "catalog.iri_prefixes.offsets": np.zeros(1, np.int64),
    "catalog.iri_prefixes.data": np.empty(0, np.uint8),
}
_NO_SHAPES = Shapes(
    offsets=read_only(np.empty(0, np.int64)),
    points=read_only(np.empty((0, 3), np.int32)),
    marks=read_only(np.empty(0, np.uint8)),
    reaches=read_only(np.empty(0, np.float32)),
    areas=read_only(np.empty(0, np.float32)),
    boxes=read_only(np.empty((0, 6))),
)


class Index:
    def __init__(self, folder: str | os.PathLike[str], *, verify: bool = False) -> None:
        self.generation = open_generation(Path(folder), verify=verify)
        manifest, arrays = self.generation.manifest, dict(self.generation.arrays)
        if manifest.format_version == 2:
            arrays |= {name: packed_copy(np.asarray(arrays[name])) for name in _PLAIN_IN_FORMAT_2}
        for name, array in arrays.items():
            # Formats 1 and 2 have plain edges.
            if name.endswith(NARROW) and isinstance(array, np.ndarray):
                arrays[name] = as_narrow(array)
        self._open(manifest, arrays)

    def with_types_of(self, other: "Index") -> "Index":
        """A copy whose numbers are as wide as the other's, so that it runs the same machine code."""

        def converted(name: str, array: Numbers) -> Numbers:
            model = other._arrays.get(re.sub(r"^shard\d+", "graph", name), array)
            if isinstance(array, Narrow) or isinstance(model, Narrow):
                return array
            if isinstance(array, Packed):
                return Packed(array.content, model.dtype, len(array))
            return read_only(array.astype(model.dtype, copy=False))

        (twin := copy(self))._open(
            self.manifest, {name: converted(name, each) for name, each in self._arrays.items()}
        )
        return twin

    def _open(self, manifest: Manifest, arrays: dict[str, Numbers]) -> None:
        self.manifest, self._arrays = manifest, arrays
        self.catalog = assemble(Catalog, "catalog", NO_IRI_PREFIXES | arrays)
        self.whole = assemble(Graph, "graph", arrays)
        count = self.manifest.shards
        self.shards = (
            [assemble(Graph, f"shard{n}", arrays) for n in range(count)] if count > 1 else [self.whole]
        )
        self.shapes = assemble(Shapes, "ask.shapes", arrays) if "ask.shapes.marks" in arrays else _NO_SHAPES
        self.iris = IriTable(self.catalog)
        self.words = StringTable(self.catalog.words)
        self.predicates = StringTable(self.catalog.predicates)
        self.predicate_iri = cache(self.predicates.text)
        self.labels = Labels(self.catalog, self.iris)
        self.predicate_label = lru_cache(_PREDICATE_LABELS_KEPT)(self._predicate_label)
        self._derived: dict[Callable[[Index], Any], Any] = {}
        # Format 1 lacks these. `indexer.opening` gives it them.
        if "ask.uses" in arrays:
            self.ask = assemble(AskTables, "ask", arrays)
            self.ask_trees = [assemble(SpatialTree, f"ask.tree{n}", arrays) for n in range(count)]
            self.names = NameTable(self.ask.names)
            languages = StringTable(self.ask.forms.languages)
            self.languages = list(map(languages.text, range(len(languages))))
            uses = Use(int(np.bitwise_or.reduce(self.ask.uses)))
            self.has_subclasses = Use.GIVES_SUPERCLASS in uses
            self.links_give_kinds = Use.GIVES_KIND in uses

    def is_whole(self, shard: Graph) -> bool:
        """Whether it has every vertex, under the whole graph's numbers."""
        return not len(shard.global_ids) and len(shard.links.forward_offsets) > 1

    def once(self, derive: Callable[["Index"], _Derived]) -> _Derived:
        """What `derive` makes of this index, which is kept for as long as the index is open."""
        if derive not in self._derived:
            self._derived[derive] = derive(self)
        derived: _Derived = self._derived[derive]
        return derived

    @property
    def id(self) -> str:
        return self.manifest.index_id

    def terms(self, keyword: str) -> range:
        """The words that a keyword stands for: none, one, or for `muse*` all that start so."""
        return self.words.starting_with(keyword[:-1]) if keyword.endswith("*") else self.words.find(keyword)

    def find_vertex(self, iri: str) -> int | None:
        # Code points sort as their bytes in UTF-8 do.
        row = bisect_left(order := self.catalog.iri_order, iri, key=self.iris.text)
        return int(order[row]) if row < len(order) and self.iris.text(order[row]) == iri else None

    def _predicate_label(self, predicate: int, language: str) -> str:
        """Its label in the data or in a vocabulary's table, or else its local name as words."""
        if (vertex := int(self.ask.predicate_vertices[predicate])) >= 0:
            return self.labels.of(vertex, language)
        return known_label(iri := self.predicate_iri(predicate)) or name_as_words(iri)

    def unit_of(self, predicate: int) -> Unit | None:
        """As its values stated it, or as its name does."""
        if predicate < 0:
            return None
        if stated := self.manifest.units.get(iri := self.predicate_iri(predicate)):
            return stored_unit(stated)
        return split_unit(local_name(iri))[1] or split_unit(self.predicate_label(predicate, ""))[1]

    def predicates_with(self, role: Role) -> list[int]:
        """Those that the tables of vocabularies list, one by one, under this role."""
        iris = (
            space + term.pattern
            for table in tables()
            for space in table.namespaces
            for term in table.roles.get(role, ())
        )
        return [predicate for iri in iris for predicate in self.predicates.find(iri)]

    def host_of(self, vertex: int) -> int | None:
        """The place whose position a vertex has: itself, or one that locates it."""
        if vertex < len(self.catalog.positions):
            return vertex
        row = self.ask.located.rows[vertex] if len(self.ask.located.rows) else -1
        return int(self.ask.located.hosts[row]) if row >= 0 else None

    def info(self) -> IndexInfo:
        manifest, report = self.manifest, self.manifest.current_report()
        report.pop("source_name", None)
        examples = [SkipExample(**example) for example in report.pop("skip_examples")]
        # Shards that share the whole graph's arrays hold one copy between them.
        sizes = [len(shard.global_ids) for shard in self.shards]
        copies = sum(sizes) + len(self.iris) * any(map(self.is_whole, self.shards))
        return IndexInfo(
            format_version=manifest.format_version,
            index_id=self.id,
            triples=manifest.triples,
            vertices=len(self.iris),
            edges=len(self.catalog.outgoing.neighbours),
            places=len(self.catalog.positions),
            words=len(self.words),
            shards=manifest.shards,
            copy_factor=copies / max(1, len(self.iris)),
            links=manifest.links,
            max_hops=manifest.max_hops,
            size_bytes=stored_size(manifest),
            skip_examples=examples,
            columns=[ColumnInfo(**column) for column in report.pop("columns", [])],
            **report,
        )
