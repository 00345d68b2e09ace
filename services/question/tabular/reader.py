"""From a question to its cheapest readings as statements about tables."""

from typing import Any, NamedTuple

from .. import costs
from ..audit import Demand, demands_met_by, is_the_predicate, unmet_demands
from ..english import inflection, operators
from ..matcher.map_words import MapWords
from ..question import Question
from ..spans.lasting import may_say_lasting
from ..spans.operators import is_decisive
from ..tokens import Token
from .assembling import Assembler
from .choosing import Choice, Chooser
from .cursor import Cursor
from .doubts import doubtful_pieces
from .layout import Layout
from .lowering import query_of
from .nouns import Nouns
from .parts import Unreadable
from .pieces import Piece, Role
from .sentences import SentenceReader
from .statement import Statement
from .tagging import Tagger
from .wording import in_words

_MOST_READINGS = 4
_MOST_WORDS = 80
# No phrase lowers the cost of its pieces by more.
_MOST_SAVED = costs.UNUSUAL
_ONLY_NARROWING = (Role.COLUMN, Role.NAMES, Role.VERB, Role.DISTINCT, Role.ADJECTIVE)
_OWN_WORDS = (Role.TABLE, Role.COLUMN, Role.NAMES, Role.VALUE, Role.TEXT)


class TableReading(NamedTuple):
    statement: Statement
    query: dict[str, Any]
    description: str
    cost: float
    pieces: tuple[Piece, ...]
    # The runs of tokens that it does without, and those that it has only by a guess.
    unused: list[tuple[int, int]]
    forced: list[tuple[int, int]]
    # It lacks a word that changes what is asked, so nothing can be said to fit.
    is_partial: bool


def table_readings(question: Question) -> list[TableReading]:
    """The best first."""
    if not _may_be_about_tables(question):
        return []
    nouns = question.index.once(Nouns)
    tagger = Tagger(question)
    pieces = tagger.pieces()
    found: dict[str, TableReading] = {}
    ceiling = float("inf")
    for choice in Chooser(nouns.layout, pieces, len(question.tokens)).choices(question.words.deadline):
        if choice.cost - _MOST_SAVED > ceiling:
            break
        question.words.deadline.check()
        try:
            reading = _reading(
                question, Cursor(nouns, question.tokens, tagger.openings, choice.pieces), choice, pieces
            )
        except Unreadable:
            continue
        key = repr(reading.query)
        if key not in found or reading.cost < found[key].cost:
            found[key] = reading
        ceiling = min(ceiling, reading.cost + costs.MARGIN)
    readings = sorted(found.values(), key=lambda reading: reading.cost)
    return [reading for reading in readings if reading.cost <= ceiling][:_MOST_READINGS]


def _may_be_about_tables(question: Question) -> bool:
    """Places and the tags of a map are the grammar's, and so are the signs of a keyword search."""
    index, location, tokens = question.index, question.location, question.tokens
    if not index.tables.catalogue.tables or question.request.interval or not 0 < len(tokens) <= _MOST_WORDS:
        return False
    tables = index.tables.catalogue.tables
    if len(tables) > 1 and not any(table.classes for table in tables):
        # Their rows say what they are, whichever file they are in.
        return False
    if question.times and may_say_lasting(tokens):
        return False
    has_place = index.places.count and (location.stretches or location.cues or location.extreme)
    is_of_keywords = any(token.is_prefix or token.is_excluded for token in tokens)
    return not (
        has_place or is_of_keywords or question.hours or question.has_tags or index.once(MapWords).is_map
    ) and bool(index.once(Layout).tables)


def _reading(question: Question, cursor: Cursor, choice: Choice, offered: list[Piece]) -> TableReading:
    parts = SentenceReader(cursor).read()
    statement = Assembler(cursor.nouns.layout, cursor.pieces, parts).statement()
    query = query_of(statement)
    own = {at for piece in choice.pieces if piece.role in _OWN_WORDS for at in range(piece.start, piece.end)}
    met = demands_met_by(query) | ({Demand.COUNT} if statement.is_counted or parts.amounts else set())
    unmet = unmet_demands(question.tokens, own, met)
    known = [piece for piece in parts.unused if piece.role is not Role.UNKNOWN]
    cost = choice.cost + parts.cost + costs.UNREAD * len(known) + costs.DOUBTFUL * len(set(parts.forced))
    doubtful = set(doubtful_pieces(offered, cursor.pieces, parts, statement))
    cost += costs.UNUSUAL * len(doubtful)
    parts.forced += doubtful
    unused = sorted({piece[:2] for piece in parts.unused})
    unmet = [run for run in unmet if not any(start <= run[0] < end for start, end in unused)]
    is_partial = bool(unmet) or any(_is_decisive(question.tokens, cursor, piece) for piece in parts.unused)
    forced = sorted({piece[:2] for piece in parts.forced})
    cost += costs.REPORTED * len(unmet)
    return TableReading(
        statement, query, in_words(statement), cost, choice.pieces, sorted(unused + unmet), forced, is_partial
    )


def _is_decisive(tokens: list[Token], cursor: Cursor, piece: Piece) -> bool:
    """An operator, a constant, a name that the index lacks, or the noun that says what is wanted."""
    token = tokens[piece.start]
    if is_the_predicate(tokens, piece.start):
        return True
    if piece.role is not Role.UNKNOWN:
        return piece.role not in _ONLY_NARROWING
    if piece.start == 0 and token.word in (*operators.ASKS_WHETHER, *operators.WHERE):
        return True
    is_name = token.is_quoted or (piece.start > 0 and token.typed[0].isupper())
    nouns = [own for own in cursor.pieces if own.role in _OWN_WORDS]
    is_head = bool(inflection.singulars(token.word)) and not any(own.start <= piece.end for own in nouns)
    return is_name or is_head or token.word[0].isdigit() or is_decisive(token)
