"""Finds the lines of a map that are parts of one street, river or railway."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from ....index.arrays import STARTS_POLYGON
from ....model.geo import EARTH_RADIUS_KM
from ....model.words import local_name
from ....native.arrays import gather_equal, is_among
from ....native.jit import Array
from ....vocabularies.roles import Role
from ...sorting.corpus import Corpus
from ...sorting.statements import Statements
from ...work.bulk import to_numpy
from ..vocabulary import Vocabulary
from .positions import Positions
from .shapes import Outlines

# It bridges a roundabout, and the strip between two carriageways.
WAY_GAP_METRES = 50
# These are named after a stop or a place, and are each a thing of their own.
_NO_WAYS = pa.array(["platform", "platform_edge", "bus_stop", "elevator", "dam", "weir", "lock_gate", "no"])
_LINES_AT_ONCE = 20_000
_NOTHING = np.empty(0, np.int32)


def touching_ways(corpus: Corpus, vocabulary: Vocabulary, positions: Positions) -> tuple[Array, Array]:
    """Pairs of nodes that have the same name under the same key, and whose lines nearly touch."""
    is_key = vocabulary.has(Role.WAY_KEY) & ~vocabulary.is_ignored
    outlines, rows = positions.outlines, positions.outline_rows
    if not is_key.any() or not len(shaped := np.flatnonzero(rows >= 0)):
        return _NOTHING, _NOTHING
    lines = positions.nodes[shaped[outlines.marks[outlines.offsets[rows[shaped]]] != STARTS_POLYGON]]
    nodes, groups = _namesakes(corpus, vocabulary, is_key, lines)
    if not len(nodes):
        return _NOTHING, _NOTHING
    places = positions.nodes.searchsorted(nodes)
    shapes = _in_mercator(outlines.take(rows[places]))
    gaps = WAY_GAP_METRES / 1_000 / EARTH_RADIUS_KM / np.cos(np.radians(positions.coordinates[places, 0]))
    boxes = shapely.bounds(shapes) + gaps[:, None] * [-1, -1, 1, 1]
    tree, found = shapely.STRtree(shapes), []
    for start in range(0, len(shapes), _LINES_AT_ONCE):
        ones, others = tree.query(shapely.box(*boxes[start : start + _LINES_AT_ONCE].T))
        pairs = np.array([start + ones, others])
        pairs = pairs[:, (groups[pairs[0]] == groups[pairs[1]]) & (nodes[pairs[0]] < nodes[pairs[1]])]
        found.append(pairs[:, shapely.distance(shapes[pairs[0]], shapes[pairs[1]]) <= gaps[pairs[0]]])
    ones, others = nodes[np.concatenate(found, axis=1)]
    return ones, others


def _namesakes(corpus: Corpus, vocabulary: Vocabulary, is_key: Array, lines: Array) -> tuple[Array, Array]:
    """The lines that share a key and a name with another, and a number for each such pair of the two."""
    names = np.array([local_name(iri).rpartition(":")[2].lower() for iri in vocabulary.iris])
    is_name = (names == "name") & (vocabulary.label_ranks > 0) & ~vocabulary.is_ignored

    def tells_of_a_line(statements: Statements) -> Array:
        literals = statements.literals
        found: Array = (is_key | is_name)[literals.predicates] & is_among(literals.subjects, lines)
        return found

    literals = corpus.extract("ways", literals=tells_of_a_line).statements.literals
    is_other = to_numpy(pc.is_in(literals.texts, _NO_WAYS))
    keyed = np.flatnonzero(is_key[literals.predicates] & ~is_other)
    named = np.flatnonzero(is_name[literals.predicates])
    texts = to_numpy(pc.utf8_lower(literals.texts.take(named)).dictionary_encode().indices).astype(np.int64)
    by_name, by_key = gather_equal(literals.subjects[named], literals.subjects[keyed])
    keys = np.unique(names, return_inverse=True)[1][literals.predicates[keyed[by_key]]]
    _, groups, sizes = np.unique(texts[by_name] << 32 | keys, return_inverse=True, return_counts=True)
    is_shared = sizes[groups] > 1
    return literals.subjects[keyed[by_key]][is_shared], groups[is_shared]


def _in_mercator(outlines: Outlines) -> Array:
    """On a globe of radius 1. It keeps short distances the same in all directions."""
    x, y, z = outlines.points.T.astype(float)
    corners = np.column_stack([np.arctan2(y, x), np.arcsinh(z / np.hypot(x, y))])
    starts = np.flatnonzero(outlines.marks)
    runs = shapely.linestrings(corners, indices=np.cumsum(outlines.marks > 0) - 1)
    shapes: Array = shapely.multilinestrings(runs, indices=outlines.offsets.searchsorted(starts, "right") - 1)
    return shapes
