"""Gives each column and each join its predicate. Tables share one only where they mean the same by it."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import partial
from urllib.parse import quote

import numpy as np

from ...model.column_types import ColumnType
from ...vocabularies.roles import COLUMN, FOLDED_CELL, PLACE_LINK, TABLE_LINK
from ..interpreting.columns.profiles import ANY_FILE, Column, column_keys
from ..interpreting.columns.typed import TypedColumns
from ..interpreting.tables.planning import Plan
from ..sorting.corpus import Corpus
from ..sorting.statements import Statements

_OF_THEIR_OWN = (ColumnType.NUMBER, ColumnType.DATE, ColumnType.FLAG)


class Predicates:
    """Each dictionary is by column."""

    def __init__(self, typed: TypedColumns, plan: Plan, dimensions: Mapping[Column, str]) -> None:
        self._typed, self._plan = typed, plan
        self._table_names = _distinct_names({each.file: typed.table(each) for each in typed.cells.columns})
        # Those of the columns whose type differs from that of others with their heading.
        self.set_apart = self._set_apart(dimensions)
        self._folded_files = {column.file for column in plan.owners}
        self.links = self._links()
        self.folded = self._folded()

    def typed(self, column: Column) -> str:
        """That of its cells before the tables are linked."""
        return self.set_apart.get(column) or self._typed.iri(column)

    def own(self, column: Column) -> str:
        """That under which its rows have its values."""
        if column.file in self._folded_files:
            return self._qualified(FOLDED_CELL, column, self._typed.heading(column))
        return self.typed(column)

    def _qualified(self, namespace: str, column: Column, name: str) -> str:
        return f"{namespace}{self._table_names[column.file]}:{quote(name, safe='', errors='replace')}"

    def _set_apart(self, dimensions: Mapping[Column, str]) -> dict[Column, str]:
        """The type that has most cells keeps the plain predicate."""
        typed, meanings = self._typed, dict[Column, tuple[str, str]]()
        sizes = defaultdict[int, Counter[tuple[str, str]]](Counter)
        for column, decision in typed.decisions.items():
            looks = typed.profiles[column].looks
            cells = looks.total() - typed.profiles[column].count(decision.missing)
            if column.file != ANY_FILE and cells and column not in self._plan.references:
                kind = decision.type if decision.type in _OF_THEIR_OWN else ColumnType.TEXT
                meanings[column] = (kind, dimensions.get(column, ""))
                sizes[column.predicate][meanings[column]] += cells
        return {
            column: self._qualified(COLUMN, column, typed.heading(column))
            for column, meaning in meanings.items()
            if meaning != sizes[column.predicate].most_common(1)[0][0]
        }

    def _links(self) -> dict[Column, str]:
        """Two columns of one table never share one."""
        links, taken = {}, set[tuple[int, str]]()
        for column, reference in self._plan.references.items():
            namespace, name = PLACE_LINK if reference.locates else TABLE_LINK, reference.name
            iri = namespace + quote(name)
            if column.file in self._folded_files:
                iri = self._qualified(FOLDED_CELL, column, name)
            if (column.file, iri) in taken:
                iri = f"{self._qualified(namespace, column, self._typed.heading(column))}:{quote(name)}"
            links[column] = iri
            taken.add((column.file, iri))
        return links

    def _folded(self) -> dict[Column, str]:
        """What a row adds to its owner never mixes with the owner's own cells."""
        plan, folded = self._plan, {}
        owner_files = {column.file: plan.references[column].target.file for column in plan.owners}
        taken = {(column.file, self._typed.iri(column)) for column in self._typed.cells.columns}
        taken |= {(column.file, iri) for column, iri in self.links.items()}
        for column in plan.folded:
            if reference := plan.references.get(column):
                plain, apart = (
                    TABLE_LINK + quote(reference.name),
                    self._qualified(TABLE_LINK, column, reference.name),
                )
            else:
                plain, apart = (
                    self.typed(column),
                    self._qualified(COLUMN, column, self._typed.heading(column)),
                )
            folded[column] = apart if (owner_files[column.file], plain) in taken else plain
        return folded


def _distinct_names(names: Mapping[int, str]) -> dict[int, str]:
    """Escaped. Files of one name in several folders are numbered."""
    seen, found = Counter[str](), {}
    for file, name in sorted(names.items()):
        seen[name] += 1
        found[file] = quote(name, safe="", errors="replace") + f",{seen[name]}" * (seen[name] > 1)
    return found


def rename_columns(corpus: Corpus, renamed: Mapping[Column, str]) -> None:
    if renamed:
        corpus.rewrite(
            partial(_rename, {column.key: iri for column, iri in sorted(renamed.items())}), links=True
        )


def _rename(renamed: dict[int, str], statements: Statements) -> None:
    keys, columns = np.array(list(renamed)), column_keys(statements.literals)
    statements.add_predicates(renamed.values())
    numbers = {iri: number for number, iri in enumerate(statements.predicates)}
    rows = np.flatnonzero(np.isin(columns, keys))
    new_numbers = np.array([numbers[iri] for iri in renamed.values()], np.int32)
    statements.literals.predicates[rows] = new_numbers[keys.searchsorted(columns[rows])]
    statements.literals = statements.literals.distinct()
