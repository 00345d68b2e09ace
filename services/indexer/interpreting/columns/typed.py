"""The columns of all tables, with what was decided of each and what the build warns of."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cache, partial

from ....model.catalogue import CellRules, table_name
from ....model.column_types import ColumnType, GivenType
from ....model.words import local_name
from ....reader.layout import Declared, Layout
from ....reader.report import Report
from ...sorting.corpus import Corpus
from ..vocabulary import Vocabulary
from .decisions import Decision, Habits, Judge
from .lists import find_separators, split_lists
from .profiles import ANY_FILE, Cells, Column, profile_columns
from .rewriting import MISSING_MARK, rewrite_cells

_MOST_WARNINGS = 8


class TypedColumns:
    def __init__(
        self,
        corpus: Corpus,
        vocabulary: Vocabulary,
        given: Mapping[str, GivenType],
        layouts: Mapping[int, Layout],
        columns: Iterable[Column],
        with_several: Collection[Column],
    ) -> None:
        """Lists are split here, since a column has the type of their items."""
        self._iris, self._file_names, self.layouts = corpus.predicates, corpus.file_names, layouts
        self._headings = cache(local_name)
        self._given = {name.lower(): each for name, each in given.items()}
        self._unused, self._with_several = set(self._given), with_several
        self.cells = Cells(corpus, vocabulary, columns)
        self._separators = find_separators(corpus, self.cells, self._list_flag) if self.cells.columns else {}
        if self._separators:
            corpus.rewrite(partial(split_lists, self._separators))
        self.profiles = profile_columns(corpus, self.cells) if self.cells.exist else {}
        self.decisions: dict[Column, Decision] = {}
        # They stay as they are when a join makes a key of a column.
        self.rules: dict[Column, CellRules] = {}
        tables = defaultdict[int, list[Column]](list)
        for column in self.profiles:
            tables[column.file].append(column)
        for file, columns in tables.items():
            habits = Habits.of([self.profiles[each] for each in columns] if file != ANY_FILE else [])
            for column in columns:
                self._decide(column, habits)

    def iri(self, column: Column) -> str:
        return self._iris[column.predicate]

    def heading(self, column: Column) -> str:
        return self._headings(self.iri(column))

    def holds_lists(self, column: Column) -> bool:
        given = self._given_type(column)
        return column in self._separators or column in self._with_several or bool(given and given.is_list)

    def table(self, column: Column) -> str:
        return "" if column.file == ANY_FILE else table_name(self._file_names[column.file])

    def names_of(self, column: Column) -> list[str]:
        """As a flag may give it, in lower case."""
        return [f"{self.table(column)}.{self.heading(column)}".lower(), self.heading(column).lower()]

    def _given_type(self, column: Column) -> GivenType | None:
        return next((self._given[name] for name in self.names_of(column) if name in self._given), None)

    def _is_named_key(self, column: Column) -> bool:
        if not (layout := self.layouts.get(column.file)):
            return False
        heading = self.heading(column)
        return heading in layout.key or layout.declared.get(heading) == Declared(ColumnType.KEY)

    def _list_flag(self, column: Column) -> GivenType | None:
        """A named key is never a list."""
        return GivenType(ColumnType.KEY) if self._is_named_key(column) else self._given_type(column)

    def _decide(self, column: Column, habits: Habits) -> None:
        profile, given = self.profiles[column], self._given_type(column)
        self._unused -= set(self.names_of(column))
        if self.cells.is_position[column.predicate]:
            return
        if self.cells.is_name[column.predicate]:
            self.decisions[column] = Decision(details=["names"])
            return
        layout = self.layouts.get(column.file)
        declared = layout.declared.get(self.heading(column)) if layout else None
        decision = Judge(self.heading(column), profile, habits).decide(given, declared)
        # RDF's own values are left alone, unless they hold units.
        if column.file != ANY_FILE or (decision.type is ColumnType.NUMBER and (profile.with_unit or given)):
            self.decisions[column] = decision
            self.rules[column] = decision.rules(self._separators.get(column, ""))

    def rewrite(self, corpus: Corpus, report: Report) -> None:
        if self.decisions or self.cells.is_column.any():
            has_units = any(
                each.unit or self.profiles[column].with_unit for column, each in self.decisions.items()
            )
            missing = sum(corpus.rewrite(partial(rewrite_cells, self.cells, self.rules, has_units)))
            report.set_aside(MISSING_MARK, missing, [])
        report.warnings += [
            f"--column {name} matches no column in the data." for name in sorted(self._unused)
        ]

    def _fullest_first(self) -> list[Column]:
        return sorted(self.decisions, key=lambda column: -self.profiles[column].looks.total())

    def warnings(self) -> list[str]:
        found = {
            f"The column {(heading := self.heading(column))!r} "
            + (f"of {table} " if (table := self.table(column)) else "")
            + doubt.replace("{flag}", f"--column {heading if heading.isidentifier() else repr(heading)}")
            + ".": None
            for column in self._fullest_first()
            for doubt in self.decisions[column].doubts
        }
        rest = len(found) - _MOST_WARNINGS
        return [*found][:_MOST_WARNINGS] + [f"{rest:,} more warnings are about columns with fewer cells."] * (
            rest > 0
        )
