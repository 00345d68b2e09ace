"""What a path to a keyword is worth in an answer tree: its match's weight, times a factor for its hops.

Matches are of a few strengths. The weight rises with the strength, and most matches have strength 1.
"""

from typing import NamedTuple

import numpy as np

from ...index.grades import NAME_PART, RELATION, TEXT, WHOLE, KeyRole
from ...index.index import Index
from ...index.readers.lists import Terms
from ...index.readers.subgraphs import Subgraph
from ...native.arrays import is_among, run_starts
from ...native.jit import Array

# A hop costs a little less than the step from a whole name to a part of one. Both are exact in binary.
_HOP = 3 / 32
_WEIGHTS = np.array([0, 11, 12, 13, 14, 16]) / 16
_STRENGTH_OF_GRADE = np.ones(256, np.int32)
_STRENGTH_OF_GRADE[[TEXT, RELATION, NAME_PART, WHOLE]] = 2, 3, 4, 5


class ByFrequency(NamedTuple):
    """Park's equations 1 and 2. A match's strength is how often it holds the word."""

    terms: Terms
    # Of a match with one occurrence.
    relevance: float

    def matches(self, index: Index, graph: Subgraph) -> tuple[Array, Array]:
        """Ascending, each with its strength."""
        return graph.postings.frequencies(self.terms)

    def weights(self, strengths: Array) -> Array:
        weights: Array = self.relevance * np.sqrt(strengths)
        return weights

    def hop_factors(self, max_hops: int) -> Array:
        factors: Array = 1 - np.log10(np.arange(max_hops + 1) + 1)
        return factors


class ByName(NamedTuple):
    """The ranking `concise`. A match's strength is how nearly the word names it."""

    terms: Terms
    # The runs of keywords, with this one among them, that may be the whole name of something.
    names: tuple[str, ...]

    def matches(self, index: Index, graph: Subgraph) -> tuple[Array, Array]:
        vertices, grades = index.postings.all_graded(self.terms)
        strengths = _STRENGTH_OF_GRADE[grades]
        if len(self.terms) > 1:
            order = np.lexsort((-strengths, vertices))
            order = order[run_starts(vertices[order])]
            vertices, strengths = vertices[order], strengths[order]
        for name in self.names:
            for role in (KeyRole.NAME, KeyRole.OTHER_NAME):
                named = np.array(index.names.called(name, role), vertices.dtype)
                strengths[is_among(vertices, named)] = _STRENGTH_OF_GRADE[WHOLE]
        if graph.is_whole:
            return vertices, strengths
        own = graph.postings.frequencies(self.terms)[0]
        return own, strengths[
            vertices.searchsorted(graph.in_whole_graph(own) if graph.is_renumbered else own)
        ]

    def weights(self, strengths: Array) -> Array:
        weights: Array = _WEIGHTS[strengths]
        return weights

    def hop_factors(self, max_hops: int) -> Array:
        return 1 - _HOP * np.arange(max_hops + 1)


TreeKeyword = ByFrequency | ByName
