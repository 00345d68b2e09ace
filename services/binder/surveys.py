"""Which predicates some things have, how often, and whether any of the things has one twice."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..index.index import Index
from ..index.readers.edges import EdgeArrays, edges_of, predicate_at
from ..index.readers.literals import LiteralArrays, literal_predicate, literals_of
from ..model.deadline import NO_DEADLINE
from ..native.arrays import read_only
from ..native.bitmaps import all_set, are_set, no_bits, set_bits
from ..native.jit import Array, inline, kernel, wide
from ..native.table import mix
from ..retriever.inference.implications import Implications, implications_of
from ..retriever.inference.wholes import all_parts
from ..retriever.sets.keeping import Kept

SAMPLE_SIZE = 128
# Fewer are as quickly read again.
CARRIED_FROM = 4_096


class Uses(NamedTuple):
    """Each is by predicate."""

    counts: Array
    # How many of those are not their thing's first.
    repeats: Array
    last_owners: Array

    @property
    def is_repeated(self) -> Array:
        found: Array = self.repeats > 0
        return found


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
    uses.repeats[predicate] += uses.last_owners[predicate] == vertex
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


def survey(index: Index, vertices: Array, name: object = None) -> Survey:
    """With a name for the set, a later version reads only those of its members that writes have changed."""
    parts = all_parts(index, vertices.astype(np.int32, copy=False))
    is_carried = name is not None and len(parts) >= CARRIED_FROM
    found = (is_carried and _corrected(index, parts, name)) or _stated(index, parts)
    if implications := implications_of(index):
        _add_implied(implications, found)
    return found


def _stated(index: Index, vertices: Array) -> Survey:
    size = len(index.predicates)
    uses = [Uses(*np.zeros((2, size), np.int64), np.full(size, -1)) for _ in range(3)]  # type: ignore[call-arg]
    found = Survey(uses[0], uses[1], uses[2], np.zeros((size, SAMPLE_SIZE), np.int32))
    edges = index.outgoing.for_kernels, index.incoming.for_kernels
    _survey(index.literals.for_kernels, *edges, read_only(vertices), found)
    return found


class _OfBase(NamedTuple):
    # A bitmap of the base's vertices that were surveyed.
    members: Array
    found: Survey

    @property
    def nbytes(self) -> int:
        return self.members.nbytes + 2 * self.found.samples.nbytes


def _corrected(index: Index, vertices: Array, name: object) -> Survey | None:
    """The set's survey in the base, less the members that have left or changed, and with those that differ.

    None if too little of a sample is left.
    """
    base, count = index.base, index.vertices.count

    def of_base() -> _OfBase:
        stored = vertices[: vertices.searchsorted(base.vertices.count)]
        return _OfBase(set_bits(no_bits(base.vertices.count), stored), _stated(base, stored))

    earlier = base.once(Kept).get((Survey, name), of_base, NO_DEADLINE)
    before, now = no_bits(count), set_bits(no_bits(count), vertices)
    before[: len(earlier.members)] = earlier.members
    patched = set_bits(no_bits(count), np.append(index.outgoing.patched, index.incoming.patched))
    same = before & now & ~patched
    lost, found = _stated(base, all_set(before & ~same)), _stated(index, all_set(now & ~same))
    gained, size = found.literals.counts.copy(), len(base.predicates)
    for uses, stored, gone in zip(found[:3], earlier.found[:3], lost[:3], strict=True):
        uses.counts[:size] += stored.counts - gone.counts
        uses.repeats[:size] += stored.repeats - gone.repeats
    has_changed = (gained[:size] > 0) | (lost.literals.counts > 0)
    found.samples[:size][~has_changed] = earlier.found.samples[~has_changed]
    for predicate in np.flatnonzero(has_changed & (found.literals.counts[:size] > 0)).tolist():
        old = earlier.found.samples[predicate, : earlier.found.literals.counts[predicate]]
        old, total = old[are_set(same, base.literals.owners(old))], found.literals.counts[predicate]
        wanted = min(total, SAMPLE_SIZE)
        new = found.samples[predicate, : wanted * gained[predicate] // total]
        if 2 * len(old) < wanted - len(new):
            return None
        found.samples[predicate, len(new) : wanted] = np.resize(old, wanted - len(new))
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
