"""Rows as a stream, of which the next few can be seen before they are taken."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ...limits import CHUNK_BYTES

Row = Sequence[str]
Rows = Sequence[Row]


def filled(row: Row) -> int:
    return len(row) - row.count("")


def cells_in(rows: Iterable[Row], column: int) -> list[str]:
    return [row[column] for row in rows if column < len(row) and row[column]]


class Lookahead:
    def __init__(self, rows: Iterable[Row]) -> None:
        self._rest, self._held = iter(rows), deque[Row]()

    def __iter__(self) -> Iterator[Row]:
        held = self._held
        while held:
            yield held.popleft()
        for row in self._rest:
            yield row
            while held:
                yield held.popleft()

    def ahead(self) -> Iterator[Row]:
        """The rows that come next. None may be taken while this is in use."""
        yield from self._held
        for row in self._rest:
            self._held.append(row)
            yield row

    def peek(self, count: int) -> list[Row]:
        """Fewer if they are very long."""
        rows, size = list[Row](), 0
        for row in islice(self.ahead(), count):
            rows.append(row)
            if (size := size + sum(map(len, row))) > CHUNK_BYTES and len(rows) > 3:
                break
        return rows

    def put_back(self, row: Row) -> None:
        self._held.appendleft(row)
