"""Runs a small query of each kind, so that no user waits for a kernel to be compiled or loaded."""

from ..index.index import Index
from ..model.deadline import Deadline
from ..model.requests import ConnectRequest, InterpretRequest, KeywordRequest, SearchRequest
from ..model.words import query_words
from ..retriever.cache import ListCache
from .engine import answer
from .shards import LocalCalls, open_shards

# For each query, not counting compilation.
_SECONDS = 0.5
_LITERALS_TRIED = 20


def warm_up(index: Index, *, retrieval_only: bool) -> None:
    query, shards = " ".join(_first_words(index)), open_shards(index, ListCache(0))
    for request in _retrievals(query) if retrieval_only else _everything(query):
        for _ in answer(index, LocalCalls(shards), request, Deadline(_SECONDS)):
            pass


def _retrievals(query: str) -> list[KeywordRequest]:
    return [
        SearchRequest(query, near=(0, 0), k=1, diversify="none"),
        ConnectRequest(query, k=1, method="plain"),
    ]


def _everything(query: str) -> list[KeywordRequest]:
    """What needs retrieval comes last: by then a retriever on this machine has usually compiled it."""
    return [
        InterpretRequest(query, k=1),
        ConnectRequest(query, k=2, method="linear"),
        ConnectRequest(query, k=2, method="monotonic"),
        ConnectRequest("qzxqzx"),
        SearchRequest(query, near=(0, 0), k=2, diversify="iadu"),
        SearchRequest(query, near=(0, 0), k=2, diversify="abp"),
        ConnectRequest(query, k=1),
    ]


def _first_words(index: Index) -> list[str]:
    """Two from the first literals, which are those of a place if there is any."""
    texts = index.labels.texts
    sample = " ".join(texts.text(row)[:100] for row in range(min(len(texts), _LITERALS_TRIED)))
    return [word for word in query_words(sample.replace("*", " ")) if index.terms(word)][:2] or ["a"]
