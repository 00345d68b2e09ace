"""Writes the SPARQL query behind one answer: all that fit the question in the way that this answer does."""

import re
from collections.abc import Sequence

from ...index.grades import Use
from ...index.index import Index
from ...interpreter.sparql import Query, word_pattern
from ...model.results import Match
from ...model.tree import Node, all_of
from ...question.loose.reading import Loose
from ...question.sparql.patterns import Patterns
from ...vocabularies.roles import RDF_TYPE
from ..describe import Describer
from .holding import NONE
from .loose_evidence import Evidence

_LITERALS_OF_A_BLANK = 3


class QueryWriter:
    def __init__(self, index: Index, describer: Describer, root: int, kind: str) -> None:
        self._index, self._describer, self._root, self._query = index, describer, root, Query()
        # Paths that begin alike share their variables.
        self._terms: dict[tuple[int, ...], str] = {(root,): self._query.variable(re.sub(r"\W+", "_", kind))}

    def add_match(self, match: Match, path: list[int], evidence: Evidence) -> None:
        """A thing that was asked for by name stands for itself. Whatever else is on the way is a variable."""
        query, is_named = self._query, evidence.is_whole_name and match.hops > 0
        for step in range(match.hops):
            start, end = tuple(path[: step + 1]), tuple(path[: step + 2])
            if end not in self._terms:
                self._terms[end] = query.hidden_variable()
                ends = (self._terms[start], self._terms[end])[:: -1 if match.backward[step] else 1]
                query.add_triple(ends[0], match.predicates[step], ends[1])
        variable = self._terms[tuple(path)]
        if not (is_named and self._add_identity(variable, path[-1])):
            self.add_fact(variable, path[-1], evidence)

    def add_fact(self, variable: str, vertex: int, evidence: Evidence) -> None:
        index, query = self._index, self._query
        if evidence.literal != NONE:
            predicate = index.predicates.iri(index.literals.predicate(evidence.literal))
            query.add_triple(variable, predicate, value := query.hidden_variable())
            text = index.literals.text(evidence.literal)
            if evidence.is_whole_name or evidence.is_whole_value:
                query.add_text_filter(value, text)
            for word in () if evidence.is_whole_name or evidence.is_whole_value else evidence.word.split():
                query.add_word_filter(value, word_pattern(word, [text]))
        elif evidence.kind != NONE:
            self._add_kind(variable, vertex, evidence)
        elif evidence.edge != NONE:
            incoming, subject = index.incoming, query.hidden_variable()
            query.add_triple(subject, index.predicates.iri(int(incoming.predicates(evidence.edge))), variable)
        elif not self._add_identity(variable, vertex):
            self._describe_blank(variable, vertex)

    def _describe_blank(self, variable: str, vertex: int) -> None:
        """A blank node is told by its literals, or else by having one of its links."""
        index, query = self._index, self._query
        rows = index.literals.of(vertex)
        for row in rows[:_LITERALS_OF_A_BLANK]:
            self.add_fact(variable, vertex, Evidence(literal=row, is_whole_value=True))
        for edges in () if rows else (index.outgoing, index.incoming):
            for predicate, _ in edges.pairs(vertex, 1):
                ends = (variable, query.hidden_variable())[:: 1 if edges is index.outgoing else -1]
                query.add_triple(ends[0], index.predicates.iri(predicate), ends[1])

    def add_root_fact(self, evidence: Evidence) -> None:
        self.add_fact(self._terms[self._root,], self._root, evidence)

    def add_conditions(self, conditions: Sequence[Node]) -> None:
        if conditions:
            self._query.add_lines(
                Patterns(self._index, self._query).of(all_of(*conditions), f"?{self._terms[self._root,]}")
            )

    def text(self, question: Loose, has_box: bool) -> str:
        left_out = {
            "the location": question.where.near is not None or has_box,
            "the time": question.when,
            "what is excluded": question.excluded,
        }
        names = [name for name, is_there in left_out.items() if is_there]
        return (f"# This query leaves out {' and '.join(names)}.\n" if names else "") + self._query.text()

    def _add_identity(self, variable: str, vertex: int) -> bool:
        """False for a blank node, which a query cannot name."""
        if (iri := self._index.vertices.iri(vertex)).startswith("_:"):
            return False
        self._query.add_identity(variable, iri)
        return True

    def _add_kind(self, variable: str, vertex: int, evidence: Evidence) -> None:
        index, describer = self._index, self._describer
        links = (
            predicate
            for predicate, kind in describer.links_of(vertex, Use.GIVES_KIND)
            if kind == evidence.kind
        )
        predicate_iri = next(map(index.predicates.iri, links), RDF_TYPE)
        # The broadest class that was asked for, with its subclasses, where the answer is of one of those.
        broadest, steps = evidence.kind, set[str]()
        for _ in evidence.classes:
            wider = [
                each
                for each in describer.links_of(broadest, Use.GIVES_SUPERCLASS)
                if each[1] in evidence.classes
            ]
            if not wider:
                break
            broadest = wider[0][1]
            steps.add(index.predicates.iri(wider[0][0]))
        edges = index.incoming.of(broadest)
        below = index.incoming.predicates(slice(edges.start, edges.stop))
        steps |= set(
            map(
                index.predicates.iri,
                set(below[index.predicates.uses[below] & Use.GIVES_SUPERCLASS > 0].tolist()),
            )
        )
        kind = self._query.hidden_variable()
        self._query.add_kind(variable, predicate_iri, sorted(steps) if evidence.classes else [], kind)
        self._add_identity(kind, broadest)
