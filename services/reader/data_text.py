"""Chooses the reader for text that is a table, JSON or the results of a query."""

import re
from collections.abc import Sequence

from .detect import TEXT_SUFFIXES, Syntax
from .files.streams import Chunks
from .records.json_documents import read_json
from .records.json_lines import is_json_lines, is_record_lines, read_json_lines, read_record_lines
from .records.sparql_results import read_results, results_syntax
from .tables.columns import no_position
from .tables.delimited import find_table, first_rows, read_csv
from .tables.geonames import is_geonames_table, read_geonames_table
from .tables.table import Target

_TABLE_SUFFIXES = (".csv", ".tsv")


def read_data(head: bytes, chunks: Chunks, suffix: str, syntax: Syntax | None, target: Target) -> str | None:
    """Returns the name of the syntax, or None for text that is none of them."""
    if results := results_syntax(head):
        return read_results(chunks, results, target)
    if is_json_lines(head):
        return read_json_lines(chunks, target)
    if is_record_lines(head, suffix):
        return read_record_lines(chunks, target)
    if syntax is Syntax.JSON:
        return read_json(chunks, target)
    return syntax.value if syntax is Syntax.CSV and _read_table(head, chunks, suffix, target) else None


def _has_keys(headings: Sequence[str]) -> bool:
    """As the tables of a GTFS feed do. Prose has no such first line."""
    are_names = all(re.fullmatch(r"\w+", each) for each in headings)
    return are_names and any(re.search(r"_id$|[a-z]I[Dd]$|^id$", each) for each in headings)


def _read_table(head: bytes, chunks: Chunks, suffix: str, target: Target) -> bool:
    if is_geonames_table(head):
        read_geonames_table(chunks, target)
        return True
    is_named = suffix in _TABLE_SUFFIXES or bool(target.options.delimiter and target.is_lone)
    if suffix not in TEXT_SUFFIXES:
        head, chunks = first_rows(chunks)
    found = find_table(head, target.options, may_be_list=is_named)
    if not found:
        return False
    header = found.header
    # Under another name, only a position or a key shows that some text is a table.
    is_sure = header.columns.has_position and (
        header.cells or (target.is_lone and suffix not in TEXT_SUFFIXES)
    )
    is_sure = is_sure or (suffix == ".txt" and _has_keys(header.cells))
    if not is_sure and not is_named:
        if suffix in TEXT_SUFFIXES:
            return False
        raise header.columns.refusal or no_position(header.columns.names)
    read_csv(chunks, found, target)
    return True
