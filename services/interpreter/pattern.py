"""Pattern graphs, and the distance between two of them."""

from dataclasses import dataclass, field
from enum import IntEnum
from itertools import combinations
from typing import Any, NamedTuple

from ..model.lazy import lazy

NONE = -1
# The class of a node at which any entity may stand.
ANY_CLASS = -2


def keywords_in(bits: int) -> list[int]:
    return [keyword for keyword in range(bits.bit_length()) if bits >> keyword & 1]


class Kind(IntEnum):
    CLASS = 0
    VALUE = 1
    PROPERTY = 2
    RELATIONSHIP = 3
    # A value that stands in the entity's IRI.
    NAME = 4


class Construct(NamedTuple):
    """One reading of a keyword on the structural summary."""

    keyword: int
    kind: Kind
    owner_class: int
    predicate: int = NONE
    object_class: int = NONE
    # For the ranking `concise`: the keywords that are read together, and whether they are the whole name.
    words: int = 0
    is_whole: bool = False

    def as_seeded(self) -> "Construct":
        """The one of the first of its keywords, which stands for them all."""
        return self._replace(keyword=keywords_in(self.words)[0]) if self.words else self


class Link(NamedTuple):
    subject: int
    predicate: int
    object: int


class Step(NamedTuple):
    node: int
    predicate: int
    is_forward: bool


@dataclass
class Pattern:
    """A tree of variables, each of one class, with a matching construct for every keyword."""

    classes: list[int] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    # By keyword: its construct, and the node it sits on, or for a relationship the two.
    constructs: dict[int, tuple[Construct, tuple[int, ...]]] = field(default_factory=dict)

    def steps_from(self, node: int) -> list[Step]:
        forward = [Step(link.object, link.predicate, True) for link in self.links if link.subject == node]
        return forward + [
            Step(link.subject, link.predicate, False) for link in self.links if link.object == node
        ]

    def constructs_at(self, node: int) -> list[Construct]:
        """In the order of their keywords. Relationships are at no one node."""
        return [construct for _, (construct, nodes) in sorted(self.constructs.items()) if nodes == (node,)]

    def is_roundabout(self) -> bool:
        """Whether several nodes have no keyword, and one of them none on a link either."""
        unnamed = [node for node in range(len(self.classes)) if not self.constructs_at(node)]
        touched = {node for _, nodes in self.constructs.values() for node in nodes}
        return len(unnamed) > 1 and not touched.issuperset(unnamed)

    def classes_at(self, node: int) -> list[int]:
        """All that an entity must have to stand there."""
        classes = [self.classes[node], *(each.owner_class for each in self.constructs_at(node))]
        return [each for each in dict.fromkeys(classes) if each != ANY_CLASS]

    def variables_at(self, node: int) -> list[Construct]:
        """Its values, properties and names. Words that are read together count once."""
        found: dict[Any, Construct] = {}
        for each in self.constructs_at(node):
            if each.kind is not Kind.CLASS:
                key = (each.predicate, each.words) if each.kind is Kind.PROPERTY else each.as_seeded()
                found.setdefault(key, each)
        return list(found.values())

    def with_named_classes(self) -> "Pattern":
        """A copy in which each node has the class that a keyword names, or else that of a value there."""
        classes = []
        for node in range(len(self.classes)):
            typed = [each for each in self.constructs_at(node) if each.owner_class != ANY_CLASS]
            classes.append(min(typed, key=lambda each: each.kind).owner_class if typed else ANY_CLASS)
        return Pattern(classes, self.links, self.constructs)

    def shape_from(self, node: int, parent: int = NONE) -> tuple[Any, ...]:
        """Equal for two nodes exactly when the patterns look the same from them."""
        here = sorted(
            (construct, nodes.index(node)) for construct, nodes in self.constructs.values() if node in nodes
        )
        branches = sorted(
            (*step[1:], self.shape_from(step.node, node))
            for step in self.steps_from(node)
            if step.node != parent
        )
        return self.classes[node], tuple(here), tuple(branches)

    def numbered_from(self, root: int) -> list[int]:
        """The nodes depth first, in an order that depends on the shape alone."""

        def visit(node: int, parent: int) -> list[int]:
            steps = [step for step in self.steps_from(node) if step.node != parent]
            steps.sort(
                key=lambda step: (not step.is_forward, step.predicate, self.shape_from(step.node, node))
            )
            return [node, *(each for step in steps for each in visit(step.node, node))]

        return visit(root, NONE)

    @property
    def anchor(self) -> int:
        """The node of the first keyword: the same one in any two equal patterns."""
        return self.constructs[0][1][0]

    @lazy
    def connections(self) -> list[tuple[Any, ...]]:
        """For each pair of keywords, their constructs and the path that spans both."""
        found = []
        for (first, starts), (second, ends) in combinations(
            (self.constructs[each] for each in sorted(self.constructs)), 2
        ):
            routes = [self._route(start, end) for start in starts for end in ends]
            found.append((first, second, max(routes, key=lambda route: (len(route), route))))
        return found

    def _route(self, start: int, end: int, parent: int = NONE) -> tuple[int, ...]:
        if start == end:
            return (self.classes[start],)
        for step in self.steps_from(start):
            if step.node != parent and (onward := self._route(step.node, end, start)):
                return self.classes[start], step.predicate, step.is_forward, *onward
        return ()


def distance(first: Pattern, second: Pattern) -> float:
    same_constructs = sum(
        first.constructs[each][0] == second.constructs[each][0] for each in first.constructs
    )
    construct_similarity = connection_similarity = same_constructs / len(first.constructs)
    if first.connections:
        pairs = zip(first.connections, second.connections, strict=True)
        connection_similarity = sum(mine == theirs for mine, theirs in pairs) / len(first.connections)
    mine, theirs = set(first.classes), set(second.classes)
    concept_dissimilarity = len(mine ^ theirs) / len(mine | theirs)
    return (1 - ((construct_similarity + connection_similarity) / 2 - concept_dissimilarity)) / 2
