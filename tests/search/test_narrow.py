"""Narrow arrays, against the plain ones that they stand for."""

import pickle

import numpy as np
import pytest

from placegraph.index.narrow import Narrow, as_narrow, squeeze, value_beside, width_for
from placegraph.native.arrays import read_only


def narrow_copy(numbers, at_once=64):
    width = width_for(int(numbers.max(initial=0)))
    pieces = (numbers[start : start + at_once] for start in range(0, len(numbers), at_once))
    return Narrow(read_only(np.concatenate(list(squeeze(pieces, width)))), width, len(numbers))


@pytest.mark.parametrize("bits", range(32))
def test_a_narrow_array_reads_as_the_plain_one(bits):
    rng = np.random.default_rng(bits)
    plain = np.append(rng.integers(1 << bits, size=200 + bits), (1 << bits) - 1).astype(np.int32)
    rows = rng.integers(len(plain), size=100).astype(np.int32)
    assert np.array_equal(narrow_copy(plain, 8).content, narrow_copy(plain, 1_000).content)
    for stored in (narrow_copy(plain), as_narrow(plain), pickle.loads(pickle.dumps(narrow_copy(plain), 5))):
        assert [stored[position] for position in range(len(stored))] == plain.tolist()
        for key in (slice(None), slice(3, 77), slice(9, 9), slice(5, None, 7), rows, rows.astype(int)[::2]):
            assert stored[key].dtype == np.int32 and np.array_equal(stored[key], plain[key])


def test_numbers_take_the_bits_of_the_largest():
    assert [width_for(each) for each in (0, 1, 2, 255, 256, 2**25 - 1, 2**25)] == [1, 1, 2, 8, 9, 25, 32]
    assert len(narrow_copy(np.arange(512)).content) == 512 * 9 // 8 + 3
    assert not len(narrow_copy(np.arange(0))[:])


def test_a_position_outside_a_narrow_array_is_refused():
    for key in (100, -1, np.array([5, 100]), np.array([-1]), np.ones(100, bool), np.ones((2, 2), int)):
        with pytest.raises(IndexError):
            narrow_copy(np.arange(100))[key]


def test_a_key_gives_the_value_beside_its_first_place_in_a_range():
    rng = np.random.default_rng(1)
    keys, values = np.sort(rng.integers(60, size=100)), rng.integers(1_000, size=100)
    fields = [field for each in map(narrow_copy, (keys, values)) for field in (each.content, each.width)]
    for start, end in np.sort(rng.integers(101, size=(40, 2))).tolist():
        for wanted in range(61):
            expected = next((values[row] for row in range(start, end) if keys[row] == wanted), -1)
            assert value_beside(*fields, wanted, start, end) == expected
