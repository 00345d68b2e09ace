"""Puts together what an index holds and what its build kept beside that."""

from collections.abc import Generator, Iterator

from ...index import lacks, source
from ...index.arrays import Strings
from ...index.delta.changed import delta_of
from ...index.index import Index
from ...model.errors import InvalidRequest
from .columns import as_list
from .held import HeldFacts
from .lines import LineWriter
from .places import place_lines
from .written import Written, unreplaced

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


def export(index: Index) -> Generator[bytes | str, None, None]:
    """Any warnings as text, and then N-Triples in pieces of whole lines, none of which is empty."""
    generation = index.generation
    if source.LEAN in generation.manifest.arrays:
        raise InvalidRequest(_IS_LEAN)
    # All are opened and checked before the first line, so a later rebuild cannot disturb the export.
    frames = {name: series for name in _SERIES if (series := source.open_frames(generation, name))}
    if source.TERMS in frames:
        yield from _source_lines(index, frames)
    else:
        yield lacks.WARNINGS[lacks.SOURCE]
        yield from HeldFacts(generation.arrays, {}, []).lines()
        yield from place_lines(generation.arrays)


def _source_lines(index: Index, frames: dict[str, Strings]) -> Iterator[bytes]:
    arrays, (_, terms) = index.generation.arrays, source.unpack_frame(frames[source.TERMS], 0)
    predicates, tags = map(as_list, terms)
    yield from HeldFacts(arrays, frames, tags, delta_of(index).deleted if index.has_changes else None).lines()
    writer = LineWriter(arrays, predicates, tags)
    for name, lines in ((source.MISSING_LITERALS, writer.literals), (source.MISSING_LINKS, writer.links)):
        if series := frames.get(name):
            for number in range(len(series.offsets) - 1):
                triples = source.unpack_triples(series, number)
                yield from lines(unreplaced(index, triples) if index.has_changes else triples)
    written = Written([], [])
    for links, literals in written.triples(index, lambda iri: -1) if index.has_changes else ():
        writer = LineWriter(arrays, list(written.predicates), list(written.tags))
        yield from writer.literals(literals)
        yield from writer.links(links)
