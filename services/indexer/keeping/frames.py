"""Compresses the difference. A frame ends where the content says, and never where the work was cut."""

from bisect import bisect_left
from collections.abc import Callable, Sequence

import numpy as np

from ...index.arrays import Strings
from ...index.source import AS_READ, MARKS_PER_FRAME, Triples, pack_frame, pack_triples
from ...native.arrays import distinct, offsets_of
from ...native.jit import Array
from ..numbering.nodes import NodeNames
from ..work.bulk import as_strings
from ..work.rows import chained, read_rows
from ..work.shuffle import Buckets, gather, ranges_between
from ..work.stored import Chain, Columns, Scratch, Stored
from ..work.work import Work

FRAME_BYTES = 2 << 20
# What a statement counts for in a frame, beside its text.
_ROW_BYTES = 64


def missing_frames(work: Work, tables: Sequence[Columns], nodes: NodeNames, vertices: Stored) -> Columns:
    """The parts' links or literals as frames of `Triples`, or None if they have none."""
    table = chained(tables)
    rows = range(len(table["subjects"]))
    if not rows:
        return None

    def bytes_before(row: int) -> int:
        text_bytes = int(table["texts"].offsets.read(row, row + 1)[0]) if "texts" in table else 0
        return text_bytes + _ROW_BYTES * row

    def frame(number: int) -> bytes:
        start = bisect_left(rows, number * FRAME_BYTES, key=bytes_before)
        end = bisect_left(rows, (number + 1) * FRAME_BYTES, start, key=bytes_before)
        if start == end:
            return b""
        return pack_triples(_as_triples(read_rows(table, start, end), nodes, vertices.mapped()))

    return _in_tasks(work, frame, bytes_before(rows[-1]) // FRAME_BYTES + 1)


def _as_triples(table: Columns, nodes: NodeNames, vertices: Array) -> Triples:
    has_links = "objects" in table
    ends = np.append(table["subjects"], table["objects"]) if has_links else table["subjects"]
    numbers = vertices[ends]
    is_outside = numbers < 0
    outside = distinct(ends[is_outside])
    numbers[is_outside] = ~outside.searchsorted(ends[is_outside])
    names = as_strings(nodes.take(outside))
    if not has_links:
        return Triples(numbers, table["predicates"], table["tags"], table["texts"], names)
    subjects, objects = np.split(numbers, 2)
    return Triples(subjects, table["predicates"], objects, as_strings([]), names)


def mark_frames(work: Work, sent: Sequence[Buckets], cuts: Array, offsets: Columns) -> Columns:
    """A mark for each fact that `offsets` delimit by vertex, or None if all are as they were read."""
    if not any(buckets.starts[-1] for buckets in sent):
        return None

    def spread(scratch: Scratch, item: tuple[int, range]) -> Stored:
        number, vertices = item
        starts = offsets.read(vertices.start, vertices.stop + 1)
        received = gather(sent, number)
        marks = np.full(starts[-1] - starts[0], AS_READ, np.int32)
        rows = starts[received["vertices"] - vertices.start] - starts[0] + received["places"]
        marks[rows] = received["marks"]
        kept: Stored = scratch.keep(marks)
        return kept

    return frames_of_marks(work, Chain(work.map(spread, list(enumerate(ranges_between(cuts))))))


def frames_of_marks(work: Work, marks: Chain) -> Columns:
    def frame(number: int) -> bytes:
        start = number * MARKS_PER_FRAME
        return pack_frame([marks.read(start, min(start + MARKS_PER_FRAME, len(marks)))])

    return _in_tasks(work, frame, -(-len(marks) // MARKS_PER_FRAME))


def joined_frames(frames: Sequence[bytes]) -> Strings:
    sizes = np.array([len(frame) for frame in frames if frame], np.int64)
    return Strings(offsets_of(sizes, np.int64), np.frombuffer(b"".join(frames), np.uint8))


def _in_tasks(work: Work, frame: Callable[[int], bytes], count: int) -> Columns:
    def task(scratch: Scratch, numbers: range) -> Columns:
        return scratch.keep(joined_frames([frame(number) for number in numbers]))

    # A task holds its frames twice as it joins them, and they may not have shrunk.
    tasks = min(count, work.tasks_for(3 * FRAME_BYTES * count))
    return chained(work.map(task, ranges_between(np.arange(tasks + 1) * count // tasks)))
