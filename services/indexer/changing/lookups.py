"""Finds rows by their keys, and by the keys that they refer to."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial

import numpy as np
import pyarrow as pa
import xxhash

from ...index.arrays import Strings
from ...index.delta.changed import delta_of
from ...index.index import Index
from ...model.catalogue import Catalogue, KeyOrigin, joined_columns
from ...native.arrays import gather_equal
from ...native.interner import hash_spans
from ...native.jit import Array
from ..applying.things import Thing
from ..interpreting.tables.keys import Keys, key_hashes
from ..work.bulk import Texts, as_strings, as_texts
from ..work.rows import take

# A table, and the name of one of its columns.
TableColumn = tuple[int, str]


def text_hashes(texts: Texts) -> Array:
    offsets, data = as_strings(texts)
    return hash_spans(np.array(data), offsets[:-1], offsets[1:]).view(np.int64)


def hashes_of(keys: Iterable[str]) -> Array:
    """As a join compares them, for which 1 and 01 are equal."""
    return key_hashes(pa.array(list(keys), pa.large_string())).view(np.int64)


def in_column(column: TableColumn, hashes: Array) -> Array:
    """What the delta lists these under."""
    mixed: Array = hashes ^ np.int64(xxhash.xxh3_64_intdigest(repr(column).encode()) >> 1)
    return mixed


def looked_up_columns(catalogue: Catalogue) -> set[TableColumn]:
    columns = set()
    for number, table in enumerate(catalogue.tables):
        if table.key_origin is KeyOrigin.INFERRED:
            columns.add((number, table.key[0]))
        for column in joined_columns(table):
            assert column.join
            columns |= {(number, column.name), (column.join.table, column.join.column)}
    return columns


def cells_of(
    catalogue: Catalogue, column: TableColumn, things: Iterable[tuple[int, Thing]]
) -> Iterator[tuple[int, str]]:
    """The texts that each of the things has in a column, after the number that stands beside the thing."""
    number, table = column[0], catalogue.tables[column[0]]
    own = table.column(column[1])
    place = table.columns.index(own)
    for owner, thing in things:
        if number not in thing.tables:
            continue
        if own.join:
            yield from ((owner, text) for *cell, text in thing.joined if cell == [number, place])
        else:
            yield from ((owner, text) for predicate, text, _ in thing.literals if predicate == own.predicate)


def rows_with(index: Index, column: TableColumn, hashes: Array) -> list[tuple[int, str]]:
    """Each of the hashes, with the IRI of each row that has it in the column."""
    if not len(hashes):
        return []
    stored = index.base.once(_stored_keys)(*column)
    rows, places = gather_equal(stored.hashes, hashes)
    found = zip(hashes[places].tolist(), stored.rows[rows].tolist(), strict=True)
    of_base = [(key, index.vertices.iri(vertex)) for key, vertex in found if index.vertices.is_alive(vertex)]
    return [
        *of_base,
        *((int(hashes[place]), iri) for place, iri in written_under(index, in_column(column, hashes))),
    ]


def written_under(index: Index, keys: Array) -> Iterator[tuple[int, str]]:
    """The place of each key, with each subject that a write has listed under it and not replaced since."""
    delta = delta_of(index)
    rows, places = gather_equal(delta.lookups.keys, keys)
    sources = delta.lookups.columns[0][rows]
    for place, number, iri in zip(
        places.tolist(), sources.tolist(), delta.texts("source_iris")[sources], strict=True
    ):
        if delta.source_iris.get(iri) == number:
            yield place, iri


def _stored_keys(base: Index) -> Callable[[int, str], Keys]:
    return cache(partial(_read_keys, base))


def _read_keys(base: Index, table: int, name: str) -> Keys:
    """It reads the predicate of every literal."""
    tables, literals = base.tables, base.literals
    if table >= len(tables.catalogue.tables) or name not in [
        each.name for each in tables.catalogue.tables[table].columns
    ]:
        return Keys(np.empty(0, np.int64), np.empty(0, np.int32))
    column = tables.catalogue.tables[table].column(name)
    if column.join:
        vertices, cells = tables.joined_cells(table, name)
        texts = as_texts(cells.strings.offsets.astype(np.int64), cells.strings.data)
    else:
        rows = literals.under(np.array(base.predicates.find(column.predicate), int))
        rows = rows[tables.are_rows(table, literals.owners(rows))]
        vertices, texts = literals.owners(rows), as_texts(*take(Strings(*literals.texts), rows))
    order = np.argsort(hashes := key_hashes(texts).view(np.int64))
    return Keys(hashes[order], vertices[order])
