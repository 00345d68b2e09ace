"""Runs the readings of a question about tables, with the request's flags."""

from collections.abc import Callable, Iterator
from typing import Any

from ...binder.lowering.places import near_text
from ...binder.lowering.trees import Lowering
from ...binder.scopes import scope_of
from ...index.index import Index
from ...model.errors import DeadlineExceeded, InvalidRequest
from ...model.expressions.printing import quoted_name, to_text
from ...model.formulas import InTable
from ...model.limits import MAX_READINGS
from ...model.parameters import plain_parameters
from ...model.requests import AskRequest
from ...model.tree import all_of
from ...question.loose.reading import with_default_centre
from ...question.question import Question
from ...question.tabular.layout import Column, Holds, Table
from ...question.tabular.lowering import headings_of, named_text
from ...question.tabular.pieces import Piece, Role
from ...question.tabular.reader import TableReading, table_readings
from ...question.tabular.rivals import disputed_pieces
from ...question.tabular.statement import Cell, Figure, Statement, Value, comparisons_in, conjuncts
from ...question.tabular.wording import condition_in_words
from ...question.tokens import as_typed
from ...retriever.sets.answers import new_evaluation
from ..context import Context
from .queried import Page, Queried, page_of, run_query, stated_figure

# So many results of two readings are compared, to see whether they are one answer.
_COMPARED = 50


class TableAnswer:
    """One reading, which has been run."""

    def __init__(self, context: Context, question: Question, reading: TableReading) -> None:
        self.reading = reading
        # One thing has several rows, which the reading would take for several things.
        self.has_repeated_rows = False
        # The question itself may mean several things, so no other reader's certainty counts.
        self.is_ambiguous = reading.is_ambiguous
        self.queried = _queried(context, question, reading)
        request = question.request
        self.page: Page = page_of(context, self.queried, max(request.k, _COMPARED), request.language)

    @property
    def is_clean(self) -> bool:
        return not self.queried.not_understood

    def agrees_with(self, other: "TableAnswer") -> bool:
        figures = [stated_figure(each.queried, each.page) for each in (self, other)]
        if figures[0] and figures[1] and figures[0].number is not None:
            return figures[0].number == figures[1].number
        return self.page.total == other.page.total and self._content() == other._content()

    def _content(self) -> list[str]:
        if self.queried.is_counted:
            return []
        shown = len(self.reading.statement.shown) or None
        return sorted(repr(list(row.fields.values())[:shown] or row.iri) for row in self.page.rows)


def table_answers(
    context: Context, question: Question, on_timeout: Callable[[TableReading], object]
) -> list[TableAnswer]:
    """The best first, and then those that find something else. The best stands whatever it finds."""
    with context.stage("plan"):
        readings = table_readings(question)
    try:
        return _answers(context, question, readings)
    except DeadlineExceeded:
        # The summary still says what was understood.
        on_timeout(readings[0])
        raise


def _answers(context: Context, question: Question, readings: list[TableReading]) -> list[TableAnswer]:
    answers: list[TableAnswer] = []
    for reading in readings:
        try:
            answer = TableAnswer(context, question, reading)
        except InvalidRequest:
            # The cells do not allow it, as when texts are compared with a number.
            if not answers:
                return []
            continue
        if any(answer.agrees_with(other) for other in answers):
            continue
        if answers:
            _report_difference(question, answers[0], answer)
        if not answers or (answer.page.total and len(answers) < MAX_READINGS):
            answers.append(answer)
    for answer in answers:
        _check_repeated_rows(context, question, answer)
    return answers


def _report_difference(question: Question, best: TableAnswer, rival: TableAnswer) -> None:
    disputed = disputed_pieces(best.reading, rival.reading, finds_any=rival.page.total > 0)
    words = [_typed(question, *piece.run) for piece in disputed[:1]]
    # "Goals" are at home as much as away.
    best.is_ambiguous |= any(
        own.run == other.run and own.role is other.role and own.column and own.table is other.table
        for own in disputed
        for other in rival.reading.pieces
    )
    best.queried.not_understood += [word for word in words if word not in best.queried.not_understood]


def _typed(question: Question, start: int, end: int) -> str:
    return as_typed(question.tokens[start:end])


def _queried(context: Context, question: Question, reading: TableReading) -> Queried:
    statement = reading.statement
    names = headings_of(statement.shown)
    compared = (
        _compared(statement, names) if statement.is_of_rows and not statement.shows_every_column else {}
    )
    reported = [_typed(question, *run) for run in sorted({*reading.unused, *reading.forced})]
    shown = dict(zip(names, statement.shown, strict=True)) | compared
    return Queried(
        with_flags(context, question, reading),
        reading.description,
        list(dict.fromkeys(reported)),
        reading.is_partial,
        statement.is_counted,
        statement.is_of_rows,
        evidence=[named_text(value, name) for name, value in compared.items()],
        notes=["This leaves out what is marked as closed or withdrawn."] if question.in_use else [],
        facts=list(_facts(question, reading)),
        units={name: unit for name, value in shown.items() if (unit := _unit_of(value))},
    )


def _compared(statement: Statement, taken: list[str]) -> dict[str, Value]:
    """What the rows were ordered by or compared by, by names that no other field has."""
    tested = (
        own.value for own in comparisons_in(statement.where) if own.sign not in ("IN", "LIKE", "IS NULL")
    )
    values = list(dict.fromkeys([*(value for value, _ in statement.order), *tested]))
    named = zip(headings_of(values), values, strict=True)
    return {name: value for name, value in named if name not in taken and not _is_flag(value)}


def _is_flag(value: Value) -> bool:
    return isinstance(value, Cell) and value.column.holds is Holds.FLAGS


def _unit_of(value: Value) -> str:
    if isinstance(value, Figure):
        return _unit_of(value.value) if value.value and not value.function.startswith("count") else ""
    return value.column.stored.unit


def _facts(question: Question, reading: TableReading) -> Iterator[tuple[str, str]]:
    for condition in conjuncts(reading.statement.where):
        columns = {own.value.column for own in comparisons_in(condition) if isinstance(own.value, Cell)}
        pieces = [piece for piece in reading.pieces if piece.column in columns]
        words = condition_in_words(condition)
        keyword = _typed(question, pieces[-1].start, pieces[-1].end) if pieces else words
        yield keyword, words.removeprefix("whose ")


def with_flags(context: Context, question: Question, reading: TableReading) -> dict[str, Any]:
    request: AskRequest = question.request
    query = dict(reading.query)
    if conditions := question.conditions + question.in_use:
        scope = scope_of(context.index, InTable(reading.statement.root.number))
        lowering = Lowering(new_evaluation(context.index, context.deadline))
        flags = to_text(lowering.condition(scope, all_of(*conditions)).expression)
        query["filter"] = f"({query['filter']}) AND ({flags})" if "filter" in query else flags
    if request.parameters:
        query["parameters"] = plain_parameters(request.parameters)
    where = with_default_centre(request, question.where)
    if (near := where.near) is not None:
        query["near"] = near_text(context.index, near)
    if where.within_km:
        query["within_km"] = where.within_km
    if request.box:
        query["box"] = list(request.box_degrees)
    return query


def _check_repeated_rows(context: Context, question: Question, answer: TableAnswer) -> None:
    """Where a town has a row for each year, its rows must not be counted, added up or compared in silence."""
    statement = answer.reading.statement
    table = statement.root
    is_over_rows = (
        statement.is_counted or statement.limit or any(isinstance(own, Figure) for own in statement.shown)
    )
    dates = [column for column in table.columns if column.holds is Holds.DATES]
    if not is_over_rows or table.key or len(dates) != 1 or len(table.naming) != 1 or table.links:
        return
    used = [*statement.shown, *(own.value for own in comparisons_in(statement.where))]
    if any(isinstance(value, Cell) and value.column is dates[0] for value in used):
        return
    known = context.index.once(_tables_by_date)
    if table not in known:
        known[table] = _has_a_row_for_each(context, table, dates[0])
    if known[table]:
        nouns: list[Piece] = [
            piece for piece in answer.reading.pieces if piece.role in (Role.TABLE, Role.COLUMN)
        ]
        answer.queried.not_understood += [_typed(question, piece.start, piece.end) for piece in nouns[-1:]]
        answer.queried.is_partial = answer.has_repeated_rows = True
        answer.queried.notes.append(
            f"Each {table.naming[0].name} has a row for each {dates[0].name}. "
            f"Say which, or ask “by {dates[0].name}”."
        )


def _tables_by_date(index: Index) -> dict[Table, bool]:
    """Whether each table that has been looked at has a row for each name and date."""
    return {}


def _has_a_row_for_each(context: Context, table: Table, date: Column) -> bool:
    name = quoted_name(table.naming[0].name)
    when = quoted_name(date.name)
    things = {"types": [table.name], "k": 0}
    names, dates, pairs = (
        run_query(context, things | {"group_by": keys})[1] for keys in ([name], [when], [name, when])
    )
    # Most names come with most dates, and no pair of the two comes twice.
    return pairs == table.rows and 2 * pairs > names * dates and names < pairs and dates < pairs
