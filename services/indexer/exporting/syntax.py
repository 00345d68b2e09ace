"""Spells whole columns of terms as N-Triples."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...index.arrays import Strings
from ...native.arrays import offsets_of, ranges
from ..work.bulk import Texts, as_strings, as_texts, flags

_LANGUAGE = re.compile("@[a-z]+(-[a-z0-9]+)*(--ltr|--rtl)?")


class _Escapes:
    """Replaces some ASCII characters, each by several."""

    def __init__(self, spellings: Mapping[int, str]) -> None:
        self._is_escaped = flags(256, np.array(list(spellings)))
        self._spellings = as_strings([spellings.get(byte, "") for byte in range(256)])

    def __call__(self, texts: Texts) -> Texts:
        offsets, data = as_strings(texts)
        places = np.flatnonzero(self._is_escaped.take(data))
        if not len(places):
            return texts
        starts = self._spellings.offsets[data[places]]
        lengths = np.diff(self._spellings.offsets)[data[places]]
        growth = offsets_of(lengths - 1, np.int64)
        widened = np.insert(data, np.repeat(places, lengths - 1), 0)
        widened[ranges(places + growth[:-1], lengths)] = self._spellings.data[ranges(starts, lengths)]
        return as_texts(offsets + growth[places.searchsorted(offsets)], widened)


def _by_number(characters: bytes) -> dict[int, str]:
    return {byte: f"\\u{byte:04X}" for byte in characters}


_CONTROLS = bytes([*range(0x20), 0x7F])
_SHORT_ESCAPES = dict(zip(b'\b\t\n\f\r"\\', (f"\\{letter}" for letter in 'btnfr"\\'), strict=True))
_escape_texts = _Escapes(_by_number(_CONTROLS) | _SHORT_ESCAPES)
# Percent signs would make it another IRI, which the graph may have too.
_escape_iris = _Escapes(_by_number(_CONTROLS + b' <>"{}|^`\\'))


def joined(*columns: Texts | str) -> Texts:
    """Each row's parts, one after another. A string stands in every row."""
    parts = [pa.scalar(part, pa.large_string()) if isinstance(part, str) else part for part in (*columns, "")]
    return pc.binary_join_element_wise(*parts)


def node_terms(names: Texts) -> Texts:
    terms = joined("<", _escape_iris(names), ">")
    is_blank = pc.starts_with(names, "_:")
    return pc.if_else(is_blank, names, terms) if pc.any(is_blank).as_py() else terms


def tag_terms(tags: list[str]) -> Texts:
    """What follows the closing quote of a literal, for each tag."""
    datatypes = node_terms(pa.array(tags, pa.large_string())).to_pylist()
    terms = [
        _language_term(tag) if tag.startswith("@") else tag and f"^^{datatype}"
        for tag, datatype in zip(tags, datatypes, strict=True)
    ]
    return pa.array(terms, pa.large_string())


def _language_term(tag: str) -> str:
    """The reader keeps tags such as `en-` and `x1`, which the grammar has no way to write."""
    if _LANGUAGE.fullmatch(tag):
        return tag
    subtags = re.findall("[a-z0-9]+", tag)
    if not (subtags and subtags[0].isalpha()):
        subtags = ["und", "x", *subtags] if subtags else ["und"]
    return "@" + "-".join(subtags)


def link_lines(subjects: Texts, predicates: Texts, objects: Texts) -> bytes:
    return _content(joined(subjects, " ", predicates, " ", objects, " .\n"))


def literal_lines(subjects: Texts, predicates: Texts, texts: Strings, tags: Texts) -> bytes:
    escaped = _escape_texts(as_texts(*texts))
    return _content(joined(subjects, " ", predicates, ' "', escaped, '"', tags, " .\n"))


def _content(lines: Texts) -> bytes:
    return as_strings(lines).data.tobytes()
