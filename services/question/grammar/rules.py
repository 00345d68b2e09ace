"""The whole grammar. Each file adds its rules as it is imported."""

from . import (
    answers,
    clauses,
    conditions,
    groups,
    lifetimes,
    logic,
    measures,
    nouns,
    space,
    superlatives,
    values,
)
from .context import GRAMMAR

__all__ = [
    "GRAMMAR",
    "answers",
    "clauses",
    "conditions",
    "groups",
    "lifetimes",
    "logic",
    "measures",
    "nouns",
    "space",
    "superlatives",
    "values",
]
