"""Some of the distinct triples, in memory: those of a range of subjects, or those that serve one purpose."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...native.arrays import run_starts
from ...native.jit import Array
from ..numbering.nodes import NodeNames
from ..work.bulk import Texts, as_strings, as_texts, flags, sorted_distinct, to_numpy
from ..work.rows import read_rows
from ..work.stored import Columns


@dataclass
class LinkTable:
    subjects: Array
    predicates: Array
    objects: Array

    def select(self, rows: Array) -> "LinkTable":
        return LinkTable(self.subjects[rows], self.predicates[rows], self.objects[rows])


@dataclass
class LiteralTable:
    subjects: Array
    predicates: Array
    tags: Array
    texts: Texts
    files: Array
    # 0 where the syntax's parser gives no line.
    lines: Array

    def select(self, rows: Array) -> "LiteralTable":
        numbers = (self.subjects[rows], self.predicates[rows], self.tags[rows])
        return LiteralTable(*numbers, self.texts.take(rows), self.files[rows], self.lines[rows])

    def distinct(self) -> "LiteralTable":
        return self.select(_distinct_literals(self))

    def replace_texts(self, rows: Array, texts: Texts) -> None:
        if len(rows):
            self.texts = pc.replace_with_mask(
                self.texts, flags(len(self.texts), rows), texts.take(np.argsort(rows))
            )

    def columns(self) -> dict[str, Columns]:
        return vars(self) | {"texts": as_strings(self.texts)}

    @classmethod
    def of(cls, columns: dict[str, Columns]) -> "LiteralTable":
        return cls(**columns | {"texts": as_texts(*columns["texts"])})

    @classmethod
    def stored(cls, columns: dict[str, Columns], subjects: range) -> "LiteralTable":
        """Those of some subjects, from a stored table in the order of its subjects."""
        start, end = columns["subjects"].mapped().searchsorted([subjects.start, subjects.stop]).tolist()
        return cls.of(read_rows(columns, start, end))


@dataclass
class Statements:
    """Both tables are sorted by subject."""

    nodes: NodeNames
    predicates: list[str]
    tags: list[str]
    links: LinkTable
    literals: LiteralTable
    file_names: list[str]

    def has_tag(self, wanted: str) -> Array:
        """For each tag."""
        return np.array([tag == wanted for tag in self.tags], bool)

    def add_tags(self, added: Iterable[str]) -> None:
        self.tags, numbers = _with_added(self.tags, added)
        self.literals.tags = numbers[self.literals.tags]

    def drop_tags(self, dropped: set[str]) -> None:
        """Their literals become plain."""
        tags = sorted({"", *self.tags} - dropped)
        numbers = np.array([0 if tag in dropped else bisect_left(tags, tag) for tag in self.tags], np.int32)
        self.tags, self.literals.tags = tags, numbers[self.literals.tags]

    def add_predicates(self, added: Iterable[str]) -> None:
        self.predicates, numbers = _with_added(self.predicates, added)
        for table in (self.links, self.literals):
            table.predicates = numbers[table.predicates]

    def add_links(self, added: LinkTable) -> None:
        columns = [
            np.append(vars(self.links)[name], vars(added)[name])
            for name in ("subjects", "objects", "predicates")
        ]
        subjects, objects, predicates = sorted_distinct(
            columns, (len(self.nodes), len(self.nodes), len(self.predicates))
        )
        self.links = LinkTable(subjects, predicates, objects)

    def add_literals(self, added: LiteralTable) -> None:
        if len(added.subjects):
            pairs = zip(vars(self.literals).values(), vars(added).values(), strict=True)
            joined = LiteralTable(
                *(
                    np.concatenate(pair) if isinstance(pair[0], np.ndarray) else pa.concat_arrays(pair)
                    for pair in pairs
                )
            )
            self.literals = joined.distinct()

    def examples(self, literal_rows: Array) -> Iterator[tuple[str, str]]:
        """Where each literal stands and what it says, for the report."""
        for row in literal_rows:
            name, line = self.file_names[self.literals.files[row]], self.literals.lines[row]
            subject = self.nodes.text(self.literals.subjects[row])
            yield f"{name}:{line}" if line else name, f"{subject}: {self.literals.texts[row].as_py()[:200]}"


def _with_added(ordered: list[str], added: Iterable[str]) -> tuple[list[str], Array]:
    """All in order, and the new number of each old one."""
    every = sorted({*ordered, *added})
    return every, np.array([bisect_left(every, each) for each in ordered], np.int32)


def _distinct_literals(literals: LiteralTable) -> Array:
    """The rows to keep, ordered by subject, predicate, text and tag."""
    slots = literals.subjects.astype(np.int64) << 32 | literals.predicates
    order = np.argsort(slots, kind="stable")
    # Only where a subject repeats a predicate do texts need comparing.
    alone = run_starts(slots[order])
    alone[:-1] &= alone[1:]
    shared = order[~alone]
    table = pa.table(
        {"slot": slots[shared], "text": literals.texts.take(shared), "tag": literals.tags[shared]}
    )
    by_text = to_numpy(pc.sort_indices(table, [(name, "ascending") for name in table.column_names]))
    del table
    shared = order[~alone] = shared[by_text]
    is_new = run_starts(slots[shared], literals.tags[shared])
    texts = as_strings(literals.texts)
    lengths = texts.offsets[shared + 1] - texts.offsets[shared]
    is_new |= run_starts(lengths)
    doubtful = np.flatnonzero(~is_new)
    is_new[doubtful] = to_numpy(
        pc.not_equal(literals.texts.take(shared[doubtful]), literals.texts.take(shared[doubtful - 1]))
    )
    keep = alone.copy()
    keep[~alone] = is_new
    return order[keep]
