"""Sources that change at random, and the writes that make the same changes to an index."""

import itertools
import json
import random

from tests.writes import rebuild

EX = "http://example.org/"
_XSD = "http://www.w3.org/2001/XMLSchema#"
_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
_LABEL = "<http://www.w3.org/2000/01/rdf-schema#label>"
_LAT, _LONG = (f"<http://www.w3.org/2003/01/geo/wgs84_pos#{axis}>" for axis in ("lat", "long"))
_GEOMETRY, _WKT = (f"<http://www.opengis.net/ont/geosparql#{name}>" for name in ("hasGeometry", "asWKT"))
_VENUE = "<http://schema.org/location>"
_SAME = "<http://www.w3.org/2002/07/owl#sameAs>"
_FIRST, _REST, _NIL = (_TYPE.replace("type", name) for name in ("first", "rest", "nil"))
_FEATURE, _VALUE = "<http://schema.org/amenityFeature>", "<http://schema.org/value>"
WORDS = ["abbey", "abbot", "bridge", "castle", "delta", "ford", "grove", "harbour"]
LATER_WORDS = ["abacus", "bridges", "footbridge", "Größe", "zebra", "Ærø", "東京", "O'Hare", "harbor"]


class _World:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.words = list(WORDS)

    def grow(self):
        """From now on there are words, kinds and columns that the build has not seen."""
        self.words += LATER_WORDS

    def text(self):
        return " ".join(self.rng.choices(self.words, k=self.rng.randint(1, 2)))

    def point(self):
        return round(self.rng.uniform(47, 48.5), 4), round(self.rng.uniform(10, 12), 4)

    def keywords(self):
        pool = [*self.words[:-2], "ab*", "z*", *self.SCHEMA_WORDS]
        return " ".join(self.rng.sample(pool, self.rng.randint(1, 2)))

    def compare_answers(self, graph, rebuilt):
        """Returns how many queries had any."""
        rng = self.rng
        times = [{}, {}, {"during": "1900/1901"}, {"at": "1901-03-01"}]
        queries = [
            *(
                rebuild.searching(self.keywords(), near=self.point(), strategy=strategy, **rng.choice(times))
                for strategy in ("auto", "bsp", "spp", "sp")
            ),
            *(
                rebuild.connecting(f"{self.keywords()} {rng.choice(WORDS)}", method)
                for method in ("plain", "distinct", "linear")
            ),
            *(rebuild.suggesting(rng.choice(self.words)[:2], places=places) for places in (False, True)),
            rebuild.finding(query=rng.choice(self.words), fields=["label"]),
            rebuild.finding(near=self.point(), within_km=40, fields=["label"]),
            rebuild.finding(near=self.point(), fields=["label"]),
            rebuild.finding(box=(47.2, 10.2, 48.0, 11.5), fields=["label"]),
            *self.own_queries(),
        ]
        for method in ("iadu", "abp", "distinct"):
            rebuild.assert_diversified(graph, rebuilt, self.keywords(), self.point(), method)
        return sum(rebuild.assert_same(query, graph, rebuilt) for query in queries)


class Triples(_World):
    """Things with names, shapes on helper nodes, dates, kinds, links, and venues."""

    SCHEMA_WORDS = ("town", "part", "flows")

    def __init__(self, seed, size):
        super().__init__(seed)
        self.options = {"links": "both" if seed % 2 else "out", "max_hops": 3}
        self.classes, self.links = ["Town", "Ruin", "Lake"], ["near", "partOf"]
        self.size, self._marks = size, itertools.count()
        self.triples = {each for number in range(size) for each in self._thing(f"<{EX}v{number}>")}

    def grow(self):
        super().grow()
        self.classes += ["Mill", "WaterTower"]
        self.links.append("flowsInto")

    def write(self, folder):
        (folder / "graph.nt").write_text(_turtle(self.triples))
        return folder / "graph.nt"

    def _some(self):
        return f"<{EX}v{self.rng.randrange(self.size + 5)}>"

    def _thing(self, thing):
        facts = [each for _ in range(self.rng.randint(2, 6)) for each in self._fact(thing)]
        facts += self._list(thing) if self.rng.random() < 0.15 else []
        facts += self._named_value(thing) if self.rng.random() < 0.15 else []
        return [*facts, *self._position(thing)] if self.rng.random() < 0.6 else facts

    def _list(self, thing):
        cells = [f"<{EX}cell{next(self._marks)}>" for _ in range(self.rng.randint(1, 5))]
        facts = [(thing, f"<{EX}stops>", cells[0])]
        for cell, rest in zip(cells, [*cells[1:], _NIL], strict=True):
            facts += [
                (cell, _FIRST, self.rng.choice([self._some(), f'"{self.text()}"'])),
                (cell, _REST, rest),
            ]
        return facts

    def _named_value(self, thing):
        node, name = f"<{EX}value{next(self._marks)}>", self.rng.choice(["Sauna", "Pool"])
        return [(thing, _FEATURE, node), (node, _LABEL, f'"{name}"'), (node, _VALUE, f'"{self.text()}"')]

    def _position(self, thing):
        rng, (lat, lon) = self.rng, self.point()
        if rng.random() < 0.6:
            return [(thing, _LAT, f'"{lat}"'), (thing, _LONG, f'"{lon}"')]
        size, mark = rng.choice([0.05, 0.4]), f"m{next(self._marks)}"
        ring = f"{lon} {lat}, {lon + size} {lat}, {lon + size} {lat + size}, {lon} {lat}"
        shape = rng.choice([f"POINT({lon} {lat})", f"POLYGON(({ring}))", f"LINESTRING({ring})"])
        node = rng.choice([f"_:{mark}", f"<{EX}{mark}>"])
        return [(thing, _GEOMETRY, node), (node, _WKT, f'"{shape}"'), (node, f"<{EX}mark>", f'"{mark}"')]

    def _fact(self, thing):
        rng = self.rng
        link = (f"<{EX}{rng.choice(self.links)}>", f"<{EX}v0>" if rng.random() < 0.15 else self._some())
        choices = [
            (_LABEL, f'"{self.text()}"{rng.choice(["", "", "@de"])}'),
            (f"<{EX}note>", f'"{self.text()}"'),
            (_TYPE, f"<{EX}{rng.choice(self.classes)}>"),
            link,
            link,
            (f"<{EX}population>", f'"{rng.randrange(100)}"^^<{_XSD}integer>'),
            (f"<{EX}opened>", f'"190{rng.randrange(3)}-0{rng.randint(1, 9)}-01"^^<{_XSD}date>'),
            rng.choice(
                [
                    (_VENUE, self._some()),
                    (_SAME, rng.choice([f"<http://other.org/o{rng.randrange(30)}>", self._some()])),
                ]
            ),
        ]
        return [(thing, *rng.choice(choices))]

    def change(self, graph):
        rng, triples = self.rng, sorted(self.triples)
        named = [each for each in triples if "_:" not in each[0] + each[2][:2]]
        removed, inserted, kind = [], [], rng.random()
        if kind < 0.2:
            self._delete(
                graph, {rng.choice([self._some(), self._some(), rng.choice(named)[0]]) for _ in range(2)}
            )
            return
        if kind < 0.4:
            thing = self._some()
            removed = [each for each in named if each[0] == thing and each[1] in (_LAT, _LONG, _GEOMETRY)]
            inserted = self._position(thing)
        elif kind < 0.55:
            inserted = [each for _ in range(3) for each in self._thing(self._some())]
        else:
            removed = rng.sample(named, rng.randint(0, 4))
            inserted = [each for _ in range(rng.randint(0, 4)) for each in self._fact(self._some())]
        before, self.triples = self.triples, self.triples.difference(removed).union(inserted)
        written = graph.write(insert=_turtle(inserted), remove=_turtle(removed))
        assert written.changed == len({each[0] for each in before ^ self.triples})

    def _delete(self, graph, things):
        gone = things | {
            other for thing, _, other in self.triples if thing in things and other.startswith("_:")
        }
        there = things & {node for each in self.triples for node in each[::2]}
        self.triples = {each for each in self.triples if gone.isdisjoint(each[::2])}
        assert graph.delete([thing[1:-1] for thing in sorted(things)]).changed == len(there)

    def own_queries(self):
        rng, kind = self.rng, self.rng.choice(self.classes)
        return [
            rebuild.finding(types=[kind], fields=["label"], sort=["iri"]),
            rebuild.finding(
                filter=f"population > {rng.randrange(80)}",
                fields=["max(population) AS most"],
                sort=["-max(population)"],
            ),
            rebuild.finding(
                filter="S_INTERSECTS(geometry, POLYGON((10 47, 12 47, 11 48.5, 10 47)))", fields=["label"]
            ),
            rebuild.finding(fields=[f"count({rng.choice(self.links)}) AS n"], facets=["opened"]),
            rebuild.asking(
                f"{rng.choice(['towns', 'lakes', 'ruins'])} with a population over {rng.randrange(60)}"
            ),
            rebuild.asking("how many towns are there"),
            rebuild.asking("towns within 30 km of a lake"),
            rebuild.asking(rng.choice(self.words[:8]), near=self.point(), within_km=60),
            rebuild.describing(self._some()[1:-1]),
        ]


def _turtle(triples):
    return "".join(f"{' '.join(each)} .\n" for each in sorted(triples))


class Tables(_World):
    """Stores have a named key and cities an inferred one. Ratings have none, and add to their stores."""

    SCHEMA_WORDS = ("store", "city", "wifi")

    def __init__(self, seed, size):
        super().__init__(seed)
        self.size, self._has_grown = size, False
        # With names, ratings are guests of their stores. Without, they add to them.
        self._has_names = bool(seed % 2)
        types = {
            "stores.size": "number",
            "wifi": "flag",
            "brand": "category",
            "note": "text",
            "stars": "number",
        }
        self.options = {
            "links": "both" if seed % 2 else "out",
            "max_hops": 3,
            "keys": {"stores": ["id"]},
            "joins": ["stores.city_id=cities.id", "ratings.store_id=stores.id"],
            "columns": types | {"population": "number", "opened": "date"},
        }
        # A row that has been deleted leaves an empty record, so that the others keep their numbers.
        # The reader judges a file by its first ten, so those stay.
        self.rows = {
            "cities": [self._city(number) for number in (*range(21, 31), *range(1, 9))],
            "stores": [self._store(number) for number in range(100, 100 + size)],
            "ratings": [self._rating() for _ in range(2 * size)],
        }

    def grow(self):
        super().grow()
        self._has_grown = True

    def write(self, folder):
        (folder := folder / "shops").mkdir(exist_ok=True)
        for name, rows in self.rows.items():
            (folder / f"{name}.json").write_text(json.dumps(rows))
        return folder

    def _maybe(self, cells):
        return {name: value if self.rng.random() < 0.85 else None for name, value in cells.items()}

    def _city(self, key):
        return {"id": str(key), "name": f"{self.text()} {key}", "population": str(self.rng.randrange(1_000))}

    def _store(self, key):
        rng = self.rng
        cells = {
            "brand": rng.choice(["Alto", "Brio", "Cosi"]),
            "wifi": rng.choice(["yes", "no"]),
            "size": str(rng.randrange(10, 50)),
            "opened": f"190{rng.randrange(3)}-0{rng.randint(1, 9)}-01",
            "city_id": str(rng.randint(1, 11 if self._has_grown else 8)),
            **({"note": self.text()} if self._has_grown else {}),
        }
        lat, lon = map(str, self.point()) if rng.random() < 0.9 else (None, None)
        return {"id": str(key), "name": self.text(), "lat": lat, "lon": lon, **self._maybe(cells)}

    def _rating(self):
        store = str(self.rng.randrange(100, 100 + self.size + 4 * self._has_grown))
        name = {"name": self.text()} if self._has_names else {}
        return {"store_id": store, "stars": str(self.rng.randint(1, 5)), **name}

    def _set(self, table, row):
        rows = self.rows[table]
        places = [place for place, each in enumerate(rows) if each.get("id") == row["id"]]
        rows[places[0] if places else len(rows) : places[0] + 1 if places else None] = [row]

    def change(self, graph):
        rng, kind = self.rng, self.rng.random()
        table = rng.choice(["stores", "stores", "cities"])
        keys = [
            rng.randrange(100, 106 + self.size) if table == "stores" else rng.randint(1, 11)
            for _ in range(rng.randint(1, 4))
        ]
        make, rows = self._store if table == "stores" else self._city, self.rows[table]
        if kind < 0.35:
            graph.put(new := list(map(make, keys)), into=table)
            for row in new:
                self._set(table, row)
        elif kind < 0.6:
            row = rng.choice([each for each in rows if each])
            fresh = make(row["id"])
            names = rng.choice([["lat", "lon"], rng.sample(sorted(fresh.keys() - {"lat", "lon", "id"}), 2)])
            cells = {name: fresh[name] for name in ("id", *names) if name in fresh}
            is_change = any(row.get(name) != value for name, value in cells.items())
            assert graph.put([cells], into=table, merge=True).changed == is_change
            row.update(cells)
        elif kind < 0.7 and str(keys[0]) != rows[0]["id"]:
            gone = [row for row in rows if row.get("id") == str(keys[0])]
            assert graph.delete(keys[:1], into=table).changed == len(gone)
            for row in gone:
                row.clear()
        elif kind < 0.88:
            self.rows["ratings"] += (new := [self._rating() for _ in keys])
            assert graph.put(new, into="ratings").changed == len(new)
        else:
            place = rng.randrange(10, len(self.rows["ratings"]))
            iri = graph._backend.index.tables.catalogue.tables[1].row_prefix + str(place + 1)
            assert graph.delete([iri], into=rng.choice(["ratings", None])).changed == bool(
                self.rows["ratings"][place]
            )
            self.rows["ratings"][place] = {}

    def own_queries(self):
        rng, fields = self.rng, ["name", "size", "wifi", "city.name", "avg(ratings.stars) AS stars"]
        return [
            rebuild.finding(
                types=["stores"],
                filter=f"size > {rng.randrange(50)} AND wifi",
                fields=fields,
                facets=["brand"],
            ),
            rebuild.finding(
                types=["stores"],
                filter="city_id IS NOT NULL",
                fields=["city_id", "opened"],
                sort=["-size", "name"],
            ),
            rebuild.finding(
                types=["stores"],
                filter=f"name = '{rng.choice(WORDS)}' OR brand <> 'Alto'",
                fields=["name"],
                sort=["name"],
            ),
            rebuild.finding(
                types=["cities"], fields=["count(stores) AS n", "population"], sort=["population"]
            ),
            rebuild.finding(types=["ratings"], group_by=["stars"], aggregates=["count(*) AS n"]),
            rebuild.finding(types=["stores"], fields=["count(near(things('stores'), 20)) AS n"]),
            rebuild.asking(f"stores with a size over {rng.randrange(40)}"),
            rebuild.asking("how many stores have wifi"),
            rebuild.describing(f"urn:placegraph:row:stores/{rng.randrange(100, 100 + self.size)}"),
        ]
