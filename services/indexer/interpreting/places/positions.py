"""Finds every position in the data, and gives each place one."""

from collections import defaultdict
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....model.points import read_degrees
from ....model.words import local_name
from ....native.arrays import gather_equal, is_among, run_starts
from ....native.jit import Array
from ....reader.report import Report
from ....vocabularies.roles import Role
from ...numbering.nodes import NodeNames
from ...sorting.corpus import Corpus, Extract
from ...sorting.statements import LinkTable, Statements
from ...work.bulk import Texts, flags, matches, matches_from, order_by, to_numpy
from ..vocabulary import Vocabulary
from .geometry import OUT_OF_RANGE, UNREADABLE, NoPosition, read_geometry, read_lat_lon
from .shapes import OutlineCollector, Outlines

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_PLAIN_POINT = rf"(?i)^\s*POINT\s*\(\s*(?P<lon>{_NUMBER})\s+(?P<lat>{_NUMBER})\s*\)\s*$"
_SHAPES = r"(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION"
# Strict enough to pass over a title such as "Point (1999 film)".
_LOOKS_LIKE_GEOMETRY = (
    rf"(?i)^\s*(?:(?:<[^>]*>\s*|SRID=\d+;\s*)?(?:{_SHAPES})\s*(?:ZM|Z|M)?\s*"
    rf"(?:EMPTY\s*$|\((?:[(\s]|{_SHAPES})*(?:{_NUMBER}|nan)\s+(?:{_NUMBER}|nan)[\s,)])"
    r'|\{\s*"(?:type"\s*:\s*"(?:' + _SHAPES + r')"|coordinates"\s*:\s*\[)|<gml:)'
)
# The last begins the long s, which counts as an s where case is ignored.
_GEOMETRY_STARTS = b" \t\n\f\r<{SsMmPpLlGg\xc5"
_GEOMETRY_TYPES = ("wktliteral", "gmlliteral", "geojsonliteral", "geometry", "wkt", "gml")
# Spellings of one position often differ in their last digits. This is about 100 m.
_SAME_POSITION_DEGREES = 1e-3
# Past about 5 km, a latitude of one position and a longitude of another make a third, which is wrong.
_MIXABLE_DEGREES = 0.05


class _Quality(IntEnum):
    """Which of a vertex's positions wins: the lowest, then the southernmost, then the westernmost."""

    NAMED_BY_USER = 0
    STANDARD_PAIR = 1
    STANDARD_POINT = 2
    PAIR = 3
    POINT = 4
    POINT_OF_OTHER_PREDICATE = 5
    AMBIGUOUS_PAIR = 6
    SHAPE = 7
    # Several latitudes and several longitudes, far apart. It is never taken.
    UNPAIRABLE = 8


_CANDIDATE = np.dtype(
    [("node", "i4"), ("quality", "i4"), ("lat", "f8"), ("lon", "f8"), ("predicate", "i4"), ("outline", "i4")]
)


@dataclass
class Positions:
    nodes: Array
    # Rows of (latitude, longitude).
    coordinates: Array
    # Per node: whether it only carries a position, so that links to it make no edges.
    is_geometry_node: Array
    # The literals that give no words, by their rows in the corpus.
    coordinate_rows: Array
    outlines: Outlines
    # Beside `nodes`: the row of each one's outline, or -1.
    outline_rows: Array


def find_positions(
    corpus: Corpus, vocabulary: Vocabulary, has_label: Array, axis_order: str, report: Report
) -> Positions:
    geo_nodes = _nodes_with_geo_iris(corpus.nodes)
    statements, literal_rows = _extract(corpus, vocabulary, geo_nodes)
    pairs, is_coordinate = _coordinate_pairs(statements, vocabulary, report)
    rows = np.flatnonzero(~is_coordinate)
    rows = rows[_is_geometry(replace(statements, literals=statements.literals.select(rows)), vocabulary)]
    geometries, outlines = _geometries(statements, vocabulary, rows, axis_order, report)
    candidates = np.concatenate([pairs, geometries, _geo_iris(statements, geo_nodes, report)])
    is_named = has_label.copy()
    is_named[corpus.nodes.first_blank :] = False
    is_geo_iri = flags(len(corpus.nodes), geo_nodes)
    candidates, is_geometry_node = _hand_to_owners(candidates, statements, vocabulary, is_geo_iri, is_named)
    candidates = _hand_over_coverage(candidates, statements, vocabulary, is_geometry_node, is_named)
    chosen = _choose(candidates, statements, report)
    for predicate, count in zip(*np.unique(chosen["predicate"], return_counts=True), strict=True):
        report.position_predicates[statements.predicates[predicate]] = int(count)
    is_coordinate[rows] = True
    coordinates = np.column_stack([chosen["lat"], chosen["lon"]])
    nodes = chosen["node"].copy()
    outline_rows = _largest_outlines(candidates, outlines, nodes)
    return Positions(
        nodes, coordinates, is_geometry_node, literal_rows[is_coordinate], outlines, outline_rows
    )


def _largest_outlines(candidates: Array, outlines: Outlines, nodes: Array) -> Array:
    """A place keeps its shape even where a point of its own gives its position."""
    own = candidates[(candidates["outline"] >= 0) & is_among(candidates["node"].copy(), nodes)]
    sizes = np.diff(outlines.offsets)[own["outline"]]
    own = own[np.lexsort((own["lon"], own["lat"], -sizes, own["node"]))]
    own, rows = own[run_starts(own["node"].copy())], np.full(len(nodes), -1, np.int32)
    rows[nodes.searchsorted(own["node"])] = own["outline"]
    return rows


def _extract(corpus: Corpus, vocabulary: Vocabulary, geo_nodes: Array) -> Extract:
    is_link = vocabulary.is_geometry_link | vocabulary.has(Role.COVERAGE_LINK)

    def may_pass_position(statements: Statements) -> Array:
        found: Array = is_link[statements.links.predicates] | is_among(statements.links.objects, geo_nodes)
        return found

    def may_give_position(statements: Statements) -> Array:
        predicates, is_axis = statements.literals.predicates, vocabulary.is_latitude | vocabulary.is_longitude
        found: Array = ~vocabulary.is_ignored[predicates] & (
            is_axis[predicates] | _is_geometry(statements, vocabulary)
        )
        return found

    return corpus.extract(
        "positions", may_pass_position if is_link.any() or len(geo_nodes) else None, may_give_position
    )


def _nodes_with_geo_iris(names: NodeNames) -> Array:
    nodes = np.concatenate([np.arange(*map(names.first_from, ends)) for ends in ("GH", "gh")])
    found: Array = nodes[matches(names.take(nodes), r"(?i)^geo:[+-]?[\d.]+,")]
    return found


def likely_coordinate_predicates(statements: Statements) -> list[str]:
    """Predicates whose values are mostly decimal fractions within ±180."""
    literals = statements.literals
    rows = np.arange(0, len(literals.subjects), len(literals.subjects) // 100_000 + 1)
    texts = literals.texts.take(rows)
    plausible = matches(texts, r"^\s*[+-]?(1[0-7]\d|\d?\d)[.,]\d+(\s*[, ]\s*[+-]?\d+\.\d+)?\s*$")
    hits = np.bincount(literals.predicates[rows[plausible]], minlength=len(statements.predicates))
    totals = np.bincount(literals.predicates[rows], minlength=len(hits))
    return [
        statements.predicates[each]
        for each in np.argsort(-hits, kind="stable")[:6]
        if 2 * hits[each] > totals[each]
    ]


def _candidates(
    nodes: Array, qualities: Array | int, lats: Array, lons: Array, predicates: Array | int
) -> Array:
    table = np.empty(len(nodes), _CANDIDATE)
    for name, column in zip(
        _CANDIDATE.names or (), (nodes, qualities, lats, lons, predicates, -1), strict=True
    ):
        table[name] = column
    return table


def _numbers(texts: Texts) -> Array:
    """NaN for what is no number."""
    readable = pc.if_else(pa.array(matches(texts, f"^{_NUMBER}$")), pc.utf8_ltrim(texts, "+"), "nan")
    return to_numpy(pc.cast(readable, pa.float64()))


def _degrees(texts: Texts) -> Array:
    """Plain numbers, by far the commonest form, are read in bulk."""
    cleaned = pc.utf8_trim(texts, " \t\n\r\u00a0°")
    cleaned = pc.replace_substring(pc.replace_substring(cleaned, ",", "."), "−", "-")
    values = _numbers(cleaned).copy()
    rows = np.flatnonzero(np.isnan(values))
    others = pc.dictionary_encode(cleaned.take(rows))
    read = np.array(list(map(read_degrees, others.dictionary.to_pylist())), float)
    values[rows] = read[to_numpy(others.indices)]
    return values


def _coordinate_pairs(statements: Statements, vocabulary: Vocabulary, report: Report) -> tuple[Array, Array]:
    literals = statements.literals
    is_coordinate = np.zeros(len(literals.subjects), bool)
    # A latitude pairs with a longitude of its own namespace, or failing that with any.
    namespaces = [iri.removesuffix(local_name(iri)) for iri in statements.predicates]
    families = np.unique(np.where(vocabulary.is_own_position, "", namespaces), return_inverse=True)[1] + 1
    sides, faulty, read = [], [], []
    for wanted, limit in ((vocabulary.is_latitude, 90), (vocabulary.is_longitude, 180)):
        rows = np.flatnonzero(wanted[literals.predicates])
        # Without a digit it is text that happens to sit under `lat` or `long`.
        rows = rows[matches(literals.texts.take(rows), r"(?i)\d|^\s*(nan|[+-]?inf|)\s*$")]
        is_coordinate[rows] = True
        values = _degrees(literals.texts.take(rows))
        if limit == 180:
            values = _from_full_circle(values, literals.predicates[rows])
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


def _from_full_circle(longitudes: Array, predicates: Array) -> Array:
    """A column runs from 0 to 360 if it has several values past 180, and none below 0 or past 360."""
    size = predicates.max(initial=0) + 1
    beyond = np.bincount(predicates[longitudes > 180], minlength=size)
    outside = np.bincount(predicates[(longitudes < 0) | (longitudes > 360)], minlength=size)
    return np.where(
        ((beyond > 1) & (outside == 0))[predicates] & (longitudes > 180), longitudes - 360, longitudes
    )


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
    varies = np.maximum(north[lat] - south[lat], east[lon] - west[lon]) > _SAME_POSITION_DEGREES
    qualities = np.where(vocabulary.is_standard_position[predicates], _Quality.STANDARD_PAIR, _Quality.PAIR)
    qualities[varies] = _Quality.AMBIGUOUS_PAIR
    qualities[vocabulary.is_own_position[predicates]] = _Quality.NAMED_BY_USER
    qualities[np.minimum(north[lat] - south[lat], east[lon] - west[lon]) > _MIXABLE_DEGREES] = (
        _Quality.UNPAIRABLE
    )
    lowest = _candidates(nodes, qualities, south[lat], west[lon], predicates)
    return np.concatenate([lowest, _candidates(nodes, qualities, north[lat], east[lon], predicates)[varies]])


def _is_geometry(statements: Statements, vocabulary: Vocabulary) -> Array:
    literals = statements.literals
    geometry_tags = np.array([local_name(tag).lower() in _GEOMETRY_TYPES for tag in statements.tags], bool)
    found: Array = geometry_tags[literals.tags] | matches_from(
        literals.texts, _LOOKS_LIKE_GEOMETRY, _GEOMETRY_STARTS
    )
    named = np.flatnonzero((vocabulary.is_geometry | vocabulary.is_lat_lon_text)[literals.predicates])
    found[named] |= matches(literals.texts.take(named), r"[\d(]|^\s*$")
    return found


def _geometries(
    statements: Statements, vocabulary: Vocabulary, rows: Array, axis_order: str, report: Report
) -> tuple[Array, Outlines]:
    literals = statements.literals
    predicates, texts = literals.predicates[rows], literals.texts.take(rows)
    # Plain points, by far the commonest form, are read in bulk.
    parts = pc.extract_regex(texts, _PLAIN_POINT)
    lons, lats = (_numbers(pc.struct_field(parts, name).fill_null("")).copy() for name in ("lon", "lat"))
    if axis_order == "lat-lon":
        lats, lons = lons, lats
    is_bare_pair = matches(texts, rf"^\s*{_NUMBER}[,\s]")
    is_point, is_circle = np.ones(len(rows), bool), vocabulary.has(Role.CIRCLE)[predicates]
    outlines, outline_rows = OutlineCollector(), np.full(len(rows), -1, np.int32)
    failures: defaultdict[str, list[int]] = defaultdict(list)
    for index in np.flatnonzero(~((np.abs(lats) <= 90) & (np.abs(lons) <= 180))):
        text = texts[index].as_py()
        if is_circle[index]:
            text = " ".join(text.replace(",", " ").split()[:2])
        try:
            position = read_lat_lon(text) if is_bare_pair[index] else read_geometry(text, axis_order)
            lats[index], lons[index], is_point[index], shape = position
            outline_rows[index] = -1 if shape is None else outlines.add(shape)
        except NoPosition as reason:
            failures[str(reason)].append(rows[index])
            lats[index] = np.nan
    for reason_text, failed in failures.items():
        report.skip(reason_text, len(failed), statements.examples(np.array(failed)))
    is_standard = (vocabulary.is_geometry | vocabulary.is_lat_lon_text)[predicates]
    qualities = np.where(
        is_point, np.where(is_standard, _Quality.POINT, _Quality.POINT_OF_OTHER_PREDICATE), _Quality.SHAPE
    )
    qualities[is_point & vocabulary.is_standard_position[predicates]] = _Quality.STANDARD_POINT
    qualities[vocabulary.is_own_position[predicates]] = _Quality.NAMED_BY_USER
    found = _candidates(literals.subjects[rows], qualities, lats, lons, predicates)
    found["outline"] = outline_rows
    return found[~np.isnan(lats)], outlines.finish()


def _geo_iris(statements: Statements, nodes: Array, report: Report) -> Array:
    coordinates = np.full((len(nodes), 2), np.nan)
    for index, iri in enumerate(statements.nodes.take(nodes).to_pylist()):
        try:
            coordinates[index] = read_lat_lon(iri)[:2]
        except NoPosition as reason:
            report.skip(str(reason), 1, [("an IRI", iri)])
    found = _candidates(nodes, _Quality.POINT, coordinates[:, 0], coordinates[:, 1], -1)
    kept: Array = found[~np.isnan(found["lat"])]
    return kept


def _hand_to_owners(
    candidates: Array, statements: Statements, vocabulary: Vocabulary, is_geo_iri: Array, is_named: Array
) -> tuple[Array, Array]:
    links, node_count = statements.links, len(statements.nodes)
    is_link = vocabulary.is_geometry_link[links.predicates] | is_geo_iri[links.objects]
    owning = links.select(
        is_link & ~vocabulary.is_ignored[links.predicates] & (links.subjects != links.objects)
    )
    # `wgs84:location` also points at things in their own right: those that have a name, or no position.
    is_thing = is_named | ~flags(node_count, candidates["node"])
    is_geometry_node = flags(
        node_count,
        owning.objects[~(vocabulary.has(Role.LOCATION_LINK)[owning.predicates] & is_thing[owning.objects])],
    )
    is_geometry_node |= is_geo_iri
    return _passed_along(candidates, owning, is_geometry_node), is_geometry_node


def _hand_over_coverage(
    candidates: Array,
    statements: Statements,
    vocabulary: Vocabulary,
    is_geometry_node: Array,
    is_named: Array,
) -> Array:
    """The area that a dataset covers is a helper node if it has no name. Adds those to `is_geometry_node`."""
    if not (is_link := vocabulary.has(Role.COVERAGE_LINK) & ~vocabulary.is_ignored).any():
        return candidates
    is_helper = flags(len(is_geometry_node), candidates["node"]) & ~is_named
    links = statements.links
    owning = links.select(
        is_link[links.predicates] & is_helper[links.objects] & (links.subjects != links.objects)
    )
    is_geometry_node[owning.objects] = True
    return _passed_along(candidates, owning, is_geometry_node)


def _passed_along(candidates: Array, owning: LinkTable, is_geometry_node: Array) -> Array:
    candidates = candidates[np.argsort(candidates["node"], kind="stable")]
    found, by_link = gather_equal(np.ascontiguousarray(candidates["node"]), owning.objects)
    handed = candidates[found]
    handed["node"] = owning.subjects[by_link]
    handed["predicate"] = np.where(handed["predicate"] < 0, owning.predicates[by_link], handed["predicate"])
    everything = np.concatenate([candidates, handed])
    kept: Array = everything[~is_geometry_node[everything["node"]]]
    return kept


def _choose(candidates: Array, statements: Statements, report: Report) -> Array:
    ordered = candidates[
        order_by(*(candidates[name] for name in ("node", "quality", "lat", "lon", "predicate")))
    ]
    is_first = run_starts(ordered["node"])
    chosen: Array = ordered[is_first]
    is_kept = np.ones(len(chosen), bool)
    winners = chosen[np.cumsum(is_first) - 1]
    apart = np.maximum(np.abs(ordered["lat"] - winners["lat"]), np.abs(ordered["lon"] - winners["lon"]))
    mirrored = np.maximum(np.abs(ordered["lat"] - winners["lon"]), np.abs(ordered["lon"] - winners["lat"]))
    if (swapped := ordered["node"][(mirrored < _SAME_POSITION_DEGREES) & (apart > _MIXABLE_DEGREES)]).size:
        report.warnings.append(
            f"The axes look swapped: {statements.nodes.text(swapped[0])} has one position "
            "both ways round. If its geometry is the wrong one, set --axis-order."
        )
    is_null = (chosen["lat"] == 0) & (chosen["lon"] == 0)
    for reason, is_lost in (
        ("position at exactly 0,0, which several have", is_null & (is_null.sum() > 1)),
        (
            "ambiguous position: several latitudes and several longitudes",
            chosen["quality"] == _Quality.UNPAIRABLE,
        ),
    ):
        nodes = chosen["node"][is_lost]
        report.set_aside(reason, len(nodes), ((statements.nodes.text(node), "no position") for node in nodes))
        apart[np.isin(ordered["node"], nodes)] = 0
        is_kept &= ~is_lost
    torn = np.unique(ordered["node"][apart > _SAME_POSITION_DEGREES])
    examples = ((statements.nodes.text(node), "one position was picked") for node in torn)
    report.set_aside("other positions of a place that has several", len(torn), examples)
    kept: Array = chosen[is_kept]
    return kept
