"""The readers of words, and of what is listed by word or by name, for a base with a delta.

New vertices have the highest numbers, so a list is the base's and then the delta's, less the deleted.
"""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...model.dates import Interval
from ...native.arrays import distinct, read_only, run_starts
from ...native.jit import Array
from ..deleted import has_bits, with_bits, without_deleted
from ..grades import NAME_PART, KeyRole
from ..packed import packed_copy
from ..readers.dates import Dates, Timeline
from ..readers.lists import Added, Listed, SortedTable, SpreadTerms, Terms
from ..readers.names import Entries, Names
from ..readers.postings import GradedPostings
from ..readers.texts import Texts
from ..readers.words import Dictionary, Words
from .definitions import strings_of
from .delta import Delta
from .ordered import SortedRows, low_halves
from .segment import FIRST_CLASS_TERM, ROLES_PER_KEY

_NO_TERMS = range(0)
_NOBODY = read_only(np.empty(0, np.int32))
_NO_GRADES = read_only(np.empty(0, np.uint8))
# A list of so many is put together only once for a version.
_KEPT_FROM = 4_096
_LISTS_KEPT = 32


def stored_terms(delta: Delta, terms: Terms) -> range:
    stored = terms.stored if isinstance(terms, SpreadTerms) else terms
    return stored if stored.stop <= len(delta.base.words) else _NO_TERMS


def added_rows(rows: SortedRows, terms: Terms) -> Array | slice:
    """The rows of each word in turn."""
    if isinstance(terms, range):
        return rows.under(terms.start, terms.stop)
    of_stored = rows.under(terms.stored.start, terms.stored.stop)
    return np.append(np.arange(of_stored.start, of_stored.stop), rows.under_each(np.array(terms.added))[0])


class ChangedPostings(GradedPostings):
    def __init__(self, delta: Delta) -> None:
        self._delta, self._base = delta, delta.base.postings
        self._added = delta.postings
        self._frequencies, self._added_grades = delta.postings.columns
        self._word_count = len(delta.base.words)
        self._kept: dict[object, tuple[Listed, ...]] = {}
        added = Added(self._added.keys, self._added_grades, delta.first_vertex)
        self.for_kernels = self._base.for_kernels._replace(raw_added=added)

    def holders(self, terms: Terms) -> Listed:
        return self._listed(terms, self._base.holders(stored_terms(self._delta, terms)))

    def members(self, number: int) -> Listed:
        stored = self._base.members(number) if number < self._delta.base.classes.count else _NOBODY
        return self._listed(range(FIRST_CLASS_TERM + number, FIRST_CLASS_TERM + number + 1), stored)

    def holder_bitmap(self, word: int) -> Array | None:
        return self._bitmap(word, self._base.holder_bitmap(word)) if word < self._word_count else None

    def member_bitmap(self, number: int) -> Array | None:
        if number >= self._delta.base.classes.count:
            return None
        return self._bitmap(FIRST_CLASS_TERM + number, self._base.member_bitmap(number))

    def count(self, terms: Terms) -> int:
        added = terms.added if isinstance(terms, SpreadTerms) else terms[: terms.stop > self._word_count]
        return self._base.count(stored_terms(self._delta, terms)) + int(self._added_counts(added).sum())

    def counts(self, terms: Terms) -> Array:
        stored = stored_terms(self._delta, terms)
        return np.append(self._base.counts(stored), self._added_counts(terms[len(stored) :]))

    def frequencies(self, terms: Terms) -> tuple[Array, Array]:
        rows = added_rows(self._added, terms)
        vertices, frequencies = low_halves(self._added.keys[rows]), self._frequencies[rows]
        if len(terms) > 1 and len(vertices):
            order = np.argsort(vertices, kind="stable")
            starts = np.flatnonzero(run_starts(vertices[order]))
            vertices, frequencies = vertices[order[starts]], np.add.reduceat(frequencies[order], starts)
        stored = self._base.frequencies(stored_terms(self._delta, terms))
        return self._living(stored, (vertices, frequencies.astype(stored[1].dtype)))

    def graded(self, word: int) -> tuple[Listed, Listed]:
        if self.usual_grade(word) is None:
            return self.all_graded([word])
        # A search looks up the grades of a frequent word in its packed lists.
        vertices, grades = self._kept.get(word) or self._keep(
            word, *map(packed_copy, self.all_graded([word]))
        )
        return vertices, grades

    def all_graded(self, words: Sequence[int]) -> tuple[Array, Array]:
        stored = [word for word in words if word < self._word_count]
        rows = (
            self._added.under(int(words[0]))
            if len(words) == 1
            else self._added.under_each(np.array(words))[0]
        )
        added = low_halves(self._added.keys[rows]), self._added_grades[rows]
        return self._living(self._base.all_graded(stored) if stored else (_NOBODY, _NO_GRADES), added)

    def usual_grade(self, word: int) -> int | None:
        return self._base.usual_grade(word)

    def has_exceptions(self, word: int) -> bool:
        return self._base.has_exceptions(word) or len(self._added_exceptions(word)[0]) > 0

    def exceptions(self, word: int) -> tuple[Array, Array]:
        return self._living(self._base.exceptions(word), self._added_exceptions(word))

    def places_naming(self, terms: Terms) -> Array:
        rows, delta = added_rows(self._added, terms), self._delta
        added = distinct(low_halves(self._added.keys[rows])[self._added_grades[rows] == NAME_PART])
        added = added[delta.table("vertices")["host"][added - delta.first_vertex] == added]
        stored = self._base.places_naming(stored_terms(delta, terms))
        return without_deleted(delta.deleted, np.append(stored, added))[0]

    def is_held(self, word: int) -> bool:
        deleted = self._delta.deleted
        if word < self._word_count:
            stored = self._base.holders(range(word, word + 1))
            if len(stored) > len(self._delta.table("deleted")) or not has_bits(deleted, stored[:1]).all():
                return True
            if not has_bits(deleted, stored[:]).all():
                return True
        return not has_bits(deleted, low_halves(self._added.keys[self._added.under(word)])).all()

    def _added_counts(self, words: Sequence[int]) -> Array:
        if not words:
            return _NOBODY
        rows, counts = self._added.under_each(np.array(words))
        is_living = ~has_bits(self._delta.deleted, low_halves(self._added.keys[rows]))
        return np.bincount(np.repeat(np.arange(len(words)), counts)[is_living], minlength=len(words))

    def _added_exceptions(self, word: int) -> tuple[Array, Array]:
        rows = self._added.under(word)
        is_lower = self._added_grades[rows] < (self.usual_grade(word) or 0)
        return low_halves(self._added.keys[rows][is_lower]), self._added_grades[rows][is_lower]

    def _living(self, stored: tuple[Array, Array], added: tuple[Array, Array]) -> tuple[Array, Array]:
        both = map(np.concatenate, zip(stored, added, strict=True)) if len(added[0]) else stored
        vertices, beside = without_deleted(self._delta.deleted, *both)
        return read_only(vertices), read_only(beside)

    def _listed(self, terms: Terms, stored: Listed) -> Listed:
        if len(stored) >= _KEPT_FROM and (kept := self._kept.get(terms)):
            return kept[0]
        added = low_halves(self._added.keys[added_rows(self._added, terms)])
        living = read_only(without_deleted(self._delta.deleted, np.concatenate([stored[:], added]))[0])
        return self._keep(terms, living)[0] if len(stored) >= _KEPT_FROM else living

    def _bitmap(self, term: int, stored: Array | None) -> Array | None:
        if stored is None:
            return None
        added, count = low_halves(self._added.keys[self._added.under(term)]), self._delta.vertex_count
        return read_only((with_bits(stored, added, count) & ~self._delta.deleted)[: (count + 7) // 8])

    def _keep(self, key: object, *lists: Listed) -> tuple[Listed, ...]:
        if len(self._kept) >= _LISTS_KEPT:
            self._kept = {}
        self._kept[key] = lists
        return lists


class ChangedWords(Words):
    def __init__(self, delta: Delta, postings: ChangedPostings) -> None:
        self._delta, self._base = delta, delta.base.words
        self._postings = postings
        self.alphabet = delta.definitions.alphabet
        self.characters = self.alphabet.code_points
        self.languages = delta.definitions.languages
        self._held: dict[int, bool] = {}

    def __len__(self) -> int:
        return len(self._base) + len(self._delta.texts("words"))

    def text(self, row: int) -> str:
        first = len(self._base)
        return self._base.text(row) if row < first else str(self._delta.texts("words")[row - first])

    def is_held(self, word: int) -> bool:
        if word not in self._held:
            self._held[word] = self._postings.is_held(word)
        return self._held[word]

    def find(self, text: str) -> range:
        word = found.start if (found := self._base.find(text)) else self._delta.words.get(text)
        return range(word, word + 1) if word is not None and self.is_held(word) else _NO_TERMS

    def starting_with(self, prefix: str) -> Terms:  # type: ignore[override]
        stored, words = stored_terms(self._delta, self._base.starting_with(prefix)), self._delta.words
        added = tuple(words.numbers[words.starting_with(prefix)])
        terms = SpreadTerms(stored, added) if added else stored
        return terms if any(map(self.is_held, terms)) else _NO_TERMS

    def dictionaries(self) -> list[tuple[Dictionary, Sequence[int]]]:
        return [*self._base.dictionaries(), (self._added_dictionary, self._delta.words.numbers)]

    def sorted_texts(self) -> list[SortedTable]:
        return [*self._base.sorted_texts(), self._delta.words.table]

    def with_stem(self, stem: int, most: int) -> list[int]:
        stems, (words,) = self._delta.stems
        start = bisect_left(stems.data, stem)
        added = words[start : bisect_left(stems.data, stem + 1, start)].tolist()
        found = self._base.with_stem(stem, most)
        found = sorted({*found, *added}, key=self.text) if added else found
        return list(filter(self.is_held, found))[:most]

    def ending_with(self, ending: str, bytes_before: int, most: int) -> list[int]:
        endings, least_bytes = self._delta.endings, len(ending.encode()) + bytes_before
        added = endings.numbers[endings.starting_with(ending[::-1])]
        added = [word for word in added if len(self.text(word).encode()) >= least_bytes]
        found = self._base.ending_with(ending, bytes_before, most)
        found = sorted([*found, *added], key=lambda word: self.text(word).encode()[::-1]) if added else found
        return list(filter(self.is_held, found))[:most]

    @cached_property
    def _added_dictionary(self) -> Dictionary:
        words, like = self._delta.words, self._base.for_kernels
        counts = self._postings.counts(SpreadTerms(_NO_TERMS, tuple(words.numbers)))
        texts = Texts(*strings_of(words.texts, like.texts.raw_offsets.dtype.type))
        return Dictionary(
            texts, read_only(np.append(0, np.cumsum(counts)).astype(like.raw_posting_offsets.dtype))
        )


class ChangedTimeline(Timeline):
    def __init__(self, delta: Delta, dates: Dates) -> None:
        self._delta, self._dates = delta, dates

    def holders(self, terms: Terms, interval: Interval) -> Array:
        return self.dated_holders(terms, interval)[0]

    def dated_holders(self, terms: Terms, interval: Interval) -> tuple[Array, Array, Array]:
        delta = self._delta
        holders = distinct(low_halves(delta.postings.keys[added_rows(delta.postings, terms)]))
        positions, firsts, lasts = self._dates.of_all(holders)
        overlaps = (firsts <= interval.last) & (lasts >= interval.first)
        added = holders[positions[overlaps]], firsts[overlaps], lasts[overlaps]
        stored = delta.base.graph.timeline.dated_holders(stored_terms(delta, terms), interval)
        vertices, firsts, lasts = without_deleted(delta.deleted, *map(np.append, stored, added))
        return vertices, firsts, lasts

    def have_holders(self, keywords: Sequence[Terms], interval: Interval) -> list[bool]:
        return [len(self.holders(terms, interval)) > 0 for terms in keywords]


class ChangedNames(Names):
    def __init__(self, delta: Delta) -> None:
        self._delta, self._base = delta, delta.base.names
        stored = self._base._stored._replace(prominence=delta.array("ask.names.prominence"))
        super().__init__(stored, delta.base.places.count)
        self._deleted = delta.deleted
        self._listed: dict[Entries, Array] = {}

    def look_up(self, key: str) -> tuple[list[Entries], bool]:
        stored, goes_on = self._base.look_up(key)
        keys, by_role = self._delta.name_keys, {entries.role: entries for entries in stored}
        if (number := keys.get(key)) is not None:
            for role in self._added_roles(number):
                by_role[role] = by_role.get(role, Entries(role, 0, 0))._replace(raw_added_key=number)
        sized = (each._replace(raw_surplus=len(self.numbers(each)) - each.size) for each in by_role.values())
        longer = keys.starting_with(f"{key} ")
        return sorted(each for each in sized if each.size), goes_on or longer.start < longer.stop

    def numbers(self, entries: Entries) -> Array:
        entries = entries._replace(raw_surplus=0)
        if (numbers := self._listed.get(entries)) is None:
            numbers, names = self._base.numbers(entries), self._delta.names
            if entries.raw_added_key >= 0:
                added = low_halves(
                    names.keys[names.under(entries.raw_added_key * ROLES_PER_KEY + entries.role)]
                )
                numbers = np.concatenate([numbers, added])
            if entries.role is not KeyRole.PREDICATE:
                numbers = without_deleted(self._delta.deleted, numbers)[0]
            if len(self._listed) >= _LISTS_KEPT * _LISTS_KEPT:
                self._listed = {}
            numbers = self._listed[entries] = read_only(numbers)
        return numbers

    def has(self, entries: Entries, vertex: int) -> bool:
        numbers = self.numbers(entries).data
        row = bisect_left(numbers, vertex)
        return row < len(numbers) and numbers[row] == vertex

    def keys_between(self, first: str, last: str, most: int) -> list[str]:
        keys = self._delta.name_keys
        added = keys.texts[keys.starting_with(first).start : keys.starting_with(last).stop][:most]
        return sorted({*self._base.keys_between(first, last, most), *added})[:most]

    def predicate_keys(self, among: Array | None = None) -> list[tuple[int, str]]:
        keys = self._delta.names.keys
        keys = keys[(keys >> 32) % ROLES_PER_KEY == KeyRole.PREDICATE]
        keys = keys if among is None else keys[np.isin(low_halves(keys), among)]
        texts = self._delta.texts("name_keys")[(keys >> 32) // ROLES_PER_KEY]
        added = zip(low_halves(keys).tolist(), texts.tolist(), strict=True)
        return sorted([*self._base.predicate_keys(among), *added], key=lambda pair: pair[::-1])

    def sorted_keys(self) -> list[SortedTable]:
        return [*self._base.sorted_keys(), self._delta.name_keys.table]

    def all_places_starting(self, prefix: str, role: KeyRole) -> Array:
        stored = without_deleted(self._delta.deleted, self._base.all_places_starting(prefix, role))[0]
        return np.append(stored, distinct(self._added_places_starting(prefix, role)))

    def places_starting(self, prefix: str, role: KeyRole, count: int) -> list[int]:
        stored = np.array(super().places_starting(prefix, role, count), np.int32)
        return self.most_prominent(np.append(stored, self._added_places_starting(prefix, role)), count)

    def _added_places_starting(self, prefix: str, role: KeyRole) -> Array:
        delta = self._delta
        keys = np.array(delta.name_keys.numbers[delta.name_keys.starting_with(prefix)], np.int64)
        added = low_halves(delta.names.keys[delta.names.under_each(keys * ROLES_PER_KEY + role)[0]])
        added = added[delta.table("vertices")["host"][added - delta.first_vertex] == added]
        return without_deleted(delta.deleted, added)[0]

    def _added_roles(self, key: int) -> list[KeyRole]:
        names = self._delta.names
        rows, keys, roles = names.under(key * ROLES_PER_KEY, (key + 1) * ROLES_PER_KEY), names.keys.data, []
        start = rows.start
        while start < rows.stop:
            roles.append(KeyRole((keys[start] >> 32) % ROLES_PER_KEY))
            start = bisect_left(keys, (keys[start] >> 32) + 1 << 32, start, rows.stop)
        return roles
