"""Reads a question, and has it answered by the reader that suits it."""

from ...model import tree as t
from ...model.errors import DeadlineExceeded
from ...model.formulas import InTable
from ...model.requests import AskRequest
from ...question.question import read_question
from ...question.readings import Exact, exact_readings
from ..context import Context
from ..find.extras import Extras, note_time
from .by_tables import ByTables
from .by_trees import ByTrees
from .by_words import ByWords
from .deciding import prefers_tables, settles
from .left_out import note_deprecated
from .reporting import Groups
from .tabular import table_answers


def findings(context: Context, request: AskRequest) -> Groups:
    with context.stage("plan"):
        extras = Extras(context, request)
        question = read_question(context.index, request, context.deadline)
        question.conditions += extras.conditions
        note_time(context.summary, [each.time for each in question.opening_times])
        context.summary.now = next((each.now for each in question.times if each.now), context.summary.now)
    by_tables = ByTables(context, question)
    answers = table_answers(context, question, by_tables.describe)
    try:
        with context.stage("plan"):
            needs_grammar = question.is_worth_parsing and not settles(context, question, answers)
            readings = exact_readings(question) if needs_grammar else []
        is_by_tables = prefers_tables(context, question, answers, readings)
    except DeadlineExceeded:
        if answers:
            by_tables.describe(answers[0].reading)
        raise
    rank = 0
    if is_by_tables:
        groups = by_tables.findings(answers)
        extras.bind_fields([InTable(answers[0].reading.statement.root.number)])
    else:
        groups = (
            ByTrees(context, question).findings(readings)
            if readings
            else ByWords(context, question).findings()
        )
        extras.bind_fields(_kinds_of(readings[min(request.reading, len(readings)) - 1]) if readings else ())
    for group in groups:
        for finding in group:
            finding.rank = rank = rank + 1
        extras.add_fields(group)
        note_deprecated(context, question, group)
        yield group


def _kinds_of(reading: Exact) -> list[t.Node]:
    """The conditions that say what sort of thing the results are."""
    conditions = t.conditions_of(reading.tree.things)
    return [
        each for each in conditions if isinstance(each, t.Kind | t.Things) or getattr(each, "is_kind", False)
    ]
