"""Single things, as the page shows them: their facts, and where to draw them."""

from collections.abc import Iterator, Mapping

import numpy as np
import shapely

from ...engine.browse import get_entity, vertex_called
from ...engine.describe import Describer
from ...engine.regions import places_in
from ...index.index import Index
from ...index.readers.edges import Edges
from ...model.deadline import Deadline
from ...model.errors import InvalidRequest
from ...model.expressions import syntax as s
from ...model.expressions.printing import to_text
from ...model.geo import EARTH_RADIUS_KM
from ...model.limits import DEFAULT_TIMEOUT_SECONDS, MAX_TEXT
from ...model.plain import to_plain
from ...model.requests import EntityRequest
from ...native.jit import Array
from ...question.matcher.gazetteer import find_place
from ...retriever.sets.spatial import middle_of
from .chips import Plain

_VALUES_SENT, _LONGEST_VALUE, _MOST_THINGS = 50, 1_000, 200
# Farther than this, a flat map around the centre is too poor to draw on.
_LONGEST_REACH_KM = 3_000
_CORNERS_OF_A_REACH = 200


def facts(index: Index, query: Mapping[str, str]) -> Plain:
    """Each predicate with its first values, and with how many it has in all."""
    request = EntityRequest(query.get("iri", ""), max_facts=0)
    entity, vertex = get_entity(index, request), vertex_called(index, request.iri)
    describer, rows = Describer(index, ""), index.literals.of(vertex)
    texts = [
        {
            "name": index.predicates.label(predicate, ""),
            "count": len(own),
            "values": [
                {"text": index.literals.text(rows.start + row)[:_LONGEST_VALUE]}
                for row in own[:_VALUES_SENT].tolist()
            ],
        }
        for predicate, own in _by_predicate(index.literals.predicates(slice(rows.start, rows.stop)))
    ]

    def links(edges: Edges, is_incoming: bool) -> Iterator[Plain]:
        span = edges.of(vertex)
        for predicate, own in _by_predicate(edges.predicates(slice(span.start, span.stop))):
            names = map(describer.name, edges.neighbours(span.start + own[:_VALUES_SENT]).tolist())
            way_back = s.Path((s.PathStep(index.predicates.iri(predicate), not is_incoming, is_iri=True),))
            is_this = s.Operation("=", (s.Call("iri", ()), s.Value(request.iri)))
            yield {
                "name": "← " * is_incoming + index.predicates.label(predicate, ""),
                "count": len(own),
                "values": [{"text": label, "iri": iri} for iri, label in names],
                "query": {"filter": to_text(s.Call("any", (way_back, is_this)))},
            }

    return to_plain(entity) | {
        "groups": [*links(index.outgoing, False), *texts, *links(index.incoming, True)]
    }


def _by_predicate(predicates: Array) -> Iterator[tuple[int, Array]]:
    order = np.argsort(predicates, kind="stable")
    found, starts = np.unique(predicates[order], return_index=True)
    return zip(found.tolist(), np.split(order, starts[1:]), strict=False)


def places(index: Index, query: Mapping[str, str]) -> Plain:
    """By IRI: a thing's outline; or for a region with no position, the middle of the places in it."""
    found: Plain = {}
    for iri in query.get("iris", "").split("\n")[:_MOST_THINGS]:
        if (vertex := index.vertices.find(iri)) is None:
            continue
        if (host := index.places.host_of(vertex)) is not None:
            found[iri] = {"shape": index.places.geojson(host)}
        elif middle := middle_of(index, places_in(index, vertex)):
            found[iri] = {"middle": middle}
    return found


def centre(index: Index, query: Mapping[str, str]) -> Plain:
    """A named centre. A radius is measured from its shape, so what that reaches may be no circle."""
    place = find_place(index, query.get("near", "")[:MAX_TEXT], Deadline(DEFAULT_TIMEOUT_SECONDS))
    location, host = Describer(index, "").location(place), index.places.host_of(place)
    try:
        radius_km = float(query.get("km", 0))
    except ValueError:
        raise InvalidRequest("km must be a number", "km") from None
    assert host is not None
    outline, reach = index.places.geojson(host), ""
    if outline and 0 < radius_km <= _LONGEST_REACH_KM:
        reach = _reach(shapely.from_geojson(outline), location.lat, location.lon, radius_km)
    return to_plain(location) | {"shape": outline, "reach": reach}


def _reach(shape: shapely.Geometry, lat: float, lon: float, radius_km: float) -> str:
    from pyproj import Proj

    flat = Proj(proj="aeqd", lat_0=lat, lon_0=lon, R=1_000 * EARTH_RADIUS_KM)
    around = shapely.transform(shape, flat, interleaved=False).buffer(1_000 * radius_km)
    around = around.segmentize(around.length / _CORNERS_OF_A_REACH)

    def in_degrees(x: Array, y: Array) -> tuple[Array, Array]:
        lons, lats = flat(x, y, inverse=True)
        # So that it stays in one piece across the antimeridian.
        return lon + (lons - lon + 180) % 360 - 180, lats

    return str(shapely.to_geojson(shapely.transform(around, in_degrees, interleaved=False)))
