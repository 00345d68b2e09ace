"""The world's airports, each tied to the town that it serves, its region and its country."""

from collections import defaultdict
from collections.abc import Iterator
from json.encoder import encode_basestring as quoted
from typing import Any
from urllib.parse import quote

import airportsdata

from .terms import Subject, feature, named, own, placed

# A town of the right name that is farther than about 100 km is a namesake.
_NEAR_DEGREES = 1.0
_LEAST_POPULATION_FOR_OTHER_NAMES = 100_000


def airport_subjects(
    towns: list[Any], countries: dict[str, Any], states: dict[str, Any]
) -> Iterator[Subject]:
    """`towns` must be in ascending order of population."""
    by_name = defaultdict(list)
    for town in towns:
        others = town["alternatenames"] if town["population"] >= _LEAST_POPULATION_FOR_OTHER_NAMES else []
        for name in {town["name"], *others}:
            by_name[name].append(town)
    regions = {("US", state["name"]): feature(state) for state in states.values()}
    for code, airport in airportsdata.load().items():
        if not (country := countries.get(airport["country"])):
            continue
        # Those with regular flights have an IATA code.
        facts = named("Airport" if airport["iata"] else "Airfield", airport["name"])
        facts += [*placed(airport["lat"], airport["lon"]), (own("inCountry"), feature(country))]
        facts += [(own("code"), quoted(airport["iata"]))] if airport["iata"] else []
        for name in filter(None, airport["city"].split("/")):
            near = [town for town in by_name.get(name.strip(), ()) if _is_near(town, airport)]
            facts += [(own("serves"), feature(town)) for town in near[-1:]]
        if region := airport["subd"]:
            if (key := (airport["country"], region)) not in regions:
                regions[key] = own(f"region/{airport['country']}/{quote(region, safe='')}")
                yield (
                    regions[key],
                    [*named("Region", region.replace("-", " ")), (own("inCountry"), feature(country))],
                )
            facts.append((own("inRegion"), regions[key]))
        yield own(f"airport/{quote(code)}"), facts


def _is_near(town: Any, airport: Any) -> bool:
    return bool(
        max(abs(town["latitude"] - airport["lat"]), abs(town["longitude"] - airport["lon"])) < _NEAR_DEGREES
    )
