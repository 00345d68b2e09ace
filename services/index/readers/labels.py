"""What to call a vertex: its label in the wanted language, its default label, or else a stand-in."""

import re

import numpy as np

from ...model.words import local_name
from ...native.jit import Array
from ...vocabularies.roles import UNKNOWN_VALUE, UNKNOWN_VALUES
from ..arrays import ALTERNATIVE_NAME as ALTERNATIVE_NAME
from .classes import Classes
from .literals import NO_LABEL, Literals
from .vertices import Vertices

_LONGEST_STAND_IN = 40
_PLACEHOLDERS = {spell(word) for word in ("untitled", "unnamed") for spell in (str.lower, str.title)}
_LITERALS_COMPARED = 20
_LONGEST_DETAIL = 100
# A fragment such as `#this`, or a word and a hash, says little without the name before it.
_VAGUE_FRAGMENT = re.compile(r"(.+)#(?:(this|it|me|id|birth|death)|([A-Za-z]+)[_-][0-9a-f]{16,})")
# The folder that holds a site's names, such as `http://example.org/id/`.
_TOP_FOLDER = re.compile(r"https?://([^/#]+/(?:id|ns|def|entity|resource))/")


class Labels:
    def __init__(self, vertices: Vertices, literals: Literals, classes: Classes, label_ranks: Array) -> None:
        self._vertices = vertices
        self._literals = literals
        self._classes = classes
        self._label_ranks = label_ranks

    def of(self, vertex: int, language: str = "") -> str:
        """It takes constant time, but with a language it reads the predicates of the vertex's literals."""
        row = self._row_in(vertex, language) if language else NO_LABEL
        if row == NO_LABEL:
            row = self._literals.label_row(vertex)
        if row == NO_LABEL:
            return self._stand_in(vertex)
        label = self._literals.text(row)
        return self._with_detail(vertex, row) if label in _PLACEHOLDERS else label

    def rows_of(self, vertex: int) -> Array:
        """All the literals that name a vertex, in any language, ascending."""
        rows = self._literals.of(vertex)
        ranks = self._label_ranks[self._literals.predicates(slice(rows.start, rows.stop))]
        return rows.start + np.flatnonzero(ranks)

    def are_names(self, rows: Array) -> Array:
        """Whether each of these literals names its vertex."""
        is_name: Array = self._label_ranks[self._literals.predicates(rows)] > 0
        return is_name

    def _with_detail(self, vertex: int, label_row: int) -> str:
        """Thousands of places may share a placeholder, so the longest other literal is added."""
        rows = self._literals.of(vertex)[:_LITERALS_COMPARED]
        detail = max((self._literals.text(row) for row in rows if row != label_row), key=len, default="")
        label = self._literals.text(label_row)
        return f"{label}: {detail[:_LONGEST_DETAIL]}" if detail else label

    def _row_in(self, vertex: int, language: str) -> int:
        """The best label in this language, then in any variant of it: `de-AT` also takes `de`."""
        wanted = "@" + language.lower().replace("_", "-")
        choices = []
        for row in self.rows_of(vertex).tolist():
            tag = self._literals.tag(row)
            if tag.partition("-")[0] == wanted.partition("-")[0]:
                rank = self._label_ranks[self._literals.predicate(row)]
                choices.append((rank >= ALTERNATIVE_NAME, tag != wanted, rank, row))
        return int(min(choices)[-1]) if choices else NO_LABEL

    def _stand_in(self, vertex: int) -> str:
        iri = self._vertices.iri(vertex)
        if iri.startswith(UNKNOWN_VALUES):
            return UNKNOWN_VALUE
        if not iri.startswith("_:"):
            if "#" in iri and (parts := _VAGUE_FRAGMENT.fullmatch(iri)):
                return f"{local_name(parts[1])} ({parts[2] or parts[3]})".replace("_", " ")
            if iri.endswith("/") and (parts := _TOP_FOLDER.fullmatch(iri)):
                return parts[1]
            return local_name(iri).replace("_", " ").replace("+", " ") or iri
        kinds = [self.of(self._classes.vertex(number)) for number in self._classes.numbers_of(vertex)[:1]]
        values = [self._literals.text(row)[:_LONGEST_STAND_IN] for row in self._literals.of(vertex)[:2]]
        return f"[{' '.join(kinds + values) or 'unnamed'}]"
