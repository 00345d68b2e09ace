"""A sorted table of distinct texts, so that a text's number compares as the text does."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...index.readers.texts import Strings, StringTable, Texts, span_of
from ...native.arrays import offsets_of, read_only
from ...native.interner import Interner
from ...native.jit import Array, kernel, wide
from ...native.text_sort import sort_texts

# Fewer texts than this are sorted with their repeats, which is then quicker than finding those first.
_FEW_TEXTS = 4_096
LIKE_PIECE = re.compile(r"\\(.)|(%+)|(_)|(.)", re.DOTALL)


@kernel
def _measure(texts: Texts, rows: Array, lengths: Array) -> None:
    for position in range(len(rows)):
        _, start, end = span_of(texts, wide(rows[position]))
        lengths[position] = end - start


@kernel
def _copy(texts: Texts, rows: Array, out: Array) -> None:
    size = 0
    for row in rows:
        data, start, end = span_of(texts, wide(row))
        for position in range(start, end):
            out[size] = data[position]
            size += 1


def copied(texts: Texts, rows: Array) -> Strings:
    rows = read_only(rows.astype(np.int32, copy=False))
    lengths = np.empty(len(rows), np.int64)
    _measure(texts, rows, lengths)
    offsets = offsets_of(lengths, np.int64)
    data = np.empty(offsets[-1], np.uint8)
    _copy(texts, rows, data)
    return Strings(read_only(offsets), read_only(data))


def strings_of(texts: Sequence[str]) -> Strings:
    encoded = list(map(str.encode, texts))
    offsets = offsets_of(np.fromiter(map(len, encoded), np.int64, len(encoded)), np.int64)
    return Strings(read_only(offsets), np.frombuffer(b"".join(encoded), np.uint8))


def joined(pieces: Sequence[Strings]) -> Strings:
    offsets = offsets_of(np.concatenate([np.diff(piece.offsets) for piece in pieces]), np.int64)
    return Strings(read_only(offsets), read_only(np.concatenate([piece.data for piece in pieces])))


def without_repeats(strings: Strings) -> tuple[Array, Strings]:
    """The number of each string among the distinct ones, and those, in no order."""
    interner = Interner()
    numbers = np.empty(len(strings.offsets) - 1, np.int32)
    offsets, data = strings.offsets.copy(), strings.data.copy()
    # In pieces, so that the table grows with the distinct strings and not with all.
    for start in range(0, len(numbers), step := 1 << 16):
        bounds = offsets[start : start + step + 1]
        numbers[start : start + step] = interner.add(data, bounds[:-1], bounds[1:])
    return numbers, Strings(*map(read_only, interner.strings()))


def as_arrow(strings: Strings) -> Any:
    import pyarrow as pa

    return pa.LargeStringArray.from_buffers(len(strings.offsets) - 1, *map(pa.py_buffer, strings))


class Lexicon(StringTable):
    def __init__(self, strings: Strings) -> None:
        super().__init__(Strings(*map(read_only, strings)))

    def __reduce__(self) -> tuple[type, tuple[Strings]]:
        return Lexicon, (self.strings,)

    @property
    def nbytes(self) -> int:
        return self.strings.offsets.nbytes + self.strings.data.nbytes

    def only(self, codes: Array) -> Strings:
        return copied(Texts(*self.strings), codes)

    def like(self, pattern: str) -> list[int] | Array:
        """The ranges of the texts that fit a pattern of LIKE, as their starts and ends in turn."""
        pieces = LIKE_PIECE.findall(pattern)
        plain = "".join(escaped + other for escaped, _, _, other in pieces)
        wild = [position for position, (_, many, one, _) in enumerate(pieces) if many or one]
        if not wild or (wild == [len(pieces) - 1] and pieces[-1][1]):
            found = self.starting_with(plain) if wild else self.find(plain)
            return [found.start, found.stop]
        import pyarrow.compute as pc

        # Arrow's patterns take linear time, whatever a caller sends.
        expression = "".join(
            ".*" if many else "." if one else f"\\x{{{ord(escaped + other):x}}}"
            for escaped, many, one, other in pieces
        )
        fits = pc.match_substring_regex(as_arrow(self.strings), f"(?s)^{expression}$")
        return np.flatnonzero(np.diff(fits.to_numpy(zero_copy_only=False), prepend=False, append=False))

    def folded(self, function: str) -> tuple[Array, "Lexicon"]:
        """After `fold`: the new code of each text, and the new texts."""
        import pyarrow.compute as pc

        texts = as_arrow(self.strings)
        is_ascii = pc.string_is_ascii(texts).to_numpy(zero_copy_only=False)
        offsets, data = plain = self.only(np.flatnonzero(is_ascii))
        if function == "casei":
            plain = Strings(offsets, np.frombuffer(data.tobytes().lower(), np.uint8))
        others = strings_of([fold(function, text) for text in texts.filter(~is_ascii).to_pylist()])
        codes, lexicon = lexicon_of(joined([plain, others]))
        in_place = np.empty_like(codes)
        in_place[np.argsort(~is_ascii, kind="stable")] = codes
        return in_place, lexicon


def fold(function: str, text: str) -> str:
    """CASEI or ACCENTI, as CQL2 defines them."""
    if function == "casei":
        return unicodedata.normalize("NFC", text.casefold())
    letters = (each for each in unicodedata.normalize("NFD", text) if not "\u0300" <= each <= "\u036f")
    return unicodedata.normalize("NFC", "".join(letters))


def lexicon_of(strings: Strings) -> tuple[Array, Lexicon]:
    """The code of each string, and the distinct ones in order."""
    numbers = None
    if len(strings.offsets) > _FEW_TEXTS:
        numbers, strings = without_repeats(strings)
    order, is_first = sort_texts(*strings)
    codes = np.empty(len(order), np.int32)
    codes[order] = np.cumsum(is_first) - 1
    return codes if numbers is None else codes[numbers], Lexicon(copied(Texts(*strings), order[is_first]))
