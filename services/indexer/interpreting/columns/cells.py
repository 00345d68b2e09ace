"""What each cell looks like by itself. Only its column can say what it means."""

import re
from enum import IntEnum, auto

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....model.numbers import CODE_PATTERN, PHONE_PATTERN
from ....model.units import CASED_SYMBOLS
from ....native.jit import Array
from ...work.bulk import Texts, matches, to_numpy
from . import words
from .dates import read_day, split_dates
from .durations import IN_PARTS, ON_A_CLOCK
from .numbers import WITH_COMMA, WITH_POINT, are_bare_wholes, split_quantities

_LONGEST_TYPED_BYTES = 48


class Look(IntEnum):
    TEXT = 0
    MISSING = auto()
    MISSING_IF_TYPED = auto()
    NO_DATA_NUMBER = auto()
    HOURS = auto()
    # Figures with a leading zero, or too many to be an amount.
    CODE = auto()
    ZERO_OR_ONE = auto()
    BELOW_HUNDRED = auto()
    HUNDREDS = auto()
    YEAR = auto()
    RECENT_YEAR = auto()
    COMPACT_DATE = auto()
    WHOLE = auto()
    DECIMAL_POINT = auto()
    DECIMAL_COMMA = auto()
    # One mark before three figures, as in 1.234; and the same with a zero at its end, as in 8.200.
    OPEN_POINT = auto()
    OPEN_POINT_ROUND = auto()
    OPEN_COMMA = auto()
    OPEN_COMMA_ROUND = auto()
    DATE = auto()
    DAY_FIRST = auto()
    MONTH_FIRST = auto()
    EITHER_FIRST = auto()
    EITHER_FIRST_DOTTED = auto()
    SHORT_YEAR = auto()
    # As 2h 15m; and as 2:15, which may also be a time of day.
    DURATION = auto()
    CLOCK = auto()
    # From here on, each word of `FLAG_WORDS` has a look of its own.
    FLAG_WORD = auto()


FLAG_WORDS = sorted(words.YES | words.NO | words.DOUBTFUL_YES | words.DOUBTFUL_NO | words.SHUT | words.OPEN)
WHOLES = range(Look.ZERO_OR_ONE, Look.WHOLE + 1)
NUMBERS = range(Look.ZERO_OR_ONE, Look.OPEN_COMMA_ROUND + 1)
DATES = range(Look.DATE, Look.SHORT_YEAR + 1)
_BY_WORD = (
    dict.fromkeys(words.MISSING, int(Look.MISSING))
    | dict.fromkeys(words.MISSING_IF_TYPED, int(Look.MISSING_IF_TYPED))
    | {word: Look.FLAG_WORD + number for number, word in enumerate(FLAG_WORDS)}
)
_NO_FRACTION = r"(?:[.,]00?)?$"
# So many figures are no year, no date and no code.
_LENGTHS_OF_WHOLES = (5, 6, 7, *range(9, 16))
# The last that fits wins.
_BY_FIGURES = (
    (WITH_COMMA, Look.DECIMAL_COMMA),
    (WITH_POINT, Look.DECIMAL_POINT),
    (r"^[1-9]\d{0,2}\.\d{3}$", Look.OPEN_POINT),
    (r"^[1-9]\d{0,2}\.\d\d0$", Look.OPEN_POINT_ROUND),
    (r"^[1-9]\d{0,2},\d{3}$", Look.OPEN_COMMA),
    (r"^[1-9]\d{0,2},\d\d0$", Look.OPEN_COMMA_ROUND),
    (r"^\d+$", Look.WHOLE),
    (r"^\d{3}$", Look.HUNDREDS),
    (r"^\d\d?$", Look.BELOW_HUNDRED),
    (CODE_PATTERN, Look.CODE),
)
# These hold of a whole cell, with no sign and no unit.
_BY_TEXT = (
    (rf"^[01]{_NO_FRACTION}", Look.ZERO_OR_ONE),
    (rf"^(?:1\d\d\d|20\d\d){_NO_FRACTION}", Look.YEAR),
    (rf"^(?:1[89]\d\d|20[0-3]\d){_NO_FRACTION}", Look.RECENT_YEAR),
    (r"^(?:1[89]|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])$", Look.COMPACT_DATE),
    (rf"^(?:{'|'.join(words.NO_DATA_NUMBERS)}){_NO_FRACTION}", Look.NO_DATA_NUMBER),
    (PHONE_PATTERN, Look.CODE),
    # Without decimals or groups, these are as likely an open span of years, or a footnote's mark.
    (r"^\d{4}-$|^\((?:\d|\d{4})\)$", Look.TEXT),
)
SPAN_OF_HOURS = r"\d(?:[:.h]\d\d)? ?(?:[ap]m|h|uhr)? ?(?:[-–]|to|bis) ?\d"
HOURS = rf"{SPAN_OF_HOURS}|^24 ?(?:h|/7)"


def look_name(look: int) -> str:
    """As the catalogue has it: a word of `FLAG_WORDS`, or else a name in capitals."""
    return FLAG_WORDS[look - Look.FLAG_WORD] if look >= Look.FLAG_WORD else Look(look).name


def look_named(name: str) -> int:
    return Look[name] if name in Look.__members__ else _BY_WORD[name]


def tidied(texts: Texts) -> Texts:
    """In lower case, with plain figures and spaces. A symbol whose case matters is spelled out."""
    texts = pc.utf8_trim_whitespace(pc.utf8_normalize(texts, "NFKC"))
    if pc.any(
        pc.is_in(pc.utf8_slice_codeunits(texts, -2), pa.array(list(CASED_SYMBOLS), texts.type))
    ).as_py():
        for symbol, word in CASED_SYMBOLS.items():
            texts = pc.replace_substring_regex(texts, rf"(\d) ?{symbol}$", rf"\1 {word}")
    return pc.utf8_lower(texts)


def looks_of(texts: Texts, is_stored_number: Array) -> tuple[Array, Array]:
    """The look of each, and whether it has a unit."""
    looks, has_unit = np.zeros(len(texts), np.int16), np.zeros(len(texts), bool)
    lengths = to_numpy(pc.binary_length(texts))
    is_whole = are_bare_wholes(texts) & np.isin(lengths, _LENGTHS_OF_WHOLES)
    looks[is_whole] = Look.WHOLE
    short = np.flatnonzero((lengths <= _LONGEST_TYPED_BYTES) & ~is_whole)
    encoded = texts.take(short).dictionary_encode()
    for column, distinct in zip((looks, has_unit), _distinct_looks(tidied(encoded.dictionary)), strict=True):
        column[short] = distinct[to_numpy(encoded.indices)]
    looks[is_stored_number & ((looks == Look.OPEN_POINT) | (looks == Look.OPEN_POINT_ROUND))] = (
        Look.DECIMAL_POINT
    )
    return looks, has_unit


def _distinct_looks(texts: Texts) -> tuple[Array, Array]:
    places = to_numpy(pc.index_in(texts, pa.array(list(_BY_WORD), texts.type)).fill_null(-1))
    looks, has_unit = np.array([*_BY_WORD.values(), Look.TEXT], np.int16)[places], np.zeros(len(texts), bool)
    rows = np.flatnonzero(matches(texts, r"\d") & (looks == Look.TEXT))
    looks[rows], has_unit[rows] = _number_looks(texts.take(rows))
    rows = rows[looks[rows] == Look.TEXT]
    days = split_dates(texts.take(rows))[0].dictionary_encode()
    looks[rows] = np.array(list(map(_date_look, days.dictionary.to_pylist())), np.int16)[
        to_numpy(days.indices)
    ]
    rows = rows[looks[rows] == Look.TEXT]
    for pattern, look in ((HOURS, Look.HOURS), (IN_PARTS, Look.DURATION), (ON_A_CLOCK, Look.CLOCK)):
        looks[rows[matches(texts.take(rows), pattern)]] = look
    return looks, has_unit


def _number_looks(texts: Texts) -> tuple[Array, Array]:
    found, looks = split_quantities(texts, np.zeros(len(texts), bool)), np.zeros(len(texts), np.int16)
    rows = np.flatnonzero(found.is_one)
    for table, column in ((_BY_FIGURES, found.figures.take(rows)), (_BY_TEXT, texts.take(rows))):
        for pattern, look in table:
            looks[rows[matches(column, pattern)]] = look
    return looks, (looks != Look.TEXT) & (found.units >= 0)


def _date_look(day: str) -> Look:
    if not day:
        return Look.TEXT
    first, second = read_day(day)
    if not (first or second):
        return Look.SHORT_YEAR if re.fullmatch(r"[0-3]?\d([./-])([0-3]?\d|\D{3})\1\d\d", day) else Look.TEXT
    if first != second:
        return Look.EITHER_FIRST_DOTTED if "." in day else Look.EITHER_FIRST
    parts = re.match(r"(\d\d?)\W+(\d\d?)\W", day)
    if not parts or int(parts[1]) == int(parts[2]):
        return Look.DATE
    return Look.DAY_FIRST if int(parts[1]) > int(parts[2]) else Look.MONTH_FIRST
