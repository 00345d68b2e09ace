"""Chooses one meaning for each run of words, by a beam search that favours few and closely linked tables."""

import heapq
import math
from collections import defaultdict
from typing import NamedTuple

from ...model.deadline import Deadline
from .. import costs
from .layout import Layout, Table
from .pieces import Piece, Role

_BEAM = 48
_MEANINGS_KEPT = 10
# So many of the last pieces are looked at for the column that a value belongs to.
_LOOK_BACK = 4


class Choice(NamedTuple):
    cost: float
    pieces: tuple[Piece, ...]
    tables: frozenset[Table]


def _cost_of(choice: Choice) -> float:
    return choice.cost


class Chooser:
    def __init__(self, layout: Layout, pieces: list[Piece], length: int) -> None:
        self._layout = layout
        self._length = length
        self._named = {
            piece.meaning for piece in pieces if piece.role is Role.TABLE and piece.cost < costs.DOUBTFUL
        }
        self._joined: dict[tuple[frozenset[Table], Table], tuple[float, frozenset[Table]]] = {}
        by_run = defaultdict[tuple[int, int, Role], list[Piece]](list)
        for piece in pieces:
            by_run[piece.start, piece.end, piece.role].append(piece)
        self._starting = defaultdict[int, list[Piece]](list)
        for (start, _, _), own in by_run.items():
            self._starting[start] += sorted(own, key=self._promise)[:_MEANINGS_KEPT] if own[1:] else own

    def choices(self, deadline: Deadline, spread: float) -> list[Choice]:
        """Each covers all the words, and was nowhere dearer than the best by more than `spread`.
        The cheapest come first."""
        ending = defaultdict[int, list[Choice]](list)
        ending[0].append(Choice(0.0, (), frozenset()))
        least = [math.inf] * (self._length + 1)
        for start in range(self._length):
            deadline.check()
            for choice in self._best(ending.pop(start, []), spread):
                for piece in self._starting[start]:
                    if choice.cost + piece.cost <= least[piece.end] + spread:
                        ending[piece.end].append(longer := self._extended(choice, piece))
                        least[piece.end] = min(least[piece.end], longer.cost)
        return self._best(ending[self._length], spread)

    def _best(self, choices: list[Choice], spread: float) -> list[Choice]:
        """A table that the question names elsewhere will be paid for anyway, so it is counted now."""
        if len(choices) > _BEAM:
            choices = heapq.nsmallest(_BEAM, choices, key=self._outlook)
        choices.sort(key=_cost_of)
        return [choice for choice in choices if choice.cost <= choices[0].cost + spread]

    def _outlook(self, choice: Choice) -> float:
        return choice.cost + costs.UNUSUAL * len(self._named - choice.tables)

    def _promise(self, piece: Piece) -> float:
        table = piece.table
        return piece.cost + (self._join(frozenset(self._named), table)[0] if table else 0.0)

    def _extended(self, choice: Choice, piece: Piece) -> Choice:
        cost, pieces, tables = choice
        # Of two ways to cut the same words, the one with the longer runs is likelier.
        cost += piece.cost + costs.SLIGHT * 2
        if piece.role is Role.FILLER:
            return Choice(cost - costs.SLIGHT, (*pieces, piece), tables)
        for table in (piece.table, piece.via and piece.via.table):
            if table and table not in tables:
                more, tables = self._join(tables, table)
                cost += more
        if (column := piece.column) and any(
            other.column is column and other.role is not piece.role for other in pieces[-_LOOK_BACK:]
        ):
            cost -= costs.OTHER_FORM
        return Choice(cost, (*pieces, piece), tables)

    def _join(self, tables: frozenset[Table], table: Table) -> tuple[float, frozenset[Table]]:
        """The cost of linking one more table to these, and all the tables that are then in use."""
        if not tables or table in tables:
            return 0.0, tables | {table}
        if (key := (tables, table)) not in self._joined:
            ordered = sorted(tables, key=lambda own: own.number)
            routes = [found[0] for own in ordered if (found := self._layout.routes(own, table))]
            if routes:
                route = min(routes, key=len)
                self._joined[key] = costs.UNUSUAL * len(route), tables | {link.end for link in route}
            else:
                self._joined[key] = costs.REPORTED * 2, tables | {table}
        return self._joined[key]
