"""What the index knows of a thing apart from its literals: its names, its key and its position."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...model.formulas import Attribute, DistanceFrom, Given
from ...native.jit import Array
from ..inference.wholes import whole_of
from ..sets.evaluation import Evaluation
from ..sets.spatial import distances_km
from .values import NO_VALUES, Values, finite, of_texts, one_each

_TEXTS_AT_ONCE = 16_384


def attribute_values(run: Evaluation, attribute: Attribute, vertices: Array) -> Values:
    index = run.index
    match attribute:
        case Attribute.ITSELF:
            return one_each(vertices)
        case Attribute.PROMINENCE:
            return one_each(index.names.prominences(vertices))
        case Attribute.DISTANCE:
            if run.constants.origin is None:
                return NO_VALUES
            return finite(
                np.arange(len(vertices)), distances_km(index, run.deadline, vertices, run.constants.origin)
            )
        case Attribute.LATITUDE | Attribute.LONGITUDE:
            hosts = index.places.hosts_of(vertices)
            owners = np.flatnonzero(hosts >= 0)
            return Values(
                owners, index.places.positions(hosts[owners])[:, int(attribute is Attribute.LONGITUDE)]
            )
        case Attribute.IRI:
            return _texts(run, index.vertices.iri, vertices)
        case Attribute.ID:
            return _texts(run, lambda vertex: index.tables.key_of(vertex) or "", vertices)
    return _texts(run, partial(index.labels.of, language=run.constants.language), vertices)


def distances_from(run: Evaluation, formula: DistanceFrom, vertices: Array) -> Values:
    """A place has none from itself."""
    origin = (
        run.constants.given[formula.origin.number] if isinstance(formula.origin, Given) else formula.origin
    )
    distances = distances_km(run.index, run.deadline, vertices, origin)
    if isinstance(origin, int):
        distances[vertices == whole_of(run.index, origin)] = np.inf
    return finite(np.arange(len(vertices)), distances)


def _texts(run: Evaluation, text_of: Callable[[int], str], vertices: Array) -> Values:
    """These texts are put together and not stored, so each distinct thing costs a call."""
    things, rows = np.unique(vertices, return_inverse=True)
    texts: list[str] = []
    for start in range(0, len(things), _TEXTS_AT_ONCE):
        run.deadline.check()
        texts += map(text_of, things[start : start + _TEXTS_AT_ONCE].tolist())
    return of_texts(np.arange(len(things)), texts).of_rows(rows)
