"""What an expression becomes once its names are known: a value, a constant or a condition."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple

from ..model import formulas as f
from ..model.deadline import Deadline
from ..model.tree import EVERYTHING, Node, Not, Related, Things, all_of, any_of
from ..model.units import Unit
from ..retriever.formulas.calendar import Precision

if TYPE_CHECKING:
    from .scopes import Scope

NOBODY = Things(())


class Mistake(Exception):
    """`at` is an offset in the expression that is being bound."""

    def __init__(self, at: int, message: str) -> None:
        self.at = at
        self.message = message


class Type(StrEnum):
    NUMBER = "number"
    TEXT = "text"
    FLAG = "flag"
    DATE = "date"
    LINK = "link"
    SHAPE = "shape"
    NULL = "null"


READ_AS = {
    Type.NUMBER: f.ReadAs.REAL,
    Type.TEXT: f.ReadAs.TEXT,
    Type.FLAG: f.ReadAs.FLAG,
    Type.DATE: f.ReadAs.INSTANT,
}


class Link(NamedTuple):
    paths: tuple[f.Path, ...]
    target: "Scope"
    # Whether a thing may reach several.
    is_list: bool
    # For a table's join: the column of the target that its cells name.
    key_column: str = ""


def _to_the_day() -> Precision:
    return Precision.DAY


@dataclass(frozen=True)
class Bound:
    """A value of each thing. A date's formula gives instants, and that of a plain link gives vertices."""

    type: Type
    formula: f.Formula
    is_list: bool = False
    # A table's cell can be a value and a link at once.
    link: Link | None = None
    unit: Unit | None = None
    # The other types as which its cells can be read, such as a postcode as a number.
    also: frozenset[Type] = frozenset()
    # For a date: the finest precision among its values. It may have to read them all.
    precision: Callable[[], Precision] = _to_the_day

    def read_as(self, wanted: Type) -> "Bound | None":
        if wanted is self.type:
            return self
        formula = reread(self.formula, READ_AS[wanted]) if wanted in self.also else None
        return None if formula is None else replace(self, type=wanted, formula=formula)

    def in_days(self) -> f.Formula:
        return reread(self.formula, f.ReadAs.DAY) or f.Computed("days", (self.formula,))


def reread(formula: f.Formula, read_as: f.ReadAs) -> f.Formula | None:
    """The same cells, read in another way. None if it is more than cells."""
    match formula:
        case f.Stored() | f.Joined():
            return replace(formula, read_as=read_as)
        case f.Along() | f.Outer():
            inner = reread(formula.formula, read_as)
            return None if inner is None else replace(formula, formula=inner)
        case f.Merged(parts):
            kept = tuple(part for each in parts if (part := reread(each, read_as)))
            return f.Merged(kept) if kept else None
    return None


class Arguments(NamedTuple):
    """The values of one call."""

    # Those that were taken out of each text, by the text's field.
    taken: Mapping[str, tuple[Any, ...]]
    parameters: Mapping[str, Any]
    deadline: Deadline
    # Filled with each word that had a typo, and what it was taken for. That is empty if nothing holds it.
    corrections: dict[str, str]
    # The request's time for opening hours. Without it, the clock gives that.
    now: str = ""


Compute = Callable[[Arguments], Any]


@dataclass(frozen=True)
class Constant:
    """The same for every thing, but perhaps not for every call. A date is ISO text, and a shape is WKB."""

    type: Type
    compute: Compute
    unit: Unit | None = None
    # It is a tuple. Its type is that of its items, or NULL if it has none.
    is_list: bool = False
    # It is calculated, and so may be null for one call and not for the next.
    may_be_null: bool = False
    # A list that also had a null, which makes IN unknown where it would be false.
    had_null: bool = False

    def then(self, change: Callable[[Any], Any], new_type: Type | None = None) -> "Constant":
        """With each value changed. A null stays null."""
        compute = self.compute

        def one(arguments: Arguments) -> Any:
            return None if (value := compute(arguments)) is None else change(value)

        def each(arguments: Arguments) -> Any:
            return tuple(map(change, compute(arguments)))

        return replace(self, type=new_type or self.type, compute=each if self.is_list else one, unit=None)


NULL = Constant(Type.NULL, lambda _: None)


@dataclass(frozen=True)
class Condition:
    """For the things in neither set it is unknown."""

    yes: Node
    no: Node
    # For facets: the formulas that it tests, where None stands for anything else, and the values it names.
    subjects: frozenset[f.Formula | None] = frozenset({None})
    named: tuple[tuple[f.Formula, Constant], ...] = ()

    def negated(self) -> "Condition":
        return replace(self, yes=self.no, no=self.yes)


UNKNOWN = Condition(NOBODY, NOBODY, frozenset())


def certain(things: Node) -> Condition:
    """One that is never unknown."""
    return Condition(things, others(things))


def others(things: Node) -> Node:
    return NOBODY if things == EVERYTHING else EVERYTHING if things == NOBODY else Not(things)


def both(*sets: Node) -> Node:
    return NOBODY if NOBODY in sets else all_of(*sets)


def either(*sets: Node) -> Node:
    filled = [each for each in sets if each != NOBODY]
    return EVERYTHING if EVERYTHING in sets else any_of(*filled) if filled else NOBODY


def joined(operator: str, parts: list[Condition]) -> Condition:
    """By AND or OR, in Kleene's logic of three values."""
    for_yes, for_no = (both, either) if operator == "AND" else (either, both)
    return Condition(
        for_yes(*(part.yes for part in parts)),
        for_no(*(part.no for part in parts)),
        frozenset().union(*(part.subjects for part in parts)),
        tuple(value for part in parts for value in part.named),
    )


def reaching(paths: tuple[f.Path, ...], target: Node) -> Node:
    """What reaches a member of `target` by any of the paths."""
    found = []
    for path in paths:
        things = target
        for hop in reversed(path):
            things = Related(tuple((step,) for step in hop.steps), all_of(hop.only, things))
        found.append(things)
    return either(*found)


def having_a_value(formula: f.Formula, test: Callable[[f.Formula], Node]) -> Node:
    """A test at the end of a path becomes a set there, so that the path can be followed from either end."""
    if isinstance(formula, f.Along):
        return reaching(formula.paths, having_a_value(formula.formula, test))
    if isinstance(formula, f.Merged):
        return either(*(having_a_value(part, test) for part in formula.parts))
    return test(formula)


def known(formula: f.Formula) -> Node:
    always = (f.Attribute.ITSELF, f.Attribute.IRI, f.Attribute.LABEL)
    return having_a_value(formula, lambda own: EVERYTHING if own in always else f.Known(own))
