"""The readers of vertices and of their own facts, for a base with a delta."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np

from ...model.dates import Interval
from ...native.arrays import distinct, is_among, ranges, read_only, run_starts
from ...native.jit import Array
from ...native.splicing import inserted
from .. import arrays
from ..arrays import Catalog, Lists, Schema, Strings
from ..deleted import has_bits, without_deleted
from ..grades import Use
from ..index import Index
from ..packed import MaybePacked
from ..readers.classes import Classes
from ..readers.columns import Columns, are_whole
from ..readers.dates import Dates
from ..readers.edges import Edges
from ..readers.labels import Labels
from ..readers.lists import Added, Listed, Terms
from ..readers.literals import Literals
from ..readers.predicates import Predicates
from ..readers.sameness import Sameness, SamePairs
from ..readers.schema import SchemaSummary, count_in
from ..readers.vertices import Stage, Turnover, Vertices
from ..storage import assemble
from .delta import Delta
from .lists import added_rows, stored_terms
from .ordered import low_halves

_LABELS_KEPT = 16_384
_NO_GRADES = read_only(np.empty(0, np.uint8))


class ChangedVertices(Vertices):
    def __init__(self, delta: Delta) -> None:
        self._delta, self._base = delta, delta.base.vertices
        self._deleted_bytes = delta.deleted.data
        self.count = delta.vertex_count
        first, stored, added = delta.first_vertex, self._base.iri, delta.texts("iris")
        self.iri = lambda vertex: stored(vertex) if vertex < first else added[vertex - first]

    def is_alive(self, vertex: int) -> bool:
        return not self._deleted_bytes[vertex >> 3] >> (vertex & 7) & 1

    def living(self, vertices: Array) -> Array:
        return without_deleted(self._delta.deleted, vertices)[0]

    @property
    def stage(self) -> Stage:
        tokens = self._delta.tokens.array
        return Stage(len(tokens) - 1, tokens[-1], self.count, len(self._delta.table("deleted")))

    def since(self, stage: Stage) -> Turnover | None:
        tokens = self._delta.tokens.array
        if stage.batches >= len(tokens) or tokens[stage.batches] is not stage.token:
            return None
        gone = self._delta.table("deleted")["vertex"][stage.deleted_count :]
        new = np.arange(stage.vertex_count, self.count, dtype=np.int32)
        return Turnover(np.sort(gone[gone < stage.vertex_count]), self.living(new))

    def find(self, iri: str) -> int | None:
        vertex = self._delta.iris.get(iri)
        vertex = self._base.find(iri) if vertex is None else vertex
        return vertex if vertex is not None and self.is_alive(vertex) else None

    @cached_property
    def iri_ranks(self) -> Array:
        """The deleted keep their places, so the ranks of the living have gaps."""
        delta, stored = self._delta, self._base.iri_ranks
        added = np.array(delta.iris.numbers, np.int32)
        places = delta.table("vertices")["base_rank"][added - delta.first_vertex]
        ranks = np.zeros(self.count, np.int32)
        shifts = np.repeat(
            np.arange(len(added) + 1, dtype=np.int32), np.diff(places, prepend=0, append=len(stored))
        )
        np.add(stored, shifts.take(stored), out=ranks[: len(stored)])
        ranks[added] = places + np.arange(len(added))
        return ranks

    def first_rank_after(self, iri: str) -> int:
        return self._base.first_rank_after(iri) + bisect_right(self._delta.iris.texts, iri)

    def are_blank(self, vertices: Array) -> Array:
        are_blank, is_added = self._base.are_blank(vertices), vertices >= self._delta.first_vertex
        are_blank[is_added] = self._delta.table("vertices")["is_blank"][
            vertices[is_added] - self._delta.first_vertex
        ]
        return are_blank

    @property
    def has_blanks(self) -> bool:
        return self._base.has_blanks or bool(self._delta.table("vertices")["is_blank"].any())


def _catalog_of(base: Index) -> Catalog:
    return assemble(Catalog, "catalog", base.generation.arrays)


class ChangedLiterals(Literals):
    def __init__(self, delta: Delta) -> None:
        catalog = delta.base.once(_catalog_of)
        extended = catalog.literals._replace(
            offsets=delta.array("catalog.literals.offsets"),
            predicates=delta.array("catalog.literals.predicates"),
            texts=Strings(*(delta.array(f"catalog.literals.texts.{part}") for part in Strings._fields)),
            labels=delta.array("catalog.literals.labels"),
        )
        super().__init__(catalog._replace(literals=extended), delta.array("ask.grades.of_literals"))
        self._delta, self._base = delta, delta.base.literals
        added = Added(delta.literal_postings.keys, _NO_GRADES, self._base.count)
        self.by_word = self.by_word._replace(raw_added=added)

    def tag(self, row: int) -> str:
        if row < self._base.count:
            return self._base.tag(row)
        number = int(self._delta.table("literals")["tag"][row - self._base.count])
        stored = len(self._tags)
        return self._tags.text(number) if number < stored else self._delta.definitions.tags[number - stored]

    def tag_numbers(self, rows: Array) -> Array:
        numbers, is_added = np.empty(len(rows), np.int32), rows >= self._base.count
        numbers[~is_added] = self._base.tag_numbers(rows[~is_added])
        numbers[is_added] = self._delta.table("literals")["tag"][rows[is_added] - self._base.count]
        return numbers

    @cached_property
    def tag_names(self) -> list[str]:
        return [*self._base.tag_names, *self._delta.definitions.tags]

    def holding(self, terms: Terms) -> Listed:
        stored = self._base.holding(stored_terms(self._delta, terms))[:]
        postings = self._delta.literal_postings
        added = low_halves(postings.keys[added_rows(postings, terms)])
        return self._living(np.append(stored, distinct(added) if len(terms) > 1 else added))

    def count_holding(self, terms: Terms) -> int:
        postings = self._delta.literal_postings
        stored = self._base.count_holding(stored_terms(self._delta, terms))
        return stored or len(postings.keys[added_rows(postings, terms)])

    def own_holding(self, vertex: int, word: int) -> list[int]:
        if vertex < self._delta.first_vertex:
            return self._base.own_holding(vertex, word) if word < len(self._delta.base.words) else []
        own, keys = self.of(vertex), self._delta.literal_postings.keys
        start, end = keys.searchsorted([int(word) << 32 | own.start, int(word) << 32 | own.stop]).tolist()
        return list(low_halves(keys[start:end]).tolist())

    def under(self, predicates: Array) -> Array:
        return self._living(super().under(predicates))

    def every_row(self) -> Array | slice:
        return np.delete(np.arange(self.count), self.of_all(self._delta.table("deleted")["vertex"])[0])

    def _living(self, rows: Array) -> Array:
        """The rows ascend."""
        gone = self._delta.table("deleted")["vertex"]
        if len(rows) <= len(gone):
            return read_only(rows[~has_bits(self._delta.deleted, self.owners(rows))])
        starts, ends = (rows.searchsorted(bounds) for bounds in self.bounds(gone))
        return read_only(np.delete(rows, ranges(starts, ends - starts)))


class ChangedClasses(Classes):
    def __init__(self, delta: Delta) -> None:
        by_vertex = Lists(*(delta.array(f"catalog.schema.classes_of.{part}") for part in Lists._fields))
        super().__init__(by_vertex, delta.definitions.class_vertices, delta.definitions.class_ranks)
        if self.vertices is not delta.base.classes.vertices:
            order = np.argsort(self.vertices, kind="stable")
            self._ascending, self._by_vertex = self.vertices[order], order.data


class ChangedPredicates(Predicates):
    def __init__(self, delta: Delta, labels: Labels) -> None:
        self._base, definitions = delta.base.predicates, delta.definitions
        self._added = definitions.predicates
        self.vertices = definitions.predicate_vertices
        self._units = definitions.units
        self._labels = labels
        self.iri = cache(self.text) if self._added else self._base.iri
        self.label = lru_cache(_LABELS_KEPT)(self._label)
        self.uses = definitions.uses
        self.label_ranks = definitions.label_ranks
        uses = Use(int(np.bitwise_or.reduce(self.uses)))
        self.give_superclasses = Use.GIVES_SUPERCLASS in uses
        self.give_kinds = Use.GIVES_KIND in uses

    def __len__(self) -> int:
        return len(self.uses)

    def text(self, row: int) -> str:
        return self._base.text(row) if row < len(self._base) else self._added[row - len(self._base)]

    def find(self, text: str) -> range:
        if (found := self._base.find(text)) or text not in self._added:
            return found
        number = len(self._base) + self._added.index(text)
        return range(number, number + 1)

    def starting_with(self, prefix: str) -> Sequence[int]:  # type: ignore[override]
        added = [number for number, iri in enumerate(self._added, len(self._base)) if iri.startswith(prefix)]
        return [*self._base.starting_with(prefix), *added] if added else self._base.starting_with(prefix)


class ChangedDates(Dates):
    def __init__(self, delta: Delta) -> None:
        super().__init__(
            arrays.Dates(*(delta.array(f"catalog.dates.{part}") for part in arrays.Dates._fields))
        )
        self._deleted = delta.deleted

    def overlapping(self, interval: Interval) -> Array:
        return without_deleted(self._deleted, super().overlapping(interval))[0]

    def owners(self) -> Array:
        return read_only(without_deleted(self._deleted, super().owners())[0])


class ChangedSameness(Sameness):
    def __init__(self, delta: Delta) -> None:
        self._delta, self._base = delta, delta.base.sameness
        self._added = SamePairs(*(delta.table("same")[field] for field in ("subject", "object", "reason")))
        self.exists = self._base.exists or len(self._added.reasons) > 0

    def pairs(self) -> SamePairs:
        return self._living(self._base.pairs(), self._added)

    def pairs_at(self, vertices: Array) -> SamePairs:
        if not self.exists:
            return self._base.pairs()
        added = self._added.select(
            np.isin(self._added.subjects, vertices) | np.isin(self._added.objects, vertices)
        )
        return self._living(self._base.pairs_at(vertices), added)

    def _living(self, stored: SamePairs, added: SamePairs) -> SamePairs:
        pairs, deleted = SamePairs(*map(np.append, stored, added)), self._delta.deleted
        return pairs.select(~(has_bits(deleted, pairs.subjects) | has_bits(deleted, pairs.objects)))


class ChangedColumns(Columns):
    def __init__(self, delta: Delta) -> None:
        self._delta, self._base = delta, delta.base.columns
        self._merged: dict[int, tuple[Array, Array]] = {}

    def numbers(self, predicate: int) -> tuple[Array, Array]:
        """The first call for a predicate copies its numbers."""
        if predicate not in self._merged:
            values, vertices = np.empty(0), np.empty(0, np.int32)
            if predicate < len(self._delta.base.predicates):
                values, vertices = self._base.numbers(predicate)
            vertices, values = without_deleted(self._delta.deleted, vertices, values)
            added = self._added[self._added["predicate"] == predicate]
            added = added[np.argsort(added["value"], kind="stable")]
            places = values.searchsorted(added["value"], side="right")
            self._merged[predicate] = (
                read_only(inserted(values, places, added["value"])),
                read_only(inserted(vertices, places, added["vertex"])),
            )
        return self._merged[predicate]

    def has_only_wholes(self, predicate: int) -> bool:
        delta = self._delta
        if not are_whole(self._added["value"][self._added["predicate"] == predicate]).all():
            return False
        if predicate >= len(delta.base.predicates):
            return True
        others = self._base.holders_of_fractions(predicate)
        return bool(has_bits(delta.deleted, others[: len(delta.table("deleted")) + 1]).all())

    def number_counts(self) -> Array:
        """The base's deleted numbers are still counted, unless they may be all that there are."""
        counts = np.bincount(self._added["predicate"], minlength=len(self._delta.definitions.uses))
        stored = self._base.number_counts()
        counts[: len(stored)] += stored
        for predicate in np.flatnonzero(
            (stored > 0) & (stored <= len(self._delta.table("deleted")))
        ).tolist():
            counts[predicate] = len(self.numbers(predicate)[0])
        return counts

    @cached_property
    def _added(self) -> Array:
        added: Array = self._delta.table("numbers")[self._delta.living("numbers")]
        return added


class ChangedSchema(SchemaSummary):
    """The counts are those of this version. Each table is corrected when it is first read."""

    def __init__(self, delta: Delta, index: Index) -> None:
        self._delta, self._base = delta, delta.base.schema
        self._readers = index.classes, index.literals, index.outgoing, index.incoming
        gone = delta.table("deleted")["vertex"]
        self._gone = np.sort(gone[gone < delta.first_vertex])
        added = np.arange(delta.first_vertex, delta.vertex_count, dtype=np.int32)
        self._added = without_deleted(delta.deleted, added)[0]
        nothing: Any = None
        words = delta.definitions.class_words, delta.definitions.predicate_words
        self._stored = Schema(*[nothing] * 5, *words)  # type: ignore[call-arg]

    @cached_property
    def class_sizes(self) -> Array:  # type: ignore[override]
        classes, stored = self._readers[0], self._base.class_sizes
        sizes = np.zeros(classes.count + 1, np.int64)
        sizes[: len(stored) - 1], sizes[-1] = stored[:-1], stored[-1]
        for vertices, sign in ((self._added, 1), (self._gone, -1)):
            sizes += sign * np.bincount(classes.pairs(vertices)[1], minlength=len(sizes))
        # An untyped vertex that is itself a class is no entity.
        sizes[-1] += np.count_nonzero(classes.counts(self._delta.base.classes.vertices) == 0)
        sizes[-1] -= np.count_nonzero(classes.counts(classes.vertices[sizes[:-1] > 0]) == 0)
        return sizes

    @cached_property
    def properties(self) -> Array:  # type: ignore[override]
        classes, literals, *_ = self._readers

        def used_by(vertices: Array) -> list[Array]:
            rows, owners = literals.of_all(vertices)
            positions, own = classes.pairs(vertices[owners])
            return [own, literals.predicates(rows)[positions]]

        return self._corrected(self._base.properties, (0,), used_by(self._added), used_by(self._gone))

    def relationships(self) -> Array:
        classes, _, outgoing, incoming = self._readers
        base = self._delta.base
        added = class_triples(classes, *edges_at(outgoing, incoming, self._added))
        gone = class_triples(classes, *edges_at(base.outgoing, base.incoming, self._gone))
        return self._corrected(self._base.relationships(), (0, 2), added, gone)

    def property_count(self, owner_class: int, predicate: int) -> int:
        return count_in(self.properties, (owner_class, predicate))

    def relationship_count(self, subject_class: int, predicate: int, object_class: int) -> int:
        return count_in(self._relationships, (subject_class, predicate, object_class))

    @cached_property
    def _relationships(self) -> MaybePacked:
        return self.relationships()

    def _corrected(
        self, stored: Array, of_classes: tuple[int, ...], added: list[Array], gone: list[Array]
    ) -> Array:
        table, untyped = stored.reshape(-1, len(added) + 1).astype(np.int64), self._readers[0].untyped
        shape = [len(self._delta.definitions.uses)] * len(added)
        for column in of_classes:
            table[table[:, column] == self._delta.base.classes.untyped, column] = untyped
            shape[column] = untyped + 1
        if not (len(table) or len(added[0])):
            return table
        keys = [np.ravel_multi_index(tuple(each), shape) for each in (table.T[:-1], added, gone)]
        order = np.argsort(every := np.concatenate(keys), kind="stable")
        starts = np.flatnonzero(run_starts(every[order]))
        changes = np.concatenate([table[:, -1], np.ones(len(keys[1]), int), np.full(len(keys[2]), -1)])
        counts = np.add.reduceat(changes[order], starts)
        corrected: Array = np.column_stack([*np.unravel_index(every[order[starts]], shape), counts])[
            counts > 0
        ]
        return corrected


def edges_at(outgoing: Edges, incoming: Edges, vertices: Array) -> tuple[Array, Array, Array]:
    """The subject, predicate and object of each edge that has one of these ascending vertices at an end."""
    (out, subjects), (back, objects) = outgoing.of_all(vertices), incoming.of_all(vertices)
    is_other = ~is_among(incoming.neighbours(back), vertices)
    back, objects = back[is_other], objects[is_other]
    return (
        np.append(vertices[subjects], incoming.neighbours(back)),
        np.append(outgoing.predicates(out), incoming.predicates(back)),
        np.append(outgoing.neighbours(out), vertices[objects]),
    )


def class_triples(classes: Classes, subjects: Array, predicates: Array, objects: Array) -> list[Array]:
    """Each edge, once for each class of its subject and each class of its object."""
    edges, of_subjects = classes.pairs(subjects)
    rows, of_objects = classes.pairs(objects[edges])
    return [of_subjects[rows], predicates[edges[rows]], of_objects]
