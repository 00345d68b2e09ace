"""Positions and outlines from the literals that hold a geometry."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np
import pyarrow.compute as pc

from ....model.words import local_name
from ....native.jit import Array
from ....reader.report import Report
from ....vocabularies.roles import Role
from ...sorting.statements import Statements
from ...work.bulk import Texts, matches, matches_from
from ..vocabulary import Vocabulary
from .candidates import NUMBER, Quality, as_candidates, as_numbers
from .geometry import NoPosition, read_geometry, read_lat_lon, read_plain_shapes
from .shapes import SHAPES_AT_ONCE, OutlineCollector, Outlines

_PLAIN_POINT = rf"(?i)^\s*POINT\s*\(\s*(?P<lon>{NUMBER})\s+(?P<lat>{NUMBER})\s*\)\s*$"
_CRS84 = r"<http://www\.opengis\.net/def/crs/OGC/1\.3/CRS84>"
_PLAIN_SHAPE = rf"^(?:{_CRS84})?\s*(?i:(?:MULTI)?(?:LINESTRING|POLYGON))\s*\([\d\s.,()eE+-]*$"
_SHAPES = r"(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION"
# Strict enough to pass over a title such as "Point (1999 film)".
_LOOKS_LIKE_GEOMETRY = (
    rf"(?i)^\s*(?:(?:<[^>]*>\s*|SRID=\d+;\s*)?(?:{_SHAPES})\s*(?:ZM|Z|M)?\s*"
    rf"(?:EMPTY\s*$|\((?:[(\s]|{_SHAPES})*(?:{NUMBER}|nan)\s+(?:{NUMBER}|nan)[\s,)])"
    r'|\{\s*"(?:type"\s*:\s*"(?:' + _SHAPES + r')"|coordinates"\s*:\s*\[)|<gml:)'
)
# The last begins the long s, which counts as an s where case is ignored.
_GEOMETRY_STARTS = b" \t\n\f\r<{SsMmPpLlGg\xc5"
_GEOMETRY_TYPES = ("wktliteral", "gmlliteral", "geojsonliteral", "geometry", "wkt", "gml")


def is_geometry(statements: Statements, vocabulary: Vocabulary) -> Array:
    literals = statements.literals
    geometry_tags = np.array([local_name(tag).lower() in _GEOMETRY_TYPES for tag in statements.tags], bool)
    found: Array = geometry_tags[literals.tags] | matches_from(
        literals.texts, _LOOKS_LIKE_GEOMETRY, _GEOMETRY_STARTS
    )
    named = np.flatnonzero((vocabulary.is_geometry | vocabulary.is_lat_lon_text)[literals.predicates])
    found[named] |= matches(literals.texts.take(named), r"[\d(]|^\s*$")
    return found


def read_geometries(
    statements: Statements,
    vocabulary: Vocabulary,
    rows: Array,
    axis_order: str,
    report: Report,
    keep_exact: Callable[[Array], None],
) -> tuple[Array, Outlines]:
    literals = statements.literals
    predicates, texts = literals.predicates[rows], literals.texts.take(rows)
    # Plain points, by far the commonest form, are read in bulk.
    parts = pc.extract_regex(texts, _PLAIN_POINT)
    lons, lats = (as_numbers(pc.struct_field(parts, name).fill_null("")).copy() for name in ("lon", "lat"))
    if axis_order == "lat-lon":
        lats, lons = lons, lats
    is_bare_pair = matches(texts, rf"^\s*{NUMBER}[,\s]")
    is_point, is_circle = np.ones(len(rows), bool), vocabulary.has(Role.CIRCLE)[predicates]
    outlines, outline_rows = OutlineCollector(keep_exact), np.full(len(rows), -1, np.int32)
    for own, points, shapes in _plain_shapes(texts, np.isnan(lats) & ~is_circle, axis_order):
        (lons[own], lats[own]), is_point[own], outline_rows[own] = points.T, False, outlines.add_all(shapes)
    failures: defaultdict[str, list[int]] = defaultdict(list)
    for index in np.flatnonzero(~((np.abs(lats) <= 90) & (np.abs(lons) <= 180))):
        text = texts[index].as_py()
        if is_circle[index]:
            text = " ".join(text.replace(",", " ").split()[:2])
        try:
            position = read_lat_lon(text) if is_bare_pair[index] else read_geometry(text, axis_order)
            lats[index], lons[index], is_point[index], shape, unmoved = position
            outline_rows[index] = -1 if shape is None else outlines.add(shape, unmoved)
        except NoPosition as reason:
            failures[str(reason)].append(rows[index])
            lats[index] = np.nan
    for reason_text, failed in failures.items():
        report.skip(reason_text, len(failed), statements.examples(np.array(failed)))
    is_standard = (vocabulary.is_geometry | vocabulary.is_lat_lon_text)[predicates]
    qualities = np.where(
        is_point, np.where(is_standard, Quality.POINT, Quality.POINT_OF_OTHER_PREDICATE), Quality.SHAPE
    )
    qualities[is_point & vocabulary.is_standard_position[predicates]] = Quality.STANDARD_POINT
    qualities[vocabulary.is_own_position[predicates]] = Quality.NAMED_BY_USER
    found = as_candidates(literals.subjects[rows], qualities, lats, lons, predicates)
    found["outline"] = outline_rows
    return found[~np.isnan(lats)], outlines.finish()


def _plain_shapes(texts: Texts, is_open: Array, axis_order: str) -> Iterator[tuple[Array, Array, Array]]:
    """Rows, a point on each, and their shapes. Whatever needs a closer look is left out."""
    rows = np.flatnonzero(is_open)
    rows = rows[matches(texts.take(rows), _PLAIN_SHAPE)]
    for start in range(0, len(rows), SHAPES_AT_ONCE):
        own = rows[start : start + SHAPES_AT_ONCE]
        bodies = pc.replace_substring_regex(texts.take(own), f"^{_CRS84}", "")
        found, points, shapes = read_plain_shapes(bodies.to_numpy(zero_copy_only=False), axis_order)
        yield own[found], points, shapes
