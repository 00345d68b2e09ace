"""Numbers the nodes of all segments, in an order that ignores how the files were laid out.

IRIs come first, in byte order. Blank nodes follow, by a hash of what surrounds each, since a label is an
accident of the syntax.
"""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...index.arrays import Strings
from ...native.arrays import offsets_of
from ...native.jit import Array
from ..reading.segments import NODE_LOAD, Segment, scramble
from ..work.bulk import Texts, as_texts, check_fits, inverse
from ..work.rows import chained, concatenate, read_rows, take
from ..work.shuffle import Merged, Run, Sample, Span, sample_rows, spans_of
from ..work.stored import Chain, Columns, Scratch, Stored, load, mapped
from ..work.work import Work

_BLANK_ORDER_ROUNDS = 5
# What the coordinating process holds at its peak, in bytes.
_HELD_PER_NODE, _HELD_PER_BLANK = 24, 64


class NodeNames:
    def __init__(self, pieces: list[Strings], blank_count: int) -> None:
        self._pieces, self._iris = pieces, chained(pieces)
        self._starts = offsets_of(np.array([len(each.offsets) - 1 for each in pieces]), np.int64)
        self.first_blank = int(self._starts[-1])
        self._count = self.first_blank + blank_count

    def __len__(self) -> int:
        return self._count

    def between(self, nodes: range) -> Texts:
        iris = read_rows(self._iris, min(nodes.start, self.first_blank), min(nodes.stop, self.first_blank))
        blanks = np.arange(max(nodes.start, self.first_blank), nodes.stop)
        return pa.concat_arrays([as_texts(*iris), self._blank_names(blanks)])

    def text(self, node: int) -> str:
        return str(self.take(np.array([node]))[0].as_py())

    def take(self, nodes: Array) -> Texts:
        ascending = nodes[order := np.argsort(nodes)]
        cuts = ascending.searchsorted(self._starts).tolist()
        parts = [
            as_texts(*take(mapped(piece), ascending[start:end] - first))
            for piece, first, start, end in zip(self._pieces, self._starts, cuts, cuts[1:], strict=False)
            if start < end
        ]
        return pa.concat_arrays([*parts, self._blank_names(ascending[cuts[-1] :])]).take(
            inverse(order, len(order))
        )

    def first_from(self, iri: str) -> int:
        """The first IRI that does not sort before this."""
        return bisect_left(
            range(self.first_blank),
            iri.encode(),
            key=lambda node: read_rows(self._iris, node, node + 1).data.tobytes(),
        )

    def _blank_names(self, nodes: Array) -> Texts:
        return pc.utf8_replace_slice(pa.array(nodes - self.first_blank).cast(pa.large_string()), 0, 0, "_:b")


class Numbering(NamedTuple):
    names: NodeNames
    # For each segment, the numbers of its IRIs, and the places of its blank nodes in `blank_nodes`.
    iris: list[Chain]
    blanks: list[Chain]
    blank_nodes: Stored
    samples: list[Sample]


class _Merge(NamedTuple):
    keys: Strings
    numbers: Stored
    run_sizes: list[int]
    # Per key: each column of the runs, combined.
    totals: dict[str, Columns]
    sample: Sample


def number_nodes(work: Work, segments: Sequence[Segment]) -> Numbering:
    iris, iri_numbers, starts = _merge_all(work, [segment.iris for segment in segments])
    runs = [
        run._replace(table=run.table | {"first_seen": run.table["first_seen"].shifted(number << 32)})
        for number, run in enumerate(segment.blanks for segment in segments)
    ]
    blanks, blank_numbers, blank_starts = _merge_all(work, runs)
    names = NodeNames([each.keys for each in iris], blank_starts[-1])
    check_fits(len(names), "nodes")
    work.check_memory(
        _HELD_PER_NODE * len(names) + _HELD_PER_BLANK * blank_starts[-1], f"{len(names):,} nodes"
    )

    totals = concatenate([load(each.totals) for each in blanks])
    order = np.lexsort((totals["first_seen"], _fingerprints(totals["prints"], segments, blank_numbers)))
    samples = [*(each.sample for each in iris), sample_rows(totals["loads"][order] + NODE_LOAD)]
    return Numbering(
        names,
        iri_numbers,
        blank_numbers,
        work.scratch.keep(inverse(order, len(order)) + names.first_blank),
        [Sample(rows + start, load) for (rows, load), start in zip(samples, starts, strict=True)],
    )


def _merge_all(work: Work, runs: list[Run]) -> tuple[list[_Merge], list[Chain], list[int]]:
    """Each span's result, each run's numbers, and the first number of each span and then their count."""

    def merge(scratch: Scratch, span: Span) -> _Merge:
        merged = Merged(runs, span)
        totals = {
            name: (np.minimum if name == "first_seen" else np.add).reduceat(
                column[merged.order], merged.groups
            )
            for name, column in merged.table.items()
        }
        sample = sample_rows(totals["loads"] + NODE_LOAD)
        keys, numbers = scratch.keep(merged.keys), scratch.keep(merged.key_numbers())
        return _Merge(keys, numbers, merged.run_sizes, scratch.keep(totals), sample)

    merges = work.map(merge, spans_of(work, runs))
    starts = offsets_of(np.array([len(each.keys.offsets) - 1 for each in merges]), np.int64).tolist()
    pieces: list[list[Stored]] = [[] for _ in runs]
    for each, start in zip(merges, starts, strict=False):
        ends = np.cumsum(each.run_sizes).tolist()
        for own, end, size in zip(pieces, ends, each.run_sizes, strict=True):
            own.append(each.numbers.rows(end - size, end).shifted(start))
    return merges, list(map(Chain, pieces)), starts


def _fingerprints(own: Array, segments: Sequence[Segment], numbers: list[Chain]) -> Array:
    prints = np.zeros_like(own)
    for _ in range(_BLANK_ORDER_ROUNDS if len(own) else 0):
        sums = own.copy()
        for segment, chain in zip(segments, numbers, strict=True):
            links, blanks = load(segment.blank_links), chain.read()
            subjects, objects = blanks[links.subjects], blanks[links.objects]
            np.add.at(sums, subjects, scramble(prints[objects], links.predicate_prints))
            np.add.at(sums, objects, scramble(prints[subjects], ~links.predicate_prints))
        prints = sums
    return prints
