"""Makes different things of one name look different."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import TypeVar
from urllib.parse import unquote_plus

from ..model.results import Connection, Finding, Match

_Result = TypeVar("_Result", Connection, Finding)


def tell_apart(results: list[_Result], *, shows_kind: bool) -> list[_Result]:
    """Copies in which a shared label is followed by the kind, or failing that by a piece of the IRI.

    `shows_kind` says that a result's own kind is already shown beside it.
    """
    kinds_by_label: dict[str, dict[str, str]] = defaultdict(dict)
    for result in results:
        for match in result.matches:
            for iri, label, kind in zip(match.path, match.labels, match.kinds, strict=False):
                kinds_by_label[label][iri] = kind
        # The distance tells places apart.
        if getattr(result, "distance_km", None) is None:
            kinds_by_label[result.label][result.iri] = result.kind

    def named(iri: str, label: str, with_kind: bool) -> str:
        kinds = kinds_by_label[label]
        if iri not in kinds or len(kinds) == 1 or iri.startswith("_:"):
            return label
        alike = [other for other, kind in kinds.items() if other != iri and kind == kinds[iri]]
        details = [kinds[iri] * with_kind, _telling_piece(iri, alike) if alike else ""]
        return f"{label} ({', '.join(filter(None, details))})" if any(details) else label

    def renamed(match: Match) -> Match:
        labels = [
            named(iri, label, step > 0 or not shows_kind)
            for step, (iri, label) in enumerate(zip(match.path, match.labels, strict=True))
        ]
        return replace(match, labels=labels)

    return [
        replace(
            each, label=named(each.iri, each.label, not shows_kind), matches=list(map(renamed, each.matches))
        )
        for each in results
    ]


def _telling_piece(iri: str, others: list[str]) -> str:
    """The last segment that none of the others has."""
    taken = {piece for other in others for piece in re.split("[/#]", other)}
    return next((unquote_plus(piece) for piece in reversed(re.split("[/#]", iri)) if piece not in taken), iri)
