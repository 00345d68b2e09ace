"""The answer to one query: results as they arrive, a summary, and conversions."""

from collections.abc import AsyncIterator, Generator, Iterable, Iterator
from typing import Any, Generic, TypeVar

from ..model.errors import PlacegraphError
from ..model.plain import to_plain
from ..model.requests import StreamedRequest
from ..model.results import Finding, Place, Row, Summary
from .backend import AsyncItems, Items, Start
from .features import as_features
from .frames import as_frame
from .notebook import as_html

_Result = TypeVar("_Result")


class _Received(Generic[_Result]):
    def __init__(self, kind: type[_Result], request: StreamedRequest | None) -> None:
        self._kind = kind
        self._request = request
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

    def __init__(
        self, kind: type[_Result], start: Start[Items], _request: StreamedRequest | None = None
    ) -> None:
        super().__init__(kind, _request)
        self._items: Items | Start[Items] = start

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

    def _read_to_the_end(self) -> Summary:
        if self._is_waiting_for(len(self._results)):
            try:
                for item in self._started(whole=True):
                    self._take(item)
                if self._summary is None:
                    self._take(None)
            except Exception as failure:
                self._failure = failure
                raise
        assert self._summary is not None
        return self._summary

    @property
    def results(self) -> list[_Result]:
        self._read_to_the_end()
        return self._results[:]

    @property
    def summary(self) -> Summary:
        return self._read_to_the_end()

    def close(self) -> None:
        """Stop the query. Dropping the answer does so too."""
        self._started(whole=False).close()

    def to_dict(self) -> dict[str, Any]:
        """The document that `--format json` prints."""
        return {"results": [to_plain(each) for each in self.results], "summary": to_plain(self.summary)}

    def to_geojson(self: "Answer[Place] | Answer[Finding] | Answer[Row]") -> dict[str, Any]:
        """A FeatureCollection with each result's shape, or else its point, or else no geometry."""
        if self._kind not in (Place, Finding, Row):
            raise TypeError("only places have positions; use to_dict or to_frame")
        features = as_features(self.results)
        return {"type": "FeatureCollection", "features": features, "summary": to_plain(self.summary)}

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        return as_html(self._kind, self.results, self.summary, getattr(self._request, "reading", 1))

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each result, and a typed column for each value or field."""
        return as_frame(self._kind, self.results, self._request)


def answer_of(
    kind: type[_Result], items: Iterable[Any], request: StreamedRequest | None = None
) -> Answer[_Result]:
    """For items that come in the same way however they are read."""
    return Answer(kind, lambda whole: (item for item in items), request)


class AsyncAnswer(_Received[_Result]):
    """Use `async for` to get each result as soon as it is final, or `await` it for a whole `Answer`."""

    def __init__(
        self, kind: type[_Result], start: Start[AsyncItems], _request: StreamedRequest | None = None
    ) -> None:
        super().__init__(kind, _request)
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
        return answer_of(self._kind, [*results, self._summary], self._request)
