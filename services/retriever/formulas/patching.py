"""Brings a column of the base up to a later version, without reading or sorting the base's values again."""

import numpy as np

from ...index.readers.texts import Texts
from ...native.arrays import is_among
from ...native.jit import Array
from .columns import Column
from .lexicon import Lexicon, copied, joined
from .values import Dictionary, Values


def patched_values(stored: Column, living: Array, added: Values) -> Values:
    """Those of the base's `living` vertices, and then those of the new ones. The owners are vertices."""
    kept = stored.values(living)
    owners, codes, dictionary = living[kept.owners], kept.items, stored.dictionary
    if not len(added.owners):
        return Values(owners, codes, dictionary)
    assert added.dictionary is not None
    places, is_new = _places_in(dictionary, added.dictionary)
    if is_new.any():
        dictionary = _merged(dictionary, places[is_new], added.dictionary, np.flatnonzero(is_new))
        shifts = np.cumsum(np.bincount(places[is_new], minlength=len(stored.dictionary) + 1), dtype=np.int32)
        codes = codes + shifts.take(codes)
    own_codes = (places + np.cumsum(is_new) - is_new).astype(np.int32)
    return Values(np.append(owners, added.owners), np.append(codes, own_codes[added.items]), dictionary)


def _places_in(stored: Dictionary, added: Dictionary) -> tuple[Array, Array]:
    """Where each added value belongs among the stored ones, and whether it is none of those."""
    if isinstance(stored, Lexicon):
        assert isinstance(added, Lexicon)
        found = np.array([stored.locate(added.text(code))[:2] for code in range(len(added))], np.int64)
        return found[:, 0], found[:, 1] == 0
    assert isinstance(added, np.ndarray)
    return stored.searchsorted(added), ~is_among(added, stored)


def _merged(stored: Dictionary, places: Array, added: Dictionary, codes: Array) -> Dictionary:
    if isinstance(stored, Lexicon):
        assert isinstance(added, Lexicon)
        order = np.insert(np.arange(len(stored)), places, len(stored) + codes)
        return Lexicon(copied(Texts(*joined([stored.strings, added.strings])), order))
    assert isinstance(added, np.ndarray)
    return np.insert(stored.astype(np.result_type(stored, added), copy=False), places, added[codes])
