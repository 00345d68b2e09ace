"""Brings a column up to a later version. It moves the earlier values, and neither reads nor sorts them."""

import numpy as np

from ...index.readers.texts import Strings
from ...native.arrays import distinct, is_among, offsets_of
from ...native.bitmaps import are_set, no_bits, set_bits
from ...native.jit import Array
from ...native.splicing import inserted, removed
from .columns import Cells, Column
from .lexicon import Lexicon
from .values import Dictionary, Values


def patched(earlier: Column, gone: Array, added: Values, vertex_count: int) -> Column:
    """The owners of `added` are vertices that follow all the earlier ones."""
    dictionary, new_places, codes = _merged(earlier.dictionary, added)
    sizes = np.diff(new_places + 1, prepend=0, append=len(earlier.dictionary) + 1)
    # What each earlier cell becomes.
    recoded = np.arange(sizes.sum(), dtype=np.int32) + np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    holders = removed(
        earlier.holders, np.flatnonzero(are_set(set_bits(no_bits(vertex_count), gone), earlier.holders))
    )
    if earlier.is_list or not added.is_single:
        owners = distinct(holders)
        kept = earlier.values(owners)
        codes = np.append(recoded[kept.items + 1] - 1, codes)
        return Column(Values(np.append(owners[kept.owners], added.owners), codes, dictionary), vertex_count)
    counts = np.diff(earlier.starts)
    np.subtract.at(counts, earlier.values(gone).items, 1)
    starts = offsets_of(inserted(counts, new_places, np.zeros(len(new_places), counts.dtype)), np.int64)
    order = np.argsort(codes, kind="stable")
    holders = inserted(holders, starts[codes[order] + 1], added.owners[order].astype(np.int32))
    starts[1:] += np.repeat(
        np.arange(len(codes) + 1), np.diff(codes[order], prepend=0, append=len(dictionary))
    )
    first, before, lists = earlier.cells
    cells = np.zeros(int(added.owners[-1]) + 1 - first if len(codes) else len(before), np.int32)
    cells[: len(before)] = recoded.take(before) if len(new_places) else before
    cells[gone[(gone >= first) & (gone < first + len(before))] - first] = 0
    cells[added.owners - first] = codes + 1
    return Column.of_parts(dictionary, Cells(first, cells, lists), starts, holders, vertex_count)


def _merged(earlier: Dictionary, added: Values) -> tuple[Dictionary, Array, Array]:
    """The dictionary of both, where each new value goes among the earlier ones, and the codes of `added`."""
    if not len(added.owners):
        return earlier, np.empty(0, np.int64), np.empty(0, np.int32)
    own = added.dictionary
    if isinstance(earlier, Lexicon):
        assert isinstance(own, Lexicon)
        found = np.array([earlier.locate(own.text(code))[:2] for code in range(len(own))], np.int64)
        places, is_new = found[:, 0], found[:, 1] == 0
        merged: Dictionary = _with_texts(earlier, places[is_new], own.only(np.flatnonzero(is_new)))
    else:
        assert isinstance(own, np.ndarray)
        places, is_new = earlier.searchsorted(own), ~is_among(own, earlier)
        merged = inserted(
            earlier.astype(np.result_type(earlier, own), copy=False), places[is_new], own[is_new]
        )
    return merged, places[is_new], (places + np.cumsum(is_new) - is_new).astype(np.int32)[added.items]


def _with_texts(earlier: Lexicon, places: Array, new: Strings) -> Lexicon:
    if not len(places):
        return earlier
    (offsets, data), lengths = earlier.strings, np.diff(new.offsets)
    return Lexicon(
        Strings(
            offsets_of(inserted(np.diff(offsets), places, lengths), np.int64),
            inserted(data, np.repeat(offsets[places], lengths), new.data),
        )
    )
