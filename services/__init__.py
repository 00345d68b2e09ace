"""Keyword search for places and connections in RDF knowledge graphs.

The names in `__all__` and the stubs in `placegraph.v1` are the public API. Other modules may change.
"""

from .client.answer import Answer, AsyncAnswer
from .client.graph import AsyncGraph, Graph, open, open_async
from .client.standalone import build_index, diversify
from .model.errors import (
    DeadlineExceeded,
    InvalidIndex,
    InvalidInput,
    InvalidRequest,
    NotFound,
    Overloaded,
    PlacegraphError,
    Unauthenticated,
    Unavailable,
)
from .model.requests import ScoredPath
from .model.results import (
    Alternative,
    Candidate,
    ColumnInfo,
    Connection,
    Entity,
    Example,
    Fact,
    Finding,
    IndexInfo,
    Interpretation,
    Location,
    Match,
    Place,
    Reading,
    Selection,
    SkipExample,
    Suggestion,
    Summary,
    Value,
    Work,
)

__all__ = [
    "Alternative",
    "Answer",
    "AsyncAnswer",
    "AsyncGraph",
    "Candidate",
    "ColumnInfo",
    "Connection",
    "DeadlineExceeded",
    "Entity",
    "Example",
    "Fact",
    "Finding",
    "Graph",
    "IndexInfo",
    "Interpretation",
    "InvalidIndex",
    "InvalidInput",
    "InvalidRequest",
    "Location",
    "Match",
    "NotFound",
    "Overloaded",
    "Place",
    "PlacegraphError",
    "Reading",
    "ScoredPath",
    "Selection",
    "SkipExample",
    "Suggestion",
    "Summary",
    "Unauthenticated",
    "Unavailable",
    "Value",
    "Work",
    "build_index",
    "diversify",
    "open",
    "open_async",
]
