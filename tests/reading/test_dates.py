"""Dates are intervals at their own precision."""

import calendar
import random
from datetime import date

import pytest

from placegraph.indexer.interpreting.times.dates import read_interval
from placegraph.indexer.interpreting.times.written_dates import respell, shown_order
from placegraph.model.dates import Interval, format_interval, parse_date
from tests.samples import PREFIXES


@pytest.mark.parametrize(
    ("facts", "dates"),
    [
        (':p "1881-10-25"^^xsd:date', ["1881-10-25"]),
        (':p "1881-10-25T23:59:59.5-05:00"^^xsd:dateTime', ["1881-10-25"]),
        (':p "1881"^^xsd:gYear , "1900-02"^^xsd:gYearMonth', ["1881", "1900-02"]),
        (':p "1881-10"^^<http://schema.org/Date>', ["1881-10"]),
        (':p "1881-10-25"', ["1881-10-25"]),
        (':year "1881" ; :population "1900"', ["1881"]),
        (':p "-0520"^^xsd:gYear , "0000"^^xsd:gYear , "12000"^^xsd:gYear', ["-0520", "0000", "12000"]),
        (':p "-13798000000-01-01T00:00:00Z"^^xsd:dateTime', ["-13798000000-01-01"]),
        (':p "1881-00-00"^^xsd:date , "1900-05-00"^^xsd:date', ["1881", "1900-05"]),
        (':startDate "-0336"^^xsd:gYear ; :endDate "-0323"^^xsd:gYear', ["-0336/-0323"]),
        (':p "name=Interwar; start=1918; end=1939;"', ["1918/1939"]),
        ('<http://purl.org/dc/terms/modified> "2020-01-01"^^xsd:date', []),
        ('<http://www.w3.org/ns/prov#atTime> "2020-01-01T10:00:00Z"^^xsd:dateTime', []),
    ],
)
def test_spellings(index_of, facts, dates):
    assert index_of(f"{PREFIXES} :a {facts} .").entity("http://example.org/a").dates == dates


@pytest.mark.parametrize(
    ("cells", "dates", "ambiguous"),
    [
        (["21/03/1089", "03/02/1966"], ["1089-03-21", "1966-02-03"], 0),
        (["3/21/1089", "02/03/1966 4:30 PM"], ["1089-03-21", "1966-02-03"], 0),
        (["21/03/1089", "03/22/1089", "03/02/1966"], ["1089-03-21", "1089-03-22"], 1),
        (["03/02/1966", "04/04/1966"], ["1966-04-04"], 1),
        (["3.2.1966", "1967/2/3"], ["1966-02-03", "1967-02-03"], 0),
        (["3 Feb 1966", "Sept. 4th, 1967", "MAY 1968"], ["1966-02-03", "1967-09-04", "1968-05"], 0),
        (["33959", "05-03-01", "21/03/89"], [], 3),
        (["1900-02-29", "30 Feb 1900", "by Maya 1900"], [], 0),
    ],
)
@pytest.mark.parametrize("options", [{}, {"date": "founded"}])
def test_dates_from_a_spreadsheet(index_of, cells, dates, ambiguous, options):
    graph = index_of(
        "id;lat;lon;founded\n" + "".join(f"urn:x:a;1;1;{cell}\n" for cell in cells), "towns.csv", **options
    )
    assert graph.entity("urn:x:a").dates == dates
    assert sum(count for reason, count in graph.info().skipped.items() if "two ways" in reason) == ambiguous


def test_random_written_dates_agree_with_the_standard_library():
    rng = random.Random(5)
    days = [date.fromordinal(rng.randint(400_000, 800_000)) for _ in range(500)]
    for form in ("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m-%d-%Y", "%Y/%m/%d", "%d-%b-%Y", "%B %d, %Y"):
        texts = [day.strftime(form) for day in days]
        assert respell(texts, shown_order(texts)) == [day.isoformat() for day in days]


def test_an_impossible_date_is_counted_and_stays_searchable(index_of):
    graph = index_of(PREFIXES + ':a :p "1900-02-29"^^xsd:date , ""^^xsd:date .')
    assert (graph.info().dated, graph.info().skipped) == (0, {"empty or impossible date": 2})
    assert graph.connect("1900").results


def test_predicates_can_be_named(index_of):
    facts = PREFIXES + ':a :von "1200" ; :bis "1300" ; :seen "2020-01-01" .'
    assert index_of(facts, start="von", end="bis", not_date="seen").entity("http://example.org/a").dates == [
        "1200/1300"
    ]


def test_a_range_includes_the_end_of_its_last_month(index_of):
    graph = index_of(PREFIXES + ':a wgs:lat 1 ; wgs:long 1 ; :p "2017-05-31"^^xsd:date .')
    assert graph.search("a", near=(0, 0), during="2016/2017-05").summary.keywords_out_of_range == []
    assert graph.search("a", near=(0, 0), during="2016/2017-04").summary.keywords_out_of_range == ["a"]


def test_random_dates_agree_with_the_standard_library():
    rng = random.Random(3)
    for _ in range(3_000):
        day = date.fromordinal(rng.randint(1, date.max.toordinal()))
        last = day.replace(day=calendar.monthrange(day.year, day.month)[1])
        assert parse_date(day.isoformat()) == (day.toordinal(), day.toordinal())
        assert parse_date(day.isoformat()[:7]) == (day.replace(day=1).toordinal(), last.toordinal())


def test_any_interval_is_written_as_it_is_read():
    rng = random.Random(4)
    for _ in range(3_000):
        first = rng.randint(-(10 ** rng.randint(1, 12)), 10**7)
        interval = Interval(first, first + rng.choice([0, 30, 364, 10**6]))
        assert read_interval(format_interval(interval)) == interval


@pytest.mark.parametrize("heading", ["Visitors per year", "visitorsPerYear", "guests_each_year"])
def test_a_rate_is_no_date(index_of, heading):
    graph = index_of(f"name,{heading}\nAlder,1500\nBirch,212400\nCedar,1990\n", "pools.csv")
    assert graph.entity(graph.ask("Alder").results[0].iri).dates == []
    assert "latest" not in graph.ask(f"the pool with the highest {heading}").summary.reading.description
