"""Warnings about an index that was built, but will disappoint."""

import numpy as np

from ..model.words import local_name
from .graph import Layout
from .positions import likely_coordinate_predicates
from .statements import Statements


def no_places_warning(statements: Statements) -> str:
    likely = ", ".join(likely_coordinate_predicates(statements))
    return (
        "No places were found, so only connect and interpret will give answers. "
        + (f"These predicates may hold coordinates: {likely}. " if likely else "")
        + "Name the right ones with --latitude and --longitude, or --geometry."
    )


def link_direction_warning(layout: Layout, predicates: list[str]) -> str | None:
    """Only links between a place and a vertex that has something to say are compared."""
    places = len(layout.coordinates)
    has_text = np.zeros(len(layout.nodes), bool)
    has_text[layout.literals.subjects] = True
    targets = layout.outgoing.neighbours[: layout.outgoing.offsets[places]]
    sources = layout.incoming.neighbours[: layout.incoming.offsets[places]]
    is_inward = sources >= places
    inward, outward = int(is_inward.sum()), int(((targets >= places) & has_text[targets]).sum())
    if inward <= outward:
        return None
    commonest = np.bincount(layout.incoming.predicates[: len(sources)][is_inward]).argmax()
    return (
        f"Most links point into places ({inward:,}, such as {local_name(predicates[commonest])}, against {outward:,} "
        "that lead out), so places reach little. Consider building with --links both."
    )
