"""The words for named things, with namesakes grouped by their kind."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from ...index.grades import KeyRole
from ...model.tree import Things
from ...native.arrays import distinct
from ...native.jit import Array
from ...retriever.inference.wholes import as_wholes
from ...retriever.matches.sources import Named
from .. import costs
from ..english import everyday
from ..matcher.meanings import Meaning, key_meaning
from ..matcher.values import Holders
from ..phrases import Form, Nominal
from ..schema.sorts import Schema
from ..tokens import Token

_NAMESAKES_COMPARED = 40
_GROUPS_KEPT = 4
# A bare name also stands for the namesakes of its kind that are this prominent beside the first.
_PEER_SHARE = 0.1
_UNTYPED_PEER_SHARE = 0.9


# A meaning, and its cost.
Found = tuple[Nominal, float]


class NameTagger:
    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        self._index = schema.index

    def names(self, meaning: Meaning, run: list[Token], key: str, typed: str) -> Iterator[Found]:
        if run[-1].is_possessive:
            meaning = key_meaning(
                self._index, [*run[:-1], run[-1]._replace(word=run[-1].word[:-1], typed=run[-1].typed[:-2])]
            )
        named = [
            (each, costs.DOUBTFUL * each.cost)
            for each in meaning.sources
            if isinstance(each, Named) and each.is_name
        ]
        named += self._called(each for each in everyday.OTHER_NAMES.get(key, ()) if each != key)
        yield from self._grouped(self._holders(named), typed)
        for place, cost in islice(
            self._grouped(self._holders(self._called(everyday.places_described_as(key))), typed), 1
        ):
            yield place._replace(is_adjective=True, namesakes=None), cost

    def _called(self, keys: Iterable[str]) -> list[tuple[Named, float]]:
        runs = ((key, run) for key in keys for run in self._index.names.look_up(key)[0])
        return [(Named(key, run, 0), costs.SLIGHT) for key, run in runs if run.role <= KeyRole.OTHER_NAME]

    def _holders(self, named: list[tuple[Named, float]]) -> list[tuple[Array, float]]:
        return [
            (
                self._index.names.numbers(each.entries),
                cost + (costs.UNUSUAL if each.entries.role is KeyRole.OTHER_NAME else 0.0),
            )
            for each, cost in named
        ]

    def partial_names(self, holders: Holders, typed: str, doubt: float) -> Iterator[Found]:
        index = self._index
        rows = holders.rows[index.labels.are_names(holders.rows)]
        return self._grouped(
            [(distinct(index.literals.owners(rows)), costs.FORCED + doubt)], typed, is_partial=True
        )

    def _grouped(
        self, named: list[tuple[Array, float]], typed: str, is_partial: bool = False
    ) -> Iterator[Found]:
        """Namesakes of one kind are one meaning. A meaning costs more as it is less well known."""
        index = self._index
        schema = self._schema
        prominence = index.names.prominence
        links = index.weighted_links
        prices: dict[int, float] = {}
        for vertices, cost in sorted(named, key=lambda each: -each[1]):
            if len(vertices) > _NAMESAKES_COMPARED:
                vertices = vertices[
                    np.argsort(-index.names.prominences(vertices), kind="stable")[:_NAMESAKES_COMPARED]
                ]
            prices |= dict.fromkeys(as_wholes(index, vertices).tolist(), cost)
        groups = defaultdict[tuple[int, float], list[int]](list)
        for vertex in sorted(prices, key=lambda each: (-prominence(each), each)):
            groups[schema.best_class(vertex), prices[vertex]].append(vertex)
        fame = {
            key: 1 + links.degree(first) + math.sqrt(prominence(first)) / 50
            for key, (first, *_) in groups.items()
        }
        total = {
            key: key[1] + costs.UNUSUAL * math.log10(max(fame.values()) / own) for key, own in fame.items()
        }
        is_cut = any(len(vertices) > _NAMESAKES_COMPARED for vertices, _ in named)
        for key in sorted(total, key=total.__getitem__)[:_GROUPS_KEPT]:
            members = groups[key]
            share = _UNTYPED_PEER_SHARE if is_partial or key[0] == schema.untyped else _PEER_SHARE
            peers = members[:1] + [
                each for each in members[1:] if prominence(each) >= share * prominence(members[0])
            ]
            everyone = (
                distinct(np.concatenate([each for each, _ in named])).tolist() if is_cut else sorted(members)
            )
            node = Things(tuple(sorted(peers)), typed)
            namesakes = Things(tuple(everyone), typed)
            yield (
                Nominal(
                    node,
                    schema.of_things(node.vertices),
                    Form.NAME,
                    namesakes=namesakes,
                    is_part_of_name=is_partial,
                ),
                total[key],
            )
