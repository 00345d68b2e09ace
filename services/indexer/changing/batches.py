"""Turns a request into the segment that carries it out. Nothing is written here."""

from dataclasses import replace
from typing import Any

from ...index import lacks, source
from ...index.delta.segment import Segment
from ...index.index import Index
from ...index.manifest import FORMAT_VERSION
from ...model.errors import InvalidRequest
from ...model.results import Written
from ...model.writes import WriteRequest
from ..applying.facts import FaultReport
from .deciding import Decided
from .effects import Effects
from .indexing import segment_of
from .rows import Put, delete_rows
from .sources import Sources
from .touching import with_touched
from .triples import delete_things, write_triples

_MOST_NOTES = 5
_LACKING = {
    lacks.SOURCE: "the source's own statements",
    lacks.TABLES: "the catalogue of its tables",
    lacks.SHAPES: "its shapes",
}


def check_writable(index: Index) -> None:
    manifest = index.manifest
    if lacking := [_LACKING[each] for each in _LACKING if each in manifest.current_lacks()]:
        since = (
            f"has format {manifest.format_version}"
            if manifest.format_version < FORMAT_VERSION
            else "was upgraded"
        )
        raise InvalidRequest(
            f"this index {since}, and takes no writes: it lacks {' and '.join(lacking)}, which a write "
            "must read to "
            "replace a thing's facts and which no upgrade can recover; build it again from its sources"
        )
    if source.TRAITS not in manifest.arrays:
        cause = "with --lean" if source.LEAN in manifest.arrays else "by an earlier placegraph"
        raise InvalidRequest(
            f"this index was built {cause}, and takes no writes: it lacks the source's own statements, "
            "which a write "
            "must read to replace a thing's facts; build it again, without --lean"
        )


def carry_out(index: Index, request: WriteRequest) -> tuple[Segment | None, Written]:
    """There is no segment if the batch changes nothing."""
    sources, put = Sources(index), None
    decided = Decided(index.tables.catalogue)
    if request.rows and (records := request.listed("rows")):
        put = Put(sources, request.into, records, merge=request.merge, are_read=request.are_read)
        addressed, decided = put.iris, put.decided
    elif request.ids:
        ids = request.listed("ids")
        addressed = delete_rows(sources, request.into, ids) if request.into else delete_things(sources, ids)
    else:
        addressed = write_triples(sources, request.insert, request.remove, request.prefixes)
    if not sources.changed:
        return None, Written(version=index.version.number)
    effects = Effects(sources, decided.catalogue)
    things, statements = effects.things()
    if put:
        put.check(effects.interpreter, things)
    # A row that is put with the values that it has is left alone, however they are spelled.
    before, held, respelled = sources.before(things), sources.things(things), set(addressed if put else ())
    for iri in list(things):
        if things[iri] == held.get(iri) and (iri in respelled or statements[iri] == before[iri].statements):
            del things[iri], statements[iri]
    if not things:
        return None, Written(version=index.version.number)
    changed = things.keys() & set(addressed)
    with_touched(sources, things, statements)
    changed.update(iri for iri in addressed if iri in things and not things[iri])
    interpreter = effects.interpreter
    written = Written(
        version=index.version.number + 1,
        changed=len(changed),
        notes=[*(put.notes if put else ()), *_notes(interpreter.report)],
    )
    notes: dict[str, Any] = {
        "requests": [(request.request_id, written.version, written.changed)] if request.request_id else [],
        "last_numbers": put.last_numbers if put else [],
        "defines": {"report": _new_in_report(index, interpreter.report)},
    }
    units, label_ranks = interpreter.new_units | decided.units, interpreter.label_ranks | decided.label_ranks
    return segment_of(
        sources,
        things,
        statements,
        replace(decided, units=units, label_ranks=label_ranks, implied=effects.implied),
        notes,
    ), written


def _notes(report: FaultReport) -> list[str]:
    examples = (each for each in report.skip_examples if each.reason in report.faults)
    return [f"Kept, but not understood ({each.reason}): {each.text}" for each in examples][:_MOST_NOTES]


def _new_in_report(index: Index, report: FaultReport) -> dict[str, dict[str, int]]:
    """Queries ask the build's report which predicates give dates and positions."""
    counted = {"date_predicates": report.date_predicates, "position_predicates": report.position_predicates}
    new = {
        name: {iri: counts[iri] for iri in counts if iri not in index.manifest.report[name]}
        for name, counts in counted.items()
    }
    return {name: counts for name, counts in new.items() if counts}
