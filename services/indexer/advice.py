"""Warnings about an index that was built, but will disappoint."""

import numpy as np

from ..index.arrays import Adjacency
from ..model.words import local_name
from ..native.jit import Array
from .interpreting.places.positions import likely_coordinate_predicates
from .linking.facts import StoredFacts
from .numbering.nodes import NodeNames
from .sorting.statements import Statements
from .work.bulk import flags, matches
from .work.rows import blocks_of

_HUB_SHARE = 0.9
_HUB_LINKS = 100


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
    """Followed backwards, a link that nearly every place has joins each of them to everything."""
    places, counts = range(len(facts.positions)), np.zeros(facts.vertex_count, np.int32)
    for _, edges in blocks_of(facts.outgoing, places):
        np.add.at(counts, edges.neighbours, 1)
    if counts.max(initial=0) < max(_HUB_SHARE * len(places), _HUB_LINKS):
        return None
    name = _commonest_predicate(facts, facts.outgoing, flags(len(counts), np.array([counts.argmax()])))
    return (
        f"Nearly every place has the same {name}, so with --links both each is two hops from all else "
        f"that has it. Consider adding --ignore {name}."
    )


def _commonest_predicate(facts: StoredFacts, side: Adjacency, is_wanted: Array) -> str:
    """Of the edges between places and some vertices."""
    counts = np.zeros(len(facts.predicates), np.int64)
    for _, edges in blocks_of(side, range(len(facts.positions))):
        counts += np.bincount(edges.predicates[is_wanted[edges.neighbours]], minlength=len(counts))
    return local_name(facts.predicates[counts.argmax()])
