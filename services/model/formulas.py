"""Formulas, which give each thing some values, and the sets that are defined by them.

They are plain data in an index's numbers, as the nodes of `tree` are. A set has no "unknown": the binder
turns each condition of three values into the set for which it is true and the set for which it is false.
"""

from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from typing import TYPE_CHECKING, Any, NamedTuple

from .hours import OpenTime

if TYPE_CHECKING:
    from .tree import Node, Step

MICROSECONDS_PER_DAY = 86_400_000_000


class ReadAs(Enum):
    """How a literal's text becomes a value. A text that does not fit gives none."""

    TEXT = auto()
    WHOLE = auto()
    REAL = auto()
    # 1 for yes and 0 for no.
    FLAG = auto()
    # In microseconds since 1970 began in UTC.
    INSTANT = auto()
    # The day as it is written, whatever its zone, in days since 1970 began.
    DAY = auto()

    # Enum's own is written in Python, and a quick query hashes its formulas several times.
    __hash__ = object.__hash__


@dataclass(frozen=True, slots=True)
class Given:
    """One of the constants of a call. A plan holds only its number, and so serves any values."""

    number: int


@dataclass(frozen=True, slots=True)
class Stored:
    """A thing's own literals."""

    predicates: tuple[int, ...]
    read_as: ReadAs


@dataclass(frozen=True, slots=True)
class Joined:
    """The cells of a table's column that refers to another table."""

    table: int
    column: str
    read_as: ReadAs


class Attribute(Enum):
    """What the index knows of a thing apart from its literals."""

    ITSELF = auto()
    IRI = auto()
    ID = auto()
    LABEL = auto()
    LATITUDE = auto()
    LONGITUDE = auto()
    # In kilometres from the query's centre.
    DISTANCE = auto()
    PROMINENCE = auto()

    __hash__ = object.__hash__


@dataclass(frozen=True, slots=True)
class Hop:
    """Any one of the steps, to a member of `only`."""

    steps: tuple["Step", ...]
    only: "Node"


Path = tuple[Hop, ...]


@dataclass(frozen=True, slots=True)
class Along:
    """The values of what a thing reaches by any of the paths."""

    paths: tuple[Path, ...]
    formula: "Formula"


@dataclass(frozen=True, slots=True)
class Of:
    """The values of the things that another formula gives."""

    things: "Formula"
    formula: "Formula"


@dataclass(frozen=True, slots=True)
class Merged:
    """The values of all the parts."""

    parts: tuple["Formula", ...]


@dataclass(frozen=True, slots=True)
class Outer:
    """The values of the thing whose set is being looked at."""

    formula: "Formula"


@dataclass(frozen=True, slots=True)
class Held:
    """What stands in a row that is no thing: a member that is a literal, or a group's key or aggregate."""

    number: int


@dataclass(frozen=True, slots=True)
class Computed:
    """Arithmetic, or a function of one value."""

    operator: str
    operands: tuple["Formula", ...]


@dataclass(frozen=True, slots=True)
class Truth:
    """A condition as a flag. What is in neither set has no value."""

    yes: "Node"
    no: "Node"


@dataclass(frozen=True, slots=True)
class WordCost:
    """How loosely a thing holds the given words. The lowest is the best match."""

    words: Given


@dataclass(frozen=True, slots=True)
class DistanceFrom:
    """In kilometres from a point, or from another thing."""

    origin: tuple[float, float] | int | Given


@dataclass(frozen=True, slots=True)
class Reached:
    paths: tuple[Path, ...]


@dataclass(frozen=True, slots=True)
class ValuesOf:
    """A set of literals. `Held(0)` is its member."""

    formula: "Formula"


@dataclass(frozen=True, slots=True)
class Among:
    """The same members for every thing."""

    things: "Node"


class Stance(Enum):
    NEAR = auto()
    # The thing lies in the member.
    INSIDE = auto()
    AROUND = auto()


@dataclass(frozen=True, slots=True)
class Placed:
    """The other places to which a thing has some stance."""

    stance: Stance
    radius_km: float = 0.0


Members = Reached | ValuesOf | Among | Placed


class Summing(StrEnum):
    COUNT = auto()
    SUM = auto()
    AVG = auto()
    MIN = auto()
    MAX = auto()
    MEDIAN = auto()
    COUNT_DISTINCT = auto()
    NTH = auto()
    # To the nearest member.
    DISTANCE = auto()


@dataclass(frozen=True, slots=True)
class Aggregate:
    function: Summing
    # None stands for the things of a group.
    members: Members | None
    formula: "Formula | None"
    condition: "Node"
    # For NTH: from the greatest, or if it is negative from the least.
    n: int = 1
    # Whether the formula or the condition has an `Outer` that stands for the thing itself.
    is_correlated: bool = False


Formula = (
    Given
    | Stored
    | Joined
    | Attribute
    | Along
    | Of
    | Merged
    | Outer
    | Held
    | Computed
    | Truth
    | WordCost
    | DistanceFrom
    | Aggregate
)


@dataclass(frozen=True, slots=True)
class Meets:
    """What has a value that stands so to the operands: by a comparison, BETWEEN, LIKE, or IN a given list."""

    formula: Formula
    operator: str
    operands: tuple[Formula, ...]


@dataclass(frozen=True, slots=True)
class Known:
    """What has any value."""

    formula: Formula


@dataclass(frozen=True, slots=True)
class Called:
    """What has one of the given texts for its IRI or for an exact name."""

    texts: Given
    is_iri_only: bool = False


@dataclass(frozen=True, slots=True)
class Matching:
    """What holds all the given words in its own names, kinds or texts."""

    words: Given


class Overlap(StrEnum):
    INTERSECTS = auto()
    DISJOINT = auto()
    WITHIN = auto()
    CONTAINS = auto()


@dataclass(frozen=True, slots=True)
class Overlapping:
    """What has a point or a shape that stands so to a given shape. Edges are straight in degrees."""

    overlap: Overlap
    shape: Given


@dataclass(frozen=True, slots=True)
class Open:
    """What is open at some time by its opening hours, or closed, or with None has none that tell."""

    time: OpenTime | Given
    is_open: bool | None = True
    # The user's words for the time.
    words: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Dated:
    """What has a date or a span of time, under any predicate, that overlaps these days."""

    first: int
    last: int


@dataclass(frozen=True, slots=True)
class InTable:
    number: int


@dataclass(frozen=True, slots=True)
class Ordinary:
    """Every thing but helpers and the schema's own terms."""


@dataclass(frozen=True, slots=True)
class Numbered:
    """The vertices from `start` up to `stop`, which are one shard's share of a query."""

    start: int
    stop: int


@dataclass(frozen=True, slots=True)
class Filtered:
    """A set with the constants of its own call, so that it can be a part of any other query."""

    things: "Node"
    constants: "Constants"
    # The filter as it was written.
    text: str = field(default="", compare=False)


class Constants(NamedTuple):
    """What differs between the calls of one plan."""

    given: tuple[Any, ...] = ()
    # From where distances are measured: a point, or a vertex.
    origin: tuple[float, float] | int | None = None
    language: str = ""


FormulaNode = (
    Meets | Known | Called | Matching | Overlapping | Open | Dated | InTable | Ordinary | Numbered | Filtered
)
