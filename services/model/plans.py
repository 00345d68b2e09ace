"""A `find` query once it is bound to an index: all that is needed to run it, on any shard."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from .formulas import Aggregate, Constants, Formula
from .tree import Node


class SortKey(NamedTuple):
    formula: Formula
    is_descending: bool = False


class Position(NamedTuple):
    """Where a page ended: the last result's value under each sort key, and a thing's IRI."""

    values: tuple[int | float | str | None, ...]
    iri: str = ""


class Counting(NamedTuple):
    """A facet: a formula, and the things among which its values are counted."""

    formula: Formula
    things: Node


@dataclass(frozen=True, slots=True)
class Grouping:
    keys: tuple[Formula, ...]
    aggregates: tuple[Aggregate, ...]


class Task(NamedTuple):
    """The work that shards can divide among them."""

    things: Node
    # It narrows the things of the facets too.
    area: Node
    constants: Constants
    order: tuple[SortKey, ...] = ()
    # How many of the first things are wanted.
    wanted: int = 0
    after: Position | None = None
    facets: tuple[Counting, ...] = ()
    grouping: Grouping | None = None
    # The values of the aggregates that are the same for every thing, which are found before it is divided.
    totals: tuple[tuple[Aggregate, Any], ...] = ()


class Listing(NamedTuple):
    """The work of a whole question: to list the members of a set, within this share of the work limit."""

    things: Node
    share: float
