"""What an index is made from. A build reads it from files, and an upgrade from an older index."""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from ..index.arrays import Adjacency, Array, Dates, Lists, Strings
from ..index.index import Index
from .columns import Texts, as_strings, as_texts
from .tokenizer import local_names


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
