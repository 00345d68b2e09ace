"""What to call a vertex."""

import numpy as np

from ..model.words import local_name
from .arrays import ALTERNATIVE_NAME, Catalog
from .strings import IriTable, StringTable

_LONGEST_STAND_IN = 40
_PLACEHOLDERS = {spell(word) for word in ("untitled", "unnamed") for spell in (str.lower, str.title)}
_LITERALS_COMPARED = 20
_LONGEST_DETAIL = 100


class Labels:
    def __init__(self, catalog: Catalog, iris: IriTable) -> None:
        self._catalog = catalog
        self._default_rows = catalog.literals.labels.data
        self._iris = iris
        self.texts = StringTable(catalog.literals.texts)
        self.tags = StringTable(catalog.tags)

    def of(self, vertex: int, language: str = "") -> str:
        row = self._row_in(vertex, language) if language else -1
        if row < 0:
            row = self._default_rows[vertex]
        if row < 0:
            return self._stand_in(vertex)
        label = self.texts.text(row)
        return self._with_detail(vertex, row) if label in _PLACEHOLDERS else label

    def _with_detail(self, vertex: int, label_row: int) -> str:
        """Thousands of places may share a placeholder, so the longest other literal is added."""
        rows = range(*self._catalog.literals.offsets[vertex : vertex + 2])[:_LITERALS_COMPARED]
        detail = max((self.texts.text(row) for row in rows if row != label_row), key=len, default="")
        label = self.texts.text(label_row)
        return f"{label}: {detail[:_LONGEST_DETAIL]}" if detail else label

    def _row_in(self, vertex: int, language: str) -> int:
        """The best label in this language, then in any variant of it: `de-AT` also takes `de`."""
        literals = self._catalog.literals
        start, end = literals.offsets[vertex : vertex + 2]
        ranks = self._catalog.label_ranks[literals.predicates[start:end]]
        wanted = "@" + language.lower().replace("_", "-")
        choices = []
        for offset in np.flatnonzero(ranks).tolist():
            tag = self.tags.text(literals.tags[start + offset])
            if tag.partition("-")[0] == wanted.partition("-")[0]:
                choices.append(
                    (ranks[offset] >= ALTERNATIVE_NAME, tag != wanted, ranks[offset], start + offset)
                )
        return int(min(choices)[-1]) if choices else -1

    def _stand_in(self, vertex: int) -> str:
        iri = self._iris.text(vertex)
        if not iri.startswith("_:"):
            # A fragment such as `#this` or `#birth` says little without the name before it.
            document, _, fragment = iri.rpartition("#")
            if fragment in ("this", "it", "me", "id", "birth", "death") and document:
                return f"{local_name(document)} ({fragment})".replace("_", " ")
            return local_name(iri).replace("_", " ").replace("+", " ") or iri
        literals, schema = self._catalog.literals, self._catalog.schema
        classes = schema.classes_of.items[
            schema.classes_of.offsets[vertex] : schema.classes_of.offsets[vertex + 1]
        ]
        kinds = [self.of(int(schema.class_vertices[each])) for each in classes[:1]]
        rows = range(literals.offsets[vertex], literals.offsets[vertex + 1])
        values = [self.texts.text(row)[:_LONGEST_STAND_IN] for row in rows[:2]]
        return f"[{' '.join(kinds + values) or 'unnamed'}]"
