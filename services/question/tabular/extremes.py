"""Reads the superlative of a question, whose words may lie far apart: "the top 3 towns by area"."""

from ..english import scales
from .comparing import read_test_after
from .cursor import is_inverse
from .focus import Focus
from .layout import Column, Holds
from .parts import Measure, Order, Term
from .pieces import Piece, Role
from .ranking import Superlative, as_extreme, count_in, is_vague, read_superlative
from .terms import aggregated, read_term

SUPERLATIVES = (Role.SUPERLATIVE, Role.COMMONEST)


class ExtremeReader:
    def __init__(self, focus: Focus) -> None:
        self._focus = focus
        self._cursor = focus.cursor
        self._parts = focus.cursor.parts
        self._superlative: Superlative | None = None
        self._at_superlative = 0
        # The 3 of "the 3 towns with the most shops".
        self.how_many: Piece | None = None

    def most(self, piece: Piece) -> None:
        cursor = self._cursor
        is_figure = piece.role is Role.SUPERLATIVE and cursor.words_of(piece) not in ("most", "top", "bottom")
        follows_who = cursor.sees(Role.WHO, ahead=-2) and cursor.sees(Role.BE, ahead=-1)
        if follows_who and is_figure and piece.meaning.scale is scales.MERIT:
            # "Who is best at maths" wants no figure.
            self._keep(read_superlative(cursor))
            return
        if self._focus.may_show and is_figure and self.several_measures():
            return
        may_show = self._focus.may_show
        superlative = read_superlative(cursor)
        term = superlative.term
        is_measure = is_figure and not (may_show or superlative.how_many)
        if (
            is_measure
            and isinstance(term, Column)
            and read_test_after(cursor, Measure(_function_of(piece, term), term))
        ):
            # "Whose highest price is over 50".
            return
        self._keep(superlative)
        if superlative.piece.role is Role.COMMONEST:
            if cursor.sees(Role.COLUMN, Role.TABLE) and cursor.is_adjacent() and not may_show:
                # "Shops of the commonest brand" picks a brand, and then wants the shops.
                self._parts.unused.append(superlative.piece)
        elif may_show and isinstance(superlative.term, Column) and not cursor.sees(Role.TABLE, Role.VALUE):
            self._focus.show(superlative.term)
        elif superlative.term and not cursor.sees(Role.TABLE):
            self._focus.stop_asking()

    def tested(self, term: Term) -> bool:
        cursor = self._cursor
        if read_test_after(cursor, term):
            return True
        # "Whose price is the highest", "earns the most".
        ahead = int(cursor.sees(Role.BE))
        is_ordered = isinstance(term, Measure) or term.is_ordered
        has_own_noun = cursor.sees(Role.COLUMN, Role.COUNT, Role.TABLE, Role.AGGREGATE, ahead=ahead + 1)
        # In "who earns the most", the column is the verb, and not what is asked for.
        is_verb = cursor.last_follows_who() and not cursor.peek(ahead + 1)
        if (
            not is_ordered
            or (self._focus.may_show and not is_verb)
            or has_own_noun
            or not cursor.sees(Role.SUPERLATIVE, ahead=ahead)
        ):
            return False
        cursor.position += ahead
        self._keep(read_superlative(cursor)._replace(term=term))
        return True

    def several_measures(self) -> bool:
        """ "The smallest, average and largest age"."""
        cursor = self._cursor
        start, pieces = cursor.position, list[Piece]()
        while cursor.sees(Role.AGGREGATE, Role.SUPERLATIVE):
            pieces.append(cursor.next())
            if not (cursor.take(Role.AND) or cursor.follows_comma()):
                break
        cursor.skip(Role.PREPOSITION)
        term = read_term(cursor) if len(pieces) > 1 or pieces[0].role is Role.SUPERLATIVE else None
        if (
            isinstance(term, Column)
            and term.holds is Holds.CODES
            and any(not is_vague(own.meaning) for own in pieces if own.role is Role.SUPERLATIVE)
        ):
            term = None
        measures = [aggregated(_function_of(piece, term), term) for piece in pieces]
        is_of_a_thing = cursor.sees(Role.TABLE, Role.VALUE) and cursor.is_adjacent()
        is_sound = isinstance(term, Column) and (
            term.is_ordered
            or all(own.meaning.scale is None for own in pieces if own.role is Role.SUPERLATIVE)
        )
        if not is_sound or None in measures or is_of_a_thing:
            cursor.position = start
            return False
        for measure in filter(None, measures):
            self._focus.show(measure)
        return True

    def _keep(self, superlative: Superlative) -> None:
        first = self._superlative
        if (
            first
            and not first.term
            and first.how_many
            and not superlative.how_many
            and is_vague(first.degree)
        ):
            # "The top 3 towns with the most shops".
            self._superlative = superlative._replace(how_many=first.how_many)
            self._at_superlative = self._cursor.position
        elif first:
            self._parts.unused.append(superlative.piece)
        else:
            self._superlative = superlative
            # An adjective measures the noun that follows it.
            self._at_superlative = self._cursor.position + self._cursor.sees(Role.TABLE, Role.COLUMN)

    def takes(self, term: Term) -> bool:
        """Whether the superlative still lacked what it is of."""
        if not self._superlative or self._superlative.term:
            return False
        self._superlative = self._superlative._replace(term=term)
        return True

    def finish(self) -> None:
        parts = self._parts
        if superlative := self._superlative:
            if self.how_many and not superlative.how_many:
                superlative = superlative._replace(how_many=count_in(self.how_many))
                self.how_many = None
            if not superlative.term and parts.orders and is_vague(superlative.degree):
                superlative = superlative._replace(term=parts.orders.pop(0).term)
            self._cursor.position = self._at_superlative
            extreme = as_extreme(self._cursor, superlative)
            noun = self._cursor.peek(-1)
            is_of_plural = noun and noun.role is Role.TABLE and self._cursor.is_plural(noun)
            if not extreme:
                parts.unused.append(superlative.piece)
            elif (
                is_of_plural
                and noun
                and parts.shown == [noun.meaning]
                and not superlative.how_many
                and isinstance(extreme.term, Column)
            ):
                # "The largest towns" are all of them, from the largest down.
                parts.orders.insert(0, Order(extreme.term, extreme.is_most))
            else:
                parts.extreme = extreme
        parts.unused += [self.how_many] if self.how_many else []


def _function_of(piece: Piece, term: Term | None) -> str:
    if piece.role is Role.AGGREGATE:
        function: str = piece.meaning
        return function
    is_turned = isinstance(term, Column) and is_inverse(piece.meaning, term)
    return "max" if (piece.meaning.sign == ">") != is_turned else "min"
