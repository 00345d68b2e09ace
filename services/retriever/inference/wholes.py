"""Things that the data gives several times: under several IRIs, or as the ways of one street.

Each vertex of such a thing is a *part*, and one part, the *whole*, stands for all. Sets hold only wholes, and
a whole has the facts of all its parts. It lies where its *pieces* do: itself, and each part that has a line
or a polygon. So two IRIs with a point each do not make a thing that is near itself.
"""

from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...index.readers.sameness import Reason, SamePairs
from ...native.arrays import distinct, gather_equal, run_starts
from ...native.components import components
from ...native.jit import Array
from .deprecation import marked_as_deprecated


class Parts(NamedTuple):
    """Each of `owners` is a position among some things. They ascend."""

    owners: Array
    vertices: Array


class _Lists:
    """For some wholes, further vertices."""

    def __init__(self, whole_of: Array, vertices: Array) -> None:
        self._vertices = vertices[np.argsort(whole_of[vertices], kind="stable")]
        self._wholes = whole_of[self._vertices]
        self.has_any = np.zeros(len(whole_of), bool)
        self.has_any[self._wholes] = True
        self.owners = distinct(self._wholes)

    def of(self, wholes: Array) -> Parts:
        """Each of the wholes, and then its further vertices."""
        own = np.arange(len(wholes), dtype=np.int32)
        if not len(rows := own[self.has_any[wholes]]):
            return Parts(own, wholes)
        positions, sources = gather_equal(self._wholes, wholes[rows])
        owners = np.append(own, rows[sources])
        order = np.argsort(owners, kind="stable")
        return Parts(owners[order], np.append(wholes, self._vertices[positions])[order])


class Wholes:
    def __init__(self, index: Index, pairs: SamePairs) -> None:
        roots = components(index.vertices.count, pairs.subjects, pairs.objects)
        parts = _best_first(index, distinct(np.append(pairs.subjects, pairs.objects)), roots, pairs)
        is_whole = run_starts(roots[parts])
        self._whole_of = np.arange(index.vertices.count, dtype=np.int32)
        self._whole_of[parts] = parts[is_whole][np.cumsum(is_whole) - 1]
        others = np.sort(parts[~is_whole])
        places = others[index.places.hosts_of(others) == others]
        shaped = places[~index.places.are_points(places)]
        self._parts, self._pieces = _Lists(self._whole_of, others), _Lists(self._whole_of, shaped)
        self._is_piece = self._whole_of == np.arange(len(roots))
        self._is_piece[shaped] = True
        # The wholes that have several parts, and those that have several pieces. They ascend.
        self.joined, self.spread = self._parts.owners, self._pieces.owners

    def of(self, vertices: Array) -> Array:
        """The whole of each."""
        return self._whole_of.take(vertices)

    def of_one(self, vertex: int) -> int:
        return int(self._whole_of[vertex])

    def of_set(self, vertices: Array) -> Array:
        """The wholes of any of the vertices. Both ascend."""
        wholes = self.of(vertices)
        return vertices if np.array_equal(wholes, vertices) else distinct(wholes)

    def of_pieces(self, vertices: Array) -> Array:
        """As `of_set`, for vertices that were found by where they lie."""
        return self.of_set(vertices[self._is_piece[vertices]])

    def among(self, vertices: Array) -> Array:
        """Those of the vertices that are wholes."""
        kept: Array = vertices[self.of(vertices) == vertices]
        return kept

    def parts_of(self, vertices: Array) -> Parts:
        """Of the whole of each, which comes first."""
        return self._parts.of(self.of(vertices))

    def pieces_of(self, vertices: Array) -> Parts:
        """Of the whole of each, which comes first."""
        return self._pieces.of(self.of(vertices))

    def are_spread(self, vertices: Array) -> Array:
        """Whether the whole of each has several pieces."""
        is_spread: Array = self._pieces.has_any[self.of(vertices)]
        return is_spread


def _best_first(index: Index, parts: Array, roots: Array, pairs: SamePairs) -> Array:
    """By thing. The best part has a name, is no redirect, is in use, and has a position and a class."""
    hosts = index.places.hosts_of(parts)
    keys = (
        roots[parts],
        ~index.literals.are_labelled(parts),
        np.isin(parts, pairs.subjects[pairs.reasons == Reason.REDIRECT]),
        np.isin(parts, marked_as_deprecated(index)),
        hosts < 0,
        hosts != parts,
        index.classes.counts(parts) == 0,
        index.vertices.are_blank(parts),
        index.vertices.iri_ranks[parts],
    )
    ordered: Array = parts[np.lexsort(keys[::-1])]
    return ordered


def _derive(index: Index) -> Wholes | None:
    pairs = index.sameness.pairs()
    return Wholes(index, pairs) if len(pairs.subjects) else None


def wholes_of(index: Index) -> Wholes | None:
    """None if each vertex is a thing of its own."""
    return index.once(_derive)


def whole_of(index: Index, vertex: int) -> int:
    return wholes.of_one(vertex) if (wholes := wholes_of(index)) else vertex


def as_wholes(index: Index, vertices: Array) -> Array:
    """The wholes of any of the vertices. Both ascend."""
    return wholes.of_set(vertices) if (wholes := wholes_of(index)) else vertices


def all_parts(index: Index, vertices: Array) -> Array:
    """The parts of any of the things. Both ascend."""
    return distinct(wholes.parts_of(vertices).vertices) if (wholes := wholes_of(index)) else vertices
