"""What a build does with its tables, in the order in which it calls for that."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...model.catalogue import Catalogue, Column, ColumnRole, joined_columns
from ...model.column_types import ColumnType
from ...model.results import ColumnInfo
from ...reader.files.sources import Source
from ...reader.layout import RowNaming
from ...reader.options import ReadOptions
from ...reader.report import Report
from ..interpreting.columns.typed import TypedColumns
from ..interpreting.quantities import column_dimensions, unify_units
from ..interpreting.tables.linking import Linkable, link_tables
from ..interpreting.tables.planning import is_planned_alone, plan_joins
from ..interpreting.tables.table import class_nodes_between, class_segments
from ..interpreting.vocabulary import Vocabulary
from ..linking.facts import StoredFacts
from ..linking.graph import Placement
from ..options import BuildOptions
from ..reading.segments import Segment
from ..sorting.corpus import Corpus
from ..surveying.survey import Survey
from ..work.output import Output
from ..work.stored import Columns, Stored
from ..work.work import Work
from .drafting import Draft
from .predicates import Predicates, rename_columns
from .reporting import described
from .row_keys import check_key_columns, check_named_keys, infer_keys
from .rows import find_rows
from .storing import joined_cells, table_rows


class Cataloguer:
    def __init__(self, work: Work, options: BuildOptions, report: Report) -> None:
        self._work, self._options, self._report = work, options, report
        self._catalogue = Catalogue()
        # The nodes of the classes that tables may give.
        self._has_seeds, self._seeds = False, range(0)
        # The file of each table, and each part's rows and joined cells.
        self._files: list[int] = []
        self._rows: list[Stored] = []
        self._joined: list[Columns] = []
        self._arrays: dict[str, Columns] = {}
        self.units: dict[str, str] = {}

    def naming_rows(self, options: ReadOptions, sources: Sequence[Source]) -> ReadOptions:
        root = Path(os.path.commonpath([Path(each.path).absolute().parent for each in sources]))
        lone_source = sources[0].path if len(sources) == 1 else None
        naming = RowNaming(
            options.base, self._options.named_keys, f"{root.as_uri().rstrip('/')}/", lone_source
        )
        return replace(options, row_naming=naming)

    def class_segments(self, segments: Sequence[Segment], file_names: list[str]) -> list[Segment]:
        check_key_columns(self._options.named_keys, self._report.layouts)
        seeds = class_segments(
            self._work.scratch,
            segments,
            file_names,
            may_join_itself=is_planned_alone(self._report.layouts.values(), self._options.joins),
        )
        self._has_seeds = bool(seeds)
        return seeds

    def find_rows(self, corpus: Corpus) -> None:
        """After this the corpus holds the statements of the sources, and no others."""
        check_named_keys(corpus, self._report.layouts)
        if self._has_seeds:
            self._seeds = range(*map(corpus.nodes.first_from, class_nodes_between()))
            corpus.drop_links_from(self._seeds)

    def interpret(self, corpus: Corpus, vocabulary: Vocabulary) -> Vocabulary:
        """Returns the vocabulary anew if there are new predicates."""
        draft = self._decide(corpus, vocabulary)
        self._catalogue = replace(draft.finished(), options=self._options.meanings)
        self._files, self._rows = list(draft.layouts), draft.rows.pieces
        self._link(corpus, draft)
        self.units = dict(draft.units)
        for column in self._catalogue.columns():
            if column.unit:
                self.units |= dict.fromkeys(filter(None, (column.predicate, column.folded_as)), column.unit)
        self._report.warnings += draft.typed.warnings()
        vocabulary = vocabulary if vocabulary.iris == corpus.predicates else Vocabulary(corpus, self._options)
        vocabulary.heed_types(self.given_types())
        return vocabulary

    def _decide(self, corpus: Corpus, vocabulary: Vocabulary) -> Draft:
        """Joins and units are judged by the values, so the cells are rewritten on the way."""
        options, report = self._options, self._report
        layouts = {
            file: report.layouts[name]
            for file, name in enumerate(corpus.file_names)
            if name in report.layouts
        }
        rows = find_rows(corpus, list(layouts))
        layouts = {file: layout for file, layout in layouts.items() if rows.row_counts[file]}
        typed = TypedColumns(
            corpus, vocabulary, options.given_types, layouts, rows.cell_counts, rows.with_several
        )
        typed.rewrite(corpus, report)
        plan = plan_joins(corpus, typed, options.joins, report)
        keyless = {file for file, layout in layouts.items() if not (layout.key or layout.iri_column)}
        keys = infer_keys(corpus, typed, plan, rows, keyless)
        predicates = Predicates(typed, plan, column_dimensions(corpus) if len(layouts) > 1 else {})
        rename_columns(corpus, predicates.set_apart)
        return Draft(layouts, rows, vocabulary, typed, plan, predicates, keys, unify_units(corpus, report))

    def _link(self, corpus: Corpus, draft: Draft) -> None:
        tables, slots = [], 0
        for table, file in zip(self._catalogue.tables, self._files, strict=True):
            predicates = {each.name: each.predicate for each in table.columns}
            predicates |= {draft.name_of(each): draft.predicates.typed(each) for each in draft.columns[file]}
            tables.append(
                Linkable(table, file, predicates, list(map(corpus.nodes.first_from, table.classes)), slots)
            )
            slots += len(joined_columns(table))
        keys = {
            (draft.table_numbers[each.file], draft.name_of(each)): own
            for each, own in draft.plan.keys.items()
        }
        self._joined = link_tables(corpus, tables, keys, self._report)
        if self._seeds:
            corpus.is_used = np.ones(len(corpus.nodes), bool) if corpus.is_used is None else corpus.is_used
            corpus.is_used[self._seeds.start : self._seeds.stop] = False
            corpus.is_used[[node for each in tables for node in each.class_nodes]] = True

    def place(self, placement: Placement, vocabulary: Vocabulary) -> None:
        """Learns the vertices of the rows, and what their positions and dates have shown."""
        self._catalogue = replace(self._catalogue, conventions=vocabulary.conventions)
        if self._files:
            rows = table_rows(self._rows, self._files, placement.vertices.mapped(), int(placement.cuts[-1]))
            self._arrays["rows"] = self._work.scratch.keep(rows)
        if slots := sum(len(joined_columns(table)) for table in self._catalogue.tables):
            self._arrays["joined"] = joined_cells(self._work, self._joined, slots, placement.vertices)
        self._rows, self._joined = [], []

    def given_types(self) -> Mapping[str, ColumnType]:
        """By the predicate's IRI."""
        return self._catalogue.given_types()

    def write(self, facts: StoredFacts, survey: Survey, output: Output) -> list[ColumnInfo]:
        categories = {facts.predicates[each] for each in np.flatnonzero(survey.has_few_values)}

        def surveyed(column: Column) -> Column:
            is_category = not categories.isdisjoint((column.predicate, column.folded_as))
            if is_category and column.type is ColumnType.TEXT and column.role is ColumnRole.VALUE:
                return replace(column, type=ColumnType.CATEGORY)
            return column

        tables = (
            replace(each, columns=tuple(map(surveyed, each.columns))) for each in self._catalogue.tables
        )
        catalogue = replace(self._catalogue, tables=tuple(tables))
        if catalogue != Catalogue():
            output.add({"tables": self._arrays | {"catalogue": np.frombuffer(catalogue.to_json(), np.uint8)}})
        self._arrays = {}
        return described(catalogue)
