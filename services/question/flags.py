"""The filters of a request, as nodes of a tree."""

import difflib
from collections import defaultdict

import numpy as np

from ..index.grades import KeyRole
from ..index.index import Index
from ..model.conditions import Condition
from ..model.errors import InvalidRequest
from ..model.requests import AskRequest
from ..model.spellings import spell
from ..model.tree import Compared, Kind, Literal, Node, Property, Things, Valued, any_of
from ..model.units import Unit, convert, split_unit
from ..model.words import local_name, split_camel_case
from ..retriever.formulas.comparing import COMPARISONS
from ..retriever.inference.numbers import number_counts
from ..retriever.sets.texts import rows_of
from .matcher.classes import classes_named
from .matcher.values import holders_of, values_among
from .tokens import split_tokens

_PREDICATES_LISTED = 12


def flag_conditions(index: Index, request: AskRequest) -> list[Node]:
    kinds = [any_of(*(kind_named(index, name) for name in request.types))] if request.types else []
    return [*(_comparison(index, condition) for condition in request.conditions), *kinds]


def kind_named(index: Index, name: str) -> Node:
    """A class as `search` finds it, or a kind that the data gives as a value."""
    tokens = split_tokens(split_camel_case(name))[0] if "/" not in name else []
    holders = holders_of(index, tokens) if tokens else None
    values = [value.node for value in values_among(index, holders, name)] if holders else []
    kinds = [each for each in values if each.is_kind]
    try:
        return any_of(Kind(tuple(classes_named(index, name).tolist()), name), *kinds)
    except InvalidRequest:
        if not values:
            raise
        return any_of(*(kinds or values))


def _comparison(index: Index, condition: Condition) -> Node:
    if (flags := _of_flags(index, condition)) is not None:
        return flags
    by_limit = defaultdict[float, list[Literal]](list)
    for predicate in _numeric_predicates(index, condition.predicate):
        by_limit[_limit(condition, index.predicates.unit(predicate))].append(Literal(predicate))
    signs = "<>" if condition.operator == "!=" else [condition.operator]
    return any_of(
        *(
            Compared(Property(tuple(own)), ((sign, limit),))
            for limit, own in by_limit.items()
            for sign in signs
        )
    )


def _of_flags(index: Index, condition: Condition) -> Node | None:
    """A flag that is written as 0 or 1 is no number, but `where` compares it as one."""
    predicates, counts = _predicates_named(index, condition.predicate), number_counts(index)
    if condition.unit or not predicates or counts[predicates].any():
        return None
    flags = {
        figure: Valued(tuple(predicates), str(figure), word)
        for figure in (0, 1)
        for word in index.words.find(str(figure))
    }
    if not any(len(rows_of(index, flag)) for flag in flags.values()):
        return None
    holds = COMPARISONS["<>" if condition.operator == "!=" else condition.operator]
    wanted = [flag for figure, flag in flags.items() if holds(figure, condition.value)]
    return any_of(*wanted) if wanted else Things(())


def _limit(condition: Condition, stored: Unit | None) -> float:
    """A number with no unit is in that of the data."""
    if not (given := condition.unit):
        return condition.value
    if not stored or (limit := convert(condition.value, given, stored)) is None:
        cause = (
            f"is in {stored.name}, which {given.name} does not convert to"
            if stored
            else "has no unit in the data"
        )
        raise InvalidRequest(f"where: {condition.predicate!r} {cause}; give the number alone", "where")
    return limit


def _predicates_named(index: Index, name: str) -> list[int]:
    named = list(index.predicates.find(name.strip("<>")))
    spellings = {spell(split_camel_case(each)) for each in (name, name.partition(":")[2]) if each}
    for key in sorted(spellings) if not named else ():
        named += index.names.called(key, KeyRole.PREDICATE)
    return named


def _numeric_predicates(index: Index, name: str) -> list[int]:
    """Those with this IRI, local name or label, and with any number."""
    counts = number_counts(index)
    if found := sorted({predicate for predicate in _predicates_named(index, name) if counts[predicate]}):
        return found
    commonest = [each for each in np.argsort(-counts, kind="stable")[:500].tolist() if counts[each]]
    known = [local_name(index.predicates.iri(each)) for each in commonest]
    names = [{own.lower(), split_unit(own)[0].lower()} for own in known]
    if found := [each for each, own in zip(commonest, names, strict=True) if name.lower() in own]:
        return found
    if close := difflib.get_close_matches(name, known, n=1):
        remedy = f"did you mean {close[0]!r}?"
    else:
        listed = ", ".join(list(dict.fromkeys(known))[:_PREDICATES_LISTED])
        remedy = f"those that have are {listed}" if known else "this index has no numbers, so leave this out"
    raise InvalidRequest(f"where: no predicate {name!r} has numbers; {remedy}", "where")
