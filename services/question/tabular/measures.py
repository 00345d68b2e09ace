"""Reads the counts, sums and averages that a question asks for, and what they are wanted for each of."""

from .extremes import ExtremeReader
from .focus import Focus
from .layout import Column
from .parts import Measure, Term
from .pieces import Piece, Role
from .terms import aggregated, read_adjectives, read_term


class MeasureReader:
    def __init__(self, focus: Focus, extremes: ExtremeReader) -> None:
        self._focus = focus
        self._cursor = focus.cursor
        self._parts = focus.cursor.parts
        self._extremes = extremes

    def measure(self, piece: Piece) -> None:
        cursor = self._cursor
        may_show = self._focus.may_show or cursor.words_of(piece).startswith("how")
        if may_show and piece.role is Role.AGGREGATE and self._extremes.several_measures():
            return
        if not (term := read_term(cursor)):
            self._trailing_aggregate(piece)
        elif not may_show or not cursor.sees(Role.BE, Role.OPENS_CONDITION):
            self._shown_or_tested(term, piece, may_show)
        else:
            self._show_measure(term, piece)

    def _shown_or_tested(self, term: Term, piece: Piece, may_show: bool) -> None:
        cursor = self._cursor
        is_question = cursor.words_of(piece).startswith("how")
        if not is_question and not (may_show and self._focus.is_asking) and self._extremes.tested(term):
            self._focus.stop_asking()
        elif may_show:
            self._show_measure(term, piece)
        else:
            self._parts.unused.append(piece)

    def _show_measure(self, term: Term, piece: Piece) -> None:
        if isinstance(term, Column):
            is_summed = self._cursor.words_of(piece).startswith(("how", "count", "total"))
            self._parts.amounts.append(term)
            term = Measure("sum", term) if is_summed else term
        self._focus.show(term)

    def _trailing_aggregate(self, piece: Piece) -> None:
        """ "How many in total", "the price on average"."""
        shown = self._parts.shown
        last = shown[-1] if shown and piece.role is Role.AGGREGATE else None
        if (
            isinstance(last, Measure)
            and piece.meaning == "sum"
            and last.function in ("count", "sum", "count_distinct")
        ):
            self._cursor.next()
        elif (
            isinstance(last, Column)
            and not self._cursor.peek(1)
            and (measure := aggregated(piece.meaning, last))
        ):
            self._cursor.next()
            shown[-1] = measure
        elif not shown and piece.meaning == "sum" and self._cursor.sees(Role.EACH, Role.BY, ahead=1):
            # "The total per month" is of the one column that adds up.
            amounts = [own for table in self._cursor.tables_in_mind() for own in table.columns if own.adds_up]
            if len(amounts) == 1:
                self._cursor.next()
                self._focus.show(Measure("sum", amounts[0]))

    def distinct(self, piece: Piece) -> None:
        cursor = self._cursor
        cursor.next()
        has_measure = any(isinstance(item, Measure) for item in self._parts.shown)
        if has_measure and not self._focus.may_show and cursor.sees(Role.COLUMN):
            self._parts.groups.append((cursor.next().meaning, piece))
        elif has_measure and not self._focus.may_show and cursor.sees(Role.TABLE):
            self._parts.groups.append((cursor.mention(cursor.next()), piece))
        elif self._focus.is_asking:
            self._parts.is_distinct = True
        else:
            self._parts.unused.append(piece)

    def each(self, piece: Piece) -> None:
        cursor = self._cursor
        cursor.next()
        cursor.skip(Role.PREPOSITION, Role.DISTINCT)
        read_adjectives(cursor)
        is_opening = not self._focus.has_subject()
        groups = self._parts.groups
        said = len(groups)
        while noun := cursor.take(Role.TABLE, Role.COLUMN, Role.NAMES):
            if (
                noun.role is Role.TABLE
                and cursor.sees(Role.COLUMN)
                and cursor.is_adjacent()
                and self._focus.owns_next()
            ):
                cursor.mention(noun)
                continue
            groups.append((cursor.mention(noun) if noun.role is Role.TABLE else noun.meaning, piece))
            is_listed = (
                cursor.sees(Role.AND) and cursor.sees(Role.COLUMN, ahead=1) and not cursor.words_before(1)
            )
            if not (is_listed and cursor.take(Role.AND)):
                break
        if len(groups) == said:
            self._parts.bare_each.append(piece)
        self._focus.may_show = is_opening and not cursor.sees(Role.PREPOSITION)
