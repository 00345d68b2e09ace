"""What a graph holds: its commonest kinds, relations and properties, in the words that `ask` knows."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from ..index.grades import GRADE_BITS, KeyRole, Use
from ..index.index import Index
from ..model.results import Contents, Term
from ..model.spellings import spell
from ..model.words import excerpt
from ..native.jit import Array
from .describe import Describer
from .find.schema import schema_of

_MOST_TERMS, _KINDS_NAMED, _EXAMPLES, _LONGEST_EXAMPLE = 40, 3, 3, 40
_VERTICES_SAMPLED, _LITERALS_SAMPLED = 2_000, 20_000


def contents_of(index: Index) -> Contents:
    return index.once(_contents)


def kinds_of(index: Index) -> list[Term]:
    return _Survey(index).kinds()


def _contents(index: Index) -> Contents:
    survey = _Survey(index)
    return Contents(
        kinds=survey.kinds(),
        relations=survey.relations(),
        properties=survey.properties(),
        schema=schema_of(index),
    )


def _commonest(counts: Array) -> list[int]:
    return [each for each in np.argsort(-counts, kind="stable")[:_MOST_TERMS].tolist() if counts[each]]


class _Survey:
    def __init__(self, index: Index) -> None:
        self._index, self._schema, self._describer = index, index.schema, Describer(index, "")

    def kinds(self) -> list[Term]:
        """The classes, and the values that stand for kinds among a sample."""
        index, sizes = self._index, self._schema.class_sizes[:-1]
        counts = {self._class_name(each): int(sizes[each]) for each in reversed(_commonest(sizes))}
        members = defaultdict[str, list[int]](list)
        for vertex in index.vertices.all()[:: index.vertices.count // _VERTICES_SAMPLED + 1].tolist():
            members[self._describer.kind_of(vertex)].append(vertex)
        for name in members.keys() - counts.keys() - {""}:
            counts[name] = sum(
                entries.size
                for entries in index.names.look_up(spell(name))[0]
                if entries.role is KeyRole.KIND
            )
        return [
            Term(
                name=name,
                count=counts[name],
                examples=self._examples(map(index.labels.of, members[name][:_EXAMPLES])),
            )
            for name in sorted(filter(counts.get, counts), key=lambda name: (-counts[name], name))[
                :_MOST_TERMS
            ]
        ]

    def relations(self) -> list[Term]:
        rows = self._schema.relationships()
        counts = self._index.outgoing.count_by_predicate(len(self._index.predicates))

        def ends(predicate: int) -> str:
            own = rows[rows[:, 1] == predicate]
            return f"from {self._usual(own[:, 0], own[:, 3])} to {self._usual(own[:, 2], own[:, 3])}"

        return [self._term(each, int(counts[each]), ends(each)) for each in _commonest(counts)]

    def properties(self) -> list[Term]:
        index, rows, literals = self._index, self._schema.properties, self._index.literals
        counts = np.bincount(literals.predicates(literals.every_row()), minlength=len(index.predicates)) * (
            index.predicates.label_ranks == 0
        )
        sample = np.arange(0, literals.count, literals.count // _LITERALS_SAMPLED + 1)
        terms = []
        for predicate in _commonest(counts):
            own, seen = rows[rows[:, 1] == predicate], sample[literals.predicates(sample) == predicate]
            detail = (
                f"{self._type_of(predicate, int(counts[predicate]), seen)}, of "
                f"{self._usual(own[:, 0], own[:, 2])}"
            )
            values = Counter(map(index.literals.text, seen[:: len(seen) // 100 + 1].tolist()))
            terms.append(
                self._term(
                    predicate,
                    int(counts[predicate]),
                    detail,
                    (text for text, _ in values.most_common(_EXAMPLES)),
                )
            )
        return terms

    def _type_of(self, predicate: int, count: int, seen: Array) -> str:
        index = self._index
        if index.predicates.iri(predicate) in index.manifest.report["date_predicates"]:
            return "date"
        if 2 * np.count_nonzero(index.literals.grades(seen) > GRADE_BITS) > len(seen):
            return "yes or no"
        if 2 * len(index.columns.numbers(predicate)[0]) > count:
            return f"number in {unit.name}" if (unit := index.predicates.unit(predicate)) else "number"
        return "kind" if index.predicates.uses[predicate] & Use.GIVES_KIND else "text"

    def _term(self, predicate: int, count: int, detail: str, examples: Iterable[str] = ()) -> Term:
        return Term(
            name=self._index.predicates.label(predicate, ""),
            count=count,
            detail=detail,
            examples=self._examples(examples),
        )

    def _examples(self, texts: Iterable[str]) -> list[str]:
        return [excerpt(text, "", _LONGEST_EXAMPLE) for text in texts]

    def _class_name(self, number: int) -> str:
        vertices = self._index.classes.vertices
        return self._describer.kind_name(int(vertices[number])) if number < len(vertices) else "things"

    def _usual(self, classes: Array, counts: Array) -> str:
        return (
            " or ".join(map(self._class_name, _commonest(np.bincount(classes, counts))[:_KINDS_NAMED]))
            or "things"
        )
