"""Reads a choice of meanings from left to right, and says what each piece is there for."""

from collections.abc import Callable

from .. import costs
from ..english import scales
from .comparing import read_bound_first, read_pattern, read_test_after
from .cursor import Cursor, is_inverse
from .layout import Column, Holds, Table, is_to_one
from .parts import Connective, Logic, Measure, Mention, Order, Parts, Term, Test
from .pieces import Piece, Role
from .ranking import ORDER_CUES, Ordering, Superlative, as_extreme, count_in, is_vague, read_superlative
from .terms import add_value, aggregated, read_adjectives, read_term

_LOGIC = {Role.AND: Logic.AND, Role.OR: Logic.OR, Role.NOT: Logic.NOT, Role.BOTH: Logic.BOTH}
_SUPERLATIVES = (Role.SUPERLATIVE, Role.COMMONEST)
_DETERMINERS = frozenset(("the", "their", "its", "his", "her"))


class SentenceReader:
    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self._parts = cursor.parts
        self._ordering = Ordering(cursor)
        # Until a condition begins, the nouns of a sentence are what it asks for.
        self._is_asking = True
        # The next noun is the first of what is asked for, or follows a comma or "and" in that list.
        self._may_show = True
        self._superlative: Superlative | None = None
        self._at_superlative = 0
        self._who: Piece | None = None
        # The 3 of "the 3 towns with the most shops".
        self._how_many: Piece | None = None
        self._after_by: list[tuple[Term | Table, Piece]] = []
        self._verbs: list[Piece] = []
        self._readers: dict[Role, Callable[[Piece], None]] = {
            Role.TABLE: self._table,
            Role.COLUMN: self._column,
            Role.NAMES: self._names,
            Role.VALUE: self._value,
            Role.COUNT: self._measure,
            Role.AGGREGATE: self._measure,
            Role.DISTINCT: self._distinct,
            Role.EACH: self._each,
            Role.BY: self._by,
            Role.HOW: self._how,
            Role.PATTERN: self._pattern,
            Role.EMPTY: self._empty,
            Role.EVERY_COLUMN: self._every_column,
            **dict.fromkeys(_SUPERLATIVES, self._most),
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
                self._is_asking = self._may_show = True
                cursor.enter_sentence()
            elif cursor.follows_comma() and self._is_asking:
                self._may_show = True
            start = cursor.position
            if reader := self._readers.get(piece.role):
                reader(piece)
            if cursor.position == start:
                self._parts.unused.append(cursor.next())
        self._finish()
        return self._parts

    def _request(self, piece: Piece) -> None:
        self._cursor.next()
        self._is_asking = self._may_show = True
        if piece.role is Role.WHO:
            self._who = piece

    def _clause(self, piece: Piece) -> None:
        self._cursor.next()
        if piece.role is Role.VERB:
            self._verbs.append(piece)
        # The "are" of "who are the" starts no condition.
        if piece.role is not Role.BE or not self._may_show:
            self._is_asking = self._may_show = False

    def _preposition(self, piece: Piece) -> None:
        cursor = self._cursor
        if piece.meaning == "from" and cursor.sees(Role.NUMBER, Role.DATE, ahead=1):
            self._bound(piece)
        if cursor.peek() is piece:
            cursor.next()
            # "In which town" still asks, and "for towns with" does not.
            self._may_show = False

    def _connective(self, piece: Piece) -> None:
        cursor = self._cursor
        cursor.next()
        is_new_noun = not _DETERMINERS.isdisjoint(cursor.words_before()) or cursor.sees(Role.COUNT)
        if piece.role is Role.AND and (self._is_asking or is_new_noun):
            self._may_show = True
        elif piece.role is Role.NOT:
            self._is_asking = self._may_show = False
        elif piece.role is Role.OR and self._is_asking and cursor.sees(Role.COLUMN, Role.TABLE):
            self._parts.unused.append(piece)
            return
        self._parts.stated.append(Connective(_LOGIC[piece.role], piece))

    def _show(self, item: Term | Table) -> None:
        self._parts.shown.append(item)
        self._may_show = False
        stated = self._parts.stated
        # That "and" joined what is shown, and no conditions.
        last = next((part for part in reversed(stated) if not isinstance(part, Mention)), None)
        if isinstance(last, Connective) and last.logic is Logic.AND:
            stated.remove(last)

    def _has_subject(self) -> bool:
        return bool(self._parts.shown or self._parts.shows_every_column)

    def _table(self, piece: Piece) -> None:
        cursor = self._cursor
        table = cursor.mention(cursor.next())
        if self._may_show and (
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
            self._may_show = False
        elif (
            cursor.sees(Role.COLUMN, Role.NAMES)
            and cursor.is_adjacent()
            and self._may_show
            and self._owns_next()
        ):
            return
        elif self._may_show and self._is_asking and not self._repeats_subject(table):
            self._show(table)
        else:
            is_second = cursor.sees(Role.AND, ahead=-2) and cursor.sees(Role.TABLE, ahead=-3)
            if is_second and not self._may_show:
                # "Used by customers and staff" may want both or either.
                self._parts.forced.append(cursor.pieces[cursor.position - 2])
            self._may_show = False

    def _owns_next(self) -> bool:
        """In "the towns' areas" the table is only an owner, but in "towns founded in 1900" the subject."""
        cursor = self._cursor
        word = cursor.tokens[cursor.pieces[cursor.position].start].word
        return (
            not word.endswith(("ed", "ing"))
            or cursor.tokens[cursor.pieces[cursor.position].start - 1].is_possessive
        )

    def _repeats_subject(self, table: Table) -> bool:
        """ "The names of towns and villages" names two owners."""
        cursor = self._cursor
        is_listed = cursor.sees(Role.AND, ahead=-2) and cursor.sees(Role.TABLE, ahead=-3)
        follows_columns = bool(self._parts.shown) and not isinstance(self._parts.shown[-1], Table)
        if is_listed and follows_columns and _DETERMINERS.isdisjoint(cursor.words_before(-1)):
            self._parts.forced.append(cursor.pieces[cursor.position - 2])
            return True
        return table in self._parts.shown

    def _names(self, piece: Piece) -> None:
        cursor = self._cursor
        table: Table = cursor.next().meaning
        for column in table.naming:
            if read_test_after(cursor, column):
                self._is_asking = self._may_show = False
                return
        if not self._may_show:
            self._parts.unused.append(piece)
            return
        self._pay_for_owner(piece)
        for column in table.naming:
            self._show(column)

    def _column(self, piece: Piece) -> None:
        cursor = self._cursor
        column: Column = cursor.next().meaning
        is_first = self._may_show and not self._has_subject() and self._is_asking
        is_named_by_value = cursor.sees(Role.VALUE) or not cursor.tables_in_mind()
        if self._tested(column):
            # "Show the prices over 100".
            if (
                is_first
                and not (is_named_by_value or column.own_link)
                and not any(own.role is Role.TABLE for own in cursor.pieces)
            ):
                self._parts.shown.append(column)
            self._is_asking = self._may_show = False
        elif self._may_show and not (
            column.holds is Holds.FLAGS and (cursor.sees(Role.TABLE) or len(cursor.pieces) == 1)
        ):
            self._pay_for_owner(piece)
            self._show(self._with_shared_function(column))
        else:
            self._bare_column(piece)

    def _tested(self, term: Term) -> bool:
        cursor = self._cursor
        if read_test_after(cursor, term):
            return True
        # "Whose price is the highest", "earns the most".
        ahead = int(cursor.sees(Role.BE))
        is_ordered = isinstance(term, Measure) or term.is_ordered
        has_own_noun = cursor.sees(Role.COLUMN, Role.COUNT, Role.TABLE, Role.AGGREGATE, ahead=ahead + 1)
        if not is_ordered or self._may_show or has_own_noun or not cursor.sees(Role.SUPERLATIVE, ahead=ahead):
            return False
        cursor.position += ahead
        self._keep(read_superlative(cursor)._replace(term=term))
        return True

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
            cursor.sees(Role.HAS, Role.NOT, ahead=-2) or self._follows("with", "having") or self._continues()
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
            if not is_count and column.stored.cells >= column.table.rows:
                # Every row has one, so more must have been meant.
                self._parts.forced.append(piece)
        elif column in self._parts.shown or any(column is group for group, _ in self._parts.groups):
            self._parts.cost += costs.UNUSUAL
            return
        else:
            self._parts.unused.append(piece)
            return
        self._parts.stated.append(test)

    def _follows(self, *words: str) -> bool:
        before = self._cursor.peek(-2)
        return before is not None and self._cursor.words_of(before) in words

    def _continues(self) -> bool:
        stated = self._parts.stated
        before = stated[-2] if len(stated) > 1 and isinstance(stated[-1], Connective) else None
        return isinstance(before, Test) and before.sign == "IS NULL"

    def _empty(self, piece: Piece) -> None:
        """ "With a missing phone"."""
        if self._cursor.sees(Role.COLUMN, ahead=1):
            self._cursor.next()
            self._parts.stated.append(Test(self._cursor.next().meaning, "IS NULL", (), piece.start))

    def _value(self, piece: Piece) -> None:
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
        self._may_show &= cursor.is_adjacent() and cursor.sees(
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

    def _pattern(self, piece: Piece) -> None:
        if read_pattern(self._cursor, None):
            self._is_asking = self._may_show = False

    def _bound(self, piece: Piece) -> None:
        cursor = self._cursor
        if count_in(piece) and cursor.sees(*_SUPERLATIVES, ahead=1):
            self._most(piece)
        elif (count_in(piece) and self._may_show and cursor.sees(Role.TABLE, Role.COLUMN, ahead=1)) or (
            count_in(piece) and self._is_asking and self._follows_of() and cursor.sees(Role.TABLE, ahead=1)
        ):
            self._how_many = cursor.next()
        elif read_bound_first(cursor, self._is_continued()):
            self._is_asking = self._may_show = False

    def _follows_of(self) -> bool:
        return self._cursor.sees(Role.PREPOSITION, ahead=-1) and "the" in self._cursor.words_before()

    def _is_continued(self) -> bool:
        stated = self._parts.stated
        return self._cursor.follows_comma() or (bool(stated) and isinstance(stated[-1], Connective))

    def _measure(self, piece: Piece) -> None:
        cursor = self._cursor
        may_show = self._may_show or cursor.words_of(piece).startswith("how")
        if may_show and piece.role is Role.AGGREGATE and self._several_measures():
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
        if not is_question and not (may_show and self._is_asking) and self._tested(term):
            self._is_asking = self._may_show = False
        elif may_show:
            self._show_measure(term, piece)
        else:
            self._parts.unused.append(piece)

    def _show_measure(self, term: Term, piece: Piece) -> None:
        if isinstance(term, Column):
            is_summed = self._cursor.words_of(piece).startswith(("how", "count", "total"))
            self._parts.amounts.append(term)
            term = Measure("sum", term) if is_summed else term
        self._show(term)

    def _several_measures(self) -> bool:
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
            self._show(measure)
        return True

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

    def _most(self, piece: Piece) -> None:
        cursor = self._cursor
        is_figure = piece.role is Role.SUPERLATIVE and cursor.words_of(piece) not in ("most", "top", "bottom")
        if self._may_show and is_figure and self._several_measures():
            return
        may_show = self._may_show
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
            self._show(superlative.term)
        elif superlative.term and not cursor.sees(Role.TABLE):
            self._is_asking = self._may_show = False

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

    def _distinct(self, piece: Piece) -> None:
        cursor = self._cursor
        cursor.next()
        has_measure = any(isinstance(item, Measure) for item in self._parts.shown)
        if has_measure and not self._may_show and cursor.sees(Role.COLUMN):
            self._parts.groups.append((cursor.next().meaning, piece))
        elif has_measure and not self._may_show and cursor.sees(Role.TABLE):
            self._parts.groups.append((cursor.mention(cursor.next()), piece))
        elif self._is_asking:
            self._parts.is_distinct = True
        else:
            self._parts.unused.append(piece)

    def _each(self, piece: Piece) -> None:
        cursor = self._cursor
        cursor.next()
        cursor.skip(Role.PREPOSITION, Role.DISTINCT)
        read_adjectives(cursor)
        is_opening = not self._has_subject()
        groups = self._parts.groups
        said = len(groups)
        while noun := cursor.take(Role.TABLE, Role.COLUMN, Role.NAMES):
            if (
                noun.role is Role.TABLE
                and cursor.sees(Role.COLUMN)
                and cursor.is_adjacent()
                and self._owns_next()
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
        self._may_show = is_opening and not cursor.sees(Role.PREPOSITION)

    def _order(self, piece: Piece) -> None:
        is_command = not self._has_subject()
        self._ordering.read()
        self._may_show = is_command
        self._is_asking |= is_command

    def _by(self, piece: Piece) -> None:
        cursor = self._cursor
        before = cursor.tokens[piece.start - 1].word
        is_agent = cursor.sees(Role.VERB, ahead=-1) or (
            before.endswith("ed") and cursor.words_of(piece) == "by"
        )
        cursor.next()
        self._may_show = False
        if self._ordering.lacks_term:
            self._ordering.read_terms()
        elif is_agent:
            return
        elif term := read_term(cursor):
            if read_test_after(cursor, term):
                return
            self._after_by.append((term, piece))
        elif (noun := cursor.peek()) and self._is_bare_noun(noun):
            self._after_by.append((cursor.mention(cursor.next()), piece))

    def _is_bare_noun(self, piece: Piece) -> bool:
        """It is so in "by town", but not in "by the town" or "by town 3"."""
        cursor = self._cursor
        is_named = cursor.sees(Role.VALUE, Role.NAMED, Role.NUMBER, ahead=1)
        return piece.role is Role.TABLE and not (cursor.is_plural(piece) or cursor.words_before() or is_named)

    def _how(self, piece: Piece) -> None:
        """ "How old is", "when was". A verb later in the sentence may name the column."""
        cursor = self._cursor
        verbs = [
            later
            for later in cursor.pieces[cursor.position + 1 :]
            if later.role is Role.COLUMN
            and piece.meaning is scales.EARLINESS
            and later.meaning.holds is Holds.DATES
        ]
        if column := verbs[0].meaning if verbs else cursor.column_on(piece.meaning, piece):
            cursor.next()
            self._show(column)

    def _every_column(self, piece: Piece) -> None:
        self._cursor.next()
        self._parts.shows_every_column = True
        self._may_show = False

    def _finish(self) -> None:
        parts = self._parts
        for term, piece in self._after_by:
            self._finish_by(term, piece)
        self._ordering.finish()
        is_of_own_table = any(piece.column and piece.column.own_link for piece in self._cursor.pieces)
        if self._who and not (parts.shown or is_of_own_table) and len(self._cursor.nouns.layout.tables) > 1:
            parts.forced.append(self._who)
        if superlative := self._superlative:
            if self._how_many and not superlative.how_many:
                superlative = superlative._replace(how_many=count_in(self._how_many))
                self._how_many = None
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
        parts.unused += [self._how_many] if self._how_many else []
        tables = {piece.table for piece in self._cursor.pieces if piece.table}
        has_test = any(isinstance(part, Test) for part in parts.stated)
        if len(tables) < 2 and not (has_test or parts.extreme or parts.groups):
            # It links nothing to anything.
            parts.unused += self._verbs

    def _finish_by(self, term: Term | Table, piece: Piece) -> None:
        """ "By" says what a superlative is of, or what a figure is wanted for, or else what to sort by."""
        parts, superlative = self._parts, self._superlative
        if superlative and not superlative.term and not isinstance(term, Table):
            self._superlative = superlative._replace(term=term)
        elif any(isinstance(item, Measure) for item in parts.shown) and not isinstance(term, Measure):
            parts.groups.append((term, piece))
        elif isinstance(term, Table):
            return
        elif self._ordering.lacks_term:
            self._ordering.add(term, piece)
        else:
            parts.orders.append(Order(term, isinstance(term, Measure) or term.holds is Holds.AMOUNTS))
            parts.cost += costs.UNUSUAL


def _function_of(piece: Piece, term: Term | None) -> str:
    if piece.role is Role.AGGREGATE:
        function: str = piece.meaning
        return function
    is_turned = isinstance(term, Column) and is_inverse(piece.meaning, term)
    return "max" if (piece.meaning.sign == ">") != is_turned else "min"
