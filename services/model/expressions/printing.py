"""Writes an expression as text that reads back as the same, with only the brackets that it needs."""

from .paths import path_text
from .syntax import Call, Everything, Expression, ListOf, Operation, Parameter, Path, PathStep, Shape, Value
from .tokens import BINDING, BOTH, COMPARISON, DENIAL, OPERAND, SIGN, SUM

_BINDING = {**BINDING, "NOT": DENIAL, "IS NULL": COMPARISON, "NEGATE": SIGN}
_TAKE_NOT_INSIDE = ("IN", "LIKE", "BETWEEN", "IS NULL")


def quoted_name(name: str) -> str:
    """A property's name as it is to be typed."""
    return path_text((PathStep(name),))


def to_text(expression: Expression) -> str:
    match expression:
        case Value(value):
            if isinstance(value, str):
                return "'" + value.replace("'", "''") + "'"
            return "NULL" if value is None else str(value).upper() if isinstance(value, bool) else str(value)
        case Parameter(name):
            return f"${name}"
        case Path(steps):
            return path_text(steps)
        case Everything():
            return "*"
        case ListOf(items):
            return f"({', '.join(map(to_text, items))})"
        case Shape(wkt):
            return wkt
        case Call(name, arguments):
            return f"{name}({', '.join(map(to_text, arguments))})"
        case Operation():
            return _operation(expression)


def _operation(operation: Operation) -> str:
    operator, first = operation.operator, operation.operands[0]
    binding = _BINDING[operator]
    if operator == "NOT":
        if isinstance(first, Operation) and first.operator in _TAKE_NOT_INSIDE:
            return _comparison(first, "NOT ")
        return f"NOT {_operand(first, DENIAL)}"
    if operator == "NEGATE":
        # Without brackets, the minus would become a part of the number.
        return f"-({to_text(first)})" if isinstance(first, Value) else f"-{_operand(first, OPERAND)}"
    if binding == COMPARISON:
        return _comparison(operation, "")
    if binding <= BOTH:
        return f" {operator} ".join(_operand(term, binding) for term in operation.operands)
    return f"{_operand(first, binding)} {operator} {_operand(operation.operands[1], binding + 1)}"


def _comparison(operation: Operation, denial: str) -> str:
    left, *others = (_operand(operand, SUM) for operand in operation.operands)
    if operation.operator == "IS NULL":
        return f"{left} IS {denial}NULL"
    return f"{left} {denial}{operation.operator} {' AND '.join(others)}"


def _operand(expression: Expression, loosest: int) -> str:
    is_looser = isinstance(expression, Operation) and _BINDING[expression.operator] < loosest
    return f"({to_text(expression)})" if is_looser else to_text(expression)
