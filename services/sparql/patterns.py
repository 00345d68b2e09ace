"""Graph patterns that know their variables, and so can be put together in any way.

SPARQL evaluates the inside of a UNION, a MINUS or a subquery first, with nothing bound. A pattern that
only tests its rows must there be led by one that lists them.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from .text import Lines, block, union


@dataclass(frozen=True)
class Pattern:
    lines: Lines = field(default_factory=list)
    # Of the variables of its rows: those that it binds, and those that must be bound before it.
    binds: frozenset[str] = frozenset()
    needs: frozenset[str] = frozenset()
    # If it is one FILTER and no more: the expression.
    test: str = ""

    def __add__(self, after: "Pattern") -> "Pattern":
        if not self.lines and not self.needs:
            return after
        lines, needs = self.lines + after.lines, self.needs | (after.needs - self.binds)
        if not (self.lines and after.lines):
            return Pattern(lines, self.binds | after.binds, needs, self.test or after.test)
        test = f"({self.test}) && ({after.test})" if self.test and after.test else ""
        return Pattern(lines, self.binds | after.binds, needs, test)


def binding(lines: Lines, *variables: str) -> Pattern:
    return Pattern(lines, frozenset(variables))


def testing(test: str, *variables: str) -> Pattern:
    return Pattern([f"FILTER ({test})"], needs=frozenset(variables), test=test)


ALL, NONE = Pattern(), testing("false")


def every(patterns: Iterable[Pattern]) -> Pattern:
    return sum(sorted(patterns, key=lambda each: bool(each.needs)), ALL)


@dataclass(frozen=True)
class Rows:
    """What a condition or a formula is said of."""

    thing: str
    # Binds all their variables, for these rows at least.
    listing: Callable[[], Pattern]
    # The values of each `Given`.
    given: tuple[Any, ...] = ()
    outer: "Rows | None" = None
    # The variable and the type of each `Held`.
    held: tuple[tuple[str, Any], ...] = ()
    # Whether the listing is selective, and so worth repeating.
    is_narrow: bool = False
    # What a condition that cannot be said is taken for, so that no row is lost. None where neither serves.
    in_doubt: bool | None = True

    @property
    def variables(self) -> list[str]:
        further = self.outer.variables if self.outer else []
        return list(dict.fromkeys([self.thing, *(variable for variable, _ in self.held), *further]))

    def closed(self, pattern: Pattern, *variables: str) -> Pattern:
        """It needs nothing, and binds the thing and these variables."""
        is_closed = not pattern.needs and pattern.binds >= {self.thing, *variables}
        return pattern if is_closed else self.listing() + pattern

    def any_of(self, patterns: Sequence[Pattern]) -> Pattern:
        if len(patterns) < 2:
            return patterns[0] if patterns else NONE
        if all(each.test for each in patterns):
            needs = (variable for each in patterns for variable in each.needs)
            return testing(" || ".join(f"({each.test})" for each in patterns), *needs)
        branches = list(map(self.closed, patterns))
        return Pattern(
            union([each.lines for each in branches]),
            frozenset.intersection(*(each.binds for each in branches)),
        )

    def without(self, pattern: Pattern) -> Pattern:
        if not pattern.lines:
            return NONE
        if pattern == NONE:
            return ALL
        if pattern.test:
            return testing(f"!COALESCE({pattern.test}, false)", *pattern.needs)
        closed = self.closed(pattern)
        return Pattern(block(closed.lines, "MINUS "), needs=closed.binds.intersection(self.variables))
