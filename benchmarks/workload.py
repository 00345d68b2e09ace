"""Draws queries as Wu et al. do in their section 5.1, and several kinds that are hard on purpose."""

import random
from typing import NamedTuple

import numpy as np

from placegraph.engine.browse import get_entity
from placegraph.index.index import Index
from placegraph.model.dates import Interval, format_interval
from placegraph.model.requests import EntityRequest
from placegraph.model.words import local_name, query_words

# The query point is up to this many degrees from the place that the words come from.
_SPREAD_DEGREES = 1.0
_RANGE_DAYS = 6
_COMMON_WORDS = 50


class Query(NamedTuple):
    words: str
    near: tuple[float, float]
    day: int

    @property
    def at(self) -> str:
        return _iso(self.day)

    @property
    def during(self) -> str:
        return f"{_iso(self.day - _RANGE_DAYS // 2)}/{_iso(self.day + _RANGE_DAYS // 2)}"


def _iso(day: int) -> str:
    return format_interval(Interval(day, day))


class Workload:
    def __init__(self, index: Index, seed: int = 1) -> None:
        self._index, self._rng = index, random.Random(seed)

    def usual(self, count: int, keywords: int) -> list[Query]:
        """Words from the documents of the vertices nearest to a random place, and a date of one of those."""
        rng, queries = self._rng, list[Query]()
        while len(queries) < count:
            place = rng.randrange(self._index.places.count)
            reached = self._first_reached(place, rng.randint((keywords + 1) // 2, 2 * keywords))
            chosen = rng.sample(reached, min(keywords, len(reached)))
            words = sorted({word for vertex in chosen for word in self._document(vertex)})
            if 2 * len(reached) >= keywords and len(words) >= keywords:
                days = [date.first for vertex in reached for date in self._index.dates.of(vertex)]
                day = rng.choice(days) if days else self._any_day()
                queries.append(Query(" ".join(rng.sample(words, keywords)), self._around(place), int(day)))
        return queries

    def rare(self, count: int, keywords: int) -> list[Query]:
        """Words that at most three vertices hold, with no tie to each other or to the query point."""
        return self._drawn_from(np.flatnonzero(self._word_counts() <= 3), count, keywords)

    def rarest(self, count: int, keywords: int) -> list[Query]:
        """The rarest of ten words from around one place, so that at least that place is an answer."""
        counts = self._word_counts()

        def rarest_of(query: Query) -> str:
            words = sorted(query.words.split(), key=lambda word: counts[self._index.words.terms(word).start])
            return " ".join(words[:keywords])

        return [query._replace(words=rarest_of(query)) for query in self.usual(count, 10)]

    def elsewhere(self, count: int, keywords: int) -> list[Query]:
        """Asked from near one random place, with the words from around another."""
        queries = self.usual(count, keywords)
        return [query._replace(near=queries[row - 1].near) for row, query in enumerate(queries)]

    def common(self, count: int, keywords: int) -> list[Query]:
        return self._drawn_from(np.argsort(self._word_counts())[-_COMMON_WORDS:], count, keywords)

    def far(self, count: int, keywords: int) -> list[Query]:
        """Asked from the other side of the Earth."""
        return [
            query._replace(near=(-query.near[0], query.near[1] % 360 - 180))
            for query in self.usual(count, keywords)
        ]

    def _any_day(self) -> int:
        """The first day of a random date."""
        owners = self._index.dates.owners()
        row = self._rng.randrange(len(owners))
        return self._index.dates.of(int(owners[row]))[row - owners.searchsorted(owners[row])].first

    def _word_counts(self) -> np.ndarray:
        return self._index.postings.counts(range(len(self._index.words)))

    def _drawn_from(self, terms: np.ndarray, count: int, keywords: int) -> list[Query]:
        def words() -> str:
            return " ".join(
                self._index.words.text(terms[row]) for row in self._rng.sample(range(len(terms)), keywords)
            )

        return [query._replace(words=words()) for query in self.usual(count, 1)]

    def _around(self, place: int) -> tuple[float, float]:
        lat, lon = (
            value + self._rng.uniform(-_SPREAD_DEGREES, _SPREAD_DEGREES)
            for value in self._index.places.position(place)
        )
        return max(-90, min(90, lat)), (lon + 180) % 360 - 180

    def _first_reached(self, place: int, count: int) -> list[int]:
        links, reached = self._index.graph.links, [place]
        for vertex in reached:
            neighbours = links.targets(np.array([vertex])).tolist()
            self._rng.shuffle(neighbours)
            reached += [each for each in dict.fromkeys(neighbours) if each not in reached][
                : count - len(reached)
            ]
        return reached

    def _document(self, vertex: int) -> list[str]:
        entity = get_entity(self._index, EntityRequest(self._index.vertices.iri(vertex)))
        iris = [
            entity.iri,
            *entity.classes,
            *(fact.predicate for fact in (*entity.literals, *entity.links_in)),
        ]
        text = " ".join([*map(local_name, iris), *(fact.value for fact in entity.literals)])
        return [
            word
            for word in query_words(text.replace("*", " "))
            if self._index.words.terms(word) and query_words(word) == [word]
        ]
