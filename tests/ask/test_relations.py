"""Questions with no location: what comes first, and words that name a relation."""

import pytest

from tests.samples import PREFIXES

LANDS = (
    PREFIXES
    + """
:peru a :Country ; rdfs:label "Peru" ; :capital :lima ; :borders :chile ; :member :league ; :hasTown :cusco .
:chile a :Country ; rdfs:label "Chile" ; :capital :santiago ; :borders :peru .
:oman a :Country ; rdfs:label "Oman" ; :member :league .
:league a :Union ; rdfs:label "Postal League" .
:lima a :Town ; rdfs:label "Lima" ; wgs:lat -12.05 ; wgs:long -77.04 .
:cusco a :Town ; rdfs:label "Cusco" ; wgs:lat -13.5 ; wgs:long -72 .
:santiago a :Town ; rdfs:label "Santiago" .
:amazon a :River ; rdfs:label "Amazon" ; :flowsInto :atlantic .
:napo a :River ; :flowsInto :amazon .
:coca a :River ; :flowsInto :napo .
:peru_in a :Town ; rdfs:label "Peru" .
"""
)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("peru", "peru"),
        ("capital of Peru", "lima"),
        ("chile capital", "santiago"),
        ("countries bordering Peru", "chile"),
        ("rivers flowing into the Amazon", "napo"),
        ("peru oman", "league"),
    ],
)
def test_the_first_answer(index_of, text, first):
    assert index_of(LANDS).ask(text).results[0].iri == f"http://example.org/{first}"


def test_an_answer_carries_its_position_if_it_has_one(index_of):
    lima, santiago = (index_of(LANDS).ask(text).results[0] for text in ("lima", "santiago"))
    assert (lima.lat, lima.lon, lima.distance_km, santiago.lat) == (-12.05, -77.04, None, None)


@pytest.mark.parametrize("method", ["distinct", "linear"])
def test_connect_gives_the_kinds(index_of, method):
    found = index_of(LANDS).connect("lima", method=method).results[0]
    assert found.matches[0].kinds[-1] == "Town" and found.kind == found.matches[0].kinds[0]
