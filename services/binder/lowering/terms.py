"""Builds expressions. A tree's sets have no "unknown", so each condition says when it has one."""

from collections.abc import Iterable
from typing import NamedTuple

from ...model.expressions import syntax as s

TRUE, FALSE = s.Value(True), s.Value(False)


class Term(NamedTuple):
    """It is true of a set's members. Of the others it is false, or unknown where `unless_null` is null."""

    expression: s.Expression
    unless_null: s.Expression | None = None


def call(name: str, *arguments: s.Expression | str | float) -> s.Call:
    return s.Call(name, tuple(map(operand, arguments)))


def operation(operator: str, *operands: s.Expression | str | float) -> s.Operation:
    return s.Operation(operator, tuple(map(operand, operands)))


def operand(given: s.Expression | str | float) -> s.Expression:
    if isinstance(given, float) and given.is_integer() and abs(given) < 2**53:
        return s.Value(int(given))
    return s.Value(given) if isinstance(given, str | int | float) else given


def among(value: s.Expression, texts: list[str]) -> s.Expression:
    if len(texts) == 1:
        return operation("=", value, texts[0])
    return operation("IN", value, s.ListOf(tuple(map(s.Value, texts))))


def is_known(value: s.Expression) -> Term:
    return Term(operation("NOT", operation("IS NULL", value)))


def joined(operator: str, terms: Iterable[Term]) -> Term:
    neutral, decisive = (TRUE, FALSE) if operator == "AND" else (FALSE, TRUE)
    kept = [term for term in dict.fromkeys(terms) if term.expression != neutral]
    if any(term.expression == decisive for term in kept):
        return Term(decisive)
    if len(kept) < 2:
        return kept[0] if kept else Term(neutral)
    parts: list[s.Expression] = []
    for expression, _ in kept:
        is_alike = isinstance(expression, s.Operation) and expression.operator == operator
        parts += s.parts_of(expression) if is_alike else [expression]
    whole = s.Operation(operator, tuple(parts))
    nulls = {term.unless_null for term in kept}
    return Term(whole, nulls.pop() if len(nulls) == 1 else whole)


def negated(term: Term) -> Term:
    if term.expression in (TRUE, FALSE):
        return Term(FALSE if term.expression == TRUE else TRUE)
    denial = operation("NOT", term.expression)
    if term.unless_null is None:
        return Term(denial)
    return Term(operation("OR", denial, operation("IS NULL", term.unless_null)))


def of_set(function: str, members: s.Expression, condition: Term, *values: s.Expression | float) -> s.Call:
    return call(function, members, *values, *([] if condition.expression == TRUE else [condition.expression]))


def either(sets: list[s.Expression]) -> s.Expression:
    return sets[0] if len(sets) == 1 else call("either", *sets)
