"""Reads a choice of meanings from left to right, and hands each piece to the reader of its role."""

from collections.abc import Callable

from .. import costs
from ..english import tabular as en
from .comparing import read_bound_first, read_pattern, read_test_after
from .cursor import Cursor
from .extremes import SUPERLATIVES, ExtremeReader
from .focus import Focus
from .layout import Column, Holds, Table
from .measures import MeasureReader
from .parts import Connective, Logic, Measure, Mention, Order, Parts, Term, Test
from .pieces import Piece, Role
from .ranking import ORDER_CUES, Ordering, count_in
from .subjects import NounReader
from .terms import read_term

_LOGIC = {Role.AND: Logic.AND, Role.OR: Logic.OR, Role.NOT: Logic.NOT, Role.BOTH: Logic.BOTH}


class SentenceReader:
    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self._parts = cursor.parts
        self._focus = Focus(cursor)
        self._ordering = Ordering(cursor)
        self._extremes = ExtremeReader(self._focus)
        nouns = NounReader(self._focus, self._extremes)
        measures = MeasureReader(self._focus, self._extremes)
        self._who: Piece | None = None
        self._after_by: list[tuple[Term | Table, Piece]] = []
        self._verbs: list[Piece] = []
        self._readers: dict[Role, Callable[[Piece], None]] = {
            Role.TABLE: nouns.table,
            Role.COLUMN: nouns.column,
            Role.NAMES: nouns.names,
            Role.VALUE: nouns.value,
            Role.LACKED: nouns.lacked,
            Role.COUNT: measures.measure,
            Role.AGGREGATE: measures.measure,
            Role.DISTINCT: measures.distinct,
            Role.EACH: measures.each,
            Role.BY: self._by,
            Role.HOW: nouns.how,
            Role.PATTERN: self._pattern,
            Role.EMPTY: nouns.empty,
            Role.EVERY_COLUMN: nouns.every_column,
            **dict.fromkeys(SUPERLATIVES, self._extremes.most),
            **dict.fromkeys(ORDER_CUES, self._order),
            **dict.fromkeys(_LOGIC, self._connective),
            **dict.fromkeys((Role.COMMAND, Role.ALSO, Role.WHO), self._request),
            **dict.fromkeys((Role.OPENS_CONDITION, Role.HAS, Role.NAMED, Role.VERB, Role.BE), self._clause),
            Role.PREPOSITION: self._preposition,
            **dict.fromkeys((Role.NUMBER, Role.DATE, Role.PERIOD, Role.COMPARATIVE), self._bound),
            **dict.fromkeys((Role.RANGE, Role.TIMES), self._bound),
        }

    def read(self) -> Parts:
        cursor = self._cursor
        while piece := cursor.peek():
            if cursor.starts_sentence():
                self._focus.start_asking()
                cursor.enter_sentence()
            elif cursor.follows_comma() and self._focus.is_asking:
                self._focus.may_show = True
            start = cursor.position
            if reader := self._readers.get(piece.role):
                reader(piece)
            if cursor.position == start:
                self._parts.unused.append(cursor.next())
        self._finish()
        return self._parts

    def _request(self, piece: Piece) -> None:
        self._cursor.next()
        self._focus.start_asking()
        if piece.role is Role.WHO:
            self._who = piece

    def _clause(self, piece: Piece) -> None:
        self._cursor.next()
        if piece.role is Role.VERB:
            self._verbs.append(piece)
        # The "are" of "who are the" starts no condition.
        if piece.role is not Role.BE or not self._focus.may_show:
            self._focus.stop_asking()

    def _preposition(self, piece: Piece) -> None:
        cursor = self._cursor
        if piece.meaning == "from" and cursor.sees(Role.NUMBER, Role.DATE, ahead=1):
            self._bound(piece)
        if cursor.peek() is piece:
            cursor.next()
            # "In which town" still asks, and "for towns with" does not.
            self._focus.may_show = False

    def _connective(self, piece: Piece) -> None:
        cursor = self._cursor
        cursor.next()
        is_new_noun = not en.DETERMINERS.isdisjoint(cursor.words_before()) or cursor.sees(Role.COUNT)
        if piece.role is Role.AND and (self._focus.is_asking or is_new_noun):
            self._focus.may_show = True
        elif piece.role is Role.NOT:
            self._focus.stop_asking()
        elif piece.role is Role.OR and self._focus.is_asking and cursor.sees(Role.COLUMN, Role.TABLE):
            self._parts.unused.append(piece)
            return
        self._parts.stated.append(Connective(_LOGIC[piece.role], piece))

    def _pattern(self, piece: Piece) -> None:
        if read_pattern(self._cursor, None):
            self._focus.stop_asking()

    def _bound(self, piece: Piece) -> None:
        cursor = self._cursor
        if count_in(piece) and cursor.sees(*SUPERLATIVES, ahead=1):
            self._extremes.most(piece)
        elif self._is_amount_of_next() and read_bound_first(cursor, is_continued=False):
            # "A 2 bed flat" still goes on to say what it asks for.
            return
        elif (count_in(piece) and self._focus.may_show and cursor.sees(Role.TABLE, Role.COLUMN, ahead=1)) or (
            count_in(piece)
            and self._focus.is_asking
            and self._follows_of()
            and cursor.sees(Role.TABLE, ahead=1)
        ):
            self._extremes.how_many = cursor.next()
        elif read_bound_first(cursor, self._is_continued()):
            self._focus.stop_asking()

    def _is_amount_of_next(self) -> bool:
        cursor, noun = self._cursor, self._cursor.peek(1)
        if not (noun and count_in(cursor.peek()) and cursor.amount(1)):
            return False
        # "List 3 salaries" and "the 3 prices that are highest" say how many are wanted.
        is_count = cursor.sees(Role.COMMAND, ahead=-1) or any(
            own.role in SUPERLATIVES for own in cursor.pieces
        )
        return not (is_count and cursor.is_plural(noun))

    def _follows_of(self) -> bool:
        return self._cursor.sees(Role.PREPOSITION, ahead=-1) and "the" in self._cursor.words_before()

    def _is_continued(self) -> bool:
        stated = self._parts.stated
        return self._cursor.follows_comma() or (bool(stated) and isinstance(stated[-1], Connective))

    def _order(self, piece: Piece) -> None:
        is_command = not self._focus.has_subject()
        self._ordering.read()
        self._focus.may_show = is_command
        self._focus.is_asking |= is_command

    def _by(self, piece: Piece) -> None:
        cursor = self._cursor
        before = cursor.tokens[piece.start - 1].word
        is_agent = cursor.sees(Role.VERB, ahead=-1) or (
            before.endswith("ed") and cursor.words_of(piece) == "by"
        )
        cursor.next()
        self._focus.may_show = False
        if self._ordering.lacks_term:
            self._ordering.read_terms()
        elif is_agent:
            return
        elif term := read_term(cursor):
            if read_test_after(cursor, term):
                return
            self._after_by.append((term, piece))
            # "By year and country".
            if self._wants_figures() and cursor.sees(Role.AND) and self._is_last_column(ahead=1):
                cursor.next()
                self._after_by.append((cursor.next().meaning, piece))
        elif (noun := cursor.peek()) and self._is_bare_noun(noun):
            self._after_by.append((cursor.mention(cursor.next()), piece))

    def _is_last_column(self, ahead: int) -> bool:
        cursor = self._cursor
        return cursor.sees(Role.COLUMN, ahead=ahead) and not (
            cursor.words_before(ahead) or cursor.peek(ahead + 1)
        )

    def _wants_figures(self) -> bool:
        """ "Sales by country" wants their sum, though it does not say so."""
        parts = self._parts
        is_of_rows = self._ordering.cues or any(isinstance(part, Mention) for part in parts.stated)
        is_amount = len(parts.shown) == 1 and isinstance(first := parts.shown[0], Column) and first.adds_up
        return any(isinstance(item, Measure) for item in parts.shown) or (is_amount and not is_of_rows)

    def _is_bare_noun(self, piece: Piece) -> bool:
        """It is so in "by town", but not in "by the town" or "by town 3"."""
        cursor = self._cursor
        is_named = cursor.sees(Role.VALUE, Role.NAMED, Role.NUMBER, ahead=1)
        return piece.role is Role.TABLE and not (cursor.is_plural(piece) or cursor.words_before() or is_named)

    def _finish(self) -> None:
        parts = self._parts
        for term, piece in self._after_by:
            self._finish_by(term, piece)
        self._ordering.finish()
        is_of_own_table = any(piece.column and piece.column.own_link for piece in self._cursor.pieces)
        if self._who and not (parts.shown or is_of_own_table) and len(self._cursor.nouns.layout.tables) > 1:
            parts.forced.append(self._who)
        self._extremes.finish()
        tables = {piece.table for piece in self._cursor.pieces if piece.table}
        has_test = any(isinstance(part, Test) for part in parts.stated)
        if len(tables) < 2 and not (has_test or parts.extreme or parts.groups):
            # It links nothing to anything.
            parts.unused += self._verbs

    def _finish_by(self, term: Term | Table, piece: Piece) -> None:
        """ "By" says what a superlative is of, or what a figure is wanted for, or else what to sort by."""
        parts = self._parts
        if not isinstance(term, Table) and self._extremes.takes(term):
            return
        if self._wants_figures() and not isinstance(term, Measure):
            parts.groups.append((term, piece))
        elif isinstance(term, Table):
            return
        elif self._ordering.lacks_term:
            self._ordering.add(term, piece)
        else:
            parts.orders.append(Order(term, isinstance(term, Measure) or term.holds is Holds.AMOUNTS))
            parts.cost += costs.UNUSUAL
