"""The few things that hold a word in any of its forms, found by one kernel.

Most words that people type have a handful of holders, and asking each table in turn costs many times what
reading them does. A word that is common, or means more than its holders, is declined.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...native.arrays import lower_bound, read_only
from ...native.jit import Array, Prepared, inline, kernel, wide
from .. import arrays
from ..grades import NAME_PART, RELATION, TEXT, WHOLE, KeyRole
from ..packed import Packed, number_after, number_at, packed_copy
from .postings import PostingArrays
from .signposts import Signposts, find_text, head_of, rows_between, signposts_of
from .texts import Texts, span_of
from .words import compare_ending, first_ending_so

MOST_HOLDERS = 256
_MOST_WORDS = 64
# A room has the costs, the vertices, the words, and how many there are of the last two.
_VERTICES_AT = MOST_HOLDERS
_WORDS_AT = _VERTICES_AT + 4 * MOST_HOLDERS
_SIZES_AT = _WORDS_AT + 4 * _MOST_WORDS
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

    word: bytes
    # As `spelled_form` writes each, with the word itself first.
    spelled: bytes
    # Hashes, as `stems.stem_hashes` gives them.
    english_stem: int
    other_stems: Array
    # How many bytes must precede the word in a compound, or 0 if compounds are not wanted.
    bytes_before: int

    @property
    def texts(self) -> list[str]:
        return [form[2:] for form in self.spelled.decode().split("\0")[:-1]]


NO_FORMS = Forms(b"", b"", NO_STEM, NO_STEMS, 0)


def spelled_form(text: str, cost: int, is_other_number: bool) -> str:
    return f"{cost}{'1' if is_other_number else '0'}{text}\0"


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


class HolderTables(NamedTuple):
    words: Texts
    postings: PostingArrays
    stems: Array
    stem_words: Array
    by_ending: Array
    keys: Texts
    key_offsets: Array
    roles: Array
    named: Array
    to_words: Signposts
    to_keys: Signposts
    to_endings: Signposts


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
def _add_named(tables: HolderTables, found: _Found, key: int, cost: int, name_cost: int) -> bool:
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
def _first_hash(hashes: Array, wanted: int) -> int:
    """As `bisect_left`. Hashes are spread evenly, so each look tells how far off the wanted one is."""
    per_hash, guess = len(hashes) / 2.0**63, 0
    for look in range(3 if len(hashes) else 0):
        guess += int((wanted - (hashes[guess] if look else 0)) * per_hash)
        guess = min(max(guess, 0), len(hashes) - 1)
    low = high = guess
    step = 4
    while (low > 0 and hashes[low - 1] >= wanted) or (high < len(hashes) and hashes[high] < wanted):
        low, high, step = max(low - step, 0), min(high + step, len(hashes)), 4 * step
    return lower_bound(hashes, low, high, wanted)


@inline
def _add_kin(tables: HolderTables, found: _Found, stem: int, needed: int, cost: int, name_cost: int) -> bool:
    """The words with a stem, unless the `needed` word is none of them."""
    first = end = _first_hash(tables.stems, stem)
    is_wanted = needed < 0
    while end < len(tables.stems) and tables.stems[end] == stem:
        is_wanted |= tables.stem_words[end] == needed
        end += 1
    for row in range(first, end if is_wanted else first):
        word = wide(tables.stem_words[row])
        if not _has_word(found, word):
            data, start, stop = span_of(tables.words, word)
            key = find_text(tables.keys, tables.to_keys, data, start, stop)
            if not (
                _add_word(tables.postings, found, word, cost)
                and _add_named(tables, found, key, cost, name_cost)
            ):
                return False
    return True


@inline
def _add_spelled(tables: HolderTables, found: _Found, spelled: bytes, costs: Costs) -> int:
    """Returns the first one's number in the dictionary plus one, 0 if it has none, or `_DECLINED`."""
    start, own = 0, 0
    while start < len(spelled):
        cost, is_other_number = wide(spelled[start]) - _ZERO, spelled[start + 1] != _ZERO
        end = start + 2
        while spelled[end] != _END_OF_FORM:
            end += 1
        word = find_text(tables.words, tables.to_words, spelled, start + 2, end)
        if word >= 0 and not _add_word(tables.postings, found, word, cost):
            return _DECLINED
        if start == 0 and word >= 0:
            # Whether such a word is still in use after a write, its holders could not tell.
            if not found.sizes[0]:
                return _DECLINED
            own = word + 1
        key = find_text(tables.keys, tables.to_keys, spelled, start + 2, end)
        name_cost = cost + costs.inflected_name if is_other_number or cost else cost
        if not _add_named(tables, found, key, cost, name_cost):
            return _DECLINED
        start = end + 1
    return own


@inline
def _add_compounds(tables: HolderTables, found: _Found, word: bytes, bytes_before: int, cost: int) -> bool:
    low, high = rows_between(tables.to_endings, head_of(word, 0, len(word), True), len(tables.by_ending))
    for row in range(first_ending_so(tables.words, tables.by_ending, word, low, high), len(tables.by_ending)):
        compound = wide(tables.by_ending[row])
        if compare_ending(tables.words, compound, word) != 0:
            break
        _, start, end = span_of(tables.words, compound)
        if end - start >= len(word) + bytes_before and not _add_word(tables.postings, found, compound, cost):
            return False
    return True


@inline
def holders_in(room: Array) -> tuple[Array, Array]:
    """Where `find_holders` writes the vertices and their costs."""
    return room[_VERTICES_AT:_WORDS_AT].view(np.int32), room[:_VERTICES_AT]


@kernel
def find_holders(tables: HolderTables, costs: Costs, forms: Forms, room: Array) -> int:
    """Returns how many it has written to the room, or 0 if it declines."""
    words, sizes = room[_WORDS_AT:_SIZES_AT].view(np.int32), room[_SIZES_AT:].view(np.int32)
    sizes[0] = sizes[1] = 0
    vertices, own_costs = holders_in(room)
    found = _Found(sizes, vertices, own_costs, words)
    own = _add_spelled(tables, found, forms.spelled, costs)
    is_whole = own != _DECLINED
    # The cheaper stems come first, since a word is taken only once.
    for number in range(len(forms.other_stems) + (forms.english_stem != NO_STEM)):
        if number < len(forms.other_stems):
            # A word that the data uses, but not in this language, is not inflected by its rules.
            stem, needed, cost = wide(forms.other_stems[number]), own - 1, costs.other_stem
        else:
            stem, needed, cost = forms.english_stem, -1, costs.english_stem
        is_whole = is_whole and _add_kin(tables, found, stem, needed, cost, cost + costs.inflected_name)
    if forms.bytes_before:
        is_whole = is_whole and _add_compounds(tables, found, forms.word, forms.bytes_before, costs.compound)
    return wide(sizes[0]) if is_whole else 0


def new_room() -> Array:
    return np.empty(_SIZES_AT + 8, np.uint8)


def held_in(room: Array) -> Held:
    content = room.tobytes()
    size, word_count = memoryview(content)[_SIZES_AT:].cast("i")
    return Held(
        content[_VERTICES_AT : _VERTICES_AT + 4 * size],
        content[:size],
        content[_WORDS_AT : _WORDS_AT + 4 * word_count],
    )


class WordHolders:
    def __init__(self, words: Texts, postings: PostingArrays, tables: arrays.AskTables) -> None:
        self._words, self._postings, self._stored = words, postings, tables

    @cached_property
    def for_kernels(self) -> HolderTables:
        """They are the base's. `is_current` says whether what was found in them still holds."""
        forms, names = self._stored.forms, self._stored.names
        offsets = names.offsets if isinstance(names.offsets, Packed) else packed_copy(names.offsets)
        keys = Texts(*names.keys)
        return HolderTables(
            *(self._words, self._postings, forms.stems, forms.words, forms.by_ending),
            *(keys, offsets.content, names.roles, names.vertices),
            to_words=signposts_of(self._words, forms.by_ending[:0]),
            to_keys=signposts_of(keys, forms.by_ending[:0]),
            to_endings=signposts_of(self._words, forms.by_ending),
        )

    @cached_property
    def _find(self) -> Prepared:
        return Prepared(find_holders, (self.for_kernels,), (Costs(0, 0, 0, 0), NO_FORMS, new_room()))

    def of(self, forms: Forms, costs: Costs) -> Held | None:
        """Those that hold it themselves, each at its lowest cost. None if it declines, or there are none."""
        size = self._find.call(costs, forms, room := new_room())
        return held_in(room) if size and self.is_current(forms, room) else None

    def is_current(self, forms: Forms, room: Array) -> bool:
        """Whether no write bears on what `find_holders` has found."""
        return True
