"""Reads a pattern back from the pieces that it was made of."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..native.jit import Array
from . import growth
from .growth import Piece
from .pattern import Construct, Kind, Link, Pattern, keywords_in
from .scope import Scope


@dataclass
class Instance:
    """A pattern, and the entity at each node and the literal for each keyword in one match of it."""

    pattern: Pattern = field(default_factory=Pattern)
    vertices: list[int] = field(default_factory=list)
    literals: dict[int, int] = field(default_factory=dict)


class Unfolder:
    def __init__(self, pieces: Array, constructs: Sequence[Construct], scope: Scope) -> None:
        self._pieces = pieces
        self._constructs = constructs
        self._scope = scope

    def instance(self, piece: int) -> Instance:
        instance = Instance()
        self._unfold(piece, self._new_node(piece, instance), instance)
        return instance

    def _new_node(self, piece: int, instance: Instance) -> int:
        instance.vertices.append(int(self._scope.vertices_at(self._pieces[piece]["vertex"])))
        instance.pattern.classes.append(int(self._pieces[piece]["root_class"]))
        return len(instance.vertices) - 1

    def _unfold(self, piece: int, node: int, instance: Instance) -> None:
        made = Piece(*self._pieces[piece].tolist())
        origin, first, second, taken = made.origin, made.first_source, made.second_source, made.taken
        pattern = instance.pattern
        if origin == growth.JOINED:
            self._unfold(first, node, instance)
            self._unfold(second, node, instance)
        elif origin != growth.SEEDED:
            child = self._new_node(first, instance)
            ends = (child, node) if origin == growth.GROWN_FORWARD else (node, child)
            pattern.links.append(Link(ends[0], second, ends[1]))
            for keyword in keywords_in(taken):
                construct = Construct(
                    keyword, Kind.RELATIONSHIP, pattern.classes[ends[0]], second, pattern.classes[ends[1]]
                )
                pattern.constructs[keyword] = construct, ends
            self._unfold(first, child, instance)
        elif first >= 0:
            construct = self._constructs[first]
            for keyword in keywords_in(construct.words or 1 << construct.keyword):
                pattern.constructs[keyword] = construct._replace(keyword=keyword), (node,)
                if second >= 0:
                    instance.literals[keyword] = second
