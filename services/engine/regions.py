"""Says where a place is, as an address would: its street, its town, its region and its country."""

import re
from collections.abc import Callable
from enum import IntEnum
from functools import cache, partial

import numpy as np

from ..index.index import Index
from ..index.readers.edges import Edges
from ..index.readers.literals import NO_LABEL
from ..model.deadline import NO_DEADLINE
from ..model.formulas import Constants, Placed, Stance
from ..model.tree import EVERYTHING
from ..model.words import excerpt, local_name
from ..native.jit import Array
from ..retriever.sets.answers import exact_evaluation
from ..retriever.sets.neighbours import placed_pairs


class _Part(IntEnum):
    NUMBER, STREET, TOWN, REGION, COUNTRY = range(5)


_OWN = r"(?:key:)?(?:addr(?:ess)?[: ]?|in |is in[: ])?"
_PARTS = {
    _Part.NUMBER: re.compile(rf"{_OWN}house ?number"),
    _Part.STREET: re.compile(rf"{_OWN}(?:street(?: address)?|address)"),
    _Part.TOWN: re.compile(rf"{_OWN}(?:city|town|village|municipality|locality)"),
    _Part.REGION: re.compile(rf"{_OWN}(?:state|province|region|county|district|canton|prefecture|admin ?1)"),
    _Part.COUNTRY: re.compile(rf"{_OWN}(?:country(?: code)?|parent country)"),
}
_LIES_IN = re.compile(
    r"(?:is )?(?:(?:located|situated|lies|city|town) in|located in the admin.*|in)"
    r"|(?:sf )?within|contained in place|parent (?:feature|adm ?\d)"
)
_HOLDS = re.compile(r"has (?:city|town|village|place)|(?:sf )?contains(?: place)?")
_MOST_PARTS, _LONGEST_PART, _FACTS_READ = 3, 40, 500

OSM_ID = re.compile(r"(?:^|[/#:])(?:node|way|relation)/\d+$")
# These say what a thing is on a map, but too broadly to count as its kind.
_OSM_KEYS = (
    "highway",
    "building",
    "barrier",
    "landuse",
    "power",
    "emergency",
    "public_transport",
    "entrance",
)


def _parts_by_predicate(index: Index) -> Callable[[int], _Part | None]:
    return cache(partial(_part_of, index.predicates.label))


def _part_of(label: Callable[[int, str], str], predicate: int) -> _Part | None:
    name = label(predicate, "en").lower()
    return next((part for part, pattern in _PARTS.items() if pattern.fullmatch(name)), None)


def _stated_parts(index: Index, vertex: int) -> dict[_Part, str]:
    literals, part_of = index.literals, index.once(_parts_by_predicate)
    rows = literals.of(vertex)[:_FACTS_READ]
    predicates = literals.predicates(slice(rows.start, rows.stop)).tolist()
    found = {
        part: excerpt(literals.text(row), "", _LONGEST_PART)
        for row, predicate in zip(rows, predicates, strict=True)
        if (part := part_of(predicate)) is not None
    }
    number = found.pop(_Part.NUMBER, "")
    if number and _Part.STREET in found:
        found[_Part.STREET] += f" {number}"
    return found


def regions_of(index: Index, places: list[int], language: str) -> list[str]:
    """By its own facts and links, or else by the named areas that lie around it."""
    parts = [_parts(index, place, language) for place in places]
    if index.places.have_shapes and (bare := [row for row, own in enumerate(parts) if not own]):
        for row, areas in zip(bare, _areas_around(index, [places[row] for row in bare]), strict=True):
            parts[row] = [index.labels.of(area, language) for area in areas]
    return [", ".join(list(dict.fromkeys(filter(None, own)))[:_MOST_PARTS]) for own in parts]


def _parts(index: Index, place: int, language: str) -> list[str]:
    """A thing that names only one region, such as its county, gets that region's too."""
    stated, linked = _stated_parts(index, place), _linked_regions(index, place)
    if len(linked) == 1 and not stated:
        linked += _linked_regions(index, linked[0][1])
    # Of two regions, the better known is mostly the larger.
    found = [(part, 0.0, text) for part, text in stated.items()]
    found += (
        (part, index.names.prominence(other), index.labels.of(other, language)) for part, other in linked
    )
    own_name = index.labels.of(place, language)
    found = sorted(each for each in found if each[2] != own_name or each[0] > _Part.TOWN)
    # Of the countries that it has been in, the best known today.
    countries = [text for part, _, text in found if part is _Part.COUNTRY][-1:]
    return [text for part, _, text in found if part is not _Part.COUNTRY][
        : _MOST_PARTS - len(countries)
    ] + countries


def _linked_regions(index: Index, vertex: int) -> list[tuple[_Part, int]]:
    part_of, label = index.once(_parts_by_predicate), index.predicates.label
    found = []
    for predicate, other in index.outgoing.pairs(vertex, _FACTS_READ):
        if part := part_of(predicate) or (
            _LIES_IN.fullmatch(label(predicate, "en").lower()) and _Part.REGION
        ):
            found.append((part, other))
    for predicate, other in index.incoming.pairs(vertex, _FACTS_READ):
        if _HOLDS.fullmatch(label(predicate, "en").lower()):
            found.append((_Part.REGION, other))
    return found


def places_in(index: Index, region: int) -> Array:
    """The things that say they lie in it, and those that it says it holds, such as its capital."""
    part_of, label = index.once(_parts_by_predicate), index.predicates.label

    def reached(edges: Edges, fits: Callable[[int, str], object]) -> Array:
        span = edges.of(region)
        predicates = edges.predicates(slice(span.start, span.stop))
        wanted = [each for each in np.unique(predicates).tolist() if fits(each, label(each, "en").lower())]
        return np.asarray(
            edges.neighbours(span.start + np.flatnonzero(np.isin(predicates, wanted))), np.int32
        )

    return np.union1d(
        reached(index.incoming, lambda predicate, name: part_of(predicate) or _LIES_IN.fullmatch(name)),
        reached(index.outgoing, lambda _, name: _HOLDS.fullmatch(name) or name in ("capital", "has capital")),
    )


def _areas_around(index: Index, places: list[int]) -> list[list[int]]:
    """For each, the smallest first."""
    run = exact_evaluation(index, NO_DEADLINE, Constants()).timeless()
    owners, areas = placed_pairs(run, Placed(Stance.INSIDE), np.array(places, np.int32), EVERYTHING)
    found: list[list[int]] = [[] for _ in places]
    for row in np.argsort(index.places.areas(index.places.hosts_of(areas)), kind="stable").tolist():
        if index.literals.label_row(area := int(areas[row])) != NO_LABEL:
            found[owners[row]].append(area)
    return found


def is_on_map(index: Index, vertex: int, iri: str) -> bool:
    """Whether it is a thing of OpenStreetMap, by its IRI or its key."""
    return bool(OSM_ID.search(iri) or OSM_ID.search(index.tables.key_of(vertex) or ""))


def kind_on_map(index: Index, vertex: int) -> str:
    """For a thing of OpenStreetMap that has no kind otherwise."""
    literals, iri = index.literals, index.predicates.iri
    tags = {local_name(iri(literals.predicate(row))).removeprefix("Key:"): row for row in literals.of(vertex)}
    if not (key := next((each for each in _OSM_KEYS if each in tags), "")):
        return ""
    value = literals.text(tags[key])
    return (key if value == "yes" else f"{value} ({key})").replace("_", " ")


def street_of(index: Index, vertex: int) -> str:
    return _stated_parts(index, vertex).get(_Part.STREET, "")
