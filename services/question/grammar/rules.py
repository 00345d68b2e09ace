"""The whole grammar. Each file adds its rules as it is imported."""

from . import answers, links, measures, sets
from .context import GRAMMAR

__all__ = ["GRAMMAR", "answers", "links", "measures", "sets"]
