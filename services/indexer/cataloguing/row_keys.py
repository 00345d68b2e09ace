"""The key of each table: checks the one that the user named, or infers one."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import pyarrow.compute as pc

from ...model.catalogue import NEEDLESS_FRACTION
from ...model.column_types import ColumnType
from ...model.errors import InvalidInput
from ...model.words import document_words, split_camel_case
from ...native.arrays import run_starts
from ...native.interner import hash_spans
from ...native.jit import Array
from ...reader.layout import ANY_TABLE, Layout
from ...vocabularies.roles import ROW_NUMBER
from ..interpreting.columns import words
from ..interpreting.columns.profiles import Column, column_keys
from ..interpreting.columns.typed import TypedColumns
from ..interpreting.tables.planning import Plan
from ..interpreting.tables.table import noun_of
from ..sorting.corpus import Corpus, PartStatements
from ..work.bulk import as_strings, to_numpy
from ..work.stored import Stored
from .rows import FoundRows

_ROWS_NAMED, _HEADINGS_NAMED, _MOST_CANDIDATES, _HELD_PER_KEY = 5, 20, 3, 32


def check_key_columns(named: Mapping[str, tuple[str, ...]], layouts: Mapping[str, Layout]) -> None:
    for table, columns in named.items():
        flag = f"--key {table}{'.' * bool(table)}{','.join(columns)}"
        own = {file: each for file, each in layouts.items() if each.key_named_by == table}
        if not own:
            known = ", ".join(sorted({each.name for each in layouts.values()})[:_HEADINGS_NAMED]) or "none"
            raise InvalidInput(f"{flag} fits no table; the input has these tables: {known}")
        lacking = [file for file, each in own.items() if not each.key]
        if lacking and (table != ANY_TABLE or len(lacking) == len(own)):
            known = ", ".join(list(own[lacking[0]].headings.values())[:_HEADINGS_NAMED])
            raise InvalidInput(f"{flag}: {lacking[0]} has no such column; name one of {known}")


def check_named_keys(corpus: Corpus, layouts: Mapping[str, Layout]) -> None:
    """Takes out the statements that number the rows, which are there only for this."""
    if ROW_NUMBER not in corpus.predicates:
        return
    numbered = {file: each.numbered_prefix for file, each in layouts.items() if each.key}
    outcomes = corpus.rewrite(partial(_check, numbered))
    corpus.triples -= sum(count for count, _ in outcomes)
    if faults := [fault for _, own in outcomes for fault in own]:
        raise InvalidInput(f"--key: {'; '.join(faults[:_ROWS_NAMED])}; mend the rows, or name another key")


def _check(numbered: dict[str, str], statements: PartStatements) -> tuple[int, list[str]]:
    literals = statements.literals
    is_number = literals.predicates == statements.predicates.index(ROW_NUMBER)
    statements.literals = literals.select(np.flatnonzero(~is_number))
    numbers = literals.select(np.flatnonzero(is_number))
    numbers = numbers.select(
        np.flatnonzero(np.array([name in numbered for name in statements.file_names])[numbers.files])
    )

    def named(rows: Array) -> str:
        places = sorted(
            (statements.file_names[numbers.files[row]], int(numbers.texts[row].as_py().split()[0]))
            for row in rows[:_ROWS_NAMED]
        )
        return " and ".join(f"row {number} of {file}" for file, number in places)

    # A key is escaped, so only the IRI of a row that has none holds a `#`.
    is_keyless = to_numpy(pc.match_substring(statements.nodes.take(numbers.subjects), "#"))
    faults = [f"{named(np.array([row]))} has no key" for row in np.flatnonzero(is_keyless)[:_ROWS_NAMED]]
    for node in np.unique(numbers.subjects[~run_starts(numbers.subjects)])[:_ROWS_NAMED].tolist():
        key = statements.nodes.text(node).rpartition("/")[2]
        faults.append(f"{named(np.flatnonzero(numbers.subjects == node))} have the same key, {key}")
    return int(is_number.sum()), faults


def infer_keys(
    corpus: Corpus, typed: TypedColumns, plan: Plan, rows: FoundRows, files: set[int]
) -> dict[int, Column]:
    """For each of the files that has one: the likeliest column that gives every row a value of its own."""
    candidates: dict[int, list[Column]] = {}
    for _, column in sorted(_candidates(typed, plan, rows, files)):
        if len(own := candidates.setdefault(column.file, [])) < _MOST_CANDIDATES:
            own.append(column)
    if not (columns := [column for own in candidates.values() for column in own]):
        return {}
    pieces = corpus.each(partial(_hash_keys, [each.key for each in columns]), links=False)
    largest = max(rows.row_counts[file] for file in candidates)
    corpus.work.check_memory(_HELD_PER_KEY * largest, f"{largest:,} keys of a table")

    def is_key(column: Column) -> bool:
        hashes = np.concatenate(
            [piece[column.key].read() for piece in pieces if column.key in piece] or [np.empty(0)]
        )
        hashes.sort()
        return len(hashes) == rows.row_counts[column.file] and bool(run_starts(hashes).all())

    found = {file: next(filter(is_key, own), None) for file, own in candidates.items()}
    return {file: column for file, column in found.items() if column}


def _candidates(
    typed: TypedColumns, plan: Plan, rows: FoundRows, files: set[int]
) -> Iterator[tuple[tuple[bool, ...], Column]]:
    """Each with its faults."""
    for column, decision in typed.decisions.items():
        is_full = rows.cell_counts[column] == rows.row_counts[column.file]
        if column.file not in files or not is_full or typed.holds_lists(column):
            continue
        heading = document_words(split_camel_case(typed.heading(column)))
        noun = "".join(noun_of(typed.table(column))[-1:])
        is_run_together = heading == [f"{noun}id"]
        subject = [word for word in heading if word not in words.KEYS]
        is_own = is_run_together or subject[-1:] in ([], [noun])
        is_referring = column in plan.references
        # Of the columns that refer to other rows, only that of a row's other half is sure not to repeat.
        if is_referring and (column not in plan.owners or column in plan.with_lists):
            continue
        if decision.type is ColumnType.KEY or column in plan.keys or is_run_together:
            yield (is_referring, not is_own, heading[-1:] != ["id"], column not in plan.keys), column


def _hash_keys(wanted: list[int], statements: PartStatements) -> dict[int, Stored]:
    columns = column_keys(statements.literals)
    rows = np.flatnonzero(np.isin(columns, wanted))
    rows = rows[np.argsort(columns[rows], kind="stable")]
    texts = statements.literals.texts.take(rows)
    if pc.any(pc.match_substring(texts, ".")).as_py():
        texts = pc.replace_substring_regex(texts, NEEDLESS_FRACTION, r"\1")
    offsets, data = as_strings(texts)
    hashes, starts = (
        hash_spans(np.array(data), offsets[:-1], offsets[1:]),
        np.flatnonzero(run_starts(columns[rows])),
    )
    pieces = dict(zip(columns[rows[starts]].tolist(), np.split(hashes, starts[1:]), strict=False))
    stored: dict[int, Stored] = statements.scratch.keep(pieces)
    return stored
