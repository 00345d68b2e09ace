"""Collects scanned statements as columns of numbers."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..native.arrays import offsets_of
from ..native.interner import Interner
from ..native.jit import Array
from .scanner import Scanned

# A smaller chunk is not worth handing to the second thread.
_STATEMENTS_WORTH_A_THREAD = 2_000
_DOCUMENT_BITS = 28
# Arrays grow by doubling, and are copied as they are joined and sorted.
_LOAD_PER_BYTE, _LOAD_PER_TERM_BYTE, _LOAD_PER_TERM = 2, 2.5, 90

_Kept = TypeVar("_Kept")


@dataclass
class Triples:
    """Some of what was read, repeats included. Terms are IRIs, blank nodes and literals' tags."""

    term_offsets: Array
    terms: Array
    # Rows of (subject, predicate, object).
    links: Array
    # Rows of (subject, predicate, tag), with their texts.
    literals: Array
    text_offsets: Array
    texts: Array
    literal_files: Array
    # 0 where the syntax's parser gives no line.
    literal_lines: Array


class _Chunk(NamedTuple):
    links: Array
    literals: Array
    text_lengths: Array
    texts: Array
    files: Array
    lines: Array


class TripleCollector(Generic[_Kept]):
    """Whenever the statements near `most_bytes`, they are handed to `keep` and forgotten."""

    def __init__(
        self,
        keep: Callable[[Triples], _Kept],
        most_bytes: float,
        *,
        may_roll_back: bool,
        has_spare_core: bool = True,
    ) -> None:
        """A spare core numbers the terms of one chunk while the caller scans the next."""
        self.file_names: list[str] = []
        self._keep, self._most_bytes, self._may_roll_back = keep, most_bytes, may_roll_back
        self._interner, self._chunks, self._chunk_bytes = Interner(), list[_Chunk](), 0
        # Chunks are numbered from the start. Each result of `keep` has the number of its first.
        self._first_chunk, self._kept = 0, list[tuple[int, _Kept]]()
        self._checkpoints: dict[str, int] = {}
        self._next_scope = 0
        self._worker, self._has_spare_core = ThreadPoolExecutor(1), has_spare_core
        self._pending: Future[None] | None = None

    def begin_source(self, number: int) -> None:
        self._next_scope = number << _DOCUMENT_BITS

    def begin_file(self, name: str) -> tuple[int, int]:
        """Its place in `file_names`, and a number for its blank nodes that no other collector gives."""
        self.file_names.append(name)
        self._next_scope += 1
        return len(self.file_names) - 1, self._next_scope

    def add(self, scanned: Scanned, file: int, *, lines_are_real: bool) -> None:
        self._wait()
        terms = _LOAD_PER_TERM_BYTE * len(self._interner.strings()[1]) + _LOAD_PER_TERM * self._interner.count
        if self._chunks and terms + _LOAD_PER_BYTE * self._chunk_bytes > self._most_bytes:
            self._hand_over()
        if not self._has_spare_core or len(scanned.literal_lines) < _STATEMENTS_WORTH_A_THREAD:
            self._store(scanned, file, lines_are_real)
        else:
            self._pending = self._worker.submit(self._store, scanned, file, lines_are_real)

    def set_checkpoint(self, name: str) -> None:
        self._wait()
        self._checkpoints[name] = self._first_chunk + len(self._chunks)

    def roll_back(self, name: str) -> None:
        """Forget the statements since then. Their terms may stay numbered, but nothing uses them."""
        assert self._may_roll_back
        self._wait()
        checkpoint = self._checkpoints[name]
        del self._chunks[max(0, checkpoint - self._first_chunk) :]
        self._kept = [(first, kept) for first, kept in self._kept if first < checkpoint]
        self._first_chunk = min(self._first_chunk, checkpoint)

    def finish(self) -> list[_Kept]:
        self._wait()
        self._worker.shutdown()
        self._hand_over()
        return [kept for _, kept in self._kept]

    def _hand_over(self) -> None:
        """In several parts if need be, so that what may yet be rolled back is a part of its own."""
        terms, self._interner, self._chunk_bytes = self._interner.strings(), Interner(), 0
        first, end = self._first_chunk, self._first_chunk + len(self._chunks)
        inner = [each for each in self._checkpoints.values() if first < each < end and self._may_roll_back]
        for start, stop in pairwise(sorted({first, *inner, end})):
            columns = [list(column) for column in zip(*self._chunks[: stop - start], strict=True)]
            del self._chunks[: stop - start]
            # One column at a time, freeing its pieces, to keep the peak low.
            whole = _Chunk(*(np.concatenate(columns.pop(0)) for _ in _Chunk._fields))
            if len(whole.links) + len(whole.literals):
                offsets = offsets_of(whole.text_lengths, np.int64)
                triples = Triples(
                    *terms, whole.links, whole.literals, offsets, whole.texts, whole.files, whole.lines
                )
                self._kept.append((start, self._keep(triples)))
        self._first_chunk = end

    def _wait(self) -> None:
        if self._pending:
            self._pending.result()
            self._pending = None

    def _store(self, scanned: Scanned, file: int, lines_are_real: bool) -> None:
        starts, ends = scanned.term_offsets[:-1], scanned.term_offsets[1:]
        rows = self._interner.add(scanned.terms, starts, ends).reshape(-1, 3)
        is_literal = scanned.literal_lines > 0
        lines = scanned.literal_lines[is_literal] * lines_are_real
        lengths = np.diff(scanned.text_offsets).astype(np.int32)
        files = np.full(len(lines), file, np.int32)
        links, literals = rows.compress(~is_literal, axis=0), rows.compress(is_literal, axis=0)
        self._chunks.append(_Chunk(links, literals, lengths, scanned.texts, files, lines))
        self._chunk_bytes += sum(column.nbytes for column in self._chunks[-1])
