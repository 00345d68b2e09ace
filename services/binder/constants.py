"""Constants: how a call's values reach a plan, and the functions that need nothing but such values."""

from collections.abc import Callable, Hashable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ..index.index import Index
from ..model.formulas import Given
from ..model.units import Unit, convert
from ..question.matcher.forms import few_holders
from ..question.matcher.meanings import word_meaning
from ..question.matcher.words import Words
from ..question.tokens import Token, split_tokens
from ..retriever.formulas.arithmetic import calculate
from ..retriever.formulas.calendar import Precision, read_moment
from ..retriever.inference.wholes import wholes_of
from ..retriever.matches.sources import Holding, Related
from ..retriever.sets.words import Sought
from .bound import Arguments, Compute, Constant, Mistake, Type

MAX_WORDS = 32
_WORDS_KEPT = 16_384
_TYPES = {bool: Type.FLAG, int: Type.NUMBER, float: Type.NUMBER, str: Type.TEXT, type(None): Type.NULL}


class Slots:
    """Collects how to make each `Given` of a plan, and what else the plan takes from its first call."""

    def __init__(self, arguments: Arguments) -> None:
        self.arguments = arguments
        self.computations: list[Compute] = []
        # The plan serves another call only if each of these gives the same again.
        self.pins: list[tuple[Compute, Hashable]] = []

    def given(self, constant: Constant) -> Given:
        # A value that does not fit is reported now, while its position is known.
        constant.compute(self.arguments)
        self.computations.append(constant.compute)
        return Given(len(self.computations) - 1)

    def pinned(self, compute: Compute) -> Any:
        self.pins.append((compute, value := compute(self.arguments)))
        return value


def type_of(value: object) -> Type:
    return _TYPES[type(value)]


def signature(value: Any) -> Hashable:
    """All that binding may know of a value without pinning it."""
    return frozenset(map(type_of, value)) if isinstance(value, tuple) else type_of(value)


def calculated(operator: str, left: Constant, right: Constant) -> Constant:
    def compute(arguments: Arguments) -> Any:
        operands = [left.compute(arguments), right.compute(arguments)]
        if None in operands:
            return None
        results = calculate(operator, np.zeros(1, np.int32), *(np.array([each]) for each in operands)).plain()
        return results[0] if results else None

    return Constant(Type.NUMBER, compute, may_be_null=True)


def moment(at: int, text: str) -> tuple[int, int, Precision]:
    if (found := read_moment(text))[2] is Precision.NO_DATE:
        raise Mistake(
            at, f"{text!r:.60} is not a date that exists; write '2024-05-01' or '2024-05-01T12:00:00Z'"
        )
    return found


def in_unit(at: int, constant: Constant, wanted: Unit | None, subject: str) -> Constant:
    if not (given := constant.unit):
        return constant
    if not wanted or convert(1, given, wanted) is None:
        cause = (
            f"is in {wanted.name}, which {given.name} does not convert to"
            if wanted
            else "has no unit in the data"
        )
        raise Mistake(at, f"{subject} {cause}; give the number alone")
    return constant.then(lambda number: convert(number, given, wanted))


def shape_of_text(at: int, wkt: str) -> bytes:
    import shapely

    try:
        shape = shapely.force_2d(shapely.from_wkt(wkt))
    except shapely.errors.ShapelyError as error:
        raise Mistake(at, f"this is no shape: {str(error).rpartition(': ')[2].strip():.120}") from None
    if not shape.is_valid:
        raise Mistake(
            at, f"the shape is not valid ({shapely.is_valid_reason(shape)}); its rings must not cross"
        )
    _check_degrees(at, *shape.bounds)
    return bytes(shape.wkb)


def point_of_shape(at: int, wkb: bytes) -> tuple[float, float]:
    import shapely

    if (shape := shapely.from_wkb(wkb)).geom_type != "Point" or shape.is_empty:
        raise Mistake(at, "a distance is measured from a POINT(LON LAT), a place's name, or a set")
    return shape.y, shape.x


def shape_of_box(at: int, west: float, south: float, east: float, north: float) -> bytes:
    """A box whose west exceeds its east crosses the antimeridian."""
    import shapely

    _check_degrees(at, west, south, east, north)
    if south > north:
        raise Mistake(
            at, f"south ({south:g}) is above north ({north:g}); the order is WEST, SOUTH, EAST, NORTH"
        )
    spans = [(west, east)] if west <= east else [(west, 180), (-180, east)]
    # A box with no width or no height is a line or a point.
    parts = [shapely.multipoints([(left, south), (right, north)]).envelope for left, right in spans]
    parts = [
        part if part.area else shapely.multipoints(shapely.get_coordinates(part)).convex_hull
        for part in parts
    ]
    return bytes((parts[0] if len(parts) == 1 else shapely.union_all(parts)).wkb)


def _check_degrees(at: int, west: float, south: float, east: float, north: float) -> None:
    if max(abs(west), abs(east)) > 180 or max(abs(south), abs(north)) > 90:
        raise Mistake(at, "the shape leaves the globe; give degrees, with the longitude first")


def sought_words(index: Index, at: int, text: str, arguments: Arguments) -> tuple[Sought, ...]:
    tokens = split_tokens(text)[0]
    if not 0 < len(tokens) <= MAX_WORDS:
        raise Mistake(at, f"give from 1 to {MAX_WORDS} words of letters or digits, not {len(tokens)}")
    found = []
    for token in tokens:
        sought = index.once(_remembered)(token.typed, token.word, token.is_quoted, token.is_prefix)
        if not sought:
            corrected = Words(index, arguments.deadline).correction(token._replace(is_prefix=False))
            arguments.corrections[token.typed] = corrected.typed if corrected else ""
            sought = _sought(index, corrected.typed, corrected.word, False, False) if corrected else ()
        found.append(sought)
    return tuple(found)


def _remembered(index: Index) -> Callable[[str, str, bool, bool], Sought]:
    return lru_cache(_WORDS_KEPT)(partial(_sought, index))


def _sought(index: Index, typed: str, word: str, is_quoted: bool, is_prefix: bool) -> Sought:
    token = Token(typed, word, 0, is_quoted)
    if not (is_prefix or wholes_of(index)) and (held := few_holders(index, token)):
        return held
    sources = word_meaning(index, token, splits_known_words=False).sources
    # A search box adds the star to whatever is typed, which may be a whole word already.
    if is_prefix and (words := index.words.starting_with(word)):
        sources = [Holding(tuple(words), 0), *sources]
    return tuple(source for source in sources if not isinstance(source, Related))
