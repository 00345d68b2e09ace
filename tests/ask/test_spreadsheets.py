"""What people ask of one sheet, in their own words."""

import csv
import random
import sqlite3
from datetime import date, timedelta

import pytest

import placegraph

NOW = "2021-03-17T10:00"
HEADINGS = "order_id,order_date,customer,country,product,quantity,unit_price,total,status,ship_date"
STAFF = """Name,Office,Salary,Hire Date,Date of Birth
Ada Frost,Leeds,52000,2019-04-01,1999-02-03
Ben Okoro,Leeds,31000,2020-09-14,1961-07-21
Cleo Marsh,York,47000,2011-01-10,1980-05-30
Dev Patel,York,46000,2015-06-22,1975-11-09
"""


@pytest.fixture(scope="module")
def rows():
    rng, prices = random.Random(5), {"Pen": 2, "Chair": 85, "Lamp": 31, "Desk": 240}
    found = []
    for number in range(400):
        day, product = date(2019, 11, 1) + timedelta(rng.randrange(503)), rng.choice(list(prices))
        customer = rng.choice(["Ada Frost", "Ben Okoro", "Cleo Marsh", "Dev Patel", "Eli Stone"])
        amounts = (quantity := rng.randint(1, 9), prices[product], quantity * prices[product])
        status, shipped = rng.choice(["shipped", "delivered"]), day + timedelta(rng.randrange(20))
        country = rng.choice(["Peru", "Chile", "Ghana"])
        found.append((1_000 + number, str(day), customer, country, product, *amounts, status, str(shipped)))
    return found


@pytest.fixture(scope="module")
def orders(rows, tmp_path_factory):
    with open(source := tmp_path_factory.mktemp("sheet") / "orders.csv", "w", newline="") as file:
        csv.writer(file).writerows([HEADINGS.split(","), *rows])
    placegraph.build_index(source, source.with_name("idx"))
    return placegraph.open(source.with_name("idx"))


@pytest.fixture(scope="module")
def select(rows):
    database = sqlite3.connect(":memory:")
    database.execute(f"CREATE TABLE orders ({HEADINGS})")
    database.executemany(f"INSERT INTO orders VALUES ({','.join('?' * len(rows[0]))})", rows)
    database.execute("ALTER TABLE orders ADD year AS (0 + substr(order_date, 1, 4))")
    database.execute("ALTER TABLE orders ADD month AS (0 + substr(order_date, 6, 2))")
    return lambda shown, rest="": database.execute(f"SELECT {shown} FROM orders {rest}").fetchall()


@pytest.mark.parametrize(
    ("text", "shown", "rest"),
    [
        ("top 3 customers by total", "customer, sum(total)", "GROUP BY 1 ORDER BY 2 DESC LIMIT 3"),
        ("which customer spent the most", "customer, sum(total)", "GROUP BY 1 ORDER BY 2 DESC LIMIT 1"),
        ("which year had the highest revenue", "year, sum(total)", "GROUP BY 1 ORDER BY 2 DESC LIMIT 1"),
        ("total sales by country", "country, sum(total)", "GROUP BY 1"),
        ("sales by year and country", "year, country, sum(total)", "GROUP BY 1, 2"),
        ("number of orders per month", "year, month, count()", "GROUP BY 1, 2"),
        ("revenue per month in 2020", "year, month, sum(total)", "WHERE year = 2020 GROUP BY 1, 2"),
        (
            "which customer bought the most chairs",
            "customer, sum(quantity)",
            "WHERE product = 'Chair' GROUP BY 1 ORDER BY 2 DESC LIMIT 1",
        ),
    ],
)
def test_groups(orders, select, text, shown, rest):
    answer = orders.ask(text, k=100)
    assert [tuple(each.fields.values()) for each in answer] == select(shown, rest)
    assert not answer.summary.reading.not_understood


@pytest.mark.parametrize(
    ("text", "figure", "where"),
    [
        ("average order value", "avg(total)", "1"),
        ("how much did Ada Frost spend", "sum(total)", "customer = 'Ada Frost'"),
        ("how many pens did Ada Frost order", "sum(quantity)", "customer = 'Ada Frost' AND product = 'Pen'"),
        ("how many orders over $500", "count()", "total > 500"),
        ("how many orders in December", "count()", "month = 12"),
        ("how many orders from January to March 2020", "count()", "year = 2020 AND month <= 3"),
        ("how many orders shipped in January 2020", "count()", "ship_date LIKE '2020-01%'"),
        (
            "how many orders from November to February 2021",
            "count()",
            "order_date BETWEEN '2020-11-01' AND '2021-02-28'",
        ),
        ("how many orders this year", "count()", "year = 2021"),
        ("how many orders last month", "count()", "year = 2021 AND month = 2"),
        ("how many orders last week", "count()", "order_date BETWEEN '2021-03-08' AND '2021-03-14'"),
        ("how many orders in the last 30 days", "count()", "order_date > '2021-02-15'"),
        ("total revenue in the past 2 months", "sum(total)", "order_date > '2021-01-17'"),
    ],
)
def test_figures(orders, select, text, figure, where):
    summary = orders.ask(text, now=NOW).summary
    assert summary.answer.number == pytest.approx(select(figure, f"WHERE {where}")[0][0]) != 0
    assert not summary.reading.not_understood


def test_a_time_from_the_clock_is_given_back(orders):
    assert orders.ask("orders last month").summary.now
    assert not orders.ask("orders in 2020").summary.now


@pytest.mark.parametrize(
    "text",
    [
        "average order size",
        "top 3 countries by unit price",
        "which country produced the most",
        "how many months had orders",
        "orders shipped after this month",
        "orders since May of 2019",
        "orders in the last 2 months of 2020",
        "orders this month last year",
        "orders from May to the 21st century",
    ],
)
def test_what_cannot_be_told_is_reported(orders, text):
    assert orders.ask(text).summary.reading.not_understood


def test_the_owner_of_one_row_is_not_the_best_of_all(orders, select):
    wanted = select("customer", "WHERE total = (SELECT max(total) FROM orders)")
    answer = orders.ask("customer of the largest order total", k=100)
    assert sorted(tuple(each.fields.values()) for each in answer) == sorted(wanted)


def test_a_title_or_a_heading_is_no_time(index_of):
    rows = "Name,Opened,This Year\nYesterday,2001-01-01,5\nFresh,2021-03-16,9\nOld,1990-01-01,7\n"
    stores = index_of(rows, "stores.csv")
    assert [each.label for each in stores.ask("Yesterday", now=NOW)] == ["Yesterday"]
    assert [each.label for each in stores.ask("stores by this year", now=NOW)] == [
        "Fresh",
        "Old",
        "Yesterday",
    ]


def test_staff(index_of):
    staff = index_of(STAFF, "employees.csv")
    for text, label in {
        "who earns the most": "Ada Frost",
        "who is paid the least": "Ben Okoro",
        "newest employee": "Ben Okoro",
        "most recent employee": "Ben Okoro",
        "youngest employee": "Ada Frost",
    }.items():
        answer = staff.ask(text)
        assert ([each.label for each in answer], answer.summary.reading.not_understood) == ([label], []), text
    assert staff.ask("which office pays the most").results[0].fields == {
        "Office": "York",
        "average salary": 46_500,
    }
    assert staff.ask("who are the 3 oldest").summary.total == 3
    assert staff.ask("how many employees").summary.reading.description == "the number of employees"


SHEETS = {
    "flats.csv": """Name,Rent pcm,Beds,Furnished?,Agent
Alder,900,2,Yes,Manning
Birch,700,1,No,Linley
Cedar,800,2,No,
Damson,1400,3,Yes,Manning
""",
    "marks.csv": """Pupil name,Class,Gender,Maths,Times late,Result
Amy,8A,F,52,4,Pass
Ben,8A,M,38,1,Fail
Cara,7B,F,91,4,Pass
Dan,7B,M,45,0,Pass
""",
    "expenses.csv": """Name,Shop,Amount (£),Date
Bread,Aldi,4,2021-01-03
Boots,Tesco,120,2021-02-11
Milk,Aldi,2,2021-03-02
""",
}


@pytest.mark.parametrize(
    ("sheet", "wanted"),
    [
        (
            "flats.csv",
            {
                "cheapest flat": "Birch",
                "cheapest 2 bed": "Cedar",
                "flats under £850": "Birch Cedar",
                "unfurnished flats": "Birch Cedar",
                "furnished Manning flats": "Alder Damson",
                "3 bedrooms or more": "Damson",
                "flats whose agent is not Manning": "Birch Cedar",
            },
        ),
        (
            "marks.csv",
            {
                "who failed": "Ben",
                "how many pupils passed": 3,
                "girls in 8A": "Amy",
                "who scored below 50 in maths": "Ben Dan",
                "who is best at maths": "Cara",
                "who was late more than 3 times": "Amy Cara",
            },
        ),
        (
            "expenses.csv",
            {
                "how much did we spend at Aldi": 6,
                "how many times did we spend at Aldi": 2,
                "anything over £100": "Boots",
                "total spent since February": 122,
                "most recent purchase": "Milk",
            },
        ),
    ],
)
def test_everyday_words(index_of, sheet, wanted):
    graph = index_of(SHEETS[sheet], sheet)
    for text, expected in wanted.items():
        answer = graph.ask(text, now=NOW)
        labels = " ".join(sorted(each.label for each in answer if each.fits))
        assert (answer.summary.answer.number if answer.summary.answer else labels) == expected, text
        assert not answer.summary.reading.not_understood, text


def test_a_word_that_fits_two_columns_alike_is_reported(index_of):
    games = index_of("Home Team,Away Team,Home Goals,Away Goals\nElm,Ash,3,4\nAsh,Elm,2,2\n", "games.csv")
    assert games.ask("total goals").summary.reading.not_understood == ["goals"]


def test_a_row_with_no_name_is_called_by_its_key(orders):
    assert [row.label for row in orders.find(filter="order_id = '1007'")] == ["1007"]


def test_no_word_is_corrected_to_its_opposite(index_of):
    answer = index_of("name,status\nAsh,shipped\nElm,pending\n", "parcels.csv").ask("unshipped parcels")
    assert (answer.summary.reading.not_understood, answer.summary.total) == (["unshipped"], 0)
