"""Questions whose answers are tables, and the audit of their words."""

import csv
import json
import random
import re
import sqlite3
import sys
from contextlib import suppress

import pytest

import placegraph
from placegraph.model.points import read_point
from placegraph.question.audit import unmet_demands
from placegraph.question.english import operators
from placegraph.question.tabular.cues import CUES
from placegraph.question.tokens import split_tokens

_TOWNS = ["Arnby", "Belsea", "Corley", "Dunmore"]
_BRANDS = ["Alto", "Brio", "Calma"]
_NAMES = [
    "Ash",
    "Birch",
    "Cedar",
    "Damson",
    "Elm",
    "Fir",
    "Gorse",
    "Hazel",
    "Ivy",
    "Juniper",
    "Kale",
    "Larch",
]
_PLAIN = {word: word for word in ("shop", "sale", "town", "brand", "rent", "floor", "amount", "phone")}
# No list of English has these.
_RENAMED = dict(
    zip(_PLAIN, ("blorp", "zindle", "quarf", "mivet", "drant", "skoob", "plimt", "vurg"), strict=True)
)


def _tables():
    rng = random.Random(7)
    rents = rng.sample(range(100, 900), len(_NAMES))
    shops = [
        (number, name, rng.choice(_TOWNS), rng.choice(_BRANDS), rent, rng.randint(20, 90), phone)
        for number, (name, rent) in enumerate(zip(_NAMES, rents, strict=True), 1)
        for phone in [rng.choice([None, f"555-01{number:02}"])]
    ]
    sales = [(100 + number, rng.randint(1, 9), rng.randint(5, 400)) for number in range(40)]
    return shops, sales


def _open_tables(folder, words):
    shops, sales = _tables()
    (source := folder / "tables").mkdir()
    headings = {
        "{shop}s": ("{shop}_id,name,{town},{brand},{rent},{floor}s,{phone}", shops),
        "{sale}s": ("{sale}_id,{shop}_id,{amount}", sales),
    }
    for name, (heading, rows) in headings.items():
        with (source / f"{name.format(**words)}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([heading.format(**words).split(","), *rows])
    placegraph.build_index(source, folder / "idx")
    return placegraph.open(folder / "idx")


def _open_graph(folder, words):
    """The same shops, with their towns as things."""
    lines = ["@prefix : <http://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> ."]
    lines += [f':{town} a :{words["town"].title()} ; rdfs:label "{town}" .' for town in _TOWNS]
    lines += [
        f':s{number} a :{words["shop"].title()} ; rdfs:label "{name}" ; :locatedIn :{town} ; '
        f':{words["brand"]} "{brand}" ; :{words["rent"]} {rent} ; :{words["floor"]}s {floors} .'
        for number, name, town, brand, rent, floors, _ in _tables()[0]
    ]
    (folder / "shops.ttl").write_text("\n".join(lines))
    placegraph.build_index(folder / "shops.ttl", folder / "idx")
    return placegraph.open(folder / "idx")


@pytest.fixture(scope="module")
def shops(tmp_path_factory):
    openers = {"tables": _open_tables, "graph": _open_graph}
    return {
        (form, words is _RENAMED): opener(tmp_path_factory.mktemp(form), words)
        for form, opener in openers.items()
        for words in (_PLAIN, _RENAMED)
    }


@pytest.fixture(scope="module")
def database():
    connection = sqlite3.connect(":memory:")
    connection.execute("CREATE TABLE shops (id, name, town, brand, rent, floors, phone)")
    connection.execute("CREATE TABLE sales (id, shop, amount)")
    connection.executemany("INSERT INTO shops VALUES (?, ?, ?, ?, ?, ?, ?)", _tables()[0])
    connection.executemany("INSERT INTO sales VALUES (?, ?, ?)", _tables()[1])
    yield connection
    connection.close()


_JOINED = "shops JOIN sales ON shop = shops.id"
_EITHER_FORM = {
    "average {rent} by {brand}": "SELECT brand, avg(rent) FROM shops GROUP BY 1",
    "how many {shop}s are there in each {town}": "SELECT town, count(*) FROM shops GROUP BY 1",
    "number of {shop}s per {brand}": "SELECT brand, count(*) FROM shops GROUP BY 1",
    "the smallest, average and largest {rent} of {shop}s": "SELECT min(rent), avg(rent), max(rent)"
    " FROM shops",
    "the median {rent} of {shop}s": "SELECT avg(rent) FROM"
    " (SELECT rent FROM shops ORDER BY 1 LIMIT 2 OFFSET 5)",
    "the different {brand}s": "SELECT DISTINCT brand FROM shops",
    "how many different {brand}s": "SELECT count(DISTINCT brand) FROM shops",
    "the most common {brand}": "SELECT brand, count(*) FROM shops GROUP BY 1 HAVING count(*) ="
    " (SELECT max(n) FROM (SELECT count(*) n FROM shops GROUP BY brand))",
    "the name and {rent} of {shop}s ordered by {rent}": "SELECT name, rent FROM shops ORDER BY rent",
    "the {rent} of {shop}s sorted by {rent} descending": "SELECT rent FROM shops ORDER BY rent DESC",
    "the {rent} of {shop}s in alphabetical order of name": "SELECT rent FROM shops ORDER BY name",
    "the total {rent} of {shop}s in Arnby": "SELECT sum(rent) FROM shops WHERE town = 'Arnby'",
    "how many {shop}s have a {brand} different from Alto": "SELECT count(*) FROM shops WHERE brand <> 'Alto'",
    "how many {shop}s have a {rent} over four hundred": "SELECT count(*) FROM shops WHERE rent > 400",
}
_TABLES_ONLY = {
    "the range of {rent} of {shop}s": "SELECT max(rent) - min(rent) FROM shops",
    "the spread of {rent} for each {brand}": "SELECT brand, max(rent) - min(rent) FROM shops GROUP BY 1",
    "which {town} has the largest range of {rent}": "SELECT town, max(rent) - min(rent) FROM shops"
    " GROUP BY 1 ORDER BY 2 DESC LIMIT 1",
    "names of {shop}s with a {rent} in the range of 200 to 600": "SELECT name FROM shops"
    " WHERE rent BETWEEN 200 AND 600",
    "the names of the bottom 3 {shop}s by {rent}": "SELECT name FROM shops ORDER BY rent LIMIT 3",
    "{town}s with more than 2 {shop}s": "SELECT town, count(*) FROM shops GROUP BY 1 HAVING count(*) > 2",
    "how many {town}s have more than 2 {shop}s": "SELECT count(*) FROM"
    " (SELECT 1 FROM shops GROUP BY town HAVING count(*) > 2)",
    "which {brand} has the highest average {rent}": "SELECT brand, avg(rent) FROM shops GROUP BY 1"
    " ORDER BY 2 DESC LIMIT 1",
    "total {amount} for each {town}": f"SELECT town, sum(amount) FROM {_JOINED} GROUP BY 1",
    "names of {shop}s with no {sale}s": "SELECT name FROM shops WHERE id NOT IN (SELECT shop FROM sales)",
    "names of {shop}s with fewer than 4 {sale}s": "SELECT name FROM shops"
    " WHERE (SELECT count(*) FROM sales WHERE shop = shops.id) < 4",
    "names of {shop}s whose {phone} is missing": "SELECT name FROM shops WHERE phone IS NULL",
    "names of {shop}s whose name starts with B": "SELECT name FROM shops WHERE name LIKE 'B%'",
    "names of {shop}s with a {rent} above the average": "SELECT name FROM shops"
    " WHERE rent > (SELECT avg(rent) FROM shops)",
    "names of {shop}s with under 30 or over 70 {floor}s": "SELECT name FROM shops"
    " WHERE floors < 30 OR floors > 70",
    "names of {shop}s that are not in Arnby or Belsea": "SELECT name FROM shops"
    " WHERE town NOT IN ('Arnby', 'Belsea')",
    "which {brand}s are in both Arnby and Belsea": "SELECT brand FROM shops WHERE town = 'Arnby'"
    " INTERSECT SELECT brand FROM shops WHERE town = 'Belsea'",
    "the {amount} of {sale}s of {shop}s in Arnby": f"SELECT amount FROM {_JOINED} WHERE town = 'Arnby'",
}
_CASES = [
    *((form, text) for form in ("tables", "graph") for text in _EITHER_FORM),
    *(("tables", text) for text in _TABLES_ONLY),
]


def _rounded(rows):
    return [tuple(round(cell, 6) if isinstance(cell, float) else cell for cell in row) for row in rows]


def _table(answer):
    if stated := answer.summary.answer:
        return _rounded([(stated.number,)])
    return _rounded(result.fields.values() for result in answer if result.fits)


@pytest.mark.parametrize(("form", "text"), _CASES)
def test_the_table_is_that_of_sql_and_of_its_own_query(shops, database, form, text):
    graph, sql = shops[form, False], (_EITHER_FORM | _TABLES_ONLY)[text]
    answer = graph.ask(text.format(**_PLAIN), k=100)
    reading = answer.summary.reading
    arranged = list if "ORDER BY" in sql else sorted
    wanted = _rounded(database.execute(sql))
    assert wanted and (arranged(_table(answer)), reading.not_understood) == (arranged(wanted), []), reading
    if not answer.summary.answer:
        found = graph.find(**{"k": 100} | reading.query)
        assert arranged(_rounded(row.fields.values() for row in found)) == arranged(wanted)
        assert answer.summary.total == len(wanted)


@pytest.mark.parametrize(("form", "text"), _CASES)
def test_renaming_kinds_and_properties_changes_no_answer(shops, form, text):
    plain = shops[form, False].ask(text.format(**_PLAIN), k=100)
    renamed = shops[form, True].ask(text.format(**_RENAMED), k=100)
    assert (_table(renamed), renamed.summary.reading.not_understood) == (_table(plain), [])


_BASES = [
    *("shops", "shops in Arnby", "how many shops", "the rent of shops", "average rent of shops"),
    *("shops with a rent over 300", "the shop with the highest rent", "Alto", "Ash Arnby"),
]
_PHRASES = [
    *("ordered by floors", "sorted by floors descending", "alphabetically", "for each brand", "per brand"),
    *("with more than 50 floors", "that are not Brio", "whose name starts with B", "whose brand is missing"),
    *("with the most floors", "except Brio", "with the median floors", "or Belsea", "north of Belsea"),
]


@pytest.mark.parametrize("seed", range(2))
def test_an_operator_changes_the_query_or_is_reported(shops, seed):
    rng = random.Random(seed)
    for _ in range(100):
        graph = shops[rng.choice(["tables", "graph"]), False]
        base, phrase = rng.choice(_BASES), rng.choice(_PHRASES)
        with suppress(placegraph.InvalidRequest):
            before, after = (graph.ask(text).summary.reading for text in (base, f"{base} {phrase}"))
            is_changed = after.query != before.query if after.query else after.excluded != before.excluded
            assert is_changed or after.not_understood, (base, phrase, after.description)


_OWN_WORDS = [
    *(*_PLAIN, *(f"{word}s" for word in _PLAIN), *_TOWNS, *_BRANDS),
    *("name", "Ash", "3", "2010", "'x'", ",", "?"),
]
_CUES = sorted({*CUES, *operators.ALL_WORDS, "before 2000", "after 2010", "near", "north of"})


def _mixed(rng, words, how_many):
    for _ in range(how_many):
        words.insert(rng.randint(0, len(words)), rng.choice(rng.choice([_OWN_WORDS, _CUES])))
    return " ".join(words)


@pytest.mark.parametrize("seed", range(4))
def test_no_mix_of_operators_breaks_a_reader(shops, seed):
    rng = random.Random(seed)
    for _ in range(150):
        form, text = rng.choice(_CASES)
        words = text.format(**_PLAIN).split() if seed % 2 else []
        text = _mixed(rng, words, rng.randint(1, 3 if words else 10))
        with suppress(placegraph.InvalidRequest):
            options = rng.choice([{}, {}, {"sparql": True}, {"reading": 2}, {"overview": True}])
            summary = shops[form, False].ask(text, timeout_seconds=60, **options).summary
            assert summary.complete and summary.reading.description, text


# A call takes about half a microsecond, so a question may run over by some hundredths of a second.
_CALLS_A_SECOND = 10_000
_MOST_CALLS_OVER = 60_000


@pytest.mark.parametrize("form", ["tables", "graph"])
def test_any_mix_of_operators_keeps_to_its_deadline(shops, form, monkeypatch):
    """The clock counts the calls of functions, so work that never looks at it shows as running over."""
    rng, graph, calls, over = random.Random(1), shops[form, False], 0, []

    def count(_frame, event, _argument):
        nonlocal calls
        calls += event in ("call", "c_call")

    monkeypatch.setattr("placegraph.model.deadline.Deadline._now", lambda _: calls / _CALLS_A_SECOND)
    for _ in range(20):
        text, limit = _mixed(rng, [], rng.choice([8, 20, 50])), rng.choice([0.1, 0.3, 1, 3])
        with suppress(placegraph.InvalidRequest):
            # What is imported or derived at its first use is no work of this question's.
            graph.ask(text, k=1).summary  # noqa: B018
            calls = 0
            sys.setprofile(count)
            try:
                is_cut = not graph.ask(text, timeout_seconds=limit).summary.complete
            finally:
                sys.setprofile(None)
            over += [calls - limit * _CALLS_A_SECOND] * is_cut
            assert calls <= limit * _CALLS_A_SECOND + _MOST_CALLS_OVER, text
    assert len(over) >= 5


@pytest.mark.parametrize("form", ["tables", "graph"])
def test_a_question_that_runs_out_of_time_states_nothing(shops, form, monkeypatch):
    """The clock moves a second at each look, so each limit ends the question at another step."""
    graph, ticks = shops[form, False], iter(range(10**9))
    assert graph.ask("how many shops are in Arnby").summary.answer
    monkeypatch.setattr("placegraph.model.deadline.Deadline._now", lambda _: next(ticks))
    summaries = [
        graph.ask("how many shops are in Arnby", timeout_seconds=n).summary for n in range(1, 400, 3)
    ]
    cut = [summary for summary in summaries if not summary.complete]
    assert any(summary.reading for summary in cut)
    assert all(not summary.answer and not summary.exact and summary.more_may_fit for summary in cut)


def test_a_text_is_measured_once_it_is_written_out(shops):
    with pytest.raises(placegraph.InvalidRequest, match="when written out"):
        shops["tables", False].ask("towns near " + "ﷺ" * 400)


@pytest.mark.parametrize(
    ("text", "unmet"),
    [("towns ordered by area", ["ordered"]), ("no more than 3", ["no more than"]), ("at least one shop", [])],
)
def test_the_audit_needs_no_reader(text, unmet):
    tokens = split_tokens(text)[0]
    said = [" ".join(token.word for token in tokens[slice(*run)]) for run in unmet_demands(tokens, (), set())]
    assert said == unmet


_INNS = """name,brand,town,price_per_night,cleaning_fee,grade,opened,dogs,low,lat,lon
Alder Court,Petrova,Upper Harbury,120,5,A+,1994,allowed,-7,52.1,0.1
Petrova,Petrova,Lower Harbury,Free,30,A,2004,not allowed,2,52.2,0.2
Harbury Arms,Sable,Oakden,1500,9,A++,2015,allowed,-3,52.3,0.3
Her Cottage,Sable,Oakden,45,20,A,2001,not allowed,1,52.4,0.4
"""


def test_words_with_two_meanings_and_numbers_as_people_type_them(index_of):
    graph = index_of(_INNS, "inns.csv")
    for text, wanted in {
        "the cheapest inn": "Petrova",
        "free inns": "Petrova",
        "inns that are not Petrova": "Harbury Arms, Her Cottage",
        "inns in Harbury": "Alder Court, Petrova",
        "inns with grade A": "Her Cottage, Petrova",
        "inns with grade A+": "Alder Court",
        "inns where dogs are forbidden": "Her Cottage, Petrova",
        "inns opened before 2000 or after 2010": "Alder Court, Harbury Arms",
        "inns with a low below −5": "Alder Court",
        "inns with a low below minus five": "Alder Court",
        "inns with a price over 1 000": "Harbury Arms",
        "inns with a price over 1,2 thousand": "Harbury Arms",
        "inns with a price of forty-five": "Her Cottage",
        "inns with an heir": "",
    }.items():
        assert ", ".join(sorted(result.label for result in graph.ask(text) if result.fits)) == wanted, text


def test_a_link_from_a_row_to_another_of_its_table(tmp_path):
    (source := tmp_path / "firm").mkdir()
    rows = ["1,Ada Vane,,1", "2,Bo Quill,1,1", "3,Cy Orme,1,2", "4,Di Teal,2,1", "5,Ed Corr,2,2"]
    (source / "clerks.csv").write_text("\n".join(["id,name,ReportsTo,office_id", *rows]))
    (source / "offices.csv").write_text("id,name\n1,Quay\n2,Hill\n")
    placegraph.build_index(source, tmp_path / "idx")
    graph = placegraph.open(tmp_path / "idx")
    for text, wanted in {
        "clerks who report to Bo Quill": "Di Teal, Ed Corr",
        "who reports to Bo Quill": "Di Teal, Ed Corr",
        "how many clerks report to Bo Quill": "Di Teal, Ed Corr",
        "names of clerks in Hill who report to Bo Quill": "Ed Corr",
        "clerks who do not report to Bo Quill": "Ada Vane, Bo Quill, Cy Orme",
        "who does Bo Quill report to": "Ada Vane",
    }.items():
        answer = graph.ask(text)
        labels = ", ".join(sorted(result.label for result in answer if result.fits))
        assert (labels, answer.summary.reading.not_understood) == (wanted, []), text


def test_a_value_is_not_taken_for_an_ending_of_its_heading(index_of):
    graph = index_of("name,hair_colour\nAnn,Red\nBob,Brown\n", "export.csv")
    assert [result.label for result in graph.ask("people whose hair is red")] == ["Ann"]


def test_the_rows_of_several_years_are_not_added_up(index_of):
    rows = [f"{name},{year},{year // 10}" for name in ("Kelby", "Morrow") for year in (2000, 2010, 2020)]
    graph = index_of("\n".join(["name,year,population", *rows]), "towns.csv")
    summary = graph.ask("total population").summary
    assert not summary.answer and summary.reading.not_understood and "each year" in " ".join(summary.notes)
    assert graph.ask("total population in 2020").summary.answer.number == 404


def test_a_column_may_be_called_range(tmp_path):
    (source := tmp_path / "cars.csv").write_text(
        "name,range,price\nVolta,400,30\nAmpera,250,21\nOhmer,520,45\n"
    )
    placegraph.build_index(source, tmp_path / "idx")
    with placegraph.open(tmp_path / "idx") as graph:
        for text, wanted in (("the average range of cars", 390), ("the range of price of cars", 24)):
            answer = graph.ask(text)
            assert (_table(answer), answer.summary.reading.not_understood) == ([(wanted,)], [])


def test_groups_are_shown_as_a_table(shops):
    answer = shops["tables", False].ask("average rent by brand")
    assert re.findall(r"<th [^>]*>(.*?)</th>", answer._repr_html_()) == ["#", "brand", "average rent"]
    assert list(answer.to_frame().columns) == ["rank", "brand", "average rent"]


def _square(west, south, size):
    corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
    return {"type": "Polygon", "coordinates": [[[west + x * size, south + y * size] for x, y in corners]]}


def test_what_shapes_say_of_kinds(index_of):
    parks = {"Elm": _square(4, 50, 0.01), "Oak": _square(4.01, 50, 0.01), "Yew": _square(4, 50.05, 0.01)}
    points = {
        ("bench", "One"): (4.002, 50.002),
        ("bench", "Two"): (4.004, 50.004),
        ("bench", "Larkspur"): (4.015, 50.005),
        ("cafe", "Bellamy"): (4.005, 50.0105),
        ("cafe", "Benson"): (4.005, 49.9),
    }
    shapes = {("park", name): shape for name, shape in parks.items()}
    shapes |= {key: {"type": "Point", "coordinates": point} for key, point in points.items()}
    features = [
        {"type": "Feature", "properties": {"type": kind, "name": name}, "geometry": shape}
        for (kind, name), shape in shapes.items()
    ]
    graph = index_of(json.dumps({"type": "FeatureCollection", "features": features}), "town.geojson")
    for text, wanted in {
        "which park has the most benches": ["Elm"],
        "the cafe closest to a park": ["Bellamy"],
        "cafes north of a park": ["Bellamy"],
        "parks that border Elm": ["Oak"],
        "which park contains 50.055,4.005": ["Yew"],
        "in which park is Larkspur": ["Oak"],
    }.items():
        answer = graph.ask(text)
        assert ([own.label for own in answer if own.fits], answer.summary.reading.not_understood) == (
            wanted,
            [],
        ), text
    assert _table(graph.ask("how many benches are in each park")) == [("Elm", 2), ("Oak", 1), ("Yew", 0)]


def test_a_bare_near_counts_within_a_stated_radius(index_of):
    rows = [f"Mill {number},mill,{50 + number / 10},4" for number in range(1, 300)]
    graph = index_of("\n".join(["name,type,lat,lon", "Arnby,town,50,4", *rows]), "places.csv")
    answer = graph.ask("mills near Arnby", k=10_000, diversity_weight=0)
    assert 10 <= answer.summary.total == len(answer.results) < len(rows)
    assert answer.results[-1].distance_km <= answer.summary.radius_km
    assert "within" in answer.summary.reading.description


@pytest.mark.parametrize(
    "link",
    [
        "geo:0,0?q=47.3,11.4(Meeting point)",
        "geo:0,0?z=14&q=Gate@47.3,11.4",
        "https://www.arcgis.com/apps/mapviewer/index.html?center=11.4,47.3&level=14",
        "https://www.openstreetmap.org/?lat=47.6&lon=11.9&mlon=11.4&mlat=47.3#map=9/47.6/11.9",
    ],
)
def test_a_link_gives_its_marker(link):
    assert read_point(link, "near") == (47.3, 11.4)
