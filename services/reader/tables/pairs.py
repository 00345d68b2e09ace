"""Positions that stand in one cell: a pair of numbers, a marked point, or the end of an address."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from ...model.errors import InvalidRequest
from ...model.points import find_point, read_pair
from ..report import BadFile
from .headings import names_a_point, order_in, words_of

LAT_LON, LON_LAT = "lat-lon", "lon-lat"
_LONGEST_POINT = 500
_DEGREES = r"[+-]?\d{1,3}(?:\.\d+)?"
# As Socrata's portals write it.
_AFTER_ADDRESS = re.compile(
    rf"(?:\((?P<lat>[+-]?\d\d?\.\d+)°?, ?(?P<lon>[+-]?\d{{1,3}}\.\d+)°?\)"
    rf"|POINT ?\((?P<x>{_DEGREES}) (?P<y>{_DEGREES})\))\Z"
)


def marked_point(text: str) -> str | None:
    """A cell that is surely a point and says its own order, in any form that a question may give one in."""
    # A link to a map may only be about the place.
    if len(text) < _LONGEST_POINT and "//" not in text and re.search("[°º+:=NSEW]", text):
        with suppress(InvalidRequest):
            if (found := find_point(text, "")) and found.end - found.start == len(text):
                return "{} {}".format(*found.point)
    return None


def is_point(text: str, heading: str = "") -> bool:
    if not (pair := read_pair(text)):
        return bool(marked_point(text))
    fractions = len(re.findall(r"\d\.\d" if "." in text else r"\d,\d+(?![\d,])", text))
    # Under another heading, whole numbers or three numbers are more likely a list.
    is_likely = fractions == 2 or (
        heading and (order_in(heading) or (fractions > 1 and names_a_point(heading)))
    )
    return bool(is_likely) and max(map(abs, pair)) <= 360 and min(map(abs, pair)) <= 90


def ends_in_point(text: str) -> re.Match[str] | None:
    return _AFTER_ADDRESS.search(text, max(0, len(text) - 80))


def split_address(name: str, row: dict[str, str]) -> None:
    if found := ends_in_point(text := row.get(name, "")):
        row[name] = ", ".join(filter(None, (line.strip(" ,") for line in text[: found.start()].splitlines())))
        row["latlon"] = f"{found['lat'] or found['y']} {found['lon'] or found['x']}"


class Order:
    """Which of two numbers is the latitude: by the heading, the flag, the values, or else a guess."""

    def __init__(self, what: str, pairs: Iterable[tuple[float, float]], told: str | None, usual: str) -> None:
        self._what, self._told = what, told
        self._votes, self._seen = {LAT_LON: 0, LON_LAT: 0}, 0
        for pair in pairs:
            self.see(*pair)
        other = LON_LAT if usual == LAT_LON else LAT_LON
        self.chosen = told or self._shown() or (other if self._votes[other] > self._votes[usual] else usual)

    def see(self, first: float, second: float) -> None:
        self._seen += 1
        if (abs(first) > 90) != (abs(second) > 90) and max(abs(first), abs(second)) <= 360:
            self._votes[LON_LAT if abs(first) > 90 else LAT_LON] += 1

    def start_over(self) -> None:
        self._votes, self._seen = {LAT_LON: 0, LON_LAT: 0}, 0

    def _shown(self) -> str | None:
        """A lone value beyond 90 among many may be a slip."""
        (few, _), (most, order) = sorted((count, order) for order, count in self._votes.items())
        return order if most > 10 * few and (most > 1 or self._seen <= 10) else None

    def doubt(self) -> str | None:
        """Once every value has been seen."""
        shown, other = self._shown(), LON_LAT if self.chosen == LAT_LON else LAT_LON
        first = "latitude" if self.chosen == LAT_LON else "longitude"
        if shown == other and not self._told:
            raise BadFile(
                f"{self._what} seemed to have the {first} first, but later values pass 90; "
                f"add --axis-order {other}"
            )
        if shown == other:
            return f"{self._what} should have the {first} first, but values beyond 90 say otherwise."
        if shown or self._told or not self._seen:
            return None
        return (
            f"{self._what} could be in either order, and the {first} was taken to be first. "
            f"If it is not, add --axis-order {other}."
        )


def order_of_pairs(name: str, texts: Sequence[str], axis_order: str) -> Order:
    """It is chosen by a column's first cells, and has then seen none."""
    told = order_in(name) or (None if axis_order == "auto" else axis_order)
    is_geojson = texts[0].startswith("[") and words_of(name)[-1:] in (["coordinates"], ["coords"])
    pairs = filter(None, map(read_pair, texts))
    order = Order(f'the column "{name}"', pairs, told, LON_LAT if is_geojson else LAT_LON)
    order.start_over()
    return order


def rewrite_pair(name: str, axis_order: str, watching: Order | None, row: dict[str, str]) -> None:
    """Writes the cell as a latitude and then a longitude."""
    if pair := read_pair(text := row.get(name, "")):
        if watching:
            watching.see(*pair)
        lat, lon = pair if axis_order == LAT_LON else pair[::-1]
        row[name] = f"{lat} {lon}"
    elif text:
        row[name] = marked_point(text) or text
