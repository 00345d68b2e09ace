"""Collects scanned statements as columns of numbers."""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..native.arrays import offsets_of
from ..native.interner import Interner, hash_spans
from ..native.jit import Array
from .scanner import Scanned

# A smaller chunk is not worth handing to the second thread.
_STATEMENTS_WORTH_A_THREAD = 2_000


@dataclass
class Triples:
    """Everything read, repeats included. Terms are IRIs, blank nodes and literals' tags."""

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
    file_names: list[str]


class _Chunk(NamedTuple):
    links: Array
    literals: Array
    text_lengths: Array
    texts: Array
    files: Array
    lines: Array


class TripleCollector:
    """Numbers the terms of one chunk on a second thread while the caller scans the next."""

    def __init__(self) -> None:
        self.file_names: list[str] = []
        self._interner = Interner()
        self._chunks: list[_Chunk] = []
        self._worker = ThreadPoolExecutor(1)
        self._pending: Future[None] | None = None

    def begin_file(self, name: str) -> int:
        """The number that scopes the file's blank nodes."""
        self.file_names.append(name)
        return len(self.file_names) - 1

    def add(self, scanned: Scanned, file: int, *, lines_are_real: bool) -> None:
        self._wait()
        if len(scanned.literal_lines) < _STATEMENTS_WORTH_A_THREAD:
            self._store(scanned, file, lines_are_real)
        else:
            self._pending = self._worker.submit(self._store, scanned, file, lines_are_real)

    def checkpoint(self) -> int:
        self._wait()
        return len(self._chunks)

    def roll_back(self, checkpoint: int) -> None:
        """Forget the statements since then. Their terms stay numbered, but nothing uses them."""
        self._wait()
        del self._chunks[checkpoint:]

    def finish(self) -> Triples | None:
        self._wait()
        self._worker.shutdown()
        if not any(len(chunk.links) + len(chunk.literals) for chunk in self._chunks):
            return None
        columns = [list(column) for column in zip(*self._chunks, strict=True)]
        self._chunks = []
        # One column at a time, freeing its pieces, to keep the peak low.
        whole = _Chunk(*(np.concatenate(columns.pop(0)) for _ in _Chunk._fields))
        return Triples(
            *self._interner.strings(),
            links=whole.links,
            literals=whole.literals,
            text_offsets=offsets_of(whole.text_lengths, np.int64),
            texts=whole.texts,
            literal_files=whole.files,
            literal_lines=whole.lines,
            file_names=self.file_names,
        )

    def _wait(self) -> None:
        if self._pending:
            self._pending.result()
            self._pending = None

    def _store(self, scanned: Scanned, file: int, lines_are_real: bool) -> None:
        starts, ends = scanned.term_offsets[:-1], scanned.term_offsets[1:]
        hashes = hash_spans(scanned.terms, starts, ends)
        rows = self._interner.add(scanned.terms, starts, ends, hashes).reshape(-1, 3)
        is_literal = scanned.literal_lines > 0
        lines = scanned.literal_lines[is_literal] * lines_are_real
        lengths = np.diff(scanned.text_offsets).astype(np.int32)
        files = np.full(len(lines), file, np.int32)
        self._chunks.append(_Chunk(rows[~is_literal], rows[is_literal], lengths, scanned.texts, files, lines))
