"""Reads the phrases that put rows in order, or pick the first few of an order."""

from dataclasses import replace
from typing import NamedTuple

from .. import costs
from ..english import scales
from .cursor import Cursor, is_inverse
from .layout import Column, Holds, Table
from .parts import Extreme, Measure, Order, Term
from .pieces import Degree, Piece, Role
from .terms import quantity_of_value, read_adjectives, read_counted, read_term

ORDER_CUES = (Role.SORTED, Role.DIRECTION, Role.ALPHABETICAL)
_LARGEST_COUNT = 10_000
_COUNTING_WORDS = ("most", "fewest", "least")


def count_in(piece: Piece | None) -> int:
    """The number, if the piece is one that can say how many rows are wanted. Otherwise 0."""
    if not piece or piece.role is not Role.NUMBER or piece.meaning.symbol or piece.meaning.quantity.unit:
        return 0
    number = piece.meaning.quantity.number
    return int(number) if number in range(1, _LARGEST_COUNT + 1) else 0


def is_vague(degree: Degree) -> bool:
    return degree.scale in (None, *scales.OF_ANY_PROPERTY)


class Superlative(NamedTuple):
    degree: Degree
    how_many: int
    piece: Piece
    # None while the words have not said what it is of.
    term: Term | None = None


def read_superlative(cursor: Cursor) -> Superlative:
    """The cursor is at "largest", at "3 largest" or at "top 3 largest"."""
    count = count_in(cursor.peek())
    cursor.position += bool(count)
    piece = cursor.next()
    if not count and not _counts_an_amount(cursor, piece.meaning) and (count := count_in(cursor.peek())):
        cursor.next()
    if cursor.words_of(piece) in ("top", "first"):
        piece = cursor.take(Role.SUPERLATIVE, Role.COMMONEST) or piece
    degree: Degree = piece.meaning
    if piece.role is Role.COMMONEST:
        return Superlative(degree, count, piece, Measure("count"))
    if cursor.words_of(piece) in _COUNTING_WORDS:
        if cursor.sees(Role.PREPOSITION) and cursor.pieces[cursor.position].meaning == "of":
            cursor.next()
        if cursor.sees(Role.VERB) and cursor.is_adjacent():
            # "The most used".
            return Superlative(degree, count, replace(cursor.next(), role=Role.COMMONEST), Measure("count"))
        is_figure = cursor.sees(Role.COUNT, Role.AGGREGATE)
        term = read_term(cursor) if is_figure else quantity_of_value(cursor) or read_counted(cursor)
        tables = cursor.nouns.layout.tables
        if not term and not cursor.peek() and cursor.sees(Role.VERB, ahead=-2) and len(tables) == 1:
            # "Which bed produced the most" may mean some amount as well as the number of rows.
            cursor.parts.forced += [piece] * any(column.adds_up for column in tables[0].columns)
        return Superlative(degree, count, piece, term or Measure("count"))
    is_merit_in = degree.scale is scales.MERIT and cursor.amount(1)
    if is_merit_in and cursor.words_of(cursor.pieces[cursor.position]) in ("at", "in"):
        # "Best at maths".
        cursor.next()
        return Superlative(degree, count, piece, cursor.next().meaning)
    following = cursor.peek()
    if following and following.role is Role.COLUMN and not _is_measured(cursor, following.meaning, degree):
        return Superlative(degree, count, piece)
    term = read_term(cursor) if cursor.is_adjacent() else None
    if not term:
        read_adjectives(cursor)
    return Superlative(degree, count, piece, term)


def _counts_an_amount(cursor: Cursor, degree: Degree) -> bool:
    """In "the cheapest 2 bed", the number is of beds."""
    column = cursor.amount(1)
    return column is not None and not _is_measured(cursor, column, degree)


def _is_measured(cursor: Cursor, column: Column, degree: Degree) -> bool:
    """Whether the adjective is said of the column, as in "highest price", and not of its things."""
    if degree.scale is scales.COST and (prices := cursor.nouns.on_scale(scales.COST, column.table)):
        return any(price.column is column for price in prices)
    if column.holds is Holds.CODES:
        return is_vague(degree) and not column.target
    return column.is_ordered


def as_extreme(cursor: Cursor, superlative: Superlative) -> Extreme | None:
    degree, count, piece, term = superlative
    if term is None:
        term = cursor.column_on(degree.scale or scales.SIZE, piece)
        if term and not degree.scale:
            cursor.parts.forced.append(piece)
    if term is None:
        return None
    column = term.of if isinstance(term, Measure) and term.function != "count_distinct" else term
    is_turned = isinstance(column, Column) and is_inverse(degree, column)
    if (
        isinstance(term, Column)
        and "rank" in term.words
        and cursor.words_of(piece) not in ("maximum", "minimum")
    ):
        # The highest rank may be the least number.
        cursor.parts.forced.append(piece)
    return Extreme(term, (degree.sign == ">") != is_turned, count or 1, piece)


class Ordering:
    """Gathers the words of an order, which may lie far apart: "sort the towns by area, descending"."""

    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self.cues: list[Piece] = []
        self._terms: list[tuple[int, Term]] = []

    @property
    def lacks_term(self) -> bool:
        return bool(self.cues) and not self._terms

    def read(self) -> None:
        cursor = self._cursor
        self.cues.append(cursor.next())
        self.cues += cursor.skip(*ORDER_CUES)
        says_by = cursor.words_of(self.cues[-1]).endswith("by")
        word = cursor.peek()
        is_of = word and word.role is Role.PREPOSITION and word.meaning in ("of", "on")
        if (is_of or cursor.sees(Role.BY)) and not cursor.starts_sentence():
            cursor.next()
            says_by = True
        if says_by or (
            cursor.sees(Role.COLUMN) and self.cues[-1].role is Role.DIRECTION and cursor.is_adjacent()
        ):
            self.read_terms()

    def add(self, term: Term, piece: Piece) -> None:
        self._terms.append((piece.start, term))

    def read_terms(self) -> None:
        cursor = self._cursor
        self.cues += cursor.skip(*ORDER_CUES)
        while terms := self._next_terms():
            self._terms += [(cursor.pieces[cursor.position - 1].start, term) for term in terms]
            while cursor.sees(Role.PREPOSITION) and cursor.sees(*ORDER_CUES, ahead=1):
                cursor.next()
            self.cues += cursor.skip(*ORDER_CUES)
            if "then" in cursor.words_before():
                cursor.take(Role.BY)
                continue
            if not (cursor.sees(Role.AND) and cursor.sees(Role.BY, Role.COLUMN, ahead=1)):
                return
            cursor.next()
            cursor.take(Role.BY)

    def _next_terms(self) -> list[Term]:
        cursor = self._cursor
        if term := read_term(cursor):
            return [term]
        piece = cursor.peek()
        if piece and piece.role in (Role.NAMES, Role.TABLE) and piece.meaning.naming:
            cursor.next()
            return list(piece.meaning.naming)
        return []

    def finish(self) -> None:
        parts = self._cursor.parts
        directions = [cue for cue in self.cues if cue.role is Role.DIRECTION]
        terms = self._terms or [(0, term) for term in self._unsaid_terms(directions)]
        if not terms:
            parts.unused += self.cues
        leads = bool(directions and terms) and directions[0].start < terms[0][0]
        for at, term in terms:
            before = [cue for cue in directions if cue.start < at][-1:]
            after = [cue for cue in directions if cue.start >= at][:1]
            own = (before or after) if leads else after
            degree: Degree = own[0].meaning if own else Degree("<")
            is_turned = isinstance(term, Column) and is_inverse(degree, term)
            parts.orders.append(Order(term, (degree.sign == ">") != is_turned))

    def _unsaid_terms(self, directions: list[Piece]) -> list[Term]:
        """With no "by", the order is that of an adjective, or else of what is shown."""
        cursor = self._cursor
        if not self.cues:
            return []
        for cue in directions:
            if not is_vague(cue.meaning) or "est" in cursor.words_of(cue):
                if column := cursor.column_on(cue.meaning.scale or scales.SIZE, cue):
                    return [column]
                if not is_vague(cue.meaning):
                    return []
        shown = [
            term
            for item in cursor.parts.shown
            for term in ((item.naming or (item.key,)) if isinstance(item, Table) else (item,))
            if term
        ]
        if any(cue.role is Role.ALPHABETICAL for cue in self.cues):
            texts: list[Term] = [
                term for term in shown if isinstance(term, Column) and term.holds is Holds.TEXTS
            ]
            return texts[:1]
        if not directions:
            cursor.parts.cost += costs.UNLIKELY
        if len(shown) > 1 or not directions:
            cursor.parts.forced += self.cues
        return shown[:1]
