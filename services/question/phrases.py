"""What the parser knows of a run of words: its category, and a meaning of the matching type."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import Any, NamedTuple

from ..model.tree import Node, Order, Property, Want
from ..model.units import Unit
from .english.scales import Scale
from .schema.predicates import Sense
from .schema.sorts import Sort


class Category(IntEnum):
    # Each is a `Nominal`.
    SET = auto()  # rivers in Texas
    COUNTED_SET = auto()  # the most rivers, no rivers, over 3 rivers
    VALUES = auto()  # the population of Peru
    OWNER = auto()  # of Peru, does Peru have
    RIVAL = auto()  # than the Rhine
    SUBJECT = auto()  # is Lima
    ASKED_SET = auto()  # which state
    # A `Relation`.
    TERM = auto()  # border, capital, population
    VERB = auto()  # flows into, directed by
    # A `Modifier`.
    CONDITION = auto()  # that border Austria, in Europe
    GAPPED = auto()  # the Rhine flows through
    PREMODIFIER = auto()  # French speaking
    # A `Quantity`, a `Bound`, a `Degree`, or an interval of days.
    QUANTITY = auto()
    BOUND = auto()
    COMPARATIVE = auto()
    SUPERLATIVE = auto()
    ADJECTIVE = auto()
    TIME = auto()
    # A time after a word such as "existed".
    LASTING = auto()
    # A `Tree`.
    ANSWER = auto()
    # Halves of a phrase, which hold the meaning of their second word.
    JOINED_CONDITION = auto()
    JOINED_SET = auto()
    JOINED_TERM = auto()
    MORE_THINGS = auto()
    EVENT = auto()
    ROLE = auto()
    EXCEPTED = auto()
    EACH_SET = auto()
    FURTHER_VALUES = auto()
    GROUPING = auto()
    SUPERLATIVE_OF_GROUPS = auto()
    TERMS = auto()
    HOW = auto()
    SAME_TERM = auto()
    ASKED_PLACE = auto()
    FUNCTIONS = auto()
    JOINED_FUNCTIONS = auto()
    FIGURES = auto()
    GROUP_KEY = auto()
    DIFFERENT_VALUES = auto()
    # Words of the grammar.
    AGGREGATE = auto()
    ALONG_WITH = auto()
    AND = auto()
    EACH = auto()
    WHETHER_ALL = auto()
    AND_HOW_MANY = auto()
    ANY = auto()
    POINT = auto()
    USED = auto()
    BETWEEN = auto()
    BY_NAME = auto()
    CAN = auto()
    COMMONEST = auto()
    DISTINCT = auto()
    FOR_EACH = auto()
    FROM_ONE_END = auto()
    COMPASS = auto()
    FAR_THING = auto()
    HOW_FAR = auto()
    BE = auto()
    BOTH = auto()
    EXCEPT = auto()
    HAS = auto()
    HOW_MANY = auto()
    NAMED = auto()
    NEAR = auto()
    NO = auto()
    NOT = auto()
    OR = auto()
    OUTSIDE = auto()
    PREPOSITION = auto()
    RELATIVE = auto()
    SAME = auto()
    SORTED_BY = auto()
    THAN = auto()
    TRAILING_BOUND = auto()
    WHEN = auto()
    WHERE = auto()
    WHETHER = auto()
    WHICH = auto()
    WITHOUT = auto()


class Span(NamedTuple):
    """One meaning of the tokens from `start` up to `end`."""

    start: int
    end: int
    category: Category
    meaning: Any
    cost: float = 0.0


class Form(Enum):
    """How a set was first spoken of, which decides what may be said of it."""

    NAME = auto()
    KIND = auto()
    # A literal's whole value, and a word of any text.
    VALUE = auto()
    WORD = auto()
    # "Who", "things"; and a word that the index does not know.
    VAGUE = auto()
    UNKNOWN = auto()


@dataclass(frozen=True, slots=True)
class Relation:
    """The words for a relation or a property."""

    senses: tuple[Sense, ...]
    typed: str
    preposition: str = ""
    # It may mean no more than its preposition does.
    is_light: bool = False
    is_participle: bool = False
    is_plural: bool = False
    is_negated: bool = False
    is_kind_too: bool = False
    # It is one of the kind "highest point".
    is_superlative: bool = False
    # What it leads to, as in "capital city".
    kind: "Nominal | None" = None
    # The words name no predicate but a kind, as in "the length and country of".
    names_kind: Sort | None = None
    # The kind that it is the verb of, as "ordered" is of orders.
    event: "Nominal | None" = None


class Quantity(NamedTuple):
    number: float
    unit: Unit | None = None


class Degree(NamedTuple):
    """An adjective, a comparative or a superlative."""

    # The comparison that it makes. A superlative's is ">" for the most.
    sign: str
    scale: Scale | None = None
    # It was named, as in "more people than".
    term: Relation | None = None
    # How many a superlative picks, if that was said.
    how_many: int = 0
    is_superlative: bool = False
    # Of groups of rows: the most of them, or the highest sum or average.
    want: Want = Want.COUNT


class Sorting(NamedTuple):
    """The words that ask for an order, and which way the question says that it goes, if it does."""

    cue: str
    is_descending: bool | None


class Bound(NamedTuple):
    limits: tuple[tuple[str, "Quantity | Nominal"], ...]
    scale: Scale | None = None
    term: Relation | None = None


class Nominal(NamedTuple):
    """A set, and what is known of the words for it."""

    node: Node
    sort: Sort
    form: Form
    is_plural: bool = False
    # How many conditions it has been given.
    modifiers: int = 0
    # It holds a main verb, so it can hardly be a part of another phrase.
    is_clause: bool = False
    # The relation that it was named by: "capitals", "children".
    relation: Relation | None = None
    # The sets of a list such as "Peru and Chile".
    listed: tuple["Nominal", ...] = ()
    is_both: bool = False
    is_each: bool = False
    # The second set of "Peru but not Chile".
    excepted: "Nominal | None" = None
    # The sets of "lakes or rivers", each with the conditions so far.
    kinds: tuple["Nominal", ...] = ()
    # Of a counted set.
    quantifier: Degree | Bound | None = None
    asked: tuple[Property, ...] = ()
    order: Order | None = None
    # That order was asked for, rather than implied by a superlative.
    is_sorted: bool = False
    # The words are only a part of its name.
    is_part_of_name: bool = False
    # All that have the name, of which the node may hold only the prominent ones.
    namesakes: Node | None = None
    # It is the value of nearly all that have one under its predicate.
    is_usual: bool = False
    # One value was asked for, of nothing in particular.
    is_ownerless: bool = False
    # It is a country's adjective, which goes before a noun.
    is_adjective: bool = False
    # A number that stood before it, which a later superlative takes for its count.
    how_many: int = 0


class Resolved(NamedTuple):
    node: Node
    cost: float
    # Set if the condition tells more of what kind of thing meets it.
    sort: Sort | None = None
    order: Order | None = None
    # It is a link to a superlative that picks among what the things themselves have.
    is_scoped: bool = False
    # It tells the kind of things that state none.
    implies_kind: bool = False
    # It only says what a superlative means, as "in area" does.
    needs_superlative: bool = False


class Modifier(NamedTuple):
    """A condition, whose meaning depends on what it is said of."""

    resolve: Callable[[Sort], list[Resolved]]
    # It starts with a main verb.
    is_finite: bool = False
    # It names a property, as "population over 1000" does, so "with" may come before it.
    is_attribute: bool = False
    # It may tell namesakes apart.
    is_place: bool = False
    # It starts with "that" or "which".
    is_relative: bool = False
    may_stand_alone: bool = False
    # Of a clause with a gap, such as "Dallas is in".
    subject: Nominal | None = None
