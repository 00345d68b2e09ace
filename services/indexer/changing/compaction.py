"""Folds the writes into a new base, from the index alone, while queries and further writes go on.

The base is made of one version. The writes that arrive meanwhile become the first record of its log, and that
is on disk before the pointer names it. So a kill at any moment leaves a generation that has every write.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...index import log, source
from ...index.delta.changed import delta_of, with_writes
from ...index.delta.segment import Segment, encoded, new_segment
from ...index.files import open_locked
from ...index.following import State, caught_up, start_of
from ...index.index import Index
from ...index.layout import COMPACTION_LOCK_NAME, log_path, sound_pointer
from ...index.publishing import Handover
from ...index.writer import IndexWriter, clear_up
from ...model.catalogue import Catalogue
from ...model.errors import InvalidInput, PlacegraphError
from ...native.arrays import run_starts
from ..cataloguing.reporting import described
from ..linking.facts import write_facts
from ..options import BuildOptions
from ..surveying.survey import survey_facts
from ..tables import write_tables
from ..work.output import Output
from ..work.work import Progress, Work
from ..workspace import building
from .deciding import Decided
from .gathering import Gatherer
from .indexing import segment_of
from .sources import Sources
from .stored_source import StoredSource

_LOW_PRIORITY = 10


def compact(
    folder: Path, memory: int | str | None = None, progress: Progress = lambda stage, done: None
) -> bool:
    """Returns whether there was anything to do. One that is under way is waited for first."""
    memory_bytes, base = BuildOptions(memory=memory).memory_bytes, Index(folder)
    with closing(base.generation):
        if not caught_up(start_of(base)).index.has_changes:
            # A compaction may have been killed just after it published.
            clear_up(folder)
            return False
    with _sole_compactor(folder), closing((base := Index(folder)).generation):
        if not (state := caught_up(start_of(base))).index.has_changes:
            return False
        with building(folder, memory_bytes, None, progress) as (work, writer):
            _write_base(work, writer, state.index)
            writer.made_from = base.id
            writer.handover = Handover(state.index.version.number, partial(_start_log, state))
    return True


@contextmanager
def _sole_compactor(folder: Path) -> Iterator[None]:
    try:
        handle = open_locked(folder / COMPACTION_LOCK_NAME, os.O_RDWR | os.O_CREAT)
    except OSError as error:
        raise InvalidInput(
            f"cannot write the index at {folder}: {error.strerror}; check the folder"
        ) from None
    try:
        yield
    finally:
        if handle is not None:
            os.close(handle)


def _write_base(work: Work, writer: IndexWriter, index: Index) -> None:
    work.begin("Linking")
    manifest, gatherer, output = index.manifest, Gatherer(work, index), Output(work, writer)
    facts = write_facts(gatherer.facts(), output)
    output.add(gatherer.cold_arrays())
    if (catalogue := _catalogue_of(index)) != Catalogue():
        output.add(
            {"tables": gatherer.table_arrays() | {"catalogue": np.frombuffer(catalogue.to_json(), np.uint8)}}
        )
    del gatherer
    work.begin("Surveying")
    survey = survey_facts(work, facts, catalogue.given_types())
    output.add({source.TRAITS: survey.traits})
    stated = write_tables(
        work, facts, survey, output, links=manifest.links, max_hops=manifest.max_hops, shards=manifest.shards
    )
    work.begin("Publishing")
    labels = {
        facts.predicates[each]: int(survey.labels_given[each])
        for each in np.flatnonzero(survey.labels_given).tolist()
    }
    report = manifest.report | {
        "label_predicates": dict(sorted(labels.items(), key=lambda pair: -pair[1])),
        "dated": int(run_starts(facts.dates.vertices.read()).sum()),
        "columns": list(map(asdict, described(catalogue))),
    }
    meanings = {key: value for key, value in (("words", manifest.words), ("units", manifest.units)) if value}
    writer.finish(report, triples=manifest.triples, **stated, **meanings)


def _catalogue_of(index: Index) -> Catalogue:
    catalogue, last_numbers = index.tables.catalogue, delta_of(index).last_numbers
    tables = (
        replace(
            table,
            rows=len(index.tables.rows(number)),
            last_number=max(table.last_number, last_numbers.get(number, 0)),
        )
        for number, table in enumerate(catalogue.tables)
    )
    return replace(catalogue, tables=tuple(tables))


def _start_log(folded: State, home: Path) -> None:
    """The folder is locked, so the old log is whole."""
    pointer = sound_pointer(home.parent.parent)
    if not pointer or pointer.generation != folded.index.generation.folder.name:
        raise InvalidInput(f"another index was built at {home.parent.parent} meanwhile, and stays")
    latest, base = caught_up(folded).index, Index(home)
    with closing(base.generation):
        segment = _later_writes(folded.index, latest, base)
        record, end = log.new_record(start_of(base).position, latest.version.number, encoded(segment))
        # A segment that cannot be read must never reach the log.
        with_writes(base, segment, end.version)
        log.append(log_path(home), 0, record)


def _later_writes(folded: Index, latest: Index, base: Index) -> Segment:
    """What was written after the folded version, in the numbers of the new base."""
    delta = delta_of(latest)
    notes: dict[str, Any] = {"requests": delta.requests}
    if not (
        iris := list(dict.fromkeys(delta.texts("source_iris")[len(delta_of(folded).texts("source_iris")) :]))
    ):
        return new_segment({}, {}, notes)
    sources = Sources(latest)
    things = sources.things(iris)
    predicates = list(map(latest.predicates.iri, range(len(latest.predicates))))
    traits = [*latest.base.once(StoredSource).traits.tolist(), *delta.definitions.traits]
    decided = Decided(
        latest.tables.catalogue
        if latest.tables.catalogue != folded.tables.catalogue
        else base.tables.catalogue,
        label_ranks=dict(zip(predicates, latest.predicates.label_ranks.tolist(), strict=True)),
        traits=dict(zip(predicates, traits, strict=True)),
        units=latest.manifest.units,
        implied=predicates[len(folded.predicates) :],
    )
    report = {name: latest.manifest.report[name] for name in ("date_predicates", "position_predicates")}
    notes |= {"last_numbers": list(delta.last_numbers.items()), "defines": {"report": report}}
    statements = {iri: each.statements for iri, each in sources.before(iris).items()}
    return segment_of(Sources(base), {iri: things.get(iri) for iri in iris}, statements, decided, notes)


if __name__ == "__main__":
    with suppress(OSError):
        os.nice(_LOW_PRIORITY)
    try:
        compact(Path(sys.argv[1]), *sys.argv[2:3])  # type: ignore[arg-type]
    except PlacegraphError as error:
        sys.exit(str(error))
