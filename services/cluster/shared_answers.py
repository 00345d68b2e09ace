"""Whole answers in the shared store, as the messages that go to the client."""

from dataclasses import fields
from itertools import pairwise

import numpy as np
import xxhash

from ..model.results import Summary
from ..native.arrays import offsets_of
from ..retriever.store import SharedStore
from .topology import Question

# A larger one is not held in memory for the store's sake.
_LARGEST_BYTES = 8 << 20


class SharedAnswer:
    """Looks one question up, or else collects its messages."""

    def __init__(self, store: SharedStore, index_id: str, question: Question) -> None:
        request, self._store = question.request, store
        asked = [getattr(request, each.name) for each in fields(request) if each.name != "timeout_seconds"]
        described = repr((type(request).__name__, asked, question.as_json)).encode(errors="backslashreplace")
        self._name = f"{index_id}:answer:{xxhash.xxh3_128_hexdigest(described)}"
        self._messages, self._size = list[bytes](), 0

    def find(self) -> tuple[list[bytes], Summary] | None:
        """Its messages, and as much of its summary as the gateway reads."""
        if not (self._store.has(self._name) and (parts := self._store.get(self._name))):
            return None
        (is_exact, candidates, *offsets), content = parts[0].view(np.int64).tolist(), parts[1].tobytes()
        messages = [content[start:end] for start, end in pairwise(offsets)]
        return messages, Summary(exact=bool(is_exact), candidates=candidates)

    def add(self, message: bytes) -> None:
        self._size += len(message)
        self._messages += [message] * (self._size <= _LARGEST_BYTES)

    def offer(self, summary: Summary, seconds: float) -> None:
        # A byte is quicker to fetch than a vertex.
        if summary.complete and self._size <= _LARGEST_BYTES and self._store.wants(seconds, self._size // 2):
            offsets = offsets_of(np.array(list(map(len, self._messages))), np.int64)
            head = np.append([summary.exact, summary.candidates], offsets).astype(np.int64).view(np.uint8)
            self._store.put(self._name, lambda: [head, np.frombuffer(b"".join(self._messages), np.uint8)])
