"""From a question to its cheapest readings as statements about tables."""

import math
from dataclasses import dataclass
from typing import Any

from ...model.lazy import lazy
from .. import costs
from ..audit import Demand, demands_in, demands_met_by, is_the_predicate, unmet_demands
from ..english import inflection, operators
from ..matcher.map_words import MapWords
from ..question import Question
from ..spans.lasting import may_say_lasting
from ..spans.operators import is_decisive
from ..tokens import Token
from .assembly import Assembly
from .choosing import Choice, Chooser
from .cursor import Cursor
from .doubts import doubtful_pieces
from .grouping import Grouper
from .layout import Layout, Table
from .listing import rows_statement
from .lowering import query_of
from .nouns import Nouns
from .parts import Parts, Unreadable
from .pieces import Piece, Role
from .rewording import is_reworded
from .sentences import SentenceReader
from .statement import Statement
from .tagging import Tagger
from .wording import in_words

_MOST_READINGS = 4
_MOST_WORDS = 80
# No phrase lowers the cost of its pieces by more.
_MOST_SAVED = costs.UNUSUAL
# By how much a choice of meanings may be dearer than the cheapest, in the first search and in the second.
_SPREADS = (costs.FORCED, costs.UNREAD + costs.UNLIKELY)
_ONLY_NARROWING = (Role.COLUMN, Role.NAMES, Role.VERB, Role.DISTINCT, Role.ADJECTIVE)
_ONLY_KEYWORDS = (Role.VALUE, Role.TEXT, Role.FILLER, Role.UNKNOWN)
_OWN_WORDS = (Role.TABLE, Role.COLUMN, Role.NAMES, Role.VALUE, Role.LACKED, Role.TEXT)


@dataclass
class TableReading:
    statement: Statement
    query: dict[str, Any]
    cost: float
    pieces: tuple[Piece, ...]
    # The runs of tokens that it does without, and those that it has only by a guess.
    unused: list[tuple[int, int]]
    forced: list[tuple[int, int]]
    # It lacks a word that changes what is asked, so nothing can be said to fit.
    is_partial: bool
    # The tables that another route leads to, by how much dearer that is.
    detours: dict[Table, float]
    # The one that this reading reaches by that other route.
    detour: Table | None
    is_ambiguous: bool

    @lazy
    def description(self) -> str:
        return in_words(self.statement)


def table_readings(question: Question) -> list[TableReading]:
    """The best first."""
    return _Reader(question).readings() if _may_be_about_tables(question) else []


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
    # A database may have a column called `railway` or `shop`, and be no map.
    may_be_a_map = index.places.count or len(tables) == 1
    has_tags = may_be_a_map and (question.has_tags or index.once(MapWords).is_map)
    return not (has_place or is_of_keywords or question.hours or has_tags) and bool(index.once(Layout).tables)


class _Reader:
    def __init__(self, question: Question) -> None:
        self._tokens = question.tokens
        self._deadline = question.words.deadline
        self._nouns = question.index.once(Nouns)
        tagger = Tagger(question)
        self._openings = tagger.openings
        self._offered = tagger.pieces()
        # Keywords that name no table and no column are ranked loosely, however they might be read here.
        self._may_be_used = (
            not question.is_bare
            or question.is_worth_parsing
            or any(
                piece.role not in _ONLY_KEYWORDS or is_reworded(piece, self._tokens)
                for piece in self._offered
            )
        )
        self._demands = demands_in(question.tokens)
        self._choice_costs: dict[tuple[Piece, ...], float] = {}
        self._found: dict[str, TableReading] = {}
        # No reading that costs more is offered.
        self._ceiling = math.inf

    def readings(self) -> list[TableReading]:
        """Most questions need only the meanings that are nearly the cheapest, so those are tried first."""
        if not self._may_be_used:
            return []
        chooser = Chooser(self._nouns.layout, self._offered, len(self._tokens))
        for spread in _SPREADS:
            choices = chooser.choices(self._deadline, spread)
            for choice in choices:
                if choice.cost - _MOST_SAVED > self._ceiling:
                    break
                if choice.pieces not in self._choice_costs:
                    self._choice_costs[choice.pieces] = choice.cost
                    self._try(choice)
            if choices and self._ceiling <= choices[0].cost + spread:
                break
        if best := min(self._found.values(), key=_reading_cost, default=None):
            self._try_detours(best)
        readings = sorted(self._found.values(), key=_reading_cost)
        return [reading for reading in readings if reading.cost <= self._ceiling][:_MOST_READINGS]

    def _try_detours(self, best: TableReading) -> None:
        for table, more in best.detours.items():
            if more < costs.MARGIN:
                cost = self._choice_costs[best.pieces] + more + costs.TIE_BREAK / 2
                self._try(Choice(cost, best.pieces, frozenset()), table)

    def _try(self, choice: Choice, detour: Table | None = None) -> None:
        self._deadline.check()
        try:
            reading = self._reading(choice, detour)
        except Unreadable:
            return
        if reading:
            key = repr(reading.query)
            if key not in self._found or reading.cost < self._found[key].cost:
                self._found[key] = reading
            self._ceiling = min(self._ceiling, reading.cost + costs.MARGIN)

    def _reading(self, choice: Choice, detour: Table | None) -> TableReading | None:
        """None as soon as it is seen to cost too much."""
        cursor = Cursor(self._nouns, self._tokens, self._openings, choice.pieces)
        parts = SentenceReader(cursor).read()
        if choice.cost + _cost_of(parts) > self._ceiling:
            return None
        assembly = Assembly(self._nouns.layout, cursor.pieces, parts, detour)
        statement = _statement_of(assembly)
        cost = choice.cost + _cost_of(parts)
        if cost > self._ceiling:
            return None
        doubtful = set(doubtful_pieces(self._offered, cursor, statement))
        cost += costs.UNUSUAL * len(doubtful)
        if cost > self._ceiling:
            return None
        query = query_of(statement)
        unused = sorted({piece.run for piece in parts.unused})
        unmet = self._unmet(choice, query, statement.is_counted or bool(parts.amounts))
        unmet = [run for run in unmet if not any(start <= run[0] < end for start, end in unused)]
        return TableReading(
            statement,
            query,
            cost + costs.REPORTED * len(unmet),
            choice.pieces,
            sorted(unused + unmet),
            sorted({piece.run for piece in (*parts.forced, *doubtful)}),
            bool(unmet) or any(_is_decisive(self._tokens, cursor, piece) for piece in parts.unused),
            assembly.joins.detours,
            detour,
            parts.is_ambiguous,
        )

    def _unmet(self, choice: Choice, query: dict[str, Any], is_counted: bool) -> list[tuple[int, int]]:
        if not self._demands:
            return []
        own = {at for piece in choice.pieces if piece.role in _OWN_WORDS for at in range(*piece.run)}
        met = demands_met_by(query) | ({Demand.COUNT} if is_counted else set())
        return unmet_demands(self._tokens, own, met, self._demands)


def _statement_of(assembly: Assembly) -> Statement:
    grouper = Grouper(assembly)
    statement = grouper.statement() if grouper.is_needed() else rows_statement(assembly)
    if extreme := assembly.parts.extreme:
        statement.limit = extreme.how_many
    return statement


def _reading_cost(reading: TableReading) -> float:
    return reading.cost


def _cost_of(parts: Parts) -> float:
    """The unknown words have been paid for when they were chosen."""
    passed_over = sum(piece.role is not Role.UNKNOWN for piece in parts.unused)
    return parts.cost + costs.UNREAD * passed_over + costs.DOUBTFUL * len(set(parts.forced))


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
