"""A reading of a question: a tree that denotes a set, and what is wanted of that set.

It is plain data, in an index's numbers. `retriever.sets` evaluates it, `question.wording` words it, and
`sparql` writes its query. `typed` holds the user's words, which say nothing about the set.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import NamedTuple

from .formulas import FormulaNode


class Step(NamedTuple):
    predicate: int
    is_backward: bool = False
    # Once or more, as from a district to its town and on to its county.
    repeats: bool = False

    def reversed(self) -> "Step":
        return Step(self.predicate, not self.is_backward, self.repeats)


Route = tuple[Step, ...]


def reversed_route(route: Route) -> Route:
    return tuple(step.reversed() for step in reversed(route))


@dataclass(frozen=True, slots=True)
class Everything:
    typed: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Things:
    """Ascending vertices that were named. With none, it stands for a word that the index does not know."""

    vertices: tuple[int, ...]
    typed: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Kind:
    """The members of these classes, which are vertices, and of their subclasses."""

    classes: tuple[int, ...]
    typed: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Untyped:
    """What has no class at all."""


@dataclass(frozen=True, slots=True)
class Valued:
    """What has this for a whole value, or for one of a list such as "thai;sushi"."""

    predicates: tuple[int, ...]
    # In the plain spelling, and the rarest of its words in the dictionary.
    key: str
    word: int
    typed: str = field(default="", compare=False)
    is_kind: bool = field(default=False, compare=False)


@dataclass(frozen=True, slots=True)
class Worded:
    """What has one of these words of the dictionary in a text of its own."""

    words: tuple[int, ...]
    typed: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Having:
    """What has a literal under this predicate that does not say no."""

    predicate: int


@dataclass(frozen=True, slots=True)
class Proper:
    """All but helpers, which are blank nodes with no name and no position."""


@dataclass(frozen=True, slots=True)
class Related:
    """What reaches a member of `target` by any of the routes."""

    routes: tuple[Route, ...]
    target: "Node"


@dataclass(frozen=True, slots=True)
class And:
    parts: tuple["Node", ...]


@dataclass(frozen=True, slots=True)
class Or:
    parts: tuple["Node", ...]


@dataclass(frozen=True, slots=True)
class Not:
    part: "Node"


# These stand for predicates, where the index keeps a fact apart from the literals.
LATITUDE, LONGITUDE, NAME = -1, -2, -3
AXES = {LATITUDE: "latitude", LONGITUDE: "longitude"}


class Literal(NamedTuple):
    """Where a value stands: under a predicate of the thing itself, or of what a route leads to."""

    predicate: int
    route: Route = ()


@dataclass(frozen=True, slots=True)
class Property:
    literals: tuple[Literal, ...]
    # A date measures 10,000 × its year + 100 × its month + its day, and a year or a month its first day.
    is_date: bool = False


class Want(Enum):
    THINGS = auto()
    COUNT = auto()
    SUM = auto()
    AVERAGE = auto()
    WHETHER = auto()
    # Yes if the set, which is that of the exceptions to some claim, is empty.
    WHETHER_NONE = auto()
    # From the location to the nearest member.
    DISTANCE = auto()


VERDICTS = (Want.WHETHER, Want.WHETHER_NONE)


@dataclass(frozen=True, slots=True)
class Tally:
    """Of the members of `target` that a thing reaches: their count, or the sum or average of a property.

    With no routes, they are those that lie in its polygon.
    """

    routes: tuple[Route, ...]
    target: "Node"
    want: Want = Want.COUNT
    of: Property | None = None


@dataclass(frozen=True, slots=True)
class Grouped:
    """Of the members of `among` that share a thing's text under `predicate`: their count, sum or average."""

    predicate: int
    among: "Node"
    want: Want = Want.COUNT
    of: Property | None = None


@dataclass(frozen=True, slots=True)
class Distance:
    """In kilometres. The centre itself has none."""

    centre: "Centre"
    # It is to the nearest of the centre's things, rather than to the most prominent.
    is_to_nearest: bool = False


Measure = Property | Tally | Grouped | Distance


@dataclass(frozen=True, slots=True)
class Rival:
    """The measure of other things. To exceed them is to exceed them all."""

    things: "Node"
    measure: Measure


@dataclass(frozen=True, slots=True)
class Compared:
    """What has a measure that meets all the bounds, each of which is one of < <= = >= > and an operand."""

    measure: Measure
    bounds: tuple[tuple[str, float | Rival], ...]


@dataclass(frozen=True, slots=True)
class Top:
    """The `count` members of `among` with the most or the least, and all that tie with the last of them."""

    among: "Node"
    measure: Measure
    is_most: bool
    count: int = 1


@dataclass(frozen=True, slots=True)
class Near:
    """What has a position within the radius of a point, or of the most prominent of some things."""

    centre: "Centre"
    radius_km: float
    # It came from a flag, and with no radius only asks for the nearest first.
    only_orders: bool = False
    beyond_km: float = 0.0
    # What a point stands for.
    label: str = field(default="", compare=False)

    @property
    def has_bounds(self) -> bool:
        return self.radius_km < math.inf or self.beyond_km > 0


@dataclass(frozen=True, slots=True)
class NearAny:
    """What lies within the radius of any member of `target` that is another place."""

    target: "Node"
    radius_km: float


@dataclass(frozen=True, slots=True)
class Inside:
    """What lies in the polygon of any member of `target` that is another place."""

    target: "Node"
    # It is the member that lies in the thing.
    is_reversed: bool = False


@dataclass(frozen=True, slots=True)
class Toward:
    """What lies on one side of a place. `north` and `east` are each 1, 0 or -1."""

    north: int
    east: int
    of: "Centre"
    # `of` is instead what lies in a region, and the side is that of the region's middle.
    is_half: bool = False
    # Any one of the things will do, rather than the most prominent.
    is_of_any: bool = False


@dataclass(frozen=True, slots=True)
class Between:
    """What lies in the corridor from one place to another."""

    first: "Node"
    second: "Node"


@dataclass(frozen=True, slots=True)
class InUse:
    """All but what is closed. It goes without saying, so it is not worded."""

    closed: "Node"


@dataclass(frozen=True, slots=True)
class InBox:
    south: float
    west: float
    north: float
    east: float


Node = (
    Everything
    | Things
    | Kind
    | Untyped
    | Valued
    | Worded
    | Having
    | Proper
    | Related
    | And
    | Or
    | Not
    | Compared
    | Top
    | Near
    | NearAny
    | Inside
    | Toward
    | Between
    | InUse
    | InBox
    | FormulaNode
)
Centre = tuple[float, float] | Node
# SPARQL has no words for these.
Spatial = Near | NearAny | Inside | Toward | Between | InBox
EVERYTHING = Everything()
# Shapes that are no farther apart than this touch.
TOUCHING_KM = 0.001


class Order(NamedTuple):
    measure: Measure
    is_descending: bool
    # It is that of the alphabet.
    is_of_texts: bool = False


class Figure(NamedTuple):
    """A count of some things, or a function of one of their properties. `function` is named as in `find`."""

    function: str
    of: Property | None = None


class Members(NamedTuple):
    """The members of `target` that a thing reaches, or with no routes those that lie in its polygon."""

    routes: tuple[Route, ...]
    target: Node


@dataclass(frozen=True, slots=True)
class Tree:
    things: Node
    want: Want = Want.THINGS
    # The properties that are shown, summed or averaged. A count is of the first one's different values.
    asked: tuple[Property, ...] = ()
    order: Order | None = None
    # For yes or no, as in "are there more than 5". With none, there must be any.
    count_bounds: tuple[tuple[str, float], ...] = ()
    # The things that agree in these are one group, and the results are the groups.
    keys: tuple[Property, ...] = ()
    # These are of each group, or of each thing's `members`, or else of all the things.
    figures: tuple[Figure, ...] = ()
    members: Members | None = None
    # Only the group with the most things is wanted if this is ">", and that with the fewest if it is "<".
    commonest: str = ""

    @property
    def is_table(self) -> bool:
        """Whether `find` gives its results, rather than just its set."""
        return bool(self.keys or self.figures or (self.order and self.order.is_of_texts))


def conjuncts(node: Node) -> tuple[Node, ...]:
    return node.parts if isinstance(node, And) else () if isinstance(node, Everything) else (node,)


def all_of(*nodes: Node) -> Node:
    parts = tuple(dict.fromkeys(part for node in nodes for part in conjuncts(node)))
    return And(parts) if len(parts) > 1 else parts[0] if parts else nodes[0] if nodes else EVERYTHING


def any_of(*nodes: Node) -> Node:
    parts = tuple(
        dict.fromkeys(each for node in nodes for each in (node.parts if isinstance(node, Or) else (node,)))
    )
    return Or(parts) if len(parts) > 1 else parts[0]


def narrowed(node: Node, condition: Node) -> Node:
    """A superlative applies after every other condition: the largest city in Texas is among Texas's."""
    if isinstance(node, Top):
        return Top(narrowed(node.among, condition), node.measure, node.is_most, node.count)
    return all_of(node, condition)


def conditions_of(node: Node) -> tuple[Node, ...]:
    """Those that its members meet themselves, whatever superlative picks among them."""
    return conditions_of(node.among) if isinstance(node, Top) else conjuncts(node)


def nearness_of(tree: Tree) -> Near | None:
    """The condition that says from where distances are measured."""
    found = (each for each in conditions_of(tree.things) if isinstance(each, Near))
    return min(found, key=lambda each: each.radius_km, default=None)


def nodes_in(item: Node | Measure) -> Iterator[Node | Measure]:
    """It and all below it."""
    yield item
    below: tuple[Node | Measure, ...] = ()
    match item:
        case And(parts) | Or(parts):
            below = parts
        case Not(part) | Related(_, part) | Tally(_, part) | Grouped(_, part):
            below = (part,)
        case Top(among, measure):
            below = (among, measure)
        case Compared(measure, bounds):
            rivals = [each for _, each in bounds if isinstance(each, Rival)]
            below = (measure, *(part for each in rivals for part in (each.things, each.measure)))
        case NearAny(part) | Inside(part) | Distance(part, True) if not isinstance(part, tuple):
            below = (part,)
        case Between(first, second):
            below = (first, second)
        case Near(centre) | Toward(of=centre) if not isinstance(centre, tuple):
            below = (centre,)
    for each in below:
        yield from nodes_in(each)


def rewritten(node: Node, change: Callable[[Node], Node]) -> Node:
    """With each set that has no other set for a part, at any depth, replaced by what `change` makes of it."""
    match node:
        case And(parts) | Or(parts):
            return type(node)(tuple(rewritten(each, change) for each in parts))
        case Not(part):
            return Not(rewritten(part, change))
        case Related(routes, target):
            return Related(routes, rewritten(target, change))
        case Top(measure=measure) | Compared(measure=measure):
            if isinstance(measure, Tally):
                node = replace(node, measure=replace(measure, target=rewritten(measure.target, change)))
            return replace(node, among=rewritten(node.among, change)) if isinstance(node, Top) else node
    return change(node)


def valued_predicates(node: Node) -> set[int]:
    """Those under which it asks for some value."""
    return {key for each in nodes_in(node) if isinstance(each, Valued) for key in each.predicates}
