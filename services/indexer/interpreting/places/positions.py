"""Finds every position in the data, and gives each place one."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ....native.arrays import gather_equal, is_among, run_starts
from ....native.jit import Array
from ....reader.report import Report
from ....vocabularies.roles import Role
from ...numbering.nodes import NodeNames
from ...sorting.corpus import Corpus, Extract
from ...sorting.statements import LinkTable, Statements
from ...work.bulk import flags, matches, order_by
from ..vocabulary import Vocabulary
from .candidates import MIXABLE_DEGREES, SAME_POSITION_DEGREES, Quality, as_candidates
from .geometry import NoPosition, read_lat_lon
from .literals import is_geometry, read_geometries
from .pairs import coordinate_pairs
from .shapes import Outlines, largest_outlines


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
    corpus: Corpus,
    vocabulary: Vocabulary,
    has_label: Array,
    axis_order: str,
    report: Report,
    keep_shapes: Callable[[Array], None],
) -> Positions:
    geo_nodes = _nodes_with_geo_iris(corpus.nodes)
    statements, literal_rows = _extract(corpus, vocabulary, geo_nodes)
    pairs, is_coordinate = coordinate_pairs(statements, vocabulary, report)
    rows = np.flatnonzero(~is_coordinate)
    rows = rows[is_geometry(replace(statements, literals=statements.literals.select(rows)), vocabulary)]
    geometries, outlines = read_geometries(statements, vocabulary, rows, axis_order, report, keep_shapes)
    candidates = np.concatenate([pairs, geometries, _geo_iris(statements, geo_nodes, report)])
    is_named = has_label.copy()
    is_named[corpus.nodes.first_blank :] = False
    is_geo_iri = flags(len(corpus.nodes), geo_nodes)
    candidates, is_geometry_node = _hand_to_owners(candidates, statements, vocabulary, is_geo_iri, is_named)
    candidates = _hand_over_coverage(candidates, statements, vocabulary, is_geometry_node, is_named)
    chosen = _choose(candidates, statements, vocabulary, report)
    for predicate, count in zip(*np.unique(chosen["predicate"], return_counts=True), strict=True):
        report.position_predicates[statements.predicates[predicate]] = int(count)
    is_coordinate[rows] = True
    coordinates = np.column_stack([chosen["lat"], chosen["lon"]])
    nodes = chosen["node"].copy()
    outline_rows = largest_outlines(candidates, outlines, nodes)
    return Positions(
        nodes, coordinates, is_geometry_node, literal_rows[is_coordinate], outlines, outline_rows
    )


def _extract(corpus: Corpus, vocabulary: Vocabulary, geo_nodes: Array) -> Extract:
    is_link = vocabulary.is_geometry_link | vocabulary.has(Role.COVERAGE_LINK)

    def may_pass_position(statements: Statements) -> Array:
        found: Array = is_link[statements.links.predicates] | is_among(statements.links.objects, geo_nodes)
        return found

    def may_give_position(statements: Statements) -> Array:
        predicates, is_axis = statements.literals.predicates, vocabulary.is_latitude | vocabulary.is_longitude
        found: Array = ~vocabulary.is_ignored[predicates] & (
            is_axis[predicates] | is_geometry(statements, vocabulary)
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


def _geo_iris(statements: Statements, nodes: Array, report: Report) -> Array:
    coordinates = np.full((len(nodes), 2), np.nan)
    for index, iri in enumerate(statements.nodes.take(nodes).to_pylist()):
        try:
            coordinates[index] = read_lat_lon(iri)[:2]
        except NoPosition as reason:
            report.skip(str(reason), 1, [("an IRI", iri)])
    found = as_candidates(nodes, Quality.POINT, coordinates[:, 0], coordinates[:, 1], -1)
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


def _choose(candidates: Array, statements: Statements, vocabulary: Vocabulary, report: Report) -> Array:
    ordered = candidates[
        order_by(*(candidates[name] for name in ("node", "quality", "lat", "lon", "predicate")))
    ]
    is_first = run_starts(ordered["node"])
    chosen: Array = ordered[is_first]
    is_kept = np.ones(len(chosen), bool)
    winners = chosen[np.cumsum(is_first) - 1]
    apart = np.maximum(np.abs(ordered["lat"] - winners["lat"]), np.abs(ordered["lon"] - winners["lon"]))
    mirrored = np.maximum(np.abs(ordered["lat"] - winners["lon"]), np.abs(ordered["lon"] - winners["lat"]))
    if (swapped := ordered["node"][(mirrored < SAME_POSITION_DEGREES) & (apart > MIXABLE_DEGREES)]).size:
        report.warnings.append(
            f"The axes look swapped: {statements.nodes.text(swapped[0])} has one position "
            "both ways round. If its geometry is the wrong one, set --axis-order."
        )
    is_null = (chosen["lat"] == 0) & (chosen["lon"] == 0)
    vocabulary.learn(zero_is_nowhere=bool(is_null.sum() > 1))
    for reason, is_lost in (
        ("position at exactly 0,0, which several have", is_null & vocabulary.conventions.zero_is_nowhere),
        (
            "ambiguous position: several latitudes and several longitudes",
            chosen["quality"] == Quality.UNPAIRABLE,
        ),
    ):
        nodes = chosen["node"][is_lost]
        report.set_aside(reason, len(nodes), ((statements.nodes.text(node), "no position") for node in nodes))
        apart[np.isin(ordered["node"], nodes)] = 0
        is_kept &= ~is_lost
    torn = np.unique(ordered["node"][apart > SAME_POSITION_DEGREES])
    examples = ((statements.nodes.text(node), "one position was picked") for node in torn)
    report.set_aside("other positions of a place that has several", len(torn), examples)
    kept: Array = chosen[is_kept]
    return kept
