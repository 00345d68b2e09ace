"""What the sources say of each subject: in one version of an index, and once a batch has been applied."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np
import orjson
import pyarrow as pa

from ...index import source as stored
from ...index.delta.changed import delta_of
from ...index.index import Index
from ...model.errors import InvalidRequest
from ...vocabularies.roles import RDF_TYPE
from ..applying.things import Source, Statement, Thing
from .held import iris_of, predicate_iris, tables_of, things_in
from .lookups import text_hashes, written_under
from .stored_source import StoredSource

MOST_TOUCHED = 250_000


def check_touched(count: int) -> None:
    if count > MOST_TOUCHED:
        raise InvalidRequest(
            f"the batch changes the facts of over {MOST_TOUCHED:,} things, with those that refer to it; "
            "split it, change those first, or build the index again"
        )


def as_json(statements: Iterable[Statement]) -> str:
    return orjson.dumps(sorted(statements, key=_order)).decode()


def _order(statement: Statement) -> tuple[str, str, bool, str]:
    return statement[0], statement[1], statement[2] is None, statement[2] or ""


def from_json(text: str) -> frozenset[Statement]:
    return frozenset(map(tuple, orjson.loads(text)))


class Sources:
    """It serves one batch, and remembers all that it has read."""

    def __init__(self, index: Index) -> None:
        self.index = index
        self._delta = delta_of(index)
        self._stored = index.base.once(StoredSource)
        self._vertices: dict[str, int | None] = {}
        self._before: dict[str, Source] = {}
        self._things: dict[str, Thing] = {}
        # What the batch says in place of that.
        self.changed: dict[str, Source] = {}

    def vertex(self, iri: str) -> int | None:
        if iri not in self._vertices:
            self._vertices[iri] = self.index.vertices.find(iri)
        return self._vertices[iri]

    def iris_of(self, vertices: np.ndarray) -> list[str]:
        iris = iris_of(self.index, vertices)
        self._vertices.update(zip(iris, vertices.tolist(), strict=True))
        return iris

    def before(self, iris: Iterable[str]) -> dict[str, Source]:
        iris = list(iris)
        if unread := list({iri: None for iri in iris if iri not in self._before}):
            self._read(unread)
        return {iri: self._before[iri] for iri in iris}

    def after(self, iris: Iterable[str]) -> dict[str, Source]:
        iris = list(iris)
        unchanged = self.before(iri for iri in iris if iri not in self.changed)
        return {iri: self.changed[iri] if iri in self.changed else unchanged[iri] for iri in iris}

    def things(self, iris: Iterable[str]) -> dict[str, Thing]:
        """The facts that the index has of those that are vertices."""
        vertices = {iri: vertex for iri in iris if (vertex := self.vertex(iri)) is not None}
        unread = [iri for iri in vertices if iri not in self._things]
        self._things.update(
            zip(unread, things_in(self.index, [vertices[iri] for iri in unread]), strict=True)
        )
        return {iri: self._things[iri] for iri in vertices}

    def unheld_mentions(self, iri: str) -> Iterator[tuple[str, str]]:
        """The subject and predicate of each link to it, before the batch, that gave no edge or class."""
        if not self.has_unheld_links:
            return
        was_written = self._delta.iris.get(iri) is not None or self._delta.source_iris.get(iri) is not None
        vertex = self.index.base.vertices.find(iri) if was_written else self.vertex(iri)
        for subject, predicate in self._stored.mentions(iri, vertex):
            if self._delta.source_iris.get(subject) is None:
                yield subject, predicate
        for _, subject in written_under(self.index, text_hashes(pa.array([iri], pa.large_string()))):
            statements = self.before([subject])[subject].statements
            yield from ((subject, name) for name, other, tag in statements if tag is None and other == iri)

    def mentions(self, iri: str, is_wanted: np.ndarray | None = None) -> list[tuple[str, str]]:
        """The same, with its members and its edges too, or only with the edges of some predicates."""
        index, found = self.index, list(self.unheld_mentions(iri))
        if (vertex := self.vertex(iri)) is None:
            return found
        edges = index.incoming.of_all(np.array([vertex]))[0]
        edges = edges if is_wanted is None else edges[is_wanted[index.incoming.predicates(edges)]]
        subjects = self.iris_of(index.incoming.neighbours(edges))
        found += zip(subjects, predicate_iris(index, index.incoming.predicates(edges)), strict=True)
        for number in index.classes.among([vertex]) if is_wanted is None else ():
            found += [(member, RDF_TYPE) for member in self.iris_of(index.postings.members(number)[:])]
        return found

    @property
    def has_unheld_links(self) -> bool:
        return stored.MISSING_LINKS in self._stored.frames or self._delta.has_unheld_links

    @cached_property
    def new_mentions(self) -> dict[str, list[tuple[str, str]]]:
        """By their objects, the links of the changed subjects. The batch must be whole by now."""
        found = defaultdict(list)
        for subject, source in self.changed.items():
            for predicate, other, tag in source.statements:
                if tag is None:
                    found[other].append((subject, predicate))
        return dict(found)

    def _read(self, iris: list[str]) -> None:
        vertices = {iri: vertex for iri in iris if (vertex := self.vertex(iri)) is not None}
        tables = dict(
            zip(vertices, tables_of(self.index, np.array(list(vertices.values()), np.int32)), strict=True)
        )
        numbers = {iri: self._delta.source_iris.get(iri) for iri in iris}
        of_base = [iri for iri in iris if numbers[iri] is None]
        found = self._stored.statements(of_base, list(map(self.vertex, of_base))) if of_base else []
        statements = dict(zip(of_base, map(frozenset, found), strict=True))
        for iri, number in numbers.items():
            own = statements[iri] if number is None else from_json(self._delta.texts("sources")[number])
            self._before[iri] = Source(own, tables.get(iri, ()))
