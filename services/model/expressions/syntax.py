"""An expression as plain data. `at` is a part's offset in the text, and has no bearing on equality."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Value:
    value: bool | int | float | str | None
    at: int = field(default=0, compare=False)

    def __eq__(self, other: object) -> bool:
        # To Python, True, 1 and 1.0 are equal.
        return type(other) is Value and type(other.value) is type(self.value) and other.value == self.value

    def __hash__(self) -> int:
        return hash(self.value)


@dataclass(frozen=True, slots=True)
class Parameter:
    name: str
    at: int = field(default=0, compare=False)


@dataclass(frozen=True, slots=True)
class PathStep:
    name: str
    is_backward: bool = False
    is_repeated: bool = False
    is_iri: bool = False
    at: int = field(default=0, compare=False)


@dataclass(frozen=True, slots=True)
class Path:
    steps: tuple[PathStep, ...]
    at: int = field(default=0, compare=False)


@dataclass(frozen=True, slots=True)
class Everything:
    """`*`, which is a whole expression or a whole argument."""

    at: int = field(default=0, compare=False)


@dataclass(frozen=True, slots=True)
class ListOf:
    """What follows IN."""

    items: tuple["Expression", ...]
    at: int = field(default=0, compare=False)


@dataclass(frozen=True, slots=True)
class Shape:
    """Well-known text. Its form is checked, but not its geometry, such as whether a ring closes."""

    wkt: str
    at: int = field(default=0, compare=False)


@dataclass(frozen=True, slots=True)
class Call:
    name: str
    arguments: tuple["Expression", ...]
    at: int = field(default=0, compare=False)


@dataclass(frozen=True, slots=True)
class Operation:
    """`at` is where the operator stands. AND and OR are flat, and `x NOT IN y` is NOT around `x IN y`."""

    operator: str
    operands: tuple["Expression", ...]
    at: int = field(default=0, compare=False)


Expression = Value | Parameter | Path | Everything | ListOf | Shape | Call | Operation


@dataclass(frozen=True, slots=True)
class Named:
    expression: Expression
    name: str


@dataclass(frozen=True, slots=True)
class SortKey:
    expression: Expression
    is_descending: bool


def parts_of(expression: Expression) -> tuple[Expression, ...]:
    if isinstance(expression, Operation):
        return expression.operands
    if isinstance(expression, Call):
        return expression.arguments
    return expression.items if isinstance(expression, ListOf) else ()
