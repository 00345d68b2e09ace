"""Decides which trees stand as readings of a question, and completes each with the request's flags."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import dropwhile
from typing import NamedTuple

from ..model.errors import InvalidRequest
from ..model.formulas import Open
from ..model.tree import (
    Compared,
    Distance,
    Grouped,
    Having,
    InBox,
    Kind,
    Near,
    NearAny,
    Node,
    Not,
    Or,
    Proper,
    Property,
    Related,
    Spatial,
    Tally,
    Things,
    Top,
    Toward,
    Tree,
    Valued,
    Want,
    conditions_of,
    narrowed,
    nodes_in,
    rewritten,
)
from . import costs
from .audit import Demand, unmet_demands
from .english import inflection, operators, scales
from .grammar.context import Context
from .grammar.measures import during
from .loose.reading import with_default_centre
from .matcher.words import is_common_noun
from .parser import Parse, Parser
from .phrases import Bound, Category, Form, Modifier, Nominal, Quantity, Relation
from .question import Question
from .spans.places import Where
from .tokens import Token, as_typed, tokens_within
from .withdrawn import in_inner_sets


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
    # Beside other properties, as in "the name and area of".
    asks_for_name: bool = False


def exact_readings(question: Question) -> list[Exact]:
    """The best first. There are none if the text is better taken as loose words."""
    request = question.request
    location = question.location
    tokens = question.tokens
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
        costs.QUESTION_CEILING
        if is_question
        else costs.KEYWORDS_CEILING
        if question.is_bare and not (question.has_relation or question.has_tags)
        else costs.PHRASE_CEILING
    )
    parses = parser.readings(ceiling)
    if tokens[0].word in operators.WHERE:
        parses = list(dropwhile(_only_repeats_the_name, parses))
    if not parses or not _stands(parses[0], question, is_question):
        return []
    found = (_completed(question, parser, parse) for parse in parses if _stands(parse, question, is_question))
    readings = [reading for reading in found if reading]
    # Of readings that are about as cheap, one that meets what every operator asks for goes first.
    return sorted(readings, key=lambda reading: reading.is_partial and not parses[0].is_partial)


def _nominals(parse: Parse) -> Iterator[Nominal]:
    return (span.meaning for span in parse.spans if span.category is Category.SET)


def _only_repeats_the_name(parse: Parse) -> bool:
    """To show a thing says where it is only if it has a position."""
    is_name = isinstance(parse.tree.things, Things) and parse.tree == Tree(parse.tree.things)
    return is_name and not any(each.sort.has_positions for each in _nominals(parse))


def _stands(parse: Parse, question: Question, is_question: bool) -> bool:
    forms = [each.form for each in _nominals(parse)]
    tree = parse.tree
    conditions = [each for each in conditions_of(tree.things) if not isinstance(each, Near)]
    is_listing = (
        tree.want is Want.THINGS and not (tree.asked or tree.is_table) and not isinstance(tree.things, Top)
    )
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
    request = question.request
    context = Context.of(question.index)
    node = parse.tree.things
    conditions = list(question.conditions)
    notes = list[str]()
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
    tokens = parse.tokens
    used = {each for span in parse.spans for each in range(span.start, span.end)}
    content = [span for span in parse.spans if isinstance(span.meaning, Nominal | Relation)]
    said = {each for span in content for each in range(span.start, span.end)}
    lost = [tokens[each].typed for each in parse.not_understood]
    # A word that some text happens to hold is a poor stand-in for a kind, and none to count by.
    head = content[0] if content and getattr(content[0].meaning, "form", None) is Form.WORD else None
    lacks_kind = bool(
        head and (question.index.classes.count or inflection.singulars(tokens[head.start].word))
    )
    if head and lacks_kind:
        lost.append(as_typed(tokens[head.start : head.end]))
    lost += [
        as_typed(tokens[span.start : span.end])
        for span in content
        if getattr(span.meaning, "is_part_of_name", False) and _is_common_noun(tokens[span.start : span.end])
    ]
    kinds = {span.start - 1 for span in content if getattr(span.meaning, "form", None) is Form.KIND}
    # Things always differ, so "different" before a kind asks for nothing.
    idle = {position for position in kinds if position >= 0 and tokens[position].word in operators.DISTINCT}
    unmet = unmet_demands(tokens, _own_words(parse) | idle, met := _demands_met_by(parse.tree))
    if (extreme := question.location.extreme) and question.location.cues and Demand.NEARNESS not in met:
        # "The nearest pharmacy to" has its two words apart.
        unmet = sorted({tokens_within(tokens, extreme.start, extreme.end), *unmet})
    lost += [as_typed(tokens[start:end]) for start, end in unmet if start not in parse.not_understood]
    if not lost and parse.cost >= costs.STRAINED:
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
        is_partial=parse.is_partial or bool(unmet) or (lacks_kind and parse.tree.want is not Want.THINGS),
        notes=notes,
        asks_for_name=any(
            token.word in ("name", "names") and position not in used
            for position, token in enumerate(tokens)
            if position
        ),
    )


def _is_common_noun(run: list[Token]) -> bool:
    return len(run) == 1 and run[0].typed.islower() and not run[0].is_quoted and is_common_noun(run[0].word)


def _own_words(parse: Parse) -> set[int]:
    """The tokens that were taken as words of the data, or as a place, a time or a number."""
    return {
        position
        for span in parse.spans
        if isinstance(span.meaning, Relation | Modifier | Near)
        or span.category in (Category.TIME, Category.NEAR, Category.OR)
        or (isinstance(span.meaning, Nominal) and span.meaning.form in (Form.NAME, Form.KIND, Form.VALUE))
        for position in range(span.start, span.end)
    }


def _demands_met_by(tree: Tree) -> set[Demand]:
    nodes = [*nodes_in(tree.things), *(nodes_in(tree.members.target) if tree.members else ())]
    wants = {tree.want, *(node.want for node in nodes if isinstance(node, Tally | Grouped))}
    functions = {figure.function for figure in tree.figures}
    kinds = set(map(type, nodes))
    is_of_one = bool(tree.asked) and any(isinstance(node, Things) for node in conditions_of(tree.things))
    holds = {
        Demand.GROUPING: tree.keys or tree.members or tree.want is Want.WHETHER_NONE,
        Demand.FIELDS: tree.asked and tree.want is Want.THINGS,
        Demand.SORT: tree.order
        or tree.commonest
        or any(isinstance(node, Top) and node.count > 1 for node in nodes),
        Demand.DISTINCT: tree.keys or "count_distinct" in functions or tree.want is Want.COUNT,
        Demand.THINGS: not tree.asked,
        Demand.NEGATION: Not in kinds or tree.count_bounds,
        Demand.CHOICE: Or in kinds,
        Demand.COMPARISON: Compared in kinds or tree.count_bounds,
        Demand.EXTREME: Top in kinds or not functions.isdisjoint(("min", "max")),
        Demand.COUNT: Want.COUNT in wants or not functions.isdisjoint(("count", "count_distinct")),
        Demand.SUM: Want.SUM in wants or "sum" in functions or is_of_one,
        Demand.AVERAGE: Want.AVERAGE in wants or "avg" in functions or is_of_one,
        Demand.MEDIAN: "median" in functions,
        Demand.DIRECTION: Toward in kinds,
        Demand.NEARNESS: not kinds.isdisjoint((Near, NearAny, Distance))
        or isinstance(tree.order and tree.order.measure, Distance),
    }
    return {demand for demand, is_met in holds.items() if is_met}


def _spatial_flags(question: Question, node: Node) -> list[Node]:
    request = question.request
    found = list[Node]()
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
