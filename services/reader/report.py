"""What a build read, and what it left out."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from ..model.errors import InvalidInput
from ..model.results import SkipExample
from .layout import Layout

EXAMPLES_PER_REASON = 3
_LONGEST_EXAMPLE = 160
_MAX_ENCODING_WARNINGS = 5


class BadFile(Exception):
    """A file cannot be read to its end. The message is the cause; the caller knows the name."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


class NoPlaces(BadFile):
    """A table has no position that can be used. In a folder or an archive it is passed over."""


@dataclass
class Report:
    strict: bool = False
    files: Counter[str] = field(default_factory=Counter)
    vocabularies: Counter[str] = field(default_factory=Counter)
    position_predicates: Counter[str] = field(default_factory=Counter)
    label_predicates: Counter[str] = field(default_factory=Counter)
    date_predicates: Counter[str] = field(default_factory=Counter)
    skipped: Counter[str] = field(default_factory=Counter)
    skip_examples: list[SkipExample] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # By the name of each file, sheet or layer that is a table.
    layouts: dict[str, Layout] = field(default_factory=dict)

    def count_file(self, name: str, syntax: str, guessed_encodings: Iterable[str]) -> None:
        self.files[syntax] += 1
        for encoding in guessed_encodings:
            if self.strict:
                raise BadFile(
                    f"it is not UTF-8 and seems to be {encoding}; convert it, or build without --strict"
                )
            self.files[f"encoding guessed as {encoding}"] += 1
            if len(self.warnings) < _MAX_ENCODING_WARNINGS:
                self.warnings.append(
                    f"{name.encode(errors='replace').decode()} is not UTF-8; its encoding was guessed as "
                    f"{encoding}. --encoding overrides that."
                )

    def add_reading(self, later: "Report") -> None:
        """Takes in the report of reading the next part of the input."""
        self.files += later.files
        self.layouts |= later.layouts
        self.warnings += later.warnings[: max(0, _MAX_ENCODING_WARNINGS - len(self.warnings))]
        room = Counter({reason: EXAMPLES_PER_REASON - self.skipped[reason] for reason in later.skipped})
        for example in later.skip_examples:
            room[example.reason] -= 1
            self.skip_examples += [example] * (room[example.reason] >= 0)
        self.skipped += later.skipped

    def skip(self, reason: str, count: int, examples: Iterable[tuple[str, str]]) -> None:
        """Count faulty data, or refuse it when strict. `examples` lazily gives (where, text)."""
        if count and self.strict:
            where, text = next(iter(examples))
            raise InvalidInput(f"{where}: {reason}: {_shorten(text)}; mend it, or build without --strict")
        self.set_aside(reason, count, examples)

    def set_aside(self, reason: str, count: int, examples: Iterable[tuple[str, str]]) -> None:
        """Count something that is left out through no fault of its own."""
        if count:
            wanted = max(0, EXAMPLES_PER_REASON - self.skipped[reason])
            for where, text in islice(examples, wanted):
                self.skip_examples.append(
                    SkipExample(reason=reason, where=_shorten(where, 400), text=_shorten(text))
                )
            self.skipped[reason] += count


def _shorten(text: str, longest: int = _LONGEST_EXAMPLE) -> str:
    line = " ".join(text[: 4 * longest].split()).encode(errors="replace").decode()
    return line if len(line) <= longest else line[: longest - 1] + "…"
