"""Puts together what an index holds and what its build kept beside that."""

from collections.abc import Generator, Iterator

from ...index import lacks, source
from ...index.arrays import Strings
from ...index.storage import Generation
from ...model.errors import InvalidRequest
from .columns import as_list
from .held import HeldFacts
from .lines import LineWriter
from .places import place_lines

_SERIES = (
    source.TERMS,
    source.MISSING_LINKS,
    source.MISSING_LITERALS,
    source.EDGE_MARKS,
    source.CLASS_MARKS,
    source.LITERAL_MARKS,
)
_IS_LEAN = (
    "this index was built with --lean, so it lacks the facts that only an export needs; "
    "build it again without --lean"
)


def export(generation: Generation) -> Generator[bytes | str, None, None]:
    """Any warnings as text, and then N-Triples in pieces of whole lines, none of which is empty."""
    if source.LEAN in generation.manifest.arrays:
        raise InvalidRequest(_IS_LEAN)
    # All are opened and checked before the first line, so a later rebuild cannot disturb the export.
    frames = {name: series for name in _SERIES if (series := source.open_frames(generation, name))}
    if source.TERMS in frames:
        yield from _source_lines(generation, frames)
    else:
        yield lacks.WARNINGS[lacks.SOURCE]
        yield from HeldFacts(generation.arrays, {}, []).lines()
        yield from place_lines(generation.arrays)


def _source_lines(generation: Generation, frames: dict[str, Strings]) -> Iterator[bytes]:
    _, terms = source.unpack_frame(frames[source.TERMS], 0)
    predicates, tags = map(as_list, terms)
    yield from HeldFacts(generation.arrays, frames, tags).lines()
    writer = LineWriter(generation.arrays, predicates, tags)
    for name, lines in ((source.MISSING_LITERALS, writer.literals), (source.MISSING_LINKS, writer.links)):
        if series := frames.get(name):
            for number in range(len(series.offsets) - 1):
                yield from lines(source.unpack_triples(series, number))
