"""Gives the things of a batch their rows in the tables of positions and shapes."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...index.delta.segment import table
from ...index.grades import Use
from ...index.readers.places import NO_HOST
from ...index.readers.sameness import Reason
from ...native.jit import Array
from ..applying.things import Spot
from ..interpreting.places.shapes import Outlines, lay_out
from ..listing.tables import LOCATING_STEPS
from ..sharding.spatial import curve_positions, unit_vectors
from .numbering import Numbered
from .sameness import Parts


class Locations(NamedTuple):
    # Beside the new vertices.
    hosts: Array
    tables: dict[str, Array]
    shapes: list[str]


def locate(numbered: Numbered) -> Locations:
    things, host_of = numbered.things, _Hosts(numbered).of
    hosts = [
        (iri, thing.spot) if thing.spot else host_of(iri, LOCATING_STEPS) for iri, thing in things.items()
    ]
    is_located = np.array([host is not None for host in hosts], bool)
    positions = np.array([(host[1].latitude, host[1].longitude) for host in hosts if host]).reshape(-1, 2)
    spots = [thing.spot for thing, host in zip(things.values(), hosts, strict=True) if host]
    drawn = [spot.outline for spot in spots if spot and spot.outline]
    counts, reaches, areas = np.zeros((3, len(spots)))
    tables = {}
    if drawn:
        sizes, *columns = zip(*drawn, strict=True)
        outlines = Outlines(np.cumsum([0, *(each[-1] for each in sizes)]), *map(np.concatenate, columns))
        is_drawn = np.array([bool(spot and spot.outline) for spot in spots])
        shapes = lay_out(outlines, np.where(is_drawn, np.cumsum(is_drawn) - 1, -1), positions)
        assert shapes
        counts, reaches, areas = np.diff(shapes.offsets), shapes.reaches, shapes.areas
        tables["corners"] = table("corners", point=shapes.points, mark=shapes.marks)
    tables["located"] = table(
        "located",
        vertex=numbered.vertices[is_located],
        corners=counts,
        reach=reaches,
        area=areas,
        curve=curve_positions(positions),
        position=positions,
        vector=unit_vectors(positions),
    )
    vertices = np.array([numbered.vertex(host[0]) if host else NO_HOST for host in hosts], np.int32)
    return Locations(vertices, tables, [spot.shape if spot else "" for spot in spots])


class _Hosts:
    """A thing with no position of its own takes that of the first place that locates it, as in a build."""

    def __init__(self, numbered: Numbered) -> None:
        self._numbered = numbered
        self._locating = set(
            map(numbered.predicate_iri, np.flatnonzero(numbered.uses & Use.LOCATES).tolist())
        )
        self._parts = Parts(numbered.sources, numbered.touched)
        self._spot = cache(self._read_spot)

    def of(self, iri: str, steps: int) -> tuple[str, Spot] | None:
        if not (self._locating or self._parts.exist):
            return None
        others = sorted(
            other for predicate, other in self._numbered.thing(iri).links if predicate in self._locating
        )
        if host := self._first_place(self._other_parts(iri)) or self._first_place(others):
            return host
        hosts = (self.of(other, steps - 1) for other in others if steps > 1)
        return next(filter(None, hosts), None)

    def _first_place(self, iris: list[str]) -> tuple[str, Spot] | None:
        places = [(iri, spot) for iri in iris if (spot := self._spot(iri))]
        if len(places) < 2:
            return places[0] if places else None
        return places[
            int(curve_positions(np.array([(spot.latitude, spot.longitude) for _, spot in places])).argmin())
        ]

    def _other_parts(self, iri: str) -> list[str]:
        """As `guests_of` has it: only for a part that may come to stand for its thing."""
        if not (pairs := self._parts.joined_to([iri])):
            return []
        parts = sorted(
            {part for pair in pairs for part in pair[:2] if self._numbered.vertex(part) is not None}
        )
        named = {
            part
            for part, label in zip(parts, self._numbered.facts_of(parts).labels, strict=True)
            if label >= 0
        }
        redirects = {subject for subject, _, reason in pairs if reason == Reason.REDIRECT}
        return parts if iri in named and not (iri in redirects and named - redirects) else []

    def _read_spot(self, iri: str) -> Spot | None:
        if iri in self._numbered.things:
            return self._numbered.things[iri].spot
        places, vertex = self._numbered.index.places, self._numbered.vertex(iri)
        return (
            Spot(*places.position(vertex))
            if vertex is not None and places.host_of(vertex) == vertex
            else None
        )
