"""Many rows at once, from Arrow's arrays. They become the same statements as in `rows.py`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...vocabularies.roles import AS_WKT, ROW_NUMBER, STORED_NUMBER
from ..layout import Layout
from ..limits import CHUNK_BYTES
from ..lines import LineReader
from .cells import cell_of
from .rows import IRI, IRI_COLUMNS, key_of, predicate_of

# Arrow spells the end of a text in its own way.
_IRI_PATTERN = "^" + IRI.pattern.replace(r"\Z", "$")
_ESCAPES = (("\\", "\\\\"), ('"', '\\"'), ("\n", "\\n"), ("\r", "\\r"))


def joined(*parts: Any) -> Any:
    """Row by row, of texts and arrays of texts. A row with a null is null."""
    return pc.binary_join_element_wise(*parts, "")


def text_bytes(texts: Any) -> tuple[Any, Any]:
    """The offsets, from 0, and the bytes of an array of strings."""
    _, offsets, data = texts.buffers()
    ends = np.frombuffer(offsets, np.int32)[texts.offset : texts.offset + len(texts) + 1]
    return ends - ends[0], np.frombuffer(data or b"", np.uint8)[ends[0] : ends[-1]]


def write_batch(out: LineReader, first_number: int, batch: Any, shapes: Any = None) -> None:
    """`shapes` are WKT in degrees, or null."""
    layout = out.layout
    layout.add_headings(batch.schema.names, {})
    layout.last_number = first_number + batch.num_rows - 1
    numbers = pa.array(np.arange(first_number, first_number + batch.num_rows)).cast(pa.string())
    subjects, columns = joined(layout.numbered_prefix, numbers), []
    if key := key_of(layout):
        subjects = pc.coalesce(_keyed_iris(layout, [batch.column(name) for name in key]), subjects)
        _write(out, subjects, ROW_NUMBER, joined(numbers, f" {out.scope}"))
    for name, column in zip(batch.schema.names, batch.columns, strict=True):
        if not key and name.lower() in IRI_COLUMNS and pa.types.is_string(column.type):
            is_iri = pc.match_substring_regex(column, _IRI_PATTERN).fill_null(False)
            subjects, column = pc.if_else(is_iri, column, subjects), pc.if_else(is_iri, None, column)
            layout.iri_column = name if is_iri.true_count else layout.iri_column
        columns.append((name, column))
    for name, column in columns:
        for owners, texts, is_number in _cells(subjects, column):
            _write(out, owners, predicate_of(name), texts, f"^^<{STORED_NUMBER}>" * is_number)
    if shapes is not None:
        write_shapes(out, subjects, shapes)
    if layout.iri_column:
        # A thing is there only by its statements.
        is_bare = ~pc.starts_with(subjects, layout.numbered_prefix).to_numpy(zero_copy_only=False)
        for column in [*(column for _, column in columns), *([] if shapes is None else [shapes])]:
            is_empty = (
                pc.equal(column, "").fill_null(True) if pa.types.is_string(column.type) else column.is_null()
            )
            is_bare &= is_empty.to_numpy(zero_copy_only=False)
        _write(out, bare := subjects.filter(is_bare), predicate_of(layout.iri_column), bare)


def _keyed_iris(layout: Layout, columns: list[Any]) -> Any:
    """Null where a part of the key is missing."""
    rows = zip(*(map(cell_of, column.to_pylist()) for column in columns), strict=True)
    return pa.array([layout.keyed_iri(parts) if all(parts) else None for parts in rows], pa.string())


def write_cells(out: LineReader, subjects: Any, columns: Any, texts: Any) -> None:
    """One statement for each place in the three arrays."""
    names = pc.dictionary_encode(columns)
    out.layout.add_headings(headings := names.dictionary.to_pylist(), {})
    predicates = pa.array(map(predicate_of, headings), pa.string())
    _write(out, subjects, predicates.take(names.indices), texts)


def write_shapes(out: LineReader, subjects: Any, shapes: Any) -> None:
    _write(out, subjects, AS_WKT, shapes)


def _cells(subjects: Any, column: Any) -> Iterator[tuple[Any, Any, bool]]:
    """Subjects, their texts, and whether those are numbers. Pictures and other blobs give nothing."""
    kind = column.type
    if column.null_count == len(column):
        return
    if pa.types.is_dictionary(kind):
        yield from _cells(subjects, column.dictionary_decode())
    elif pa.types.is_list(kind):
        yield from _cells(subjects.take(pc.list_parent_indices(column)), column.flatten())
    elif pa.types.is_floating(kind):
        yield subjects, plain_numbers(column), True
    elif pa.types.is_timestamp(kind):
        yield subjects, pc.replace_substring(column.cast(pa.string()), " ", "T"), False
    elif "binary" not in str(kind):
        yield subjects, column.cast(pa.string()), pa.types.is_integer(kind)


def plain_numbers(numbers: Any) -> Any:
    """With no exponent. What is not finite is null."""
    texts = pc.if_else(pc.is_finite(numbers), numbers, None).cast(pa.string())
    if ord("e") not in text_bytes(texts)[1]:
        return texts
    has_exponent = pc.match_substring(texts, "e").fill_null(False)
    values = numbers.filter(has_exponent).to_numpy()
    plain = pa.array([np.format_float_positional(each, trim="-") for each in values], pa.string())
    return pc.replace_with_mask(texts, has_exponent, plain)


def _write(out: LineReader, subjects: Any, predicates: Any, texts: Any, datatype: str = "") -> None:
    if not len(texts):
        return
    present = text_bytes(texts)[1].tobytes()
    for character, escape in _ESCAPES:
        if character.encode() in present:
            texts = pc.replace_substring(texts, character, escape)
    lines = joined("<", subjects, "> <", predicates, '> "', texts, f'"{datatype} .\n')
    if len(lines := lines.filter(pc.not_equal(texts, "")).drop_null()):
        data, start = text_bytes(lines)[1].tobytes(), 0
        while start < len(data):
            end = data.find(b"\n", start + CHUNK_BYTES) + 1 or len(data)
            out.write(data[start:end])
            start = end
