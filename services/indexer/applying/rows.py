"""Reads records as the reader of their table's file read its rows: their positions, IRIs and statements."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...model.catalogue import KeyOrigin, Table
from ...model.errors import InvalidRequest
from ...reader.layout import Layout
from ...reader.lines import LineReader
from ...reader.records.geojson import feature_parts
from ...reader.report import BadFile, Report
from ...reader.tables.columns import Columns
from ...reader.tables.nested import Record, flatten
from ...reader.tables.rows import predicate_of, write_row
from ...reader.triples import TripleCollector, Triples
from ...vocabularies.roles import RDF_TYPE, ROW_NUMBER, STORED_NUMBER
from ..numbering.nodes import NodeNames
from ..sorting.statements import LinkTable, LiteralTable, Statements
from ..work.bulk import Texts, as_strings, as_texts, to_numpy
from ..work.stored import Scratch


def read_rows(
    scratch: Scratch, table: Table, rows: Sequence[Mapping[str, Any]], numbers: Sequence[int], report: Report
) -> tuple[list[str | None], Statements]:
    """The IRI of each row, and their cells, each under its column's predicate. A row's node is its place."""
    if len(numbers) != len(rows) or len(set(numbers)) < len(rows):
        raise InvalidRequest("each row needs a number of its own")
    collector = TripleCollector(lambda triples: triples, np.inf, may_roll_back=False, has_spare_core=False)
    out = LineReader(collector, report, table.name, table.row_prefix)
    out.layout = _layout(table)
    renamed = {column.name: column.heading for column in table.columns}
    columns, iris = Columns(list(renamed), renamed=renamed, steps=list(table.position_steps)), []
    for place, (number, row) in enumerate(zip(numbers, rows, strict=True), 1):
        (cells, more), shape = _record(row, place)
        iris.append(write_row(out, number, [*columns.cells(cells), *more], shape))
    out.close()
    if table.key_origin is KeyOrigin.NAMED:
        _check_keys(table, iris, out.layout.numbered_prefix)
    nodes = pa.array([iri.encode(errors="replace") for iri in iris], pa.large_string())
    statements = _statements(scratch, table, nodes, collector.finish())
    has_cells = pc.is_in(nodes, nodes.take(statements.literals.subjects))
    return pc.if_else(has_cells, nodes, None).to_pylist(), statements


def _layout(table: Table) -> Layout:
    if table.key_origin is not KeyOrigin.NAMED:
        return Layout(table.name, table.row_prefix)
    key = tuple(table.column(name).heading for name in table.key)
    return Layout(table.name, f"{table.row_prefix}#", table.row_prefix, wanted_key=key, key=key)


def _record(row: Any, place: int) -> tuple[Record, str]:
    """Its cells, and its geometry if it is a feature."""
    if not isinstance(row, Mapping) or not all(isinstance(heading, str) for heading in row):
        raise InvalidRequest(f'row {place} is no record; give its cells by heading, as {{"name": "Harbour"}}')
    try:
        if row.get("type") != "Feature" or "geometry" not in row:
            return flatten(row), ""
        if parts := feature_parts(dict(row)):
            return parts
    except BadFile as error:
        raise InvalidRequest(f"row {place}: {error}") from None
    raise InvalidRequest(f"row {place} is a malformed GeoJSON feature; make its `properties` an object")


def _check_keys(table: Table, iris: list[str], keyless_prefix: str) -> None:
    places: dict[str, int] = {}
    for place, iri in enumerate(iris, 1):
        if iri.startswith(keyless_prefix):
            raise InvalidRequest(f"row {place} has no key; give its {' and '.join(table.key)}")
        if (first := places.setdefault(iri, place)) != place:
            key = iri.removeprefix(table.row_prefix)
            raise InvalidRequest(f"rows {first} and {place} have the same key, {key}; give one of them")


def _statements(scratch: Scratch, table: Table, nodes: Texts, read: list[Triples]) -> Statements:
    none = np.empty(0, np.int32)
    statements = Statements(
        NodeNames([scratch.keep(as_strings(nodes))], 0),
        # The vocabulary needs a predicate to judge, even where there is no cell.
        sorted({RDF_TYPE, *(column.predicate for column in table.columns)}),
        ["", STORED_NUMBER],
        LinkTable(none, none, none),
        LiteralTable(none, none, none, pa.array([], pa.large_string()), none, none),
        [table.name],
    )
    own_predicates = {predicate_of(column.heading): column.predicate for column in table.columns}
    for triples in read:
        terms = as_texts(triples.term_offsets, triples.terms)
        subjects, predicates, tags = (terms.take(column) for column in triples.literals.T)
        encoded = predicates.dictionary_encode()
        iris = [own_predicates.get(iri, iri) for iri in encoded.dictionary.to_pylist()]
        statements.add_predicates(iris)
        numbers = np.searchsorted(statements.predicates, iris).astype(np.int32)
        cells = LiteralTable(
            to_numpy(pc.index_in(subjects, nodes)),
            numbers[to_numpy(encoded.indices)],
            to_numpy(pc.equal(tags, STORED_NUMBER)).astype(np.int32),
            as_texts(triples.text_offsets, triples.texts),
            triples.literal_files,
            triples.literal_lines,
        )
        statements.add_literals(cells.select(np.flatnonzero(to_numpy(pc.not_equal(predicates, ROW_NUMBER)))))
    return statements
