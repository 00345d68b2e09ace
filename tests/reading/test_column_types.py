"""A column's type comes from all its cells, and what stays open is said."""

import csv
import io
import json
import random
from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pytest
from babel.dates import format_date
from babel.numbers import format_decimal

import placegraph
from placegraph import InvalidRequest
from placegraph.indexer.interpreting.columns.cells import looks_of
from placegraph.model.units import split_unit
from tests.reading.test_faults import FAULTS


def table(heading, cells, mark="."):
    csv.writer(out := io.StringIO()).writerows(
        [["name", "type", heading, "lat", "lon"]]
        + [[f"R{row}", "hut", cell, f"47{mark}{row + 1}", f"11{mark}2"] for row, cell in enumerate(cells)]
    )
    return out.getvalue()


@pytest.fixture
def column(index_of):
    """Gives the report of a table's one odd column, its cells as stored, and the graph."""

    def column(heading, cells, mark=".", **options):
        graph = index_of(table(heading, cells, mark), "huts.csv", **options)
        rows = sorted(graph.ask("huts", k=99), key=lambda each: int(each.label[1:]))
        facts = [graph.entity(each.iri).literals for each in rows]
        stored = [
            next(
                (fact.value for fact in own if fact.predicate.rpartition(":")[2] not in ("name", "type")),
                None,
            )
            for own in facts
        ]
        return next(each for each in graph.info().columns if each.name == heading), stored, graph

    return column


def fitting(graph, question, **options):
    return sorted(each.label for each in graph.ask(question, **options) if each.fits)


@pytest.mark.parametrize(
    ("name", "question", "where", "expected"),
    [
        *(
            ("flags.csv", f"campsite with {each}", (), ["Beech Camp", "Dune Camp"])
            for each in ("wifi", "parking", "dogs", "toilets")
        ),
        ("flags.csv", "campsites without parking", (), ["Aspen Camp", "Cedar Camp"]),
        ("flags.csv", "campsites", ["parking=1"], ["Beech Camp", "Dune Camp"]),
        ("branches.csv", "youth hub", (), ["Rexton"]),
        ("sundays.csv", "library open on sunday", (), ["Birch Library"]),
        ("sundays.csv", "libraries closed on Sundays", (), ["Alder Library"]),
        ("numbers-de.csv", "towns", ["population<1000"], ["Bruck"]),
        ("numbers-space.csv", "towns", ["population>5000"], ["Arles", "Caen"]),
        ("numbers-us.csv", "towns", ["elevation>1000"], ["Alton", "Dunmow"]),
        ("numbers-us.csv", "towns", ["elevation > 6,000 ft"], ["Dunmow"]),
        ("numbers-us.csv", "towns higher than 4000 feet", (), ["Alton", "Dunmow"]),
        ("opened-dots.csv", "huts after 2005", (), ["Crane Hut"]),
        ("opened-dots.csv", "oldest hut", (), ["Otter Hut"]),
        ("float-years.geojson", "libraries before 1950", (), ["Rexton"]),
        ("joined", "sauna", (), ["Crane Hut"]),
    ],
)
def test_the_reported_faults(tmp_path, name, question, where, expected):
    assert placegraph.build_index(FAULTS / name, tmp_path / "idx").warnings == []
    assert fitting(placegraph.open(tmp_path / "idx"), question, where=where) == expected


@pytest.mark.parametrize(
    "cells",
    [
        "Y N",
        "x -",
        "TRUE FALSE",
        "wahr falsch",
        "Sí No",
        "sim não",
        "tak nie",
        "да нет",
        "✓ ✗",
        "J N",
        "T F",
        "1.0 0.0",
        "有 無",
        "○ ×",
        "ya tidak",
        "да не",
        "نعم لا",
        "Available Not_available",
        "vorhanden nicht_vorhanden",
    ],
)
def test_flags_in_many_spellings(column, cells):
    yes, no = (each.replace("_", " ") for each in cells.split())
    info, _, graph = column("sauna", [no, yes, "n/a", no, ""])
    assert info.type == "flag" and fitting(graph, "huts with a sauna") == ["R1"]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("origin", "NO SE DK NO"),
        ("country", "NO NO"),
        ("origin", "NO SI NA FI"),
        ("code", "NO SI NA"),
        ("sex", "F M F"),
        ("side", "N S N"),
        ("status", "open closed"),
    ],
)
def test_what_only_looks_like_a_flag(column, heading, cells):
    info, stored, graph = column(heading, cells.split())
    assert info.type != "flag" and stored == cells.split()
    assert "R0" in fitting(graph, heading)


def test_norway_in_rdf_and_a_boolean_in_figures(index_of):
    graph = index_of(
        '@prefix : <urn:x:> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> . :A :flag "NO"; '
        ':sauna "0"^^xsd:boolean .'
        ':B :flag "SE"; :sauna "1"^^xsd:boolean .'
    )
    assert (fitting(graph, "flag"), fitting(graph, "sauna")) == (["A", "B"], ["B"])


@pytest.mark.parametrize("locale", ["en_US", "de_DE", "fr_FR", "de_CH", "en_IN", "sv_SE", "es_ES", "pt_BR"])
def test_numbers_come_back_as_each_country_writes_them(column, locale):
    rng = random.Random(locale)
    numbers = [round(rng.uniform(-1, 1) * 10 ** rng.randrange(9), rng.randrange(4)) for _ in range(40)] + [
        125_400,
        1.234,
    ]
    info, stored, graph = column("score", [format_decimal(each, locale=locale) for each in numbers])
    assert (info.type, list(map(float, stored)), graph.info().warnings) == ("number", numbers, [])


@pytest.mark.parametrize(
    ("heading", "cells", "expected", "detail"),
    [
        ("Einwohner", ["125.401", "8.213"], ["125401", "8213"], "decimal comma"),
        ("stock", ["8.200", "950"], ["8200", "950"], "decimal comma"),
        ("rent", ["$1,200", "$950.50", "US$ 80", "N/A"], ["1200", "950.5", "80", None], "in usd"),
        ("rent", ["1.200,50 €", "80,- €", "EUR 7"], ["1200.5", "80", "7"], "decimal comma; in eur"),
        ("revenue", ["$1.2M", "$300k", "$2 bn"], ["1200000", "300000", "2000000000"], "in usd"),
        ("height", ["100 m", "1,000 ft", "0.5 km", "20m"], ["100", "304.8", "500", "20"], "in m"),
        ("Height (ft)", ["100", "30.48 m"], ["100", "100"], "in ft"),
        ("warmth", ["20 °C", "212 °F", "−5°C"], ["20", "100", "-5"], "in °C"),
        ("depth", ["12", "-9999", "１３", "?"], ["12", None, "13", None], ""),
    ],
)
def test_grouping_units_and_gaps(column, heading, cells, expected, detail):
    info, stored, graph = column(heading, cells)
    assert (info.type, stored, info.detail, graph.info().warnings) == ("number", expected, detail, [])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("zip", ["10115", "1.200"]),
        ("area", ["01234", "20095"]),
        ("phone", ["123 456 789"]),
        ("addr:housenumber", ["12 m", "3g"]),
        ("version", ["1.10", "1.20"]),
    ],
)
def test_codes_stay_as_they_are_written(column, heading, cells):
    info, stored, _ = column(heading, cells)
    assert info.type != "number" and stored == cells


@pytest.mark.parametrize(
    ("cells", "mark", "read", "given", "meant"),
    [
        (["1.234", "5.678"], ".", "1.234", "number:decimal-comma", "1234"),
        (["1.234", "5.678"], ",", "1234", "number:decimal-point", "1.234"),
        (["1,234", "5,678"], ".", "1234", "number:decimal-comma", "1.234"),
        (["01/02/2024", "03/04/2024"], ".", "01/02/2024", "date:mdy", "2024-01-02"),
        (["1901", "1950", "2001"], ".", "1901", "number", "1901"),
    ],
)
def test_what_is_open_is_said_and_a_flag_settles_it(column, cells, mark, read, given, meant):
    _, stored, graph = column("mark", cells, mark)
    (warning,) = graph.info().warnings
    assert stored[0] == read and "'mark'" in warning and given.rpartition(":")[2] in warning
    info, stored, graph = column("mark", cells, mark, columns={"huts.Mark": given})
    assert (stored[0], graph.info().warnings) == (meant, [])
    assert info.type == given.partition(":")[0] and bool(graph.info().dated) == (info.type == "date")


def test_a_stored_number_has_a_decimal_point(index_of):
    def feature(name, value):
        return {
            "type": "Feature",
            "properties": {"name": name, "population": value},
            "geometry": {"type": "Point", "coordinates": [1, 2]},
        }

    graph = index_of(json.dumps([feature("A", 1.234), feature("B", 950)]), "a.geojson")
    assert fitting(graph, "", near=(2, 1), where=["population<2"]) == ["A"] and not graph.info().warnings


@pytest.mark.parametrize(
    ("locale", "form"),
    [(each, "long") for each in ("en_US", "en_GB", "de_DE", "fr_FR", "es_ES", "nl_NL", "pl_PL", "ja_JP")]
    + [
        ("en_US", "M/d/y"),
        ("en_GB", "dd/MM/y"),
        ("de_DE", "d.M.y"),
        ("en_US", "EEE, d MMM y"),
        ("en_US", "yMMdd"),
    ],
)
def test_dates_under_any_heading(column, locale, form):
    rng = random.Random(form)
    days = [date(1950, 1, 1) + timedelta(rng.randrange(25_000)) for _ in range(30)]
    info, stored, graph = column("whenever", [format_date(each, form, locale) for each in days])
    assert (info.type, stored, graph.info().dated) == ("date", list(map(str, days)), 30)


def test_a_time_of_day_is_kept(column):
    assert column("seen", ["6/14/1998 2:05 PM", "6/2/1998 12:00:00 AM"])[1] == [
        "1998-06-14T14:05",
        "1998-06-02",
    ]


def test_the_other_overrides(column):
    assert column("Baujahr", ["1907.0", "1650"])[2].info().dated == 2
    assert column("size", ["10", "20"], columns={"size": "number:ft"})[0].detail == "in ft"
    assert column("sauna", ["o", "o"], columns={"sauna": "flag"})[1] == ["yes", "yes"]
    assert column("sauna", ["Y", "N"], columns={"sauna": "text"})[1] == ["Y", "N"]
    assert column("hue", ["red", "blue"], columns={"hue": "category"})[0].type == "category"
    assert "--column hew" in column("hue", ["red"], columns={"hew": "text"})[2].info().warnings[0]
    with pytest.raises(InvalidRequest, match=r"no type for hue.*date:dmy"):
        column("hue", ["red"], columns={"hue": "number:dmy"})


def test_cells_that_fit_no_type_are_kept_and_named(column):
    _, stored, graph = column("price", ["$5", "$7", "€9", "$1", "on request"])
    assert stored == ["5", "7", "9 eur", "1", "on request"]
    assert fitting(graph, "huts", where=["price>$6"]) == ["R1"]
    assert [("'price'" in each, "eur" in each, "on request" in each) for each in graph.info().warnings] == [
        (True, True, False),
        (True, False, True),
    ]
    with pytest.raises(InvalidRequest, match="is in usd, which m does not"):
        fitting(graph, "huts", where=["price>6m"])


def test_a_heading_gives_the_unit(column):
    graph = column("Elevation (ft)", ["3000", "3500"])[2]
    assert (
        fitting(graph, "huts higher than 1000 m") == fitting(graph, "huts", where=["elevation>1km"]) == ["R1"]
    )
    graph = column("population (millions)", ["0.4", "5.2"])[2]
    assert fitting(graph, "huts with a population over 5 million") == ["R1"]


PEAKS = {
    "datatypes": ':A :height "900"^^<http://dbpedia.org/datatype/metre> . :B :height '
    '"3000"^^<http://dbpedia.org/datatype/foot> .'
    ':C :height "1.2"^^<http://qudt.org/vocab/unit/KiloM> .',
    "texts": ':A :height "900 m" . :B :height "3,000 ft"@en . :C :height "1.2 '
    'km"^^<https://w3id.org/cdt/ucum> .',
    "nodes": ':A :height [s:value 900; s:unitCode "MTR"] . :B :height [s:value 3000; s:unitText "feet"] .'
    ":C :height [q:numericValue 1.2; q:unit <http://qudt.org/vocab/unit/KiloM>] .",
    "wikidata": "".join(
        f':{name} <{w}prop/direct/P2048> "+{amount}"^^<http://www.w3.org/2001/XMLSchema#decimal>; '
        f"<{w}prop/P2048> <{w}entity/statement/{name}> ."
        f"<{w}entity/statement/{name}> <{w}prop/statement/value/P2048> <{w}value/{name}> ."
        f'<{w}value/{name}> b:quantityAmount "+{amount}"; b:quantityUnit <{w}entity/{unit}> .'
        for name, amount, unit in (("A", 900, "Q11573"), ("B", 3000, "Q3710"), ("C", 1.2, "Q828224"))
        for w in ["http://www.wikidata.org/"]
    ),
}


@pytest.mark.parametrize("form", PEAKS)
def test_quantities_in_rdf_compare_across_units(index_of, form):
    prefixes = (
        "@prefix : <urn:x:> . @prefix s: <http://schema.org/> . @prefix q: "
        "<http://qudt.org/schema/qudt/> . @prefix b: <http://wikiba.se/ontology#> ."
    )
    graph = index_of(f"{prefixes} :A a :Peak . :B a :Peak . :C a :Peak . {PEAKS[form]}")
    assert (
        fitting(graph, "peaks higher than 1000 m")
        == fitting(graph, "peaks", where=["height>3281ft"])
        == ["C"]
    )
    assert fitting(graph, "peaks higher than 2990 feet") == ["B", "C"]
    (value,) = graph.ask("highest peak").results[0].values
    assert (value.number, value.unit) in ((1200, "m"), (1.2, "km"))


def test_a_stemmer_is_given_the_accents(index_of):
    graph = index_of(
        '<urn:A> <urn:x:about> "ville fortifiée"@fr . <urn:B> <urn:x:about> "várból"@hu . <urn:C> '
        '<urn:x:about> "köprüler"@tr .'
    )
    assert [graph.ask(each).results[0].label for each in ("fortifiés", "várak", "köprü")] == ["A", "B", "C"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["(11.45)", "11.45-", "3", "(12)"], ["-11.45", "-11.45", "3", "-12"]),
        (["($1,200.50)", "$ (35.00)", "$7"], ["-1200.5", "-35", "7"]),
        (["1.200,50-", "(3,5) €", "80,- €"], ["-1200.5", "-3.5", "80"]),
        (["1 200 Kč", "35 Kč"], ["1200", "35"]),
        (["1 200 ₽", "35 руб."], ["1200", "35"]),
        (["1998-", "(2004)"], ["1998-", "(2004)"]),
    ],
)
def test_sums_as_accounts_write_them(column, cells, expected):
    assert column("balance", cells)[1] == expected


def test_small_numbers_do_not_settle_a_mark(column):
    assert "3.125" in column("length", ["1.250", "3.125", "12"])[2].info().warnings[0]
    assert column("length", ["1.250", "3.125", "12"], ",")[2].info().warnings == []


@pytest.mark.parametrize(
    ("cell", "time"),
    [
        ("1998/06/14 00:00:00+00", ""),
        ("1998-06-14 10:00:00.000+01", "T10:00+01:00"),
        ("06/14/1998 02:00:00 PM +0000", "T14:00+00:00"),
        ("14.06.1998 14.30", "T14:30"),
        ("1998년 6월 14일", ""),
        ("14 июня 1998 г.", ""),
        ("14JUN1998", ""),
    ],
)
def test_dates_as_portals_export_them(column, cell, time):
    _, stored, graph = column("whenever", [cell, "0000-00-00", "9999-12-31"])
    assert (stored, graph.info().dated) == ([f"1998-06-14{time}", None, None], 1)


def test_numbers_in_place_of_dates(column):
    assert column("year_built", ["0", "0", "1998", "0"])[1] == [None, None, "1998", None]
    assert "count days since 1900" in column("start date", ["35960", "40872"])[2].info().warnings[0]


def walks(index_of, heading, cells, **options):
    rows = "".join(
        f'{name},"{cell}"\n' for name, cell in zip(("Ash", "Elm", "Oak", "Yew"), cells, strict=False)
    )
    return index_of(f"name,{heading}\n{rows}", "walks.csv", **options)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("ascent", ["45m", "2h 15m", "10h 5m", "2h"]),
        ("ascent", ["1 hr 30 min", "2 hours and 1 minute", "1d 2h", "PT1H59M"]),
        ("ascent", ["1h45", "2h05", "3h", "90 min"]),
        ("duration", ["0:45:00", "2:00:01", "26:00:00", "1:59:59"]),
        ("duration", ["0:45", "2:15", "10:05", "2:00"]),
        ("duration (mm:ss)", ["2:15", "120:01", "300:00", "59:59"]),
        ("duration", ["45m", "121m", "300m", "2m"]),
    ],
)
def test_durations(index_of, heading, cells):
    graph = walks(index_of, heading, cells)
    assert fitting(graph, f"walks with {heading.split()[0]} over 2 hours") == ["Elm", "Oak"]


def test_a_time_of_day_is_no_duration(index_of):
    assert walks(index_of, "starts", ["9:30", "10:15", "14:00"]).info().columns[-1].type == "text"


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("opened_date", [1084752000000, 1472774400123, -86400000, 0]),
        ("opened", [1084752000, 1472774400, 946684800]),
        ("date", [38124, 42615, 36526]),
    ],
)
def test_dates_that_are_counts_of_time(index_of, heading, cells):
    graph = walks(index_of, heading, cells)
    assert fitting(graph, "walks before 2010") == ["Ash", "Oak"]
    assert graph.entity(graph.ask("Ash").results[0].iri).dates == ["2004-05-17"]


@pytest.mark.parametrize("heading", ["revenue", "serial", "visitors per year"])
def test_a_large_amount_is_no_date(index_of, heading):
    assert walks(index_of, heading, [1084752000, 1472774400]).info().dated == 0


@pytest.mark.parametrize(
    ("heading", "cells", "condition"),
    [
        ("capacity (ML)", [420, 35], "capacity over 100000 cubic metres"),
        ("capacity_ML", [420, 35], "capacity over 100 ML"),
        ("capacity", ["420 ML", "420 mL"], "capacity over 100000 cubic metres"),
        ("capacity (mL)", [1500, 330], "capacity over 1 litre"),
        ("power (mW)", [1500, 330], "power over 1 watts"),
        ("power (MW)", [2, 0.5], "power over 1000 kw"),
        ("time(s)", [200, 30], "time over 2 minutes"),
        ("Bed(s)", [5, 2], "more than 4 beds"),
    ],
)
def test_the_case_of_a_unit(index_of, heading, cells, condition):
    assert fitting(walks(index_of, heading, cells), f"walks with {condition}") == ["Ash"]


@pytest.mark.parametrize(
    ("cells", "is_list"),
    [
        (["Wifi, Parking, Pool", "Wifi, Pool table", "Parking, Sauna", "Pool"], True),
        (["tea,jam", "tea,pie", "jam"], True),
        (["Leeds, England", "York, England", "Perth, Scotland", "England"], False),
        (["Mill Row, Ashby, Wend", "Ashby, Wend", "Quay, Ashby, Wend", "Orsley, Wend"], False),
        (["Smith, Ann", "Smith, James", "James, Ann"], False),
    ],
)
def test_commas_part_a_list_whose_items_come_again(index_of, cells, is_list):
    assert ("lists" in walks(index_of, "sort", cells).info().columns[-1].detail) == is_list


def test_a_plural_in_brackets_is_no_unit():
    assert split_unit("Hour(s)") == ("Hours", None)


def test_bare_figures_look_as_they_do_with_a_space_after_them():
    """The space sends them the long way, through every pattern."""
    draw = random.Random(1)
    cells = ["".join(draw.choices("0112999", k=draw.randint(1, 18))) for _ in range(3_000)] + ["19980614"]
    bare, spaced = (
        looks_of(pa.array([cell + end for cell in cells], pa.large_string()), np.zeros(len(cells), bool))
        for end in ("", " ")
    )
    assert np.array_equal(bare, spaced)


def test_coordinates_in_full_width_figures(index_of):
    graph = index_of("name,lat,lon\nA,３５．５,－１３９．２５\nB,35.1,139.2\nC,35.2,139.3\n", "huts.csv")
    assert [(each.lat, each.lon) for each in graph.find(filter="name = 'A'")] == [(35.5, -139.25)]
