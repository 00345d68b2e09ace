"""The functions that take cells and places as a question does, whatever their types and spellings."""

from dataclasses import replace

from ..model import formulas as f
from ..model.dates import parse_date
from ..model.errors import InvalidRequest
from ..model.expressions import syntax as s
from ..model.hours import OpenTime
from ..model.spellings import spell
from ..model.tree import Between, Having, Node, Things, Valued, Worded
from ..model.words import query_words
from ..question.matcher.gazetteer import find_place
from ..question.matcher.map_words import MapWords
from ..question.spans.hours import read_time
from ..question.withdrawn import not_deprecated
from ..retriever.sets.hours import hours_predicates
from .bound import (
    NOBODY,
    READ_AS,
    Arguments,
    Bound,
    Condition,
    Constant,
    Mistake,
    Type,
    certain,
    either,
    having_a_value,
    known,
    reread,
)
from .constants import point_of_shape
from .expressions import Binder
from .sets import check_arguments


def read_cells_as(binder: Binder, expression: s.Expression, wanted: Type, purpose: str) -> Bound | Constant:
    """A property's cells are read as that type, whatever its own. Those that do not fit are null."""
    value = binder.value(expression)
    if isinstance(value, Bound) and (formula := reread(value.formula, READ_AS[wanted])):
        return replace(value, type=wanted, formula=formula, link=None, also=frozenset())
    if isinstance(value, Bound) and value.type is Type.LINK:
        return Bound(wanted, f.Merged(()))
    return binder.typed(expression, wanted, purpose)


def bind_number(binder: Binder, call: s.Call) -> Bound | Constant:
    check_arguments(call, 1, 1, "number(property)")
    return read_cells_as(binder, call.arguments[0], Type.NUMBER, "number")


def _text(binder: Binder, expression: s.Expression, purpose: str) -> str:
    return str(binder.slots.pinned(binder.constant(expression, Type.TEXT, purpose).compute))


def bind_has(binder: Binder, call: s.Call) -> Condition:
    """A value that does not say no; or a given one in any spelling, which may be one of a list."""
    check_arguments(call, 1, 2, "has(property) or has(property, 'value')")
    if not isinstance(path := call.arguments[0], s.Path):
        raise Mistake(path.at, "has takes a property first")
    index, formula = binder.scope.index, binder.path(path).formula
    text = _text(binder, call.arguments[1], "has") if call.arguments[1:] else None
    terms = [index.words.find(word) for word in query_words(text or "")]

    def having(own: f.Formula) -> Node:
        if text is None:
            return either(*map(Having, own.predicates)) if isinstance(own, f.Stored) else known(own)
        if isinstance(own, f.Joined):
            given = binder.slots.given(Constant(Type.TEXT, lambda _: text))
            return f.Meets(replace(own, read_as=f.ReadAs.TEXT), "=", (given,))
        if not (isinstance(own, f.Stored) and terms and all(terms)):
            return NOBODY
        return Valued(own.predicates, spell(text), min(terms, key=index.literals.count_holding).start)

    return certain(having_a_value(reread(formula, f.ReadAs.TEXT) or formula, having))


def bind_mentions(binder: Binder, call: s.Call) -> Condition:
    """Any of the words, as it stands, in a literal of the thing's own."""
    check_arguments(call, 1, 256, "mentions('word')")
    binder.need_things(call)
    words: list[int] = []
    for argument in call.arguments:
        if len(typed := query_words(_text(binder, argument, "mentions"))) != 1:
            raise Mistake(argument.at, "mentions takes each word as an argument of its own")
        words += binder.scope.index.words.find(typed[0])
    return certain(Worded(tuple(words)) if words else NOBODY)


def bind_is_closed(binder: Binder, call: s.Call) -> Condition:
    """What a question leaves out as closed or abandoned."""
    check_arguments(call, 0, 0, "is_closed()")
    binder.need_things(call)
    return certain(binder.scope.index.once(MapWords).closed or NOBODY)


def bind_is_deprecated(binder: Binder, call: s.Call) -> Condition:
    """What a question leaves out as deprecated."""
    check_arguments(call, 0, 0, "is_deprecated()")
    binder.need_things(call)
    return certain(current.closed if (current := not_deprecated(binder.scope.index)) else NOBODY)


def bind_is_open(binder: Binder, call: s.Call) -> Condition:
    """It is unknown for a thing whose opening hours are missing or cannot be read."""
    check_arguments(call, 0, 1, "is_open() or is_open('Sunday at 10')")
    binder.need_things(call)
    if not hours_predicates(binder.scope.index):
        raise Mistake(call.at, "is_open needs a property called opening_hours, and this index has none")
    when = call.arguments[0] if call.arguments else s.Value("")
    is_date = getattr(binder.meaning(when), "type", None) is Type.DATE
    words = binder.constant(when, Type.DATE if is_date else Type.TEXT, "is_open").compute

    def time(arguments: Arguments) -> OpenTime:
        if (found := read_time(words(arguments), arguments.now)) is None:
            examples = "'2026-05-03T10:00', 'Sunday at 10', 'tomorrow evening' or 'late'"
            raise Mistake(when.at, f"{words(arguments)!r:.60} is no time; write {examples}")
        return found

    slot = binder.slots.given(Constant(Type.TEXT, time))
    return Condition(f.Open(slot), f.Open(slot, is_open=False))


def bind_dated(binder: Binder, call: s.Call) -> Condition:
    check_arguments(call, 1, 1, "dated('1315') or dated('1300/1400')")
    binder.need_things(call)
    texts = _text(binder, call.arguments[0], "dated").split("/")
    ends = [each for each in map(parse_date, texts) if each]
    if not len(texts) == len(ends) <= 2 or ends[-1].last < ends[0].first:
        raise Mistake(call.at, "dated takes a date, or an earlier and a later one, as '1300/1400-06-30'")
    return certain(f.Dated(ends[0].first, ends[-1].last))


def given_place(binder: Binder, expression: s.Expression, purpose: str) -> Constant:
    """It gives a point, or a place's vertex."""
    index, given = binder.scope.index, binder.meaning(expression)
    if isinstance(given, Constant) and given.type is Type.SHAPE:
        return given.then(lambda wkb: point_of_shape(expression.at, wkb))
    name = binder.constant(expression, Type.TEXT, purpose).compute

    def place(arguments: Arguments) -> int:
        try:
            return find_place(index, name(arguments), arguments.deadline)
        except InvalidRequest:
            raise Mistake(
                expression.at, f"no place is called {name(arguments)!r:.80}; give its name or its IRI"
            ) from None

    return Constant(Type.NUMBER, place)


def bind_corridor(binder: Binder, call: s.Call) -> Condition:
    check_arguments(call, 2, 2, "corridor('Place', 'Place')")
    binder.need_things(call)
    ends = [binder.slots.pinned(given_place(binder, each, "corridor").compute) for each in call.arguments]
    if not all(isinstance(end, int) for end in ends):
        raise Mistake(call.at, "corridor takes two places, each by its name or its IRI")
    return certain(Between(Things((ends[0],)), Things((ends[1],))))
