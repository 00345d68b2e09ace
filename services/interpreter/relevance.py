"""How relevant a pattern is: the mean popularity of its classes, properties, relationships and values."""

from collections.abc import Iterable
from functools import cache, partial

from ..index.index import Index
from .constructs import property_count, relationship_count
from .pattern import Construct, Kind, Pattern


class Relevance:
    def __init__(self, index: Index, value_popularity: dict[Construct, float]) -> None:
        self._index, self._value_popularity = index, value_popularity
        self._properties = cache(partial(property_count, index.catalog.schema))
        self._relationships = cache(partial(relationship_count, index.catalog.schema))

    def of(self, pattern: Pattern) -> float:
        catalog, classes = self._index.catalog, pattern.classes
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
                (int(catalog.schema.class_sizes[each]) for each in set(classes)),
                self._index.manifest.entities,
            ),
            _mean((self._properties(*each) for each in properties), len(catalog.literals.predicates)),
            _mean((self._relationships(*each) for each in relationships), len(catalog.outgoing.neighbours)),
            _mean((self._value_popularity[each] for each in constructs if each.kind is Kind.VALUE), 1),
        )
        return sum(popularities) / 4


def _mean(values: Iterable[float], whole: int) -> float:
    listed = list(values)
    return sum(listed) / len(listed) / max(whole, 1) if listed else 0.0
