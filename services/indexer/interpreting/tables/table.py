"""What is known of each table, and the classes that its name gives to its rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from urllib.parse import quote

import numpy as np

from ....model.catalogue import table_name
from ....model.words import document_words, split_camel_case
from ....question.english.inflection import singular
from ....reader.lines import LineReader
from ....reader.report import Report
from ....reader.triples import TripleCollector
from ....vocabularies.roles import COLUMN, RDF_TYPE
from ...reading.segments import Segment, store_segment
from ...work.stored import Scratch
from ..columns.profiles import Column
from ..columns.typed import TypedColumns
from ..labels import is_name_word

_CLASS = "urn:placegraph:table:"
MOST_TABLES = 5_000
_NAMES_A_FILE = re.compile(
    "sheet|tabelle|feuil|hoja|foglio|blad|table|tbl|layer|data|dataset|export|source|all|final|info|raw|v"
)
# These name the rows only where the name has nothing better.
_VAGUE = re.compile("part|file|list|doc|feature|point|line|polygon|result|record|row|detail|note|value|entry")


@dataclass
class Table:
    name: str
    columns: list[Column] = field(default_factory=list)
    rows: int = 0
    has_places: bool = False
    has_names: bool = False

    @cached_property
    def noun(self) -> list[str]:
        """Its words, with the last in the singular."""
        return noun_of(self.name)

    @cached_property
    def words(self) -> list[str]:
        """Those of its whole name, with the last in the singular."""
        return _full_noun(self.name)

    @property
    def spelling(self) -> str:
        return "".join(self.words)

    @property
    def name_length(self) -> int:
        return len(self.words)

    @property
    def is_plural(self) -> bool:
        return bool(self.noun) and self.noun != _words_of(self.name)


def _full_noun(name: str) -> list[str]:
    found = [word.rstrip("0123456789") for word in document_words(split_camel_case(name))]
    found = [word for word in found if word and not _NAMES_A_FILE.fullmatch(singular(word))]
    return [*found[:-1], *map(singular, found[-1:])]


def _words_of(name: str) -> list[str]:
    found = [word.rstrip("0123456789") for word in document_words(split_camel_case(name))]
    return [
        word
        for word in found
        if word and not any(each.fullmatch(singular(word)) for each in (_NAMES_A_FILE, _VAGUE))
    ]


def noun_of(name: str) -> list[str]:
    """Of `london_schools_open`, the rows are schools."""
    found = _words_of(name)
    # A table of `parts` holds some, and `part-0001` is one.
    if not found and name.isalpha() and singular(name.lower()) != name.lower():
        return _full_noun(name)
    head = max((place for place, word in enumerate(found) if singular(word) != word), default=len(found) - 1)
    return [*found[:head], singular(found[head])] if found else []


def classes_of(name: str) -> list[str]:
    """A train station is also a station."""
    noun = noun_of(name)
    return sorted(
        {own_class(name), *(_CLASS + quote("_".join(noun[-size:])) for size in (1, 2))} if noun else ()
    )


def own_class(name: str) -> str:
    """That which its whole name gives, as `order_details` gives order details, and no orders."""
    noun, full = noun_of(name), _full_noun(name)
    return _CLASS + quote("_".join(full if full and _VAGUE.fullmatch(full[-1]) else noun[-3:]))


def class_segments(
    scratch: Scratch, segments: Sequence[Segment], file_names: list[str], *, may_join_itself: bool
) -> list[Segment]:
    """So that each class that a table may give has a node. These statements are taken out again."""
    has_columns = any(iri.startswith(COLUMN) for segment in segments for iri in segment.predicates)
    if not (has_columns and (1 < len(set(file_names)) <= 2 * MOST_TABLES or may_join_itself)):
        return []
    collector = TripleCollector(partial(store_segment, scratch), np.inf, may_roll_back=False)
    out = LineReader(collector, Report(), "", _CLASS)
    for iri in {_CLASS, *(iri for name in file_names for iri in classes_of(table_name(name)))}:
        out.write(f"<{iri}> <{RDF_TYPE}> <{iri}> .\n".encode())
    out.close()
    return collector.finish()


def class_nodes_between() -> tuple[str, str]:
    """The IRIs of the classes sort from the first of these up to the second."""
    return _CLASS, _CLASS[:-1] + ";"


def tables_in(typed: TypedColumns) -> dict[int, Table]:
    tables: dict[int, Table] = {}
    for column, profile in typed.profiles.items():
        if column.file in typed.layouts:
            table = tables.setdefault(column.file, Table(typed.table(column)))
            table.rows = max(table.rows, 1 if typed.holds_lists(column) else profile.looks.total())
            if typed.cells.is_position[column.predicate]:
                table.has_places = True
            else:
                table.columns.append(column)
                table.has_names |= holds_names(typed, column)
    return tables


def holds_names(typed: TypedColumns, column: Column) -> bool:
    heading = document_words(split_camel_case(typed.heading(column)))
    return bool(typed.cells.is_name[column.predicate]) or any(map(is_name_word, heading))
