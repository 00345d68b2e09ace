"""The first stage: tasks read the sources into segments."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ...model.errors import InvalidInput
from ...reader.files.sources import Source
from ...reader.options import ReadOptions
from ...reader.rdf import pieces as by_pieces
from ...reader.rdf.syntaxes import LINE_SYNTAXES
from ...reader.read import READABLE, Reader
from ...reader.report import Report
from ...reader.triples import TripleCollector
from ..work.stored import Scratch
from ..work.work import Work
from .segments import Segment, store_segment

# A longer task repeats fewer terms, and a shorter one costs less to lose.
_INPUT_PER_TASK_BYTE = 4
# For the chunks on their way through a reader.
_BUFFER_BYTES = 48 << 20
_SMALLEST_PORTION_BYTES = 4 << 20


class _Portion(NamedTuple):
    """Whole sources, each with its number, or some pieces of one."""

    sources: list[tuple[int, Source]]
    pieces: range | None = None

    @property
    def is_stream(self) -> bool:
        return self.sources[0][1].is_stream


class _Outcome(NamedTuple):
    segments: list[Segment]
    file_names: list[str]
    report: Report
    pieces: by_pieces.PiecesRead | None


def read_segments(
    work: Work, sources: Sequence[Source], options: ReadOptions, report: Report
) -> tuple[list[Segment], list[str]]:
    """The segments in the order of the input, and the names of its files."""
    portions = list(_portions(work, sources, options, report.strict))
    most_bytes = max(work.task_bytes - _BUFFER_BYTES, work.task_bytes // 2)
    task = partial(_read, options, report.strict, most_bytes, len(portions) >= work.executor.workers)
    from_files = iter(work.map(task, [each for each in portions if not each.is_stream]))
    outcomes = [task(work.scratch, each) if each.is_stream else next(from_files) for each in portions]
    segments, names = list[Segment](), list[str]()
    for first, pairs in groupby(zip(portions, outcomes, strict=True), lambda pair: pair[0].sources[0]):
        own_portions, own = zip(*pairs, strict=True)
        if own_portions[0].pieces and not all(each.pieces for each in own):
            own = tuple(work.map(task, [_Portion([first])]))
        lines, guesses = 0, set[str]()
        for outcome in own:
            segments += [
                each._replace(files_before=len(names), lines_before=lines) for each in outcome.segments
            ]
            names += outcome.file_names
            if outcome.pieces:
                _count_lines_from(lines, outcome.report)
                lines, guesses = lines + outcome.pieces.lines, guesses | outcome.pieces.guessed_encodings
            report.add_reading(outcome.report)
        if own[0].pieces:
            report.count_file(first[1].path, LINE_SYNTAXES, guesses)
    if not segments:
        skip = next(iter(report.skip_examples), None)
        cause = f" ({skip.where}: {skip.reason}: {skip.text})" if skip else ""
        raise InvalidInput(f"the input holds no triples{cause}; give {READABLE}")
    return segments, names


def _portions(
    work: Work, sources: Sequence[Source], options: ReadOptions, strict: bool
) -> Iterator[_Portion]:
    total = sum(source.size for source in sources)
    size = max(
        total / work.tasks_for(total / _INPUT_PER_TASK_BYTE), min(_SMALLEST_PORTION_BYTES, work.task_bytes)
    )
    waiting, waiting_bytes = list[tuple[int, Source]](), 0
    for number, source in enumerate(sources):
        count = by_pieces.count_pieces(source, options, strict=strict)
        if waiting and (count or source.is_stream or waiting_bytes + source.size / 2 > size):
            yield _Portion(waiting)
            waiting, waiting_bytes = [], 0
        if count:
            cuts = (
                np.linspace(0, count, min(count, max(1, round(source.size / size))) + 1).round().astype(int)
            )
            yield from (_Portion([(number, source)], range(*ends)) for ends in pairwise(cuts.tolist()))
        elif source.is_stream:
            yield _Portion([(number, source)])
        else:
            waiting.append((number, source))
            waiting_bytes += source.size
    if waiting:
        yield _Portion(waiting)


def _read(
    options: ReadOptions, strict: bool, most_bytes: int, is_busy: bool, scratch: Scratch, portion: _Portion
) -> _Outcome:
    collector = TripleCollector(
        partial(store_segment, scratch),
        most_bytes,
        may_roll_back=options.skip_bad_files,
        # A whole source may be far larger than the others, and so be read last and alone.
        has_spare_core=not (is_busy and portion.pieces),
    )
    report, pieces = Report(strict=strict), None
    for number, source in portion.sources:
        if portion.pieces:
            pieces = by_pieces.read_pieces(
                number, source, portion.pieces, options, report, collector, scratch.note_input
            )
        else:
            Reader(options, report, collector).read_source(number, source, scratch.note_input)
    return _Outcome(collector.finish(), collector.file_names, report, pieces)


def _count_lines_from(lines_before: int, report: Report) -> None:
    for example in report.skip_examples:
        name, _, line = example.where.rpartition(":")
        if line.isdigit():
            example.where = f"{name}:{lines_before + int(line)}"
