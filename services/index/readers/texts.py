"""Stored text for a kernel: the bytes of a literal or of a word, and their plain spelling."""

from typing import NamedTuple

from ...native.jit import Array, inline, wide
from ...native.memory import prefetch
from ..arrays import Folding
from ..arrays import Strings as Strings
from ..folding import MOST_GROWTH, spell_span
from ..strings import StringTable as StringTable

# How to spell each character of the data. A kernel only passes it on to `spell_plainly`.
Alphabet = Folding


class Texts(NamedTuple):
    """Numbered texts in UTF-8."""

    raw_offsets: Array
    raw_data: Array


@inline
def text_count(texts: Texts) -> int:
    """How many texts there are."""
    return len(texts.raw_offsets) - 1


@inline
def span_of(texts: Texts, row: int) -> tuple[Array, int, int]:
    """An array of bytes, and where in it one text starts and ends. Nothing is copied."""
    return texts.raw_data, wide(texts.raw_offsets[row]), wide(texts.raw_offsets[row + 1])


@inline
def prefetch_span(texts: Texts, row: int) -> None:
    """A hint that `span_of` or `prefetch_text` will soon be called for the row."""
    prefetch(texts.raw_offsets, row)


@inline
def prefetch_text(texts: Texts, row: int) -> None:
    """A hint that the bytes of the row will soon be read."""
    prefetch(texts.raw_data, wide(texts.raw_offsets[row]))


@inline
def spell_plainly(alphabet: Alphabet, data: Array, start: int, end: int, out: Array) -> int:
    """Writes stored bytes to `out` as `model.spellings.spell` would. Returns the length."""
    return spell_span(alphabet, data, start, end, False, False, out, 0)


def room_to_spell(byte_count: int) -> int:
    """The length of an `out` that is enough for any text of so many bytes."""
    return MOST_GROWTH * byte_count + 1
