"""The stages of a build, in order."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..index.arrays import Array, Dates, Lists
from ..index.index import Index
from ..index.writer import IndexWriter, staged_index
from ..model.results import IndexInfo
from ..native.arrays import distinct
from ..reader.read import ReadOptions, read_sources
from ..reader.report import Report
from ..reader.sources import Source, find_sources
from .advice import hub_warning, link_direction_warning, no_labels_warning, no_places_warning
from .columns import row_offsets, system_allocator
from .dates import find_dates
from .facts import Facts
from .graph import Layout, dates_by_vertex, default_labels, lay_out
from .names import add_known_labels, guess_name_columns, hand_names_to_owners, keep_languages, tag_by_key
from .options import BuildOptions
from .positions import find_positions
from .statements import Statements, normalise
from .tables import Progress, write_tables
from .vocabulary import Vocabulary
from .wikibase import keep_direct_claims

_READING_SHARE, _FACTS_SHARE = 0.35, 0.6


def build(
    paths: Sequence[str | os.PathLike[str]],
    out: Path,
    options: BuildOptions,
    progress: Progress | None = None,
    file_iris: Mapping[str, str] | None = None,
) -> IndexInfo:
    sources = find_sources(paths)
    with system_allocator(), staged_index(out) as writer:
        _Build(options, progress or (lambda stage, done: None), file_iris or {}).run(sources, writer)
    return Index(out).info()


class _Build:
    def __init__(self, options: BuildOptions, progress: Progress, file_iris: Mapping[str, str]) -> None:
        self._options, self._file_iris = options, file_iris
        self._progress = progress
        self._report = Report(strict=options.strict)

    def run(self, sources: Sequence[Source], writer: IndexWriter) -> None:
        options = self._options
        statements = self._read(sources)
        triples = len(statements.links.subjects) + len(statements.literals.subjects)
        facts = self._facts(statements)
        del statements
        described = write_tables(
            facts,
            writer,
            lambda stage, done: self._progress(stage, _FACTS_SHARE + (1 - _FACTS_SHARE) * done),
            links=options.links,
            max_hops=options.max_hops,
            shards=options.shards,
        )
        writer.finish(self._report_fields(facts.dates), triples=triples, **described)
        self._progress("Done", 1.0)

    def _read(self, sources: Sequence[Source]) -> Statements:
        options, total, done = self._options, sum(source.size for source in sources), 0

        def advance(size: int) -> None:
            nonlocal done
            done += size
            self._progress("Reading", _READING_SHARE * min(1, done / total) if total else 0)

        advance(0)
        contexts = {url: Path(file) for url, file in options.contexts.items()}
        columns = [*options.latitude, *options.longitude, *options.geometry]
        triples = read_sources(
            sources,
            ReadOptions(
                options.base,
                contexts,
                options.skip_bad_files,
                columns,
                options.epsg_code,
                options.encoding,
                options.languages,
                self._file_iris,
            ),
            self._report,
            advance,
        )
        self._progress("Sorting", _READING_SHARE)
        return normalise(triples)

    def _interpret(self, statements: Statements) -> tuple[Layout, Dates, Array]:
        self._progress("Finding places and dates", 0.45)
        report, vocabulary = self._report, Vocabulary(statements, self._options)
        report.vocabularies = vocabulary.recognised()
        keep_direct_claims(statements, report)
        tag_by_key(statements, vocabulary)
        if languages := self._options.languages:
            report.set_aside("text in another language", keep_languages(statements, languages), [])
        hand_names_to_owners(statements, vocabulary)
        add_known_labels(statements, vocabulary)
        report.warnings += [
            f"{option} matches no predicate in the data." for option in vocabulary.unmatched_options()
        ]
        positions = find_positions(statements, vocabulary, self._options.axis_order, report)
        if not len(positions.nodes):
            report.warnings.append(no_places_warning(statements))
        guess_name_columns(statements, vocabulary, positions.nodes)
        about_labels = no_labels_warning(statements, vocabulary, positions.nodes)
        kept_literals = ~positions.is_coordinate & ~vocabulary.is_ignored[statements.literals.predicates]
        dates = find_dates(statements, vocabulary, kept_literals, report)
        self._progress("Linking", 0.5)
        layout = lay_out(statements, vocabulary, positions, kept_literals)
        predicates = [statements.predicates[each] for each in layout.predicates]
        if self._options.links == "out" and (warning := link_direction_warning(layout, predicates)):
            report.warnings.append(warning)
        if self._options.links == "both" and (warning := hub_warning(layout, predicates)):
            report.warnings.append(warning)
        report.warnings += filter(None, [about_labels])
        return layout, dates_by_vertex(dates, layout), vocabulary.label_ranks[layout.predicates]

    def _facts(self, statements: Statements) -> Facts:
        layout, dates, label_ranks = self._interpret(statements)
        table, predicates = layout.literals, [statements.predicates[each] for each in layout.predicates]
        labels = default_labels(table, label_ranks, statements.tags, len(layout.nodes))
        for predicate, count in zip(
            *np.unique(table.predicates[labels[labels >= 0]], return_counts=True), strict=True
        ):
            self._report.label_predicates[predicates[predicate]] = int(count)
        return Facts(
            iris=statements.nodes.take(layout.nodes),
            positions=layout.coordinates,
            predicates=predicates,
            label_ranks=label_ranks,
            tags=statements.tags,
            outgoing=layout.outgoing,
            incoming=layout.incoming,
            class_vertices=layout.class_vertices,
            classes_of=layout.classes_of,
            literal_predicates=Lists(row_offsets(table.subjects, len(layout.nodes)), table.predicates),
            literal_tags=table.tags,
            literal_texts=table.texts,
            labels=labels,
            dates=dates,
        )

    def _report_fields(self, dates: Dates) -> dict[str, Any]:
        report = self._report
        counters = {
            name: dict(value.most_common())
            for name, value in vars(report).items()
            if isinstance(value, Counter)
        }
        examples = [asdict(example) for example in report.skip_examples]
        return {
            **counters,
            "dated": len(distinct(dates.vertices)),
            "skip_examples": examples,
            "warnings": report.warnings,
        }
