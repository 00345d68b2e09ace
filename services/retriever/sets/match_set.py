"""Lets the search for loose words take a node of a tree as a filter."""

from typing import NamedTuple

from ...index.index import Index
from ...model.deadline import Deadline
from ...model.tree import Node
from ..matches.base import Matches
from .answers import new_evaluation


class Members(NamedTuple):
    node: Node

    def find(self, index: Index, graph: object, deadline: Deadline) -> Matches:
        return Matches(new_evaluation(index, deadline).find(self.node))
