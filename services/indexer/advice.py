"""Warnings about an index that was built, but will disappoint."""

import numpy as np

from ..index.arrays import Adjacency
from ..index.readers.hubs import hub_threshold
from ..model.words import local_name
from ..native.arrays import gather_rows
from ..native.jit import Array
from ..vocabularies.roles import known_label
from .interpreting.places.positions import likely_coordinate_predicates
from .linking.facts import StoredFacts
from .numbering.nodes import NodeNames
from .sorting.statements import Statements
from .work.bulk import matches
from .work.rows import blocks_of

# A smaller hub is not worth a warning.
_HUB_LINKS = 100
_HUBS_NAMED = 3


def no_places_warning(statements: Statements) -> str:
    likely = ", ".join(likely_coordinate_predicates(statements))
    return (
        "No places were found, so only queries with no location will give answers. "
        + (f"These predicates may hold coordinates: {likely}. " if likely else "")
        + "Name the right ones with --latitude and --longitude, or --geometry."
    )


def no_labels_warning(nodes: NodeNames, places: Array) -> str | None:
    """For a graph that has no label at all. An IRI that ends in letters will do for a name."""
    if not len(places) or matches(nodes.take(places[:100]), r"^_:|[/#:][Q\d-]+/?$").mean() < 0.5:
        return None
    return "No names were found, so places go by their numbers. Say what holds the names with --label."


def link_direction_warning(facts: StoredFacts) -> str | None:
    """Compares the vertices with something to say that places link to, and those that link to places."""
    places = range(len(facts.positions))
    reached, missed = (np.zeros(facts.vertex_count, bool) for _ in range(2))
    for side, marks in ((facts.outgoing, reached), (facts.incoming, missed)):
        for _, edges in blocks_of(side, places):
            marks[edges.neighbours] = True
        marks[: len(places)] = False
    missed &= ~reached
    offsets = facts.literal_predicates.offsets.read()
    if missed.sum() <= 2 * (reached & (offsets[1:] > offsets[:-1])).sum():
        return None
    commonest = _commonest_predicate(facts, facts.incoming, missed)
    return (
        f"Most links point into places: {missed.sum():,} vertices link to a place (by "
        f"{commonest}, for one) that does not link back, so places reach little. "
        "Consider building with --links both."
    )


def hub_warning(facts: StoredFacts) -> str | None:
    """Names the predicates that join the most pairs of things by no more than a shared object."""
    threshold = hub_threshold(len(facts.incoming.neighbours))
    pairs, largest = np.zeros(len(facts.predicates)), np.zeros(len(facts.predicates), np.int64)
    for _, edges in blocks_of(facts.incoming):
        degrees = np.diff(edges.offsets)
        rows, hubs = gather_rows(edges.offsets, np.flatnonzero(degrees > threshold))
        links, counts = np.unique(hubs * len(pairs) + edges.predicates[rows], return_counts=True)
        is_crowded = counts > threshold
        predicates, counts = links[is_crowded] % len(pairs), counts[is_crowded]
        np.add.at(pairs, predicates, counts.astype(float) ** 2)
        np.maximum.at(largest, predicates, counts)
    worst = [
        each
        for each in np.argsort(-pairs, kind="stable")[:_HUBS_NAMED].tolist()
        if largest[each] >= _HUB_LINKS
    ]
    if not worst:
        return None
    iris = [facts.predicates[each] for each in worst]
    named = ", ".join(
        f"{count:,} by {known_label(iri) or local_name(iri)}"
        for iri, count in zip(iris, largest[worst].tolist(), strict=True)
    )
    return (
        f"Very many things point to the same one ({named}), so with --links both each is two hops from the "
        f"rest. Search with --hubs avoid, or leave such a link out, as with --ignore {local_name(iris[0])}."
    )


def _commonest_predicate(facts: StoredFacts, side: Adjacency, is_wanted: Array) -> str:
    """Of the edges between places and some vertices."""
    counts = np.zeros(len(facts.predicates), np.int64)
    for _, edges in blocks_of(side, range(len(facts.positions))):
        counts += np.bincount(edges.predicates[is_wanted[edges.neighbours]], minlength=len(counts))
    return local_name(facts.predicates[counts.argmax()])
