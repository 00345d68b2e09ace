"""Writes a statement as the arguments of `find`."""

from typing import Any

from ...model.expressions import syntax as s
from ...model.expressions.printing import quoted_name, to_text
from .layout import Holds, Route, Table
from .parts import Month, Year
from .statement import AllOf, AnyOf, Cell, Comparison, Condition, Denial, Figure, Linked, Statement, Value
from .wording import heading_of


def query_of(statement: Statement) -> dict[str, Any]:
    named = list(zip(statement.shown, headings_of(statement.shown), strict=True))
    cells = [named_text(value, name) for value, name in named if isinstance(value, Cell)]
    figures = [named_text(value, name) for value, name in named if isinstance(value, Figure)]
    query: dict[str, Any] = {
        "types": [statement.root.name],
        "filter": to_text(_condition(statement.where)) if statement.where else "",
        "sort": [
            ("-" if is_descending else "") + to_text(_value(value))
            for value, is_descending in statement.order
        ],
        "k": statement.limit,
    }
    if statement.is_grouped:
        having = to_text(_condition(statement.having)) if statement.having else ""
        query |= {"group_by": cells, "aggregates": figures, "having": having}
    elif statement.shows_every_column:
        query["fields"] = ["*"]
    else:
        query["fields"] = [named_text(value, name) for value, name in named]
    return {name: value for name, value in query.items() if value}


def headings_of(values: list[Value]) -> list[str]:
    """No two are alike."""
    short = list(map(heading_of, values))
    long = [
        heading_of(value, with_table=True) if short.count(name) > 1 else name
        for value, name in zip(values, short, strict=True)
    ]
    return [f"{name} {number + 1}" if long.count(name) > 1 else name for number, name in enumerate(long)]


def named_text(value: Value, name: str) -> str:
    text = to_text(_value(value))
    return text if text == name else f"{text} AS {quoted_name(name)}"


def _path(route: Route, *names: str) -> s.Path:
    return s.Path((*(link.step for link in route), *map(s.PathStep, names)))


def _value(value: Value) -> s.Expression:
    if isinstance(value, Cell):
        route, column, part = value
        if part:
            return s.Call(part, (_path(route, column.name),))
        if route and not route[-1].is_backward and route[-1].column.target is column:
            # The cell that refers to a row has that row's key.
            return _path(route)
        return _path(route, column.name)
    arguments: list[s.Expression] = []
    if isinstance(value.rows, Table):
        arguments.append(s.Call("things", (s.Value(value.rows.name),)))
    elif value.rows is not None:
        arguments.append(_path(value.rows))
    if value.value:
        arguments.append(_value(value.value))
    if value.where:
        arguments.append(_condition(value.where))
    if value.function == "spread":
        return s.Operation("-", (s.Call("max", tuple(arguments)), s.Call("min", tuple(arguments))))
    return s.Call(value.function, tuple(arguments))


def _condition(condition: Condition) -> s.Expression:
    match condition:
        case AllOf(parts):
            return s.Operation("AND", tuple(map(_condition, parts)))
        case AnyOf(parts):
            return s.Operation("OR", tuple(map(_condition, parts)))
        case Denial(part):
            return s.Operation("NOT", (_condition(part),))
        case Linked(route, where):
            return s.Call("any", (_path(route), *([_condition(where)] if where else [])))
    return _comparison(condition)


def _comparison(comparison: Comparison) -> s.Expression:
    value, sign, operands = comparison
    left = _value(value)
    if any(isinstance(operand, Year) for operand in operands):
        left = s.Call("year", (left,))
    elif any(isinstance(operand, Month) for operand in operands):
        left = s.Call("month", (left,))
    is_of_figures = isinstance(value, Cell) and value.column.holds in (Holds.AMOUNTS, Holds.CODES)
    rights = tuple(_operand(operand, is_of_figures and sign == "IN") for operand in operands)
    if sign == "LIKE":
        return s.Operation(sign, tuple(s.Call("CASEI", (side,)) for side in (left, *rights)))
    if sign == "IN":
        return (
            s.Operation("=", (left, *rights))
            if len(rights) == 1
            else s.Operation(sign, (left, s.ListOf(rights)))
        )
    return s.Operation(sign, (left, *rights))


def _operand(operand: bool | float | str | Value, is_number: bool) -> s.Expression:
    if isinstance(operand, Cell | Figure):
        return _value(operand)
    if isinstance(operand, bool) or (isinstance(operand, str) and not is_number):
        return s.Value(operand)
    if isinstance(operand, str):
        return (
            s.Value(int(operand))
            if operand.isdecimal() and str(int(operand)) == operand
            else s.Value(operand)
        )
    return s.Value(int(operand) if operand == int(operand) else operand)
