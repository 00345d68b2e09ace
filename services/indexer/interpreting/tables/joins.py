"""Decides which columns refer to the rows of a table: by their values, and by their headings."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

from ....model.column_types import ColumnType
from ....model.errors import InvalidInput
from ....model.words import document_words, split_camel_case
from ...sorting.corpus import Corpus
from ..columns import words
from ..columns.cells import NUMBERS, WHOLES, Look
from ..columns.profiles import Column
from ..columns.typed import TypedColumns
from .keys import KeyFinder, Overlap
from .table import Table, holds_names

_UPWARD = frozenset(("parent", "manager", "boss", "supervisor", "reports"))
# The share of a column's values that must be keys, where the headings agree and where they say nothing.
_NAMED_SHARE, _UNNAMED_SHARE = 0.3, 0.9
_MOSTLY_DISTINCT = 0.2
_NUMBERED = re.compile(r"(.{3,}?)(?:nr|nummer)")


class _Sign(IntEnum):
    """Why a column may refer to a key, the surest last."""

    VALUES_ALONE = auto()
    SAME_HEADING = auto()
    NAMES_THE_TABLE = auto()


class Join(NamedTuple):
    column: Column
    target: Column


class JoinFinder:
    def __init__(
        self, corpus: Corpus, typed: TypedColumns, tables: dict[int, Table], given: Sequence[str]
    ) -> None:
        self._typed, self._tables = typed, tables
        self._headings = Counter(column.predicate for table in tables.values() for column in table.columns)
        self._given = [self._named_join(text) for text in given]
        usable = [column for table in tables.values() for column in table.columns if self._may_refer(column)]
        targets = {join.target for join in self._given} | set(filter(self._may_be_key, usable))
        kinds = [column for column in typed.decisions if typed.cells.gives_kind[column.predicate]]
        self.finder = KeyFinder(corpus, targets, {*usable, *kinds})
        self.warnings: list[str] = []

    def _named_join(self, text: str) -> Join:
        columns = {
            self._typed.names_of(each)[0]: each for table in self._tables.values() for each in table.columns
        }
        ends = [each.strip() for each in text.lower().split("=")]
        if unknown := [each for each in ends if each not in columns]:
            known = ", ".join(list(columns)[:20])
            raise InvalidInput(f"--join {text}: there is no column {unknown[0]}; name two of {known}")
        return Join(columns[ends[0]], columns[ends[1]])

    def _heading(self, column: Column) -> list[str]:
        """With `siteid` and `Filialnr` as two words."""
        found = document_words(split_camel_case(self._typed.heading(column)))
        nouns = {word for table in self._tables.values() for word in table.noun}
        is_compound = len(found) == 1 and found[0].endswith("id") and found[0][:-2] in nouns
        if len(found) == 1 and (numbered := _NUMBERED.fullmatch(found[0])):
            return [numbered[1], "nr"]
        return [found[0][:-2], "id"] if is_compound else found

    def _is_id(self, column: Column) -> bool:
        is_given = self._typed.decisions[column].type is ColumnType.KEY
        return is_given or not (words.KEYS | {"number"}).isdisjoint(self._heading(column)[-1:])

    def subject_of(self, column: Column) -> list[str]:
        """Of `clinic_id`, it is the clinic."""
        return [word for word in self._heading(column) if word not in words.KEYS | {"name", "number", "fk"}]

    def is_row_number(self, column: Column) -> bool:
        """Such as a table's own `id`, which says nothing of its row."""
        subject, noun = self.subject_of(column), self._tables[column.file].noun
        return self._is_id(column) and (not subject or subject[-1:] == noun[-1:])

    def _may_refer(self, column: Column) -> bool:
        decision = self._typed.decisions[column]
        if decision.is_given:
            return decision.type is ColumnType.KEY
        return (
            decision.type not in (ColumnType.FLAG, ColumnType.DATE)
            and not self._typed.profiles[column].with_unit
        )

    def _is_figures(self, column: Column) -> bool:
        profile = self._typed.profiles[column]
        return 2 * profile.count((*NUMBERS, Look.CODE)) > profile.looks.total()

    def _looks_like_codes(self, column: Column) -> bool:
        return all(
            each.isupper() and " " not in each for each in self._typed.profiles[column].examples.values()
        )

    def _may_be_key(self, column: Column) -> bool:
        is_full = self._typed.profiles[column].looks.total() == self._tables[column.file].rows
        is_full &= not self._typed.holds_lists(column)
        return (
            self._is_id(column)
            or holds_names(self._typed, column)
            or (is_full and (not self._is_figures(column) or self._is_shared_serial(column)))
        )

    def _is_shared_serial(self, column: Column) -> bool:
        """Registers have their own words for a key, such as `URN`."""
        profile = self._typed.profiles[column]
        return (
            self._headings[column.predicate] > 1
            and words.AMOUNTS.isdisjoint(self._heading(column))
            and profile.count((*WHOLES[WHOLES.index(Look.HUNDREDS) :], Look.CODE)) == profile.looks.total()
        )

    def _standing(self, column: Column) -> tuple[int, ...]:
        """Of two columns that could each refer to the other, the one with more of these is the key."""
        table, subject = self._tables[column.file], self.subject_of(column)
        is_own = not subject or subject[-1:] == table.noun[-1:]
        return (
            column not in self.finder.repeating and column in self.finder.keys,
            is_own,
            table.has_places,
            table.has_names,
            # `orders` has the key of `order_details`.
            -len(document_words(split_camel_case(table.name))),
        )

    def _sign(self, column: Column, target: Column) -> _Sign | None:
        own, theirs = self._tables[column.file], self._tables[target.file]
        subject, key_subject = self.subject_of(column), self.subject_of(target)
        is_primary = (not key_subject or key_subject[-1:] == theirs.noun[-1:]) and (
            self._is_id(target) or holds_names(self._typed, target) or bool(key_subject)
        )
        if own is theirs:
            return _Sign.NAMES_THE_TABLE if is_primary and not _UPWARD.isdisjoint(subject) else None
        if own.has_places and theirs.has_places and (own.noun == theirs.noun or not is_primary):
            return None
        # The `service_id` of `clinic_services` is not its own.
        is_foreign = not own.is_named_by(subject) or len(own.noun) > len(theirs.noun)
        if theirs.is_named_by(subject) and is_primary and is_foreign:
            return _Sign.NAMES_THE_TABLE
        if self._heading(column)[-len(self._heading(target)) :] == self._heading(target):
            if (self._standing(column), -column.file) >= (self._standing(target), -target.file):
                return None
            is_vague = not key_subject or not self._is_id(target)
            # Every table may have its own `id` and `name`, and any two may have a `town`.
            is_dependent = not own.has_places and (
                not own.has_names or self._typed.cells.is_name[column.predicate]
            )
            if not is_vague or (is_dependent and subject == key_subject):
                return _Sign.SAME_HEADING
        is_own_key = (
            self._typed.cells.is_name[column.predicate] or not subject or subject[-1:] == own.noun[-1:]
        )
        is_key = is_primary or self._is_id(target) or self._looks_like_codes(target)
        is_free = not (
            self._is_figures(column) or is_own_key or self._typed.cells.gives_kind[column.predicate]
        )
        is_lookup = column not in self.finder.keys or self._standing(column) < self._standing(target)
        return _Sign.VALUES_ALONE if is_free and is_key and is_lookup and theirs.has_names else None

    def _is_enough(self, sign: _Sign, overlap: Overlap) -> bool:
        if sign is _Sign.VALUES_ALONE:
            return overlap.found > 1 and overlap.found >= _UNNAMED_SHARE * overlap.sampled
        return overlap.found >= _NAMED_SHARE * overlap.sampled

    def joins(self) -> list[Join]:
        found = {join.column: join for join in self._given}
        for column, overlaps in sorted(self.finder.overlaps().items()):
            merits = {
                target: (target not in self.finder.repeating, sign, overlap.found, self._standing(target))
                for target, overlap in overlaps.items()
                if self._may_refer(column)
                and (sign := self._sign(column, target))
                and self._is_enough(sign, overlap)
            }
            if merits and column not in found and (join := self._best(column, merits)):
                found[column] = join
        for join in self._given:
            if join.target in self.finder.repeating:
                raise InvalidInput(
                    f"--join: several rows have the same {self.name(join.target)}; put the key last"
                )
        joins = [join for join in found.values() if join in self._given or self._stands(join, found.values())]
        self._name_loose_tables(joins)
        return joins

    def _name_loose_tables(self, joins: list[Join]) -> None:
        """Rows with a key, but no name and no place, are of little use until they are joined."""
        joined = {column.file for join in joins for column in join}
        for file, table in self._tables.items():
            keys = [each for each in table.columns if self._is_id(each) and not self.is_row_number(each)]
            keys = [each for each in keys if self._may_refer(each) and not self._was_named(each)]
            if keys and not (file in joined or table.has_names or table.has_places):
                own = self.name(keys[0])
                self.warnings.append(
                    f"{own} was joined to no table; if it refers to one, give --join {own}=TABLE.COLUMN."
                )

    def _was_named(self, column: Column) -> bool:
        return any(each.startswith(f"{self.name(column)} ") for each in self.warnings)

    def _stands(self, join: Join, joins: Iterable[Join]) -> bool:
        """A bare `id` is its table's own if another column refers to it, or refers elsewhere in its place."""
        if self.subject_of(join.column) or not self._is_id(join.column):
            return True
        if any(each != join and join.column.file in (each.column.file, each.target.file) for each in joins):
            return False
        if self._is_figures(join.column) and join.column not in self.finder.repeating:
            own, theirs = self.name(join.column), self.name(join.target)
            self.warnings.append(
                f"{own} was taken to refer to {theirs}; if it does not, give --column {own}=text."
            )
        return True

    def name(self, column: Column) -> str:
        return f"{self._typed.table(column)}.{self._typed.heading(column)}"

    def _best(
        self, column: Column, merits: dict[Column, tuple[bool, _Sign, int, tuple[int, ...]]]
    ) -> Join | None:
        target = max(merits, key=merits.__getitem__)
        is_distinct, sign, *_ = merits[target]
        own, theirs = self.name(column), self.name(target)
        if not is_distinct:
            if (
                sign is not _Sign.VALUES_ALONE
                and self.finder.repeating[target] <= _MOSTLY_DISTINCT + 1 / self._tables[target.file].rows
            ):
                self.warnings.append(
                    f"{own} was not joined to {theirs}, since several rows there have the same key."
                )
            return None
        if rivals := [each for each in merits if merits[each] == merits[target] and each.file != target.file]:
            self.warnings.append(
                f"{own} could refer to {theirs} or to {self.name(rivals[0])}; say which with --join."
            )
            return None
        return Join(column, target)
