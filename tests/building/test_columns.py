"""The quick ways in which a build copies, orders and matches rows, each against a plain one."""

import random
from bisect import bisect_left, bisect_right
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pytest

from placegraph.index.arrays import Lists
from placegraph.indexer.interpreting.places import literals
from placegraph.indexer.interpreting.times import dates
from placegraph.indexer.inverting import grades
from placegraph.indexer.listing import tables
from placegraph.indexer.sharding import spatial
from placegraph.indexer.work.bulk import (
    as_strings,
    matches,
    matches_from,
    order_by,
    row_offsets,
    sorted_distinct,
)
from placegraph.indexer.work.rows import take
from placegraph.indexer.work.shuffle import gather, scatter
from placegraph.indexer.work.stored import Scratch
from placegraph.model.numbers import NUMBER_PATTERN
from placegraph.native.arrays import offsets_of, read_only
from placegraph.native.interner import Interner
from placegraph.native.text_sort import sort_texts
from placegraph.reader.files.encoding import mend_utf8

seeded = pytest.mark.parametrize("seed", range(12))


def similar_texts(rng):
    """They end, and first differ, on either side of the edge of a block."""
    lengths = [0, 1, 7, 8, 31, 32, 33, 63, 64, 65, 200]
    return [
        "x" * rng.choice(lengths) + rng.choice(["", "a", "b"]) + "y" * rng.choice(lengths)
        for _ in range(rng.choice([1, 5, 600]))
    ]


def rows_of(column):
    offsets, items = column
    return [items[start:end].tolist() for start, end in pairwise(offsets)]


@seeded
def test_similar_texts_are_told_apart(seed):
    rng, interner, numbers = random.Random(seed), Interner(), {}
    for _ in range(3):
        offsets, data = as_strings(texts := similar_texts(rng))
        found = interner.add(data.copy(), offsets[:-1].copy(), offsets[1:].copy())
        assert found.tolist() == [numbers.setdefault(text, len(numbers)) for text in texts]
        assert sort_texts(offsets, data)[0].tolist() == sorted(range(len(texts)), key=texts.__getitem__)
    assert [bytes(row).decode() for row in rows_of(interner.strings())] == list(numbers)


@seeded
def test_rows_are_taken_and_scattered_whole(seed, tmp_path):
    rng = np.random.default_rng(seed)
    count = len(texts := similar_texts(random.Random(seed)))
    offsets = offsets_of(rng.integers(0, 20, count), np.int32)
    lists = Lists(offsets, rng.integers(0, 2**31, offsets[-1], np.int32))
    table = {"texts": as_strings(texts), "lists": lists, "pairs": rng.random((count, 2))}

    def plain(table):
        return list(
            zip(rows_of(table["texts"]), rows_of(table["lists"]), table["pairs"].tolist(), strict=True)
        )

    whole, rows = plain(table), rng.integers(0, count, 2 * count)
    assert plain(take(table, rows)) == [whole[row] for row in rows]
    for missing in (-1, count):
        with pytest.raises(IndexError):
            take(lists, np.array([missing]))

    size = int(rng.choice([3, 5_000, 2**31 - 1]))
    cuts = np.sort([0, size, *(rng.random(9) ** 6 * size).astype(np.int64)])
    keys = np.minimum((rng.random(count) ** 6 * (size + 1)).astype(np.int32), size - 1)
    buckets = scatter(Scratch(tmp_path), table, keys, cuts)
    for number in range(len(cuts) - 1):
        wanted = [row for row, key in zip(whole, keys, strict=True) if bisect_right(cuts, key) == number + 1]
        assert plain(gather([buckets], number)) == wanted
    for missing in (-1, size):
        with pytest.raises(IndexError):
            scatter(Scratch(tmp_path), keys[:1], np.array([missing]), cuts)


@seeded
def test_rows_are_ordered_as_python_orders_them(seed):
    rng = np.random.default_rng(seed)
    count, sizes = rng.choice([0, 1, 400]), rng.choice([1, 5, 300, 2**31 - 1], 3).tolist()
    columns = [rng.integers(size // 2, size, count, np.int32) for size in sizes]
    rows = list(zip(*(each.tolist() for each in columns), strict=True))
    assert order_by(*columns).tolist() == sorted(range(count), key=rows.__getitem__)
    assert list(zip(*sorted_distinct(columns, sizes), strict=True)) == sorted(set(rows))
    ascending = read_only(np.sort(rng.integers(0, 250, count, np.int32)))
    assert row_offsets(ascending, 250).tolist() == [bisect_left(ascending, row) for row in range(251)]


@pytest.mark.parametrize(
    ("pattern", "starts", "examples"),
    [
        (NUMBER_PATTERN, tables._NUMBER_STARTS, ["1", "2.5", "1,000"]),
        (
            dates._UNMISTAKABLE,
            dates._UNMISTAKABLE_STARTS,
            ["1999-01-02", "name=a; end=1", "scheme=a; end=1", "start=1", "end=1"],
        ),
        (
            literals._LOOKS_LIKE_GEOMETRY,
            literals._GEOMETRY_STARTS,
            [
                *(f"{shape}(1 2)" for shape in ("POINT", "MULTIPOINT", "LINESTRING", "SRID=1;POINT")),
                *("GEOMETRYCOLLECTION EMPTY", "<urn:crs> POINT(1 2)", '{"type": "Point"}', "<gml:Point>"),
            ],
        ),
        (grades.URL, grades._URL_STARTS, ["http://a", "www.a"]),
        (grades._YES, grades._YES_STARTS, ["yes", "true", "only"]),
        (grades._NO, grades._NO_STARTS, ["no", "false", "none"]),
    ],
    ids=["numbers", "dates", "geometries", "addresses", "yes", "no"],
)
def test_a_first_byte_rules_out_no_match(pattern, starts, examples):
    texts = [chr(code) + text[cut:] for code in range(0x3000) for text in examples for cut in (0, 1)]
    column = pa.array(["", *examples, *texts, "é", ""], pa.large_string())
    assert (wanted := matches(column, pattern))[1 : len(examples) + 1].all()
    assert matches_from(column, pattern, starts).tolist() == wanted.tolist()


def test_the_curve_passes_each_cell_once_and_never_jumps():
    columns, rows = (each.ravel() for each in np.indices((32, 32)))
    centres = np.stack([(rows + 0.5) / 32 * 180 - 90, (columns + 0.5) / 32 * 360 - 180], axis=1)
    order = np.argsort(spatial.curve_positions(centres))
    assert (abs(np.diff(columns[order])) + abs(np.diff(rows[order])) == 1).all()


@seeded
def test_stray_bytes_are_found_wherever_the_chunks_are_cut(seed):
    rng, guesses = random.Random(seed), []
    pieces = {text.encode(): text for text in ("a" * 40, "\n", "é", "語", "😀")}
    # A lone byte, an overlong slash, and half of a surrogate pair.
    if seed % 2:
        pieces |= {bad: bad.decode("cp1252") for bad in (b"\xe9 ", b"\xc0\xaf", b"\xed\xa0\x80")}
    chosen = rng.choices(list(pieces), k=300)
    cuts = sorted([0, len(data := b"".join(chosen)), *rng.sample(range(len(data)), 60)])
    mended = b"".join(mend_utf8((data[start:end] for start, end in pairwise(cuts)), guesses.append))
    assert (mended.decode(), bool(guesses)) == ("".join(map(pieces.get, chosen)), bool(seed % 2))
