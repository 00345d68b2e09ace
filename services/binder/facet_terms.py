"""Whether a term of the filter tests nothing but a facet's expression, where that is more than a path."""

from dataclasses import replace

from ..model.expressions import syntax as s
from .bound import Arguments
from .constants import Slots

_OF_VALUES = frozenset({"date", "timestamp", "quantity", "casei", "accenti"})


def tests_only(slots: Slots, term: s.Expression, facet: s.Expression) -> bool:
    """It may depend on a call's values, as whether `seats > 20` tests only `seats > 30` does."""
    if isinstance(facet, s.Path) or _subjects(_written(term, None), _written(facet, None)) != {True}:
        return False
    return bool(slots.pinned(lambda each: _subjects(_written(term, each), _written(facet, each)) == {True}))


def _subjects(term: s.Expression, facet: s.Expression) -> set[bool]:
    """For each part that speaks of a thing, whether it is the facet's expression."""
    if term == facet:
        return {True}
    if isinstance(term, s.Path) or (isinstance(term, s.Call) and term.name not in _OF_VALUES):
        return {False}
    return {subject for part in s.parts_of(term) for subject in _subjects(part, facet)}


def _written(expression: s.Expression, arguments: Arguments | None) -> s.Expression:
    """With each parameter's value in its place. Without arguments, all values are made alike."""
    match expression:
        case s.Value() | s.Parameter() if arguments is None:
            return s.Value(None)
        case s.Parameter(name) if arguments:
            taken = arguments.taken.get("filter", ())
            is_taken = name.isdigit() and int(name) < len(taken)
            return s.Value(taken[int(name)] if is_taken else arguments.parameters[name])
        case s.Operation(_, operands):
            return replace(expression, operands=tuple(_written(each, arguments) for each in operands))
        case s.Call(_, given):
            return replace(expression, arguments=tuple(_written(each, arguments) for each in given))
        case s.ListOf(items):
            return replace(expression, items=tuple(_written(each, arguments) for each in items))
    return expression
