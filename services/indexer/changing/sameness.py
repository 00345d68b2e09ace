"""Carries through a batch which vertices are parts of one thing."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from ...index.delta.segment import table
from ...index.readers.sameness import Reason
from ...native.arrays import is_among
from ...native.jit import Array
from ..applying.things import Thing
from .numbering import Numbered
from .sources import Sources

# A subject, an object, and why the source says that they are one.
Pair = tuple[str, str, int]


class Parts:
    """The pairs that the source states, around the things of a batch."""

    def __init__(self, sources: Sources, things: Mapping[str, Thing | None]) -> None:
        self._sources, self._things = sources, things
        self._new = defaultdict[str, set[Pair]](set)
        for iri, thing in things.items():
            for other, reason in thing.same if thing else ():
                self._new[iri].add((iri, other, reason))
                self._new[other].add((iri, other, reason))
        self.exist = bool(self._new) or sources.index.sameness.exists

    def joined_to(self, iris: Iterable[str], *, with_earlier: bool = False) -> set[Pair]:
        """All pairs of the wholes that these are parts of after the batch, or also before it."""
        seen, found, sources = set(iris), set[Pair](), self._sources
        newest = seen if self.exist else set()
        while newest:
            vertices = sorted(vertex for iri in newest if (vertex := sources.vertex(iri)) is not None)
            pairs = sources.index.sameness.pairs_at(np.array(vertices, np.int32))
            pairs = pairs.select(pairs.reasons != Reason.WAY)
            stored = zip(
                sources.iris_of(pairs.subjects),
                sources.iris_of(pairs.objects),
                pairs.reasons.tolist(),
                strict=True,
            )
            near = {pair for pair in stored if with_earlier or pair[0] not in self._things}
            found |= (near := near.union(*(self._new.get(iri, ()) for iri in newest)))
            newest = {iri for pair in near for iri in pair[:2]} - seen
            seen = seen | newest
        return found


def same_pairs(numbered: Numbered) -> Array:
    """Each pair that has a new vertex at either end.

    A way stays in its street unless its name or its line changes.
    """
    index, things = numbered.index, numbered.things
    before = index.sameness.pairs_at(numbered.deleted)
    subjects, objects = (numbered.successors_of(ends) for ends in before[:2])
    is_kept = (
        (subjects >= 0)
        & (objects >= 0)
        & ((before.reasons == Reason.WAY) | ~is_among(before.subjects, numbered.deleted))
    )
    if (is_way := before.reasons == Reason.WAY).any():
        changed = [
            numbered.sources.vertex(iri)
            for iri, old in numbered.sources.things(things).items()
            if _way(numbered, old) != _way(numbered, things[iri])
        ]
        is_kept &= ~(is_way & (np.isin(before.subjects, changed) | np.isin(before.objects, changed)))  # type: ignore[arg-type]
    rows = list(
        zip(*(column[is_kept].tolist() for column in (subjects, objects, before.reasons)), strict=True)
    )
    for iri, thing in things.items():
        for other, reason in sorted(thing.same):
            is_predicate = any(
                each in numbered.predicates or index.predicates.find(each) for each in (iri, other)
            )
            own = Reason.SAME_PROPERTY if is_predicate and reason == Reason.SAME_AS else reason
            rows += (
                [(numbered.vertex(iri), vertex, own)]
                if (vertex := numbered.vertex(other)) is not None
                else []
            )
    subjects, objects, reasons = np.array(rows, np.int32).reshape(-1, 3).T
    is_link = (reasons != Reason.WAY) & _have_facts(numbered, subjects) & _have_facts(numbered, objects)
    return table("same", subject=subjects, object=objects, reason=reasons, is_link=is_link)


def _have_facts(numbered: Numbered, vertices: Array) -> Array:
    """Loose words pass only between parts that do. One that gains or loses its last fact is a new vertex."""
    index, is_new, found = numbered.index, vertices >= numbered.first, np.zeros(len(vertices), bool)
    if len(vertices):
        readers = index.outgoing, index.incoming, index.literals, index.classes
        found[~is_new] = np.any([reader.counts(vertices[~is_new]) for reader in readers], axis=0)
        own = np.array([bool(thing.literals or thing.classes) for thing in numbered.things.values()])
        found[is_new] = own[vertices[is_new] - numbered.first] | np.isin(
            vertices[is_new], numbered.edges[::2]
        )
    return found


def _way(numbered: Numbered, thing: Thing) -> tuple[object, ...]:
    return thing.spot, numbered.facts_of([""], [thing]).label_texts()
