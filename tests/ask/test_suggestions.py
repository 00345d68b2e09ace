"""Suggestions: what is close, typos, and where a place is."""

import json
import math
import random

import pytest

from placegraph import InvalidRequest
from tests.ask.test_lookups import edits
from tests.samples import PREFIXES


@pytest.mark.parametrize("seed", range(3))
def test_near_places_and_typos_equal_a_scan(seed, index_of):
    rng = random.Random(seed)

    def word(least, most):
        return "".join(rng.choices("wxyz", k=rng.randint(least, most)))

    towns = [(word(3, 8), rng.randrange(10**7), rng.uniform(0, 20)) for _ in range(500)]
    rows = (
        f':_{n} :name "{name}" ; :population {people} ; wgs:lat 0 ; wgs:long {lon} .'
        for n, (name, people, lon) in enumerate(towns)
    )
    graph = index_of(PREFIXES + "".join(rows))
    names, forgiven = {name for name, _, _ in towns}, 0
    for _ in range(60):
        typed, here = word(1, 7), rng.uniform(0, 20)
        starts = {typed}
        if len(typed) > 3 and not any(name.startswith(typed) for name in names):
            starts = {name[:end] for name in names for end in range(9) if edits(typed, name[:end]) == 1}
            starts = {
                start for start in starts if not any(start[:end] in starts for end in range(len(start)))
            }
            forgiven += 1
            if not starts:
                continue

        def score(town, starts=starts, here=here):
            name, people, lon = town
            return (4 if name in starts else 1) * math.sqrt(people) / (1 + 111.195 * abs(lon - here))

        fitting = sorted(
            (town for town in towns if town[0].startswith(tuple(starts))), key=score, reverse=True
        )
        found = graph.suggest(typed, near=(0, here), k=5)
        assert [each.place.lon for each in found] == pytest.approx([lon for _, _, lon in fitting[:5]])
        distances = [111.195 * abs(each.place.lon - here) for each in found]
        assert [each.distance_km for each in found] == pytest.approx(distances, abs=0.1)
        assert {each.text for each in graph.suggest(typed, k=100)} >= {
            name for name, _, _ in fitting[:1]
        } or len(typed) < 3
    assert forgiven > 5


def test_namesakes_differ_by_kind_and_region(index_of):
    graph = index_of(
        PREFIXES
        + """
        :a a :City ; :name "Paris" ; :population 2000000 ; wgs:lat 48.86 ; wgs:long 2.35 ; :country :France .
        :b a :Town ; :name "Paris" ; :population 25000 ; wgs:lat 33.66 ; wgs:long -95.56 ; :locatedIn :Lamar .
        :c a :Town ; :name "New Braunfels" ; wgs:lat 29.7 ; wgs:long -98.1 ; :twinnedWith :a .
        :Dallas wgs:lat 32.78 ; wgs:long -96.8 .
        :Lamar :locatedIn :Texas . :Texas :hasCity :c .
        """
    )

    def found(prefix, **options):
        return [(each.text, each.kind, each.region) for each in graph.suggest(prefix, places=True, **options)]

    both = [("Paris", "City", "France"), ("Paris", "Town", "Lamar, Texas")]
    assert found("par") == found("prais") == found("par", near=(50, 8)) == both
    assert found("par", near="Dallas") == both[::-1]
    for typed in ("new bruanf", "newbraun", "bruanfel", "nwe bruanfels"):
        assert found(typed) == found(typed, near="Dallas") == [("New Braunfels", "Town", "Texas")], typed
    assert found("town", near="Dallas") == found("qqqq") == []
    with pytest.raises(InvalidRequest, match="no place named 'Atlantis'"):
        found("par", near="Atlantis")


def test_things_on_a_map_are_told_by_their_street_or_their_area(index_of):
    def thing(number, lon, geometry=None, **tags):
        point = {"type": "Point", "coordinates": [lon, 60.5]}
        return {"type": "Feature", "id": f"node/{number}", "properties": tags, "geometry": geometry or point}

    address = {"addr:street": "Mill Lane", "addr:housenumber": "4"}
    park = {"type": "Polygon", "coordinates": [[[20, 60], [21, 60], [21, 61], [20, 61], [20, 60]]]}
    features = [
        thing(1, 24, name="Roast", amenity="cafe", **address, **{"addr:city": "Espoo"}),
        thing(2, 20.5, name="Roast", amenity="cafe"),
        thing(3, 0, park, name="Elm Park", leisure="park"),
        thing(4, 25, amenity="fast_food", **address),
        thing(5, 26, highway="crossing"),
        thing(6, 27, name="1917", amenity="bar"),
    ]
    graph = index_of(json.dumps({"type": "FeatureCollection", "features": features}), "map.geojson")
    assert [each.region for each in graph.suggest("roa", near=(60.5, 24))] == [
        "Mill Lane 4, Espoo",
        "Elm Park",
    ]
    labels = [each.label for each in graph.find(filter="lon() > 24", sort=["lon()"])]
    assert labels == ["fast food, Mill Lane 4", "crossing (highway)", "1917"]
    assert graph.ask("fast food").results[0].label == labels[0]
