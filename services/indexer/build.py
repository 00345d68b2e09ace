"""The stages of a build, in order. Each lets go of its input as soon as the next has no use for it."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..index import source
from ..index.index import Index
from ..index.layout import check_unwritten
from ..index.readers.sameness import NO_SAME_PAIRS
from ..index.writer import IndexWriter
from ..model.results import IndexInfo
from ..native.arrays import run_starts
from ..reader.files.sources import Source, find_sources
from ..reader.options import ReadOptions
from ..reader.report import Report
from .advice import hub_warning, link_direction_warning, no_labels_warning, no_places_warning
from .cataloguing.cataloguer import Cataloguer
from .interpreting.collections import hand_members_to_owners
from .interpreting.labels import (
    add_known_labels,
    find_labelled,
    guess_name_columns,
    hand_names_to_owners,
    keep_languages,
    tag_by_key,
)
from .interpreting.named_values import hand_named_values_to_owners
from .interpreting.places.positions import find_positions
from .interpreting.quantities import hand_quantities_to_owners
from .interpreting.sameness import find_sameness, in_vertices
from .interpreting.times.dates import find_dates
from .interpreting.vocabulary import Vocabulary
from .interpreting.wikibase import keep_direct_claims
from .keeping.keeper import Keeper
from .linking.facts import StoredFacts, write_facts
from .linking.graph import Placement, assemble_facts, place_vertices, scatter_by_vertex
from .numbering.nodes import number_nodes
from .options import BuildOptions
from .reading.tasks import read_segments
from .sorting.corpus import Corpus, deal, sort_parts
from .surveying.survey import survey_facts
from .tables import write_tables
from .work.output import Output
from .work.work import Executor, Progress, Work
from .workspace import building

# Lower bounds for the early check of the disk: the work for a byte of input, and the index for an edge.
_LEAST_WORK_PER_BYTE, _LEAST_BYTES_PER_EDGE = 0.1, 20


def build(
    paths: Sequence[str | os.PathLike[str]],
    out: Path,
    options: BuildOptions,
    progress: Progress | None = None,
    file_iris: Mapping[str, str] | None = None,
    executor: Executor | None = None,
) -> IndexInfo:
    sources, progress = find_sources(paths), progress or (lambda stage, done: None)
    work_dir = Path(options.work_dir) if options.work_dir else None
    size = None if any(each.is_stream for each in sources) else sum(each.size for each in sources)
    if not options.replace:
        check_unwritten(out)
    with building(out, options.memory_bytes, work_dir, progress, executor, size) as (work, writer):
        writer.may_drop_writes = options.replace
        _Build(work, options, file_iris or {}).run(sources, writer)
    progress("Done", 1.0)
    index = Index(out)
    with closing(index.generation):
        return index.info()


class _Build:
    def __init__(self, work: Work, options: BuildOptions, file_iris: Mapping[str, str]) -> None:
        self._work, self._options, self._file_iris = work, options, file_iris
        self._report, self._triples = Report(strict=options.strict), 0
        self._about_labels: str | None = None
        self._sameness = NO_SAME_PAIRS
        self._tables = Cataloguer(work, options, self._report)
        self._keeper = Keeper(work, options)

    def run(self, sources: Sequence[Source], writer: IndexWriter) -> None:
        work, options, report = self._work, self._options, self._report
        words = options.read_words()
        facts = self._facts(sources)
        edges, text_bytes = (
            len(facts.outgoing.neighbours),
            len(facts.literal_texts.data) + len(facts.iris.rests.data),
        )
        work.check_disk(writer.folder, _LEAST_BYTES_PER_EDGE * edges + text_bytes)
        facts = write_facts(facts, output := Output(work, writer))
        self._keeper.write(facts, output)

        work.begin("Surveying")
        survey = survey_facts(work, facts, self._tables.given_types())
        if not options.lean:
            output.add({source.TRAITS: survey.traits})
        for predicate in np.flatnonzero(survey.labels_given).tolist():
            report.label_predicates[facts.predicates[predicate]] = int(survey.labels_given[predicate])
        about_links = link_direction_warning(facts) if options.links == "out" else hub_warning(facts)
        # Tables link from the many to the one, and `ask` follows that either way.
        about_links = (
            None if all(iri.startswith("urn:placegraph:") for iri in facts.predicates) else about_links
        )
        report.warnings += filter(None, [about_links, self._about_labels])
        described = write_tables(
            work, facts, survey, output, links=options.links, max_hops=options.max_hops, shards=options.shards
        )
        work.begin("Publishing")
        dated = int(run_starts(facts.dates.vertices.read()).sum())
        # A lone table's name tells `ask` what its rows are.
        name = Path(sources[0].path).name.partition(".")[0] if len(sources) == 1 else ""
        columns = list(map(asdict, self._tables.write(facts, survey, output)))
        fields = self._report_fields() | {"dated": dated, "source_name": name, "columns": columns}
        # They count towards the index's id only if there are any.
        meanings = {key: value for key, value in (("words", words), ("units", self._tables.units)) if value}
        writer.finish(fields, triples=self._triples, **described, **meanings)

    def _facts(self, sources: Sequence[Source]) -> StoredFacts:
        corpus = self._read(sources)
        self._tables.find_rows(corpus)
        vocabulary, placement = self._interpret(corpus)
        self._tables.place(placement, vocabulary)
        self._work.begin("Linking")
        comparison = self._keeper.comparison(corpus, placement)
        scattered, differences = scatter_by_vertex(corpus, vocabulary, placement, comparison)
        nodes, tags = corpus.nodes, corpus.tags
        del corpus, comparison
        self._keeper.keep(differences, nodes, placement)
        del differences, nodes
        facts = assemble_facts(self._work, scattered, placement, vocabulary, tags)
        return replace(facts, sameness=self._sameness)

    def _read(self, sources: Sequence[Source]) -> Corpus:
        work, options, size = self._work, self._options, sum(each.size for each in sources)
        contexts = {url: Path(file).absolute() for url, file in options.contexts.items()}
        work.executor.check_shared([Path(each.path) for each in sources if not each.is_stream])
        work.check_disk(None, int(_LEAST_WORK_PER_BYTE * size))
        work.begin("Reading", size)
        read_options = ReadOptions(
            options.base,
            contexts,
            options.skip_bad_files,
            [*options.latitude, *options.longitude, *options.geometry],
            options.epsg_code,
            options.encoding,
            options.languages,
            self._file_iris,
            work.reader_bytes,
            work.folder,
            options.axis_order,
            delimiter=options.delimiter,
            keep_rows=options.keep_rows,
        )
        read_options = self._tables.naming_rows(read_options, sources)
        segments, file_names = read_segments(work, sources, read_options, self._report)
        segments += self._tables.class_segments(segments, file_names)
        work.begin("Numbering")
        numbering = number_nodes(work, segments)
        work.begin("Sorting")
        dealt = deal(work, segments, numbering, file_names)
        del segments, numbering
        return sort_parts(work, dealt)

    def _interpret(self, corpus: Corpus) -> tuple[Vocabulary, Placement]:
        self._work.begin("Finding places and dates")
        report, vocabulary = self._report, Vocabulary(corpus, self._options)
        self._keeper.remember(corpus, vocabulary)
        report.vocabularies = vocabulary.recognised()
        keep_direct_claims(corpus, vocabulary, report)
        hand_members_to_owners(corpus, vocabulary)
        if hand_named_values_to_owners(corpus, vocabulary, report):
            vocabulary = Vocabulary(corpus, self._options)
        hand_quantities_to_owners(corpus, vocabulary)
        vocabulary = self._tables.interpret(corpus, vocabulary)
        self._triples = corpus.triples
        tag_by_key(corpus, vocabulary)
        if languages := self._options.languages:
            report.set_aside("text in another language", keep_languages(corpus, languages), [])
        hand_names_to_owners(corpus, vocabulary)
        add_known_labels(corpus, vocabulary)
        report.warnings += [
            f"{option} matches no predicate in the data." for option in vocabulary.unmatched_options()
        ]
        has_label = find_labelled(corpus, vocabulary)
        positions = find_positions(
            corpus, vocabulary, has_label, self._options.axis_order, report, self._keeper.add_shapes
        )
        if not len(positions.nodes):
            report.warnings.append(no_places_warning(corpus.sample()))
        if not guess_name_columns(corpus, vocabulary) and not has_label.any():
            self._about_labels = no_labels_warning(corpus.nodes, positions.nodes)
        dates = find_dates(corpus, vocabulary, positions.coordinate_rows, report)
        placement = place_vertices(corpus, positions, dates)
        self._keeper.place_shapes(positions, placement)
        if not self._options.keep_apart:
            pairs = find_sameness(corpus, vocabulary, positions, report)
            self._sameness = in_vertices(pairs, placement.vertices.mapped())
        return vocabulary, placement

    def _report_fields(self) -> dict[str, Any]:
        report = self._report
        counters = {
            name: dict(value.most_common())
            for name, value in vars(report).items()
            if isinstance(value, Counter)
        }
        examples = [asdict(example) for example in report.skip_examples]
        return {**counters, "skip_examples": examples, "warnings": report.warnings}
