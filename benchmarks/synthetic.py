"""Writes a seeded, synthetic graph with the published counts of DBpedia, or a share of them."""

from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from placegraph.native.jit import Array

VERTICES, EDGES, PLACES, DATED, WORDS = 8_099_955, 72_193_833, 883_665, 1_138_751, 2_927_026
_PREDICATES, _CLASSES = 300, 200
# With the words of names, classes and predicates, this makes about 20 postings for each vertex.
_WORDS_PER_TEXT = 10.9
# The very rarest words are never drawn.
_SPARE_WORDS = 1.02
_HUB_EXPONENT = 0.8
_PLACES_PER_CLUSTER = 400
# Of a place's links, this share goes to places of its own cluster.
_LOCAL_SHARE = 0.25
_VERTICES_PER_CHUNK = 100_000

# The commonest classes and predicates have names that can be asked about. The first kinds each have a number.
KINDS, NUMBERS = ("Town", "Company", "River", "Museum"), ("population", "revenue", "length")
RELATIONS = ("supplies", "follows", "ownedBy", "serves")

_INTEGER = "<http://www.w3.org/2001/XMLSchema#integer>"
_RESOURCE, _ONTOLOGY = "<http://example.org/resource/", "<http://example.org/ontology/"
_TYPE = " <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> "
_WGS84 = " <http://www.w3.org/2003/01/geo/wgs84_pos#"
_SYLLABLES = [consonant + vowel for consonant in "bcdfghjklmnprstvwxyz" for vowel in "aeiou"]


def write_synthetic(path: Path, scale: float, seed: int = 1) -> None:
    graph = _Graph(scale, np.random.default_rng(seed))
    with path.open("wb") as file:
        for start in range(0, graph.size, _VERTICES_PER_CHUNK):
            graph.write(file, np.arange(start, min(start + _VERTICES_PER_CHUNK, graph.size)))


def _join(*parts: object) -> pa.Array:
    return pc.binary_join_element_wise(*parts, "")


def _write_lines(file: BinaryIO, *parts: object) -> None:
    lines = _join(*parts, " .\n")
    if len(lines):
        file.write(lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()])


def _spell(numbers: Array) -> pa.Array:
    """A different word for each number, longer for larger ones."""
    syllables, base = pa.array([*_SYLLABLES, ""]), len(_SYLLABLES)
    numbers = numbers + base
    return _join(
        *(
            syllables.take(np.where(numbers >= base**power, numbers // base**power % base, base))
            for power in range(4)
        )
    )


class _Graph:
    def __init__(self, scale: float, rng: np.random.Generator) -> None:
        self._rng, self.size = rng, round(VERTICES * scale)
        self._words = _spell(np.arange(round(WORDS * scale * _SPARE_WORDS)))
        names = _spell(np.arange(_PREDICATES + _CLASSES) * 3).to_pylist()
        names[: len(RELATIONS)], names[_PREDICATES : _PREDICATES + len(KINDS)] = RELATIONS, KINDS
        self._schema = _join(_ONTOLOGY, pa.array(names), ">")
        # The numbers have a stream of their own, so that they change no other fact.
        self._number_rng = rng.spawn(1)[0]
        self._iris = self._unique_names()
        self._by_popularity = rng.permutation(self.size)
        self._places = np.sort(rng.choice(self.size, round(PLACES * scale), replace=False))
        self._is_dated = np.zeros(self.size, bool)
        self._is_dated[rng.choice(self.size, round(DATED * scale), replace=False)] = True
        weights = rng.lognormal(0, 1, self.size)
        self._degrees = rng.poisson(weights * EDGES * scale / weights.sum())
        self._lay_out_clusters()

    def _zipf(self, count: int, size: int) -> Array:
        ranks: Array = np.exp(self._rng.random(size) * np.log(count + 1)).astype(np.int64) - 1
        return np.minimum(ranks, count - 1)

    def _unique_names(self) -> pa.Array:
        count = len(self._words)
        first, second = self._zipf(count, self.size), self._zipf(count, self.size)
        while True:
            is_repeat = np.ones(self.size, bool)
            is_repeat[np.unique(first * count + second, return_index=True)[1]] = False
            if not is_repeat.any():
                return _join(_RESOURCE, self._words.take(first), "_", self._words.take(second), ">")
            second[is_repeat] = self._rng.integers(count, size=is_repeat.sum())

    def _lay_out_clusters(self) -> None:
        """Clusters of all sizes and spreads, themselves gathered in a dozen continents."""
        rng, count = self._rng, len(self._places) // _PLACES_PER_CLUSTER + 1
        continents = rng.uniform((-40, -150), (55, 150), (12, 2))
        centres = continents[self._zipf(12, count)] + rng.normal(0, (7, 12), (count, 2))
        weights = rng.lognormal(0, 1.2, count)
        self._sizes = rng.multinomial(len(self._places), weights / weights.sum())
        self._clusters = np.repeat(np.arange(count), self._sizes)
        spreads = rng.lognormal(-1, 0.7, count)[self._clusters, None]
        positions = centres[self._clusters] + spreads * rng.normal(size=(len(self._places), 2))
        self._latitudes = positions[:, 0].clip(-89, 89)
        self._longitudes = (positions[:, 1] + 180) % 360 - 180
        self._cluster_starts = np.cumsum(self._sizes) - self._sizes

    def write(self, file: BinaryIO, vertices: Array) -> None:
        rng, subjects = self._rng, self._iris.take(vertices)
        classes = self._zipf(_CLASSES, len(vertices))
        _write_lines(file, subjects, _TYPE, self._schema.take(_PREDICATES + classes))
        for kind, name in enumerate(NUMBERS):
            members = subjects.filter(classes == kind)
            numbers = pa.array(self._number_rng.lognormal(9, 2, len(members)).astype(np.int64)).cast(
                pa.string()
            )
            _write_lines(file, members, f' {_ONTOLOGY}{name}> "', numbers, f'"^^{_INTEGER}')
        _write_lines(file, subjects, f' {_ONTOLOGY}abstract> "', self._texts(len(vertices)), '"@en')
        dated = vertices[self._is_dated[vertices]]
        days = np.datetime64("2015-01-01") - rng.exponential(60 * 365, len(dated)).astype("timedelta64[D]")
        _write_lines(
            file,
            self._iris.take(dated),
            f' {_ONTOLOGY}date> "',
            pa.array(days).cast(pa.string()),
            '"^^<http://www.w3.org/2001/XMLSchema#date>',
        )
        rows = slice(*self._places.searchsorted((vertices[0], vertices[-1] + 1)))
        for name, values in (("lat", self._latitudes), ("long", self._longitudes)):
            numbers = pa.array(values[rows].round(5)).cast(pa.string())
            _write_lines(file, self._iris.take(self._places[rows]), f'{_WGS84}{name}> "', numbers, '"')
        sources = np.repeat(vertices, self._degrees[vertices])
        predicates = self._schema.take(self._zipf(_PREDICATES, len(sources)))
        _write_lines(
            file, self._iris.take(sources), " ", predicates, " ", self._iris.take(self._targets(sources))
        )

    def _texts(self, count: int) -> pa.Array:
        offsets = np.append(0, np.cumsum(1 + self._rng.poisson(_WORDS_PER_TEXT - 1, count)))
        words = self._words.take(self._zipf(len(self._words), offsets[-1]))
        return pc.binary_join(pa.ListArray.from_arrays(offsets.astype(np.int32), words), " ")

    def _targets(self, sources: Array) -> Array:
        rng = self._rng
        ranks = (rng.random(len(sources)) ** (1 / (1 - _HUB_EXPONENT)) * self.size).astype(np.int64)
        targets: Array = self._by_popularity[ranks]
        rows = self._places.searchsorted(sources).clip(max=len(self._places) - 1)
        is_local = (self._places[rows] == sources) & (rng.random(len(sources)) < _LOCAL_SHARE)
        clusters = self._clusters[rows[is_local]]
        members = (rng.random(len(clusters)) ** 3 * self._sizes[clusters]).astype(np.int64)
        targets[is_local] = self._places[self._cluster_starts[clusters] + members]
        return targets
