"""A few things, as plain values: what their source says of them, and the facts that an index holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from ...native.jit import Array
from ..interpreting.places.shapes import Outlines
from ..work.stored import Columns, Home, Scratch, Stored, each_array
from ..work.work import Work

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# A predicate, and then a text and its tag, or an IRI and None.
Statement = tuple[str, str, str | None]


class Source(NamedTuple):
    """What the sources say of one subject."""

    statements: frozenset[Statement] = frozenset()
    # Those that have it as a row, ascending.
    tables: tuple[int, ...] = ()


@dataclass
class Spot:
    latitude: float
    longitude: float
    # A line or a polygon, as WKB in hexadecimal and as the index draws it.
    shape: str = ""
    outline: Outlines | None = field(default=None, compare=False)


@dataclass(slots=True)
class Thing:
    """The facts of a vertex. Any other is given by its IRI."""

    # Each is a predicate, a text and a tag.
    literals: set[tuple[str, str, str]] = field(default_factory=set)
    links: set[tuple[str, str]] = field(default_factory=set)
    classes: set[str] = field(default_factory=set)
    dates: set[tuple[int, int]] = field(default_factory=set)
    spot: Spot | None = None
    # What it says that it is the same as, and by which `Reason`.
    same: set[tuple[str, int]] = field(default_factory=set)
    tables: tuple[int, ...] = ()
    # Each item of a joined cell, after its table and its column's place in that.
    joined: list[tuple[int, int, str]] = field(default_factory=list)


class SmallWork(Work):
    """Runs a build's steps on one batch: in this thread, and in memory."""

    def __init__(self) -> None:
        self.scratch = _HeldScratch(Path())

    def map(self, task: Callable[[Scratch, _Item], _Result], items: Sequence[_Item]) -> list[_Result]:
        return [task(self.scratch, item) for item in items]

    def tasks_for(self, load: float) -> int:
        return 1

    def check_memory(self, needed: int, what: str) -> None:
        """The limits of a batch have seen to that."""


class _HeldScratch(Scratch):
    def keep(self, value: Columns) -> Columns:
        def held(array: Array) -> Stored:
            return Stored(array.dtype, array.shape, Home(np.require(array, requirements=["C", "W"])))

        return each_array(held, value)
