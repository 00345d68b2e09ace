"""The stages of a build, in order."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ..index.arrays import Array, Catalog, Dates, Graph, Literals, Schema
from ..index.index import Index
from ..index.writer import IndexWriter, staged_index
from ..model.results import IndexInfo
from ..native.arrays import distinct
from ..reader.read import ReadOptions, read_sources
from ..reader.report import Report
from ..reader.sources import Source, find_sources
from .advice import hub_warning, link_direction_warning, no_places_warning
from .columns import as_strings, byte_order
from .dates import find_dates
from .documents import gather_documents, rows_by_word
from .graph import Layout, dates_by_vertex, default_labels, lay_out, searchable_links
from .options import BuildOptions
from .positions import find_positions
from .postings import Documents, build_timeline, invert_documents, invert_rows, top_relevance
from .shards import cut_shards
from .spatial import pack_tree, unit_vectors
from .statements import Statements, normalise
from .summary import count_properties, count_relationships, with_catch_all
from .vocabulary import Vocabulary

# Told the name of the current stage, and the share of the whole build that is done.
Progress = Callable[[str, float], None]

_READING_SHARE = 0.5


def build(
    paths: Sequence[str | os.PathLike[str]],
    out: Path,
    options: BuildOptions,
    progress: Progress | None = None,
) -> IndexInfo:
    sources = find_sources(paths)
    # Arrow's own allocator keeps what it frees, which adds gigabytes to the peak of a large build.
    previous_pool = pa.default_memory_pool()
    pa.set_memory_pool(pa.system_memory_pool())
    try:
        with staged_index(out) as writer:
            _Build(options, progress or (lambda stage, done: None)).run(sources, writer)
    finally:
        pa.set_memory_pool(previous_pool)
    return Index(out).info()


class _Build:
    def __init__(self, options: BuildOptions, progress: Progress) -> None:
        self._options = options
        self._progress = progress
        self._report = Report(strict=options.strict)

    def run(self, sources: Sequence[Source], writer: IndexWriter) -> None:
        options = self._options
        statements = self._read(sources)
        triples = len(statements.links.subjects) + len(statements.literals.subjects)
        layout, dates, label_ranks = self._interpret(statements)

        self._progress("Splitting words", 0.75)
        words, documents = gather_documents(statements, layout, label_ranks)
        word_count, vertex_count = len(words.offsets) - 1, len(layout.nodes)

        self._progress("Summarising", 0.82)
        iris = statements.nodes.take(layout.nodes)
        catalog = Catalog(
            iris=as_strings(iris),
            iri_order=byte_order(iris),
            positions=layout.coordinates,
            words=words,
            predicates=as_strings([statements.predicates[each] for each in layout.predicates]),
            label_ranks=label_ranks,
            tags=as_strings(statements.tags),
            outgoing=layout.outgoing,
            incoming=layout.incoming,
            literals=self._literals(statements, layout, documents, label_ranks, word_count),
            dates=dates,
            schema=_schema(layout, documents, word_count),
        )
        writer.add("catalog", catalog)
        links = searchable_links(layout, both_ways=options.links == "both")
        tree, term_count = (
            pack_tree(unit_vectors(layout.coordinates), 0),
            word_count + len(layout.class_vertices),
        )
        entities = _entity_count(catalog.schema)
        del catalog, layout, statements, iris

        self._progress("Inverting", 0.9)
        postings = invert_documents(documents, term_count)
        del documents
        timeline = build_timeline(dates, postings, word_count, vertex_count)
        whole = Graph(links, tree, postings, timeline, np.empty(0, np.int32), np.empty(0, bool))
        writer.add("graph", whole)
        if options.shards > 1:
            self._progress("Cutting shards", 0.95)
            for number, shard in enumerate(cut_shards(whole, dates, options.shards, options.max_hops)):
                writer.add(f"shard{number}", shard)
        writer.finish(
            self._report_fields(dates),
            links=options.links,
            max_hops=options.max_hops,
            shards=options.shards,
            triples=triples,
            entities=entities,
            top_relevance=top_relevance(postings, word_count, vertex_count),
        )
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
            ReadOptions(options.base, contexts, options.skip_bad_files, columns),
            self._report,
            advance,
        )
        self._progress("Sorting", _READING_SHARE)
        return normalise(triples)

    def _interpret(self, statements: Statements) -> tuple[Layout, Dates, Array]:
        self._progress("Finding places and dates", 0.62)
        report, vocabulary = self._report, Vocabulary(statements.predicates, self._options)
        report.warnings += [
            f"{option} matches no predicate in the data." for option in vocabulary.unmatched_options()
        ]
        positions = find_positions(statements, vocabulary, self._options.axis_order, report)
        if not len(positions.nodes):
            report.warnings.append(no_places_warning(statements))
        kept_literals = ~positions.is_coordinate & ~vocabulary.is_ignored[statements.literals.predicates]
        dates = find_dates(statements, vocabulary, kept_literals, report)
        self._progress("Linking", 0.68)
        layout = lay_out(statements, vocabulary, positions, kept_literals)
        predicates = [statements.predicates[each] for each in layout.predicates]
        if self._options.links == "out" and (warning := link_direction_warning(layout, predicates)):
            report.warnings.append(warning)
        if self._options.links == "both" and (warning := hub_warning(layout, predicates)):
            report.warnings.append(warning)
        return layout, dates_by_vertex(dates, layout), vocabulary.label_ranks[layout.predicates]

    def _literals(
        self,
        statements: Statements,
        layout: Layout,
        documents: Documents,
        label_ranks: Array,
        word_count: int,
    ) -> Literals:
        table = layout.literals
        labels = default_labels(table, label_ranks, statements.tags, len(layout.nodes))
        for predicate, count in zip(
            *np.unique(table.predicates[labels[labels >= 0]], return_counts=True), strict=True
        ):
            self._report.label_predicates[statements.predicates[layout.predicates[predicate]]] = int(count)
        by_word = invert_rows(documents.literal_words, word_count)
        return Literals(
            documents.literal_predicates.offsets,
            table.predicates,
            table.tags,
            as_strings(table.texts),
            labels,
            by_word,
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


def _schema(layout: Layout, documents: Documents, word_count: int) -> Schema:
    class_count = len(layout.class_vertices)
    every_class = with_catch_all(layout.classes_of, class_count)
    sizes = np.bincount(every_class.items, minlength=class_count + 1)
    # An untyped vertex that is itself a class is no entity.
    sizes[class_count] -= np.count_nonzero(np.diff(layout.classes_of.offsets)[layout.class_vertices] == 0)
    return Schema(
        class_vertices=layout.class_vertices,
        classes_of=layout.classes_of,
        class_sizes=sizes,
        relationships=count_relationships(layout.outgoing, every_class),
        properties=count_properties(layout.literals.subjects, layout.literals.predicates, every_class),
        class_words=rows_by_word(documents.class_terms, word_count),
        predicate_words=rows_by_word(documents.predicate_words, word_count),
    )


def _entity_count(schema: Schema) -> int:
    return int(np.count_nonzero(np.diff(schema.classes_of.offsets)) + schema.class_sizes[-1])
