"""Adapters between files and iterators of byte chunks."""

import io
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import IO, Any

from ..limits import CHUNK_BYTES, MAX_IN_MEMORY_BYTES, MIB
from ..report import BadFile

Chunks = Iterator[bytes]


def chunks_of(file: IO[bytes] | io.BufferedIOBase) -> Chunks:
    while chunk := file.read(CHUNK_BYTES):
        yield chunk


def peek(chunks: Chunks, size: int) -> tuple[bytes, Chunks]:
    """The first `size` bytes, and all the chunks again."""
    head = b""
    for chunk in chunks:
        head += chunk
        if len(head) >= size:
            break
    return head[:size], chain([head] if head else [], chunks)


def read_whole(chunks: Chunks, what: str, remedy: str) -> bytes:
    content = io.BytesIO()
    for chunk in chunks:
        content.write(chunk)
        if content.tell() > MAX_IN_MEMORY_BYTES:
            raise BadFile(f"{what} must fit in {MAX_IN_MEMORY_BYTES // MIB} MiB of memory; {remedy}")
    return content.getvalue()


class ChunkFile(io.RawIOBase):
    """Reads chunks as a file. `failure` keeps an error that a foreign parser would reword or swallow."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks = iter(chunks)
        self._rest = memoryview(b"")
        self.failure: BaseException | None = None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            while not self._rest:
                self._rest = memoryview(next(self._chunks))
        except StopIteration:
            return 0
        except BaseException as error:
            self.failure = error
            raise
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size


def file_of(chunks: Iterable[bytes]) -> io.BufferedReader:
    return io.BufferedReader(ChunkFile(chunks))
