"""The command and the web page write CSV by the same rules."""

import csv
import io
import json
import math
import random
import shutil
import subprocess
from pathlib import Path

import pytest

from placegraph.model.csv_rows import csv_row
from tests.samples import PREFIXES
from tests.tools import ROOT, program

CASES = [
    (-3.5, "-3.5"),
    (-7, "-7"),
    (1900000.0, "1900000"),
    (-0.0, "0"),
    (0.00001, "0.00001"),
    (1e16, "10000000000000000"),
    (1.5e-9, "1.5e-9"),
    (1e21, "1e+21"),
    (math.nan, ""),
    (-math.inf, ""),
    (True, "true"),
    (False, "false"),
    (None, ""),
    ("", ""),
    ([], ""),
    ([-1], "-1"),
    (["007"], "'007"),
    (["a", 2.0, True], '"a; 2; true"'),
    (["a", "=b"], '"a; \'=b"'),
    ("Linz", "Linz"),
    ("7 Otley Rd", "7 Otley Rd"),
    ("Baden-Baden", "Baden-Baden"),
    ('a "b", c', '"a ""b"", c"'),
    ("=1+1", "'=1+1"),
    ("@home", "'@home"),
    ("＝1", "'＝1"),
    ("\t=1", '" \'=1"'),
    ("x;=1+1;y", '"x;\'=1+1;y"'),
    ('x;"=1', '"x;""\'=1"'),
    ("x\n=1", "x =1"),
    ("\x1b[31m\u202e\ud800😀", "\ufffd[31m\ufffd\ufffd😀"),
    ("+43 1 234", "'+43 1 234"),
    ("0043123", "'0043123"),
    ("(01) 234", "'(01) 234"),
    ("-5", "'-5"),
    ("12E3", "'12E3"),
    ("1/2", "'1/2"),
    ("TRUE", "'TRUE"),
    ("2024-05-01", "2024-05-01"),
    ("2024-05-01T10:00:00Z", "2024-05-01T10:00:00Z"),
    ("0664-12-3456", "'0664-12-3456"),
]
PIECES = [
    *"=+-@＝;;,\"' \t\r\n\0\x1c\x85\xa0\ufeff\u2028\u3000\udc00😀001.e/(%€xſ٣",
    "true",
    "FAL",
    "2024-05",
]


def random_rows():
    rng = random.Random(1)
    for _ in range(3000):
        texts = ["".join(rng.choices(PIECES, k=rng.randrange(6))) for _ in range(3)]
        number = rng.uniform(-10, 10) * 10.0 ** rng.randint(-30, 30)
        yield [1, *texts, number, [texts[0], number, None]]


@pytest.mark.parametrize(("value", "cell"), CASES, ids=ascii)
def test_a_value_has_one_form(value, cell):
    assert csv_row([1, value]) == f"1,{cell}"


def test_whole_numbers_are_exact_and_no_line_is_empty():
    assert csv_row([2**63 - 1]) == "9223372036854775807"
    assert csv_row([None]) == '""'


@pytest.mark.parametrize("delimiter", ",;\t")
def test_no_text_starts_a_formula_however_the_line_is_split(delimiter):
    for row in random_rows():
        [cells] = csv.reader(io.StringIO(csv_row(row[:4])), delimiter=delimiter)
        assert not any(cell.strip().startswith(tuple("=+-@")) for cell in cells), row


def test_the_page_writes_the_same_rows(tmp_path):
    rows = [[None], *([1, value] for value, _ in CASES), *random_rows()]
    shutil.copy(ROOT / "services/gateway/page/csv.js", tmp_path / "csv.mjs")
    (script := tmp_path / "rows.mjs").write_text(
        f'import {{ csvRow }} from "./csv.mjs"; console.log(JSON.stringify({json.dumps(rows)}.map(csvRow)));'
    )
    printed = subprocess.run([program("node"), script], capture_output=True, check=True).stdout
    assert json.loads(printed) == list(map(csv_row, rows))


def test_the_command_keeps_texts_and_numbers_apart(run):
    Path("huts.csv").write_text(
        "name,lat,lon,phone,height\n"
        "x;=1+1;y,-1,-2,+43 1 234,-12.5\nOtter,-1,-2.1,0043123,1200\nFox,-1,-2.2,+431234567,7\n"
    )
    assert run("index", "huts.csv", "--out", "huts.idx").status == 0

    def column(name, command, *words):
        out = run(command, "huts.idx", *words, "--near", "-1,-2", "--format", "csv").out
        return {row["label"]: row[name] for row in csv.DictReader(io.StringIO(out))}

    assert column("lat", "search", "y") == {"x;'=1+1;y": "-1"}
    phones = {"x;'=1+1;y": "'+43 1 234", "Otter": "'0043123", "Fox": "'+431234567"}
    assert column("phone", "ask", "phone of huts") == phones
    assert column("height", "ask", "height of huts") == {"x;'=1+1;y": "-12.5", "Otter": "1200", "Fox": "7"}


def test_a_datatype_tells_a_signed_number_from_a_telephone_number(run):
    Path("town.ttl").write_text(
        PREFIXES + '<urn:x:Linz> a <urn:x:Town>; rdfs:label "Linz"; <http://x.org/phone> "+437327070"; '
        '<http://x.org/budget> "+1900000"^^<http://www.w3.org/2001/XMLSchema#decimal> .'
    )
    assert run("index", "town.ttl", "--out", "town.idx").status == 0
    for name, cell in (("phone", "'+437327070"), ("budget", "1900000")):
        out = run("ask", "town.idx", f"{name} of Linz", "--format", "csv").out
        assert [row[name] for row in csv.DictReader(io.StringIO(out))] == [cell]
