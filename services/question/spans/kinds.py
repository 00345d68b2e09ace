"""The words for kinds: classes, and roles such as "composer" that things have by a link."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ...index.grades import KeyRole
from ...model.tree import Kind, Related, Route, Step, Things
from ...native.jit import Array
from ...retriever.sets.kinds import classes_of
from .. import costs
from ..english import everyday, inflection, operators
from ..matcher.meanings import Meaning
from ..phrases import Form, Nominal
from ..schema.sorts import Schema, Sort
from ..tokens import Token
from .named import Found

_THINGS_COMPARED = 40
_EDGES_SAMPLED = 2_000

_OTHER_KINDS = defaultdict[str, list[str]](list)
for _line in everyday.KINDS:
    for _word in _line:
        _OTHER_KINDS[_word] += [each for each in _line if each != _word]


class KindTagger:
    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        self._index = schema.index

    def kinds(
        self, meaning: Meaning, key: str, typed: str, is_plural: bool, is_indefinite: bool
    ) -> Iterator[Found]:
        least = min((cost for _, cost in meaning.classes), default=0)
        classes = {each for own, cost in meaning.classes if cost == least for each in own}
        cost = costs.DOUBTFUL * least
        # "Ordered" is no order.
        if least > 1 and inflection.is_participle(key):
            return
        if not classes or least > 1:
            singulars = (key, *inflection.singulars(key))
            others = [other for each in singulars for other in _OTHER_KINDS.get(each, ())]
            if numbered := {each for singular in singulars for each in self._numbered_classes(singular)}:
                classes = numbered
                cost = 0.0
            elif similar := {
                each
                for other in others
                for each in self._index.names.called(other, KeyRole.CLASS) or self._numbered_classes(other)
            }:
                classes = similar
                cost = costs.SECOND_SENSE
        # "People" is as good as "who", which loses none that the data has failed to call a person.
        cost += costs.DOUBTFUL if key in operators.PEOPLE else 0.0
        sort = self._schema.of_kind(kind := Kind(tuple(sorted(classes)), typed)) if classes else None
        size = classes_of(self._index, kind).size if classes else 0
        if size and sort:
            sort = sort if sort.classes else self._sort_of_linked(np.array(kind.classes))
            yield Nominal(kind, sort, Form.KIND, is_plural), cost
        # A composer is whatever links to "composer" in the usual way.
        keys = [key, *inflection.singulars(key)]
        named = (each for one in keys[1:] for each in self._index.names.called(one, KeyRole.NAME))
        things = (
            classes
            or set(named)
            or {each for each in self._index.names.called(key, KeyRole.NAME) if is_indefinite}
        )
        if things and (role := self._role(sorted(things), size, typed, is_plural)):
            yield role, cost + costs.UNUSUAL

    def _numbered_classes(self, key: str) -> list[int]:
        """A class may be named after one sense of a word, by its number: `County108546183`."""
        keys = self._index.names.keys_between(f"{key}0", f"{key}9", _THINGS_COMPARED)
        numbered = (text for text in keys if text[len(key) :].isdigit() and len(text) > len(key) + 4)
        return [each for text in numbered for each in self._index.names.called(text, KeyRole.CLASS)]

    def _incoming(self, vertices: Array) -> Array:
        edges = self._index.incoming.of_all(vertices)[0]
        return edges[:: 1 + len(edges) // _EDGES_SAMPLED]

    def _sort_of_linked(self, vertices: Array) -> Sort:
        return self._schema.of_things(self._index.incoming.neighbours(self._incoming(vertices)))

    def _role(self, things: list[int], members: int, typed: str, is_plural: bool) -> Nominal | None:
        """Those with the role link to it themselves if it is a common noun, or else by way of a helper."""
        schema = self._schema
        things = things[:_THINGS_COMPARED]
        if not (usual := self._usual_link(np.array(things, np.int64), members)):
            return None
        route: Route = (usual[0],)
        sort = schema.of_things(usual[1])
        if sort.is_helper and (further := self._usual_link(usual[1][:_THINGS_COMPARED], 0)):
            route = (further[0], *route)
            sort = schema.of_things(further[1])
        elif not (things := [each for each in things if self._index.labels.of(each)[:1].islower()]):
            return None
        return Nominal(
            Related((route,), Things(tuple(things), typed)), schema.sort(sort.classes), Form.KIND, is_plural
        )

    def _usual_link(self, vertices: Array, at_least: int) -> tuple[Step, Array] | None:
        """The one by which most things point to these, and some of those things."""
        incoming = self._index.incoming
        if not len(edges := self._incoming(vertices)):
            return None
        predicates = incoming.predicates(edges)
        predicate = int((counts := np.bincount(predicates)).argmax())
        if self._schema.lexicon.is_about_kinds(predicate) or counts[predicate] <= min(
            at_least, len(edges) // 2
        ):
            return None
        return Step(predicate), incoming.neighbours(edges[predicates == predicate])

    def misnaming_cost(self, name: Nominal, run: list[Token]) -> float:
        """What is called a river and is none, such as a town, is less likely meant than the river."""
        said = (
            self._index.names.called(run[-1].word, KeyRole.CLASS)
            if len(run) > 1 and not name.sort.is_untyped
            else []
        )
        sort = self._schema.of_kind(Kind(tuple(said))) if said else None
        return costs.SECOND_SENSE if sort and sort.classes and not sort.overlaps(name.sort) else 0.0
