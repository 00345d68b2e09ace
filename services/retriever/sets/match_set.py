"""Lets the searches for keywords and for loose words take a node of a tree as a filter."""

from typing import NamedTuple

from ...index.index import Index
from ...index.readers.subgraphs import Subgraph
from ...model.deadline import Deadline
from ...model.tree import Node
from ..inference.wholes import all_parts
from ..matches.base import Matches
from .answers import new_evaluation


class Members(NamedTuple):
    node: Node

    def find(self, index: Index, graph: Subgraph, deadline: Deadline) -> Matches:
        things = new_evaluation(index, deadline).find(self.node)
        return Matches(graph.in_own_numbers(all_parts(index, things)))
