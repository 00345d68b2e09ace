"""Seeded random tables and dates come back as they were written, and damaged ones never crash a reader."""

import csv
import io
import json
import random
from contextlib import suppress
from itertools import pairwise

import pyarrow as pa
import pyarrow.parquet
import pytest

from placegraph import InvalidInput
from placegraph.indexer.interpreting.times.loose_dates import read_loose
from placegraph.model.dates import Interval, day_number
from tests.reading.test_faults import FAULTS
from tests.reading.test_vocabularies import MILL
from tests.reading.triples import read


def texts_read(path, content):
    path.write_bytes(content)
    triples = read(path)
    ends = triples.text_offsets.tolist()
    return [triples.texts[start:end].tobytes().decode() for start, end in pairwise(ends)]


def random_rows(rng, pieces):
    def text():
        return "a" + "".join(rng.choices(pieces, k=rng.randrange(5))) + "z"

    return [
        [text(), str(rng.randrange(90)), str(rng.randrange(180)), text()] for _ in range(rng.randint(2, 9))
    ]


def as_parquet(rows):
    table = pa.table(list(zip(*rows, strict=True)), names=["name", "lat", "lon", "note"])
    pyarrow.parquet.write_table(table, out := io.BytesIO())
    return out.getvalue()


def test_proper_quoting_is_never_taken_for_a_fault(tmp_path):
    for seed in range(150):
        rows = random_rows(rng := random.Random(seed), ['"', ",", ";", "\t", "\n", " ", "é", "b"])
        csv.writer(out := io.StringIO(), delimiter=rng.choice(",;\t")).writerows(
            [["name", "lat", "lon", "note"], *rows]
        )
        for content in (out.getvalue().encode(), as_parquet(rows)):
            assert texts_read(tmp_path / "a", content) == [cell for row in rows for cell in row], seed


def test_stray_quotes_lose_no_position(tmp_path):
    for seed in range(300):
        rows = random_rows(rng := random.Random(seed), ["b", " "])
        for row in rng.sample(rows, 2):
            column = rng.choice([0, 3])
            row[column] = rng.choice(['"{}', '{}"']).format(row[column])
        lines = map(rng.choice(",;\t").join, [["name", "lat", "lon", "note"], *rows])
        found = texts_read(tmp_path / "a", "\n".join(lines).encode() + b"\n")
        assert [text for text in found if text.isdigit()] == [cell for row in rows for cell in row[1:3]], seed


def test_loose_dates_cover_the_years_that_they_name():
    rng = random.Random(1)
    for _ in range(300):
        year, later = sorted(rng.sample(range(1_010, 2_100), 2))
        decade = year // 10 * 10
        for text, first, last in (
            (f"c. {year}", year, year),
            (f"{year}–{later}", year, later),
            (f"{later}-{year} BC", 1 - later, 1 - year),
            (f"[{year}..{later}]", year, later),
            (f"{year // 10}X~", decade, decade + 9),
            (f"{year // 100}th century BC", 1 - year // 100 * 100, 100 - year // 100 * 100),
        ):
            assert read_loose(text) == Interval(day_number(first, 1, 1), day_number(last, 12, 31)), text
        noise = read_loose("".join(rng.choices([*"0129X-/.,[]~Y s", "BC", "AD", "th c"], k=rng.randrange(9))))
        assert noise is None or noise.first <= noise.last


SAMPLES = {
    "parquet": as_parquet(random_rows(random.Random(0), ["b"])),
    "wikidata": f"[\n{json.dumps(MILL)},\n{json.dumps(MILL)}\n]\n".encode(),
    **{
        name: (FAULTS / name).read_bytes()
        for name in (
            *("geojson-lines.geojsonl", "geonames-table.txt", "tsv-stray-quote.tsv", "cyrillic-cp1251.csv"),
            *("one-column-lat-lon.csv", "xy-columns.csv", "dash-in-prefixed-name.ttl"),
        )
    },
}


@pytest.mark.parametrize("name", SAMPLES)
def test_damage_is_read_or_refused(name, tmp_path):
    rng, survivors = random.Random(name), 0
    for _ in range(200):
        content = bytearray(SAMPLES[name])
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(content))
            content[at : at + rng.randrange(3)] = rng.choice(
                [b"", b'"', b"\n", b"\0", b"\xff", b"[", b"9", b",", b"\r"]
            )
        with suppress(InvalidInput):
            survivors += bool(texts_read(tmp_path / "a", bytes(content)))
    assert survivors
