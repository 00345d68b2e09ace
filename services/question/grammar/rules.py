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
    orders,
    space,
    superlatives,
    tables,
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
    "orders",
    "space",
    "superlatives",
    "tables",
    "values",
]
