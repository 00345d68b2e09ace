"""Positions from a latitude and a longitude, each in a statement of its own."""

import numpy as np
import pyarrow.compute as pc

from ....model.points import read_degrees
from ....model.words import local_name
from ....native.arrays import run_starts
from ....native.jit import Array
from ....reader.report import Report
from ....vocabularies.roles import Role
from ...sorting.statements import Statements
from ...work.bulk import Texts, flags, matches, order_by, to_numpy
from ..vocabulary import Vocabulary
from .candidates import MIXABLE_DEGREES, SAME_POSITION_DEGREES, Quality, as_candidates, as_numbers
from .geometry import OUT_OF_RANGE, UNREADABLE


def _degrees(texts: Texts) -> Array:
    """Plain numbers, by far the commonest form, are read in bulk."""
    cleaned = pc.utf8_trim(texts, " \t\n\r\u00a0°")
    cleaned = pc.replace_substring(pc.replace_substring(cleaned, ",", "."), "−", "-")
    values = as_numbers(cleaned).copy()
    rows = np.flatnonzero(np.isnan(values))
    others = pc.dictionary_encode(cleaned.take(rows))
    read = np.array(list(map(read_degrees, others.dictionary.to_pylist())), float)
    values[rows] = read[to_numpy(others.indices)]
    return values


def coordinate_pairs(statements: Statements, vocabulary: Vocabulary, report: Report) -> tuple[Array, Array]:
    literals = statements.literals
    is_coordinate = np.zeros(len(literals.subjects), bool)
    # A latitude pairs with a longitude of its own namespace, or failing that with any.
    namespaces = [iri.removesuffix(local_name(iri)) for iri in statements.predicates]
    families = np.unique(np.where(vocabulary.is_own_position, "", namespaces), return_inverse=True)[1] + 1
    sides, faulty, read = [], [], []
    for wanted, limit in ((vocabulary.is_latitude, 90), (vocabulary.is_longitude, 180)):
        rows = np.flatnonzero(wanted[literals.predicates])
        # Without a digit it is text that happens to sit under `lat` or `long`.
        rows = rows[matches(literals.texts.take(rows), r"(?i)[\d０-９]|^\s*(nan|[+-]?inf|)\s*$")]
        is_coordinate[rows] = True
        values = _degrees(literals.texts.take(rows))
        if limit == 180:
            values = _from_full_circle(values, literals.predicates[rows], vocabulary)
            # Where other longitudes lie in the west, a positive one of this kind could be on either side.
            may_lack_sign = (vocabulary.has(Role.UNSIGNED) & ~vocabulary.is_own_position)[
                literals.predicates[rows]
            ]
            is_doubtful = may_lack_sign & (values > 0) & (values[~may_lack_sign] < 0).any()
            doubtful, rows, values = rows[is_doubtful], rows[~is_doubtful], values[~is_doubtful]
            report.set_aside("longitude that may lack its sign", len(doubtful), statements.examples(doubtful))
            faulty.append(literals.subjects[doubtful])
        read.append((rows, values))
        for reason, bad in ((UNREADABLE, np.isnan(values)), (OUT_OF_RANGE, np.abs(values) > limit)):
            report.skip(reason, int(bad.sum()), statements.examples(rows[bad]))
            faulty.append(literals.subjects[rows[bad]])
        sides.append((rows[np.abs(values) <= limit], values[np.abs(values) <= limit]))
    _warn_if_swapped(statements, read, report)
    matched = _pair_up(statements, vocabulary, sides, families)
    is_left = ~flags(len(statements.nodes), matched["node"])[literals.subjects]
    left = [(rows[is_left[rows]], values[is_left[rows]]) for rows, values in sides]
    mixed = _pair_up(statements, vocabulary, left, np.zeros_like(families))
    accounted = flags(len(statements.nodes), matched["node"], mixed["node"], *faulty)
    lone = np.concatenate([rows[~accounted[literals.subjects[rows]]] for rows, _ in sides])
    report.skip("latitude or longitude without the other", len(lone), statements.examples(lone))
    return np.concatenate([matched, mixed]), is_coordinate


def _from_full_circle(longitudes: Array, predicates: Array, vocabulary: Vocabulary) -> Array:
    """A column runs from 0 to 360 if it has several values past 180, and none below 0 or past 360."""
    size = predicates.max(initial=0) + 1
    beyond = np.bincount(predicates[longitudes > 180], minlength=size)
    outside = np.bincount(predicates[(longitudes < 0) | (longitudes > 360)], minlength=size)
    shown = np.flatnonzero((beyond > 1) & (outside == 0))
    vocabulary.learn(full_circle=tuple(vocabulary.iris[each] for each in shown))
    is_circle = vocabulary.is_iri(*vocabulary.conventions.full_circle)[predicates]
    return np.where(is_circle & (longitudes > 180) & (longitudes <= 360), longitudes - 360, longitudes)


def _warn_if_swapped(statements: Statements, read: list[tuple[Array, Array]], report: Report) -> None:
    (lat_rows, lats), (lon_rows, lons) = read
    beyond = (np.abs(lats) > 90) & (np.abs(lats) <= 180)
    if len(lons) and beyond.sum() > len(lats) / 10 and not (np.abs(lons) > 90).any():
        lat, lon = (
            local_name(statements.predicates[statements.literals.predicates[row]])
            for row in (lat_rows[beyond][0], lon_rows[0])
        )
        report.warnings.append(
            f"The axes look swapped: latitudes pass 90, and no longitude does. "
            f"Try --latitude {lon} --longitude {lat}."
        )


def _pair_up(
    statements: Statements, vocabulary: Vocabulary, sides: list[tuple[Array, Array]], families: Array
) -> Array:
    """Per node and family: the lowest latitude and longitude, and if they vary, the highest too."""
    literals, summaries = statements.literals, []
    for rows, values in sides:
        keys = literals.subjects[rows].astype(np.int64) << 32 | families[literals.predicates[rows]]
        order = order_by(keys, values)
        firsts = np.flatnonzero(run_starts(keys[order]))
        lasts = np.append(firsts[1:], len(order))[: len(firsts)] - 1
        summaries.append(
            (keys[order[firsts]], values[order[firsts]], values[order[lasts]], rows[order[firsts]])
        )
    (lat_keys, south, north, lat_rows), (lon_keys, west, east, _) = summaries
    _, lat, lon = np.intersect1d(lat_keys, lon_keys, assume_unique=True, return_indices=True)
    nodes, predicates = literals.subjects[lat_rows[lat]], literals.predicates[lat_rows[lat]]
    varies = np.maximum(north[lat] - south[lat], east[lon] - west[lon]) > SAME_POSITION_DEGREES
    qualities = np.where(vocabulary.is_standard_position[predicates], Quality.STANDARD_PAIR, Quality.PAIR)
    qualities[varies] = Quality.AMBIGUOUS_PAIR
    qualities[vocabulary.is_own_position[predicates]] = Quality.NAMED_BY_USER
    qualities[np.minimum(north[lat] - south[lat], east[lon] - west[lon]) > MIXABLE_DEGREES] = (
        Quality.UNPAIRABLE
    )
    lowest = as_candidates(nodes, qualities, south[lat], west[lon], predicates)
    return np.concatenate(
        [lowest, as_candidates(nodes, qualities, north[lat], east[lon], predicates)[varies]]
    )
