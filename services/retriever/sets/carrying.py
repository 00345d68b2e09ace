"""Carries what is derived from all vertices on to the next version, so that a write costs only its changes.

A write never changes a vertex: it deletes some and appends others. So whatever rests on each vertex's own
facts is brought up to date by those two lists.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

from ...index.index import Index
from ...index.readers.vertices import Stage, Turnover
from .keeping import Kept

_Derived = TypeVar("_Derived")


class _Latest(NamedTuple):
    value: Any
    stage: Stage
    premises: object

    @property
    def nbytes(self) -> int:
        return int(self.value.nbytes)


def carried(
    index: Index,
    key: object,
    derive: Callable[[], _Derived],
    update: Callable[[_Derived, Turnover], _Derived],
    premises: Callable[[Index], object] = lambda _: None,
) -> _Derived:
    """For a version's `Kept`, under the same key. `premises` gives all else that the value rests on."""
    # A write to one part of a thing changes the values of the others.
    if not index.has_changes or index.sameness.exists:
        return derive()
    kept, stage, own = index.base.once(Kept), index.vertices.stage, premises(index)
    latest: _Latest | None = kept.find((_Latest, key))

    def earlier() -> Iterator[_Latest]:
        if latest:
            yield latest
        if (stored := kept.find(key)) is not None:
            yield _Latest(stored, index.base.vertices.stage, premises(index.base))

    for each in earlier():
        if each.premises == own and (turnover := index.vertices.since(each.stage)):
            value = update(each.value, turnover)
            break
    else:
        value = derive()
    if not latest or latest.stage.batches <= stage.batches:
        kept.put((_Latest, key), _Latest(value, stage, own))
    return value
