"""The cold arrays, which keep what the others lose of the source, in frames that are compressed one by one.

The source's graph is the index's edges, classes and literals, corrected by their marks, plus the missing
statements. A series with nothing to say is not stored.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..native.arrays import offsets_of
from ..native.jit import Array
from ..native.zstd import zstd
from .arrays import Strings
from .storage import Generation

# One frame of the source's predicates and tags. Every index that keeps its source has it.
TERMS = "source.terms"
# An empty array, which tells a lean index from one whose format could not keep the source.
LEAN = "source.lean"
# A byte for each predicate: what the survey found of its values, which a write cannot see.
TRAITS = "source.traits"
HAS_FEW_VALUES, HOLDS_CODES = 1, 2
# Frames of `Triples`. A subject's statements follow one another.
MISSING_LINKS = "source.missing_links"
MISSING_LITERALS = "source.missing_literals"
# Frames of one mark for each outgoing edge, for each class of a vertex, and for each literal.
EDGE_MARKS = "source.edge_marks"
CLASS_MARKS = "source.class_marks"
LITERAL_MARKS = "source.literal_marks"
# Frames of lines and polygons, as WKB.
SHAPES = "source.shapes"
# One frame: the number of the first shape in each of those, and the number of each place's shape or -1.
SHAPE_NUMBERS = "source.shape_numbers"

# The marks. `RETAGGED + n` says that the source has this text under its own tag number `n`.
AS_READ, DERIVED, RETAGGED = range(3)
MARKS_PER_FRAME = 1 << 18

_QUICKEST_LEVEL = 1
_NUMBER = np.dtype("<i4")


class Triples(NamedTuple):
    """Some links, or some literals. A node is a vertex, or `~n` for the one called `names[n]`."""

    subjects: Array
    predicates: Array
    # Of links the nodes, and of literals the tags.
    objects: Array
    # Links have no rows here.
    texts: Strings
    names: Strings


def open_frames(generation: Generation, series: str) -> Strings | None:
    """It reads the whole series, to check it. None if that is not stored."""
    if f"{series}.data" not in generation.manifest.arrays:
        return None
    return Strings(*(np.asarray(generation.cold_array(f"{series}.{part}")) for part in Strings._fields))


def pack_frame(numbers: Sequence[Array], strings: Sequence[Strings] = ()) -> bytes:
    """A frame holds the counts of both kinds of column, the size of each piece, and then the pieces."""
    lengths = [np.diff(column.offsets) for column in strings]
    pieces = [np.ascontiguousarray(column, _NUMBER) for column in (*numbers, *lengths)]
    pieces += [column.data for column in strings]
    header = np.array([len(numbers), len(strings), *(piece.nbytes for piece in pieces)], _NUMBER)
    return zstd.compress(b"".join(piece.data for piece in (header, *pieces)), _QUICKEST_LEVEL)


def unpack_frame(frames: Strings, number: int) -> tuple[list[Array], list[Strings]]:
    packed = frames.data[frames.offsets[number] : frames.offsets[number + 1]]
    content = np.frombuffer(zstd.decompress(packed.data), np.uint8)
    number_count, string_count = np.frombuffer(content, _NUMBER, 2).tolist()
    header = np.frombuffer(content, _NUMBER, 2 + number_count + 2 * string_count)
    bounds = header.nbytes + offsets_of(header[2:], np.int64)
    pieces = [content[start:end] for start, end in pairwise(bounds.tolist())]
    columns = [piece.view(_NUMBER) for piece in pieces[: number_count + string_count]]
    pairs = zip(columns[number_count:], pieces[len(columns) :], strict=True)
    return columns[:number_count], [Strings(offsets_of(lengths, np.int64), data) for lengths, data in pairs]


def pack_triples(triples: Triples) -> bytes:
    return pack_frame([triples.subjects, triples.predicates, triples.objects], [triples.texts, triples.names])


def unpack_triples(frames: Strings, number: int) -> Triples:
    (subjects, predicates, objects), (texts, names) = unpack_frame(frames, number)
    return Triples(subjects, predicates, objects, texts, names)
