"""Answers a question by one of its readings as a statement about tables."""

from ...model import tree as t
from ...model.results import Alternative, Reading
from ...question.loose.reading import with_default_centre
from ...question.question import Question
from ...question.readings import Exact
from ...question.tabular.pieces import Role
from ...question.tabular.reader import TableReading
from ...question.tokens import as_typed
from ..context import Context
from .reporting import Groups, Reporter
from .tabular import TableAnswer


class ByTables:
    def __init__(self, context: Context, question: Question) -> None:
        self._context = context
        self._question = question
        self._request = question.request
        self._summary = context.summary
        self._reporter = Reporter(context, question)

    def describe(self, read: TableReading) -> Reading:
        question = self._question
        parts = [as_typed(question.tokens[piece.start : piece.end]) for piece in read.pieces if piece.table]
        lost = [as_typed(question.tokens[start:end]) for start, end in read.unused]
        ignored = [
            token.typed
            for piece in read.pieces
            if piece.role is Role.FILLER
            for token in question.tokens[piece.start : piece.end]
        ]
        exact = Exact(t.Tree(t.EVERYTHING), parts, ignored, lost, {}, read.is_partial, [])
        where = with_default_centre(self._request, question.where)
        self._summary.notes.clear()
        return self._reporter.describe_reading(exact, read.description, where.near, where.within_km)

    def findings(self, answers: list[TableAnswer]) -> Groups:
        summary = self._summary
        self._reporter.check_reading(len(answers))
        answer = answers.pop(self._request.reading - 1)
        queried, page = answer.queried, answer.page
        reading = self.describe(answer.reading)
        reading.not_understood = queried.not_understood
        summary.notes += queried.notes
        summary.alternatives = [
            Alternative(description=each.queried.description, total=each.page.total) for each in answers
        ]
        yield self._reporter.by_query(queried, page, reading)
