"""The few things that hold a word in any of its forms, found by one kernel.

Most words that people type have a handful of holders, and asking each table in turn costs many times what
reading them does. A word that is common, or means more than its holders, is declined.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...native.arrays import lower_bound, read_only
from ...native.jit import Array, Prepared, inline, kernel, wide
from .. import arrays
from ..grades import NAME_PART, RELATION, TEXT, WHOLE, KeyRole
from ..packed import Packed, number_after, number_at, packed_copy
from ..strings import find_text
from .postings import PostingArrays
from .texts import Texts, span_of
from .words import compare_ending, first_ending_so

MOST_HOLDERS = 256
_MOST_WORDS = 64
_DECLINED = -1
_END_OF_FORM, _ZERO = b"\x000"
_OTHER_NAME, _CATEGORY, _WORD_OF_NAME = map(int, (KeyRole.OTHER_NAME, KeyRole.CATEGORY, KeyRole.WORD_OF_NAME))
_CLASS, _PREDICATE = int(KeyRole.CLASS), int(KeyRole.PREDICATE)
NO_STEM = -1
NO_STEMS = read_only(np.empty(0, np.int64))


class Costs(NamedTuple):
    """What each way of finding a word adds to the grade of a match."""

    english_stem: int
    other_stem: int
    compound: int
    # For a whole name that is not in the typed form.
    inflected_name: int


class Forms(NamedTuple):
    """The forms of one typed word."""

    # The word itself comes first. Each has its cost, and whether it is the other number of the word.
    spelled: Sequence[tuple[str, int, bool]]
    # Hashes, as `stems.stem_hashes` gives them.
    english_stem: int
    other_stems: Array
    # How many bytes must precede the word in a compound, or 0 if compounds are not wanted.
    bytes_before: int
    costs: Costs


class Held(NamedTuple):
    """It holds bytes, and so compares by value, as the constants of a plan must."""

    # Ascending numbers of 32 bits, and a byte for each.
    raw_vertices: bytes
    raw_costs: bytes
    raw_words: bytes

    @property
    def vertices(self) -> Array:
        return np.frombuffer(self.raw_vertices, np.int32)

    @property
    def costs(self) -> Array:
        return np.frombuffer(self.raw_costs, np.uint8)

    @property
    def words(self) -> list[int]:
        """Those of the dictionary that it was found by."""
        return memoryview(self.raw_words).cast("i").tolist()


class _Tables(NamedTuple):
    words: Texts
    postings: PostingArrays
    stems: Array
    stem_words: Array
    by_ending: Array
    keys: Texts
    key_offsets: Array
    roles: Array
    named: Array


class _Found(NamedTuple):
    # How many holders and words there are so far.
    sizes: Array
    vertices: Array
    costs: Array
    words: Array


@kernel
def _add_holder(found: _Found, vertex: int, cost: int) -> bool:
    size = wide(found.sizes[0])
    row = lower_bound(found.vertices, 0, size, vertex)
    if row < size and found.vertices[row] == vertex:
        found.costs[row] = min(found.costs[row], cost)
        return True
    if size == len(found.vertices):
        return False
    for later in range(size, row, -1):
        found.vertices[later], found.costs[later] = found.vertices[later - 1], found.costs[later - 1]
    found.vertices[row], found.costs[row] = vertex, cost
    found.sizes[0] += 1
    return True


@kernel
def _add_word(postings: PostingArrays, found: _Found, word: int, cost: int) -> bool:
    start, end = wide(postings.raw_offsets[word]), wide(postings.raw_offsets[word + 1])
    if end - start > len(found.vertices) or found.sizes[1] == len(found.words):
        return False
    found.words[found.sizes[1]] = word
    found.sizes[1] += 1
    vertex = grade = 0
    for row in range(start, end):
        if row == start:
            vertex, grade = number_at(postings.raw_vertices, row), number_at(postings.raw_grades, row)
        else:
            vertex = number_after(postings.raw_vertices, row - 1, vertex)
            grade = number_after(postings.raw_grades, row - 1, grade)
        # A posting has only its best grade, so the name of a link may hide the same word in a text.
        if grade == RELATION or (grade <= TEXT and not _add_holder(found, vertex, grade + cost)):
            return False
    return True


@inline
def _add_named(tables: _Tables, found: _Found, key: int, cost: int, name_cost: int) -> bool:
    if key < 0:
        return True
    start = number_at(tables.key_offsets, key)
    end = number_after(tables.key_offsets, key, start)
    if end - start > len(found.vertices):
        return False
    for entry in range(start, end):
        role = tables.roles[entry]
        if role == _CLASS:
            return False
        grade = WHOLE if role <= _CATEGORY else NAME_PART if role == _WORD_OF_NAME else TEXT
        own_cost = grade + (name_cost if role <= _OTHER_NAME else cost)
        if role != _PREDICATE and not _add_holder(found, wide(tables.named[entry]), own_cost):
            return False
    return True


@inline
def _has_word(found: _Found, word: int) -> bool:
    for row in range(found.sizes[1]):  # noqa: SIM110 (Numba has no `any`)
        if found.words[row] == word:
            return True
    return False


@inline
def _add_kin(tables: _Tables, found: _Found, stem: int, needed: int, cost: int, name_cost: int) -> bool:
    """The words with a stem, unless the `needed` word is none of them."""
    first = end = lower_bound(tables.stems, 0, len(tables.stems), stem)
    is_wanted = needed < 0
    while end < len(tables.stems) and tables.stems[end] == stem:
        is_wanted |= tables.stem_words[end] == needed
        end += 1
    for row in range(first, end if is_wanted else first):
        word = wide(tables.stem_words[row])
        if not _has_word(found, word):
            data, start, stop = span_of(tables.words, word)
            key = find_text(tables.keys.raw_offsets, tables.keys.raw_data, data, start, stop)
            if not (
                _add_word(tables.postings, found, word, cost)
                and _add_named(tables, found, key, cost, name_cost)
            ):
                return False
    return True


@inline
def _add_spelled(tables: _Tables, found: _Found, spelled: bytes, costs: Costs) -> int:
    """Returns the first one's number in the dictionary plus one, 0 if it has none, or `_DECLINED`."""
    start, own = 0, 0
    while start < len(spelled):
        cost, is_other_number = wide(spelled[start]) - _ZERO, spelled[start + 1] != _ZERO
        end = start + 2
        while spelled[end] != _END_OF_FORM:
            end += 1
        word = find_text(tables.words.raw_offsets, tables.words.raw_data, spelled, start + 2, end)
        if word >= 0 and not _add_word(tables.postings, found, word, cost):
            return _DECLINED
        if start == 0 and word >= 0:
            # Whether such a word is still in use after a write, its holders could not tell.
            if not found.sizes[0]:
                return _DECLINED
            own = word + 1
        key = find_text(tables.keys.raw_offsets, tables.keys.raw_data, spelled, start + 2, end)
        name_cost = cost + costs.inflected_name if is_other_number or cost else cost
        if not _add_named(tables, found, key, cost, name_cost):
            return _DECLINED
        start = end + 1
    return own


@inline
def _add_compounds(tables: _Tables, found: _Found, word: bytes, bytes_before: int, cost: int) -> bool:
    for row in range(first_ending_so(tables.words, tables.by_ending, word), len(tables.by_ending)):
        compound = wide(tables.by_ending[row])
        if compare_ending(tables.words, compound, word) != 0:
            break
        _, start, end = span_of(tables.words, compound)
        if end - start >= len(word) + bytes_before and not _add_word(tables.postings, found, compound, cost):
            return False
    return True


@kernel
def _find_holders(
    tables: _Tables, word: bytes, spelled: bytes, english_stem: int, other_stems: Array, bytes_before: int,
    costs: Costs, room: Array,
) -> tuple[int, int]:  # fmt: skip
    """Returns how many holders and words it has written to `room`. No holders means that it declines."""
    numbers = room[MOST_HOLDERS:].view(np.int32)
    sizes, words = numbers[-2:], numbers[MOST_HOLDERS:-2]
    sizes[0] = sizes[1] = 0
    found = _Found(sizes, numbers[:MOST_HOLDERS], room[:MOST_HOLDERS], words)
    own = _add_spelled(tables, found, spelled, costs)
    is_whole = own != _DECLINED
    # The cheaper stems come first, since a word is taken only once.
    for number in range(len(other_stems) + (english_stem != NO_STEM)):
        if number < len(other_stems):
            # A word that the data uses, but not in this language, is not inflected by its rules.
            stem, needed, cost = wide(other_stems[number]), own - 1, costs.other_stem
        else:
            stem, needed, cost = english_stem, -1, costs.english_stem
        is_whole = is_whole and _add_kin(tables, found, stem, needed, cost, cost + costs.inflected_name)
    if bytes_before:
        is_whole = is_whole and _add_compounds(tables, found, word, bytes_before, costs.compound)
    return wide(sizes[0]) if is_whole else 0, wide(sizes[1])


# The room has the costs, the vertices, the words and the two sizes, in turn.
_VERTICES_AT = MOST_HOLDERS
_WORDS_AT = _VERTICES_AT + 4 * MOST_HOLDERS
_ROOM_BYTES = _WORDS_AT + 4 * (_MOST_WORDS + 2)


class WordHolders:
    def __init__(self, words: Texts, postings: PostingArrays, tables: arrays.AskTables) -> None:
        self._words, self._postings, self._stored = words, postings, tables

    @cached_property
    def _find(self) -> Prepared:
        forms, names = self._stored.forms, self._stored.names
        offsets = names.offsets if isinstance(names.offsets, Packed) else packed_copy(names.offsets)
        tables = _Tables(
            *(self._words, self._postings, forms.stems, forms.words, forms.by_ending),
            *(Texts(*names.keys), offsets.content, names.roles, names.vertices),
        )
        like = (b"", b"", NO_STEM, NO_STEMS, 0, Costs(0, 0, 0, 0), np.empty(0, np.uint8))
        return Prepared(_find_holders, (tables,), like)

    def of(self, forms: Forms) -> Held | None:
        """Those that hold it themselves, each at its lowest cost. None if it declines, or there are none."""
        spelled = "".join([f"{cost}{is_other:d}{text}\0" for text, cost, is_other in forms.spelled])
        room = np.empty(_ROOM_BYTES, np.uint8)
        size, word_count = self._find.call(forms.spelled[0][0].encode(), spelled.encode(), *forms[1:], room)
        if not size:
            return None
        content = room.tobytes()
        return Held(
            content[_VERTICES_AT : _VERTICES_AT + 4 * size],
            content[:size],
            content[_WORDS_AT : _WORDS_AT + 4 * word_count],
        )
