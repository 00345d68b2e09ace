"""Decides between the two readers of a question about tables: that of the catalogue, and the grammar.

The catalogue knows the columns and the joins, so a reading that it is sure of says what the answer is. The
grammar knows more English, and shows the path behind each result, so it answers wherever the two agree.
"""

import math
from itertools import pairwise

from ...model import tree as t
from ...question.english import operators
from ...question.question import Question
from ...question.readings import Exact
from ...question.tabular.pieces import Role
from ...question.tabular.rewording import is_reworded
from ...question.tabular.statement import Cell, Statement
from ...retriever.sets.answers import evaluate, new_evaluation
from ..context import Context
from .queried import stated_figure
from .tabular import TableAnswer


def settles(context: Context, question: Question, answers: list[TableAnswer]) -> bool:
    """Whether the grammar could add nothing. Only it knows what shapes say."""
    if not answers or context.index.places.have_shapes:
        return False
    best = answers[0]
    if _overrules_the_grammar(best):
        return True
    if best.is_clean:
        return not _is_plain(best.reading.statement)
    if _own_links(best):
        return False
    may_be_the_grammars = best.queried.is_partial and best.reading.pieces[0].role not in (
        Role.COMMAND,
        Role.COUNT,
    )
    is_database = len(context.index.tables.catalogue.tables) > 1
    return is_database and not may_be_the_grammars and _is_more_than_keywords(question, best, is_database)


def _is_plain(statement: Statement) -> bool:
    """Whether it is a set of things that their labels name, some of their cells, or one figure of them."""
    if statement.root.links and statement.shown and not statement.is_of_rows and not statement.is_grouped:
        return False
    if statement.is_grouped:
        return len(statement.shown) == 1 and not isinstance(statement.shown[0], Cell)
    is_labelled = all(isinstance(value, Cell) and value.column.is_label for value in statement.shown)
    is_enough = is_labelled or not statement.is_of_rows or not statement.root.links
    return is_enough and not statement.shows_every_column


def prefers_tables(
    context: Context, question: Question, answers: list[TableAnswer], readings: list[Exact]
) -> bool:
    if not answers:
        return False
    best = answers[0]
    is_database = len(context.index.tables.catalogue.tables) > 1
    if _overrules_the_grammar(best):
        return True
    if not readings:
        return _is_more_than_keywords(question, best, is_database)
    other = readings[0]
    if (not other.not_understood and any(map(_is_by_shape, t.nodes_in(other.tree.things)))) or (
        other.tree.members and not other.tree.members.routes
    ):
        return False
    values = (question.tokens[own.start].typed for own in best.reading.pieces if own.role is Role.VALUE)
    if not set(other.ignored).isdisjoint(values):
        # In "how many pupils passed", the verb is no filler where a cell says Pass.
        return True
    if best.is_clean:
        return bool(other.not_understood) or not _agree(context, best, other.tree)
    if not other.not_understood and not _own_links(best).isdisjoint(_links_followed(context, other.tree)):
        return False
    if other.is_partial and not best.queried.is_partial:
        return True
    # The grammar takes the joins of a database for vague links, and finds a reading for nearly anything.
    is_its_own = other.tree.want in t.VERDICTS or question.tokens[0].word in operators.WHERE
    return is_database and (bool(other.not_understood) or not (best.queried.is_partial and is_its_own))


def _is_more_than_keywords(question: Question, answer: TableAnswer, is_database: bool) -> bool:
    """Keywords are better ranked loosely, and a name alone is a keyword."""
    pieces = answer.reading.pieces
    is_compared = any(
        one.role is Role.NUMBER and other.role is Role.COLUMN for one, other in pairwise(pieces)
    )
    is_compared |= any(own.role is Role.PERIOD for own in pieces) and any(own.column for own in pieces)
    is_asked = pieces[0].role is Role.COMMAND and not is_database
    if answer.is_clean and (
        is_compared or is_asked or any(is_reworded(own, question.tokens) for own in pieces)
    ):
        return True
    if not any(piece.role in (Role.TABLE, Role.COLUMN, Role.NAMES) for piece in pieces):
        return False
    if answer.is_clean:
        return not question.is_bare or not _is_plain(answer.reading.statement)
    return is_database and not question.is_bare


def _own_links(answer: TableAnswer) -> set[str]:
    """The predicates from a row to another of the same table. The grammar follows those both ways."""
    joins = (own.column.stored.join for own in answer.reading.pieces if own.column and own.column.own_link)
    return {join.link for join in joins if join}


def _links_followed(context: Context, tree: t.Tree) -> set[str]:
    routes = (
        route for node in t.nodes_in(tree.things) if isinstance(node, t.Related) for route in node.routes
    )
    return {context.index.predicates.iri(step.predicate) for route in routes for step in route}


def _is_by_shape(node: object) -> bool:
    return isinstance(node, t.Inside | t.NearAny | t.Toward | t.Between) or (
        isinstance(node, t.Tally) and not node.routes
    )


def _overrules_the_grammar(answer: TableAnswer) -> bool:
    return answer.has_repeated_rows or answer.is_ambiguous or _has_part_of_a_cell(answer)


def _has_part_of_a_cell(answer: TableAnswer) -> bool:
    """The grammar would take those words for a part of one thing's name."""
    values = [piece.meaning for piece in answer.reading.pieces if piece.role is Role.VALUE]
    is_part = any(cells.is_part and not cells.column.is_label for cells in values)
    has_noun = any(piece.role is Role.TABLE for piece in answer.reading.pieces)
    return is_part and has_noun and not answer.reading.unused


def _agree(context: Context, answer: TableAnswer, tree: t.Tree) -> bool:
    index = context.index
    statement = answer.reading.statement
    outcome = evaluate(new_evaluation(index, context.deadline, context.store), tree)
    if figure := stated_figure(answer.queried, answer.page):
        is_same = (
            figure.number is not None
            and outcome.number is not None
            and math.isclose(figure.number, outcome.number)
        )
        return is_same and tree.want not in t.VERDICTS
    if (
        tree.want is not t.Want.THINGS
        or tree.is_table
        or statement.is_grouped
        or answer.page.total != len(outcome.members)
    ):
        return False
    asked = [
        index.predicates.iri(own.literals[0].predicate)
        for own in tree.asked
        if own.literals[0].predicate >= 0
    ]
    cells = [] if statement.is_of_rows else statement.shown
    shown = [cell.column.stored.predicate for cell in cells if isinstance(cell, Cell) and not cell.route]
    if asked != shown or len(shown) != len(cells) or (statement.order and not statement.limit):
        return False
    members = set(outcome.members.tolist())
    return all(index.vertices.find(row.iri) in members for row in answer.page.rows)
