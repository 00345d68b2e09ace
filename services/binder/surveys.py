"""Which predicates some things have, how often, and whether any of the things has one twice."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..index.index import Index
from ..index.readers.edges import EdgeArrays, edges_of, predicate_at
from ..index.readers.literals import LiteralArrays, literal_predicate, literals_of
from ..native.arrays import read_only
from ..native.jit import Array, inline, kernel, wide
from ..native.table import mix
from ..retriever.inference.implications import Implications, implications_of
from ..retriever.inference.wholes import all_parts

SAMPLE_SIZE = 128


class Uses(NamedTuple):
    """Each is by predicate."""

    counts: Array
    is_repeated: Array
    last_owners: Array


class Survey(NamedTuple):
    literals: Uses
    outgoing: Uses
    incoming: Uses
    # By predicate: an even sample of its literals, or all of them if they are few.
    samples: Array

    def sample(self, predicate: int) -> Array:
        return np.sort(self.samples[predicate, : self.literals.counts[predicate]])


@inline
def _note(uses: Uses, predicate: int, vertex: int) -> None:
    uses.counts[predicate] += 1
    uses.is_repeated[predicate] |= uses.last_owners[predicate] == vertex
    uses.last_owners[predicate] = vertex


@inline
def _note_edges(uses: Uses, edges: EdgeArrays, vertex: int) -> None:
    first, end = edges_of(edges, vertex)
    for edge in range(first, end):
        _note(uses, predicate_at(edges, edge), vertex)


@kernel
def _survey(
    literals: LiteralArrays, outgoing: EdgeArrays, incoming: EdgeArrays, vertices: Array, found: Survey
) -> None:
    for each in vertices:
        vertex = wide(each)
        first, end = literals_of(literals, vertex)
        for row in range(first, end):
            predicate = literal_predicate(literals, row)
            seen = found.literals.counts[predicate]
            # Reservoir sampling, with a hash for chance.
            slot = seen if seen < SAMPLE_SIZE else (mix(seen) & 0x7FFF_FFFF) * (seen + 1) >> 31
            if slot < SAMPLE_SIZE:
                found.samples[predicate, slot] = row
            _note(found.literals, predicate, vertex)
        _note_edges(found.outgoing, outgoing, vertex)
        _note_edges(found.incoming, incoming, vertex)


def survey(index: Index, vertices: Array) -> Survey:
    size = len(index.predicates)
    uses = [Uses(np.zeros(size, np.int64), np.zeros(size, bool), np.full(size, -1)) for _ in range(3)]
    found = Survey(uses[0], uses[1], uses[2], np.zeros((size, SAMPLE_SIZE), np.int32))
    edges = index.outgoing.for_kernels, index.incoming.for_kernels
    _survey(
        index.literals.for_kernels,
        *edges,
        read_only(all_parts(index, vertices.astype(np.int32, copy=False))),
        found,
    )
    if implications := implications_of(index):
        _add_implied(implications, found)
    return found


def _add_implied(implications: Implications, found: Survey) -> None:
    """Only the counts. The rest tells of what is stated, part by part."""
    nothing = np.zeros_like(found.literals.counts)
    for sides in ((found.outgoing.counts, found.incoming.counts), (found.literals.counts, nothing)):
        stated, most = np.column_stack(sides).reshape(-1).tolist(), int(np.sum(sides))
        for code, total in implications.totals(stated.__getitem__, partial(_sum_up_to, most)).items():
            sides[code & 1][code >> 1] = total


def _sum_up_to(most: int, counts: list[int]) -> int:
    return min(sum(counts), most)
