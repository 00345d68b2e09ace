"""How relevant a pattern is: the mean popularity of its classes, properties, relationships and values."""

import math
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from ..index.index import Index
from .constructs import Seeds, slots_of
from .pattern import NONE, Construct, Kind, Pattern


class Relevance:
    def __init__(self, index: Index, keywords: Sequence[range], seeds: Seeds) -> None:
        self._index, self._keywords, self._seeds = index, keywords, seeds
        self._value_counts = cache(self._count_values)
        self._properties = cache(index.schema.property_count)
        self._relationships = cache(index.schema.relationship_count)

    def of(self, pattern: Pattern) -> float:
        index, classes = self._index, pattern.classes
        constructs = [construct for _, (construct, _) in sorted(pattern.constructs.items())]
        properties = {
            (each.owner_class, each.predicate)
            for each in constructs
            if each.kind in (Kind.VALUE, Kind.PROPERTY)
        }
        relationships = {
            (classes[link.subject], link.predicate, classes[link.object]) for link in pattern.links
        }
        popularities = (
            _mean(
                (int(index.schema.class_sizes[each]) for each in set(classes)),
                self._index.manifest.entities,
            ),
            _mean((self._properties(*each) for each in properties), index.literals.count),
            _mean((self._relationships(*each) for each in relationships), index.outgoing.count),
            _mean((self._popularity(each) for each in constructs if each.kind in (Kind.VALUE, Kind.NAME)), 1),
        )
        return sum(popularities) / 4

    def _popularity(self, value: Construct) -> float:
        """tf × idf, scaled to at most 1. A document is a class's values of one property, or its names."""
        schema, counts = self._index.schema, self._value_counts(value.keyword, value.kind)
        if value.kind is Kind.NAME:
            documents, size = len(schema.class_sizes), int(schema.class_sizes[value.owner_class])
        else:
            documents, size = len(schema.properties), self._properties(value.owner_class, value.predicate)
        rarity = math.log(documents / len(counts)) / math.log(documents) if documents > 1 else 0.0
        return rarity * counts[value] / size

    def _count_values(self, keyword: int, kind: Kind) -> dict[Construct, int]:
        if kind is Kind.NAME:
            seeded = self._seeds.rows["construct"]
            counts = np.bincount(seeded[seeded != NONE], minlength=len(self._seeds.constructs)).tolist()
            pairs = zip(self._seeds.constructs, counts, strict=True)
            return {each: count for each, count in pairs if (each.keyword, each.kind) == (keyword, kind)}
        rows = self._index.literals.holding(self._keywords[keyword])[:]
        slots, counts = (
            each.tolist() for each in np.unique(slots_of(self._index, rows)[2], return_counts=True)
        )
        return {
            Construct(keyword, kind, *divmod(slot, 1 << 32)): count
            for slot, count in zip(slots, counts, strict=True)
        }


def _mean(values: Iterable[float], whole: int) -> float:
    listed = list(values)
    return sum(listed) / len(listed) / max(whole, 1) if listed else 0.0
