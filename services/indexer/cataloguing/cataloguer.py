"""What a build does with its tables, in the order in which it calls for that."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...model.column_types import ColumnType
from ...model.results import ColumnInfo
from ...reader.files.sources import Source
from ...reader.options import ReadOptions
from ...reader.report import Report
from ..interpreting.columns.typed import TypedColumns
from ..interpreting.quantities import unify_units
from ..interpreting.tables.linking import link_tables
from ..interpreting.tables.table import class_segments
from ..interpreting.vocabulary import Vocabulary
from ..linking.facts import StoredFacts
from ..linking.graph import Placement
from ..options import BuildOptions
from ..reading.segments import Segment
from ..sorting.corpus import Corpus
from ..surveying.survey import Survey
from ..work.output import Output
from ..work.work import Work


class Cataloguer:
    def __init__(self, work: Work, options: BuildOptions, report: Report) -> None:
        self._work, self._options, self._report = work, options, report
        self._columns: TypedColumns
        self.units: dict[str, str] = {}

    def naming_rows(self, options: ReadOptions, sources: Sequence[Source]) -> ReadOptions:
        return options

    def class_segments(self, segments: Sequence[Segment], file_names: list[str]) -> list[Segment]:
        return class_segments(self._work.scratch, segments, file_names)

    def find_rows(self, corpus: Corpus) -> None:
        """After this the corpus holds the statements of the sources, and no others."""

    def interpret(self, corpus: Corpus, vocabulary: Vocabulary) -> Vocabulary:
        """Returns the vocabulary anew if there are new predicates."""
        options, report = self._options, self._report
        self._columns = typed = TypedColumns(corpus, vocabulary, options.given_types)
        typed.rewrite(corpus, report)
        self.units = unify_units(corpus, report)
        link_tables(corpus, typed, options.joins, report)
        report.warnings += typed.warnings()
        vocabulary = vocabulary if vocabulary.iris == corpus.predicates else Vocabulary(corpus, options)
        vocabulary.heed_types(typed.given_types())
        return vocabulary

    def place(self, placement: Placement) -> None:
        """Learns the vertices of the rows."""

    def given_types(self) -> Mapping[str, ColumnType]:
        return self._columns.given_types()

    def write(self, facts: StoredFacts, survey: Survey, output: Output) -> list[ColumnInfo]:
        categories = {facts.predicates[each] for each in np.flatnonzero(survey.has_few_values)}
        return self._columns.described(self.units, categories)
