"""Diversifies the results of any search engine."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..model.checks import check_text
from ..model.deadline import Deadline
from ..model.errors import InvalidRequest, shown
from ..model.geo import check_point, unit_vector
from ..model.limits import MAX_FEATURES, MAX_TEXT, MAX_TIMEOUT_SECONDS
from ..model.requests import DiversifyOptions
from ..model.results import Candidate, Selection, Summary
from .selector import GreedySelector

# Each different feature is kept until the end. These allow 2,000 candidates that share none.
_MOST_DIFFERENT_FEATURES, _MOST_FEATURE_CHARACTERS = 1 << 19, 1 << 25


class Diversification:
    def __init__(self, options: DiversifyOptions, deadline: Deadline) -> None:
        self._options, self._deadline = options, deadline
        origin = unit_vector(*options.near)
        self._selector = GreedySelector(
            options.method, options.k, origin, options.diversity_weight, options.content_weight
        )
        self._candidates: list[tuple[str, float]] = []
        self._feature_numbers: dict[str, int] = {}
        self._feature_characters = 0
        self._chosen: list[int] = []
        self._exact = True

    @property
    def finished(self) -> bool:
        return self._selector.finished

    @property
    def room(self) -> int:
        """How many more candidates `add` would look at. The last only shows that the limit was passed."""
        return self._options.max_candidates + 1 - len(self._candidates)

    def add(self, candidates: Sequence[Candidate]) -> list[Selection]:
        """Take the next candidates, and return what has become final."""
        start, limit = len(self._candidates), self._options.max_candidates
        for candidate in candidates[: self.room]:
            self._check(candidate)
            self._candidates.append((candidate.id, float(candidate.relevance)))
        if not candidates:
            return []
        self._offer(candidates[: limit - start])
        selections = self._select(self._candidates[-1][1])
        if len(self._candidates) > limit and not self.finished:
            self._exact = False
            selections += self._select(None)
        return selections

    def end(self) -> list[Selection | Summary]:
        last = [] if self.finished else self._select(None)
        objective = self._selector.objective(self._chosen)
        needed = self._selector.candidates_needed
        return [
            *last,
            Summary(exact=self._exact, candidates=needed, objective=objective, notes=self._notes()),
        ]

    def _notes(self) -> list[str]:
        scores = [self._candidates[position][1] for position in self._chosen]
        if all(0 <= score <= 1 for score in scores):
            return []
        return [
            f"The results have relevances from {min(scores):g} to {max(scores):g}, but they are weighed "
            "against differences of 0 to 1, so diversity may have counted for little. Scale them to 0 to 1."
        ]

    def _numbered(self, features: Iterable[str]) -> list[int]:
        numbers, names = self._feature_numbers, dict.fromkeys(features)
        for name in names:
            if name not in numbers:
                numbers[name] = len(numbers)
                self._feature_characters += len(str(name))
        if len(numbers) > _MOST_DIFFERENT_FEATURES or self._feature_characters > _MOST_FEATURE_CHARACTERS:
            raise InvalidRequest(
                f"the candidates have over {_MOST_DIFFERENT_FEATURES:,} different features, or over "
                f"{_MOST_FEATURE_CHARACTERS:,} characters in them; send fewer or shorter ones",
                "candidates",
            )
        return sorted(map(numbers.__getitem__, names))

    def _offer(self, candidates: Sequence[Candidate]) -> None:
        sets = [self._numbered(candidate.features) for candidate in candidates]
        self._selector.offer(
            np.array([each.relevance for each in candidates], float),
            np.array([unit_vector(each.lat, each.lon) for each in candidates], float).reshape(-1, 3),
            np.array([len(members) for members in sets], np.int64),
            np.array([member for members in sets for member in members], np.int32),
        )

    def _select(self, rest: float | None) -> list[Selection]:
        selections, positions = [], self._selector.select(rest, self._deadline)
        while self._selector.paused:
            positions += self._selector.select(rest, self._deadline)
        for position in positions:
            self._chosen.append(position)
            name, relevance = self._candidates[position]
            selections.append(
                Selection(rank=len(self._chosen), id=name, relevance=relevance, position=position)
            )
        return selections

    def _check(self, candidate: Candidate) -> None:
        field = f"candidate {len(self._candidates) + 1}"
        check_text(f"{field}: id", candidate.id, MAX_TEXT)
        check_point(candidate.lat, candidate.lon, field)
        if not math.isfinite(candidate.relevance):
            raise InvalidRequest(
                f"{field}: relevance must be a finite number, best from 0 to 1", "candidates"
            )
        if isinstance(candidate.features, str) or len(candidate.features) > MAX_FEATURES:
            raise InvalidRequest(
                f"{field}: features must be a list of at most {MAX_FEATURES} strings", "candidates"
            )
        if max(map(len, map(str, candidate.features)), default=0) > MAX_TEXT:
            raise InvalidRequest(
                f"{field}: a feature has over {MAX_TEXT:,} characters; shorten it", "candidates"
            )
        if self._candidates and candidate.relevance > self._candidates[-1][1]:
            raise InvalidRequest(
                f"{field} ({shown(candidate.id)}) has relevance {candidate.relevance:g}, above the "
                f"{self._candidates[-1][1]:g} before it; send candidates in relevance order, highest first",
                "candidates",
            )


def diversify(candidates: Iterable[Candidate], options: DiversifyOptions) -> Iterator[Selection | Summary]:
    """A list is checked whole. Anything else is read singly, and no further than the selection needs."""
    state = Diversification(options, Deadline(MAX_TIMEOUT_SECONDS))
    for batch in [candidates] if isinstance(candidates, Sequence) else ([each] for each in candidates):
        yield from state.add(batch)
        if state.finished:
            break
    yield from state.end()
