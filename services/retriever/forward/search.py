"""The forward search. What it looks for, and when it gives up, is its goal's to say."""

from typing import Protocol

from ...index.readers.links import Network
from ...native.jit import inline, polymorphic
from ..pool import Scratch
from .levels import Level, count_links, first_level, forget, next_level, without_repeats


class Goal(Protocol):
    """A NamedTuple, whose methods kernels compile."""

    def take_in(self, scratch: Scratch, level: Level) -> bool:
        """Look at a level's vertices. Returns whether later levels are wanted."""

    def afford(self, links: int) -> bool:
        """Pay for reading so many links. Returns false to put the search off instead."""

    def prune(self, network: Network, scratch: Scratch, level: Level) -> Level:
        """Drop from a new level the vertices that are of no use."""


@polymorphic
def take_in(goal: Goal, scratch: Scratch, level: Level) -> bool:
    return goal.take_in(scratch, level)


@polymorphic
def afford(goal: Goal, links: int) -> bool:
    return goal.afford(links)


@polymorphic
def prune(goal: Goal, network: Network, scratch: Scratch, level: Level) -> Level:
    return goal.prune(network, scratch, level)


@inline
def search(network: Network, scratch: Scratch, root: int, goal: Goal) -> tuple[bool, int]:
    """Returns whether the goal had all that it wanted, and how many links were read."""
    level, links_read = first_level(network, scratch, root), 0
    wants_more = take_in(goal, scratch, level)
    while wants_more:
        level = without_repeats(network, scratch, level)
        links = count_links(network, scratch, level)
        if not afford(goal, links):
            break
        level, links_read = (
            prune(goal, network, scratch, next_level(network, scratch, level, links)),
            links_read + links,
        )
        wants_more = take_in(goal, scratch, level)
    forget(scratch, level)
    return not wants_more, links_read
