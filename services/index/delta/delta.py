"""All the segments that a base has taken, added up. Nothing in a delta changes once it has been made."""

from copy import copy
from typing import Any

import numpy as np

from ...native.arrays import distinct, read_only
from ...native.jit import Array
from ..deleted import has_bits, with_bits
from ..grades import LINK_COST
from ..index import Index
from .definitions import Definitions
from .extended import Extended
from .ordered import SortedTexts, no_rows
from .patches import unpatched, with_edges, with_weighted
from .segment import TABLES, TEXTS, Segment, table

# A client repeats a write within seconds, if its reply was lost.
REQUESTS_KEPT = 4_096

# The stored arrays that go on for new vertices: by a column of a segment, or by its running sum.
_CONTINUED = {
    "catalog.literals.predicates": ("literals", "predicate"),
    "catalog.literals.texts.data": ("text", "byte"),
    "catalog.literals.labels": ("vertices", "label"),
    "catalog.schema.classes_of.items": ("classes", "number"),
    "catalog.dates.vertices": ("dates", "vertex"),
    "catalog.dates.firsts": ("dates", "first"),
    "catalog.dates.lasts": ("dates", "last"),
    "ask.grades.of_literals": ("literals", "grade"),
    "ask.names.prominence": ("vertices", "prominence"),
}
_SUMMED = {
    "catalog.literals.offsets": ("vertices", "literals"),
    "catalog.literals.texts.offsets": ("literals", "bytes"),
    "catalog.schema.classes_of.offsets": ("vertices", "classes"),
}
# The offsets of each kind of run, and its columns.
_RUNS = {
    "outgoing": ("catalog.outgoing.offsets", "catalog.outgoing.neighbours", "catalog.outgoing.predicates"),
    "incoming": ("catalog.incoming.offsets", "catalog.incoming.neighbours", "catalog.incoming.predicates"),
    "weighted": ("ask.links.offsets", "ask.links.neighbours", "ask.links.costs"),
    # Links that go only outwards are the edges.
    "both": ("graph.links.forward_offsets", "graph.links.forward"),
}
_KEPT_TABLES = ("deleted", "vertices", "literals", "numbers", "located", "corners", "same", "rows", "joined")


class Delta:
    def __init__(self, base: Index) -> None:
        """An empty one."""
        self.base = base
        self.vertex_count = self.first_vertex = base.vertices.count
        self.deleted = read_only(with_bits(None, np.empty(0, np.int32), self.vertex_count))
        self.definitions = Definitions.of(base)
        arrays: dict[str, Any] = base.generation.arrays
        self.runs = {
            name: unpatched(*map(arrays.__getitem__, stored))
            for name, stored in _RUNS.items()
            if name != "both" or base.manifest.links == "both"
        }
        offsets = [_RUNS[name][0] for name in self.runs]
        self._arrays = {name: self.stored(name) for name in (*_CONTINUED, *_SUMMED, *offsets)}
        self._tables = {name: Extended(np.empty(0, TABLES[name])) for name in _KEPT_TABLES}
        self._texts = {name: Extended(np.empty(0, object)) for name in TEXTS}
        # As in a segment, but sorted. They still have the rows of what has since been deleted.
        self.postings = no_rows(np.int32, np.uint8)
        self.literal_postings = self.names = no_rows()
        self.stems = self.lookups = no_rows(np.int32)
        # The latest number that each text has had. `endings` has the words, written backwards.
        self.iris = self.words = self.endings = self.name_keys = self.source_iris = SortedTexts()
        # One for the base and one for each segment since, by which a version knows those that it came from.
        self.tokens = Extended(np.array([None]))
        self.edge_count = base.outgoing.count
        self.triples = base.manifest.triples
        self.size_bytes = 0
        # By table: the highest number that a write has given a row.
        self.last_numbers: dict[int, int] = {}
        # The latest writes that had a name: that name, the version, and how many things it changed.
        self.requests: tuple[tuple[str, int, int], ...] = ()
        # Whether a class or a predicate has other labels now, which only a compaction gives to its holders.
        self.has_renamed = False
        # Whether any statement of the writes links to something, and gave neither an edge nor a class.
        self.has_unheld_links = False

    def stored(self, name: str) -> Extended:
        """An array of the base."""
        generation = self.base.generation
        array: Any = generation.arrays[name]
        return Extended(array, generation.folder / generation.manifest.arrays[name].file, len(array))

    def array(self, name: str) -> Array:
        """A stored array, with the rows of the new vertices after it."""
        return self._arrays[name].array

    def table(self, name: str) -> Array:
        return self._tables[name].array

    def texts(self, name: str) -> Array:
        return self._texts[name].array

    def living(self, name: str) -> Array:
        """The positions of those rows of a table whose vertices have not been deleted."""
        return np.flatnonzero(~has_bits(self.deleted, self.table(name)["vertex"]))

    @property
    def is_empty(self) -> bool:
        return not (len(self.texts("sources")) or len(self.table("deleted")))

    def plus(self, segment: Segment) -> "Delta":
        later, tables = copy(self), segment.tables
        later.tokens = self.tokens.plus(np.array([object()]))
        later.vertex_count += len(tables["vertices"])
        later.deleted = read_only(with_bits(self.deleted, tables["deleted"]["vertex"], later.vertex_count))
        later.size_bytes += sum(each.nbytes for each in tables.values())
        later.size_bytes += sum(sum(map(len, texts)) for texts in segment.texts.values())
        later._sort_in(segment)
        later._append(segment)
        later._patch(tables["edges"], tables["same"], tables["deleted"]["vertex"])
        later._note(segment.notes)
        return later

    def _sort_in(self, segment: Segment) -> None:
        tables, texts = segment.tables, segment.texts
        for name in ("postings", "literal_postings", "names", "stems", "lookups"):
            columns = (tables[name][field] for field in tables[name].dtype.names or ())
            setattr(self, name, getattr(self, name).plus(*columns))
        first_word = len(self.base.words) + len(self.texts("words"))
        self.words = self.words.plus(texts["words"], first_word)
        self.endings = self.endings.plus([word[::-1] for word in texts["words"]], first_word)
        self.iris = self.iris.plus(texts["iris"], self.first_vertex + len(self.texts("iris")))
        self.name_keys = self.name_keys.plus(texts["name_keys"], len(self.texts("name_keys")))
        self.source_iris = self.source_iris.plus(texts["source_iris"], len(self.texts("source_iris")))

    def _append(self, segment: Segment) -> None:
        tables, arrays = segment.tables, dict(self._arrays)
        for name, (source, field) in _CONTINUED.items():
            arrays[name] = arrays[name].plus(tables[source][field])
        for name, (source, field) in _SUMMED.items():
            sums = int(arrays[name].array[-1]) + np.cumsum(tables[source][field], dtype=np.int64)
            arrays[name] = arrays[name].plus(sums)
        for name in (_RUNS[each][0] for each in self.runs):
            arrays[name] = arrays[name].plus(np.full(len(tables["vertices"]), arrays[name].array[-1]))
        self._arrays = arrays
        self._tables = {name: rows.plus(tables[name]) for name, rows in self._tables.items()}
        self._texts = {
            name: own.plus(np.array(segment.texts[name], object)) for name, own in self._texts.items()
        }

    def _patch(self, edges: Array, same: Array, gone: Array) -> None:
        deleted = self.deleted
        runs = {name: each.widened(self.array(_RUNS[name][0])) for name, each in self.runs.items()}
        edges = edges[~(has_bits(deleted, edges["subject"]) | has_bits(deleted, edges["object"]))]
        subjects, predicates, objects = (edges[field] for field in ("subject", "predicate", "object"))
        (gone_from, lost_by, _), (gone_to, losing, _) = (
            runs[each].rows_of(gone) for each in ("outgoing", "incoming")
        )
        losing_out, losing_in = distinct(np.append(gone_from, losing)), distinct(np.append(gone_to, lost_by))
        if len(edges) or len(losing_out):
            either = np.append(losing_out, losing_in)
            runs["outgoing"] = with_edges(
                runs["outgoing"], losing_out, deleted, [subjects, objects, predicates]
            )
            runs["incoming"] = with_edges(
                runs["incoming"], losing_in, deleted, [objects, subjects, predicates]
            )
            if "both" in runs:
                ends = [np.append(subjects, objects), np.append(objects, subjects)]
                runs["both"] = with_edges(runs["both"], either, deleted, ends)
        same = same[
            same["is_link"] & ~(has_bits(deleted, same["subject"]) | has_bits(deleted, same["object"]))
        ]
        losing_links = np.concatenate(runs["weighted"].rows_of(gone)[:2])
        if len(edges) or len(same) or len(losing_links):
            parts = {field: same[field] for field in ("subject", "object")}
            links = np.append(edges, table("edges", **parts, predicate=-1, out=LINK_COST, back=LINK_COST))
            runs["weighted"] = with_weighted(runs["weighted"], losing_links, deleted, links)
        self.edge_count += len(edges) - len(gone_from) - int(np.count_nonzero(~has_bits(deleted, losing)))
        self.runs = runs

    def _note(self, notes: list[dict[str, Any]]) -> None:
        requests: list[Any] = []
        for note in notes:
            self.definitions = self.definitions.plus(note.get("defines", {}))
            self.triples += note.get("triples", 0)
            self.has_renamed |= note.get("renames", False)
            self.has_unheld_links |= note.get("has_unheld_links", False)
            if numbers := note.get("last_numbers"):
                self.last_numbers = self.last_numbers | dict(numbers)
            requests += map(tuple, note.get("requests", ()))
        self.requests = (*self.requests, *requests)[-REQUESTS_KEPT:]

    @property
    def memory_bytes(self) -> int:
        """Roughly what it takes of each process that reads it."""
        return 2 * self.size_bytes + sum(each.patch.columns.nbytes for each in self.runs.values())
