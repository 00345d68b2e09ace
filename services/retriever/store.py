"""Where replicas may leave for each other what was costly to derive."""

from collections.abc import Callable, Sequence
from typing import Protocol

from ..native.jit import Array


class SharedStore(Protocol):
    """Holds arrays of bytes or of ascending vertices under a name. It may forget, and never raises."""

    def has(self, name: str) -> bool:
        """Whether `get` is likely to find it. This takes no time, so a miss costs nothing."""

    def get(self, name: str) -> list[Array] | None: ...

    def wants(self, seconds: float, size: int) -> bool:
        """Whether so many numbers, derived in that time, are worth keeping."""

    def put(self, name: str, make: Callable[[], Sequence[Array]]) -> None:
        """`make` is called later, on another thread."""


def are_vertices(vertices: Array, count: int) -> bool:
    """Kernels do not check their bounds."""
    return vertices.dtype.itemsize == 4 and (
        not len(vertices) or 0 <= vertices.min() <= vertices.max() < count
    )
