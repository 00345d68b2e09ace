"""Workbooks as people lay them out, and as they break."""

import io
import random
import subprocess
import sys
import zipfile
from contextlib import suppress
from datetime import date, datetime, time
from pathlib import Path

import openpyxl
import pytest

import placegraph
from placegraph import InvalidInput
from tests.reading.rows import Read, Stored
from tests.reading.test_faults import FAULTS, places

# LibreOffice saved `lodges()` as lodges.xls and lodges.ods.
SAVED = Path(__file__).parent / "workbooks"


def workbook(sheets, merged=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        book.worksheets[0].merge_cells(cells)
    book.save(out := io.BytesIO())
    return out.getvalue()


def lodges():
    rows = [
        ["Lodges of the valley"],
        [],
        ["name", "valley", "Position", None, "opened", "phone", "phone", None, "beds"],
        [None, None, "lat", "lon"],
        ["Otter", "Ötz", 47.1, 11.2, date(1881, 5, 21), "012", "013", "red", 0.1 + 0.2],
        [],
        ["Crane", None, 47.3, 11.4, datetime(2020, 1, 2, 3, 4), "#N/A", None, None, 12],
        ["Total", None, None, None, None, None, None, None, 12.3],
        [],
        ["Counted by the wardens"],
    ]
    sheets = {
        "Lodges": [[None, *row] for row in rows],
        "Empty": [],
        "Read me": [["Ask the office."]],
        "Meals": [["lodge", "from"], ["Otter", time(7, 30)]],
    }
    spanning = (f"{column}3:{column}4" for column in "BCFGHJ")
    return workbook(sheets, ["B1:J1", "D3:E3", "C5:C7", *spanning])


def content_of(kind):
    return lodges() if kind == "xlsx" else (SAVED / f"lodges.{kind}").read_bytes()


def rezipped(content, part, change):
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out := io.BytesIO(), "w", 8) as copy:
        for name in source.namelist():
            copy.writestr(name, change(source.read(name)) if name == part else source.read(name))
    return out.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_every_sheet_is_a_table(tmp_path, kind):
    read = Read(tmp_path / "book", content_of(kind))
    otter = {"name": "Otter", "valley": "Ötz", "latitude": Stored("47.1"), "longitude": Stored("11.2")}
    otter |= {"phone": "012", "phone 2": "013", "column 8": "red", "beds": Stored("0.3")}
    crane = {"name": "Crane", "valley": "Ötz", "latitude": Stored("47.3"), "longitude": Stored("11.4")}
    assert {iri.partition("/book/")[2]: row for iri, row in read.things.items()} == {
        "Lodges#1": otter | ({} if kind == "xls" else {"opened": "1881-05-21"}),
        "Lodges#2": crane | {"opened": "2020-01-02T03:04:00", "beds": Stored("12")},
        "Meals#1": {"lodge": "Otter", "from": "07:30:00"},
    }
    assert read.skipped == {
        "cell with an error, such as #N/A": 1,
        "note or total above or below a table": 2,
        "ignored sheet": 1,
    } | ({"date before 1900 in an xls file": 1} if kind == "xls" else {})


def test_one_sheet_among_empty_ones_is_the_file(tmp_path):
    rows = [["name", "open", "since", "sum"], ["A", True, date(2020, 1, 2), "=1+1"]]
    read = Read(tmp_path / "a.xlsx", workbook({"One": [], "Two": rows, "Three": []}))
    assert read.things == {
        f"{tmp_path.as_uri()}/a.xlsx#1": {"name": "A", "open": "true", "since": "2020-01-02"}
    }
    assert read.skipped == {"formula with no saved result": 1}


def test_a_sheet_that_may_hide_a_position(tmp_path):
    rows = [["name", "a", "b"], ["Mill", 48.2, 16.4]]
    with pytest.raises(InvalidInput, match="--latitude"):
        Read(tmp_path / "a.xlsx", workbook({"One": rows}))
    assert "a.xlsx/Two" in Read(tmp_path / "a.xlsx", workbook({"One": rows, "Two": rows})).warnings[1]


def test_other_office_documents_in_a_folder_are_ignored(tmp_path):
    content = content_of("xls").replace("Workbook".encode("utf-16-le"), "Pictures".encode("utf-16-le"))
    (tmp_path / "Thumbs.db").write_bytes(content)
    assert Read(tmp_path).skipped == {"ignored file": 1}


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_damage_leaves_the_old_index(tmp_path, kind):
    placegraph.build_index(FAULTS / "huts.xlsx", out := tmp_path / "idx")
    content, rng, path = content_of(kind), random.Random(kind), tmp_path / f"a.{kind}"
    broken = [content[: len(content) * tenths // 10] for tenths in (1, 5, 9)]
    if part := {"xlsx": "xl/worksheets/sheet1.xml", "ods": "content.xml"}.get(kind):
        broken.append(rezipped(content, part, lambda xml: xml[: xml.index(b"47.3")]))
    for each in broken:
        path.write_bytes(each)
        with pytest.raises(InvalidInput, match="truncated or damaged"):
            placegraph.build_index(path, out)
    assert len(places(placegraph.open(out))) == 3
    for _ in range(15):
        changed = bytearray(content)
        for at in rng.sample(range(len(content)), 10):
            changed[at] = rng.choice([0, 255])
        with suppress(InvalidInput):
            Read(path, bytes(changed))


def test_a_password(tmp_path):
    # An encrypted xlsx is an OLE2 file with a stream of this name.
    name = "EncryptedPackage".encode("utf-16-le")
    ole = content_of("xls").replace("Workbook".encode("utf-16-le").ljust(len(name), b"\0"), name)
    ods = rezipped(
        content_of("ods"), "META-INF/manifest.xml", lambda xml: xml + b"<manifest:encryption-data/>"
    )
    for content in (ole, ods):
        with pytest.raises(InvalidInput, match="password; save a copy"):
            Read(tmp_path / "a.xlsx", content)


REFUSAL = """
import resource, sys
from pathlib import Path
from placegraph import InvalidInput
from tests.reading.rows import Read
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
for path in sys.argv[1:]:
    try:
        Read(Path(path), memory_bytes=64 << 20)
    except InvalidInput as error:
        print(error)
peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
print(peak - before)
"""


def test_a_vast_workbook_is_refused_in_little_memory(tmp_path):
    xlsx, part = workbook({"One": [["name", "lat"], ["A", 1]]}), "xl/worksheets/sheet1.xml"
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    repeated = (
        b'<table:table-row table:number-rows-repeated="900000"><table:table-cell office:value-type="float" '
        b'office:value="1" table:number-columns-repeated="100"/></table:table-row><table:table-row '
    )
    files = {
        "far.xlsx": rezipped(xlsx, part, lambda xml: xml.replace(b"</sheetData>", far)),
        "repeated.ods": rezipped(
            content_of("ods"), "content.xml", lambda xml: xml.replace(b"<table:table-row ", repeated, 1)
        ),
        "packed.xlsx": rezipped(xlsx, part, lambda xml: xml + b" " * (140 << 20)),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    command = [sys.executable, "-c", REFUSAL, *(str(tmp_path / name) for name in files)]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=SAVED.parents[2])
    far, repeated, packed, kibibytes = done.stdout.splitlines()
    assert "does not fit in 64 MiB" in far and "does not fit in 64 MiB" in repeated
    assert "over 500 times" in packed and int(kibibytes) < 100 << 10
