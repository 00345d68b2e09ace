"""What the ranking `concise` charges for a pattern, and the least that a partial one can still cost."""

from typing import NamedTuple

import numpy as np

from ..model.results import MAX_ROWS
from ..native.jit import Array, inline, wide

# For each keyword, by what it is read as. A term is a class or a predicate.
WHOLE_TERM = 0
WHOLE_NAME = 1
WHOLE_OTHER_NAME = 2
PART_OF_PREDICATE = 2
PART_OF_NAME = 3
# As much as a link to a name, since a class such as "town in Austria" stands in for one.
PART_OF_CLASS = 4
WHOLE_VALUE = 4
PART_OF_TEXT = 5
# More for any part but a predicate's, if the word is in a whole label: that and a link to it then cost less.
BESIDE_WHOLE_NAME = 2
LINK = 3
# For a node that is only pointed to, and by a crowded link, as `human` joins any two people.
TURN_AT_HUB = 2 * LINK
UNREACHED = 100


class Reach(NamedTuple):
    """How far each vertex is from the readings of each keyword, or a lower bound on that."""

    # By keyword: the price of its cheapest reading.
    least_prices: Array
    # By keyword and vertex: what reading and links must cost beyond that, and the fewest links.
    extras: Array
    hops: Array


class Budget(NamedTuple):
    """With no anchor, nothing is charged, and every node has a class."""

    reach: Reach
    # By predicate: the keywords that are its whole name, or 0.
    whole_names: Array
    # By predicate: whether most of its edges are crowded.
    is_crowded: Array
    # The bit of the keyword at which every pattern is rooted, so that it is made only once.
    anchor: int
    most_cost: int
    most_links: int


NO_BUDGET = Budget(
    Reach(np.empty(0, np.int64), np.empty((0, 0), np.uint8), np.empty((0, 0), np.uint8)),
    np.empty(0, np.int64),
    np.empty(0, bool),
    anchor=0,
    most_cost=0,
    most_links=0,
)


def with_rows(costs: Array, rows: Array) -> Array:
    """Few rows cost at most as much as a link, so a pattern never gains by growing."""
    total: Array = costs + LINK * (1 - np.log(rows) / np.log(MAX_ROWS))
    return total


@inline
def link_price(budget: Budget, predicate: int, taken: int) -> int:
    """Of a link, with the keywords that are read as its predicate."""
    price = LINK
    is_whole = taken == budget.whole_names[predicate]
    while taken:
        price += WHOLE_TERM if is_whole else PART_OF_PREDICATE
        taken &= taken - 1
    return price


@inline
def least_prices(budget: Budget, keywords: int) -> int:
    """Of the keywords that are not among these, with no link."""
    total = 0
    for keyword in range(len(budget.reach.least_prices)):
        total += 0 if (keywords >> keyword) & 1 else budget.reach.least_prices[keyword]
    return total


@inline
def least_to_finish(budget: Budget, vertex: int, keywords: int, links: int) -> int:
    """The least that the missing keywords add to a piece at a vertex; -1 if one of them is out of reach."""
    reach = budget.reach
    total = extra = 0
    for keyword in range(len(reach.least_prices)):
        if not (keywords >> keyword) & 1:
            if links + reach.hops[keyword, vertex] > budget.most_links:
                return -1
            total += reach.least_prices[keyword]
            # The ways to two keywords may share their links.
            extra = max(extra, wide(reach.extras[keyword, vertex]))
    return total + extra
