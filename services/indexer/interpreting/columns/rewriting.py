"""Writes each cell as its column's rules say: yes and no, plain numbers, and ISO 8601."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....model.catalogue import CellRules
from ....model.column_types import ColumnType
from ....native.jit import Array
from ....vocabularies.roles import STORED_NUMBER, XSD
from ....vocabularies.units import datatype_of
from ...sorting.statements import LiteralTable, Statements
from ...work.bulk import Texts, flags, to_numpy
from . import words
from .cells import DATES, FLAG_WORDS, NUMBERS, Look, look_named, looks_of, tidied
from .dates import dates_of_ticks, iso_dates
from .durations import in_minutes
from .numbers import NO_UNIT, UNITS, are_bare_wholes, plain_numbers, split_quantities
from .profiles import Cells, Column

MISSING_MARK = "cell that only marks a missing value"
_BOOLEAN, _YEAR, _DATE = (XSD + name for name in ("boolean", "gYear", "date"))
# `closed` says more than `no` does, so it keeps its text and only its datatype says no.
_SHUT_LOOKS = [Look.FLAG_WORD + FLAG_WORDS.index(word) for word in words.SHUT]
_UNIT_NUMBERS = {unit.name: number for number, unit in enumerate(UNITS)}
_TYPED = (ColumnType.FLAG, ColumnType.NUMBER, ColumnType.DATE)
_OPEN_LOOKS = range(Look.OPEN_POINT, Look.OPEN_COMMA_ROUND + 1)


def rewrite_cells(
    cells: Cells, rules: Mapping[Column, CellRules], has_units: bool, statements: Statements
) -> int:
    """The columns must be in order. Returns how many cells only marked a missing value, and were left out."""
    rows, decided = cells.judged(statements), np.array([column.key for column in rules], np.int64)
    keys = cells.keys(statements.literals, rows)
    is_decided = np.isin(keys, decided)
    rewriter = Rewriter(list(rules.values()), has_units=has_units)
    return rewriter.rewrite(statements, rows[is_decided], decided.searchsorted(keys[is_decided])).left_out


class Rewritten(NamedTuple):
    # How many cells only marked a missing value.
    left_out: int
    # The cells that are not of their column's type, and stay as they are written.
    misfits: LiteralTable


class Rewriter:
    """Its arrays have a row for each column."""

    def __init__(self, rules: Sequence[CellRules], *, has_units: bool) -> None:
        shape = (len(rules), Look.FLAG_WORD + len(FLAG_WORDS))
        self._says_yes, self._says_no, self._is_missing = (np.zeros(shape, bool) for _ in range(3))
        for row, each in enumerate(rules):
            # A later row may use a plain word that none has used so far.
            yes, no = (words.YES, words.NO) if each.type is ColumnType.FLAG else ((), ())
            self._is_missing[row, list(map(look_named, each.missing))] = True
            self._says_yes[row, list(map(look_named, (*each.yes, *yes)))] = True
            self._says_no[row, list(map(look_named, (*each.no, *no)))] = True
        self._has_type = {kind: np.array([each.type is kind for each in rules], bool) for kind in ColumnType}
        self._is_typed = np.array([each.type in _TYPED for each in rules], bool)
        self._has_decimal_comma = np.array([each.decimal_mark == "," for each in rules], bool)
        self._counts_things = np.array([each.counts_things for each in rules], bool)
        self._units = np.array([_UNIT_NUMBERS.get(each.bare_unit, NO_UNIT) for each in rules], int)
        self._orders = {
            order: np.array([each.day_leads is order for each in rules], bool)
            for order in (True, False, None)
        }
        self._respellings = [(each.clock_unit, each.ticks) for each in rules]
        has_units |= any(each.clock_unit for each in rules)
        self._new_tags = {"", _BOOLEAN, _YEAR, _DATE, *(map(datatype_of, UNITS) if has_units else ())}

    def rewrite(self, statements: Statements, rows: Array, columns: Array) -> Rewritten:
        """Of these literals, which are of these columns."""
        literals = statements.literals
        texts = self._respelled(literals.texts.take(rows), columns)
        looks, _ = looks_of(texts, statements.has_tag(STORED_NUMBER)[literals.tags[rows]])
        statements.add_tags(self._new_tags)
        changes = [
            *self._flags(texts, looks, columns),
            *self._dates(texts, looks, columns),
            *self._numbers(texts, looks, columns),
            *self._free(texts, looks, columns),
        ]
        for changed, _, tag in changes:
            literals.tags[rows[changed]] = statements.tags.index(tag)
        changed, is_missing = np.concatenate([each[0] for each in changes]), self._is_missing[columns, looks]
        misfits = literals.select(rows[self._is_typed[columns] & ~is_missing & ~flags(len(rows), changed)])
        literals.replace_texts(rows[changed], pa.concat_arrays([each[1] for each in changes]))
        missing = rows[is_missing]
        statements.drop_tags({STORED_NUMBER})
        statements.literals = literals.select(np.delete(np.arange(len(literals.tags)), missing)).distinct()
        return Rewritten(len(missing), misfits)

    def _respelled(self, texts: Texts, columns: Array) -> Texts:
        """Durations as plain quantities, and counts of time as dates."""
        for clock_unit, ticks in set(self._respellings) - {("", "")}:
            is_own = np.array([each == (clock_unit, ticks) for each in self._respellings])[columns]
            own = tidied(texts.filter(is_own))
            own = dates_of_ticks(own, ticks) if ticks else in_minutes(own, clock_unit)
            texts = pc.replace_with_mask(texts, is_own, own)
        return texts

    def _flags(self, texts: Texts, looks: Array, columns: Array) -> list[tuple[Array, Texts, str]]:
        says_no, is_shut = self._says_no[columns, looks], np.isin(looks, _SHUT_LOOKS)
        yes, no, shut = map(
            np.flatnonzero, (self._says_yes[columns, looks], says_no & ~is_shut, says_no & is_shut)
        )
        # Ones and zeros stay numbers too, for a comparison.
        figures = np.flatnonzero(self._has_type[ColumnType.FLAG][columns] & (looks == Look.ZERO_OR_ONE))
        return [
            (yes, pa.repeat(pa.scalar("yes", texts.type), len(yes)), ""),
            (no, pa.repeat(pa.scalar("no", texts.type), len(no)), ""),
            (shut, texts.take(shut), _BOOLEAN),
            (figures, pc.utf8_slice_codeunits(tidied(texts.take(figures)), 0, 1), _BOOLEAN),
        ]

    def _dates(self, texts: Texts, looks: Array, columns: Array) -> list[tuple[Array, Texts, str]]:
        if not (is_date := self._has_type[ColumnType.DATE][columns]).any():
            return []
        years = np.flatnonzero(is_date & np.isin(looks, (Look.YEAR, Look.RECENT_YEAR)))
        compact = np.flatnonzero(is_date & (looks == Look.COMPACT_DATE))
        changes = [
            (years, pc.utf8_slice_codeunits(tidied(texts.take(years)), 0, 4), _YEAR),
            (
                compact,
                pc.replace_substring_regex(tidied(texts.take(compact)), r"^(....)(..)(..)$", r"\1-\2-\3"),
                _DATE,
            ),
        ]
        for day_leads, has_order in self._orders.items():
            if not len(rows := np.flatnonzero(is_date & has_order[columns] & np.isin(looks, DATES))):
                continue
            dates = iso_dates(tidied(texts.take(rows)), day_leads)
            changes.append((rows[to_numpy(dates.is_valid())], dates.drop_null(), _DATE))
        return changes

    def _free(self, texts: Texts, looks: Array, columns: Array) -> list[tuple[Array, Texts, str]]:
        rows = np.flatnonzero(self._has_type[ColumnType.NUMBER][columns] & (looks == Look.TEXT))
        rows = rows[to_numpy(pc.is_in(tidied(texts.take(rows)), pa.array(sorted(words.FREE), texts.type)))]
        return [(rows, pa.repeat(pa.scalar("0", texts.type), len(rows)), "")]

    def _numbers(self, texts: Texts, looks: Array, columns: Array) -> list[tuple[Array, Texts, str]]:
        rows = np.flatnonzero(self._has_type[ColumnType.NUMBER][columns] & np.isin(looks, NUMBERS))
        is_bare = are_bare_wholes(texts)[rows]
        bare, rows = rows[is_bare], rows[~is_bare]
        changes = _by_unit(bare, texts.take(bare), self._units[columns[bare]])
        looks, columns = looks[rows], columns[rows]
        found = split_quantities(tidied(texts.take(rows)), self._counts_things[columns])
        has_comma = (looks == Look.DECIMAL_COMMA) | np.isin(looks, _OPEN_LOOKS) & self._has_decimal_comma[
            columns
        ]
        units = np.where(found.units == NO_UNIT, self._units[columns], found.units)
        return changes + _by_unit(rows, plain_numbers(found, has_comma), units)


def _by_unit(rows: Array, numbers: Texts, units: Array) -> list[tuple[Array, Texts, str]]:
    return [
        (
            rows[units == unit],
            numbers.filter(units == unit),
            "" if unit == NO_UNIT else datatype_of(UNITS[unit]),
        )
        for unit in np.unique(units).tolist()
    ]
