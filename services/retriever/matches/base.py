"""What a match set is. A plan holds only its description, and each shard finds the vertices itself."""

from typing import NamedTuple, Protocol

from ...index.index import Index
from ...index.readers.lists import Listed
from ...index.readers.subgraphs import Subgraph
from ...model.deadline import Deadline
from ...native.jit import Array


class Matches(NamedTuple):
    # A vertex may repeat. A stored list stays packed until a search needs all of it.
    vertices: Listed
    # A byte for each of `vertices`, if their costs differ. It counts as `least_grade` where it is lower.
    # If they are packed, they stand beside one word's postings, in which a vertex can be looked up.
    grades: Listed | None = None
    least_grade: int = 0
    # Added to every match's grade.
    cost: int = 0
    # A bit for each vertex of the graph. With it, a search need not mark a large set before it starts.
    bitmap: Array | None = None


class MatchSet(Protocol):
    """An immutable value, whose `repr` names it in caches."""

    def find(self, index: Index, graph: Subgraph, deadline: Deadline) -> Matches:
        """`graph` is the shard, or the whole graph, in whose numbers the vertices are wanted."""
