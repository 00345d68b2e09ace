"""Binds comparisons: brings both sides to one type, and makes the sets for which they are true and false."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..model import formulas as f
from ..model.expressions.printing import to_text
from ..model.expressions.syntax import Expression
from ..model.tree import EVERYTHING, Node, Not
from ..retriever.formulas.calendar import Precision
from ..retriever.formulas.comparing import COMPARISONS
from .bound import (
    NOBODY,
    UNKNOWN,
    Arguments,
    Bound,
    Condition,
    Constant,
    Link,
    Mistake,
    Type,
    both,
    either,
    having_a_value,
    joined,
    known,
    others,
    reaching,
)
from .constants import Slots, in_unit, moment
from .properties import column_bound

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "<>": "<>"}
_FOR_LINKS = ("=", "<>", "IN")
_REMEDIES = {
    (Type.NUMBER, Type.TEXT): "write a number without quotes",
    (Type.TEXT, Type.NUMBER): "put a text in single quotes",
    (Type.DATE, Type.NUMBER): "write year(…) for its year, or a date as '2024-05-01'",
    (
        Type.FLAG,
        Type.TEXT,
    ): "write the flag alone or with NOT, or has(flag, 'text') to test a cell's own word",
    (Type.FLAG, Type.NUMBER): "write the flag alone, with NOT, or = TRUE",
    (Type.SHAPE, Type.SHAPE): "write S_INTERSECTS(geom, …)",
}


class Operand(NamedTuple):
    expression: Expression
    bound: Bound | Constant

    @property
    def text(self) -> str:
        text = to_text(self.expression)
        return text if len(text) <= 40 else text[:39] + "…"


def compare(slots: Slots, at: int, sign: str, left: Operand, rights: Sequence[Operand]) -> Condition:
    """BETWEEN has two operands on its right, and IN one that is a list."""
    if sign == "BETWEEN" and not _has_plain_bounds(slots, left, rights):
        return joined(
            "AND", [compare(slots, at, ">=", left, rights[:1]), compare(slots, at, "<=", left, rights[1:])]
        )
    if any(_is_null(slots, each.bound) for each in (left, *rights)):
        return UNKNOWN
    if isinstance(left.bound, Constant):
        if isinstance(rights[0].bound, Bound) and sign in _MIRRORED:
            return compare(slots, at, _MIRRORED[sign], rights[0], [left])
        if sign != "LIKE":
            return _of_constants(slots, at, sign, left, rights[0])
        left = Operand(left.expression, Bound(left.bound.type, slots.given(left.bound)))
    assert isinstance(left.bound, Bound)
    constants = [each.bound for each in rights if isinstance(each.bound, Constant)]
    if len(constants) < len(rights):
        return _of_formulas(slots, at, sign, left, rights)
    if left.bound.link and sign in _FOR_LINKS:
        condition = _of_link(slots, at, sign, left, rights[0])
    else:
        condition = _with_constants(slots, at, sign, left, rights)
    subject = left.bound.formula
    while isinstance(subject, f.Computed) and subject.operator in ("casei", "accenti"):
        subject = subject.operands[0]
    is_named = sign in _FOR_LINKS and subject is left.bound.formula
    return replace(
        condition, subjects=frozenset({subject}), named=((subject, constants[0]),) if is_named else ()
    )


def _is_null(slots: Slots, bound: Bound | Constant) -> bool:
    if isinstance(bound, Constant) and bound.may_be_null:
        return bool(slots.pinned(lambda arguments: bound.compute(arguments) is None))
    return bound.type is Type.NULL and not bound.is_list


def _has_plain_bounds(slots: Slots, left: Operand, rights: Sequence[Operand]) -> bool:
    """Whether BETWEEN must, or can, be tested as one."""
    if isinstance(left.bound, Constant) or any(_is_null(slots, each.bound) for each in rights):
        return False
    return left.bound.is_list or (
        left.bound.type is not Type.DATE and all(isinstance(each.bound, Constant) for each in rights)
    )


def _unlike(at: int, left: Operand, right: Operand) -> Mistake:
    types = left.bound.type, right.bound.type
    remedy = _REMEDIES.get(types, "compare it with a value of its own type")
    if Type.LINK in types:
        remedy = "compare a link by =, <> or IN, or add a dot and one of its properties, or write label(…)"
    return Mistake(at, f"{left.text} is a {types[0]}, and {right.text} is a {types[1]}; {remedy}")


def _common_type(
    at: int, sign: str, left: Operand, rights: Sequence[Operand]
) -> tuple[Bound, list[Bound | Constant]]:
    own = left.bound
    assert isinstance(own, Bound)
    if sign == "LIKE" and not (isinstance(rights[0].bound, Constant) and rights[0].bound.type is Type.TEXT):
        raise Mistake(at, "the pattern of LIKE must be a text in quotes, or a parameter")
    if sign == "LIKE" and own.type is not Type.TEXT and own.read_as(Type.TEXT) is None:
        raise Mistake(
            at, f"LIKE needs a text, and {left.text} is a {own.type}; compare it by =, < or BETWEEN"
        )
    for candidate in (Type.TEXT,) if sign == "LIKE" else (own.type, *(each.bound.type for each in rights)):
        if candidate in (Type.LINK, Type.SHAPE, Type.NULL) or (first := own.read_as(candidate)) is None:
            continue
        rest = [_as_type(each.bound, candidate) for each in rights]
        if None not in rest:
            return first, [each for each in rest if each]
    raise _unlike(at, left, next((each for each in rights if each.bound.type is not own.type), rights[0]))


def _as_type(bound: Bound | Constant, wanted: Type) -> Bound | Constant | None:
    if isinstance(bound, Bound):
        return bound.read_as(wanted)
    # Plain text is accepted where a date is wanted.
    fits = bound.type in (wanted, Type.NULL) or (bound.type, wanted) == (Type.TEXT, Type.DATE)
    return bound if fits else None


def _is_a_day(slots: Slots, at: int, constant: Constant) -> bool:
    are_days = constant.then(lambda text: moment(at, text)[2] <= Precision.DAY)
    if not constant.is_list:
        return bool(slots.pinned(are_days.compute))
    if len(found := slots.pinned(lambda arguments: frozenset(are_days.compute(arguments)))) > 1:
        raise Mistake(at, "the list mixes dates and times; test each kind by a list of its own")
    return all(found)


def _formulas(slots: Slots, at: int, sign: str, left: Operand, rights: Sequence[Operand]) -> list[f.Formula]:
    first, rest = _common_type(at, sign, left, rights)
    in_days = first.type is Type.DATE and any(
        _is_a_day(slots, at, each)
        if isinstance(each, Constant)
        else min(each.precision(), first.precision()) <= Precision.DAY
        for each in rest
    )
    formulas = []
    for each in (first, *rest):
        if isinstance(each, Bound):
            formulas.append(each.in_days() if in_days else each.formula)
        elif first.type is Type.DATE:
            formulas.append(slots.given(each.then(lambda text: moment(at, text)[0 if in_days else 1])))
        else:
            formulas.append(slots.given(in_unit(at, each, first.unit, left.text)))
    return formulas


def _with_constants(slots: Slots, at: int, sign: str, left: Operand, rights: Sequence[Operand]) -> Condition:
    formula, *given = _formulas(slots, at, sign, left, rights)

    def meeting(own: f.Formula) -> Node:
        constant = rights[0].bound
        if own is f.Attribute.IRI and sign in ("=", "IN") and isinstance(constant, Constant):
            return f.Called(slots.given(_as_list(constant)), is_iri_only=True)
        return f.Meets(own, sign, tuple(given))

    yes = having_a_value(formula, meeting)
    return Condition(yes, both(known(formula), Not(yes)))


def _of_formulas(slots: Slots, at: int, sign: str, left: Operand, rights: Sequence[Operand]) -> Condition:
    own, other = left.bound, rights[0].bound
    assert isinstance(own, Bound)
    things = [_things_of(each) for each in (own, other)]
    if (
        sign in ("=", "<>")
        and things[0]
        and things[1]
        and (Type.LINK in (own.type, other.type) or not own.link)
    ):
        formulas = [things[0], things[1]]
    else:
        formulas = _formulas(slots, at, sign, left, rights)
    yes = f.Meets(formulas[0], sign, tuple(formulas[1:]))
    return Condition(yes, both(*map(known, formulas), Not(yes)))


def _things_of(bound: Bound | Constant) -> f.Formula | None:
    """The things that a link or an IRI stands for. They compare more quickly than their texts."""

    def by_iri(formula: f.Formula) -> f.Formula | None:
        if isinstance(formula, f.Along | f.Outer):
            return None if (inner := by_iri(formula.formula)) is None else replace(formula, formula=inner)
        return f.Attribute.ITSELF if formula is f.Attribute.IRI else None

    if isinstance(bound, Constant):
        return None
    if bound.type is Type.LINK:
        return bound.formula
    return f.Along(bound.link.paths, f.Attribute.ITSELF) if bound.link else by_iri(bound.formula)


def _as_list(constant: Constant) -> Constant:
    compute = constant.compute
    return (
        constant if constant.is_list else Constant(constant.type, lambda each: (compute(each),), is_list=True)
    )


def _of_link(slots: Slots, at: int, sign: str, left: Operand, right: Operand) -> Condition:
    """A link is compared with its thing's IRI, id or exact name, and with the cell that it came from."""
    bound, constant = left.bound, right.bound
    assert isinstance(bound, Bound) and bound.link and isinstance(constant, Constant)
    listed = _as_list(constant)
    called = _called(slots, at, bound.link, Operand(right.expression, listed))
    has_cells = bound.type is not Type.LINK and (_as_type(listed, bound.type) or bound.read_as(listed.type))
    if called is None and not has_cells:
        raise _unlike(at, left, right)
    target = NOBODY if called is None else called
    is_same = reaching(bound.link.paths, target) if target != NOBODY else NOBODY
    differs = reaching(bound.link.paths, others(target))
    if has_cells:
        cell = _with_constants(slots, at, "IN", left, [Operand(right.expression, listed)])
        is_same = either(cell.yes, is_same)
        # A cell that names no row has no link, and differs all the same.
        differs = either(
            both(differs, cell.no) if not bound.is_list else differs, both(cell.no, others(is_same))
        )
    yes = differs if sign == "<>" else is_same
    return Condition(
        yes, both(either(known(bound.formula), reaching(bound.link.paths, EVERYTHING)), others(yes))
    )


def _called(slots: Slots, at: int, link: Link, listed: Operand) -> Node | None:
    """The things that a list of constants names. None if no thing can have a name of their type."""
    assert isinstance(listed.bound, Constant)
    found: list[Node] = (
        [f.Called(slots.given(listed.bound))] if listed.bound.type in (Type.TEXT, Type.NULL) else []
    )
    for number in link.target.tables:
        table = link.target.index.tables.catalogue.tables[number]
        keys = [link.key_column] if any(each.name == link.key_column for each in table.columns) else table.key
        key = column_bound(link.target, [(number, table.column(keys[0]))]) if len(keys) == 1 else None
        if key and key.read_as(listed.bound.type):
            own = _with_constants(slots, at, "IN", Operand(listed.expression, key), [listed]).yes
            found.append(both(f.InTable(number), own))
    return either(*found) if found else None


def _of_constants(slots: Slots, at: int, sign: str, left: Operand, right: Operand) -> Condition:
    one, other = left.bound, right.bound
    assert isinstance(one, Constant) and isinstance(other, Constant)
    if {one.type, other.type} in ({Type.DATE}, {Type.DATE, Type.TEXT}):
        one, other = (each.then(lambda text: moment(at, text)[1]) for each in (one, other))
    elif other.type not in (one.type, Type.NULL) or one.type is Type.SHAPE:
        raise _unlike(at, left, right)

    def verdict(arguments: Arguments) -> bool | None:
        values = one.compute(arguments), other.compute(arguments)
        if None in values:
            return None
        return values[0] in values[1] if sign == "IN" else bool(COMPARISONS[sign](*values))

    return of_verdict(slots.pinned(verdict))


def of_verdict(verdict: bool | None) -> Condition:
    if verdict is None:
        return UNKNOWN
    return (
        Condition(EVERYTHING, NOBODY, frozenset()) if verdict else Condition(NOBODY, EVERYTHING, frozenset())
    )
