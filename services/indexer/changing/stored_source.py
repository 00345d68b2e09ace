"""Finds the source's statements of single subjects in a base, which keeps them for `export`."""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np
import pyarrow as pa

from ...index import source
from ...index.index import Index
from ...index.source import Triples
from ...index.strings import StringTable
from ...native.arrays import distinct, gather_equal
from ...native.jit import Array
from ...vocabularies.roles import RDF_TYPE
from ..applying.things import Statement
from ..exporting.columns import as_list
from ..work.bulk import as_texts
from ..work.rows import take
from .held import iris_of, predicate_iris, texts_of
from .lookups import text_hashes

# Each takes a megabyte or two.
_FRAMES_KEPT = 24
_MARKS = (source.EDGE_MARKS, source.CLASS_MARKS, source.LITERAL_MARKS)


class StoredSource:
    """For `Index.once`, on a base."""

    def __init__(self, base: Index) -> None:
        self._base = base
        names = (source.TERMS, source.MISSING_LINKS, source.MISSING_LITERALS, *_MARKS)
        self.frames = {
            name: series for name in names if (series := source.open_frames(base.generation, name))
        }
        self.predicates, self.tags = map(as_list, source.unpack_frame(self.frames[source.TERMS], 0)[1])
        self.traits = np.asarray(base.generation.cold_array(source.TRAITS))
        self._mark_frame = lru_cache(_FRAMES_KEPT)(self._read_marks)
        self._frame = lru_cache(_FRAMES_KEPT)(self._read_frame)

    def statements(self, iris: list[str], vertices: list[int | None]) -> list[set[Statement]]:
        """Each IRI has its vertex of the base beside it, if there is one."""
        found: list[set[Statement]] = [set() for _ in iris]
        places = [place for place, vertex in enumerate(vertices) if vertex is not None]
        for owner, statement in self._held(np.array([vertices[place] for place in places], np.int32)):
            found[places[owner]].add(statement)
        keys = self._keys(iris, vertices)
        for series, directory in self._by_subject.items():
            for triples, rows, owners in self._rows(series, directory, keys, by_object=False):
                predicates = map(self.predicates.__getitem__, triples.predicates[rows].tolist())
                if series == source.MISSING_LINKS:
                    rest = self._names(triples, triples.objects[rows]), [None] * len(rows)
                else:
                    tags = [self.tags[tag] for tag in triples.objects[rows].tolist()]
                    rest = as_texts(*take(triples.texts, rows)).to_pylist(), tags
                for owner, statement in zip(
                    owners.tolist(), zip(predicates, *rest, strict=True), strict=True
                ):
                    found[owner].add(statement)
        return found

    def mentions(self, iri: str, vertex: int | None) -> Iterator[tuple[str, str]]:
        """The subject and the predicate of each link to it that is neither an edge nor a class."""
        if source.MISSING_LINKS not in self.frames:
            return
        keys = distinct(self._keys([iri, iri], [vertex, None]))
        for triples, rows, _ in self._rows(source.MISSING_LINKS, self._by_object, keys, by_object=True):
            predicates = map(self.predicates.__getitem__, triples.predicates[rows].tolist())
            yield from zip(self._names(triples, triples.subjects[rows]), predicates, strict=True)

    def marks(self, series: str, rows: Array) -> Array:
        marks = np.full(len(rows), source.AS_READ, np.int32)
        if series in self.frames:
            numbers, places = np.divmod(rows, source.MARKS_PER_FRAME)
            for number in distinct(numbers).tolist():
                is_own = numbers == number
                marks[is_own] = self._mark_frame(series, number)[places[is_own]]
        return marks

    def _held(self, vertices: Array) -> Iterator[tuple[int, Statement]]:
        base = self._base
        readers = base.outgoing, base.classes, base.literals
        for series, (rows, owners) in zip(_MARKS, (each.of_all(vertices) for each in readers), strict=True):
            is_own = (marks := self.marks(series, rows)) != source.DERIVED
            rows, tags = rows[is_own], [None] * int(is_own.sum())
            if series == source.EDGE_MARKS:
                predicates = predicate_iris(base, base.outgoing.predicates(rows))
                objects = iris_of(base, base.outgoing.neighbours(rows))
            elif series == source.CLASS_MARKS:
                predicates = [RDF_TYPE] * len(rows)
                objects = iris_of(base, base.classes.vertices[base.classes.numbers(rows)])
            else:
                predicates, objects = (
                    predicate_iris(base, base.literals.predicates(rows)),
                    texts_of(base, rows),
                )
                names = [*base.literals.tag_names, *self.tags]
                retagged = marks[is_own] - source.RETAGGED + len(base.literals.tag_names)
                numbers = np.where(marks[is_own] == source.AS_READ, base.literals.tag_numbers(rows), retagged)
                tags = list(map(names.__getitem__, numbers.tolist()))  # type: ignore[arg-type]
            yield from zip(owners[is_own].tolist(), zip(predicates, objects, tags, strict=True), strict=True)

    def _keys(self, iris: list[str], vertices: list[int | None]) -> Array:
        """A node is known by its vertex, or else by a negative hash of its name."""
        keys = np.array([-1 if vertex is None else vertex for vertex in vertices], np.int64)
        names = [iri for iri, vertex in zip(iris, vertices, strict=True) if vertex is None]
        keys[keys < 0] = _name_keys(pa.array(names, pa.large_string()))
        return keys

    def _rows(
        self, series: str, directory: tuple[Array, Array], keys: Array, *, by_object: bool
    ) -> Iterator[tuple[Triples, Array, Array]]:
        """By frame: its rows that have one of the keys, and the place of each one's key."""
        entries, places = gather_equal(directory[0], keys)
        numbers = directory[1][entries]
        for number in distinct(numbers).tolist():
            triples, nodes, order = self._frame(series, number, by_object)
            own = places[numbers == number]
            rows, owners = gather_equal(nodes, keys[own])
            yield triples, order[rows], own[owners]

    def _names(self, triples: Triples, nodes: Array) -> list[str]:
        outside, iri = StringTable(triples.names).text, self._base.vertices.iri
        return [iri(node) if node >= 0 else outside(~node) for node in nodes.tolist()]

    def _read_marks(self, series: str, number: int) -> Array:
        return source.unpack_frame(self.frames[series], number)[0][0]

    def _read_frame(self, series: str, number: int, by_object: bool) -> tuple[Triples, Array, Array]:
        """Its statements, the keys of their subjects or objects in ascending order, and that order."""
        triples = source.unpack_triples(self.frames[series], number)
        nodes = (triples.objects if by_object else triples.subjects).astype(np.int64)
        nodes[nodes < 0] = _name_keys(as_texts(*triples.names))[~nodes[nodes < 0]]
        order = np.argsort(nodes, kind="stable")
        return triples, nodes[order], order

    def _directory(self, series: str, *, by_object: bool) -> tuple[Array, Array]:
        """Ascending keys, each beside a frame that has it. Making it reads the whole series."""
        frames = range(len(self.frames[series].offsets) - 1)
        keys = [distinct(self._frame(series, number, by_object)[1]) for number in frames]
        numbers = np.repeat(np.array(frames, np.int32), list(map(len, keys)))
        order = np.argsort(every := np.concatenate(keys), kind="stable")
        return every[order], numbers[order]

    @cached_property
    def _by_subject(self) -> dict[str, tuple[Array, Array]]:
        stored = (each for each in (source.MISSING_LINKS, source.MISSING_LITERALS) if each in self.frames)
        return {series: self._directory(series, by_object=False) for series in stored}

    @cached_property
    def _by_object(self) -> tuple[Array, Array]:
        return self._directory(source.MISSING_LINKS, by_object=True)


def _name_keys(names: pa.Array) -> Array:
    keys: Array = text_hashes(names) | np.int64(-(2**63))
    return keys
