"""Completes the things that a batch has changed with those that must be listed anew because of them.

A vertex holds the words of the predicates that lead to it, a class is listed as one, and a guest has its
host's position. And as in a build, a vertex is there for just as long as any statement names it.
"""

from collections import Counter, defaultdict

import numpy as np

from ...index.delta.changed import delta_of
from ...index.grades import Use
from ..applying.things import Statement, Thing
from ..listing.tables import LOCATING_STEPS
from .sameness import Parts
from .sources import Sources, check_touched


def with_touched(
    sources: Sources, things: dict[str, Thing | None], statements: dict[str, frozenset[Statement]]
) -> None:
    """Adds to both. A thing that is no longer a vertex becomes None."""
    toucher = _Toucher(sources, things, statements)
    toucher.touch_ends()
    toucher.drop_unnamed()
    toucher.touch_parts()
    toucher.touch_guests()
    check_touched(len(things))


class _Toucher:
    def __init__(
        self, sources: Sources, things: dict[str, Thing | None], statements: dict[str, frozenset[Statement]]
    ) -> None:
        self._sources, self._index = sources, sources.index
        self._things, self._statements = things, statements
        # By the thing at the other end: how many edges of each predicate it gains, and how many members.
        self._edges = defaultdict[str, Counter[str]](Counter)
        self._members = Counter[str]()
        before, nothing = sources.things(things), Thing()
        for iri, thing in things.items():
            old, new = before.get(iri, nothing), thing or nothing
            for links, change in ((new.links - old.links, 1), (old.links - new.links, -1)):
                for predicate, other in links:
                    self._edges[other][predicate] += change
            if new.classes != old.classes:
                self._members.update(new.classes - old.classes)
                self._members.subtract(old.classes - new.classes)

    def touch_ends(self) -> None:
        ends = [
            iri
            for iri, changes in self._edges.items()
            if iri not in self._things and self._changes_words(iri, changes)
        ]
        for iri, change in self._members.items():
            if change and iri not in self._things and self._member_count(iri, -change) in (0, -change):
                ends.append(iri)
        self._touch(ends)

    def drop_unnamed(self) -> None:
        things, statements, sources = self._things, self._statements, self._sources
        before = sources.before(list(statements))
        left = {
            other
            for iri, own in statements.items()
            for _, other, tag in before[iri].statements - own
            if tag is None
        }
        named = {
            other for iri, own in statements.items() if things[iri] for _, other, tag in own if tag is None
        }
        for iri in sorted(left.union(iri for iri, own in statements.items() if not own) - named):
            if self._edge_counts(iri).total() + self._edges[iri].total() > 0:
                continue
            if self._member_count(iri, -self._members[iri]) + self._members[iri] > 0:
                continue
            if statements[iri] if iri in statements else sources.before([iri])[iri].statements:
                continue
            if all(subject in statements for subject, _ in sources.unheld_mentions(iri)):
                things[iri], statements[iri] = None, frozenset()

    def touch_parts(self) -> None:
        """A named part of a thing has the position of another, if it has none."""
        pairs = Parts(self._sources, self._things).joined_to(self._things, with_earlier=True)
        others = self._sources.things(
            sorted({iri for pair in pairs for iri in pair[:2]} - self._things.keys())
        )
        self._touch([iri for iri, thing in others.items() if thing.literals and not thing.spot])

    def touch_guests(self) -> None:
        index, newest = self._index, list(self._things)
        locates = index.predicates.uses & Use.LOCATES > 0
        for _ in range(LOCATING_STEPS if locates.any() else 0):
            vertices = [vertex for iri in newest if (vertex := self._sources.vertex(iri)) is not None]
            edges = index.incoming.of_all(np.array(vertices, np.int32))[0]
            guests = np.unique(index.incoming.neighbours(edges[locates[index.incoming.predicates(edges)]]))
            guests = guests[index.places.hosts_of(guests) != guests]
            check_touched(len(guests))
            newest = [iri for iri in self._sources.iris_of(guests) if iri not in self._things]
            self._touch(newest)

    def _touch(self, iris: list[str]) -> None:
        held = self._sources.things(iris)
        for iri, source in self._sources.before(iris).items():
            self._things[iri], self._statements[iri] = held.get(iri) or Thing(), source.statements

    def _changes_words(self, iri: str, changes: Counter[str]) -> bool:
        if not any(changes.values()):
            return False
        counts = self._edge_counts(iri)
        return any(change and counts[predicate] in (0, -change) for predicate, change in changes.items())

    def _edge_counts(self, iri: str) -> Counter[str]:
        """By predicate, of the edges that lead to it before the batch."""
        if (vertex := self._sources.vertex(iri)) is None:
            return Counter()
        edges = self._index.incoming.of(vertex)
        counts = np.bincount(self._index.incoming.predicates(slice(edges.start, edges.stop)))
        return Counter(
            {self._index.predicates.iri(each): int(counts[each]) for each in np.flatnonzero(counts).tolist()}
        )

    def _member_count(self, iri: str, enough: int) -> int:
        """Before the batch. Of a large class it may give fewer, though more than `enough`."""
        index, vertex = self._index, self._sources.vertex(iri)
        for number in index.classes.among([] if vertex is None else [vertex]):
            stored = len(index.base.postings.members(number)) if number < index.base.classes.count else 0
            least = stored - len(delta_of(index).table("deleted"))
            return least if least > max(enough, 0) else len(index.postings.members(number))
        return 0
