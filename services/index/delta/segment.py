"""One batch of writes, in the numbers of the version that it was made for. It is the content of a record.

The writer gives every number, so all who read the log agree on them, however many records they take at once.
"""

import json
import struct
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, cast

import numpy as np

from ...native.jit import Array

NO_TABLE = -1
# The lists of the classes' members are kept with those of the words, under this number and the class's.
FIRST_CLASS_TERM = 1 << 30
# An entry of the table of names is under its key's number times this, plus its role.
ROLES_PER_KEY = 8

# The tables of numbers. A `key` has the number of a term in its high half, and a holder in its low half.
TABLES: dict[str, np.dtype[Any]] = {
    name: np.dtype(cast(list[Any], fields))
    for name, fields in {
        "deleted": [("vertex", "<i4")],
        # A row for each new vertex. `base_rank` counts the base's IRIs that come before its own.
        "vertices": [
            *((name, "<i4") for name in ("literals", "classes", "label", "host", "table", "base_rank")),
            ("prominence", "<f4"),
            ("is_blank", "?"),
        ],
        "literals": [("predicate", "<i4"), ("tag", "<i4"), ("bytes", "<i4"), ("grade", "u1")],
        "text": [("byte", "u1")],
        "classes": [("number", "<i4")],
        "dates": [("vertex", "<i4"), ("first", "<i8"), ("last", "<i8")],
        "numbers": [("vertex", "<i4"), ("predicate", "<i4"), ("value", "<f8")],
        # Every edge that has a new vertex at either end, and the costs of following it and of going back.
        "edges": [("subject", "<i4"), ("predicate", "<i4"), ("object", "<i4"), ("out", "u1"), ("back", "u1")],
        "postings": [("key", "<i8"), ("frequency", "<i4"), ("grade", "u1")],
        "literal_postings": [("key", "<i8")],
        "stems": [("stem", "<i8"), ("word", "<i4")],
        "names": [("key", "<i8")],
        # The new vertices that have a position, guests too. `curve` is where that is on the Hilbert curve.
        "located": [
            *((name, "<i4") for name in ("vertex", "corners")),
            *((name, "<f4") for name in ("reach", "area")),
            ("curve", "<i8"),
            ("position", "<f8", 2),
            ("vector", "<f8", 3),
        ],
        "corners": [("point", "<i4", 3), ("mark", "u1")],
        # As `edges`, the pairs that are one thing, and whether a weighted link joins them.
        "same": [("subject", "<i4"), ("object", "<i4"), ("reason", "u1"), ("is_link", "?")],
        "rows": [("vertex", "<i4"), ("table", "<i4")],
        # `column` is the column's place in its table.
        "joined": [("vertex", "<i4"), ("table", "<i4"), ("column", "<i4")],
        # By these the indexer finds the statements that hold a key, or mention an IRI.
        "lookups": [("hash", "<i8"), ("source", "<i4")],
    }.items()
}
TEXTS = (
    # Beside `vertices`, `located` (as WKB in hexadecimal, or empty) and `joined`.
    "iris",
    "shapes",
    "joined_texts",
    # Those that are new.
    "words",
    "name_keys",
    # The subjects whose statements are no longer the base's, and beside each its statements, in JSON.
    "source_iris",
    "sources",
)
_LENGTH = struct.Struct("<I")


class Segment(NamedTuple):
    tables: dict[str, Array]
    texts: dict[str, list[str]]
    # For each batch, the little that is no table. `definitions.py` and `delta.py` read it.
    notes: list[dict[str, Any]]


def table(name: str, **columns: Any) -> Array:
    rows = np.empty(len(next(iter(columns.values()), ())), TABLES[name])
    assert not columns or set(columns) == set(rows.dtype.names or ())
    for field, column in columns.items():
        rows[field] = column
    return rows


def new_segment(tables: dict[str, Array], texts: dict[str, list[str]], notes: dict[str, Any]) -> Segment:
    """What is not given is empty. The notes go through JSON, so the writer has what any reader will."""
    return Segment(
        {name: tables[name] if name in tables else table(name) for name in TABLES},
        {name: texts.get(name, []) for name in TEXTS},
        [json.loads(json.dumps(notes))],
    )


def encoded(segment: Segment) -> bytes:
    pieces = [segment.tables[name].tobytes() for name in TABLES]
    for texts in map(segment.texts.__getitem__, TEXTS):
        pieces += [np.array(list(map(len, texts)), "<i4").tobytes(), "".join(texts).encode()]
    head = json.dumps([list(map(len, pieces)), segment.notes], separators=(",", ":")).encode()
    return b"".join([_LENGTH.pack(len(head)), head, *pieces])


def decoded(contents: Sequence[bytes]) -> Segment:
    """Several that follow one another become one."""
    pieces, notes = [], []
    for content in contents:
        start = _LENGTH.size + _LENGTH.unpack_from(content)[0]
        sizes, own_notes = json.loads(content[_LENGTH.size : start])
        pieces.append([content[first:last] for first, last in pairwise(accumulate(sizes, initial=start))])
        notes += own_notes
    joined = map(b"".join, zip(*pieces, strict=True))
    tables = {name: np.frombuffer(next(joined), dtype) for name, dtype in TABLES.items()}
    texts = {}
    for name in TEXTS:
        bounds = accumulate(np.frombuffer(next(joined), "<i4").tolist(), initial=0)
        whole = next(joined).decode()
        texts[name] = [whole[first:last] for first, last in pairwise(bounds)]
    return Segment(tables, texts, notes)
