"""Decides which columns refer to a table's rows: as the user or a database says, or else by the signs."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ....model.errors import InvalidInput
from ...sorting.corpus import Corpus
from ..columns.profiles import Column
from ..columns.typed import TypedColumns
from .keys import KeyFinder, Overlap
from .signs import Sign, Signs, is_extension
from .table import Table
from .traits import Traits

# The share of a column's values that must be keys, where the headings agree and where they say little.
_NAMED_SHARE, _UNNAMED_SHARE = 0.3, 0.9
_MOSTLY_DISTINCT, _MOST_WARNINGS = 0.2, 12


class Join(NamedTuple):
    column: Column
    target: Column


class _Merit(NamedTuple):
    is_distinct: bool
    is_named: bool
    is_borne_out: bool
    sign: Sign
    found: int
    standing: tuple[int, ...]


class JoinFinder:
    def __init__(
        self, corpus: Corpus, typed: TypedColumns, tables: dict[int, Table], given: Sequence[str]
    ) -> None:
        self._typed, self._tables = typed, tables
        self.traits = {
            column: Traits(
                column, table, typed, typed.heading(column) == next(iter(typed.layouts[file].headings))
            )
            for file, table in tables.items()
            for column in table.columns
        }
        # By the column that each is about.
        self._warnings: dict[Column, str] = {}
        self._given = self._named_joins(given)
        self._declared = self._declared_joins(corpus.file_names)
        shared = Counter(each.spelling for each in self.traits.values())
        is_open = not all(typed.layouts[file].declares_joins for file in tables)
        usable = [each for each in self.traits.values() if each.may_refer and is_open]
        targets = {each.column for each in usable if each.may_be_key(is_shared=shared[each.spelling] > 1)}
        targets |= {join.target for join in (*self._given, *self._declared)}
        # Whether a declared column repeats decides whose facts its rows add to.
        targets |= {join.column for join in self._declared}
        kinds = [column for column in typed.decisions if typed.cells.gives_kind[column.predicate]]
        self.finder = KeyFinder(corpus, targets, {*(each.column for each in usable), *kinds})
        self._signs = Signs(self.traits, self.finder)

    @property
    def warnings(self) -> list[str]:
        found, rest = list(self._warnings.values()), len(self._warnings) - _MOST_WARNINGS
        return found[:_MOST_WARNINGS] + [f"{rest:,} more warnings are about joins."] * (rest > 0)

    def _named_joins(self, given: Sequence[str]) -> list[Join]:
        columns, joins = {each.name.lower(): column for column, each in self.traits.items()}, []
        for text in given:
            ends = [each.strip() for each in text.lower().split("=")]
            if unknown := [each for each in ends if each not in columns]:
                known = ", ".join(list(columns)[:20])
                raise InvalidInput(f"--join {text}: there is no column {unknown[0]}; name two of {known}")
            joins.append(Join(columns[ends[0]], columns[ends[1]]))
        return joins

    def _declared_joins(self, file_names: list[str]) -> list[Join]:
        """A column that has no value joins nothing."""
        columns = {(file_names[each.file], self._typed.heading(each)): each for each in self.traits}
        ends = (
            (columns.get((file_names[file], join.column)), columns.get((join.file_name, join.key)))
            for file in self._tables
            for join in self._typed.layouts[file].joins
        )
        return [
            Join(one, other)
            for one, other in ends
            if one and other and one != other and self.traits[one].may_refer
        ]

    def joins(self) -> list[Join]:
        for join in self._given:
            if join.target in self.finder.repeating:
                name = self.traits[join.target].name
                raise InvalidInput(f"--join: several rows have the same {name}; put the key last")
        found = {join.column: join for join in self._given}
        for join in self._declared:
            own, key = self.traits[join.column], self.traits[join.target]
            if join.target in self.finder.repeating:
                self._warn_of_repeats(own, key)
            elif found.setdefault(join.column, join) not in (join, *self._given):
                self._warnings[join.column] = (
                    f"{own.name} has several foreign keys, and was not joined to {key.name}."
                )
        inferred = [
            best
            for own in self.traits.values()
            if own.may_refer
            and own.column not in found
            and not self._typed.layouts[own.column.file].declares_joins
            if (best := self._best(own))
        ]
        ends = Counter(file for join in (*found.values(), *inferred) for file in {each.file for each in join})
        joins = [*found.values(), *(join for join in inferred if self._stands(join, ends))]
        self._name_loose_tables(joins)
        return joins

    def _is_enough(self, sign: Sign, overlap: Overlap) -> bool:
        if sign >= Sign.SAME_HEADING:
            return overlap.found >= max(1, _NAMED_SHARE * overlap.sampled)
        least = 2 if sign is Sign.VALUES_ALONE else 1
        return overlap.found >= max(least, _UNNAMED_SHARE * overlap.sampled)

    def _best(self, own: Traits) -> Join | None:
        merits = {}
        for key, sign in self._signs.of(own).items():
            if self._is_enough(sign, overlap := self.finder.overlap(own.column, key.column)):
                merits[key] = _Merit(
                    self._signs.is_unique(key),
                    sign >= Sign.SAME_HEADING,
                    overlap.found >= _UNNAMED_SHARE * overlap.sampled,
                    sign,
                    overlap.found,
                    self._signs.standing(key)[: -1 if sign >= Sign.SAME_HEADING else 3],
                )
        if not merits:
            return None
        key = max(merits, key=merits.__getitem__)
        if not merits[key].is_distinct:
            if (
                merits[key].is_named
                and self.finder.repeating[key.column] <= _MOSTLY_DISTINCT + 1 / key.table.rows
            ):
                self._warn_of_repeats(own, key)
            return None
        if rivals := [each for each in merits if merits[each] == merits[key] and each.table is not key.table]:
            self._warnings[own.column] = (
                f"{own.name} could refer to {key.name} or to {rivals[0].name}; say which with --join."
            )
            return None
        if own.is_figures and not merits[key].is_named:
            self._warn_of_guess(own, key)
        return Join(own.column, key.column)

    def _stands(self, join: Join, ends: Counter[int]) -> bool:
        """A bare `id` is its table's own if another column refers to it, or refers elsewhere in its place."""
        own, key = self.traits[join.column], self.traits[join.target]
        if own.subject or not own.is_id:
            return True
        if ends[join.column.file] > 1:
            return False
        if not own.is_figures or not self._signs.is_unique(own):
            return True
        numbers = self.finder.numbers_of(own.column)
        counts_rows = numbers.max(initial=0) <= own.table.rows
        is_its_own = not is_extension(own.table, key.table) and (own.table.is_plural or counts_rows)
        if is_its_own and not self._signs.has_rare_values(own, key):
            self._warnings[own.column] = (
                f"{own.name} was taken to number its own rows; "
                f"if it refers to {key.name}, give --join {own.name}={key.name}."
            )
            return False
        self._warn_of_guess(own, key)
        return True

    def _warn_of_guess(self, own: Traits, key: Traits) -> None:
        self._warnings[own.column] = (
            f"{own.name} was taken to refer to {key.name}; if it does not, give --column {own.name}=text."
        )

    def _warn_of_repeats(self, own: Traits, key: Traits) -> None:
        self._warnings[own.column] = (
            f"{own.name} was not joined to {key.name}, since several rows there have the same key."
        )

    def _name_loose_tables(self, joins: list[Join]) -> None:
        """Rows with a key, but no name and no place, are of little use until they are joined."""
        joined = {column.file for join in joins for column in join}
        for file, table in self._tables.items():
            if (
                file in joined
                or table.has_names
                or table.has_places
                or self._typed.layouts[file].declares_joins
            ):
                continue
            keys = (self.traits[column] for column in table.columns if column not in self._warnings)
            if own := next(
                (each for each in keys if each.is_id and not each.is_own and each.may_refer), None
            ):
                self._warnings[own.column] = (
                    f"{own.name} was joined to no table; "
                    f"if it refers to one, give --join {own.name}=TABLE.COLUMN."
                )
