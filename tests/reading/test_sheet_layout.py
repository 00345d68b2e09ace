"""Sheets as people lay them out. Totals, headings and units are no rows, and rows that look like them are."""

import io
import random

import openpyxl
import pytest

import placegraph
from placegraph import InvalidInput
from placegraph.reader.limits import MAX_LINE_BYTES
from tests.reading.rows import Read
from tests.reading.test_column_types import fitting
from tests.reading.test_spreadsheets import workbook


@pytest.fixture
def csv(tmp_path):
    """A slash ends a line."""
    return lambda text, **options: Read(tmp_path / "sites.csv", text.replace(" / ", "\n") + "\n", **options)


def names(read):
    return "".join(row.get("name", "?") for row in read.rows)


@pytest.mark.parametrize(
    "text",
    [
        "name,area,n / A,N,12 / B,N,34 / Subtotal,,46 / C,S,21 / D,S,9 / Subtotal,,30 / Total,,76",
        "name,area,n / A,N,12 / B,N,34 / N total,N,46 / C,S,21 / D,S,9 / S total,S,30 / Grand Total,,76",
        "area,name,n / N,A,12 / N,B,34 / N Total,,46 / S,C,21 / S,D,9 / S Total,,30",
        "area,name,n / N,A,12 / N,B,34 / N,,46 / S,C,21 / S,D,9 / S,,30 / ,,76",
        "name,area,n / A,N,120 / B,N,34 / Yhteensä,,154 / C,S,210 / D,S,9 / Yhteensä,,219",
        "name,n / A,1.2E+02 / B,3.4E+01 / C,2 / D,4 / Total,1.6E+02",
        "name,area,share / A,10.4,25% / B,10.4,25% / C,10.4,25% / D,10.2,24% / Total,41.2,100%",
        "name,n / A,12 / B,34 / Total,46 / C,21 / D,9 / Total,30",
        "name,n / A,12 / B,34 / C,21 / D,9 / All sites,76",
        "name,n / A,12 / B,34 / C,21 / D,9 / ,76",
        "name,n / Total,76 / A,12 / B,34 / C,21 / D,9",
        "name,n / Total north,46 / A,12 / B,34 / Total south,30 / C,21 / D,9",
        "name,n,m / A,12,1 / B,34,2 / C,21,3 / D,9,5 / Wend county,76,11",
        "name,n,price / A,12,2 / B,34,4 / C,21,6 / D,9,8 / Total,76,5 / Average,19,5",
        "name;n / A;1.200,5 / B;300 / Summe Nord;1.500,5 / C;2,25 / D;1 / Summe Süd;3,25 / Gesamt;1.503,75",
        'name,n / A,"£1,200" / B,£30 / C,£5 / D,£5 / TOTAL:,"£1,240" /  / Source: the clerk',
        "name,n,m / A,1,5 / Total a,1,5 / B,3,5 / C,4,5 / Total b,7,10 / Total x,8,15 / D,2,2 / Total,10,17",
    ],
)
def test_totals_are_no_rows(csv, text):
    read = csv(text)
    assert (names(read), read.warnings) == ("ABCD", []) and read.skipped


@pytest.mark.parametrize(
    ("text", "is_doubted"),
    [
        ("name,pumps / Esso,4 / Shell,6 / Total,8", True),
        ("name,pumps / Esso,4 / Shell,4 / Total,8 / Avia,6", False),
        ("name,town,pumps / Esso,Ax,4 / Shell,Bx,4 / Total,Cx,8", True),
        ("name,lat,lon,pumps / Esso,1,2,4 / Shell,4,5,4 / Total,7,8,8", False),
        ("name,n / St Mark,10 / St Luke,20 / All Saints,30 / St Anne,5", False),
        ("id,name,n / 1,A,7 / 2,B,4 / 3,,6 / 4,D,1", False),
        ("name,n / A,1 / B,2 / C,3 / D,6", True),
        ("name,beds / Ash Inn, / Elm Inn,4 / Oak Inn,5 / Fir Inn, / Yew Inn,2 / Box Inn,3", False),
        ("name,beds,floors / A,n/a,unknown / B,4,1 / C,5,2", False),
        ("name,n / A,3000 / B,1500 / C,1000 / D,500", False),
        ("name,n,m / A,6,3 / B,3,1 / C,2,1 / D,1,1", False),
        ("name,n / A,4620 / B,1200 / C,3400 / D,20 / E,7", False),
        ("name,n / A,1234 / B,1234 / C,5678 / D,5678 / E,91 / F,91", False),
        ("name,lat,lon,n / A,1,2,4621 / B,3,4,1200 / C,5,6,3400 / D,7,8,21", False),
        ("id,name / 1000,A / 1010,B / 1020,C", False),
        ("name,size / A,12 km / B,9 km / C,300 m", False),
        ("name,size / A,about 12 km / B,9 km / C,300 m", False),
        ("name,price / A,donation / B,4 / C,5", False),
        ("name,beds / A,3 / B,4 /  / C,closed / D,5 / E,6", False),
        ("pool,town / Heron Pool,Ax / Weir Pool,Bx", False),
        ("name,beds,,street,floors / A,1,,Ax,2 / B,3,,Bx,4", False),
    ],
)
def test_rows_that_only_look_like_layout_are_kept(csv, text, is_doubted):
    read = csv(text)
    assert len(read.rows) == text.replace(" /  / ", " / ").count(" / ") and not read.skipped
    assert bool(read.warnings) == is_doubted


def test_random_groups_with_subtotals_give_back_their_rows(csv):
    for seed in range(150):
        rng, lines, expected, totals = random.Random(seed), ["name,beds,rooms"], [], [0, 0]
        label, has_gaps = (
            rng.choice(["Subtotal", "Total", "{} total", "Total for {}", ""]),
            rng.random() < 0.5,
        )
        for group in ("Upper vale", "Lower vale", "Far vale")[: rng.randint(2, 3)]:
            rows = [
                (f"Inn{len(expected)}{n}", rng.randint(1, 999), rng.randint(1, 99))
                for n in range(rng.randint(2, 5))
            ]
            sums = [sum(row[column] for row in rows) for column in (1, 2)]
            lines += [f"{group},,", *("{},{},{}".format(*row) for row in rows)]
            lines += ["{},{},{}".format(label.format(group), *sums), *[",,"] * has_gaps]
            expected += [{"name": a, "beds": str(b), "rooms": str(c), "group": group} for a, b, c in rows]
            totals = [one + other for one, other in zip(totals, sums, strict=True)]
        assert csv(" / ".join([*lines, "Total,{},{}".format(*totals)])).rows == expected, seed


@pytest.mark.parametrize(
    "text",
    [
        "East,300,7 / A,100,3 / B,200,4 / West,750,11 / C,400,5 / D,350,6",
        "East,300,7 / A,100,3 / B,200,4 / West,750,11 / C,400,5 / D,350,6 / Total,1050,18",
        "Wend,1050,18 / East,300,7 / A,100,3 / B,200,4 / West,750,11 / C,400,5 / D,350,6",
        "A,100,3 / B,200,4 / East,300,7 / C,400,5 / D,350,6 / West,750,11",
        "A,100,3 / B,200,4 / East,300,7 / C,400,5 / D,350,6 / West,750,11 / Wend,1050,18",
    ],
)
def test_totals_under_the_names_of_their_groups_are_no_rows(csv, text):
    read = csv(f"name,sales,n / {text}")
    assert [row["name"] + row["group"] for row in read.rows] == ["AEast", "BEast", "CWest", "DWest"]
    assert len(read.warnings) == 1


def test_a_total_above_its_rows_under_any_name(csv):
    read = csv("name;people / Wend county;4.621,5 / A;1.200 / B;3.400,5 / C;21")
    assert names(read) == "ABC" and 'totals, such as "Wend county"' in read.warnings[0]


def test_random_figures_are_hardly_ever_sums(csv):
    for seed in range(200):
        rng = random.Random(seed)
        most, step = rng.choice([5, 20, 500]), rng.choice([1, 50])
        rows = [(rng.randint(1, most) * step, rng.randint(1, most)) for _ in range(rng.randint(4, 9))]
        lines = (f"Inn{n},{beds},{rooms}" for n, (beds, rooms) in enumerate(sorted(rows, reverse=True)))
        assert len(csv(" / ".join(["name,beds,rooms", *lines])).rows) == len(rows), seed


def test_a_total_below_a_long_table(csv):
    rows = [f"Inn{n},{n}.5" for n in range(9_000)]
    assert len(csv(" / ".join(["name,n", *rows, f"Total,{sum(range(9_000)) + 4_500}"])).rows) == 9_000


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("name,n,open / North,, / A,1,yes / B,2,no / South,, / C,3,yes / D,5,no", "group"),
        ("n,open,name / ,,North / 1,yes,A / 2,no,B / ,,South / 3,yes,C / 5,no,D", "group"),
        ("name,n / North: / A,1 / B,2 / South: / C,3 / D,5", "group"),
        ("region,name,n / North,, / ,A,1 / ,B,2 / South,, / ,C,3 / ,D,5", "region"),
        ("North, / name,n / A,1 / B,2 / , / South, / n,name / 3,C / 5,D", "group"),
        ("North / name,n / A,1 / B,2 / South / Name,N / C,3 / D,5", "group"),
        ("North,,,South, / name,n,,name,n / A,1,,C,3 / B,2,,D,5", "group"),
    ],
)
def test_a_heading_is_given_to_its_rows(csv, text, column):
    found = [(row["name"], row["n"], row[column]) for row in csv(text).rows]
    assert found == [("A", "1", "North"), ("B", "2", "North"), ("C", "3", "South"), ("D", "5", "South")]


@pytest.mark.parametrize("gap", ["", " / ,,"])
def test_a_second_header_in_another_order(csv, gap):
    read = csv(f"name,seats,screens / A,320,2 / B,140,1{gap} / name,screens,seats / C,3,450 / D,1,90")
    assert [row["seats"] for row in read.rows] == ["320", "140", "450", "90"]


@pytest.mark.parametrize(
    "text",
    [
        "Inns / name,beds / Ash,3 / Elm,9 /  / Mills / name,stones,height / Weir,2,10 / Post,1,12 / Tide,4,8",
        "Inns,,,Mills,, / inn,beds,,name,stones,height / Ash,3,,Weir,2,10 / Elm,9,,Post,1,12 / ,,,Tide,4,8",
    ],
)
def test_unlike_tables_on_one_sheet(tmp_path, text):
    rows = [line.split(",") for line in text.split(" / ")]
    (tmp_path / "a.csv").write_text(text.replace(" / ", "\n"))
    (tmp_path / "a.xlsx").write_bytes(workbook({"Sheet1": rows}))
    for name in ("a.csv", "a.xlsx"):
        info = placegraph.build_index(tmp_path / name, tmp_path / "idx")
        assert "2 tables: Inns, Mills" in info.warnings[0]
        with placegraph.open(tmp_path / "idx") as graph:
            assert [graph.ask(f"how many {each}").summary.answer.number for each in ("inns", "mills")] == [
                2,
                3,
            ]
            assert fitting(graph, "mills with height over 9") == ["Post", "Weir"]


@pytest.mark.parametrize(
    ("header", "headings"),
    [
        ("name,price, / ,adult,child", ["name", "price adult", "price child"]),
        (",price, / name,adult,child", ["name", "price adult", "price child"]),
        (",rain, / name,May,June / ,mm,mm", ["name", "rain May", "rain June"]),
        ("name,rain, / ,May,June / ,mm,mm", ["name", "rain May", "rain June"]),
        ("site,,size / name,a,b", ["name", "site a", "size b"]),
        ("name,visits, / ,2019,2020", ["name", "visits 2019", "visits 2020"]),
        ("name,visits,visits / ,2019,2020", ["name", "visits 2019", "visits 2020"]),
        ("name,a,b / Name of the inn,How many beds,How many rooms", ["name", "a", "b"]),
        ("name,a,b / #loc+name,#beds,#rooms", ["name", "a", "b"]),
        ("name,a,b / Nom,Lits,Chambres / ,m,kg", ["name", "a", "b"]),
        ("name,a,b / string,integer,integer", ["name", "a", "b"]),
        ("name,a,b / units,thousands,%", ["name", "a (thousands)", "b"]),
    ],
)
def test_a_header_of_several_rows(csv, header, headings):
    assert csv(f"{header} / A,1,2 / B,3,5").rows == [
        dict(zip(headings, row, strict=True)) for row in ("A12", "B35")
    ]


@pytest.mark.parametrize("units", ["unit,m,kg", ",[m],[kg]", "Name of the mast,Height (m),Weight in kg"])
def test_a_row_of_units_gives_them(index_of, units):
    graph = index_of(f"name,height,weight\n{units}\nAsh,45,900\nElm,120,4100\n", "masts.csv")
    assert fitting(graph, "masts higher than 200 feet") == fitting(graph, "masts over 2 tonnes") == ["Elm"]


def test_the_flags_override_the_layout(csv):
    assert names(csv("name,n / A,1 / B,2 / Total,3", keep_rows=True)) == "ABTotal"
    assert csv("name:n,m / A:1,2 / B:3,4", delimiter=":").rows[0] == {"name": "A", "n,m": "1,2"}
    with pytest.raises(placegraph.InvalidRequest, match="one sign"):
        placegraph.build_index("a.csv", "idx", delimiter="ab")


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (
            "name|where (a, b, c)|n / A|1, x, y|3 / B|2, x, y|4",
            {"name": "A", "where (a, b, c)": "1, x, y", "n": "3"},
        ),
        ("name,sells / A,tea; jam; pie / B,tea; ice / C,jam; pie", {"name": "A", "sells": "tea; jam; pie"}),
        ("name,sells / A,tea|jam / B,tea|ice / C,jam|pie", {"name": "A", "sells": "tea|jam"}),
        ("name / Ash / Elm / Oak", {"name": "Ash"}),
        ("name / Ash, Ann / Elm, Bo / Oak, Cy", {"name": "Ash, Ann"}),
        ('orchard / "Ash, upper" / Elm / Oak', {"orchard": "Ash, upper"}),
        ("name; / Ash; / Elm; / Oak;", {"name": "Ash"}),
    ],
)
def test_the_delimiter(csv, text, first):
    read = csv(text)
    assert read.rows[0] == first and len(read.rows) == text.count(" / ")


def test_percentages_and_codes_are_read_as_they_are_shown(index_of):
    book = openpyxl.Workbook()
    for row in ([None, "name", "full", "zip"], [None, "Ash", 0.45125, 420], [None, "Elm", 0.07, 12345]):
        book.active.append(row)
    for row in (2, 3):
        book.active.cell(row, 3).number_format, book.active.cell(row, 4).number_format = "0.0%", "00000"
    book.save(out := io.BytesIO())
    graph = index_of(out.getvalue(), "garages.xlsx")
    assert fitting(graph, "garages with full over 40%") == fitting(graph, "00420") == ["Ash"]
    assert fitting(graph, "garages with full over 46%") == []


def test_a_survey_with_a_long_header(tmp_path):
    headings = [
        f'"Q{n}. How far do you agree,\non the whole, {"that this is so " * 12}?"' for n in range(500)
    ]
    rows = [",".join([f"P{row}", *(str(row * n % 5) for n in range(500))]) for row in range(30)]
    read = Read(tmp_path / "survey.csv", "\n".join([",".join(["name", *headings]), *rows]))
    assert [len(row) for row in read.rows] == [501] * 30 and not read.skipped


@pytest.mark.parametrize("rows_before", [0, 20_000])
def test_the_limit_on_a_line_is_named(tmp_path, rows_before):
    text = "name,note\n" + "A,b\n" * rows_before + f"B,{'x' * MAX_LINE_BYTES}\nC,d\n"
    with pytest.raises(InvalidInput, match=f":{rows_before + 2}: a line is over the limit of 8 MiB"):
        Read(tmp_path / "a.csv", text)
