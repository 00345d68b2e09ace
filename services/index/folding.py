"""Spells stored text in a kernel, from a table of what `model.spellings` makes of each character."""

from ..native.arrays import lower_bound
from ..native.jit import Array, inline, wide
from ..native.utf8 import decode
from .arrays import Folding, Strings

SMALL, CAPITAL, RESPELLED = 1, 2, 4
SPACE = 0x20
# No character's spelling has more bytes than this for each of its own.
MOST_GROWTH = 12


@inline
def _end_word(out: Array, word_start: int, size: int, is_kept: bool) -> int:
    if not is_kept or size == word_start:
        return word_start
    out[size] = SPACE
    return size + 1


@inline
def spell_span(
    folding: Folding,
    data: Array,
    position: int,
    end: int,
    splits_capitals: bool,
    only_respelled: bool,
    out: Array,
    start: int,
) -> int:
    """Write a text's words from `out[start]` on, with one space between them. Returns where they end."""
    size = word_start = start
    previous_traits, is_kept = 0, not only_respelled
    while position < end:
        entry, position = decode(data, position, end)
        if entry >= 128:
            entry = lower_bound(folding.code_points, 128, len(folding.code_points), entry)
        traits = wide(folding.traits[entry])
        if splits_capitals and previous_traits & SMALL and traits & CAPITAL:
            size = word_start = _end_word(out, word_start, size, is_kept)
            is_kept = not only_respelled
        previous_traits, is_kept = traits, is_kept or traits & RESPELLED != 0
        for spelled in range(folding.spelled.offsets[entry], folding.spelled.offsets[entry + 1]):
            byte = folding.spelled.data[spelled]
            if byte == SPACE:
                size = word_start = _end_word(out, word_start, size, is_kept)
                is_kept = not only_respelled
            else:
                out[size] = byte
                size += 1
    return max(start, _end_word(out, word_start, size, is_kept) - 1)


@inline
def spell_row(
    folding: Folding,
    texts: Strings,
    row: int,
    splits_capitals: bool,
    only_respelled: bool,
    out: Array,
    start: int,
) -> int:
    """As `spell_span`, for one of some texts."""
    position, end = wide(texts.offsets[row]), wide(texts.offsets[row + 1])
    return spell_span(folding, texts.data, position, end, splits_capitals, only_respelled, out, start)
