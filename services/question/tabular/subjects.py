"""Reads the nouns of a question: each is asked for, is tested, or owns the next."""

from .. import costs
from ..english import scales
from ..english import tabular as en
from .comparing import read_test_after
from .extremes import ExtremeReader
from .focus import Focus
from .layout import Column, Holds, Table, is_to_one
from .parts import Connective, Measure, Term, Test
from .pieces import Piece, Role
from .terms import add_value


class NounReader:
    def __init__(self, focus: Focus, extremes: ExtremeReader) -> None:
        self._focus = focus
        self._cursor = focus.cursor
        self._parts = focus.cursor.parts
        self._extremes = extremes

    def table(self, piece: Piece) -> None:
        cursor = self._cursor
        table = cursor.mention(cursor.next())
        if self._focus.may_show and (
            cursor.sees(Role.AND, Role.ALSO) or cursor.follows_comma() or cursor.sees(Role.AND, ahead=-2)
        ):
            self._parts.listed.append(table)
        if cursor.sees(Role.TABLE) and cursor.is_adjacent() and piece.cost and not cursor.is_plural(piece):
            # In "music artists", the first is only an adjective.
            self._parts.forced.append(piece)
            return
        says_key = cursor.words_of(piece).endswith((" id", " ids"))
        is_numbered = cursor.sees(Role.NUMBER) and cursor.is_adjacent()
        if table.key and (says_key or is_numbered) and read_test_after(cursor, table.key):
            self._focus.may_show = False
        elif (
            cursor.sees(Role.COLUMN, Role.NAMES)
            and cursor.is_adjacent()
            and self._focus.may_show
            and self._focus.owns_next()
        ):
            return
        elif self._focus.may_show and self._focus.is_asking and not self._repeats_subject(table):
            self._focus.show(table)
        else:
            is_second = cursor.sees(Role.AND, ahead=-2) and cursor.sees(Role.TABLE, ahead=-3)
            if is_second and not self._focus.may_show:
                # "Used by customers and staff" may want both or either.
                self._parts.forced.append(cursor.pieces[cursor.position - 2])
            self._focus.may_show = False

    def _repeats_subject(self, table: Table) -> bool:
        """ "The names of towns and villages" names two owners."""
        cursor = self._cursor
        is_listed = cursor.sees(Role.AND, ahead=-2) and cursor.sees(Role.TABLE, ahead=-3)
        follows_columns = bool(self._parts.shown) and not isinstance(self._parts.shown[-1], Table)
        if is_listed and follows_columns and en.DETERMINERS.isdisjoint(cursor.words_before(-1)):
            self._parts.forced.append(cursor.pieces[cursor.position - 2])
            return True
        return table in self._parts.shown

    def names(self, piece: Piece) -> None:
        cursor = self._cursor
        table: Table = cursor.next().meaning
        for column in table.naming:
            if read_test_after(cursor, column):
                self._focus.stop_asking()
                return
        if not self._focus.may_show:
            self._parts.unused.append(piece)
            return
        self._pay_for_owner(piece)
        for column in table.naming:
            self._focus.show(column)

    def column(self, piece: Piece) -> None:
        cursor = self._cursor
        column: Column = cursor.next().meaning
        is_first = self._focus.may_show and not self._focus.has_subject() and self._focus.is_asking
        is_named_by_value = cursor.sees(Role.VALUE) or not cursor.tables_in_mind()
        if self._extremes.tested(column):
            # "Show the prices over 100".
            if (
                is_first
                and not (is_named_by_value or column.own_link)
                and not any(own.role in (Role.TABLE, Role.WHO) for own in cursor.pieces)
            ):
                self._parts.shown.append(column)
            self._focus.stop_asking()
        elif self._focus.may_show and not (column.holds is Holds.FLAGS and self._flag_is_said_of_rows()):
            self._pay_for_owner(piece)
            self._focus.show(self._with_shared_function(column))
        else:
            self._bare_column(piece)

    def _flag_is_said_of_rows(self) -> bool:
        """As in "vegetarian recipes", "vegetarian dinners" and "who needs a hotel". It has just been read."""
        cursor = self._cursor
        is_adjective = cursor.sees(Role.TABLE) or (cursor.sees(Role.VALUE) and cursor.is_adjacent())
        return is_adjective or cursor.last_follows_who() or len(cursor.pieces) == 1

    def _with_shared_function(self, column: Column) -> Term:
        """ "The average price and area" wants both averages."""
        cursor = self._cursor
        last = self._parts.shown[-1] if self._parts.shown else None
        is_listed = cursor.sees(Role.COLUMN, ahead=-2 - cursor.sees(Role.AND, ahead=-2))
        if (
            not (isinstance(last, Measure) and is_listed)
            or last.function == "count"
            or "the" in cursor.words_before(-1)
        ):
            return column
        return (
            Measure(last.function, column)
            if column.holds is Holds.AMOUNTS or last.function == "count_distinct"
            else column
        )

    def _pay_for_owner(self, piece: Piece) -> None:
        """A column is likelier that of the table after "of", or else of the table that was named first."""
        if piece.says_table:
            return
        cursor = self._cursor
        owner = None
        for ahead, later in enumerate(cursor.pieces[cursor.position :]):
            is_owner = later.role is Role.TABLE
            if cursor.starts_sentence(ahead) or later.role in (Role.OPENS_CONDITION, Role.HAS, Role.VERB):
                break
            if is_owner and not cursor.sees(Role.COUNT, ahead=ahead - 1):
                owner = later.table
                break
        named = [own.table for own in cursor.pieces if own.role is Role.TABLE or own.says_table]
        before = cursor.peek(-2 - cursor.sees(Role.AND, ahead=-2))
        if before and before.role is Role.COLUMN and before.says_table and before.table is piece.table:
            # "The budget code and description".
            return
        if (likeliest := owner or next(iter(named), None)) and piece.table and likeliest is not piece.table:
            routes = cursor.nouns.layout.routes(likeliest, piece.table)
            has_one = bool(routes) and is_to_one(routes[0])
            self._parts.cost += costs.UNUSUAL if has_one and not owner else costs.DOUBTFUL

    def _bare_column(self, piece: Piece) -> None:
        """ "With wifi" and "has no phone" test it. Anywhere else it lacks a purpose."""
        cursor, column = self._cursor, piece.meaning
        is_had = (
            cursor.sees(Role.HAS, Role.NOT, ahead=-2)
            or self._focus.follows("with", "having")
            or self._continues()
        )
        if column.holds is Holds.FLAGS:
            test = Test(column, "=", (True,), piece.start)
        elif is_had and not cursor.sees(Role.VALUE, Role.NUMBER, Role.TEXT):
            is_count = column.holds is Holds.AMOUNTS and cursor.is_plural(piece)
            test = (
                Test(column, ">", (0.0,), piece.start)
                if is_count
                else Test(column, "IS NULL", (), piece.start, True)
            )
            self._parts.cost += costs.DOUBTFUL
            if not is_count and not column.may_be_empty:
                # Every row has one, so more must have been meant.
                self._parts.forced.append(piece)
        elif column in self._parts.shown or any(column is group for group, _ in self._parts.groups):
            self._parts.cost += costs.UNUSUAL
            return
        else:
            self._parts.unused.append(piece)
            return
        self._parts.stated.append(test)

    def _continues(self) -> bool:
        stated = self._parts.stated
        before = stated[-2] if len(stated) > 1 and isinstance(stated[-1], Connective) else None
        return isinstance(before, Test) and before.sign == "IS NULL"

    def empty(self, piece: Piece) -> None:
        """ "With a missing phone"."""
        if self._cursor.sees(Role.COLUMN, ahead=1):
            self._cursor.next()
            self._parts.stated.append(Test(self._cursor.next().meaning, "IS NULL", (), piece.start))

    def lacked(self, piece: Piece) -> None:
        column: Column = self._cursor.next().meaning
        is_flag = column.holds is Holds.FLAGS
        self._parts.stated.append(
            Test(column, "=" if is_flag else "IS NULL", (False,) * is_flag, piece.start)
        )

    def value(self, piece: Piece) -> None:
        cursor = self._cursor
        add_value(cursor, cursor.next())
        ahead = int(cursor.sees(Role.BE))
        if (after := cursor.peek(ahead)) and after.role is Role.COLUMN and after.column is piece.column:
            cursor.position += ahead + 1
        elif not (piece.column and piece.column.identifies) and cursor.sees(Role.NAMED, ahead=-2):
            self._parts.cost += costs.UNUSUAL
        elif piece.column and piece.column.is_ordered and cursor.words_of(piece).isdigit():
            # Figures that stand alone only happen to be in this column.
            self._parts.forced.append(piece)
        if piece.column and piece.column.identifies:
            self._parts.cost += costs.OTHER_FORM if self._is_said_of_many() else -costs.SLIGHT
        for noun in (cursor.peek(), cursor.peek(-2 - cursor.sees(Role.NAMED, ahead=-2))):
            if noun and noun.role is Role.TABLE and noun.table is piece.table:
                self._parts.cost -= costs.SLIGHT
        # A value before a noun leaves that noun what is asked for.
        self._focus.may_show &= cursor.is_adjacent() and cursor.sees(
            Role.TABLE, Role.COLUMN, Role.VALUE, Role.NAMES
        )

    def _is_said_of_many(self) -> bool:
        """Several things are likelier to share a brand than a name. The value has just been read."""
        cursor = self._cursor
        if cursor.sees(Role.NAMED, ahead=-2) or "than" in cursor.words_before(-1):
            return False
        return any(
            own.role is Role.TABLE and cursor.is_plural(own) for own in cursor.pieces[: cursor.position]
        )

    def how(self, piece: Piece) -> None:
        """ "How old is", "when was". A verb later in the sentence may name the column."""
        cursor = self._cursor
        later = cursor.pieces[cursor.position + 1 :]
        amounts = [own for own in later if own.role is Role.COLUMN and own.meaning.adds_up]
        if (
            piece.meaning is scales.PRICE
            and amounts
            and all(own.role is not Role.SUPERLATIVE for own in later)
        ):
            # "How much did Ann spend".
            cursor.pieces.remove(amounts[0])
            cursor.next()
            self._focus.show(Measure("sum", amounts[0].meaning))
            return
        verbs = [
            later
            for later in cursor.pieces[cursor.position + 1 :]
            if later.role is Role.COLUMN
            and piece.meaning is scales.EARLINESS
            and later.meaning.holds is Holds.DATES
        ]
        if column := verbs[0].meaning if verbs else cursor.column_on(piece.meaning, piece):
            cursor.next()
            self._focus.show(column)

    def every_column(self, piece: Piece) -> None:
        self._cursor.next()
        self._parts.shows_every_column = True
        self._focus.may_show = False
