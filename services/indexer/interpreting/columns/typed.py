"""The columns of all tables, with what was decided of each and what the report says of that."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath

from ....model.column_types import ColumnType, GivenType
from ....model.results import ColumnInfo
from ....model.words import local_name
from ....reader.report import Report
from ...sorting.corpus import Corpus
from ..vocabulary import Vocabulary
from .decisions import Decision, Habits, Judge
from .profiles import ANY_FILE, Cells, Column, profile_columns
from .rewriting import Rewriter

# A map has thousands of keys. The fullest are the ones worth reading about.
_MOST_LISTED, _MOST_WARNINGS, _MOST_TABLES_NAMED = 300, 8, 3


def table_name(file_name: str) -> str:
    """Of its file, or of its sheet or layer."""
    return PurePosixPath(file_name).name.partition(".")[0]


class TypedColumns:
    def __init__(self, corpus: Corpus, vocabulary: Vocabulary, given: Mapping[str, GivenType]) -> None:
        self._iris, self._file_names = corpus.predicates, corpus.file_names
        self.cells = Cells(corpus, vocabulary)
        self.profiles = profile_columns(corpus, self.cells) if self.cells.exist else {}
        self.decisions: dict[Column, Decision] = {}
        self._given, self._unused = (
            {name.lower(): each for name, each in given.items()},
            set(map(str.lower, given)),
        )
        tables = defaultdict[int, list[Column]](list)
        for column in self.profiles:
            tables[column.file].append(column)
        for file, columns in tables.items():
            habits = Habits.of([self.profiles[each] for each in columns] if file != ANY_FILE else [])
            for column in columns:
                self._decide(column, habits)

    def heading(self, column: Column) -> str:
        return local_name(self._iris[column.predicate])

    def table(self, column: Column) -> str:
        return "" if column.file == ANY_FILE else table_name(self._file_names[column.file])

    def names_of(self, column: Column) -> list[str]:
        """As a flag may give it, in lower case."""
        return [f"{self.table(column)}.{self.heading(column)}".lower(), self.heading(column).lower()]

    def _decide(self, column: Column, habits: Habits) -> None:
        profile, names = self.profiles[column], self.names_of(column)
        given = next((self._given[name] for name in names if name in self._given), None)
        self._unused -= set(names)
        if self.cells.is_position[column.predicate]:
            return
        if self.cells.is_name[column.predicate]:
            self.decisions[column] = Decision(details=["names"])
            return
        decision = Judge(self.heading(column), profile, habits).decide(given)
        # RDF's own values are left alone, unless they hold units.
        if column.file != ANY_FILE or (decision.type is ColumnType.NUMBER and (profile.with_unit or given)):
            self.decisions[column] = decision

    def rewrite(self, corpus: Corpus, report: Report) -> None:
        if self.decisions or self.cells.is_column.any():
            has_units = any(
                each.unit or self.profiles[column].with_unit for column, each in self.decisions.items()
            )
            missing = sum(corpus.rewrite(Rewriter(self.cells, self.decisions, has_units=has_units).rewrite))
            report.set_aside("cell that only marks a missing value", missing, [])
        report.warnings += [
            f"--column {name} matches no column in the data." for name in sorted(self._unused)
        ]

    def given_types(self) -> dict[str, ColumnType]:
        """By the predicate's IRI."""
        return {
            self._iris[column.predicate]: each.type
            for column, each in self.decisions.items()
            if each.is_given
        }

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

    def described(self, units: Mapping[str, str], categories: set[str]) -> list[ColumnInfo]:
        """Tables whose columns were read alike share their entries."""
        alike = defaultdict[tuple[str, str, str], list[Column]](list)
        for column in self._fullest_first():
            decision, iri = self.decisions[column], self._iris[column.predicate]
            if (
                decision.type is ColumnType.TEXT
                and iri in categories
                and not self.cells.is_name[column.predicate]
            ):
                decision = replace(decision, type=ColumnType.CATEGORY)
            unit = [f"in {units[iri]}"] if iri in units and decision.type is ColumnType.NUMBER else []
            alike[self.heading(column), decision.type.value, "; ".join([*decision.details, *unit])].append(
                column
            )
        listed = sorted(list(alike.items())[:_MOST_LISTED], key=lambda entry: entry[1][0])
        return [
            ColumnInfo(
                table=", ".join(map(self.table, columns[:_MOST_TABLES_NAMED]))
                + ", …" * (len(columns) > _MOST_TABLES_NAMED),
                name=name,
                type=kind,
                detail=detail,
                cells=sum(self.profiles[each].looks.total() for each in columns),
            )
            for (name, kind, detail), columns in listed
        ]
