"""Tells a total from a row that is only called one, by whether its figures are the sums of others."""

import re
from collections.abc import Callable, Sequence
from itertools import islice, takewhile
from math import isclose

from ....model.points import read_degrees
from ..columns import SAMPLE_ROWS
from .figures import are_figures, is_figure, sums_of
from .lookahead import Lookahead, Row, Rows, cells_in, filled
from .outline import Group, summed_groups

_SURE = (
    r"(?:grand|sub|sous|running)[ -]?totals?|zwischensumme|gesamt(?:summe|ergebnis)|total général|小计|小計"
)
_TOTAL = (
    r"totals?|totale|totales|totaal|totalt|sum|summe|summa|suma|gesamt|insgesamt|razem|celkem|toplam"
    r"|итого|всего|合计|合計|总计|総計|합계"
)
_MEAN = r"average|mean|avg|durchschnitt|mittelwert|moyenne|promedio"
_IS_SURE, _IS_MEAN = (re.compile(rf"(?i)\b(?:{words})\b").search for words in (_SURE, _MEAN))
_IS_BARE = re.compile(rf"(?i)(?:{_TOTAL}|{_MEAN})\s*(?:\(.*\))?:?").fullmatch
_HAS_WORD = re.compile(rf"(?i)\b(?:{_SURE}|{_TOTAL}|{_MEAN}|all|overall)\b").search
# A quick test for every row, which each of those words passes.
_HAS_STEM = re.compile("tot|sum|all|ges|mea|av[eg]|raz|celk|topl|durch|mitt|moy|prom|ито|все|计|計|합").search
_ROWS_AT_ONCE, _MOST_LABELS = 4_096, 3


class _Sums:
    """Of some columns. Rows wait, so that they are added up many at a time."""

    def __init__(self, columns: Sequence[int], rows: Rows = ()) -> None:
        self.rows = 0
        self._sums, self._counts = dict.fromkeys(columns, (0.0, 0.0)), dict.fromkeys(columns, 0)
        self.add(rows)

    def add(self, rows: Rows) -> None:
        self.rows += len(rows)
        for column, (point, comma) in self._sums.items():
            if cells := cells_in(rows, column):
                more = sums_of(cells)
                self._sums[column] = point + more[0], comma + more[1]
                self._counts[column] += len(cells)

    def merge(self, other: "_Sums") -> None:
        self.rows += other.rows
        for column, (point, comma) in other._sums.items():
            self._sums[column] = self._sums[column][0] + point, self._sums[column][1] + comma
            self._counts[column] += other._counts[column]

    def agreeing(self, row: Row, *, as_mean: bool = False, of_rounded: bool = False) -> set[int]:
        """The columns in which the row has the sum, as closely as it writes it.

        With `of_rounded`, each of the parts may be off by half a digit, and the sum by a hundredth.
        """
        found = set()
        for column, sums in self._sums.items():
            if column < len(row) and is_figure(cell := row[column]) and self._counts[column]:
                by = self._counts[column] if as_mean else 1
                decimals = re.search(r"[.,](\d\d?)\D*$", cell)
                rounding = 10.0 ** -len(decimals[1]) if decimals else 0.5 * as_mean
                drift = of_rounded * (rounding or 1) * (self._counts[column] + 1) / 2
                for stated, total in zip(sums_of([cell]), sums, strict=True):
                    allowed = max(rounding, min(drift, abs(stated) / 100))
                    if stated and isclose(stated, total / by, rel_tol=2e-4, abs_tol=allowed):
                        found.add(column)
        return found


class Totals:
    def __init__(
        self, sample: Rows, width: int, positions: Sequence[int], doubt: Callable[[Row], None]
    ) -> None:
        """`positions` are the columns that give one. `doubt` hears of each row that was kept in doubt."""
        self._positions, self._doubt = positions, doubt
        sample = [row for row in sample if filled(row) > 1]
        columns = {n: cells_in(sample, n) for n in range(width) if n not in positions}
        self._figures = [n for n, cells in columns.items() if are_figures(cells)]
        self._texts = [
            n for n, cells in columns.items() if n not in self._figures and 2 * len(cells) >= len(sample)
        ]
        # The column of the rows' names is the first of those with the most different texts.
        self._label = max(self._texts[:_MOST_LABELS], key=lambda n: len(set(columns[n])), default=0)
        self._labels = sorted({0, *self._texts[:_MOST_LABELS]})
        # The rows since the last total or heading; and before them, those since each level of totals.
        self._waiting, self._run, self._levels = list[Row](), _Sums(self._figures), [_Sums(self._figures)]
        self._last: Row = ()
        self._has_totals_above, self._rows_seen = False, 0
        self._firsts: list[str] = []

    def named_groups(self, table: Rows) -> list[Group]:
        """Those whose totals have no word to say so. A place is no total."""
        rows = [row for row in table if filled(row) > 1 and not self._is_worded(row)]
        groups = summed_groups(rows, self._figures)
        names = {self.name_of(each.total) for each in groups if not self._is_placed(each.total)}
        return groups if len(names - {""}) == len(groups) else []

    def name_of(self, row: Row) -> str:
        return next((row[n] for n in self._texts if n < len(row) and row[n]), "")

    def end_run(self) -> None:
        self._add_up()
        for level in self._levels:
            level.merge(self._run)
        self._run = _Sums(self._figures)

    def is_total(self, row: Row, rest: Lookahead) -> bool:
        """Any other row is added to the sums."""
        is_unnamed = self._label >= len(row) or not row[self._label]
        if (is_unnamed or self._is_worded(row)) and self._is_borne_out(row, rest):
            return True
        if self._rows_seen < SAMPLE_ROWS and self._is_unworded_total(row):
            return True
        self._rows_seen += 1
        self._waiting.append(row)
        if len(self._waiting) >= _ROWS_AT_ONCE:
            self._add_up()
        return False

    def is_last_total(self, row: Row) -> bool:
        """The last row may sum up the others under any name, such as that of their county."""
        self._waiting = [each for each in self._waiting if each is not row]
        self.end_run()
        agreeing, stated = self._levels[0].agreeing(row), self._stated(row)
        if self._levels[0].rows < 3 or not agreeing or agreeing != stated or self._is_placed(row):
            return False
        if len(agreeing) == 1 and not self._is_sparse(row):
            self._doubt(row)
            return False
        return True

    def _add_up(self) -> None:
        if self._waiting:
            self._run.add(self._waiting)
            if self._positions and len(self._firsts) < SAMPLE_ROWS:
                self._firsts += cells_in(self._waiting, self._positions[0])
            self._last, self._waiting = self._waiting[-1], []

    def _stated(self, row: Row) -> set[int]:
        return {n for n in self._figures if n < len(row) and is_figure(row[n])}

    def _is_placed(self, row: Row) -> bool:
        return bool(self._positions) and all(n < len(row) and row[n] for n in self._positions)

    def _is_sparse(self, row: Row) -> bool:
        """Whether it has but one of the cells that tell the other rows apart."""
        columns = [*self._texts, *self._positions]
        return len(columns) > 1 and sum(n < len(row) and bool(row[n]) for n in columns) <= 1

    def _is_borne_out(self, row: Row, rest: Lookahead) -> bool:
        label = next((row[n] for n in self._labels if n < len(row) and _HAS_WORD(row[n])), "")
        if self._is_placed(row):
            return bool(_IS_BARE(label)) and self._adds_up_degrees(row[self._positions[0]])
        if not label and (not self._stated(row) or filled(row) > len(self._stated(row)) + 1):
            return False
        self._add_up()
        is_bare, is_sparse = bool(_IS_BARE(label)), self._is_sparse(row)
        if _IS_SURE(label) and all(
            is_figure(cell) or cell in self._last for cell in row if cell not in ("", label)
        ):
            self._sums_above(row, label, 1)
            self.end_run()
            return True
        if not self._has_own_text(row, label) and not self._is_chance(row, label, rest):
            least = 1 if label and (is_sparse or len(self._stated(row)) > 1 or self._levels[0].rows) else 2
            if self._sums_above(row, label, least) or (label and self._sums_below(row, label, rest)):
                return True
        if is_bare and (is_sparse or filled(row) == 1) and self._is_at_foot(rest):
            return True
        if is_bare and self._is_at_foot(rest):
            self._doubt(row)
        return False

    def _is_unworded_total(self, row: Row) -> bool:
        """Under a name of its own, or in another language. Small numbers are sums by chance too often."""
        if not self._is_sparse(row) or not (stated := self._stated(row)):
            return False
        self._add_up()
        is_large = any(len(re.findall(r"\d", row[n])) > 2 for n in stated)
        return is_large and not self._is_sparse(self._last) and self._sums_above(row, "", 2)

    def _has_own_text(self, row: Row, label: str) -> bool:
        """A total may name its group, but has no address of its own."""
        texts = (row[n] for n in self._texts if n < len(row) and row[n] != label)
        return bool(self._last) and any(
            any(map(str.isalnum, each)) and each not in self._last for each in texts
        )

    def _is_chance(self, row: Row, label: str, rest: Lookahead) -> bool:
        """One figure is a sum by chance too often, in a row like any other that has no such fellows."""
        if len(self._stated(row)) > 1 or self._levels[0].rows or not self._run.rows:
            return False
        if self._has_totals_above or (label and self._is_sparse(row)):
            return False
        below = islice(rest.ahead(), SAMPLE_ROWS)
        if not label:
            return not self._is_sparse(row) and filled(row) > 1
        return not self._is_at_foot(rest) and not any(
            filled(each) < 2 or self._is_worded(each) for each in below
        )

    def _is_worded(self, row: Row) -> bool:
        text = "\n".join(row[: self._labels[-1] + 1]).lower()
        return bool(_HAS_STEM(text) and _HAS_WORD(text))

    def _is_at_foot(self, rest: Lookahead) -> bool:
        return all(filled(each) < 2 or self._is_worded(each) for each in islice(rest.ahead(), 1))

    def _fits(self, sums: _Sums, row: Row, label: str) -> bool:
        """A row of totals may give the mean of a price, or leave a rate to be worked out."""
        summed = sums.agreeing(row, of_rounded=bool(_IS_BARE(label)))
        means, stated = sums.agreeing(row, as_mean=True), self._stated(row)
        if not label:
            return bool(summed) and summed == stated
        return bool(means if _IS_MEAN(label) else summed) and 2 * len(summed | means) >= len(stated)

    def _sums_above(self, row: Row, label: str, least: int) -> bool:
        if self._run.rows >= least and self._fits(self._run, row, label):
            self.end_run()
            return True
        for depth, level in reversed(list(enumerate(self._levels))):
            (both := _Sums(self._figures)).merge(level)
            both.merge(self._run)
            if level.rows and both.rows > 1 and self._fits(both, row, label):
                self.end_run()
                # The next total of this level starts from here.
                self._levels = [*self._levels[: max(depth, 1)], _Sums(self._figures)]
                return True
        return False

    def _sums_below(self, row: Row, label: str, rest: Lookahead) -> bool:
        """A total may also stand above its rows."""
        if self._run.rows and not self._has_totals_above:
            return False
        ahead = list(islice(rest.ahead(), SAMPLE_ROWS))
        own = list(takewhile(lambda each: filled(each) > 1 and not self._is_worded(each), ahead))
        whole = [each for each in ahead if filled(each) > 1 and not self._is_worded(each)]
        if any(len(rows) > 1 and self._fits(_Sums(self._figures, rows), row, label) for rows in (own, whole)):
            self._has_totals_above = True
            self.end_run()
            return True
        return False

    def _adds_up_degrees(self, text: str) -> bool:
        """A careless total adds up the latitudes too."""
        self._add_up()
        value, numbers = read_degrees(text), list(filter(None, map(read_degrees, self._firsts[:SAMPLE_ROWS])))
        if value is None or len(numbers) < 2:
            return False
        return abs(value) > 360 or any(
            isclose(value, sum(numbers) / by, abs_tol=1e-6) for by in (1, len(numbers))
        )
