"""Finds the columns whose cells hold lists, such as `thai;sushi`, and makes a value of each item."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....model.catalogue import BRACKETS
from ....model.column_types import GivenType
from ....model.words import name_words
from ....native.arrays import distinct
from ....native.jit import Array
from ...sorting.corpus import Corpus
from ...sorting.statements import Statements
from ...work.bulk import Texts, as_strings, matches, to_numpy
from . import words
from .cells import SPAN_OF_HOURS
from .commas import columns_of_mixed_items
from .profiles import Cells, Column, column_keys

# Of the cells that have a separator, this share must look like lists.
_MOST = 0.9
_MOST_WORDS_OF_AN_ITEM = 4
_BRACKETED_ITEM = r"""(?:"[^"\\]*"|'[^'\\]*'|-?\d+(?:\.\d+)?)"""
_IN_BRACKETS = rf"^\[\s*(?:{_BRACKETED_ITEM}(?:\s*,\s*{_BRACKETED_ITEM})*)?\s*\]$"
# An address of the web, an entity of HTML, or a rule of opening hours. `24h` alone may be one tag of several.
_NO_LIST = rf"(?i)://|&#?\w+;|\d:\d\d|{SPAN_OF_HOURS}|^24 ?(?:h|/7).*\b(?:off|closed)\b"
# No text holds it, so it can stand between items.
_BREAK = "\x1f"


def _list_pattern(separator: str) -> str:
    if separator == BRACKETS:
        return _IN_BRACKETS
    word = rf"[^\s{separator}]+"
    item = rf"\s*{word}(?: {word}){{0,{_MOST_WORDS_OF_AN_ITEM - 1}}}\s*"
    return rf"^{item}(?:[{separator}]{item})+[{separator}]?$"


# The first that a column's cells agree on is its separator.
_PATTERNS = {separator: _list_pattern(separator) for separator in (BRACKETS, ";", "|", ",")}


def find_separators(
    corpus: Corpus, cells: Cells, given_type: Callable[[Column], GivenType | None]
) -> dict[Column, str]:
    """A comma also parts a town from its country, so it needs a heading, a flag or mixed items."""
    may_have_commas = np.array(
        [not words.LISTS.isdisjoint(name_words(iri)[-1:]) for iri in corpus.predicates], bool
    )
    for column in cells.columns:
        may_have_commas[column.predicate] |= bool((given := given_type(column)) and given.is_list)
    having, fitting = defaultdict[int, Counter[str]](Counter), defaultdict[int, Counter[str]](Counter)
    for counts in corpus.each(partial(_count_lists, cells, may_have_commas), links=False):
        for key, separator, with_separator, lists in counts:
            having[key][separator] += with_separator
            fitting[key][separator] += lists
    separators, mixed = {}, columns_of_mixed_items(corpus, cells, _PATTERNS[","])
    for key in mixed:
        having[key][","], fitting[key][","] = mixed[key]
    for key in sorted(having):
        column = Column.of(key)
        shown = [each for each in _PATTERNS if fitting[key][each] >= max(1, _MOST * having[key][each])]
        if given := given_type(column):
            shown = [*shown, *(each for each in (";", "|", ",") if having[key][each])] * given.is_list
        elif key not in mixed and words.LISTS.isdisjoint(
            name_words(corpus.predicates[column.predicate])[-1:]
        ):
            shown = [each for each in shown if each != ","]
        if shown:
            separators[column] = shown[0]
    return separators


def _count_lists(
    cells: Cells, may_have_commas: Array, statements: Statements
) -> list[tuple[int, str, int, int]]:
    """For a column's key and a separator: the cells that have it, and those that look like lists."""
    literals, counts = statements.literals, []
    is_cell = cells.is_judged[literals.predicates] & statements.has_tag("")[literals.tags]
    offsets, data = as_strings(literals.texts)
    if not (len(data) and is_cell.any()):
        return []
    for separator, pattern in _PATTERNS.items():
        if separator == BRACKETS:
            rows = np.flatnonzero(is_cell & (data.take(offsets[:-1], mode="clip") == ord("[")))
        elif separator == ",":
            rows = np.flatnonzero(is_cell & may_have_commas[literals.predicates])
            rows = rows[to_numpy(pc.match_substring(literals.texts.take(rows), ","))]
        else:
            rows = distinct(offsets.searchsorted(np.flatnonzero(data == ord(separator)), side="right") - 1)
            rows = rows[is_cell[rows]]
        found = literals.select(rows)
        is_list = matches(found.texts, pattern)
        if separator != BRACKETS:
            is_list &= ~matches(found.texts, _NO_LIST)
        keys, groups, sizes = np.unique(column_keys(found), return_inverse=True, return_counts=True)
        lists = np.bincount(groups[is_list], minlength=len(keys))
        counts += [
            (key, separator, size, count)
            for key, size, count in zip(keys.tolist(), sizes.tolist(), lists.tolist(), strict=True)
        ]
    return counts


def items_of(texts: Texts, separator: str) -> tuple[Array, Texts]:
    """Every item, after the place of its cell."""
    if separator == BRACKETS:
        inner = pc.replace_substring_regex(texts, r"^\[\s*|\s*\]$", "")
        parted = pc.replace_substring_regex(
            inner, r"""(?:"([^"]*)"|'([^']*)'|([^\s,]+))\s*,?\s*""", rf"\1\2\3{_BREAK}"
        )
        texts = pc.if_else(pc.match_substring_regex(texts, _IN_BRACKETS), parted, texts)
    lists = pc.split_pattern(texts, _BREAK if separator == BRACKETS else separator)
    items = pc.utf8_trim_whitespace(lists.flatten())
    is_item = to_numpy(pc.binary_length(items)) > 0
    return to_numpy(pc.list_parent_indices(lists))[is_item], items.filter(pa.array(is_item))


def split_lists(separators: Mapping[Column, str], statements: Statements) -> None:
    literals = statements.literals
    keys, is_plain = column_keys(literals), statements.has_tag("")[literals.tags]
    is_whole, origins, texts = np.ones(len(keys), bool), [], []
    for separator in set(separators.values()):
        own = [column.key for column, each in separators.items() if each == separator]
        rows = np.flatnonzero(np.isin(keys, own) & is_plain)
        places, items = items_of(literals.texts.take(rows), separator)
        is_whole[rows] = False
        origins.append(rows[places])
        texts.append(items)
    added = literals.select(np.concatenate(origins))
    added.texts = pa.concat_arrays(texts)
    statements.literals = literals.select(np.flatnonzero(is_whole))
    statements.add_literals(added)
