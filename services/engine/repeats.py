"""Tells when two connections would read the same, though they differ in the graph."""

from collections.abc import Hashable

from ..model.results import SHOWN_LITERAL, Connection, Match
from ..model.words import excerpt, local_name

# After so many results were passed over, the answer ends, and is inexact.
MAX_PASSED_OVER = 4_000


def _reading_of(match: Match) -> Hashable:
    """Blank nodes go by their labels. A literal adds nothing if the label spells it out."""
    things = tuple(
        (label, kind) if iri.startswith("_:") else iri
        for iri, label, kind in zip(match.path, match.labels, match.kinds, strict=True)
    )
    literal = None
    if match.literal not in match.labels[-1]:
        literal = local_name(match.literal_predicate), excerpt(match.literal, match.keyword, SHOWN_LITERAL)
    return match.keyword, things, tuple(match.predicate_labels), tuple(match.backward), literal


class Repeats:
    def __init__(self) -> None:
        self._readings: set[Hashable] = set()

    def is_new(self, connection: Connection) -> bool:
        """Whether none that was asked about before reads the same."""
        count = len(self._readings)
        self._readings.add(frozenset(map(_reading_of, connection.matches)))
        return len(self._readings) > count
