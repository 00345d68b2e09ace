"""Reads what can be shown, compared or sorted by: a column, a count, a sum or an average."""

import re

from .. import costs
from ..english import inflection
from .cursor import Cursor
from .layout import Column, Holds
from .parts import Measure, Term, Test
from .pieces import Piece, Role

_AMOUNT_WORDS = frozenset(("number", "count", "total", "amount", "quantity"))


def value_test(piece: Piece) -> Test:
    cells = piece.meaning
    if cells.is_part:
        return Test(cells.column, "LIKE", (f"%{escaped(cells.texts[0])}%",), piece.start)
    return Test(cells.column, "IN", cells.texts, piece.start)


def escaped(text: str) -> str:
    return re.sub(r"[%_\\]", r"\\\g<0>", text)


def add_value(cursor: Cursor, piece: Piece) -> None:
    cursor.parts.stated.append(value_test(piece))
    if piece.meaning.is_part or piece.meaning.is_sampled:
        cursor.parts.forced.append(piece)


def read_adjectives(cursor: Cursor) -> None:
    """Values and flags before a noun, as in "how many red wines"."""
    ahead = 0
    while _is_adjective(cursor.peek(ahead)):
        ahead += 1
    if not cursor.sees(Role.TABLE, ahead=ahead):
        return
    for _ in range(ahead):
        piece = cursor.next()
        if piece.role is Role.VALUE:
            add_value(cursor, piece)
        else:
            cursor.parts.stated.append(Test(piece.meaning, "=", (True,), piece.start))


def _is_adjective(piece: Piece | None) -> bool:
    if piece and piece.role is Role.COLUMN:
        return piece.meaning.holds is Holds.FLAGS
    return piece is not None and piece.role is Role.VALUE


def read_counted(cursor: Cursor) -> Term | None:
    """The noun after "how many" or "at least 3". A column of amounts is its own count."""
    is_distinct = cursor.take(Role.DISTINCT) is not None
    read_adjectives(cursor)
    if table := cursor.take(Role.TABLE):
        return Measure("count", cursor.mention(table))
    if names := cursor.take(Role.NAMES):
        return Measure("count_distinct", names.meaning.naming[0])
    if not (piece := cursor.take(Role.COLUMN)):
        cursor.position -= is_distinct
        return None
    column: Column = piece.meaning
    if column.own_link and piece.says_table:
        # In "how many employees report to", the noun is what is counted.
        cursor.parts.forced.append(piece)
    if column.holds is Holds.AMOUNTS and not is_distinct:
        if not _names_one_thing(cursor, piece):
            return column
        cursor.parts.forced.append(piece)
    elif column.holds is Holds.FLAGS or not (is_distinct or cursor.says_plural(piece)):
        cursor.parts.cost += costs.UNLIKELY
        cursor.parts.forced.append(piece)
    if column.identifies and not is_distinct:
        return Measure("count", column.table)
    return Measure("count_distinct", column)


def _names_one_thing(cursor: Cursor, piece: Piece) -> bool:
    """A column `advisor` holds an advisor's number, and a column `rooms` how many there are."""
    column: Column = piece.meaning
    typed = cursor.tokens[piece.end - 1].word
    heading = column.name.lower()
    return (
        _AMOUNT_WORDS.isdisjoint(column.words)
        and typed not in heading
        and heading.endswith(inflection.singular(typed))
    )


def read_term(cursor: Cursor) -> Term | None:
    """It takes no piece unless it gives a term."""
    start, said = cursor.position, len(cursor.parts.stated)
    term = _term(cursor)
    if term is None:
        cursor.position = start
        del cursor.parts.stated[said:]
    return term


def _term(cursor: Cursor) -> Term | None:
    if aggregate := cursor.take(Role.AGGREGATE):
        cursor.skip(Role.PREPOSITION)
        inner = read_counted(cursor) if cursor.sees(Role.TABLE, Role.DISTINCT) else _term(cursor)
        return aggregated(aggregate.meaning, inner)
    if cue := cursor.take(Role.COUNT):
        counted = quantity_of_value(cursor) or read_counted(cursor) or Measure("count")
        if (
            isinstance(counted, Column)
            and counted.adds_up
            and cursor.words_of(cue).endswith(("times", "often"))
        ):
            # "How many times did we spend".
            return Measure("count")
        if isinstance(counted, Measure) and cursor.words_of(cue) in ("amount of", "how much"):
            # These ask for a quantity rather than a count.
            cursor.parts.forced.append(cue)
        return counted
    piece = cursor.take(Role.COLUMN)
    return piece.meaning if piece else None


def quantity_of_value(cursor: Cursor) -> Measure | None:
    """ "How many pens" adds up the quantities of the rows whose product is a pen. It takes no piece."""
    piece = cursor.peek()
    if not (piece and piece.role is Role.VALUE and piece.table and piece.meaning.is_inflected):
        return None
    quantities = [own for own in piece.table.columns if own.adds_up and own.words[-1] == "quantity"]
    return Measure("sum", quantities[0]) if quantities and cursor.is_plural(piece) else None


def aggregated(function: str, term: Term | None) -> Measure | None:
    if isinstance(term, Column):
        is_extreme = function in ("min", "max")
        return Measure(function, term) if is_extreme or term.holds is Holds.AMOUNTS else None
    # "The total number of rooms" is only their number.
    return term if term and function == "sum" and term.function.startswith("count") else None
