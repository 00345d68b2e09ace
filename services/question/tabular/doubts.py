"""Finds the words that a reading has only by force. They are reported, though the reading uses them."""

from collections.abc import Iterator
from itertools import pairwise

from .. import costs
from .cursor import Cursor
from .headings import likeness_cost
from .layout import Column, Table
from .parts import Measure, Parts
from .pieces import Piece, Role
from .statement import (
    Cell,
    Comparison,
    Denial,
    Figure,
    Linked,
    Statement,
    comparisons_in,
    conjuncts,
    links_in,
)

_LONGEST_GAP_IN_A_LIST = 4
_NOUNS = (Role.TABLE, Role.COLUMN, Role.NAMES)


def doubtful_pieces(offered: list[Piece], cursor: Cursor, statement: Statement) -> Iterator[Piece]:
    """`offered` are all the meanings that the words had, and the cursor has those of this reading."""
    chosen, parts = cursor.pieces, cursor.parts
    # Across several tables, some heading is nearly always a synonym of the word.
    is_joined = len({piece.table for piece in chosen if piece.table}) > 1
    least = costs.SECOND_SENSE if is_joined else costs.DOUBTFUL
    tables = [own for own in offered if own.role is Role.TABLE and not own.via]
    for piece in chosen:
        if piece.role is Role.TABLE:
            is_far = piece.cost >= costs.DOUBTFUL and not _is_the_only_table(tables, cursor, piece)
        else:
            is_far = piece.role in _NOUNS and piece.cost >= least
        if (
            is_far
            or (piece.table and _passes_over_a_table(tables, chosen, piece))
            or (piece.role is Role.VALUE and _is_stray(chosen, piece))
        ):
            yield piece
    yield from _half_named_subjects(chosen, parts)
    for item in parts.shown:
        if isinstance(item, Measure) and item.function in ("sum", "avg") and isinstance(item.of, Column):
            # A row with several values would count several times.
            yield from (piece for piece in chosen if piece.meaning is item.of and item.of.stored.is_list)
    yield from _whole_dates(chosen, statement)
    yield from _rows_shown_as_keys(chosen, parts)
    yield from _idle_nouns(chosen, statement)
    yield from _split_names(chosen)
    yield from _contradictions(chosen, statement)
    yield from _groups_of_one(chosen, statement)
    yield from _repeated(chosen, parts)
    yield from _idle_tests(chosen, statement)


def _is_the_only_table(tables: list[Piece], cursor: Cursor, piece: Piece) -> bool:
    """The word is a part of this table's name, and of no other's."""
    if piece.via or any(own.run == piece.run and own is not piece for own in tables):
        return False
    likeness = (likeness_cost(cursor.words_of(piece), own) for own in piece.meaning.words)
    return any(cost is not None and cost <= costs.OTHER_FORM for cost in likeness)


def _passes_over_a_table(tables: list[Piece], chosen: list[Piece], piece: Piece) -> bool:
    """Its words are the very name of a table, which the reading does without."""
    rivals = [own for own in tables if own.run == piece.run]
    named = {own.meaning for own in rivals if own.cost <= min(costs.OTHER_FORM, piece.cost)}
    if piece.role is Role.TABLE:
        return any(own.cost + costs.UNUSUAL <= piece.cost for own in rivals)
    if piece.role not in (Role.COLUMN, Role.VALUE) or (piece.column and piece.column.target):
        return False
    return bool(named) and not any(own.table in named for own in chosen)


def _is_stray(chosen: list[Piece], piece: Piece) -> bool:
    """A word in small letters only happens to be a cell of a table that nothing else speaks of."""
    is_spoken_of = any(own.table is piece.table and own.role in _NOUNS for own in chosen)
    has_nouns = any(own.role in _NOUNS for own in chosen)
    return piece.cost >= costs.UNLIKELY or (piece.cost > 0 and has_nouns and not is_spoken_of)


def _half_named_subjects(chosen: list[Piece], parts: Parts) -> Iterator[Piece]:
    """ "Stores" are no store chains, where it is they that are listed or counted."""
    subjects = {item.of if isinstance(item, Measure) else item for item in parts.shown}
    for piece in chosen:
        if piece.role is Role.TABLE and piece.meaning in subjects:
            table: Table = piece.meaning
            is_nameless = table in parts.shown and not (table.naming or table.key) and bool(table.links)
            if piece.cost >= 2 * costs.UNUSUAL or (is_nameless and not parts.shows_every_column):
                yield piece


def _whole_dates(chosen: list[Piece], statement: Statement) -> Iterator[Piece]:
    """ "How many months" would count the days."""
    for value in statement.shown:
        if isinstance(value, Figure) and value.value and value.function == "count_distinct":
            yield from (piece for piece in chosen if piece.date_part and piece.column is value.value.column)


def _rows_shown_as_keys(chosen: list[Piece], parts: Parts) -> Iterator[Piece]:
    """ "The manager of Ann" is someone, where the cell holds only a key. "The manager id" costs nothing."""
    for piece in chosen:
        is_shown = piece.role is Role.COLUMN and piece.meaning.own_link and piece.meaning in parts.shown
        if is_shown and (piece.cost > 0 or piece.meaning.words[-1] not in ("id", "code", "number")):
            yield piece


def _idle_nouns(chosen: list[Piece], statement: Statement) -> Iterator[Piece]:
    """The query is the same without them. They named a link, or stood last in a list of what is wanted."""
    links = statement.links
    followed, reached = {link.column for link in links}, {statement.root, *(link.end for link in links)}
    for number, piece in enumerate(chosen):
        if piece.role is not Role.TABLE:
            continue
        before = [own.role for own in chosen[:number] if own.role not in (Role.TABLE, Role.EACH)]
        is_listed = before[-1:] in ([Role.AND], [Role.ALSO])
        if (piece.via and piece.via not in followed) or (is_listed and piece.table not in reached):
            yield piece


def _split_names(chosen: list[Piece]) -> Iterator[Piece]:
    """The two halves of "Ann Lee" are not those of two people."""
    for first, second in pairwise(chosen):
        halves = [own for own in (first, second) if own.role is Role.VALUE and _is_half_a_name(own)]
        if len(halves) == 2 and first.end == second.start and first.table is not second.table:
            yield first


def _is_half_a_name(value: Piece) -> bool:
    return value.table is not None and len(value.table.naming) == 2 and value.column in value.table.naming


def _contradictions(chosen: list[Piece], statement: Statement) -> Iterator[Piece]:
    """No one asks for what has no maker, and is made by Sony."""
    required = conjuncts(statement.where)
    for denial in required:
        if isinstance(denial, Denial) and isinstance(denial.part, Linked) and not denial.part.where:
            others = (own for own in required if isinstance(own, Linked | Comparison))
            if any(set(denial.part.route) <= set(links_in(own)) for own in others):
                yield from [piece for piece in chosen if piece.role is Role.NOT][:1]


def _groups_of_one(chosen: list[Piece], statement: Statement) -> Iterator[Piece]:
    """Grouped by its own key, a table has nothing to count or to compare."""
    key = statement.root.key
    if (
        key
        and statement.is_grouped
        and (statement.having or statement.limit)
        and Cell((), key) in statement.shown
    ):
        yield from [piece for piece in chosen if piece.role in _NOUNS][-1:]


def _repeated(chosen: list[Piece], parts: Parts) -> Iterator[Piece]:
    """Two things were asked for in one list, in other words, and both were taken for the same column."""
    for column in {item for item in parts.shown if parts.shown.count(item) > 1}:
        own = [piece for piece in chosen if piece.meaning is column]
        if len(own) > 1 and own[1].start - own[0].end <= _LONGEST_GAP_IN_A_LIST:
            yield own[0]


def _idle_tests(chosen: list[Piece], statement: Statement) -> Iterator[Piece]:
    """No one asks for the town of what is in Leeds, or for what is both in Leeds and not."""
    required = conjuncts(statement.where)
    for test in required:
        if not (isinstance(test, Comparison) and isinstance(test.value, Cell) and test.sign in ("IN", "=")):
            continue
        column = test.value.column
        is_all_shown = test.value in statement.shown and not statement.is_of_rows
        is_all_shown &= all(_is_tested(value, statement) for value in statement.shown)
        others = [own for part in required if part != test for own in comparisons_in(part)]
        if is_all_shown or (not column.stored.is_list and any(own.value == test.value for own in others)):
            yield from [piece for piece in chosen if piece.column is column][-1:]


def _is_tested(value: object, statement: Statement) -> bool:
    required = conjuncts(statement.where)
    return any(
        isinstance(own, Comparison) and own.value == value and own.sign in ("IN", "=") for own in required
    )
