"""What the heading and the values of one column say of it, as far as joins go. Each is worked out once."""

import re
from dataclasses import dataclass
from functools import cached_property

from ....model.column_types import ColumnType
from ....model.words import document_words, split_camel_case
from ....question.english.inflection import singular
from ..columns import words
from ..columns.cells import NUMBERS, WHOLES, Look
from ..columns.profiles import Column
from ..columns.typed import TypedColumns
from .table import Table, holds_names

_NUMBERED = re.compile(r"(.{3,}?)(nr|nummer)")
# These end in `id`, and are no keys.
_WORDS_IN_ID = re.compile(
    r".*(paid|valid|grid|fluid|liquid|solid|acid|hybrid|humid|rapid|void|squid|madrid|covid)"
)
_NO_SUBJECT = words.KEYS | {"name", "number", "fk"}


def heading_words(heading: str) -> list[str]:
    """With `siteid` and `Filialnr` as two words, and `club_id_2` without its figure."""
    found = [word for word in document_words(split_camel_case(heading)) if not word.isdigit()] or [heading]
    *first, last = [*found[:-1], found[-1].rstrip("0123456789") or found[-1]]
    if numbered := _NUMBERED.fullmatch(last):
        return [*first, numbered[1], "nr"]
    if len(last) > 5 and last.endswith("id") and last not in words.KEYS and not _WORDS_IN_ID.fullmatch(last):
        return [*first, last[:-2], "id"]
    return [*first, last]


def points_upward(heading: list[str]) -> bool:
    """As `parent_id`, `ReportsTo` and `trained_by` do, which may mean a row of their own table."""
    subject = [word for word in heading if word not in _NO_SUBJECT]
    return not words.RELATIVES.isdisjoint(subject) or (len(subject) > 1 and subject[-1] in ("by", "to", "of"))


@dataclass(eq=False)
class Traits:
    column: Column
    table: Table
    typed: TypedColumns
    # Whether it is its table's first column.
    is_first: bool

    @cached_property
    def name(self) -> str:
        return f"{self.typed.table(self.column)}.{self.typed.heading(self.column)}"

    @cached_property
    def heading(self) -> list[str]:
        return heading_words(self.typed.heading(self.column))

    @cached_property
    def spelling(self) -> str:
        """`StuID` and `stu_id` have the same."""
        return "".join(self.heading)

    @cached_property
    def subject(self) -> list[str]:
        """Of `clinic_id`, it is the clinic."""
        return [word for word in self.heading if word not in _NO_SUBJECT]

    @cached_property
    def is_id(self) -> bool:
        is_given = self.typed.decisions[self.column].type is ColumnType.KEY
        # `No_of_beds` is an amount.
        leads = self.heading[0] in ("id", "fk", "cod", "code", "codigo") and len(self.heading) > 1
        return is_given or leads or self.heading[-1] in words.KEYS | {"number"}

    @cached_property
    def is_own(self) -> bool:
        """Whether its heading names its own table, or nothing. `EmpNo` names the employees."""
        noun = self.table.noun
        if not self.subject:
            return True
        last = singular(self.subject[-1])
        return bool(noun) and (
            last == noun[-1] or (self.is_id and len(last) > 2 and noun[-1].startswith(last))
        )

    @property
    def is_row_number(self) -> bool:
        """Such as a table's own `id`, which says nothing of its row."""
        return self.is_id and self.is_own

    @cached_property
    def holds_names(self) -> bool:
        return holds_names(self.typed, self.column)

    @cached_property
    def is_amount(self) -> bool:
        is_counted = self.heading[0] in ("no", "num", "number") and len(self.heading) > 1
        return not self.is_id and (is_counted or not words.AMOUNTS.isdisjoint(self.heading))

    @cached_property
    def is_figures(self) -> bool:
        profile = self.typed.profiles[self.column]
        return 2 * profile.count((*NUMBERS, Look.CODE)) > profile.looks.total()

    @cached_property
    def is_whole_numbers(self) -> bool:
        profile = self.typed.profiles[self.column]
        return profile.count((*WHOLES, Look.CODE)) == profile.looks.total()

    @cached_property
    def looks_like_codes(self) -> bool:
        examples = self.typed.profiles[self.column].examples.values()
        return all(each.isupper() and " " not in each for each in examples)

    @cached_property
    def may_refer(self) -> bool:
        decision, profile = self.typed.decisions[self.column], self.typed.profiles[self.column]
        if decision.is_given:
            return decision.type is ColumnType.KEY
        return decision.type not in (ColumnType.FLAG, ColumnType.DATE) and not profile.with_unit

    @cached_property
    def is_full(self) -> bool:
        cells = self.typed.profiles[self.column].looks.total()
        return cells == self.table.rows and not self.typed.holds_lists(self.column)

    def may_be_key(self, *, is_shared: bool) -> bool:
        """A register has its own word for a key, such as `URN`, which stands first or in several tables."""
        if not self.may_refer or self.is_id or self.holds_names:
            return self.may_refer
        if not self.is_figures:
            return self.is_full
        is_large = not self.typed.profiles[self.column].count((Look.ZERO_OR_ONE, Look.BELOW_HUNDRED))
        return (
            self.is_full
            and not self.is_amount
            and (self.is_first or (is_shared and is_large and self.is_whole_numbers))
        )
