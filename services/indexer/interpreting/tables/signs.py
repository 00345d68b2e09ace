"""Finds the keys that a column may refer to, each with the sign that says so. No two tables are compared."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from enum import IntEnum, auto

from ....question.english.inflection import singular
from ..columns import words
from ..columns.profiles import Column
from .keys import KeyFinder
from .table import Table
from .traits import Traits, points_upward

# A heading or a word that more tables have than this singles out none of them.
_MOST_RIVALS = 24
_SHORTEST_STEM = 4
_ENDS_AS_A_KEY = re.compile(r"(id|no|num|number|code|key)$")
_PLURAL_ENDINGS = ("", "e", "n", "en", "i", "ar", "or", "y")


class Sign(IntEnum):
    """Why a column may refer to a key, the surest last."""

    VALUES_ALONE = auto()
    NAMES_A_ROLE = auto()
    HINTS_AT_THE_TABLE = auto()
    SAME_HEADING = auto()
    NAMES_THE_TABLE = auto()
    NAMES_IT_IN_FULL = auto()


class Signs:
    def __init__(self, traits: Mapping[Column, Traits], finder: KeyFinder) -> None:
        self._traits, self._finder = traits, finder
        # The keys by file and by their spelling, and the files by words of their names.
        self._keys, self._spelled = defaultdict[int, list[Traits]](list), defaultdict[str, list[Traits]](list)
        self._by_noun, self._by_start = defaultdict[str, list[int]](list), defaultdict[str, list[int]](list)
        for key in (traits[column] for column in finder.keys if column in traits):
            self._keys[key.column.file].append(key)
            self._spelled[key.spelling].append(key)
        self._primary = {file: max(keys, key=self._fitness) for file, keys in self._keys.items()}
        for file, key in self._primary.items():
            if noun := key.table.noun:
                for spelling in {noun[-1], "".join(noun), key.table.spelling}:
                    self._by_noun[spelling].append(file)
                self._by_start[noun[0][:3]].append(file)
        self._people = [
            key for key in self._primary.values() if not words.PEOPLE.isdisjoint(key.table.noun[-1:])
        ]
        self._by_values = finder.holders()

    def is_unique(self, own: Traits) -> bool:
        return own.column in self._finder.keys and own.column not in self._finder.repeating

    def is_primary(self, key: Traits) -> bool:
        return self._primary.get(key.column.file) is key

    def _fitness(self, key: Traits) -> tuple[bool, ...]:
        is_sure = (
            self.is_unique(key)
            and key.is_first
            and key.is_id
            and list(map(singular, key.subject)) == list(map(singular, key.table.words))
        )
        return is_sure, key.is_row_number, self.is_unique(key), key.is_first, key.is_id, key.is_own

    def standing(self, own: Traits) -> tuple[int, ...]:
        """Of two columns that could each refer to the other, the one with more of these is the key."""
        table, is_unique = own.table, self.is_unique(own)
        # `orders` has the key of `order_details`.
        return (
            is_unique,
            own.is_own,
            is_unique and (self.is_primary(own) or own.is_first),
            table.has_places,
            table.has_names,
            -table.name_length,
            table.rows,
        )

    def of(self, own: Traits) -> dict[Traits, Sign]:
        found: dict[Traits, Sign] = {}
        for finding in (self._by_table_name, self._by_heading, self._by_hint, self._by_role, self._by_value):
            for key, sign in finding(own):
                if key is not own and not self._are_parts_of_one(own, key):
                    found[key] = max(sign, found.get(key, sign))
        return found

    def _are_parts_of_one(self, own: Traits, key: Traits) -> bool:
        one, other = own.table, key.table
        if one is other or not (one.has_places and other.has_places):
            return False
        return one.noun == other.noun or not (key.is_own or self.is_primary(key))

    def _handles(self, file: int) -> Iterator[Traits]:
        """The columns by which others may know a table's rows."""
        for key in self._keys[file]:
            is_named = key.is_own and (key.is_id or key.holds_names or bool(key.subject))
            if is_named or self.is_primary(key) or (key.is_first and self.is_unique(key)):
                yield key

    def _files_called(self, word: str) -> list[int]:
        """Other languages have other plurals: `Kunden` are named by `Kunde`, and `clienti` by `cliente`."""
        stem = word.rstrip("aeo")
        others = (stem + ending for ending in _PLURAL_ENDINGS[1:] if len(stem) >= _SHORTEST_STEM)
        files = [file for each in {word, *others} for file in self._by_noun.get(each, ())]
        return files if len(files) <= _MOST_RIVALS else []

    def _by_table_name(self, own: Traits) -> Iterator[tuple[Traits, Sign]]:
        subject = own.subject
        if not subject or own.is_amount:
            return
        # `clinics` counts them, but `clinics_id` and a list of names do not.
        last = singular(subject[-1]) if own.is_id or not own.is_figures else subject[-1]
        whole = {
            "".join([*subject[start:-1], end])
            for start in range(len(subject) - 1)
            for end in (last, subject[-1])
        }
        for file in {file for word in (last, *whole) for file in self._files_called(word)}:
            theirs = self._primary[file].table
            is_full = "".join(theirs.noun) in (last, *whole) and theirs.name_length == len(theirs.noun)
            is_full |= theirs.spelling in whole
            is_mine = own.is_own and self.is_primary(own) and self.is_unique(own)
            # The `service_id` of `clinic_services` is not its own.
            if theirs is own.table or (is_mine and own.table.name_length <= theirs.name_length):
                continue
            if is_mine and len(subject) > len(theirs.noun):
                continue
            is_longest = is_full and len(theirs.noun) >= min(len(subject), 2)
            sign = Sign.NAMES_IT_IN_FULL if is_longest else Sign.NAMES_THE_TABLE
            yield from ((key, sign) for key in self._handles(file))

    def _by_heading(self, own: Traits) -> Iterator[tuple[Traits, Sign]]:
        for start in range(len(own.heading)):
            keys = self._spelled.get("".join(own.heading[start:]), [])
            for key in keys if len(keys) <= _MOST_RIVALS else ():
                if key.table is own.table:
                    if start and key.subject and self.is_primary(key):
                        yield key, Sign.NAMES_IT_IN_FULL
                elif self._ranks_below(own, key) and self._heading_is_telling(own, key):
                    yield (
                        key,
                        Sign.NAMES_THE_TABLE if key.subject and key.is_row_number else Sign.SAME_HEADING,
                    )

    def _ranks_below(self, own: Traits, key: Traits) -> bool:
        return (self.standing(own), -own.column.file) < (self.standing(key), -key.column.file)

    def _heading_is_telling(self, own: Traits, key: Traits) -> bool:
        """Every table may have its own `id` and `name`, and any two may have a `town`."""
        is_known = self.is_primary(key) or key.is_first or key.is_own
        if key.subject and key.is_id:
            # A column that is unique only by chance is no key for one that repeats in the same way.
            return is_known or key.table.has_places or key.table.has_names
        if own.subject != key.subject:
            return False
        if key.subject and self.is_primary(key) and key.is_first and not key.holds_names:
            # Any two tables may have a `rank` from 1 up.
            is_serial = key.is_figures and self._finder.numbers_of(key.column).min(initial=100) < 100
            return (
                bool(_ENDS_AS_A_KEY.search(key.spelling)) or not is_serial or self.has_rare_values(own, key)
            )
        is_name = own.typed.cells.is_name[own.column.predicate]
        is_dependent = not own.table.has_places and (not own.table.has_names or is_name)
        return bool(is_dependent) and (is_known or key.is_id or key.is_figures or key.looks_like_codes)

    def _by_hint(self, own: Traits) -> Iterator[tuple[Traits, Sign]]:
        """`cust_id` and `ShipVia` start a table's name. `member_in_charge_id` and `headnurse` hold one."""
        if own.is_amount or not own.subject or (own.is_own and self.is_primary(own)):
            return
        first, last = own.subject[0], own.subject[-1]
        is_pointer = own.is_id or last in ("via", "by", "to", "from")
        files = [file for word in own.subject[:-1] for file in self._files_called(word)] * is_pointer
        if (
            is_pointer
            and len(first) > 2
            and len(starting := self._by_start.get(first[:3], [])) <= _MOST_RIVALS
        ):
            is_whole = len(own.subject) == 1 or not own.is_id
            files += [
                file for file in starting if is_whole and self._primary[file].table.noun[0].startswith(first)
            ]
        for start in range(3, len(last) - _SHORTEST_STEM):
            files += self._files_called(last[start:])
        for file in files:
            if (key := self._primary[file]).table is not own.table and self._is_only_id(own, key):
                yield key, Sign.HINTS_AT_THE_TABLE

    def _is_only_id(self, own: Traits, key: Traits) -> bool:
        """The `order_status_code` and the `order_item_id` of anything are not those of an order."""
        after = own.subject[1:] if own.subject[0] in key.table.noun else []
        return not (self.is_primary(own) and self.is_unique(own) and after) and (
            not after or not words.PREPOSITIONS.isdisjoint(after) or not own.is_figures
        )

    def _by_role(self, own: Traits) -> Iterator[tuple[Traits, Sign]]:
        """A `manager_id` or a `created_by` is one of the people, and a `parent` is of the same table."""
        if self.is_primary(own) and own.is_own:
            yield from ((key, Sign.NAMES_A_ROLE) for key in self._people if self._are_some_of(own, key))
            return
        if own.is_amount:
            return
        is_upward = points_upward(own.heading)
        is_person = not words.ROLES.isdisjoint(own.subject[-1:]) or own.subject[-1:] == ["by"]
        people = self._people if is_person and len(self._people) <= _MOST_RIVALS else []
        is_own_kind = any(key.table is own.table for key in self._people)
        # Whoever made a row is no row of its table, unless that holds people.
        may_be_own = is_own_kind or (not people and not words.RELATIVES.isdisjoint(own.subject))
        if is_upward and may_be_own and own.column.file in self._primary:
            yield from ((key, Sign.NAMES_THE_TABLE) for key in self._handles(own.column.file))
        if own.is_figures or own.is_id:
            yield from ((key, Sign.NAMES_A_ROLE) for key in people if key.table is not own.table)

    def _are_some_of(self, own: Traits, key: Traits) -> bool:
        """Rows with no names, whose ids are not counted up one by one, may be some of the people."""
        if len(self._people) > _MOST_RIVALS or own.table.has_names or key.table.noun[-1] != "person":
            return False
        numbers = self._finder.numbers_of(own.column)
        has_gaps = len(numbers) and numbers.max() - numbers.min() >= own.table.rows
        return own.is_id and own.table.rows < key.table.rows and key.table.has_names and bool(has_gaps)

    def _by_value(self, own: Traits) -> Iterator[tuple[Traits, Sign]]:
        cells = own.typed.cells
        if cells.is_name[own.column.predicate] or cells.gives_kind[own.column.predicate] or own.is_amount:
            return
        for key in (
            self._traits[each] for each in self._by_values.get(own.column, ()) if each in self._traits
        ):
            is_lookup = not self.is_unique(own) or self.standing(own) < self.standing(key)
            if own.is_figures:
                is_wider = key.table.rows > own.table.rows or not self.is_unique(own)
                is_free = bool(own.subject) and (is_wider if self.is_primary(own) else is_lookup or is_wider)
                is_likely = (
                    is_free
                    and own.is_whole_numbers
                    and self.is_primary(key)
                    and self.has_rare_values(own, key)
                )
            else:
                is_key = self.is_primary(key) or key.is_own or key.is_id or key.looks_like_codes
                is_table = key.table.has_names or (self.is_primary(key) and key.is_first)
                is_likely = (
                    not (own.is_own and self.is_unique(own))
                    and is_key
                    and is_table
                    and is_lookup
                    and key.table is not own.table
                )
            if is_likely:
                yield key, Sign.VALUES_ALONE

    def has_rare_values(self, own: Traits, key: Traits) -> bool:
        """Whether it is no chance that the key has them. Any small numbers are among 1, 2, 3 and so on."""
        if not own.is_whole_numbers:
            return True
        numbers = self._finder.numbers_of(own.column)
        if len(numbers) < 2 or (len(numbers) == 2 and numbers.min() < 1_000):
            return False
        has_gaps = 2 * self._finder.count_among(numbers + 1, key.column) < len(numbers)
        if self.is_primary(own) and self.is_unique(own):
            return has_gaps and numbers.max() > 10 * key.table.rows
        lowest = self._finder.numbers_of(key.column).min(initial=numbers.min())
        return bool(
            lowest >= max(100, 5 * key.table.rows) or (has_gaps and numbers.max() > 10 * key.table.rows)
        )


def is_extension(own: Table, other: Table) -> bool:
    """`clinic_details` and `extra` may say more of the clinics, and `donations` do not."""
    return not own.noun or (bool(other.noun) and other.noun[-1] in own.noun)
