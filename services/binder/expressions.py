"""Binds an expression: its names, operators and constants. `functions` has its calls."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from operator import neg
from typing import Any

from ..model import formulas as f
from ..model.expressions import syntax as s
from ..model.expressions.printing import to_text
from ..model.expressions.tokens import MOST_LEVELS
from ..model.tree import EVERYTHING
from .bound import (
    NOBODY,
    NULL,
    UNKNOWN,
    Arguments,
    Bound,
    Condition,
    Constant,
    Mistake,
    Type,
    joined,
    known,
    others,
)
from .comparisons import Operand, compare, of_verdict
from .constants import Slots, calculated, moment, shape_of_text, type_of
from .kinds import remedy
from .paths import UnknownName, resolve
from .scopes import Scope

Meaning = Bound | Constant | Condition

_COMPARING = frozenset({"=", "<>", "<", "<=", ">", ">=", "LIKE", "BETWEEN"})


@dataclass
class Binder:
    """Binds the expressions that speak of one set of things."""

    slots: Slots
    scope: Scope
    # What the things are, for messages.
    subject: str
    # The part of the request that is being bound.
    field_name: str
    has_centre: bool
    call: Callable[["Binder", s.Call], Meaning]
    # Inside a set: the binder of the enclosing thing, and what `value()` is if the members are literals.
    outer: "Binder | None" = None
    member: Bound | None = None
    # How many links lead to these things from the query's own.
    links_followed: int = 0
    # How often `outer(…)` was met.
    outer_uses: list[int] = field(default_factory=list)
    # It may know an expression already, such as a name that AS gave, or a group's key.
    shortcut: Callable[[s.Expression], Meaning | None] | None = None

    def inside(self, scope: Scope, subject: str, member: Bound | None = None) -> "Binder":
        return replace(
            self, scope=scope, subject=subject, outer=self, member=member, outer_uses=[], shortcut=None
        )

    def meaning(self, expression: s.Expression) -> Meaning:
        self.slots.arguments.deadline.check()
        if self.shortcut and (found := self.shortcut(expression)):
            return found
        match expression:
            case s.Value(value):
                return Constant(type_of(value), lambda _: value)
            case s.Parameter():
                return self._parameter(expression)
            case s.Shape(wkt):
                shape = shape_of_text(expression.at, wkt)
                return Constant(Type.SHAPE, lambda _: shape)
            case s.Path():
                return self.path(expression)
            case s.Call():
                return self.call(self, expression)
            case s.Operation():
                return self._operation(expression)
        raise Mistake(expression.at, "* stands only alone, among the fields")

    def path(self, path: s.Path, *, wants_set: bool = False) -> Bound:
        self.need_things(path)
        if self.links_followed + len(path.steps) > MOST_LEVELS:
            raise Mistake(
                path.at,
                f"this is more than {MOST_LEVELS} steps from the thing itself; "
                'repeat a link by +, as in "partOf+"',
            )
        with self.slots.arguments.deadline.paused():
            return resolve(self.scope, self.subject, path, wants_set=wants_set)

    def need_things(self, expression: s.Expression) -> None:
        if self.member:
            text = to_text(expression)
            raise Mistake(
                expression.at,
                f"the members of this set are values, not things; write value() or outer({text})",
            )

    def value(self, expression: s.Expression) -> Bound | Constant:
        meaning = self.meaning(expression)
        if isinstance(meaning, Condition):
            return Bound(Type.FLAG, f.Truth(meaning.yes, meaning.no))
        if isinstance(meaning, Constant) and meaning.is_list:
            raise Mistake(expression.at, f"{to_text(expression)} is a list, which goes only after IN")
        return meaning

    def formula(self, expression: s.Expression) -> Bound:
        return self.as_formula(expression, self.value(expression))

    def as_formula(self, expression: s.Expression, value: Bound | Constant) -> Bound:
        if isinstance(value, Bound):
            return value
        if value.type is Type.SHAPE:
            raise Mistake(
                expression.at, "a shape goes only in S_INTERSECTS, S_DISJOINT, S_WITHIN or S_CONTAINS"
            )
        if value.type is not Type.DATE:
            return Bound(value.type, self.slots.given(value), unit=value.unit)
        precision = self.slots.pinned(value.then(lambda text: moment(expression.at, text)[2]).compute)
        instant = value.then(lambda text: moment(expression.at, text)[1])
        return Bound(Type.DATE, self.slots.given(instant), precision=lambda: precision)

    def typed(self, expression: s.Expression, wanted: Type, purpose: str) -> Bound | Constant:
        value = self.value(expression)
        if value.type in (wanted, Type.NULL):
            return value
        if isinstance(value, Bound) and (reread := value.read_as(wanted)):
            return reread
        if isinstance(value, Constant) and (value.type, wanted) == (Type.TEXT, Type.DATE):
            return replace(value, type=Type.DATE)
        text = Operand(expression, value).text
        advice = "; add a dot and one of its properties" if value.type is Type.LINK else ""
        raise Mistake(expression.at, f"{purpose} needs a {wanted}, and {text} is a {value.type}{advice}")

    def constant(self, expression: s.Expression, wanted: Type, purpose: str) -> Constant:
        value = self.meaning(expression)
        if not isinstance(value, Constant) or value.type is not wanted or value.is_list:
            example = {Type.TEXT: "a text in single quotes", Type.SHAPE: "a BBOX or WKT"}.get(
                wanted, f"a {wanted}"
            )
            raise Mistake(expression.at, f"{purpose} needs {example} here, or a parameter")
        if value.may_be_null and self.slots.pinned(lambda arguments: value.compute(arguments) is None):
            raise Mistake(expression.at, f"{purpose} needs a {wanted} here, and this is null")
        return value

    def condition(self, expression: s.Expression) -> Condition:
        meaning = self.meaning(expression)
        if isinstance(meaning, Condition):
            return meaning
        if meaning.type is Type.NULL:
            return UNKNOWN
        flag = meaning.read_as(Type.FLAG) if isinstance(meaning, Bound) else meaning
        if flag is None or flag.type is not Type.FLAG or (isinstance(flag, Constant) and flag.is_list):
            text = Operand(expression, meaning).text
            raise Mistake(
                expression.at,
                f"{text} is a {meaning.type}, not a condition; compare it, or write {text} IS NOT NULL",
            )
        truth = Operand(expression, Constant(Type.FLAG, lambda _: True))
        return compare(self.slots, expression.at, "=", Operand(expression, flag), [truth])

    def _parameter(self, parameter: s.Parameter) -> Constant:
        name, own_field = parameter.name, self.field_name
        taken, parameters, *_ = self.slots.arguments
        if name.isdigit() and int(name) < len(taken.get(own_field, ())):
            number = int(name)
            return Constant(type_of(taken[own_field][number]), lambda each: each.taken[own_field][number])
        if name not in parameters:
            advice = remedy(name, list(parameters), "those given are", f"pass parameters={{{name!r}: …}}")
            raise Mistake(parameter.at, f"no value was given for ${name}; {advice}")
        if not isinstance(parameters[name], tuple):
            return Constant(type_of(parameters[name]), lambda each: each.parameters[name])
        types = set(map(type_of, parameters[name])) - {Type.NULL}
        if len(types) > 1:
            raise Mistake(
                parameter.at, f"${name} mixes {' and '.join(sorted(types))} values; give them all one type"
            )

        def without_nulls(arguments: Arguments) -> tuple[Any, ...]:
            return tuple(item for item in arguments.parameters[name] if item is not None)

        return Constant(
            types.pop() if types else Type.NULL,
            without_nulls,
            is_list=True,
            had_null=None in parameters[name],
        )

    def _operation(self, operation: s.Operation) -> Meaning:
        operator, operands, at = operation.operator, operation.operands, operation.at
        if operator in ("AND", "OR"):
            return joined(operator, list(map(self.condition, operands)))
        if operator == "NOT":
            return self.condition(operands[0]).negated()
        if operator == "IS NULL":
            return self._is_null(operands[0])
        if operator == "IN":
            return self._is_in(operation)
        if operator in _COMPARING:
            left = Operand(operands[0], self.value(operands[0]))
            rights = [_compared(self.value, each) for each in operands[1:]]
            return compare(self.slots, at, operator, left, rights)
        return self._arithmetic(operation)

    def _is_null(self, expression: s.Expression) -> Condition:
        value = self.meaning(expression)
        if isinstance(value, Constant):
            return of_verdict(self.slots.pinned(lambda arguments: value.compute(arguments) in (None, "", ())))
        formula = f.Truth(value.yes, value.no) if isinstance(value, Condition) else value.formula
        return Condition(others(known(formula)), known(formula), frozenset({formula}))

    def _is_in(self, operation: s.Operation) -> Condition:
        expression, choices = operation.operands
        left = Operand(expression, self.value(expression))
        items = [
            _compared(self._listed, each)
            for each in s.parts_of(choices) or (choices,)
            if each != s.ListOf(())
        ]
        constants = [each.bound for each in items if isinstance(each.bound, Constant)]
        if (
            len(constants) > 1
            and len(constants) == len(items)
            and all(_is_plain(each, constants[0]) for each in constants)
        ):
            computations = [each.compute for each in constants]
            together = Constant(
                constants[0].type, lambda each: tuple(one(each) for one in computations), is_list=True
            )
            items = [Operand(items[0].expression, together)]
        parts = [
            compare(self.slots, operation.at, "IN" if _is_list(each.bound) else "=", left, [each])
            for each in items
        ]
        if any(each.had_null for each in constants):
            parts.append(UNKNOWN)
        return joined("OR", parts) if parts else Condition(NOBODY, EVERYTHING, frozenset())

    def _listed(self, expression: s.Expression) -> Bound | Constant:
        meaning = self.meaning(expression)
        return (
            Bound(Type.FLAG, f.Truth(meaning.yes, meaning.no)) if isinstance(meaning, Condition) else meaning
        )

    def _arithmetic(self, operation: s.Operation) -> Bound | Constant:
        operator = operation.operator
        values = [self.typed(each, Type.NUMBER, "arithmetic") for each in operation.operands]
        if any(value.type is Type.NULL for value in values):
            return NULL
        if operator == "NEGATE":
            if isinstance(values[0], Constant):
                return replace(values[0].then(neg), unit=values[0].unit)
            operator, values = "-", [Constant(Type.NUMBER, lambda _: 0), values[0]]
        left, right = values
        if any(isinstance(value, Constant) and value.unit for value in values):
            raise Mistake(
                operation.at,
                "a quantity can only be compared; calculate inside it, as in quantity(2 * 3, 'km')",
            )
        if isinstance(left, Constant) and isinstance(right, Constant):
            return calculated(operator, left, right)
        if left.is_list and right.is_list:
            raise Mistake(
                operation.at,
                "both sides have several values; calculate for each member, as in sum(set, a * b)",
            )
        formulas = tuple(self.as_formula(operation, value).formula for value in values)
        return Bound(Type.NUMBER, f.Computed(operator, formulas), left.is_list or right.is_list)


def _compared(bind: Callable[[s.Expression], Bound | Constant], expression: s.Expression) -> Operand:
    """On the right of a comparison, a name that is like no property is mostly meant as a text."""
    try:
        return Operand(expression, bind(expression))
    except UnknownName as error:
        if not isinstance(expression, s.Path) or len(expression.steps) > 1 or error.message.endswith("?"):
            raise
        raise Mistake(error.at, f"a text goes in single quotes; {error.message}") from None


def _is_list(bound: Bound | Constant) -> bool:
    return isinstance(bound, Constant) and bound.is_list


def _is_plain(constant: Constant, first: Constant) -> bool:
    """Whether it can be one item of a list with the first."""
    is_simple = not (constant.is_list or constant.unit or constant.may_be_null)
    return is_simple and constant.type is first.type and constant.type not in (Type.NULL, Type.DATE)
