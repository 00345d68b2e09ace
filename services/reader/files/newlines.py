"""Makes every line ending a plain newline."""

from ..limits import SAMPLE_BYTES
from .streams import Chunks, peek


def with_plain_newlines(chunks: Chunks) -> Chunks:
    head, chunks = peek(chunks, SAMPLE_BYTES)
    yield from without_returns(chunks, returns_end_lines=b"\n" not in head)


def without_returns(chunks: Chunks, *, returns_end_lines: bool = False) -> Chunks:
    held = b""
    for chunk in chunks:
        chunk, held = held + chunk, b""
        if b"\r" in chunk:
            if chunk.endswith(b"\r"):
                chunk, held = chunk[:-1], b"\r"
            chunk = chunk.replace(b"\r\n", b"\n")
            if returns_end_lines:
                chunk = chunk.replace(b"\r", b"\n")
        yield chunk
    if held:
        yield b"\n"
