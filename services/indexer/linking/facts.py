"""What an index is made from. A build reads it from files, and an upgrade from an older index."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow.compute as pc

from ...index.arrays import Adjacency, Array, Catalog, Lists, Strings
from ...index.index import NO_IRI_PREFIXES
from ...index.readers.sameness import NO_SAME_PAIRS, SamePairs
from ...index.storage import Generation, assemble
from ..inverting.tokenizer import local_names
from ..work.bulk import Texts, as_strings, as_texts, row_numbers
from ..work.output import Output, stored_in
from ..work.rows import chained, read_rows, take
from ..work.stored import Chain, Columns, mapped
from ..work.work import Work
from .iris import StoredIris, split_iris


def class_type(count: int) -> type:
    """With room for the catch-all class."""
    return code_type(count + 1)


def code_type(count: int) -> type:
    """For the numbers of so many predicates, tags or classes."""
    return np.uint16 if count <= 1 << 16 else np.int32


@dataclass
class Facts:
    """The names and the literals of some vertices, in memory. Rows are counted from the first of these."""

    vertices: Array
    iris: Texts
    literal_predicates: Lists
    literal_tags: Array
    literal_texts: Texts
    labels: Array
    label_ranks: Array

    def local_names(self, rows: Array | None = None) -> Strings:
        """A blank node's is empty."""
        iris = self.iris if rows is None else self.iris.take(rows)
        if pc.any(is_blank := pc.starts_with(iris, "_:")).as_py():
            iris = pc.if_else(is_blank, "", iris)
        return local_names(as_strings(iris))

    @cached_property
    def literal_owners(self) -> Array:
        return row_numbers(self.literal_predicates.offsets)

    def label_texts(self) -> list[str | None]:
        texts: list[str | None] = self.literal_texts.take(np.ma.masked_less(self.labels, 0)).to_pylist()
        return texts


@dataclass
class StoredFacts:
    """The arrays are those of `index.arrays.Catalog`."""

    iris: StoredIris
    positions: Columns
    outgoing: Columns
    incoming: Columns
    classes_of: Columns
    literal_predicates: Columns
    literal_tags: Columns
    literal_texts: Columns
    labels: Columns
    dates: Columns
    # These are in memory.
    class_vertices: Array
    predicates: list[str]
    label_ranks: Array
    tags: list[str]
    shapes: Columns = None
    sameness: SamePairs = NO_SAME_PAIRS

    @property
    def vertex_count(self) -> int:
        return len(self.labels)

    def between(self, vertices: range) -> Facts:
        start, end = vertices.start, vertices.stop
        first, last = (int(self.literal_predicates.offsets.read(each, each + 1)[0]) for each in (start, end))
        offsets, predicates = read_rows(self.literal_predicates, start, end)
        labels = self.labels.read(start, end)
        return Facts(
            vertices=np.arange(start, end, dtype=np.int32),
            iris=self.iris.between(start, end),
            literal_predicates=Lists(offsets, predicates.astype(np.int32)),
            literal_tags=self.literal_tags.read(first, last),
            literal_texts=as_texts(*read_rows(self.literal_texts, first, last)),
            labels=np.where(labels < 0, labels, labels - first),
            label_ranks=self.label_ranks,
        )

    def of(self, vertices: Array) -> Facts:
        """For a few, which may lie anywhere."""
        everyone, labels = mapped(self.literal_predicates), self.labels.mapped()[vertices]
        offsets, predicates = take(everyone, vertices)
        shifts = everyone.offsets[vertices] - offsets[:-1]
        rows = np.arange(len(predicates)) + np.repeat(shifts, np.diff(offsets))
        return Facts(
            vertices=vertices,
            iris=self.iris.of(vertices),
            literal_predicates=Lists(offsets, predicates.astype(np.int32)),
            literal_tags=self.literal_tags.mapped()[rows],
            literal_texts=as_texts(*take(mapped(self.literal_texts), rows)),
            labels=np.where(labels < 0, labels, labels - shifts),
            label_ranks=self.label_ranks,
        )

    def slices(self, work: Work, *, edge: int, literal: int, text_byte: int, vertex: int) -> Array:
        """Cuts the vertices into ranges for tasks that take so many bytes of memory for each of these."""

        def load_before(row: int) -> int:
            def at(lists: Columns, row: int) -> int:
                return int(lists.offsets.read(row, row + 1)[0])

            edges, literals = (
                at(self.outgoing, row) + at(self.incoming, row),
                at(self.literal_predicates, row),
            )
            text_bytes = at(self.literal_texts, literals) + self.iris.bytes_before(row) // 2
            return edge * edges + literal * literals + text_byte * text_bytes + vertex * row

        rows, total = range(self.vertex_count), load_before(self.vertex_count)
        count = work.tasks_for(total)
        cuts = {bisect_left(rows, total * number / count, key=load_before) for number in range(1, count)}
        return np.array([0, *sorted(cuts - {0, len(rows)}), len(rows)])


_NAMES = {
    "positions": "positions",
    "outgoing": "outgoing",
    "incoming": "incoming",
    "classes_of": "schema.classes_of",
    "literal_tags": "literals.tags",
    "literal_texts": "literals.texts",
    "labels": "literals.labels",
    "dates": "dates",
}


def write_facts(facts: StoredFacts, output: Output) -> StoredFacts:
    """Returns them as they stand in the new index, from which all later stages read them."""
    stored = output.add(
        {
            **{f"catalog.{name}": getattr(facts, field) for field, name in _NAMES.items()},
            "catalog.iri_prefixes": facts.iris.prefixes,
            "catalog.iris": facts.iris.rests,
            "catalog.literals.offsets": facts.literal_predicates.offsets,
            "catalog.literals.predicates": facts.literal_predicates.items,
            "catalog.schema.class_vertices": facts.class_vertices,
            "catalog.predicates": as_strings(facts.predicates),
            "catalog.label_ranks": facts.label_ranks,
            "catalog.tags": as_strings(facts.tags),
            **({"ask.sameness": facts.sameness} if len(facts.sameness.reasons) else {}),
            **({"ask.shapes": facts.shapes} if facts.shapes else {}),
        }
    )
    literals = Lists(stored["catalog.literals.offsets"], stored["catalog.literals.predicates"])
    fields = {field: stored[f"catalog.{name}"] for field, name in _NAMES.items()}
    iris = StoredIris(stored["catalog.iri_prefixes"], stored["catalog.iris"])
    return replace(facts, iris=iris, literal_predicates=literals, shapes=None, **fields)


def facts_in(work: Work, generation: Generation) -> StoredFacts:
    """Reads the facts of an index of format 1 or 2, whose IRIs are whole."""
    entries = generation.manifest.arrays
    arrays: dict[str, Any] = {name: stored_in(generation.folder, entry) for name, entry in entries.items()}
    catalog: Any = assemble(Catalog, "catalog", NO_IRI_PREFIXES | arrays)
    predicates, tags = (
        as_texts(texts.offsets.read(), texts.data.read()).to_pylist()
        for texts in (catalog.predicates, catalog.tags)
    )
    literals, predicate_type = catalog.literals, code_type(len(predicates))
    classes = catalog.schema.classes_of
    class_numbers: Columns = Chain([classes.items], class_type(len(catalog.schema.class_vertices)))

    def narrowed(edges: Adjacency) -> Columns:
        return edges._replace(predicates=Chain([edges.predicates], predicate_type))

    return StoredFacts(
        iris=split_iris(work, catalog.iris),
        positions=catalog.positions,
        outgoing=narrowed(catalog.outgoing),
        incoming=narrowed(catalog.incoming),
        classes_of=Lists(classes.offsets, class_numbers),
        literal_predicates=Lists(literals.offsets, Chain([literals.predicates], predicate_type)),  # type: ignore[arg-type]
        literal_tags=Chain([literals.tags], code_type(len(tags))),
        literal_texts=chained([literals.texts]),
        labels=literals.labels,
        dates=catalog.dates,
        class_vertices=catalog.schema.class_vertices.read(),
        predicates=predicates,
        label_ranks=catalog.label_ranks.read(),
        tags=tags,
    )
