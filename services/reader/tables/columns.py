"""Finds the columns of a table that give a position: by their names, or else by what they hold."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import pairwise

from ...model.catalogue import PositionAction, PositionStep
from ..options import ReadOptions
from ..report import NoPlaces
from .gtfs import draws_routes
from .headings import AXES, PLAIN, TRANSLATED, find_axes, find_given, find_shape, listed, names_a_point
from .hemispheres import Values, find_steps
from .pairs import LAT_LON, Order, ends_in_point, is_point, order_of_pairs
from .position_steps import Fix, fix_for
from .shapes import is_hex, is_shape

SAMPLE_ROWS = 1_000
_CELLS_TO_JUDGE = 100
# The name of a nested value has the words of its whole path.
_MOST_NESTED_WORDS = 8
_DEGREES = re.compile(r"[+-]?1?\d\d?(?:[.,](\d+))?")


@dataclass
class Columns:
    names: list[str]
    has_position: bool = False
    # The names that the indexer knows, by heading.
    renamed: dict[str, str] = field(default_factory=dict)
    steps: list[PositionStep] = field(default_factory=list)
    order: Order | None = None
    doubts: list[str] = field(default_factory=list)
    # Why a table that seems to have a position gives none.
    refusal: NoPlaces | None = None

    @cached_property
    def _fixes(self) -> list[Fix]:
        return [fix_for(step, self.order) for step in self.steps]

    def cells(self, row: dict[str, str]) -> list[tuple[str, str]]:
        for fix in self._fixes:
            fix(row)
        return [(self.renamed.get(name, name), text) for name, text in row.items()]


def values_of(names: Iterable[str], rows: Iterable[Mapping[str, str]]) -> dict[str, list[str]]:
    values: dict[str, list[str]] = {name: [] for name in names}
    for row in rows:
        for name, text in row.items():
            if text:
                values[name].append(text)
    return values


def share(texts: Sequence[str], matches: Callable[[str], object]) -> float:
    texts = texts[:_CELLS_TO_JUDGE]
    return sum(bool(matches(text)) for text in texts) / max(len(texts), 1)


def find_columns(
    values: Values, options: ReadOptions, *, has_header: bool = True, is_nested: bool = False
) -> Columns:
    """`values` has the first cells of each column."""
    if draws_routes(values):
        return Columns(list(values))
    finder = _Finder(values, options)
    columns = finder.columns
    columns.has_position = (
        finder.projected()
        or finder.given()
        or finder.named(find_axes(values, PLAIN))
        or finder.named(finder.with_figures(find_axes(values, TRANSLATED)))
        or finder.shape()
        or (is_nested and finder.named(finder.with_figures(find_axes(values, PLAIN, _MOST_NESTED_WORDS))))
        or finder.pair(sorted(values, key=lambda name: not names_a_point(name)))
        or finder.address(values)
        or finder.x_and_y()
        or finder.empty_shape()
        or (not has_header and finder.unnamed())
    )
    shape = find_shape(values)
    hexes = (name for name, texts in values.items() if share(texts, is_hex) > 0.5 or name == shape)
    columns.steps += [
        PositionStep(PositionAction.READ_HEX, (name,), axis_order=options.axis_order, epsg_code=options.crs)
        for name in hexes
    ]
    if not (columns.has_position or columns.refusal) and _may_hide_position(values):
        columns.refusal = no_position(columns.names)
    return columns


class _Finder:
    """Each method looks for one kind of position, notes it in `columns`, and says whether it found one."""

    def __init__(self, values: Values, options: ReadOptions) -> None:
        self._values, self._options = values, options
        self._given = find_given(values, options.position_columns)
        self.columns = Columns(list(values))

    def _rename(self, name: str, role: str) -> None:
        # A flag must still find the name that it gave.
        if name not in self._given:
            self.columns.renamed[name] = role

    def with_figures(self, axes: tuple[str, str] | None) -> tuple[str, str] | None:
        has_figures = all(share(self._values[name], re.compile(r"\d").search) for name in axes or ())
        return axes if has_figures else None

    def projected(self) -> bool:
        if not self._options.crs:
            return False
        axes = self._given[:2] if len(self._given) > 1 else None
        if found := axes or find_axes(self._values, PLAIN) or find_axes(self._values, AXES):
            order, code = self._options.axis_order, self._options.crs
            self.columns.steps.append(
                PositionStep(PositionAction.PROJECT, (found[1], found[0]), axis_order=order, epsg_code=code)
            )
        return bool(found)

    def given(self) -> bool:
        if not self._given:
            return False
        if self.pair(self._given) or self.address(self._given):
            return True
        if len(self._given) > 1:
            return self.named((self._given[0], self._given[1]))
        self.named(find_axes(self._values, TRANSLATED))
        return True

    def named(self, axes: tuple[str, str] | None) -> bool:
        if axes:
            self._rename(axes[0], "latitude")
            self._rename(axes[1], "longitude")
            self.columns.steps += find_steps(self._values, axes, self.columns.doubts)
        return bool(axes)

    def shape(self) -> bool:
        named = find_shape(self._values)
        names = sorted(self._values, key=lambda name: name != named)
        found = next((name for name in names if share(self._values[name], is_shape) > 0.8), None)
        # What stands under such a heading is counted if it cannot be read.
        if not found and named and not share(self._values[named], partial(is_point, heading=named)):
            found = named if share(self._values[named], re.compile(r"\(|^\w{40}").search) else None
        if found:
            self._rename(found, "geometry")
        return bool(found)

    def empty_shape(self) -> bool:
        """Its cells may come after the sample."""
        if (named := find_shape(self._values)) and not self._values[named]:
            self._rename(named, "geometry")
            return True
        return False

    def pair(self, names: Iterable[str]) -> bool:
        for name in names:
            least = 0.5 if names_a_point(name) else 0.8
            if share(self._values[name], partial(is_point, heading=name)) > least:
                order = self.columns.order = order_of_pairs(
                    name, self._values[name], self._options.axis_order
                )
                self.columns.steps.append(
                    PositionStep(PositionAction.READ_PAIR, (name,), axis_order=order.chosen)
                )
                self._rename(name, "latlon")
                return True
        return False

    def address(self, names: Iterable[str]) -> bool:
        # An address that could not be found has no point.
        found = next((name for name in names if share(self._values[name], ends_in_point) > 0.25), None)
        if found:
            self.columns.steps.append(PositionStep(PositionAction.SPLIT_ADDRESS, (found,)))
        return bool(found)

    def x_and_y(self) -> bool:
        if not (axes := self.with_figures(find_axes(self._values, AXES))):
            return False
        if sum(share(self._values[name], re.compile(r"[+-]?[1-9]\d{3}").match) for name in axes) < 1:
            return self.named(axes)
        self.columns.refusal = NoPlaces(
            f"its coordinates are projected, not degrees (its columns are {listed(self.columns.names)}); "
            "name their system, as in --crs EPSG:32633"
        )
        return False

    def unnamed(self) -> bool:
        """With no header, the two columns side by side that look most like degrees."""
        decimals = {name: _decimals(texts) for name, texts in self._values.items()}
        first, second = max(pairwise(decimals), key=lambda both: min(map(decimals.__getitem__, both)))
        if min(decimals[first], decimals[second]) < 0.5:
            return False
        numbers = (
            [float(text.replace(",", ".")) for text in self._values[name] if _DEGREES.fullmatch(text)]
            for name in (first, second)
        )
        told = None if self._options.axis_order == "auto" else self._options.axis_order
        order = Order(f'the position in "{first}" and "{second}"', zip(*numbers, strict=False), told, LAT_LON)
        self.columns.order = order
        return self.named((first, second) if order.chosen == LAT_LON else (second, first))


def _decimals(texts: Sequence[str]) -> float:
    """How many a column of degrees has on average, and 0 for any other column."""
    if share(texts, _DEGREES.fullmatch) <= 0.8:
        return 0
    found = [len(each[1] or "") for each in map(_DEGREES.fullmatch, texts) if each]
    return sum(found) / len(found)


def _may_hide_position(values: Values) -> bool:
    """Whether two columns side by side hold degrees, by their precision or their meaningless names."""

    def has_degrees(name: str) -> bool:
        decimals = 1 if len(name) <= 2 or name.startswith("column ") else 4
        return share(values[name], re.compile(rf"[+-]?1?\d\d?[.,]\d{{{decimals},}}").fullmatch) > 0.5

    return any(map(all, pairwise(map(has_degrees, values))))


def no_position(names: Sequence[str]) -> NoPlaces:
    return NoPlaces(
        f"none of its columns ({listed(names)}) gives a position; "
        "name them with --latitude and --longitude, or --geometry"
    )
