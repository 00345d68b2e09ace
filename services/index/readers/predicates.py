"""The predicates, and what each is called and is for."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np

from ...model.units import Unit, split_unit, stored_unit
from ...model.words import local_name, name_as_words
from ...vocabularies.roles import Role, known_label, tables
from ..arrays import AskTables, Catalog
from ..grades import Use
from ..strings import StringTable
from .labels import Labels

_LABELS_KEPT = 16_384


class Predicates(StringTable):
    """`find` and `starting_with` take an IRI, and a binary search."""

    def __init__(self, catalog: Catalog, ask: AskTables, units: dict[str, str], labels: Labels) -> None:
        super().__init__(catalog.predicates)
        # By predicate: the vertex that has its IRI, or -1.
        self.vertices = ask.predicate_vertices
        self._units = units
        self._labels = labels
        # Gives a predicate's IRI.
        self.iri = cache(self.text)
        # Takes a predicate and a language.
        self.label = lru_cache(_LABELS_KEPT)(self._label)
        # By predicate: its `grades.Use`.
        self.uses = ask.uses
        # By predicate: 0, or how good a label it gives, 1 being best.
        self.label_ranks = catalog.label_ranks
        uses = Use(int(np.bitwise_or.reduce(ask.uses)))
        self.give_superclasses = Use.GIVES_SUPERCLASS in uses
        self.give_kinds = Use.GIVES_KIND in uses

    def starting_with(self, prefix: str) -> Sequence[int]:  # type: ignore[override]
        return super().starting_with(prefix)

    def unit(self, predicate: int) -> Unit | None:
        """The unit of its numbers, as its values stated it, or as its name does."""
        if predicate < 0:
            return None
        if stated := self._units.get(iri := self.iri(predicate)):
            return stored_unit(stated)
        return split_unit(local_name(iri))[1] or split_unit(self.label(predicate, ""))[1]

    def with_role(self, role: Role) -> list[int]:
        """Those that the tables of vocabularies list, one by one, under this role."""
        iris = (
            space + term.pattern
            for table in tables()
            for space in table.namespaces
            for term in table.roles.get(role, ())
        )
        return [predicate for iri in iris for predicate in self.find(iri)]

    def _label(self, predicate: int, language: str) -> str:
        """Its label in the data or in a vocabulary's table, or else its local name as words."""
        if (vertex := int(self.vertices[predicate])) >= 0:
            return self._labels.of(vertex, language)
        return known_label(iri := self.iri(predicate)) or name_as_words(iri)
