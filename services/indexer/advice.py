"""Warnings about an index that was built, but will disappoint."""

import numpy as np

from ..model.words import local_name
from ..native.jit import Array
from .columns import flags, matches
from .graph import Layout
from .positions import likely_coordinate_predicates
from .statements import Statements
from .vocabulary import Vocabulary

_HUB_SHARE = 0.9
_HUB_LINKS = 100


def no_places_warning(statements: Statements) -> str:
    likely = ", ".join(likely_coordinate_predicates(statements))
    return (
        "No places were found, so only connect and interpret will give answers. "
        + (f"These predicates may hold coordinates: {likely}. " if likely else "")
        + "Name the right ones with --latitude and --longitude, or --geometry."
    )


def no_labels_warning(statements: Statements, vocabulary: Vocabulary, places: Array) -> str | None:
    if not len(places) or (vocabulary.label_ranks > 0)[statements.literals.predicates].any():
        return None
    # An IRI that ends in letters will do for a name.
    if matches(statements.nodes.take(places[:100]), r"^_:|[/#:][Q\d-]+/?$").mean() < 0.5:
        return None
    return "No names were found, so places go by their numbers. Say what holds the names with --label."


def link_direction_warning(layout: Layout, predicates: list[str]) -> str | None:
    """Compares the vertices with something to say that places link to, and those that link to places."""
    places, count = len(layout.coordinates), len(layout.nodes)
    is_informative = flags(count, layout.literals.subjects)
    is_informative[:places] = False
    reached = flags(count, layout.outgoing.neighbours[: layout.outgoing.offsets[places]])
    sources = layout.incoming.neighbours[: layout.incoming.offsets[places]]
    missed = flags(count, sources) & ~reached
    missed[:places] = False
    if missed.sum() <= 2 * (reached & is_informative).sum():
        return None
    commonest = np.bincount(layout.incoming.predicates[: len(sources)][missed[sources]]).argmax()
    return (
        f"Most links point into places: {missed.sum():,} vertices link to a place (by "
        f"{local_name(predicates[commonest])}, for one) that does not link back, so places reach little. "
        "Consider building with --links both."
    )


def hub_warning(layout: Layout, predicates: list[str]) -> str | None:
    """Followed backwards, a link that nearly every place has joins each of them to everything."""
    places, outgoing = len(layout.coordinates), layout.outgoing
    targets = outgoing.neighbours[: outgoing.offsets[places]]
    counts = np.bincount(targets, minlength=1)
    if counts.max() < max(_HUB_SHARE * places, _HUB_LINKS):
        return None
    name = local_name(
        predicates[np.bincount(outgoing.predicates[: len(targets)][targets == counts.argmax()]).argmax()]
    )
    return (
        f"Nearly every place has the same {name}, so with --links both each is two hops from all else "
        f"that has it. Consider adding --ignore {name}."
    )
