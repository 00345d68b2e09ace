"""Decides which trees stand as readings of a question, and completes each with the request's flags."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ..model.errors import InvalidRequest
from ..model.formulas import Open
from ..model.tree import (
    Compared,
    Having,
    InBox,
    Kind,
    Near,
    NearAny,
    Node,
    Not,
    Proper,
    Property,
    Related,
    Spatial,
    Things,
    Top,
    Tree,
    Valued,
    Want,
    conditions_of,
    narrowed,
    nodes_in,
    rewritten,
)
from .english import scales
from .grammar.context import Context
from .grammar.measures import during
from .loose.reading import with_default_centre
from .parser import Parse, Parser
from .phrases import Bound, Category, Form, Nominal, Quantity, Relation
from .question import Question
from .spans.places import Where
from .tokens import as_typed
from .withdrawn import in_inner_sets

# Costlier readings of bare keywords, of a plain phrase and of a whole question are left to the loose ranking.
_KEYWORDS_CEILING, _PHRASE_CEILING, _QUESTION_CEILING = 1.7, 3.6, 40.0
# Every word has a place in a reading of this cost, but by force. The most forced are reported.
_DOUBTFUL_FROM = 2.9


class Exact(NamedTuple):
    tree: Tree
    # The phrases that it is made of, and the words that it does without, as they were typed.
    parts: list[str]
    ignored: list[str]
    not_understood: list[str]
    corrections: dict[str, str]
    # It lacks a word that changes what is asked, so nothing can be said to fit.
    is_partial: bool
    notes: list[str]


def exact_readings(question: Question) -> list[Exact]:
    """The best first. There are none if the text is better taken as loose words."""
    request, location, tokens = question.request, question.location, question.tokens
    if request.near is not None:
        location = replace(
            location, where=Where(), cues=[cue for cue in location.cues if cue[:2] in location.links]
        )
    times = [] if request.interval else question.times
    parser = Parser(
        question.words,
        request.query,
        tokens,
        times,
        location,
        question.time_stretches * bool(request.interval),
        None if request.near is None else question.where.as_node(only_orders=True),
    )
    parser.add_hours(question.hours)
    is_question = parser.is_demanding or parser.is_command or question.opening is not None
    # Only the loose ranking can prefer what is dated near a time.
    if question.when and not question.when.is_range and not parser.is_demanding:
        return []
    ceiling = (
        _QUESTION_CEILING
        if is_question
        else _KEYWORDS_CEILING
        if question.is_bare and not (question.has_relation or question.has_tags)
        else _PHRASE_CEILING
    )
    parses = parser.readings(ceiling)
    if not parses or not _stands(parses[0], question, is_question):
        return []
    found = (_completed(question, parser, parse) for parse in parses if _stands(parse, question, is_question))
    return [each for each in found if each]


def _nominals(parse: Parse) -> Iterator[Nominal]:
    return (span.meaning for span in parse.spans if span.category is Category.SET)


def _stands(parse: Parse, question: Question, is_question: bool) -> bool:
    forms, tree = [each.form for each in _nominals(parse)], parse.tree
    conditions = [each for each in conditions_of(tree.things) if not isinstance(each, Near)]
    is_listing = tree.want is Want.THINGS and not tree.asked and not isinstance(tree.things, Top)
    # A name alone is a keyword, but "who" with a condition is a question.
    has_condition = len(conditions) > 1 or any(
        isinstance(each, Related | Compared | Not | Having | Spatial | Open) for each in conditions
    )
    if is_listing and not has_condition and forms in ([Form.NAME], [Form.WORD], [Form.VAGUE], [Form.UNKNOWN]):
        return False
    if question.location.error and not any(
        span.start <= position < span.end for position in _cue_tokens(question) for span in parse.spans
    ):
        return False
    if (
        question.where.near is not None
        and not any(each.sort.has_positions for each in _nominals(parse))
        and not is_question
    ):
        return False
    return is_question or not (parse.not_understood or Form.WORD in forms)


def _cue_tokens(question: Question) -> list[int]:
    return [
        number
        for number, token in enumerate(question.tokens)
        for start, _, _ in question.location.cues
        if token.start == start
    ]


def _completed(question: Question, parser: Parser, parse: Parse) -> Exact | None:
    request, context, node = question.request, Context.of(question.index), parse.tree.things
    conditions, notes = list(question.conditions), list[str]()
    if request.interval:
        sort = next((each.sort for each in _nominals(parse)), context.schema.everything)
        if not (dated := during(context, request.interval, None, sort)):
            return None
        conditions.append(dated[0].node)
    # "Within 5 km north of Linz" has a radius apart from its place.
    if radius_km := request.within_km or (question.where.near is None and question.where.within_km):
        node = rewritten(
            node, lambda each: replace(each, radius_km=radius_km) if isinstance(each, Near) else each
        )
    conditions += _spatial_flags(question, node)
    first = parse.tree.asked[0].literals[0] if parse.tree.asked else None
    if first and first.predicate >= 0 and not (first.route or conditions_of(node)):
        conditions.append(Having(first.predicate))
    if question.not_deprecated:
        node = in_inner_sets(node, question.not_deprecated)
    if not any(isinstance(each, Things) for each in conditions_of(node)):
        conditions += question.in_use
    if _may_hold_helpers(question, parse.tree):
        conditions.append(Proper())
    for condition in conditions:
        node = narrowed(node, condition)
    if parse.tree.want is Want.DISTANCE and not any(isinstance(each, Near) for each in conditions_of(node)):
        raise InvalidRequest(
            "query: a distance needs two places; write “from” and the other, or pass near", "query"
        )
    tokens, used = parse.tokens, {each for span in parse.spans for each in range(span.start, span.end)}
    content = [span for span in parse.spans if isinstance(span.meaning, Nominal | Relation)]
    said = {each for span in content for each in range(span.start, span.end)}
    lost = [tokens[each].typed for each in parse.not_understood]
    # Where things have classes, a word that some text happens to hold is a poor stand-in for a kind.
    if question.index.classes.count:
        lost += [
            as_typed(tokens[each.start : each.end])
            for each in content[:1]
            if getattr(each.meaning, "form", None) is Form.WORD
        ]
    if not lost and parse.cost >= _DOUBTFUL_FROM:
        lost.append(as_typed(tokens[slice(*parse.strain[1:])]))
    for unit in _units_not_stated(context, parse):
        notes.append(f"The data does not say what unit it is in, so it was taken to be in {unit}.")
        lost += [unit] * (unit not in scales.USUAL_UNITS)
    corrections = {
        typed.typed: tokens[each].typed for each, typed in parser.corrections.items() if each in used
    }
    return Exact(
        replace(parse.tree, things=node),
        parts=[as_typed(tokens[span.start : span.end]) for span in content],
        ignored=[
            token.typed
            for each, token in enumerate(tokens)
            if each not in said and each not in parse.not_understood and token.word.isalpha()
        ],
        not_understood=lost,
        corrections=corrections | dict([question.where.correction] if question.where.correction else []),
        is_partial=parse.is_partial,
        notes=notes,
    )


def _spatial_flags(question: Question, node: Node) -> list[Node]:
    request, found = question.request, list[Node]()
    own = next((each for each in conditions_of(node) if isinstance(each, Near)), None)
    if (
        request.near is not None
        or (request.box and not own)
        or (question.where.within_km and not any(isinstance(each, Near | NearAny) for each in nodes_in(node)))
    ):
        where = with_default_centre(request, question.where)
        found.append(where.as_node(only_orders=not where.within_km))
    return [*found, InBox(*request.box_degrees)] if request.box else found


def _may_hold_helpers(question: Question, tree: Tree) -> bool:
    """Where a kind or a value was named, its members are meant, whatever they are."""
    index = question.index
    is_named = any(isinstance(each, Kind | Things | Valued) for each in conditions_of(tree.things))
    return not (tree.asked or is_named) and index.vertices.has_blanks


def _units_not_stated(context: Context, parse: Parse) -> list[str]:
    limits = [
        limit for span in parse.spans if isinstance(span.meaning, Bound) for _, limit in span.meaning.limits
    ]
    quantities = [
        each for each in (*limits, *(span.meaning for span in parse.spans)) if isinstance(each, Quantity)
    ]
    units = [each.unit.name for each in quantities if each.unit and each.unit.dimension in scales.CONVERTIBLE]
    measures = (
        [each.measure for each in nodes_in(parse.tree.things) if isinstance(each, Compared)] if units else []
    )
    is_unstated = any(
        isinstance(each, Property)
        and not each.is_date
        and not context.schema.index.predicates.unit(each.literals[0].predicate)
        for each in measures
    )
    return list(dict.fromkeys(units)) if is_unstated else []
