"""On random joined tables `find` equals SQLite, on any number of shards."""

from collections import Counter

import pytest

from tests.oracle.shops import NUMBERS, TEXTS, Both, in_sql

KEYED = ["stores", "stores", "stores", "cities", "products"]
# An IRI ends in the number of its row.
BY_IRI = "CAST(id - 99 AS TEXT)"


def pages(graph, rng, **query):
    """Every result, read in pages of changing sizes."""
    rows, after = [], ""
    while True:
        answer = graph.find(k=rng.choice([1, 7, 60, 400]), after=after, **query)
        rows += answer.results
        if not (after := answer.summary.next):
            assert [row.rank for row in rows] == list(range(1, answer.summary.total + 1))
            return rows


def close_to(rows):
    return [pytest.approx(tuple(row)) for row in rows]


def test_filters_and_fields(world):
    shops, partial = world.shops, 0
    for _ in range(150):
        table = world.rng.choice(KEYED)
        condition, value = shops.condition(table, "t", 3), shops.number(table, "t", 1)
        expected = shops.rows(f"SELECT id, {value.sql} FROM {table} t WHERE {condition.sql} ORDER BY id")
        answer = world.graph.find(types=[table], filter=condition.cql, fields=[f"{value.cql} AS v"], k=1_000)
        found = sorted((int(row.id), row.fields["v"]) for row in answer)
        assert found == close_to(expected), (table, condition.cql, value.cql)
        assert answer.summary.total == len(expected)
        partial += 0 < len(expected) < len(shops.tables[table])
    assert partial > 60


def test_sorts_and_pages(world):
    shops, rng = world.shops, world.rng
    tags = "(SELECT {}(tag) FROM tags WHERE store = t.id)"
    for _ in range(25):
        condition, sort, order = shops.condition("stores", "t", 1), [], []
        for _ in range(rng.choice([1, 1, 2, 3])):
            is_descending = rng.random() < 0.5
            choices = [shops.column(each, "stores", "t") for each in (NUMBERS, TEXTS)]
            choices += [Both(name, name) for name in ("opened", "wifi")]
            choices.append(Both("count(ratings)", "(SELECT count(*) FROM ratings WHERE store_id = t.id)"))
            key = rng.choice([*choices, Both("tags", tags.format("max" if is_descending else "min"))])
            sort.append("-" + key.cql if is_descending else key.cql)
            order.append(f"{key.sql} {'DESC' if is_descending else 'ASC'} NULLS LAST")
        expected = shops.rows(
            f"SELECT id FROM stores t WHERE {condition.sql} ORDER BY {', '.join(order)}, {BY_IRI}"
        )
        query = {"types": ["stores"], "filter": condition.cql, "sort": sort}
        assert [(int(row.id),) for row in pages(world.graph, rng, **query)] == expected, query
        assert [(int(row.id),) for row in world.graph.find(offset=5, k=4, **query)] == expected[5:9]


def test_the_nearest_come_first_and_those_with_no_position_last(world):
    shops, rng = world.shops, world.rng
    for _ in range(25):
        condition = shops.condition("stores", "t", 1)
        near = rng.choice([(47.5, 10.5), (rng.uniform(46, 49), rng.uniform(9, 12))])
        radius = rng.choice([None, None, 8, 40])
        expected = shops.rows(
            f"SELECT id, km({near[0]!r}, {near[1]!r}, lat, lon) AS d FROM stores t WHERE {condition.sql} "
            f"{f'AND d <= {radius}' if radius else ''} ORDER BY d NULLS LAST, {BY_IRI}"
        )
        rows = pages(world.graph, rng, types=["stores"], filter=condition.cql, near=near, within_km=radius)
        assert [(int(row.id), row.distance_km) for row in rows] == [
            pytest.approx(row, abs=1e-6) for row in expected
        ]


def test_the_nearest_that_pass_one_comparison(world):
    for least in range(-6, 42, 3):
        lat, lon = world.rng.uniform(47, 48), world.rng.uniform(10, 11)
        expected = world.shops.rows(
            f"SELECT id FROM stores WHERE size > {least} "
            f"ORDER BY km({lat!r}, {lon!r}, lat, lon) NULLS LAST, {BY_IRI}"
        )
        answer = world.graph.find(types=["stores"], filter=f"size > {least}", near=(lat, lon), k=4)
        assert ([(int(row.id),) for row in answer], answer.summary.total) == (expected[:4], len(expected))


def test_pages_in_the_default_order_give_each_thing_once(world):
    for query in ({}, {"types": ["stores"], "filter": "size > 3"}, {"query": "name"}):
        whole = world.graph.find(k=10_000, **query).results
        assert len({row.iri for row in whole}) == len(whole) > 10
        assert pages(world.graph, world.rng, **query) == whole


def test_groups(world):
    shops, rng = world.shops, world.rng
    for _ in range(60):
        table = rng.choice(["stores", "stores", "ratings"])
        condition, source = shops.condition(table, "t", 1), f"{table} t"
        keys = [shops.column(rng.choice([NUMBERS, TEXTS]), table, "t") for _ in range(rng.randrange(3))]
        if table == "stores" and rng.random() < 0.3:
            keys.append(Both("tags", "tag"))
            source += " LEFT JOIN tags ON store = t.id"
        value, test = shops.number(table, "t", 0), shops.condition(table, "t", 0)
        function = rng.choice(["sum", "avg", "min", "max", "median", "count_distinct"])
        totals = [
            Both("count()", "count(*)"),
            Both(f"count({test.cql})", f"count(*) FILTER (WHERE {test.sql})"),
            Both(f"{function}({value.cql})", in_sql(function, value.sql)),
        ]
        least, is_sorted = rng.choice([0, 0, 2]), rng.random() < 0.5
        positions = [str(number + 1) for number in range(len(keys))]
        order = ["count(*) DESC"] * is_sorted + [f"{each} NULLS LAST" for each in positions]
        expected = shops.rows(
            f"SELECT {', '.join(each.sql for each in keys + totals)} FROM {source} WHERE {condition.sql} "
            f"{'GROUP BY' if keys else ''} {', '.join(positions)} HAVING count(*) >= {least} "
            f"ORDER BY {', '.join(order) or 1}"
        )
        query = {
            "types": [table],
            "filter": condition.cql,
            "group_by": [f"{key.cql} AS k{number}" for number, key in enumerate(keys)],
            "aggregates": [f"{total.cql} AS a{number}" for number, total in enumerate(totals)],
            "having": f"count() >= {least}",
            "sort": ["-a0"] * is_sorted,
        }
        assert [tuple(row.fields.values()) for row in pages(world.graph, rng, **query)] == close_to(
            expected
        ), query


def test_a_facet_ignores_only_the_terms_that_test_it_alone(world):
    shops = world.shops
    joined = "stores t LEFT JOIN tags ON store = t.id"
    facets = {
        "brand": "brand",
        "tags": "tag",
        "size": "size",
        "count(ratings)": "(SELECT count(*) FROM ratings WHERE store_id = t.id)",
    }
    for _ in range(20):
        other = shops.condition("stores", "t", 1)
        text = f"brand IN ('Alto', 'Nobody') AND ({other.cql} OR price > 15)"
        answer = world.graph.find(types=["stores"], filter=text, facets=list(facets), k=0)
        assert not answer.results
        for name, value in facets.items():
            where = f"({other.sql} OR price > 15)" + ("" if name == "brand" else " AND brand = 'Alto'")
            counts = shops.rows(
                f"SELECT {value} AS v, count(DISTINCT id) FROM {joined} "
                f"WHERE {where} AND v NOTNULL GROUP BY v"
            )
            facet = answer.summary.facets[name]
            found = [(each.value, each.count) for each in facet.values if each.count]
            assert found == sorted(counts, key=lambda row: (-row[1], row[0])), text
            if name == "size" and counts:
                assert (facet.min, facet.max) == (min(counts)[0], max(counts)[0])
        assert {"Alto", "Nobody"} <= {each.value for each in answer.summary.facets["brand"].values}


def test_a_facet_is_cut_at_a_hundred_values_and_says_so(world):
    stores = world.shops.tables["stores"]
    facet = world.graph.find(types=["stores"], facets=["name"]).summary.facets["name"]
    assert (len(facet.values), facet.more) == (min(len(stores), 100), len(stores) > 100)


def test_every_row_comes_back_with_its_types(world):
    for table in ("stores", "cities", "ratings", "stock"):
        found = [row.fields for row in world.graph.find(types=[table], fields=["*"], k=10_000)]
        expected = world.shops.tables[table]
        assert Counter(map(_typed, found)) == Counter(map(_typed, expected))


def _typed(row):
    return tuple((name, repr(value)) for name, value in row.items())


def test_each_name_in_the_schema_can_be_typed(world):
    schema = {kind.name: kind for kind in world.graph.contents().schema}
    assert {name: kind.count for name, kind in schema.items()} == {
        name: len(rows) for name, rows in world.shops.tables.items()
    }
    stores = {each.name: each for each in schema["stores"].properties}
    assert [stores[name].type for name in ("brand", "wifi", "size", "opened", "city_id")] == [
        "text",
        "flag",
        "number",
        "date",
        "link",
    ]
    assert (
        stores["tags"].is_list
        and stores["products"].targets == ["products"]
        and schema["stores"].key == ["id"]
    )
    for kind in schema.values():
        assert world.graph.find(types=[kind.name], fields=[each.name for each in kind.properties]).results


def test_ask_takes_a_filter_and_fields(world):
    for _ in range(10):
        condition = world.shops.condition("stores", "t", 2)
        expected = world.shops.rows(f"SELECT id, brand FROM stores t WHERE {condition.sql} ORDER BY id")
        answer = world.graph.ask(
            "stores",
            types=["stores"],
            filter=condition.cql,
            fields=["id", "brand"],
            k=1_000,
            diversity_weight=0,
        )
        assert sorted(tuple(each.fields.values()) for each in answer if each.fits) == expected, condition.cql
