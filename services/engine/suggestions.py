"""Completes what has been typed: a word, or the name of a place."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from ..index.index import Index
from ..model.deadline import Deadline
from ..model.limits import DEFAULT_TIMEOUT_SECONDS
from ..model.requests import SuggestRequest
from ..model.results import Suggestion
from ..model.words import query_words, readable
from ..question.matcher.gazetteer import (
    all_places_starting,
    find_place,
    has_in_names,
    places_starting,
    retyped_names,
)
from ..question.matcher.typos import nearby_prefixes
from ..retriever.sets.spatial import Origin, distances_km
from .describe import Describer
from .regions import is_on_map, kind_on_map, regions_of

# Of a whole name, the start of the thing's own name, that of another name, and words within one.
_WEIGHTS = (4.0, 1.0, 0.5, 0.25)
_ARE_SURE = (True, True, True, False)
_MOST_DOUBTFUL = 200
# Within about this, nearer is hardly better.
_SAME_SPOT_KM = 1.0


def suggest(index: Index, request: SuggestRequest) -> list[Suggestion]:
    """A typo is forgiven only if nothing starts as it was typed."""
    prefix = request.prefix.replace("*", " ").strip()
    if not (words := query_words(prefix + "*")):
        return []
    if request.places or request.near is not None:
        return _places(index, prefix, request)
    return _words(index, words[-1].removesuffix("*"), request.k)


def _words(index: Index, typed: str, most: int) -> list[Suggestion]:
    """The commonest first."""
    words = index.words
    prefixes = [typed] if words.starting_with(typed) else nearby_prefixes(words.sorted_texts(), typed)
    if not (runs := list(map(words.starting_with, prefixes))):
        return []
    terms = np.concatenate(
        [np.arange(run.start, run.stop) if isinstance(run, range) else run for run in runs]
    )
    counts = np.concatenate(list(map(index.postings.counts, runs)))
    least = np.partition(counts, -most)[-most] if len(counts) > most else 0
    # All that held one of the commonest may have been deleted.
    rows = np.flatnonzero(counts >= (0 if index.has_changes else least))
    ranked = rows[np.argsort(-counts[rows], kind="stable")]
    best = islice((row for row in ranked if words.is_held(int(terms[row]))), most)
    return [Suggestion(text=readable(words.text(int(terms[row]))), count=int(counts[row])) for row in best]


def _places(index: Index, prefix: str, request: SuggestRequest) -> list[Suggestion]:
    deadline = Deadline(DEFAULT_TIMEOUT_SECONDS)
    origin = find_place(index, request.near, deadline) if isinstance(request.near, str) else request.near
    places = (
        places_starting(index, prefix, request.k)
        if origin is None
        else _best(index, deadline, [prefix], origin, request.k)
    )
    places = list(places or _best(index, deadline, retyped_names(index, prefix, deadline), origin, request.k))
    describer = Describer(index, request.language)
    suggestions = [
        Suggestion(
            text=describer.name(place)[1],
            place=describer.location(place),
            kind=_kind(index, describer, place),
            region=region,
        )
        for place, region in zip(places, regions_of(index, places, request.language), strict=True)
    ]
    if origin is not None and places:
        for suggestion, distance in zip(
            suggestions,
            distances_km(index, deadline, np.array(places, np.int32), origin).tolist(),
            strict=True,
        ):
            suggestion.distance_km = distance
    return suggestions


def _kind(index: Index, describer: Describer, place: int) -> str:
    if is_on_map(index, place, describer.name(place)[0]):
        return describer.kind_of(place) or kind_on_map(index, place)
    return describer.kind_or_table(place)


def _best(
    index: Index, deadline: Deadline, prefixes: Sequence[str], origin: Origin | None, most: int
) -> list[int]:
    """A place that is a hundred times as prominent may be ten times as far."""
    if not prefixes:
        return []
    groups = [group for prefix in prefixes for group in all_places_starting(index, prefix)]
    places = np.concatenate(groups).astype(np.int32)
    sizes = list(map(len, groups))
    scores = np.repeat(_WEIGHTS * len(prefixes), sizes) * np.sqrt(1.0 + index.names.prominences(places))
    if origin is not None and len(places):
        scores /= _SAME_SPOT_KM + distances_km(index, deadline, places, origin)
    is_sure = np.repeat(_ARE_SURE * len(prefixes), sizes)
    # A place stands in each group at most once.
    rows = np.arange(len(places))
    if len(rows) > (enough := most * len(groups) + _MOST_DOUBTFUL):
        rows = rows[scores >= np.partition(scores, -enough)[-enough]]
    found: dict[int, None] = {}
    for row in rows[np.lexsort((places[rows], -scores[rows]))][:enough].tolist():
        place = int(places[row])
        if is_sure[row] or any(has_in_names(index, place, prefix) for prefix in prefixes):
            found[place] = None
            if len(found) == most:
                break
    return list(found)
