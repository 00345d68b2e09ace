"""Turns numbered triples into lines, a bounded number of bytes at a time."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...index.arrays import IRIS_PER_PREFIX, Strings
from ...index.source import Triples
from ...native.arrays import run_starts
from ...native.jit import Array
from ...vocabularies.roles import STORED_NUMBER, XSD
from ..work.bulk import Texts, as_texts, matches
from ..work.rows import take
from . import syntax
from .columns import batches, sizes_in, strings_in

# The last that fits a stored number is its datatype.
_NUMBER_TYPES = {
    XSD + "double": r"^[+-]?(\d+\.?\d*|\.\d+)[eE][+-]?\d+$",
    XSD + "decimal": r"^[+-]?(\d+\.?\d*|\.\d+)$",
    XSD + "integer": r"^[+-]?\d+$",
}


class LineWriter:
    """The triples that it is given number their predicates and tags by its own two lists."""

    def __init__(self, arrays: Mapping[str, Any], predicates: list[str], tags: list[str]) -> None:
        self._rests = strings_in(arrays, "catalog.iris")
        # Format 2 has whole IRIs.
        has_prefixes = "catalog.iri_prefixes.data" in arrays
        self._prefixes = strings_in(arrays, "catalog.iri_prefixes") if has_prefixes else None
        self._predicates = syntax.node_terms(pa.array(predicates, pa.large_string()))
        self._is_stored_number = np.array([tag == STORED_NUMBER for tag in tags], bool)
        self._tags = syntax.tag_terms(
            ["" if tag == STORED_NUMBER else tag for tag in [*tags, *_NUMBER_TYPES]]
        )
        self._predicate_sizes = pc.binary_length(self._predicates).to_numpy()
        self._tag_sizes = pc.binary_length(self._tags).to_numpy()

    def links(self, triples: Triples) -> Iterator[bytes]:
        for rows in self._batches(triples, self._name_sizes(triples.objects, triples.names)):
            yield syntax.link_lines(
                self._subject_terms(triples.subjects[rows], triples.names),
                self._predicates.take(triples.predicates[rows]),
                self._node_terms(triples.objects[rows], triples.names),
            )

    def literals(self, triples: Triples) -> Iterator[bytes]:
        for rows in self._batches(triples, np.diff(triples.texts.offsets) + self._tag_sizes[triples.objects]):
            texts = take(triples.texts, rows)
            yield syntax.literal_lines(
                self._subject_terms(triples.subjects[rows], triples.names),
                self._predicates.take(triples.predicates[rows]),
                texts,
                self._tags.take(self._with_number_types(triples.objects[rows], texts)),
            )

    def _batches(self, triples: Triples, object_sizes: Array) -> list[Array]:
        sizes = self._name_sizes(triples.subjects, triples.names) + self._predicate_sizes[triples.predicates]
        return batches(sizes + object_sizes)

    def _name_sizes(self, nodes: Array, names: Strings) -> Array:
        sizes = np.zeros(len(nodes), np.int64)
        is_vertex = nodes >= 0
        sizes[~is_vertex] = sizes_in(names.offsets, ~nodes[~is_vertex])
        sizes[is_vertex] = sizes_in(self._rests.offsets, nodes[is_vertex])
        if self._prefixes:
            sizes[is_vertex] += sizes_in(self._prefixes.offsets, nodes[is_vertex] // IRIS_PER_PREFIX)
        return sizes

    def _subject_terms(self, nodes: Array, names: Strings) -> Texts:
        """A subject is spelled once for all its lines."""
        is_first = run_starts(nodes)
        return self._node_terms(nodes[is_first], names).take(np.cumsum(is_first) - 1)

    def _node_terms(self, nodes: Array, names: Strings) -> Texts:
        is_vertex = nodes >= 0
        vertices = nodes[is_vertex]
        spelled = as_texts(*take(self._rests, vertices))
        if self._prefixes:
            spelled = syntax.joined(as_texts(*take(self._prefixes, vertices // IRIS_PER_PREFIX)), spelled)
        if not is_vertex.all():
            rows = np.where(is_vertex, np.cumsum(is_vertex) - 1, len(vertices) + ~nodes)
            spelled = pa.concat_arrays([spelled, as_texts(*names)]).take(rows)
        return syntax.node_terms(spelled)

    def _with_number_types(self, tags: Array, texts: Strings) -> Array:
        rows = np.flatnonzero(self._is_stored_number[tags])
        numbers = as_texts(*texts).take(rows)
        tags = tags.astype(np.int32)
        for tag, pattern in enumerate(_NUMBER_TYPES.values(), len(self._is_stored_number)):
            tags[rows[matches(numbers, pattern)]] = tag
        return tags
