"""Small data for the page and for GIS tools."""

import csv
import json
import random
from datetime import date, timedelta

from tests.samples import PREFIXES

HUTS = 300
TOWNS = {"Alder": (47.2, 11.2), "Birch": (47.6, 12.4), "Cedar": (48.1, 13.1)}
AREA = "Floor (sq. m)"


def _feature(shape, coordinates, **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": shape, "coordinates": coordinates},
    }


def write_valley(folder):
    """Huts of which a third lie in a park."""
    rng = random.Random(0)
    features = [
        _feature(
            "Point",
            [11 + (n % 3) / 10 + rng.uniform(0.01, 0.09), rng.uniform(47.01, 47.09)],
            name=f"Hut {n}",
            type="hut",
            height=f"{900 + n} m",
        )
        for n in range(HUTS)
    ]
    features[0]["properties"]["name"] = '=1+1, "Hut"'
    park = [[[11, 47], [11.1, 47], [11.1, 47.1], [11, 47.1], [11, 47]]]
    features.append(_feature("Polygon", park, name="Larch Park", type="park"))
    (source := folder / "valley.geojson").write_text(json.dumps(features))
    return source


def _stores():
    rng = random.Random(1)
    names = {0: "O'Hare Corner", 1: "Café Süd", 2: "Back\\slash", 3: "100% Beans"}
    for n in range(130):
        lat, lon = TOWNS[town := rng.choice(list(TOWNS))]
        yield {
            "id": f"s{n}",
            "name": names.get(n, f"Store {n}"),
            "brand": rng.choice(["Alto", "Alto", "Brio", "Coda"]),
            "wifi": rng.random() < 0.6,
            AREA: 40 + n,
            # None of the first has one, so a client cannot guess its type from them.
            "rating": round(rng.uniform(1, 5), 1) if str(n) > "7" else None,
            "opened": date(2020, 1, 1) + timedelta(9 * n) if n % 10 else None,
            "town": town,
            "lat": round(lat + rng.uniform(-0.1, 0.1), 5) if n < 125 else None,
            "lon": round(lon + rng.uniform(-0.1, 0.1), 5) if n < 125 else None,
        }


STORES = list(_stores())


def write_chain(folder):
    """Stores in three towns. A few have no position."""
    (source := folder / "chain").mkdir()
    towns = [{"name": name, "lat": lat, "lon": lon} for name, (lat, lon) in TOWNS.items()]
    for name, rows in {"Store": STORES, "Town": towns}.items():
        with (source / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
    return source


CITIZENS = 12_366


def write_atlas(folder):
    """Countries with no position, namesakes, thirty stalls at one point, and a map's nameless café."""
    towns = [
        ("Springfield", "Norland", 50, 10, 9_000),
        ("Springfield", "Sudland", 44, 12, 4_000),
        ("Osthaven", "Norland", 51, 11, 7_000),
        ("Westmere", "Sudland", 45, 13, 2_000),
    ]
    lines = [
        PREFIXES,
        ":Norland a :Country ; :capital :t0 . :Sudland a :Country ; :capital :t3 .",
        *(
            f':t{n} a :Town ; :name "{name}" ; :inCountry :{country} ; wgs:lat {lat} ; wgs:long {lon} ; '
            f":population {people} ."
            for n, (name, country, lat, lon, people) in enumerate(towns)
        ),
        *(f":person{n} :citizenOf :Norland ." for n in range(CITIZENS)),
        *(
            f":stall{n} a :Stall ; wgs:lat 48 ; wgs:long {11 if n < 30 else 11 + n / 100} ."
            for n in range(55)
        ),
        ':river a :River ; :name "Sudland" .',
        ":t0 :onRiver :river . :t1 :onRiver :river . :t2 :onRiver :river .",
        '<https://www.openstreetmap.org/node/77> osm:amenity "cafe" ; osm:addr:street "Mill Lane" ; '
        "wgs:lat 50 ; wgs:long 10.01 .",
    ]
    lines.insert(1, "@prefix osm: <https://www.openstreetmap.org/wiki/Key:> .")
    (source := folder / "atlas.ttl").write_text("\n".join(lines))
    return source
