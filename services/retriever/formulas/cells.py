"""Reads the texts of literals as the values of a property."""

import math
import re

import numpy as np

from ...index.grades import SAYS_NO, SAYS_YES
from ...index.index import Index
from ...index.readers.texts import Strings, StringTable, Texts
from ...model.formulas import Joined, ReadAs
from ...model.numbers import LONGEST_NUMBER_BYTES, NUMBER_PATTERN, stored_number
from ...native.arrays import gather_equal
from ...native.jit import Array
from .calendar import NO_DAY, read_moments
from .lexicon import as_arrow, copied, lexicon_of, without_repeats
from .values import Values

# Beyond this a float skips whole numbers.
EXACT_IN_FLOAT = 2**53
_WHOLE = r"^\s*[+-]?\d{1,19}\s*$"
_is_whole = re.compile(_WHOLE, re.ASCII).match
_FLAGS = np.arange(2)
# Up to so many, a loop is quicker than loading and calling Arrow.
_FEW_TEXTS = 2_048


def number_in(text: str, read_as: ReadAs) -> int | float | None:
    if read_as is ReadAs.WHOLE and _is_whole(text):
        return whole if -(2**63) <= (whole := int(text)) < 2**63 else None
    number = stored_number(text)
    if not math.isfinite(number):
        return None
    if read_as is ReadAs.REAL:
        return number
    return int(number) if number.is_integer() and abs(number) < 2**63 else None


def read_cells(index: Index, read_as: ReadAs, owners: Array, rows: Array) -> Values:
    """The values of those of the literals that fit, with a dictionary. `owners` stand beside the rows."""
    if read_as is ReadAs.FLAG:
        grades = index.literals.grades(rows)
        is_yes = (grades & SAYS_YES != 0).astype(np.int32)
        return Values(owners, is_yes, _FLAGS).select(grades & (SAYS_YES | SAYS_NO) != 0)
    return _read_texts(read_as, owners, copied(index.literals.texts, rows))


def read_joined(index: Index, joined: Joined, vertices: Array | None) -> Values:
    """Of these vertices, by position, or else of all, by vertex."""
    owners, texts = index.tables.joined_cells(joined.table, joined.column)
    rows = np.arange(len(owners))
    if vertices is not None:
        rows, owners = gather_equal(owners, vertices)
    return _read_texts(joined.read_as, owners, copied(Texts(*texts.strings), rows))


def _read_texts(read_as: ReadAs, owners: Array, texts: Strings) -> Values:
    if read_as is ReadAs.TEXT:
        return Values(owners, *lexicon_of(texts)).select(np.diff(texts.offsets) > 0)
    numbered = np.arange(len(owners))
    if len(owners) > _FEW_TEXTS:
        numbered, texts = without_repeats(texts)
    if read_as in (ReadAs.DAY, ReadAs.INSTANT):
        days, instants, precisions = read_moments(texts)
        numbers, fits = (days, days != NO_DAY) if read_as is ReadAs.DAY else (instants, precisions > 0)
    elif len(texts.offsets) <= _FEW_TEXTS:
        numbers, fits = _few_numbers(read_as, texts, np.arange(len(texts.offsets) - 1))
    else:
        numbers, fits = _many_numbers(read_as, texts)
    codes = np.zeros(len(numbers), np.int32)
    dictionary, codes[fits] = np.unique(numbers[fits], return_inverse=True)
    return Values(owners, codes[numbered], dictionary).select(fits[numbered])


def _few_numbers(read_as: ReadAs, texts: Strings, rows: Array) -> tuple[Array, Array]:
    found = [number_in(text, read_as) for text in map(StringTable(texts).text, rows.tolist())]
    numbers = np.array([each or 0 for each in found], np.int64 if read_as is ReadAs.WHOLE else np.float64)
    return numbers, np.array([each is not None for each in found], bool)


def _many_numbers(read_as: ReadAs, texts: Strings) -> tuple[Array, Array]:
    import pyarrow as pa
    import pyarrow.compute as pc

    cells = as_arrow(texts)
    fits = pc.match_substring_regex(cells, NUMBER_PATTERN).to_numpy(zero_copy_only=False)
    fits &= np.diff(texts.offsets) <= LONGEST_NUMBER_BYTES
    figures = pc.replace_substring(pc.ascii_trim_whitespace(cells.filter(fits)), ",", "")
    numbers = np.zeros(len(fits))
    numbers[fits] = figures.cast(pa.float64()).to_numpy()
    if read_as is ReadAs.REAL:
        return numbers, fits
    large = np.flatnonzero(np.abs(numbers) >= EXACT_IN_FLOAT)
    fits &= numbers == np.rint(numbers)
    numbers[large] = 0
    wholes = numbers.astype(np.int64)
    wholes[large], fits[large] = _few_numbers(read_as, texts, large)
    return wholes, fits
