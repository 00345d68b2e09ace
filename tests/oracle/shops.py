"""Random joined tables, as CSV files and in SQLite, and random queries in both languages."""

import csv
import itertools
import random
import sqlite3
import statistics
from datetime import date, timedelta
from typing import NamedTuple

from tests.oracle.places import distance_km

BRANDS = ["Alto", "alto", "Brio", "Cosi", "O'Hare", "Émile", "a AND b", 'say "hi"']
TAGS = ["parking", "terrace", "kids", "late", "vegan"]
SIGNS = ["=", "<>", "<", "<=", ">", ">="]
# By table: its columns of each type.
NUMBERS = {
    "stores": ["size", "price"],
    "cities": ["population"],
    "ratings": ["stars"],
    "products": ["weight"],
}
TEXTS = {"stores": ["brand"], "cities": ["region"], "ratings": ["remark"], "products": ["colour"]}
# By table: each set's path, its members' table, and the test in SQL of a thing and a member.
SETS = {
    "stores": [
        ("ratings", "ratings", "{1}.store_id = {0}.id"),
        ("products", "products", "{1}.id IN (SELECT product_id FROM stock WHERE store_id = {0}.id)"),
        ("things('stores')", "stores", "1"),
    ],
    "cities": [("stores", "stores", "{1}.city_id = {0}.id"), ("things('products')", "products", "1")],
    "products": [("stock", "stores", "{1}.id IN (SELECT store_id FROM stock WHERE product_id = {0}.id)")],
    "ratings": [("store_id", "stores", "{1}.id = {0}.store_id")],
}
LINKS = {"stores": ("city", "cities", "city_id"), "ratings": ("store", "stores", "store_id")}


class Both(NamedTuple):
    cql: str
    sql: str


class _Median(list):
    step = list.append

    def finalize(self):
        values = [value for value in self if value is not None]
        return statistics.median(values) if values else None


def _km(*degrees):
    return None if None in degrees else distance_km(degrees[:2], degrees[2:])


def quoted(text):
    return "'" + text.replace("'", "''") + "'"


class Shops:
    def __init__(self, seed, size):
        self.rng = random.Random(seed)
        self._aliases = (f"t{number}" for number in itertools.count())
        self.tables = self._draw(size)
        self.db = sqlite3.connect(":memory:")
        self.db.execute("PRAGMA case_sensitive_like = ON")
        self.db.create_aggregate("median", 1, _Median)
        self.db.create_function("km", 4, _km)
        self.db.create_function("casei", 1, lambda text: text and text.casefold())
        tags = [{"store": row["id"], "tag": tag} for row in self.tables["stores"] for tag in row["tags"]]
        for name, rows in (self.tables | {"tags": tags}).items():
            columns = [column for column in rows[0] if column != "tags"]
            self.db.execute(f"CREATE TABLE {name} ({', '.join(columns)})")
            values = [[row[column] for column in columns] for row in rows]
            self.db.executemany(f"INSERT INTO {name} VALUES ({', '.join('?' * len(columns))})", values)
        for table, column in [
            ("tags", "store"),
            ("ratings", "store_id"),
            ("stock", "store_id"),
            ("stores", "id"),
        ]:
            self.db.execute(f"CREATE INDEX {table}_{column} ON {table} ({column})")

    def _draw(self, size):
        rng = self.rng

        def maybe(value):
            return value if rng.random() < 0.85 else None

        def rows(count, draw):
            return [
                {"id": 100 + number, "name": f"Name {count}x{number}", **draw()} for number in range(count)
            ]

        def store():
            lat, lon = round(rng.uniform(47, 48), 4), round(rng.uniform(10, 11), 4)
            lat, lon = rng.choices([(lat, lon), (47.5, 10.5), (None, None)], [8, 1, 1])[0]
            return {
                "brand": maybe(rng.choice(BRANDS)),
                "wifi": maybe(rng.random() < 0.5),
                "size": maybe(rng.randrange(-5, 40)),
                "price": maybe(rng.randrange(80) / 4),
                "opened": maybe((date(2019, 1, 1) + timedelta(rng.randrange(900))).isoformat()),
                "tags": sorted(rng.sample(TAGS, rng.choice([0, 1, 2, 2, 3]))),
                "city_id": maybe(rng.choice(cities)["id"]),
                "lat": lat,
                "lon": lon,
            }

        cities = rows(
            12, lambda: {"population": maybe(rng.randrange(40)), "region": maybe(rng.choice(BRANDS))}
        )
        products = rows(
            15, lambda: {"weight": maybe(rng.randrange(60) / 2), "colour": maybe(rng.choice(BRANDS))}
        )
        stores = rows(size, store)
        ratings = [
            {
                "store_id": rng.choice(stores)["id"],
                "stars": maybe(rng.randint(1, 5)),
                "remark": rng.choice(BRANDS),
            }
            for _ in range(2 * size)
        ]
        stock = [
            {"store_id": rng.choice(stores)["id"], "product_id": rng.choice(products)["id"]}
            for _ in range(size)
        ]
        return {"cities": cities, "products": products, "stores": stores, "ratings": ratings, "stock": stock}

    def write(self, folder):
        def cell(value):
            return (
                ";".join(value)
                if isinstance(value, list)
                else "yes"
                if value is True
                else "no"
                if value is False
                else value
            )

        folder.mkdir()
        for name, rows in self.tables.items():
            with open(folder / f"{name}.csv", "w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows([rows[0], *(map(cell, row.values()) for row in rows)])

    def rows(self, sql):
        return self.db.execute(sql).fetchall()

    def column(self, columns, table, alias):
        """One of its own, or of what it links to."""
        if table in LINKS and self.rng.random() < 0.3:
            name, target, key = LINKS[table]
            inner = next(self._aliases)
            far = self.column(columns, target, inner)
            return Both(
                f"{name}.{far.cql}",
                f"(SELECT {far.sql} FROM {target} {inner} WHERE {inner}.id = {alias}.{key})",
            )
        name = self.rng.choice(columns[table])
        return Both(name, f"{alias}.{name}")

    def number(self, table, alias, depth):
        rng = self.rng
        choice = rng.random()
        if depth and choice < 0.3:
            return self._aggregate(table, alias, depth - 1)
        if depth and choice < 0.45:
            left, right = (self.number(table, alias, depth - 1) for _ in range(2))
            sign = rng.choice("+-*/")
            return Both(f"({left.cql} {sign} {right.cql})", f"({left.sql} * 1.0 {sign} {right.sql})")
        if table == "stores" and choice > 0.9:
            return Both("month(opened)", f"CAST(strftime('%m', {alias}.opened) AS INTEGER)")
        return self.column(NUMBERS, table, alias)

    def _members(self, table, alias, depth):
        """A set, its table and alias, a condition on its members, and the rest of a SELECT of them."""
        rng, inner = self.rng, next(self._aliases)
        choices = SETS[table]
        if table == "stores":
            near = "{1}.id <> {0}.id AND km({0}.lat, {0}.lon, {1}.lat, {1}.lon) <= 6"
            choices = [*choices, ("nearby(6)", "stores", near)]
        path, target, test = rng.choice(choices)
        is_small = len(self.tables[table]) * len(self.tables[target]) < 20_000
        if path.startswith("nearby") and (depth or not is_small):
            path, target, test = choices[0]
        terms = [self.condition(target, inner, depth * is_small)] if rng.random() < 0.6 else []
        if path.startswith("nearby"):
            terms.append(Both("is_a('stores')", "1"))
        if rng.random() < 0.25 and is_small:
            own, theirs = self.column(NUMBERS, table, alias), self.column(NUMBERS, target, inner)
            sign = rng.choice(["=", "<"])
            terms.append(Both(f"{theirs.cql} {sign} outer({own.cql})", f"{theirs.sql} {sign} {own.sql}"))
        condition = ", " + " AND ".join(term.cql for term in terms) if terms else ""
        where = " AND ".join([test.format(alias, inner), *(term.sql for term in terms)])
        return path, target, inner, condition, f"FROM {target} {inner} WHERE {where}"

    def _aggregate(self, table, alias, depth):
        path, target, inner, condition, rest = self._members(table, alias, depth)
        function = self.rng.choice(["count", "sum", "avg", "min", "max", "median", "count_distinct", "nth"])
        value = self.column(NUMBERS, target, inner)
        if function == "count":
            return Both(f"count({path}{condition})", f"(SELECT count(*) {rest})")
        if function == "nth":
            second = f"(SELECT {value.sql} AS v {rest} AND v IS NOT NULL ORDER BY v DESC LIMIT 1 OFFSET 1)"
            return Both(f"nth({path}, {value.cql}, 2{condition})", second)
        return Both(
            f"{function}({path}, {value.cql}{condition})", f"(SELECT {in_sql(function, value.sql)} {rest})"
        )

    def condition(self, table, alias, depth):
        rng = self.rng
        choice = rng.random()
        if depth and choice < 0.3:
            parts = [self.condition(table, alias, depth - 1) for _ in range(rng.choice([2, 2, 3]))]
            word = rng.choice([" AND ", " OR "])
            return Both(*(f"({word.join(texts)})" for texts in zip(*parts, strict=True)))
        if depth and choice < 0.45:
            return Both(*(f"(NOT ({text}))" for text in self.condition(table, alias, depth - 1)))
        if depth and choice < 0.55:
            path, _, _, condition, rest = self._members(table, alias, depth - 1)
            return Both(f"any({path}{condition})", f"EXISTS (SELECT 1 {rest})")
        if table == "stores" and rng.random() < 0.35:
            return self._of_store(alias)
        if rng.random() < 0.4:
            text = self.column(TEXTS, table, alias)
            test = self._text_test(BRANDS)
            if rng.random() < 0.15:
                return Both(*(f"casei({own}) = casei('ALTO')" for own in text))
            return Both(*(f"{own} {test}" for own in text))
        value = self.number(table, alias, depth)
        low, high = sorted(rng.choice([rng.randrange(-2, 30), rng.randrange(40) / 4]) for _ in range(2))
        if rng.random() < 0.2:
            other, sign = self.number(table, alias, 0), rng.choice(SIGNS)
            return Both(*(f"{left} {sign} {right}" for left, right in zip(value, other, strict=True)))
        tests = [f"{sign} {low}" for sign in SIGNS] + [f"BETWEEN {low} AND {high}", f"IN ({low}, 3, {high})"]
        test = rng.choice(
            [*tests, "IS NULL", "IS NOT NULL", f"NOT BETWEEN {low} AND {high}", f"NOT IN (1, {low})"]
        )
        return Both(*(f"{own} {test}" for own in value))

    def _text_test(self, words):
        rng = self.rng
        word, other = quoted(rng.choice([*words, "absent"])), quoted(rng.choice(words))
        tests = [f"{sign} {word}" for sign in SIGNS] + [f"IN ({word}, {other})"] * 2
        return rng.choice([*tests, "LIKE '_l%'", "LIKE 'A%'", "LIKE '%i%'", f"BETWEEN {word} AND {other}"])

    def _of_store(self, alias):
        rng = self.rng
        test, sign, tags = (
            self._text_test(TAGS),
            rng.choice(SIGNS),
            f"SELECT 1 FROM tags WHERE store = {alias}.id",
        )
        city = rng.choice(self.tables["cities"])
        return rng.choice(
            [
                Both("wifi", f"{alias}.wifi"),
                Both("wifi = FALSE", f"{alias}.wifi = 0"),
                Both(f"opened {sign} DATE('2020-02-03')", f"{alias}.opened {sign} '2020-02-03'"),
                Both(f"year(opened) {sign} 2020", f"substr({alias}.opened, 1, 4) {sign} '2020'"),
                Both(
                    f"tags {test}",
                    f"CASE WHEN EXISTS ({tags} AND tag {test}) THEN 1 WHEN EXISTS ({tags}) THEN 0 END",
                ),
                Both(f"any(tags, value() {test})", f"EXISTS ({tags} AND tag {test})"),
                Both("tags IS NULL", f"NOT EXISTS ({tags})"),
                Both("count(tags) >= 2", f"(SELECT count(*) FROM ({tags})) >= 2"),
                Both(f"city = {quoted(city['name'])}", f"{alias}.city_id = {city['id']}"),
                Both(f"city_id <> {city['id']}", f"{alias}.city_id <> {city['id']}"),
                Both(
                    "S_INTERSECTS(geom, BBOX(10.2, 47.1, 10.5, 47.8))",
                    f"({alias}.lon BETWEEN 10.2 AND 10.5 AND {alias}.lat BETWEEN 47.1 AND 47.8)",
                ),
            ]
        )


def in_sql(function, value):
    return f"count(DISTINCT {value})" if function == "count_distinct" else f"{function}({value})"
