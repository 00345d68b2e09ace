"""Spells columns of text in bulk, as `model.spellings` spells one."""

import numpy as np

from ...index.arrays import Folding, Strings
from ...index.folding import CAPITAL, MOST_GROWTH, RESPELLED, SMALL, spell_row
from ...model.spellings import Spelling, is_respelled, spell_character
from ...native.arrays import read_only, with_room
from ...native.jit import Array, kernel
from ..work.bulk import Texts, as_strings, as_texts
from ..work.stored import each_array


def foldings_for(code_points: Array) -> dict[Spelling, Folding]:
    points = np.union1d(np.arange(128), code_points).astype(np.int32)
    characters = list(map(chr, points.tolist()))

    def folding(spelling: Spelling) -> Folding:
        traits = [
            SMALL * each.islower() + CAPITAL * each.isupper() + RESPELLED * is_respelled(each, spelling)
            for each in characters
        ]
        spelled = as_strings([spell_character(each, spelling) for each in characters])
        return Folding(points, spelled, np.array(traits, np.uint8))

    return {spelling: folding(spelling) for spelling in Spelling}


@kernel
def _spell_rows(
    folding: Folding, texts: Strings, row: int, splits_capitals: bool, only_respelled: bool, out: Strings
) -> int:
    """Go on from `row` until `out` might be full. Returns the next row."""
    while row < len(texts.offsets) - 1:
        if out.offsets[row] + MOST_GROWTH * (texts.offsets[row + 1] - texts.offsets[row]) >= len(out.data):
            break
        out.offsets[row + 1] = spell_row(
            folding, texts, row, splits_capitals, only_respelled, out.data, out.offsets[row]
        )
        row += 1
    return row


def spell_all(
    folding: Folding, texts: Strings, *, splits_capitals: bool, only_respelled: bool = False
) -> Texts:
    """`only_respelled` keeps just the words that this spelling changes."""
    texts, row = Strings(*map(read_only, texts)), 0
    folding = each_array(read_only, folding)
    out = Strings(
        np.zeros(len(texts.offsets), np.int64), np.empty(1 if only_respelled else len(texts.data), np.uint8)
    )
    while (row := _spell_rows(folding, texts, row, splits_capitals, only_respelled, out)) < len(
        texts.offsets
    ) - 1:
        needed = out.offsets[row] + MOST_GROWTH * (texts.offsets[row + 1] - texts.offsets[row]) + 1
        out = out._replace(data=with_room(out.data, int(needed)))
    return as_texts(out.offsets, out.data[: out.offsets[-1]])


@kernel
def _flag_rows(texts: Strings, is_lead_byte: Array, flagged: Array) -> None:
    for row in range(len(flagged)):
        found = False
        for byte in texts.data[texts.offsets[row] : texts.offsets[row + 1]]:
            found |= is_lead_byte[byte]
        flagged[row] = found


def rows_to_respell(folding: Folding, texts: Strings) -> Array:
    """At least those that hold a character which this spelling changes. It is far quicker than spelling."""
    is_lead_byte, flagged = np.zeros(256, bool), np.empty(len(texts.offsets) - 1, bool)
    is_lead_byte[
        [chr(point).encode()[0] for point in folding.code_points[folding.traits & RESPELLED > 0]]
    ] = True
    _flag_rows(Strings(*map(read_only, texts)), is_lead_byte, flagged)
    return np.flatnonzero(flagged)
