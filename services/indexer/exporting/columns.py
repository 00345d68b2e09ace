"""Reads stored columns, and divides their rows into batches of a bounded size."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...index.arrays import Strings
from ...native.arrays import run_starts
from ...native.jit import Array
from ..work.bulk import as_strings, as_texts

ROWS_AT_ONCE = 1 << 15
BYTES_AT_ONCE = 1 << 20
NO_STRINGS = as_strings([])


def strings_in(arrays: Mapping[str, Any], name: str) -> Strings:
    return Strings(arrays[f"{name}.offsets"], arrays[f"{name}.data"])


def as_list(strings: Strings) -> list[str]:
    texts: list[str] = as_texts(strings.offsets.astype(np.int64), strings.data).to_pylist()
    return texts


def sizes_in(offsets: Array, rows: Array) -> Array:
    sizes: Array = np.subtract(offsets[rows + 1], offsets[rows], dtype=np.int64)
    return sizes


def batches(sizes: Array) -> list[Array]:
    """The rows of each batch, which has at most `BYTES_AT_ONCE` beside its first row."""
    firsts = np.flatnonzero(run_starts(np.cumsum(sizes) // BYTES_AT_ONCE))
    return np.split(np.arange(len(sizes)), firsts)[1:]
