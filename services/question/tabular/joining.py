"""Links the tables that a question speaks of into one tree."""

from collections.abc import Iterable
from itertools import pairwise

from .. import costs
from .layout import Column, Layout, Link, Route, Table, is_to_one
from .parts import Unreadable


class Joins:
    def __init__(
        self,
        layout: Layout,
        tables: list[Table],
        named: set[Table],
        links: list[Column],
        detour: Table | None,
    ) -> None:
        """`tables` are in the order of their words. `links` are the columns whose links were named.
        `detour` is a table that is to be reached by the second likeliest route."""
        self._detour = detour
        # For each table that has a second route: by how much that is dearer.
        self.detours: dict[Table, float] = {}
        self._named = named | set(tables)
        self._links = links
        self._arriving: dict[Table, Route] = {tables[0]: ()}
        # Those to which two routes were equally likely, or only a roundabout one led.
        self.doubtful: list[Table] = []
        for table in tables[1:]:
            if table not in self._arriving:
                self._add(layout, table)

    @property
    def tables(self) -> list[Table]:
        return list(self._arriving)

    def _add(self, layout: Layout, table: Table) -> None:
        """It goes with the table that was named last, unless another is closer."""
        routes = [
            (self._cost_of(route) + costs.TIE_BREAK * rank, route)
            for rank, start in enumerate(reversed(self._arriving))
            for route in layout.routes(start, table)
            if not any(link.end in self._arriving for link in route)
        ]
        if not routes:
            raise Unreadable
        routes.sort(key=lambda priced: priced[0])
        cost, route = routes[0]
        is_tied = False
        for more, other in routes[1:2]:
            is_tied = more == cost and other[0].start is route[0].start
            is_plainest = len(route) == 1 and (len(other) > 1 or self._unsaid_parts(other))
            if not is_plainest or self._unsaid_parts(route):
                self.detours[table] = more - cost
            route = other if table is self._detour else route
        if is_tied or self._is_roundabout(route) or self._is_by_a_stranger(route):
            self.doubtful.append(table)
        for link in route:
            self._arriving[link.end] = (*self._arriving[link.start], link)

    def attach(self, link: Link) -> None:
        self._arriving.setdefault(link.end, (*self._arriving[link.start], link))

    def _cost_of(self, route: Route) -> float:
        cost = sum(costs.SLIGHT if link.end in self._named else costs.DOUBTFUL for link in route[:-1])
        cost -= sum(costs.UNLIKELY for link in route if link.column in self._links)
        cost += costs.TIE_BREAK * self._unsaid_parts(route)
        return cost + (costs.UNLIKELY if self._is_roundabout(route) else 0.0)

    def _unsaid_parts(self, route: Route) -> int:
        """A heading such as `approved_by` is for a part that a row plays, which would have been named."""
        return sum(not (link.column.only_refers or link.column in self._links) for link in route)

    def _is_roundabout(self, route: Route) -> bool:
        """Two rows that only refer to the same third are hardly linked."""
        return any(
            not first.is_backward
            and not is_to_one((second,))
            and first.column is not first.start.key
            and first.end not in self._named
            for first, second in pairwise(route)
        )

    def _is_by_a_stranger(self, route: Route) -> bool:
        """Staff reach clubs by the students that they advise, but nothing spoke of students or of advice."""
        return any(
            first.is_backward
            and first.end not in self._named
            and not is_to_one((second,))
            and self._unsaid_parts((first,))
            for first, second in pairwise(route)
        )

    def route(self, start: Table, end: Table) -> Route:
        up, down = self._arriving[start], self._arriving[end]
        while up and down and up[0] == down[0]:
            up, down = up[1:], down[1:]
        return (*map(_reversed, reversed(up)), *down)

    def reaches_one(self, start: Table, ends: Iterable[Table]) -> bool:
        """Whether each of its rows leads to at most one row of each of these."""
        try:
            return all(is_to_one(self.route(start, end)) for end in ends)
        except Unreadable:
            return False

    def root_of(self, ends: list[Table], preferred: Iterable[Table] = ()) -> Table | None:
        """The table each of whose rows gives one row of each of these."""
        by_nearness = sorted(self.tables, key=lambda table: len(self._arriving[table]))
        candidates = (*preferred, *ends, *by_nearness)
        return next((table for table in candidates if self.reaches_one(table, ends)), None)


def _reversed(link: Link) -> Link:
    if not (back := link.reversed()):
        raise Unreadable
    return back
