"""The query behind one loose answer: all that fit the question in the way that this answer does."""

from collections.abc import Sequence

from ...index.grades import Use
from ...index.index import Index
from ...model.results import Match
from ...model.tree import Kind, Node, all_of
from ...question.loose.reading import Loose
from ...sparql.patterns import Rows, binding
from ...sparql.sets import Sets
from ...sparql.text import Lines, select, text_among, text_matching
from ...sparql.triples import Triples
from ...sparql.values import LOCATION
from ...sparql.words import word_pattern
from ..describe import Describer
from .holding import NONE
from .loose_evidence import Evidence

_LITERALS_OF_A_BLANK = 3


class LooseQuery:
    def __init__(self, index: Index, describer: Describer, root: int, kind: str) -> None:
        self._index = index
        self._describer = describer
        self._root = root
        self._triples = Triples(index)
        self._query = self._triples.query
        self._thing = self._query.named(kind)
        # Paths that begin alike share their variables.
        self._variables: dict[tuple[int, ...], str] = {(root,): self._thing}
        self._lines: Lines = []

    def add_match(self, match: Match, path: list[int], evidence: Evidence) -> None:
        """A thing that was asked for by name stands for itself. Whatever else is on the way is a variable."""
        for step in range(match.hops):
            start, end = tuple(path[: step + 1]), tuple(path[: step + 2])
            if end not in self._variables:
                self._variables[end] = self._query.variable("other")
                subject, value = (self._variables[start], self._variables[end])[
                    :: -1 if match.backward[step] else 1
                ]
                self._lines += self._triples.triple(subject, [match.predicates[step]], value)
        is_named = evidence.is_whole_name and match.hops > 0 and not self._is_blank(path[-1])
        self._lines += self._fact(
            self._variables[tuple(path)], path[-1], Evidence() if is_named else evidence
        )

    def add_root_fact(self, evidence: Evidence) -> None:
        self._lines += self._fact(self._thing, self._root, evidence)

    def add_conditions(self, conditions: Sequence[Node]) -> None:
        sets, matches = Sets(self._triples), binding(self._lines, self._thing)
        rows = Rows(self._thing, lambda: matches) if self._lines else sets.all_things(self._thing)
        pattern = sets.of(rows, all_of(*conditions))
        self._lines = (matches + pattern if self._lines else rows.closed(pattern)).lines

    def text(self, question: Loose, has_box: bool) -> str:
        left_out = {
            LOCATION: question.where.near is not None or has_box,
            "the time": question.when,
            "what is excluded": question.excluded,
        }
        for what in filter(left_out.get, left_out):
            self._query.leave_out(what)
        return self._query.text(select(f"DISTINCT {self._thing}", self._lines))

    def _is_blank(self, vertex: int) -> bool:
        return self._index.vertices.iri(vertex).startswith("_:")

    def _fact(self, variable: str, vertex: int, evidence: Evidence) -> Lines:
        index, triples = self._index, self._triples
        if evidence.literal != NONE:
            cell, text = self._query.variable("text"), index.literals.text(evidence.literal)
            lines = triples.cells(variable, triples.iris([index.literals.predicate(evidence.literal)]), cell)
            if evidence.is_whole_name or evidence.is_whole_value:
                return [*lines, text_among(cell, [text])]
            return lines + [text_matching(cell, word_pattern(word, [text])) for word in evidence.word.split()]
        if evidence.kind != NONE:
            return triples.of_kind(variable, Kind((self._broadest_kind(evidence),)))
        if evidence.edge != NONE:
            return triples.triple(
                "[]", triples.iris([int(index.incoming.predicates(evidence.edge))]), variable
            )
        return self._blank(variable, vertex) if self._is_blank(vertex) else triples.things(variable, [vertex])

    def _blank(self, variable: str, vertex: int) -> Lines:
        """A blank node is told by its literals, or else by having one of its links."""
        index, triples, lines = self._index, self._triples, []
        rows = index.literals.of(vertex)
        for row in rows[:_LITERALS_OF_A_BLANK]:
            lines += self._fact(variable, vertex, Evidence(literal=row, is_whole_value=True))
        for edges in () if rows else (index.outgoing, index.incoming):
            for predicate, _ in edges.pairs(vertex, 1):
                subject, value = (variable, "[]") if edges is index.outgoing else ("[]", variable)
                lines += triples.triple(subject, triples.iris([predicate]), value)
        return lines

    def _broadest_kind(self, evidence: Evidence) -> int:
        """Of the classes that were asked for, where the answer is of a subclass."""
        broadest = evidence.kind
        for _ in evidence.classes:
            above = (kind for _, kind in self._describer.links_of(broadest, Use.GIVES_SUPERCLASS))
            broadest = next((kind for kind in above if kind in evidence.classes), broadest)
        return broadest
