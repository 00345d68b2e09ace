"""The edges, classes and literals that an index holds, less those that its build derived."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ...index import source
from ...index.arrays import Strings
from ...index.deleted import Deleted, without_deleted
from ...index.source import Triples
from ...native.jit import Array
from ...vocabularies.roles import RDF_TYPE
from ..work.rows import take
from .columns import NO_STRINGS, ROWS_AT_ONCE, as_list, batches, sizes_in, strings_in
from .lines import LineWriter


class HeldFacts:
    def __init__(
        self,
        arrays: Mapping[str, Any],
        frames: Mapping[str, Strings],
        source_tags: Sequence[str],
        replaced: Deleted = None,
    ) -> None:
        """The facts of the `replaced` vertices are left out."""
        self._replaced = replaced
        self._arrays = arrays
        self._frames = frames
        predicates = as_list(strings_in(arrays, "catalog.predicates"))
        tags = as_list(strings_in(arrays, "catalog.tags"))
        self._type_predicate = len(predicates)
        self._first_source_tag = len(tags)
        self._writer = LineWriter(arrays, [*predicates, RDF_TYPE], [*tags, *source_tags])

    def lines(self) -> Iterator[bytes]:
        yield from self._classes()
        yield from self._literals()
        yield from self._edges()

    def _classes(self) -> Iterator[bytes]:
        classes = self._arrays["catalog.schema.classes_of.items"]
        class_vertices = self._arrays["catalog.schema.class_vertices"]
        for rows, subjects, _ in self._own_rows("catalog.schema.classes_of", source.CLASS_MARKS):
            predicates = np.full(len(rows), self._type_predicate)
            objects = class_vertices[classes[rows]]
            yield from self._writer.links(Triples(subjects, predicates, objects, NO_STRINGS, NO_STRINGS))

    def _edges(self) -> Iterator[bytes]:
        for rows, subjects, _ in self._own_rows("catalog.outgoing", source.EDGE_MARKS):
            predicates = self._arrays["catalog.outgoing.predicates"][rows]
            objects = self._arrays["catalog.outgoing.neighbours"][rows]
            yield from self._writer.links(Triples(subjects, predicates, objects, NO_STRINGS, NO_STRINGS))

    def _literals(self) -> Iterator[bytes]:
        texts = strings_in(self._arrays, "catalog.literals.texts")
        for rows, subjects, marks in self._own_rows("catalog.literals", source.LITERAL_MARKS):
            predicates = self._arrays["catalog.literals.predicates"][rows]
            source_tags = self._first_source_tag + marks - source.RETAGGED
            tags = np.where(marks == source.AS_READ, self._arrays["catalog.literals.tags"][rows], source_tags)
            for some in batches(sizes_in(texts.offsets, rows)):
                yield from self._writer.literals(
                    Triples(subjects[some], predicates[some], tags[some], take(texts, rows[some]), NO_STRINGS)
                )

    def _own_rows(self, lists: str, marks_name: str) -> Iterator[tuple[Array, Array, Array]]:
        """The rows that are not derived, with their vertices and their marks, some at a time."""
        offsets = self._arrays[f"{lists}.offsets"]
        count = int(offsets[-1])
        for number, first in enumerate(range(0, count, source.MARKS_PER_FRAME)):
            if frames := self._frames.get(marks_name):
                [marks], _ = source.unpack_frame(frames, number)
            else:
                marks = np.full(min(source.MARKS_PER_FRAME, count - first), source.AS_READ, np.int32)
            own = np.flatnonzero(marks != source.DERIVED)
            for start in range(0, len(own), ROWS_AT_ONCE):
                some = own[start : start + ROWS_AT_ONCE]
                rows = first + some
                # With rows of another type, NumPy would convert all the offsets.
                vertices = offsets.searchsorted(rows.astype(offsets.dtype), side="right") - 1
                own_rows = vertices, rows, marks[some]
                vertices, rows, own_marks = (
                    own_rows if self._replaced is None else without_deleted(self._replaced, *own_rows)
                )
                yield rows, vertices, own_marks
