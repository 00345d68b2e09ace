"""What the data's own schema implies, against rules that are applied one by one."""

import json
import random
from collections import Counter
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

import placegraph
from placegraph.native.components import components
from tests.oracle.schemas import CLASSES, EX, LINKS, NUMBERS, TOPICS, RandomSchema, closed

_TIGHT_LIMITS = {"retriever.formulas.evaluating._FEW_THINGS": 0, "engine.find.dividing.LEAST_CANDIDATES": 1}


@pytest.fixture(params=range(6))
def world(request, tmp_path, monkeypatch):
    facts = RandomSchema(seed := request.param)
    for name, value in _TIGHT_LIMITS.items() if seed % 2 else ():
        monkeypatch.setattr(f"placegraph.{name}", value)
    (source := tmp_path / "graph.ttl").write_text(facts.turtle())
    placegraph.build_index(source, tmp_path / "idx", shards=1 + seed % 3)

    def used(names):
        return [name for name in names if name in facts.used]

    with placegraph.open(tmp_path / "idx") as graph:
        yield SimpleNamespace(facts=facts, graph=graph, used=used, source=source)


def listed(value):
    return value if isinstance(value, list) else [] if value is None else [value]


def test_find_sees_all_that_follows(world):
    facts, values, rng = world.facts, world.facts.values, world.facts.rng

    def check(condition, wanted, **more):
        rows = world.graph.find(filter=f"code IS NOT NULL AND {condition}", k=100, **more)
        found = Counter(facts.of_iri(row.iri) for row in rows)
        assert found == Counter(filter(wanted, facts.things)), condition

    links, numbers = world.used(LINKS), world.used(NUMBERS)
    rows = list(
        world.graph.find(filter="code IS NOT NULL", fields=[*numbers, *(f"iri({x})" for x in links)], k=100)
    )
    assert len(rows) == len(facts.things)
    for row in rows:
        thing = facts.of_iri(row.iri)
        for name in numbers:
            assert listed(row.fields[name]) == sorted(values[thing, name])
        for name in links:
            assert Counter(map(facts.of_iri, listed(row.fields[f"iri({name})"]))) == Counter(
                values[thing, name]
            )
    for kind in world.used(CLASSES):
        check(f"is_a('{kind}')", lambda thing, kind=kind: kind in values[thing, "a"])
        check(f"NOT is_a('{kind}')", lambda thing, kind=kind: kind not in values[thing, "a"])
    for topic in TOPICS:
        check(f"topic = '{topic}'", lambda thing, topic=topic: topic in values[thing, "topic"])
    for link in links:
        name, number, other = rng.choice(facts.names), rng.choice(numbers), rng.choice(facts.names)
        own = facts.thing_of[name]
        check(f"{link} = '{EX}{name}'", lambda x, own=own, link=link: own in values[x, link])
        check(f"\"^{link}\" = '{EX}{name}'", lambda x, own=own, link=link: x in values[own, link])
        check(f"count({link}) = 2", lambda x, link=link: len(values[x, link]) == 2)
        check(f"iri() = '{EX}{name}'", own.__eq__)
        check(f"code = '{name}' AND code = '{other}'", lambda x, both={name, other}: both <= x)
        check(f"matches('{name} {other}')", lambda x, both={name, other}: both <= x)
        check(
            f'any({link}, "<{EX}{number}>" > 3)',
            lambda x, link=link, number=number: any(
                n > 3 for y in values[x, link] for n in values[y, number]
            ),
        )
        pairs = [(x, y) for x in facts.things for y in values[x, link]]
        further = closed(pairs, facts.things)
        check(
            f"\"{link}+\" = '{EX}{name}'",
            lambda x, own=own, link=link, further=further: any(own in further[y] for y in values[x, link]),
        )
    for name in numbers:
        every = [each for thing in facts.things for each in values[thing, name]]
        [row] = world.graph.find(aggregates=[f"sum({name}) AS total"])
        facet = world.graph.find(facets=[name], k=0).summary.facets[name]
        assert row.fields["total"] == sum(every)
        assert {each.value: each.count for each in facet.values if each.value is not None} == Counter(every)


def test_ask_sees_all_that_follows(world):
    facts, values = world.facts, world.facts.values

    def ask(question):
        answer = world.graph.ask(question, k=100)
        return Counter(facts.of_iri(each.iri) for each in answer if each.fits), answer.summary

    for kind in world.used(CLASSES):
        members = [thing for thing in facts.things if kind in values[thing, "a"]]
        plural = f"{kind.lower()}s"
        found, summary = ask(f"how many {plural} are there")
        assert found == Counter(members) and summary.answer.number == len(members)
        for name in NUMBERS:
            if numbers := [each for thing in members for each in values[thing, name]]:
                over = [thing for thing in members if max(values[thing, name], default=0) > 3]
                assert ask(f"{plural} with a {name} over 3")[0] == Counter(over), (plural, name)
                top = [thing for thing in members if max(numbers) in values[thing, name]]
                assert ask(f"the {kind.lower()} with the highest {name}")[0] == Counter(top), (plural, name)


def test_the_papers_queries_and_the_export_see_only_the_source(world, tmp_path):
    kept = [
        line for line in world.source.read_text().splitlines() if "sameAs" not in line and "Redir" not in line
    ]
    (plain := tmp_path / "plain.ttl").write_text("\n".join(kept))
    placegraph.build_index(plain, tmp_path / "plain")
    with placegraph.open(tmp_path / "plain") as other:
        for words in ("hut wool", "barn t3", "mill salt t7"):
            trees = [
                [(tree.iri, tree.score) for tree in graph.connect(words, k=30)]
                for graph in (world.graph, other)
            ]
            assert trees[0] == trees[1]
    world.graph.export(out := tmp_path / "all.nt")
    assert len(out.read_text().splitlines()) == len(world.facts.triples)


@pytest.mark.parametrize("seed", range(20))
def test_components(seed):
    rng = random.Random(seed)
    pairs = [(rng.randrange(60), rng.randrange(60)) for _ in range(rng.randint(1, 70))]
    wanted = closed(pairs + [pair[::-1] for pair in pairs], range(60))
    assert components(60, *np.array(pairs).T).tolist() == [min(wanted[each]) for each in range(60)]


@pytest.mark.parametrize("seed", range(3))
def test_a_street_lies_wherever_one_of_its_ways_does(seed, tmp_path):
    rng, features, lines = random.Random(seed), [], {}
    lon, lat = [(9, 48), (150, -60), (-179, 0)][seed]

    def corner(x, y):
        return [round(lon + x / 250, 4), round(lat + y / 500, 4)]

    for number in range(90):
        x, y, name = rng.randrange(7), rng.randrange(7), rng.choice("ABC")
        line = {
            "type": "LineString",
            "coordinates": [corner(x, y), corner(*rng.choice([(x + 1, y), (x, y + 1)]))],
        }
        lines[f"w{number}"] = name, shapely.geometry.shape(line)
        tags = {"highway": "residential", "name": f"{name} Street", "ref": f"w{number}"}
        features.append({"type": "Feature", "properties": tags, "geometry": line})
    (source := tmp_path / "map.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    touching = [
        (a, b)
        for a, b in combinations(lines, 2)
        if lines[a][0] == lines[b][0] and lines[a][1].intersects(lines[b][1])
    ]
    streets = set(map(frozenset, closed(touching + [pair[::-1] for pair in touching], lines).values()))
    assert 10 < len(streets) < 80
    placegraph.build_index(source, tmp_path / "joined")
    placegraph.build_index(source, tmp_path / "apart", keep_apart=True)

    with placegraph.open(tmp_path / "joined") as joined, placegraph.open(tmp_path / "apart") as apart:

        def street(row):
            return frozenset(listed(row.fields["ref"]))

        def by_way(**request):
            return {row.fields["ref"]: row for row in apart.find(fields=["ref"], k=100, **request)}

        assert Counter(map(street, joined.find(fields=["ref"], k=100))) == Counter(streets)
        for _ in range(4):
            near = tuple(corner(rng.uniform(0, 8), rng.uniform(0, 8))[::-1])
            ways = by_way(near=near)
            least = {each: min(ways[way].distance_km for way in each) for each in streets}
            pages, after = [], ""
            while after or not pages:
                page = joined.find(near=near, fields=["ref"], k=7, after=after)
                pages, after = pages + list(page), page.summary.next
            assert Counter(map(street, pages)) == Counter(streets)
            assert [row.distance_km for row in pages] == pytest.approx(sorted(least.values()))
            close = joined.find(near=near, within_km=0.4, fields=["ref"], k=100)
            assert Counter(map(street, close)) == Counter(each for each in streets if least[each] <= 0.4)
            asked = joined.ask("residential roads", near=near, k=5, diversity_weight=0)
            assert [each.distance_km for each in asked] == pytest.approx(sorted(least.values())[:5])

        box = ", ".join(map(str, [*corner(0.5, 0.5), *corner(5.5, 5.5)]))
        for name, needed in (("INTERSECTS", any), ("WITHIN", all), ("DISJOINT", all)):
            ways = by_way(filter=(condition := f"S_{name}(geom, BBOX({box}))"))
            wanted = Counter(each for each in streets if needed(way in ways for way in each))
            assert Counter(map(street, joined.find(filter=condition, fields=["ref"], k=100))) == wanted

        def meets(one, other):
            return one != other and any(lines[a][1].intersects(lines[b][1]) for a in one for b in other)

        fields = ["ref", "count(nearby(0.01)) AS crossing", "distance(things('map')) AS km"]
        for row in joined.find(fields=fields, k=100):
            crossing = sum(meets(street(row), other) for other in streets)
            assert (row.fields["crossing"], row.fields["km"] < 0.01) == (crossing, crossing > 0)
        [origin] = joined.find(filter="ref = 'w0'", fields=["ref"])
        around = joined.find(near=origin.iri, within_km=0.01, fields=["ref"], k=100)
        wanted = [each for each in streets if "w0" in each or meets(street(origin), each)]
        assert Counter(map(street, around)) == Counter(wanted)
        asked = joined.ask("how many residential roads are within 10 m of a residential road")
        assert asked.summary.answer.number == sum(any(meets(a, b) for b in streets) for a in streets)
