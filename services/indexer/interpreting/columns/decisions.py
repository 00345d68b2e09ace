"""Decides what one column is: from its cells first, then from its heading and the rest of its table."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ....model.catalogue import CellRules
from ....model.column_types import ColumnType, GivenType
from ....model.units import Unit, split_unit
from ....model.words import document_words, split_camel_case
from ....reader.layout import Declared
from . import words
from .cells import DATES, FLAG_WORDS, NUMBERS, Look, look_name
from .profiles import Profile

# A column has a type if this share of its cells fit it. The others stay as they are written.
_MOST = 0.6
_FEWEST_UNNAMED_YEARS = 3
_POINTS, _COMMAS = (Look.OPEN_POINT, Look.OPEN_POINT_ROUND), (Look.OPEN_COMMA, Look.OPEN_COMMA_ROUND)
_YEARS, _EITHER_FIRST = (Look.YEAR, Look.RECENT_YEAR), (Look.EITHER_FIRST, Look.EITHER_FIRST_DOTTED)
_SPANS = [
    [word, "time"] for word in ("travel", "walk", "walking", "run", "running", "cooking", "prep", "lap")
]
_DAY_AND_HOUR = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d[0-2]\d(\d\d)?")
_MARK_NAMES = {".": "decimal-point", ",": "decimal-comma"}


class Habits(NamedTuple):
    """What the cells that can be read in only one way show. None if they do not, or disagree."""

    decimal_mark: str | None
    day_leads: bool | None

    @classmethod
    def of(cls, profiles: list[Profile]) -> "Habits":
        def has(look: Look) -> bool:
            return any(each.looks[look] > each.stored for each in profiles)

        points, commas, days, months = map(
            has, (Look.DECIMAL_POINT, Look.DECIMAL_COMMA, Look.DAY_FIRST, Look.MONTH_FIRST)
        )
        return cls(None if points == commas else ",."[points], None if days == months else days)


@dataclass
class Decision:
    type: ColumnType = ColumnType.TEXT
    details: list[str] = field(default_factory=list)
    # Each goes on from the column's name. `{flag}` stands for `--column NAME`.
    doubts: list[str] = field(default_factory=list)
    # By look: the cells that say yes or no, and those that say nothing.
    flags: dict[int, bool] = field(default_factory=dict)
    missing: tuple[int, ...] = (Look.MISSING,)
    decimal_mark: str = "."
    counts_things: bool = False
    unit: Unit | None = None
    day_leads: bool | None = None
    clock_unit: str = ""
    ticks: str = ""
    is_given: bool = False

    def rules(self, separator: str) -> CellRules:
        return CellRules(
            type=self.type,
            separator=separator,
            yes=tuple(sorted(look_name(look) for look, means in self.flags.items() if means)),
            no=tuple(sorted(look_name(look) for look, means in self.flags.items() if not means)),
            missing=tuple(map(look_name, self.missing)),
            decimal_mark=self.decimal_mark,
            counts_things=self.counts_things,
            bare_unit=self.unit.name if self.unit else "",
            day_leads=self.day_leads,
            clock_unit=self.clock_unit,
            ticks=self.ticks,
        )


def _look_of(word: str) -> int:
    return Look.FLAG_WORD + FLAG_WORDS.index(word)


class Judge:
    def __init__(self, heading: str, profile: Profile, table: Habits) -> None:
        self._profile, self._table, self._own = profile, table, Habits.of([profile])
        self._heading_unit = split_unit(heading)[1]
        self._has_unit = bool(profile.with_unit or self._heading_unit)
        self._heading = document_words(split_camel_case(heading))
        self._words = {FLAG_WORDS[look - Look.FLAG_WORD] for look in profile.looks if look >= Look.FLAG_WORD}
        self._missing = (Look.MISSING, Look.MISSING_IF_TYPED, Look.NO_DATA_NUMBER)
        self._size = profile.looks.total() - profile.count(self._missing)

    def _says(self, vocabulary: frozenset[str]) -> bool:
        return not vocabulary.isdisjoint(self._heading)

    def _mostly(self, *looks: int) -> bool:
        count = self._profile.count(looks)
        return count > 0 and count >= _MOST * (self._size - self._profile.looks[_look_of("none")])

    def _only(self, *looks: int) -> bool:
        return 0 < self._profile.count(looks) == self._size

    @property
    def is_code(self) -> bool:
        """`No. of beds` and `price per room` are amounts."""
        ending = self._heading[-1:]
        return not words.CODES.isdisjoint(ending) and not (
            self._says(words.RATES) or self._says(words.AMOUNTS - {"number"})
        )

    def decide(self, given: GivenType | None, declared: Declared | None = None) -> Decision:
        if given is None or (given.is_list and given.type is ColumnType.TEXT):
            return self._as_declared(declared) if declared else self._by_cells()
        if declared and given.type is ColumnType.NUMBER:
            given = given._replace(unit=given.unit or declared.unit)
        readers = {
            ColumnType.FLAG: self._as_flag,
            ColumnType.NUMBER: self._as_number,
            ColumnType.DATE: self._as_date,
        }
        decision = readers[given.type](given) if given.type in readers else Decision(given.type, missing=())
        decision.is_given = True
        return decision

    def _as_declared(self, declared: Declared) -> Decision:
        """Cells that belie a declaration win, since SQLite enforces none."""
        if declared.type is ColumnType.KEY:
            return Decision(ColumnType.KEY, missing=())
        if (
            declared.type is ColumnType.NUMBER
            and self._mostly(*NUMBERS, Look.CODE)
            and (declared.unit or not (self.is_code or self._says(words.EVENTS)))
        ):
            return self._as_number(GivenType(declared.type, unit=declared.unit))
        if declared.type is ColumnType.FLAG and self._mostly(Look.ZERO_OR_ONE, *map(_look_of, self._words)):
            return self._as_flag(GivenType(declared.type))
        if declared.type is ColumnType.DATE and (
            self._mostly(*DATES, *_YEARS, Look.COMPACT_DATE) or self._ticks()
        ):
            return self._as_date(GivenType(declared.type))
        decision = self._by_cells()
        if declared.type is ColumnType.TEXT and decision.type is ColumnType.NUMBER and not self._has_unit:
            decision = self._as_text()
            decision.doubts.append(
                "is declared as text, though it holds figures; to compare them, give {flag}=number"
            )
        return decision

    def _by_cells(self) -> Decision:
        looks = self._profile.looks
        if self._is_flag():
            return self._as_flag(None)
        if self._mostly(*DATES) and not (self.is_code and looks[Look.SHORT_YEAR]):
            return self._as_date(None)
        if self._holds_durations(is_told=False):
            return self._as_number(None)
        if not self.is_code and self._names_a_moment() and self._ticks():
            return self._as_date(None)
        if not self.is_code and (self._holds_years() or self._only(Look.COMPACT_DATE)):
            return self._as_date(None)
        has_fractions = self._profile.count(range(Look.DECIMAL_POINT, Look.OPEN_COMMA_ROUND + 1))
        if self._mostly(*NUMBERS) and not self.is_code and (has_fractions or not looks[Look.CODE]):
            return self._as_number(None)
        return self._as_text()

    def _is_flag(self) -> bool:
        said, sure = self._words, words.YES | words.NO
        is_place_code = self._says(words.REGIONS) or (self._heading[-1:] == ["code"] and "no" in said)
        if is_place_code and all(len(word) <= 2 for word in said):
            return False
        if self._only(Look.ZERO_OR_ONE):
            return not (self.is_code or self._has_unit or self._says(words.AMOUNTS))
        if not self._mostly(Look.ZERO_OR_ONE, *map(_look_of, said)):
            return False
        if said & (words.SHUT | words.OPEN) and not said & sure:
            # Under any other heading, open and closed are the values of a status.
            return self._says(words.WEEKDAYS | words.OPEN)
        # NO and SI are also Norway and Slovenia, where other codes stand beside them.
        is_unmixed = self._only(Look.ZERO_OR_ONE, *map(_look_of, said))
        if said & sure - {"no"} or (said == {"no"} and is_unmixed):
            return True
        yeses, noes = said & words.DOUBTFUL_YES, said & (words.DOUBTFUL_NO | {"no"})
        if self._says(words.DIRECTIONS) or not (is_unmixed or said == {"y", "n"}):
            return False
        return len(yeses) == len(noes) == 1 or (len(said) == 1 and said <= words.LONE_MARKS)

    def _as_flag(self, given: GivenType | None) -> Decision:
        yes = words.YES | words.DOUBTFUL_YES | words.OPEN
        decision = Decision(ColumnType.FLAG, missing=(Look.MISSING, Look.MISSING_IF_TYPED))
        decision.flags = {_look_of(word): word in yes for word in self._words}
        for means in (True, False):
            said = sorted(
                self._profile.examples[look] for look, each in decision.flags.items() if each == means
            )
            if said and set(map(str.lower, said)) != {answer := "yes" if means else "no"}:
                decision.details.append(f"{', '.join(said)} is {answer}")
        if self._profile.looks[Look.ZERO_OR_ONE]:
            decision.details.append("1 is yes, and 0 is no")
        if self._words in ({"s", "n"}, {"si", "no"}) and not given:
            decision.doubts.append("was read as yes and no; if those are codes, give {flag}=category")
        return decision

    def _as_text(self) -> Decision:
        """Among other texts, only what can mean nothing else says yes or no."""
        decision = Decision(
            ColumnType.KEY if not words.KEYS.isdisjoint(self._heading[-1:]) else ColumnType.TEXT
        )
        decision.flags = {
            _look_of(word): False for word in self._words & words.NO if len(word) > 3 or not word.isascii()
        }
        if self._profile.looks[Look.HOURS] or self._says(words.WEEKDAYS):
            decision.flags |= {_look_of(word): False for word in self._words & words.SHUT}
        decision.details += [
            f"{self._profile.examples[look]} is no"
            for look in decision.flags
            if self._profile.examples[look].lower() != "false"
        ]
        return decision

    def _holds_years(self) -> bool:
        if self._has_unit or self._says(words.AMOUNTS):
            return False
        if self._says(words.RATES):
            return False
        if self._says(words.EVENTS):
            # Registers write 0 for a year that is not known.
            return self._mostly(*_YEARS) or (
                self._profile.count(_YEARS) > 0 and self._only(*_YEARS, Look.ZERO_OR_ONE)
            )
        return self._only(Look.RECENT_YEAR) and self._size >= _FEWEST_UNNAMED_YEARS

    def _holds_durations(self, *, is_told: bool) -> bool:
        """2:15 may be a time of day, and 45m a length, unless the heading or the user says otherwise."""
        looks, is_named = self._profile.looks, self._says(words.DURATIONS) or self._heading[-2:] in _SPANS
        if looks[Look.CLOCK]:
            is_shown = is_told or is_named or self._says(words.LENGTHS) or looks[Look.DURATION] > 0
        else:
            is_shown = looks[Look.DURATION] > 0 or (is_named and self._profile.with_unit > 0)
        return is_shown and self._mostly(Look.DURATION, Look.CLOCK, *NUMBERS)

    def _names_a_moment(self) -> bool:
        is_named = self._says(words.EVENTS | words.MOMENTS) or self._heading[-1:] in (["at"], ["on"])
        return is_named and not self._says(words.AMOUNTS | words.RATES | words.DURATIONS)

    def _ticks(self, *, is_told: bool = False) -> str:
        """What its whole numbers count, if they are as long as those of the dates of our time."""
        profile, wholes = self._profile, (Look.WHOLE, Look.CODE)
        if self._profile.with_unit or not (profile.count(wholes) and self._only(*wholes, Look.ZERO_OR_ONE)):
            return ""
        example = profile.example(wholes)
        if not re.fullmatch(r"-?[1-9]\d*", example) or _DAY_AND_HOUR.fullmatch(example):
            return ""
        if profile.most_figures == 5 and (is_told or (self._says(words.DATES) and example < "55")):
            return "days"
        figures = profile.most_figures - example.startswith("-")
        return "seconds" if figures in (9, 10) else "milliseconds" if 11 <= figures <= 13 else ""

    def _as_date(self, given: GivenType | None) -> Decision:
        profile, decision = (
            self._profile,
            Decision(ColumnType.DATE, missing=(*self._missing, Look.ZERO_OR_ONE)),
        )
        orders = (given and given.day_leads, self._own.day_leads, self._table.day_leads)
        decision.day_leads = next((each for each in orders if isinstance(each, bool)), None)
        is_mixed = profile.looks[Look.DAY_FIRST] and profile.looks[Look.MONTH_FIRST]
        if is_mixed and not isinstance(orders[0], bool):
            decision.day_leads = None
        elif decision.day_leads is None and profile.looks[Look.EITHER_FIRST_DOTTED]:
            decision.day_leads = None if profile.looks[Look.EITHER_FIRST] else True
        if decision.day_leads is not None and profile.count(
            (*_EITHER_FIRST, Look.DAY_FIRST, Look.MONTH_FIRST)
        ):
            decision.details.append("day first" if decision.day_leads else "month first")
        elif profile.count(_EITHER_FIRST):
            decision.doubts.append(
                f"has dates such as {profile.example(_EITHER_FIRST)}, whose day may come first or second, "
                "so they were not read; give {flag}=date:dmy or date:mdy"
            )
        if profile.looks[Look.SHORT_YEAR]:
            example = profile.examples[Look.SHORT_YEAR]
            decision.doubts.append(
                f"has dates such as {example}, which were not read; write their years in full"
            )
        decision.ticks = self._ticks(is_told=bool(given))
        if decision.ticks:
            meaning = f"{decision.ticks} since {1900 if decision.ticks == 'days' else 1970}"
            decision.details.append(meaning)
            if not given and (decision.ticks == "days" or not self._says(words.DATES | {"timestamp"})):
                decision.doubts.append(f"was taken to count {meaning}; if it does not, give {{flag}}=number")
        elif not profile.count((*DATES, Look.COMPACT_DATE)):
            decision.details.append("years")
            if not (given or self._says(words.EVENTS)):
                decision.doubts.append("was taken to hold years; if it does not, give {flag}=number")
        return decision

    def _as_number(self, given: GivenType | None) -> Decision:
        profile, decision = self._profile, Decision(ColumnType.NUMBER, unit=given.unit if given else None)
        decision.missing = (*self._missing, _look_of("none"))
        counts = self._says(words.COUNTS) and not self._says(words.RATES)
        decision.counts_things = counts or self._says(words.SUMS)
        mark = (given and given.decimal_mark) or self._own.decimal_mark
        if not mark and (open_looks := [look for look in (*_POINTS, *_COMMAS) if profile.looks[look]]):
            mark, is_sure = self._likely_mark(counts and not self._has_unit)
            if not is_sure:
                example, other = profile.example(open_looks), ".,".replace(mark, "")
                meant = example.replace(other, "").replace(mark, ".")
                decision.doubts.append(
                    f"has numbers such as {example}, which was read as {meant}; "
                    f"if that is wrong, give {{flag}}=number:{_MARK_NAMES[other]}"
                )
        if not given and self._says(words.DATES) and self._only(Look.WHOLE):
            decision.doubts.append(
                f"has numbers such as {profile.examples[Look.WHOLE]}, which were not read as dates; "
                "if they count days or seconds, save them as dates"
            )
        fitting = {*NUMBERS, *decision.missing, Look.CODE}
        if self._holds_durations(is_told=bool(given)):
            self._read_durations(decision)
            fitting |= {Look.DURATION, Look.CLOCK}
        decision.decimal_mark = mark or "."
        decision.details += ["decimal comma"] * (mark == ",")
        if others := sorted(set(profile.looks) - fitting):
            decision.doubts.append(
                f"has {profile.count(others):,} of {self._size:,} cells that are no numbers, "
                f"such as {profile.example(others)!r}; comparisons pass over them"
            )
        return decision

    def _read_durations(self, decision: Decision) -> None:
        told = decision.unit or self._heading_unit
        in_seconds = "ss" in self._heading and "hh" not in self._heading and "h" not in self._heading
        decision.clock_unit = "minutes" if in_seconds or (told and told.name == "minutes") else "hours"
        decision.details.append("durations")
        example = self._profile.examples.get(Look.CLOCK, "")
        if example.count(":") == 1 and not (told or "mm" in self._heading):
            decision.doubts.append(
                f"has times such as {example}, which were read as hours and minutes; "
                "if they are minutes and seconds, give {flag}=number:minutes"
            )

    def _likely_mark(self, counts: bool) -> tuple[str, bool]:
        """For a column whose every mark stands before three figures. Also whether that is beyond doubt."""
        profile = self._profile
        if profile.count(_POINTS) and profile.count(_COMMAS):
            return self._table.decimal_mark or ".", False
        seen, other, round_look = (".", ",", _POINTS[1]) if profile.count(_POINTS) else (",", ".", _COMMAS[1])
        if profile.looks[Look.DECIMAL_POINT] > profile.stored and profile.looks[Look.DECIMAL_COMMA]:
            return ",."[profile.looks[Look.DECIMAL_POINT] >= profile.looks[Look.DECIMAL_COMMA]], False
        # A column that writes 950 without decimals would not write 8.2 as 8.200.
        if counts or (profile.looks[round_look] and profile.looks[Look.HUNDREDS]):
            return other, True
        # But 12 is as near to 8.2 as to 8200.
        if profile.looks[round_look] and profile.count((Look.BELOW_HUNDRED, Look.ZERO_OR_ONE)):
            return other, other == self._table.decimal_mark
        if profile.count((Look.WHOLE, *_YEARS)) and not self._table.decimal_mark:
            return seen, False
        return self._table.decimal_mark or ".", False
