"""Packed arrays and shared IRI prefixes, against the plain things that they stand for."""

import numpy as np
import pytest

import placegraph
from placegraph.index import packed
from placegraph.index.index import Index
from placegraph.index.packed import bisect, numbers_within, packed_copy, part_of


def random_lists(rng, dtype):
    """Ascending lists of all lengths and densities, some with repeats, and where each starts."""
    most = np.iinfo(dtype).max
    lists = [
        np.sort(
            rng.integers(0, min(most, 2 ** rng.integers(32)), rng.choice([0, 1, 5, 128, 900]), endpoint=True)
        )
        for _ in range(30)
    ]
    return np.concatenate(lists).astype(dtype), np.cumsum([0, *map(len, lists)])


@pytest.mark.parametrize("dtype", [np.int32, np.uint8])
@pytest.mark.parametrize("seed", range(10))
def test_a_packed_array_reads_as_the_plain_one(seed, dtype, monkeypatch):
    monkeypatch.setattr(packed, "_LOOKUP_COST", 64 * (seed % 3 == 0))
    plain, starts = random_lists(rng := np.random.default_rng(seed), dtype)
    stored = packed_copy(plain, 3)
    assert stored[:].dtype == dtype and np.array_equal(stored[:], plain)
    assert np.array_equal(stored.content, packed_copy(plain, 1_000).content)
    assert [stored[position] for position in range(len(plain))] == plain.tolist()
    rows = np.append(rng.integers(len(plain), size=200), np.arange(100, 400))
    assert np.array_equal(stored[rows], plain[rows])
    for start, end in zip(starts.tolist(), starts[1:].tolist(), strict=False):
        own, part = plain[start:end].astype(np.int64), part_of(stored, start, end)
        assert np.array_equal(part[:], own) and np.array_equal(part[3::7], own[3::7])
        if own.max(initial=0) < 1 << 20:
            part.set_bits(bitmap := np.zeros(1 << 17, np.uint8))
            assert np.array_equal(np.flatnonzero(np.unpackbits(bitmap, bitorder="little")), np.unique(own))
        wanted = np.concatenate([own, own + 1, [0, 2**31]])
        assert np.array_equal(part.searchsorted(wanted), own.searchsorted(wanted))
        for value in rng.choice(wanted, 5).tolist():
            assert bisect(stored, value, start, end) == bisect(plain, value, start, end)
            if len(np.unique(own)) == len(own):
                span = range(value, value + int(rng.choice([1, 300, 2**31])))
                expected = [number for number in own.tolist() if number in span]
                for numbers in (stored, plain):
                    assert numbers_within(numbers, span, start, end) == expected


def test_counts_past_32_bits_and_no_numbers_at_all_are_packed():
    counts = np.array([3, 2**31, 0, 2**54 + 1] * 100)
    assert np.array_equal(packed_copy(counts)[:], counts)
    assert not len(packed_copy(counts[:0])[:])


def test_a_position_outside_a_packed_array_is_refused():
    part = part_of(packed_copy(np.arange(500, dtype=np.int32)), 100, 200)
    for key in (100, -1, np.array([5, 100]), np.array([-1]), np.ones(100, bool)):
        with pytest.raises(IndexError):
            part[key]


def test_dense_lists_take_a_few_bits_a_number():
    assert len(packed_copy(np.arange(0, 300_000, 3, dtype=np.int32)).content) * 8 / 100_000 < 3


def test_an_array_too_large_for_its_heads_is_refused(monkeypatch):
    monkeypatch.setattr(packed, "MOST_UNITS", 10)
    with pytest.raises(placegraph.InvalidInput, match="--languages"):
        packed_copy(np.arange(0, 1_000_000, 1_000, dtype=np.int32))


def test_iris_come_back_whole_whatever_they_share(tmp_path):
    iris = [
        f"http://example.org/{start}{'x' * (number % 3)}{number}"
        for start in "éè中a"
        for number in range(100)
    ]
    iris += [f"urn:{'a' * length}" for length in range(1, 150)]
    (source := tmp_path / "graph.nt").write_text("".join(f'<{iri}> <urn:p> "v" .\n' for iri in iris), "utf-8")
    placegraph.build_index(source, tmp_path / "idx")
    index = Index(tmp_path / "idx")
    assert [index.vertices.iri(index.vertices.find(iri)) for iri in iris] == iris
    assert index.vertices.find("http://example.org/") is None
    assert len(index.generation.arrays["catalog.iris.data"]) < len("".join(iris).encode()) / 2
