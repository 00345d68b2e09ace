"""Things by whether they are open, from texts in the format of OpenStreetMap's `opening_hours`.

A text is evaluated once for each time zone in which it occurs.
"""

import re
from datetime import UTC, datetime, tzinfo
from functools import lru_cache

import numpy as np

from ...index.index import Index
from ...model.formulas import Given, Open, ReadAs, Stored
from ...model.hours import OpenTime
from ...model.words import name_words
from ...native.jit import Array
from ..formulas.evaluating import values_of
from ..formulas.lexicon import Lexicon
from ..formulas.values import Frame
from .evaluation import Evaluation, Operations

_UNKNOWN, _CLOSED, _OPEN = range(3)
_STATES = {None: _UNKNOWN, False: _CLOSED, True: _OPEN}
# Places within one such square, of about a kilometre, are taken to share a time zone.
_SQUARES_PER_DEGREE = 100
_LONGEST_TEXT = 2_000
_PLACES_SAMPLED = 256
_OF_THE_SUN = re.compile("sun[rs]|dawn|dusk", re.IGNORECASE)
_OF_HOLIDAYS = re.compile("[PS]H", re.IGNORECASE)


def _predicates(index: Index) -> tuple[int, ...]:
    names = (name_words(index.predicates.iri(each)) for each in range(len(index.predicates)))
    return tuple(
        each
        for each, words in enumerate(names)
        if words in (["opening", "hours"], ["key", "opening", "hours"])
    )


def hours_predicates(index: Index) -> tuple[int, ...]:
    return index.once(_predicates)


@lru_cache(1 << 16)
def _zone_at(lat: float, lon: float) -> tzinfo:
    from opening_hours import OpeningHours

    # The library has a map of the zones, which shows only in the times that it returns.
    always = OpeningHours("24/7", coords=(lat, lon), auto_country=False)
    return next(always.intervals(datetime(2000, 1, 1, 12), datetime(2000, 1, 1, 13)))[0].tzinfo or UTC


def _sampled_zones(index: Index) -> frozenset[tzinfo]:
    places = index.places.all()[:: index.places.count // _PLACES_SAMPLED + 1]
    return frozenset(_zone_at(*position) for position in index.places.positions(places).tolist())


def _middle_place(index: Index) -> int:
    return int(index.places.all()[index.places.count // 2])


def only_zone(index: Index) -> tzinfo | None:
    """That of all of a sample of its places. An index with no places keeps UTC."""
    zones = index.once(_sampled_zones) or {UTC}
    return next(iter(zones)) if len(zones) == 1 else None


def _state(text: str, time: OpenTime, zone: tzinfo, position: tuple[float, float] | None) -> int:
    from opening_hours import OpeningHours, State

    # A comment alone, such as "by appointment", names no hours.
    if len(text) > _LONGEST_TEXT or text.startswith('"'):
        return _UNKNOWN
    is_local = _OF_THE_SUN.search(text) or _OF_HOLIDAYS.search(text)
    try:
        hours = OpeningHours(text, coords=position if is_local else None)
    except Exception:  # The library does not export its errors.
        return _UNKNOWN
    states = [state for stretch in time.stretches(zone) for _, _, state, _ in hours.intervals(*stretch)]
    return _OPEN if State.OPEN in states else _UNKNOWN if State.UNKNOWN in states else _CLOSED


def _zones(run: Evaluation, positions: Array) -> tuple[list[tzinfo], Array]:
    """The zones of the positions, and which each has."""
    squares = np.floor(positions * _SQUARES_PER_DEGREE).astype(np.int64) @ [1 << 20, 1]
    _, firsts, rows = np.unique(squares, return_index=True, return_inverse=True)
    numbers, found = dict[tzinfo, int](), []
    for position in positions[firsts].tolist():
        run.deadline.check()
        found.append(numbers.setdefault(_zone_at(*position), len(numbers)))
    return list(numbers), np.array(found)[rows]


def _states(run: Evaluation, time: OpenTime, things: Array, codes: Array, texts: Lexicon) -> Array:
    """Of each thing, by the text beside it."""
    places = run.index.places
    zones: list[tzinfo] = [UTC]
    zone_numbers, positions = np.zeros(len(things), np.int64), None
    if places.count:
        with run.deadline.paused():
            # The first look at the map of zones loads it.
            only_zone(run.index)
        hosts = places.hosts_of(things)
        # What has no position is taken to be in the midst of what has.
        positions = places.positions(np.where(hosts < 0, run.index.once(_middle_place), hosts))
        zones, zone_numbers = _zones(run, positions)
    keys = zone_numbers << 48 | codes.astype(np.int64) << 17
    if positions is not None:
        used, rows = np.unique(codes, return_inverse=True)
        follows_sun = np.array([bool(_OF_THE_SUN.search(texts.text(code))) for code in used.tolist()])
        # The sun rises within minutes in one square degree.
        keys |= follows_sun[rows] * (np.floor(positions + np.array([90, 180])).astype(np.int64) @ [361, 1])
    _, firsts, rows = np.unique(keys, return_index=True, return_inverse=True)
    states = []
    for first in firsts.tolist():
        run.deadline.check()
        position = None if positions is None else (float(positions[first, 0]), float(positions[first, 1]))
        states.append(_state(texts.text(int(codes[first])), time, zones[zone_numbers[first]], position))
    found: Array = np.array(states, np.int8)[rows]
    return found


def _test(run: Evaluation, node: Open, candidates: Array) -> Array:
    time = run.constants.given[node.time.number] if isinstance(node.time, Given) else node.time
    states = np.full(len(candidates), _UNKNOWN, np.int8)
    if predicates := hours_predicates(run.index):
        owners, codes, texts = values_of(run, Stored(predicates, ReadAs.TEXT), Frame(candidates))
        if len(owners):
            assert isinstance(texts, Lexicon)
            np.maximum.at(states, owners, _states(run, time, candidates[owners], codes, texts))
    is_member: Array = states == _STATES[node.is_open]
    return is_member


OPERATIONS = {Open: Operations(lambda run, _: run.vertex_count + 2, None, _test)}
