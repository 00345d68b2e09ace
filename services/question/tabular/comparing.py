"""Reads the phrases that test a cell or a measure: "over 5", "is Leeds", "starts with B", "is empty"."""

from .. import costs
from ..english import inflection, scales
from ..english.scales import Scale
from .bounds import CONSTANTS, OPPOSITE, YEARS, Bound, bounded, read_bound, read_degree
from .cursor import Cursor, is_inverse
from .headings import plain_words
from .layout import Column, Holds
from .parts import Connective, Logic, Measure, Operand, Referred, Rival, Term, Test
from .pieces import Degree, Piece, Role
from .terms import add_value, escaped, read_counted, read_term, value_test

_GLUE = (Role.BE, Role.PREPOSITION, Role.NAMED, Role.OPENS_CONDITION, Role.BY, Role.NOT)
_TRUTHS = {
    "y": True,
    "yes": True,
    "t": True,
    "true": True,
    "n": False,
    "no": False,
    "f": False,
    "false": False,
}


def read_test_after(cursor: Cursor, term: Term) -> bool:
    """What follows a column or a measure, if that tests it. Otherwise it takes no piece."""
    start, stated = cursor.position, cursor.parts.stated
    said = len(stated)
    if _pattern_after(cursor, term):
        return True
    cursor.position = start
    glue: list[Piece] = []
    while not cursor.follows_comma():
        if _referred_row(cursor, term, glue) or _test_after(cursor, term):
            if any(piece.role is Role.NOT for piece in glue):
                _deny(cursor, said)
            return True
        if not (piece := cursor.take(*_GLUE)):
            break
        glue.append(piece)
    cursor.position = start
    return False


def _referred_row(cursor: Cursor, term: Term, glue: list[Piece]) -> bool:
    """ "Reports to Ann", "whose manager is Ann". In "the manager of Ann", she is not the one referred to."""
    if not (isinstance(term, Column) and term.own_link):
        return False
    said = [cursor.words_of(piece) for piece in glue]
    ending = plain_words(term.name)[-1:]
    if "of" in said or (ending[0] in ("to", "by") and ending[0] not in said):
        return False
    ahead = int(cursor.sees(Role.TABLE) and cursor.pieces[cursor.position].meaning is term.table)
    values = list[Piece]()
    while (piece := cursor.peek(ahead + len(values))) and piece.role is Role.VALUE:
        if piece.table is not term.table or piece.column is term or piece.meaning.is_part:
            break
        if values and not cursor.is_adjacent(ahead + len(values)):
            break
        values.append(piece)
    if values:
        cursor.position += ahead + len(values)
        cursor.parts.stated.append(
            Test(term, "=", (Referred(tuple(map(value_test, values))),), values[0].start)
        )
    return bool(values)


def _deny(cursor: Cursor, said: int) -> None:
    """ "Is not A or B" denies both."""
    stated = cursor.parts.stated
    while cursor.sees(Role.OR, Role.AND) and (value := cursor.peek(1)) and value.role is Role.VALUE:
        first = stated[said]
        if not isinstance(first, Test) or value.column is not first.term or first.sign != "IN":
            break
        stated[said] = first._replace(operands=first.operands + value.meaning.texts)
        cursor.position += 2
    stated[said:] = [
        part._replace(is_denied=not part.is_denied) if isinstance(part, Test) else part
        for part in stated[said:]
    ]


def _test_after(cursor: Cursor, term: Term) -> bool:
    start, first = cursor.position, cursor.peek()
    if first is None or cursor.starts_sentence():
        return False
    if isinstance(term, Column) and _cell_test(cursor, term, first):
        return True
    if bound := read_bound(cursor):
        following = cursor.peek()
        counts_times = isinstance(term, Column) and "time" in term.words and cursor.sees(Role.TIMES)
        if (following and following.meaning is term) or counts_times:
            cursor.next()
        # In "which town has over 3 shops", the number is of the noun after it.
        is_of_next = cursor.sees(Role.TABLE, Role.COLUMN, Role.TIMES, Role.DISTINCT) and cursor.is_adjacent()
        is_of_next |= cursor.sees(Role.TIMES)
        is_code = (
            bound.degree.sign == "="
            and cursor.sees(Role.TABLE)
            and not cursor.is_plural(cursor.pieces[cursor.position])
        )
        if (not is_of_next or is_code) and (test := bounded(cursor, term, bound)):
            cursor.parts.stated.append(test)
            return True
    cursor.position = start
    if (degree := read_degree(cursor)) and read_rival(cursor, term, degree, first):
        return True
    cursor.position = start
    return False


def _cell_test(cursor: Cursor, column: Column, first: Piece) -> bool:
    stated = cursor.parts.stated
    is_equals = first.role is Role.COMPARATIVE and first.meaning.sign == "="
    piece = cursor.peek(is_equals)
    if piece is None:
        return False
    if piece.role is Role.VALUE and piece.column is column:
        add_value(cursor, piece)
    elif piece.role is Role.EMPTY:
        stated.append(Test(column, "IS NULL", (), piece.start))
    elif column.holds is Holds.FLAGS and piece.role is Role.TRUTH:
        stated.append(Test(column, "=", (piece.meaning,), piece.start))
    elif column.holds is Holds.FLAGS and piece.role is Role.TEXT and piece.meaning.lower() in _TRUTHS:
        stated.append(Test(column, "=", (_TRUTHS[piece.meaning.lower()],), piece.start))
    elif column.holds is Holds.TEXTS and piece.role is Role.TEXT:
        # No cell is so, which is more often a slip than the question.
        stated.append(Test(column, "IN", (piece.meaning,), piece.start))
        cursor.parts.forced.append(piece)
    else:
        return False
    cursor.position += 1 + is_equals
    return True


def read_rival(cursor: Cursor, term: Term, degree: Degree, piece: Piece) -> bool:
    """What comes after "than": another column, the average, or other rows."""
    if not isinstance(term, Column) or not term.is_ordered:
        return False
    sign = OPPOSITE[degree.sign] if is_inverse(degree, term) else degree.sign
    before = cursor.words_before()
    if cursor.sees(Role.OPENS_CONDITION):
        cursor.skip(Role.OPENS_CONDITION, Role.PREPOSITION)
        before += cursor.words_before()
    operand: Operand
    if function := _function(cursor):
        cursor.skip(Role.PREPOSITION, Role.COUNT)
        other = cursor.take(Role.COLUMN)
        if other and other.meaning is not term:
            return False
        operand = Rival(function, term, [])
    elif (other := cursor.peek()) and other.role is Role.COLUMN and other.meaning is not term:
        if other.table is not term.table or other.meaning.holds is not term.holds:
            return False
        operand = cursor.next().meaning
    elif cursor.follows_comma():
        # "Who spent more, Ann or Tom" is no comparison with them.
        return False
    elif sign != "=" and cursor.sees(Role.VALUE, Role.TABLE, Role.COLUMN):
        cursor.take(Role.COLUMN)
        before += cursor.words_before() + cursor.words_before(1)
        # To exceed some is to exceed the least. "Any" may mean some or all.
        is_of_some = "some" in before or "any" in before
        operand = Rival("max" if (sign[0] == ">") != is_of_some else "min", term, [])
        if "any" in before:
            cursor.parts.forced.append(piece)
    else:
        return False
    cursor.parts.stated.append(Test(term, sign, (operand,), piece.start))
    return True


def _function(cursor: Cursor) -> str:
    piece = cursor.peek()
    if piece and piece.role is Role.AGGREGATE and piece.meaning != "sum":
        function: str = cursor.next().meaning
        return function
    if piece and piece.role is Role.SUPERLATIVE and piece.meaning.scale in (None, *scales.OF_ANY_PROPERTY):
        return "max" if cursor.next().meaning.sign == ">" else "min"
    return ""


def _pattern_after(cursor: Cursor, term: Term) -> bool:
    glue = cursor.skip(Role.BE, Role.HAS, Role.OPENS_CONDITION, Role.NOT)
    said = len(cursor.parts.stated)
    if not isinstance(term, Column) or not read_pattern(cursor, term):
        return False
    if any(piece.role is Role.NOT for piece in glue):
        _deny(cursor, said)
    return True


def read_pattern(cursor: Cursor, column: Column | None) -> bool:
    """ "Starts with B", "the letter a in its name". With no column, it is of the name."""
    start = cursor.position
    cues = cursor.skip(Role.PATTERN)
    sought = cursor.take(Role.TEXT) if cues else None
    if sought and not column:
        column = _column_after_pattern(cursor, sought)
    if not sought or not column or column.holds is Holds.FLAGS:
        cursor.position = start
        return False
    shape = cues[0].meaning or "%{}%"
    while sought:
        cursor.parts.stated.append(
            Test(column, "LIKE", (shape.format(escaped(sought.meaning)),), sought.start)
        )
        sought = None
        if cursor.sees(Role.OR, Role.AND) and cursor.sees(Role.TEXT, ahead=1):
            word = cursor.next()
            cursor.parts.stated.append(Connective(Logic.OR if word.role is Role.OR else Logic.AND, word))
            sought = cursor.next()
    return True


def _column_after_pattern(cursor: Cursor, sought: Piece) -> Column | None:
    if cursor.sees(Role.PREPOSITION, Role.BE) and cursor.sees(Role.COLUMN, ahead=1):
        cursor.next()
        column: Column = cursor.next().meaning
        return column
    tables = cursor.tables_in_mind()
    if not tables or len(tables[0].naming) != 1:
        return None
    cursor.parts.cost += costs.DOUBTFUL
    return tables[0].naming[0]


def read_bound_first(cursor: Cursor, is_continued: bool) -> bool:
    """ "Over 3 shops", "older than 30", "in 1990", "a higher price than the average"."""
    start, first = cursor.position, cursor.pieces[cursor.position]
    if bound := read_bound(cursor):
        term = _noun_after(cursor) if cursor.is_adjacent() or cursor.sees(Role.TIMES) else None
        term = term or _amount_after_in(cursor, bound)
        if not term and (adjective := cursor.take(Role.ADJECTIVE)):
            # "Over 20 years old".
            bound = bound._replace(degree=bound.degree._replace(scale=adjective.meaning))
        term = term or _implied_term(cursor, bound, is_continued)
        if term and bound.degree.sign == "=" and (trailing := cursor.take(Role.OR_MORE)):
            bound = bound._replace(degree=Degree(trailing.meaning))
        if term and (test := bounded(cursor, term, bound)):
            cursor.parts.stated.append(test)
            return True
    cursor.position = start
    if (degree := read_degree(cursor)) and _comparative_first(cursor, degree, first):
        return True
    cursor.position = start
    return False


def _noun_after(cursor: Cursor) -> Term | None:
    if cursor.sees(Role.TIMES):
        cursor.next()
        return Measure("count")
    if cursor.amount():
        return cursor.next().column
    return read_term(cursor) if cursor.sees(Role.AGGREGATE, Role.COUNT) else read_counted(cursor)


def _amount_after_in(cursor: Cursor, bound: Bound) -> Column | None:
    """ "Below 50 in maths"."""
    is_in = cursor.sees(Role.PREPOSITION) and cursor.pieces[cursor.position].meaning == "in"
    if not (is_in and (column := cursor.amount(1)) and cursor.is_adjacent(1)) or bound.degree.scale:
        return None
    cursor.position += 2
    return column


def _comparative_first(cursor: Cursor, degree: Degree, first: Piece) -> bool:
    start = cursor.position
    # "After the year of 2008".
    if column := cursor.take(Role.COLUMN):
        cursor.take(Role.PREPOSITION)
        bound = read_bound(cursor) if cursor.sees(*CONSTANTS) else None
        if bound and (test := bounded(cursor, column.meaning, bound._replace(degree=degree, piece=first))):
            cursor.parts.stated.append(test)
            return True
    cursor.position = start
    term = read_term(cursor) if cursor.is_adjacent() and "than" in cursor.words_before(1) else None
    if term and (bound := read_bound(cursor)):
        test = bounded(cursor, term, bound._replace(degree=degree, piece=first))
        cursor.parts.stated += [test] if test else []
        return test is not None
    if not term and degree.scale:
        term = cursor.column_on(degree.scale, first)
    if not term and cursor.sees(Role.AGGREGATE, Role.SUPERLATIVE) and cursor.sees(Role.COLUMN, ahead=1):
        term = cursor.pieces[cursor.position + 1].meaning
    return term is not None and read_rival(cursor, term, degree, first)


def _implied_term(cursor: Cursor, bound: Bound, is_continued: bool) -> Term | None:
    """That of a neighbouring test, or else the column that the adjective, the unit or the year suggests."""
    tests = [part for part in cursor.parts.stated if isinstance(part, Test)]
    if is_continued and tests and bounded(cursor, tests[-1].term, bound):
        is_of_time = isinstance(tests[-1].term, Column) and tests[-1].term.holds is Holds.DATES
        if bound.degree.scale is not scales.EARLINESS or is_of_time or tests[-1].operands[0] in YEARS:
            return tests[-1].term
    if cursor.sees(Role.OR, Role.AND):
        start = cursor.position
        cursor.next()
        shared = _noun_after(cursor) if read_bound(cursor) and cursor.is_adjacent() else None
        cursor.position = start
        if shared:
            return shared
    scale = _scale_of(bound)
    if scale is scales.EARLINESS and _follows_verb_of_a_date(cursor, bound.piece):
        return None
    return cursor.column_on(scale, bound.piece) if scale else None


def _follows_verb_of_a_date(cursor: Cursor, piece: Piece) -> bool:
    """In "shipped in May", the verb says which date is meant, and is no status."""
    before = [own for own in cursor.pieces if own.end <= piece.start and own.role is not Role.PREPOSITION]
    if not before or before[-1].role is not Role.VALUE:
        return False
    word = cursor.words_of(before[-1])
    return inflection.is_participle(word) and any(
        named.column.holds is Holds.DATES for named in cursor.nouns.columns((word,))
    )


def _scale_of(bound: Bound) -> Scale | None:
    constant = bound.constants[0]
    if constant.role is not Role.NUMBER:
        return scales.EARLINESS
    number, unit = constant.meaning.quantity
    if bound.degree.scale:
        return bound.degree.scale
    if unit:
        return scales.measured_in(unit)
    if number in YEARS and bound.degree.sign in ("=", "BETWEEN"):
        return scales.EARLINESS
    return scales.UNSAID if bound.degree.sign != "=" else None
