"""Finds the tables and the columns that some words may name."""

from functools import lru_cache
from typing import NamedTuple

from ...index.index import Index
from .. import costs
from ..english import inflection, scales
from ..english import tabular as en
from ..english.scales import Scale
from .headings import likeness_cost
from .layout import Column, Holds, Layout, Table

_RUNS_KEPT = 16_384
_MOST_COST = 1.5


class Named(NamedTuple):
    cost: float
    column: Column
    # The words also say which table it is of.
    says_table: bool = False


class Nouns:
    """What a run of words means is kept for as long as the index is open."""

    def __init__(self, index: Index) -> None:
        self.layout = index.once(Layout)
        self._by_word: dict[str, list[Column]] = {}
        for column in self.layout.columns:
            for word in {*column.words, "".join(column.words), *_implied_words(column)}:
                self._by_word.setdefault(word, []).append(column)
        self.columns = lru_cache(_RUNS_KEPT)(self._columns)
        self.tables = lru_cache(_RUNS_KEPT)(self._tables)
        self._holding = lru_cache(_RUNS_KEPT)(self._columns_holding)

    def _columns_holding(self, typed: str) -> list[Column]:
        alike = (own for own in self._by_word if likeness_cost(typed, own) is not None)
        return [column for own in alike for column in self._by_word[own]]

    def _columns(self, words: tuple[str, ...]) -> list[Named]:
        """The cheapest first."""
        holding = dict.fromkeys(column for word in (*words, "".join(words)) for column in self._holding(word))
        found = filter(None, (_as_column(words, column) for column in holding))
        priced = (named._replace(cost=named.cost + self._other_owner_cost(words, named)) for named in found)
        return sorted((named for named in priced if named.cost <= _MOST_COST), key=_cost_of)

    def _other_owner_cost(self, words: tuple[str, ...], named: Named) -> float:
        """Where there are problems, "the problem's id" is hardly that of a problem log."""
        table = named.column.table
        said = [inflection.singular(word) for word in words]
        if table.words[-1] in said or _is_written_together(words, named.column.words):
            return 0.0
        others = (
            own for word in said if word in table.words for cost, own in self.tables((word,)) if not cost
        )
        return costs.SECOND_SENSE if any(own is not table for own in others) else 0.0

    def _tables(self, words: tuple[str, ...]) -> list[tuple[float, Table]]:
        found = ((_table_cost(words, table), table) for table in self.layout.tables)
        return [(cost, table) for cost, table in found if cost is not None and cost <= _MOST_COST]

    def on_scale(self, scale: Scale, table: Table) -> list[Named]:
        """The columns that an adjective may measure, the likeliest first."""
        found: dict[Column, float] = {}
        for holds, words in ((Holds.AMOUNTS, scale.properties), (Holds.DATES, scale.dates)):
            for rank, word in enumerate(words):
                for cost, column, _ in self.columns(tuple(word.split())):
                    if column.table is table and column.holds is holds:
                        cost += costs.SLIGHT * rank + (costs.SLIGHT if holds is Holds.DATES else 0.0)
                        found[column] = min(cost, found.get(column, cost))
        if scale is scales.EARLINESS:
            # Of several dates, only one that is called after the rows goes without saying: an order's date.
            found = {
                column: 0.0 if column.own_words == ("date",) else costs.OTHER_FORM
                for column in table.columns
                if column.holds is Holds.DATES
            }
        elif scale.dates and not found:
            found = {column: costs.UNUSUAL for column in table.columns if column.holds is Holds.DATES}
        return sorted((Named(cost, column) for column, cost in found.items()), key=_cost_of)


def _cost_of(named: Named) -> float:
    return named.cost


def _implied_words(column: Column) -> tuple[str, ...]:
    """A key is an id, and a column of dates a date, whatever they are called."""
    if column is column.table.key and column not in column.table.naming:
        return ("id",)
    return ("date", *en.PARTS_OF_A_DATE) if column.holds is Holds.DATES else ()


def _closest(typed: str, words: list[str] | tuple[str, ...]) -> tuple[float, str] | None:
    return min(
        ((cost, own) for own in words if (cost := likeness_cost(typed, own)) is not None), default=None
    )


def _is_written_together(words: tuple[str, ...], own: tuple[str, ...]) -> bool:
    return inflection.singular("".join(words)) == "".join(own)


def _as_column(words: tuple[str, ...], column: Column) -> Named | None:
    table = column.table
    if _is_written_together(words, column.words):
        return Named(0.0, column, len(column.own_words) < len(column.words))
    unsaid = list(column.words)
    cost = 0.0
    says_table = False
    is_said = False
    for position, word in enumerate(words):
        is_last = position == len(words) - 1
        closest = _closest(word, unsaid)
        of_table = None if is_last else _closest(word, table.words)
        if closest and not (of_table and of_table < closest):
            cost += closest[0]
            unsaid.remove(closest[1])
            is_of_table = closest[1] not in column.own_words
            says_table |= is_of_table and (closest[1] == table.words[-1] or len(table.words) == 1)
            is_said |= not is_of_table or not column.own_words
        elif not is_last and word[0] in unsaid:
            # The f of `fname`.
            unsaid.remove(word[0])
            says_table |= bool(of_table)
        elif of_table:
            # A customer order's id is no customer id.
            is_whole = any(likeness_cost(own, table.words[-1]) is not None for own in words)
            cost += of_table[0] + (0.0 if is_whole else costs.DOUBTFUL)
            says_table = True
        elif inflection.singular(word) in _implied_words(column):
            cost += costs.SLIGHT if is_said else costs.SECOND_SENSE
            is_said = True
        elif (
            is_last
            and is_said
            and inflection.singular(word) in en.MEASURE_NOUNS
            and column.holds is Holds.AMOUNTS
        ) or (
            is_last
            and is_said
            and inflection.singular(word) in en.GENERIC
            and not (column.target and "name" in word)
        ):
            cost += costs.UNUSUAL
        else:
            return None
    if says_table and words[-1].endswith("ed") and words[-1] not in column.words:
        # In "students advised by", the verb starts a clause.
        cost += costs.DOUBTFUL
    return Named(cost + _unsaid_cost(unsaid, column), column, says_table) if is_said else None


def _unsaid_cost(unsaid: list[str], column: Column) -> float:
    cost = 0.0
    # A price per night is a price.
    rate = column.name.lower().replace("_", " ").partition(" per ")[2].split()
    for word in unsaid:
        if word not in column.own_words:
            continue
        if en.KINDS_OF_AREA.issuperset(column.words):
            cost += costs.SLIGHT
        elif word in en.GENERIC or word in scales.UNITS or word in rate:
            cost += costs.OTHER_FORM
        else:
            # The last word says what a thing is: population growth is no population.
            cost += costs.DOUBTFUL if word == column.words[-1] else costs.UNUSUAL
    return cost


def _table_cost(words: tuple[str, ...], table: Table) -> float | None:
    if _is_written_together(words, table.words):
        return 0.0
    unsaid = list(table.words)
    cost = 0.0
    for word in words:
        if not (closest := _closest(word, unsaid)):
            if word is words[-1] and not unsaid and inflection.singular(word) in en.ROW_NOUNS:
                continue
            return None
        cost += closest[0]
        unsaid.remove(closest[1])
    if (
        inflection.is_participle(words[-1])
        and len(words) > 1
        and not inflection.is_participle(table.words[-1])
    ):
        # "Students enrolled" are students, and no enrolments.
        cost += costs.DOUBTFUL
    specific = [word for word in unsaid if word not in en.GENERIC and not word.isdigit()]
    cost += costs.OTHER_FORM if len(specific) < len(unsaid) else 0.0
    is_head_unsaid = bool(specific) and specific[-1] == table.words[-1]
    return cost + costs.UNUSUAL * len(specific) + (costs.UNUSUAL if is_head_unsaid else 0.0)
