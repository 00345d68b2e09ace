"""What is known of each table, and the classes that its name gives to its rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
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
# Beyond this, files are the parts of one table, and not tables that refer to each other.
MOST_TABLES = 200
_SHORTEST_STEM, _PLURAL_ENDINGS = 4, ("e", "n", "en", "i", "ar", "or", "y")
_SAYS_NOTHING = re.compile(
    "sheet|tabelle|feuil|hoja|foglio|blad|table|tbl|layer|data|dataset|export|part|source|file|list|doc|all|final"
    "|feature|point|line|polygon|result|record|row|detail|note|value|entry|info|raw|v"
)


@dataclass
class Table:
    name: str
    columns: list[Column] = field(default_factory=list)
    rows: int = 0
    has_places: bool = False
    has_names: bool = False

    @property
    def noun(self) -> list[str]:
        """Its words, with the last in the singular."""
        return noun_of(self.name)

    def is_named_by(self, subject: list[str]) -> bool:
        """Other languages have other plurals: `Kunden` are named by `Kunde`, and `clienti` by `cliente`."""
        if not (subject and self.noun):
            return False
        word, noun = subject[-1], self.noun[-1]
        stem = word.rstrip("aeo")
        return word == noun or (
            len(stem) >= _SHORTEST_STEM and noun.startswith(stem) and noun[len(stem) :] in _PLURAL_ENDINGS
        )

    @property
    def is_plural(self) -> bool:
        return bool(self.noun) and self.noun != _words_of(self.name)


def _words_of(name: str) -> list[str]:
    found = [word.rstrip("0123456789") for word in document_words(split_camel_case(name))]
    return [word for word in found if word and not _SAYS_NOTHING.fullmatch(singular(word))]


def noun_of(name: str) -> list[str]:
    """Of `london_schools_open`, the rows are schools."""
    found = _words_of(name)
    head = max((place for place, word in enumerate(found) if singular(word) != word), default=len(found) - 1)
    return [*found[:head], singular(found[head])] if found else []


def classes_of(name: str) -> list[str]:
    """A train station is also a station."""
    noun = noun_of(name)
    return sorted({_CLASS + quote("_".join(noun[-size:])) for size in (1, 2) if noun})


def class_segments(scratch: Scratch, segments: Sequence[Segment], file_names: list[str]) -> list[Segment]:
    """So that each class that a table may give has a node. These statements are taken out again."""
    has_columns = any(iri.startswith(COLUMN) for segment in segments for iri in segment.predicates)
    if not (has_columns and 1 < len(set(file_names)) <= 2 * MOST_TABLES):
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
