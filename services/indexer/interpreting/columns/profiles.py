"""Counts the looks of the cells in each column of each table."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....model.words import name_words
from ....native.jit import Array
from ....vocabularies.roles import COLUMN, STORED_NUMBER, Role
from ...sorting.corpus import Corpus
from ...sorting.statements import LiteralTable, Statements
from ...work.bulk import matches, to_numpy
from ..vocabulary import Vocabulary
from . import words
from .cells import Look, looks_of

# Stands for the file of a predicate of RDF, which has one meaning in all files.
ANY_FILE = -1
_UNIT_IN_TEXT = ("http://w3id.org/lindt/custom_datatypes#", "https://w3id.org/cdt/", "@")


class Column(NamedTuple):
    file: int
    predicate: int

    @property
    def key(self) -> int:
        return (self.file + 1) << 32 | self.predicate

    @classmethod
    def of(cls, key: int) -> "Column":
        return cls((key >> 32) - 1, key & 0xFFFFFFFF)


def column_keys(literals: LiteralTable) -> Array:
    """`Column.key` of each."""
    found: Array = (literals.files.astype(np.int64) + 1) << 32 | literals.predicates
    return found


@dataclass
class Profile:
    looks: Counter[int] = field(default_factory=Counter)
    # The first cell of each look, in the order of the alphabet.
    examples: dict[int, str] = field(default_factory=dict)
    with_unit: int = 0
    # Those that the file stores as numbers. They say nothing of how its texts write them.
    stored: int = 0
    # The length of its longest whole number.
    most_figures: int = 0

    def count(self, looks: Iterable[int]) -> int:
        return sum(self.looks[each] for each in looks)

    def example(self, looks: Iterable[int]) -> str:
        return next(self.examples[each] for each in looks if each in self.examples)


def is_text_tag(tag: str) -> bool:
    return not tag or tag.startswith(_UNIT_IN_TEXT)


class Cells:
    """Picks out the literals that are cells, or that RDF gives as text under the name of a measure."""

    def __init__(self, corpus: Corpus, vocabulary: Vocabulary, columns: Iterable[Column]) -> None:
        iris, is_usable = corpus.predicates, ~vocabulary.is_ignored
        self.is_column = np.array([iri.startswith(COLUMN) for iri in iris]) & is_usable
        is_measure = np.array([not words.MEASURES.isdisjoint(name_words(iri)) for iri in iris])
        self.is_axis = (vocabulary.is_latitude | vocabulary.is_longitude) & self.is_column
        self.is_position = self.is_axis | vocabulary.is_geometry | vocabulary.is_lat_lon_text
        self.is_name = (vocabulary.label_ranks > 0) & self.is_column
        self.gives_kind = vocabulary.has(Role.KIND)
        self._is_measure = is_measure & ~self.is_column & is_usable & ~self.is_position
        self.is_judged = self.is_column & ~self.is_position & ~self.is_name
        self.columns = sorted(each for each in columns if self.is_column[each.predicate])
        self.exist = bool(self.is_column.any() or self._is_measure.any())

    def judged(self, statements: Statements) -> Array:
        literals = statements.literals
        is_text = np.array(list(map(is_text_tag, statements.tags)), bool)
        is_cell = is_text | statements.has_tag(STORED_NUMBER)
        return np.flatnonzero(
            self.is_judged[literals.predicates] & is_cell[literals.tags]
            | self._is_measure[literals.predicates] & is_text[literals.tags]
        )

    def keys(self, literals: LiteralTable, rows: Array) -> Array:
        """`Column.key` for each."""
        predicates = literals.predicates[rows]
        files = np.where(self._is_measure[predicates], ANY_FILE, literals.files[rows]).astype(np.int64)
        keys: Array = (files + 1) << 32 | predicates
        return keys


def profile_columns(corpus: Corpus, cells: Cells) -> dict[Column, Profile]:
    """Names and positions are only counted, but a coordinate shows the table's decimal mark."""
    profiles = defaultdict[Column, Profile](Profile)
    for groups in corpus.each(partial(_count_looks, cells), links=False):
        for key, look, count, with_unit, stored, length, example in groups:
            profile = profiles[Column.of(key)]
            profile.looks[look] += count
            profile.with_unit, profile.stored = profile.with_unit + with_unit, profile.stored + stored
            if look in (Look.WHOLE, Look.CODE):
                profile.most_figures = max(profile.most_figures, length)
            profile.examples[look] = min(example, profile.examples.get(look, example))
    tables = {column.file for column in profiles if cells.is_column[column.predicate]} | {ANY_FILE}
    return {column: profiles[column] for column in sorted(profiles) if column.file in tables}


def _count_looks(cells: Cells, statements: Statements) -> list[tuple[int, int, int, int, int, int, str]]:
    literals, judged = statements.literals, cells.judged(statements)
    others = np.flatnonzero((cells.is_name | cells.is_position)[literals.predicates] & cells.is_column.any())
    rows, texts = np.append(judged, others), literals.texts.take(judged)
    is_stored = statements.has_tag(STORED_NUMBER)[literals.tags[rows]]
    looks, has_unit = looks_of(texts, is_stored[: len(judged)])
    marks = np.zeros(len(others), np.int16)
    axes = np.flatnonzero(cells.is_axis[literals.predicates[others]])
    for mark, look in ((r"^[^,]*\.", Look.DECIMAL_POINT), (r"^[^.]*,", Look.DECIMAL_COMMA)):
        marks[axes[matches(literals.texts.take(others[axes]), mark)]] = look
    table = pa.table(
        {
            "key": cells.keys(literals, rows),
            "look": np.append(looks, marks),
            "unit": np.append(has_unit, np.zeros(len(others), bool)),
            "stored": is_stored,
            "length": np.append(to_numpy(pc.binary_length(texts)), marks),
            "text": pa.concat_arrays(
                [pc.utf8_slice_codeunits(texts, 0, 40), pa.repeat(pa.scalar("", texts.type), len(others))]
            ),
        }
    )
    totals = [("key", "count"), ("unit", "sum"), ("stored", "sum"), ("length", "max"), ("text", "min")]
    groups = table.group_by(["key", "look"], use_threads=False).aggregate(totals)
    names = ["key", "look", *(f"{name}_{how}" for name, how in totals)]
    return list(zip(*(groups[name].to_pylist() for name in names), strict=True))
