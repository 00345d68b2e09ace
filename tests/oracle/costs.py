"""The cheapest way over weighted links, and whether a box holds a point."""

import heapq
import math

MAX_COST, FIRST_STEP = 12, 2


def cheapest(links, root, matches):
    """Dijkstra's search. Of equal paths it gives the first in the links' order, and stops at a match."""
    waiting, settled, best = [(0, (), (root,))], set(), (math.inf,)
    while waiting and waiting[0][0] <= min(best[0], MAX_COST):
        cost, order, path = heapq.heappop(waiting)
        if path[-1] not in settled:
            settled.add(path[-1])
            if cost + matches.get(path[-1], math.inf) <= MAX_COST:
                best = min(best, (cost + matches[path[-1]], order, path))
            for number, (price, end) in enumerate(links[path[-1]]):
                heapq.heappush(
                    waiting, (cost + (price if order else FIRST_STEP), (*order, number), (*path, end))
                )
    return best[0], best[-1]


def in_box(box, lat, lon):
    south, west, north, east = box
    return south <= lat <= north and (lon - west) % 360 <= (east - west) % 360
