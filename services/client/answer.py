"""The answer to one query: results as they arrive, a summary, and conversions."""

import json
from collections.abc import AsyncIterator, Generator, Iterable, Iterator
from typing import Any, Generic, TypeVar

from ..model.errors import PlacegraphError
from ..model.plain import to_plain
from ..model.results import Finding, Place, Summary
from .backend import AsyncItems, Items, Start
from .frames import as_frame
from .notebook import as_html

_Result = TypeVar("_Result")


class _Received(Generic[_Result]):
    def __init__(self, kind: type[_Result]) -> None:
        self._kind = kind
        self._results: list[_Result] = []
        self._summary: Summary | None = None
        self._failure: Exception | None = None

    def _is_waiting_for(self, position: int) -> bool:
        if position < len(self._results) or self._summary:
            return False
        if self._failure:
            raise self._failure
        return True

    def _take(self, item: _Result | Summary | None) -> None:
        if item is None:
            raise PlacegraphError("the answer was closed before its end; run the query again")
        if isinstance(item, Summary):
            self._summary = item
        else:
            self._results.append(item)


class Answer(_Received[_Result]):
    """Iterate to get each result as soon as it is final. Anything else waits for the whole answer.

    The query runs, and its errors are raised, as it is read. It can be read any number of times.
    """

    def __init__(self, kind: type[_Result], start: Start[Items], _reading: int = 1) -> None:
        super().__init__(kind)
        self._items: Items | Start[Items] = start
        self._reading = _reading

    def _started(self, *, whole: bool) -> Items:
        if callable(self._items):
            self._items = self._items(whole=whole)
        return self._items

    def __iter__(self) -> Iterator[_Result]:
        position, items = 0, self._started(whole=False)
        while True:
            if self._is_waiting_for(position):
                try:
                    self._take(next(items, None))
                except Exception as failure:
                    self._failure = failure
                    raise
            if position == len(self._results):
                # Reading to the end lets a call finish, where dropping it would cancel it.
                next(items, None)
                return
            yield self._results[position]
            position += 1

    @property
    def results(self) -> list[_Result]:
        self._started(whole=True)
        return list(self)

    @property
    def summary(self) -> Summary:
        self._started(whole=True)
        for _ in self:
            pass
        assert self._summary is not None
        return self._summary

    def close(self) -> None:
        """Stop the query. Dropping the answer does so too."""
        self._started(whole=False).close()

    def to_dict(self) -> dict[str, Any]:
        """The document that `--format json` prints."""
        return {"results": [to_plain(each) for each in self.results], "summary": to_plain(self.summary)}

    def to_geojson(self: "Answer[Place] | Answer[Finding]") -> dict[str, Any]:
        """A FeatureCollection with each result's shape, or else its point, or else no geometry."""
        if self._kind not in (Place, Finding):
            raise TypeError("only places have positions; use to_dict or to_frame")
        features = [
            {
                "type": "Feature",
                "id": place.iri,
                "geometry": _geometry(place),
                "properties": {name: value for name, value in to_plain(place).items() if name != "shape"},
            }
            for place in self.results
        ]
        return {"type": "FeatureCollection", "features": features, "summary": to_plain(self.summary)}

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        return as_html(self.results, self.summary, self._reading)

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each result, and a typed column for each value asked for."""
        return as_frame(self._kind, self.results)


def answer_of(kind: type[_Result], items: Iterable[Any]) -> Answer[_Result]:
    """For items that come in the same way however they are read."""
    return Answer(kind, lambda whole: (item for item in items))


def _geometry(place: Place | Finding) -> Any:
    if isinstance(place, Finding) and place.shape:
        return json.loads(place.shape)
    return None if place.lat is None else {"type": "Point", "coordinates": [place.lon, place.lat]}


class AsyncAnswer(_Received[_Result]):
    """Use `async for` to get each result as soon as it is final, or `await` it for a whole `Answer`."""

    def __init__(self, kind: type[_Result], start: Start[AsyncItems]) -> None:
        super().__init__(kind)
        self._items: AsyncItems | Start[AsyncItems] = start

    def _started(self, *, whole: bool) -> AsyncItems:
        if callable(self._items):
            self._items = self._items(whole=whole)
        return self._items

    async def __aiter__(self) -> AsyncIterator[_Result]:
        position, items = 0, self._started(whole=False)
        while True:
            if self._is_waiting_for(position):
                try:
                    self._take(await anext(items, None))
                except Exception as failure:
                    self._failure = failure
                    raise
            if position == len(self._results):
                await anext(items, None)
                return
            yield self._results[position]
            position += 1

    def __await__(self) -> Generator[Any, None, Answer[_Result]]:
        return self._whole().__await__()

    async def close(self) -> None:
        """Stop the query."""
        await self._started(whole=False).aclose()

    async def _whole(self) -> Answer[_Result]:
        self._started(whole=True)
        results = [result async for result in self]
        return answer_of(self._kind, [*results, self._summary])
