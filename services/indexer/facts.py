"""What an index is made from. A build reads it from files, and an upgrade from an older index."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..index.arrays import Adjacency, Array, Dates, Lists, Strings
from ..index.index import Index
from ..vocabularies.roles import known_label
from .columns import Texts, as_strings, as_texts, to_numpy
from .tokenizer import local_names

_DIRECT_CLAIM = "http://wikiba.se/ontology#directClaim"


@dataclass
class Facts:
    """In the final order of vertices. The arrays are those of `index.arrays.Catalog`."""

    iris: Texts
    positions: Array
    predicates: list[str]
    label_ranks: Array
    tags: list[str]
    outgoing: Adjacency
    incoming: Adjacency
    class_vertices: Array
    classes_of: Lists
    literal_predicates: Lists
    literal_tags: Array
    literal_texts: Texts
    labels: Array
    dates: Dates

    def local_names(self, vertices: Array | None = None) -> Strings:
        """A blank node's is empty."""
        iris = self.iris if vertices is None else self.iris.take(vertices)
        if pc.any(is_blank := pc.starts_with(iris, "_:")).as_py():
            iris = pc.if_else(is_blank, "", iris)
        return local_names(as_strings(iris))

    @cached_property
    def predicate_vertices(self) -> Array:
        """What has a predicate's labels: its own IRI, or in Wikidata the property that claims it."""
        found = pc.index_in(self.iris, pa.array(self.predicates, pa.large_string()))
        vertices = np.full(len(self.predicates), -1, np.int32)
        vertices[to_numpy(found.drop_null())] = np.flatnonzero(to_numpy(found.is_valid()))
        if _DIRECT_CLAIM in self.predicates:
            edges = np.flatnonzero(self.outgoing.predicates == self.predicates.index(_DIRECT_CLAIM))
            properties = self.outgoing.offsets.searchsorted(edges.astype(np.int32), side="right") - 1
            owners = dict(zip(self.outgoing.neighbours[edges].tolist(), properties.tolist(), strict=True))
            vertices = np.array([owners.get(vertex, vertex) for vertex in vertices.tolist()], np.int32)
        return np.where((vertices >= 0) & (self.labels[vertices] >= 0), vertices, -1).astype(np.int32)

    @cached_property
    def predicate_labels(self) -> list[str]:
        """From the data, or from a vocabulary's table. Empty where there is none."""
        return [
            self.literal_texts[self.labels[vertex]].as_py() if vertex >= 0 else known_label(iri) or ""
            for iri, vertex in zip(self.predicates, self.predicate_vertices.tolist(), strict=True)
        ]


def facts_in(index: Index) -> Facts:
    """Copies, since the kernels of a build are compiled for arrays that can be written."""
    catalog, literals = index.catalog, index.catalog.literals
    return Facts(
        iris=as_texts(*catalog.iris),
        positions=np.array(catalog.positions),
        predicates=as_texts(*catalog.predicates).to_pylist(),
        label_ranks=np.array(catalog.label_ranks),
        tags=as_texts(*catalog.tags).to_pylist(),
        outgoing=Adjacency(*map(np.array, catalog.outgoing)),
        incoming=Adjacency(*map(np.array, catalog.incoming)),
        class_vertices=np.array(catalog.schema.class_vertices),
        classes_of=Lists(*map(np.array, catalog.schema.classes_of)),
        literal_predicates=Lists(np.array(literals.offsets), np.array(literals.predicates)),
        literal_tags=np.array(literals.tags),
        literal_texts=as_texts(*literals.texts),
        labels=np.array(literals.labels),
        dates=Dates(*map(np.array, catalog.dates)),
    )
