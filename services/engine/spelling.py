"""Did you mean: the commonest word of the index within a small edit distance."""

import numpy as np

from ..index.arrays import Strings
from ..index.index import Index
from ..model.words import readable
from ..native.jit import Array, kernel

_SHORTEST, _LONGEST = 3, 40


@kernel
def _closest(words: Strings, posting_offsets: Array, wanted: Array, most_edits: int, table: Array) -> int:
    """Edits insert, drop, change or swap bytes. Sorted words share prefixes, and so rows of the table."""
    best, best_edits, best_count = -1, most_edits, 0
    previous_start = valid_rows = 0
    is_hopeless = False
    for word in range(len(words.offsets) - 1):
        start, length = words.offsets[word], words.offsets[word + 1] - words.offsets[word]
        if abs(length - len(wanted)) > best_edits:
            continue
        row = 0
        while row < min(valid_rows, length) and words.data[start + row] == words.data[previous_start + row]:
            row += 1
        if is_hopeless and row == valid_rows:
            continue
        is_hopeless = False
        while row < length and not is_hopeless:
            byte, least = words.data[start + row], row + 1
            for column in range(len(wanted)):
                edits = min(
                    table[row, column] + (byte != wanted[column]),
                    table[row, column + 1] + 1,
                    table[row + 1, column] + 1,
                )
                if (
                    row
                    and column
                    and byte == wanted[column - 1]
                    and words.data[start + row - 1] == wanted[column]
                ):
                    edits = min(edits, table[row - 1, column - 1] + 1)
                table[row + 1, column + 1], least = edits, min(least, edits)
            row, is_hopeless = row + 1, least > best_edits
        previous_start, valid_rows = start, row
        edits, count = table[row, len(wanted)], posting_offsets[word + 1] - posting_offsets[word]
        if not is_hopeless and (edits < best_edits or (edits == best_edits and count > best_count)):
            best, best_edits, best_count = word, edits, count
    return best


def closest_word(index: Index, keyword: str) -> str | None:
    wanted = np.frombuffer(keyword.removesuffix("*").encode(), np.uint8)
    if not _SHORTEST <= len(wanted) <= _LONGEST:
        return None
    most_edits = 1 if len(keyword) < 6 else 2
    table = np.add.outer(np.arange(len(wanted) + most_edits + 1), np.arange(len(wanted) + 1))
    word = _closest(index.catalog.words, index.whole.postings.offsets, wanted, most_edits, table)
    return readable(index.words.text(word)) if word >= 0 else None
