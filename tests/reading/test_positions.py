"""Each spelling of a position gives the right place, or is counted as none."""

import random

import pytest

from tests.samples import PREFIXES

EPSG = "<http://www.opengis.net/def/crs/EPSG/0/{}>"
GML = "<gml:Point srsName='{}'><gml:pos>{}</gml:pos></gml:Point>"
UTM = f':a geo:asWKT "{EPSG.format(32633)} POINT(500000 0)" .'


def places_in(graph):
    return {place.label: (place.lat, place.lon) for place in graph.search("a", near=(0, 0), diversify="none")}


@pytest.mark.parametrize(
    "facts",
    [
        ':a wgs:lat "48.2" ; wgs:long "-16.4" .',
        ':a :LATITUDE 48.2e0 ; :Lng "-16.4"^^xsd:float .',
        ':a :lat "48,2" ; wgs:lon " −16,4 " .',
        ':a :latitude "48°12′N" ; :longitude "16.4 W" .',
        ':a geo:asWKT "POINT(-16.4 48.2)"^^geo:wktLiteral .',
        ':a :where "point  ( -016.40   +4.82e1 )" .',
        ':a <http://www.wikidata.org/prop/direct/P625> "Point ZM (-16.4 48.2 100 7)" .',
        ':a geo:asWKT "<http://www.opengis.net/def/crs/OGC/1.3/CRS84> Point(-16.4 48.2)" .',
        f':a geo:asWKT "{EPSG.format(4326)} Point(48.2 -16.4)" .',
        ':a :shape "SRID=4326;POINT(-16.4 48.2)" .',
        ':a <http://www.georss.org/georss/point> "48.2 -16.4" .',
        ":a <http://schema.org/geo> <geo:48.2,-16.4> .",
        """:a geo:asGeoJSON '{"type": "Point", "coordinates": [-16.4, 48.2]}' .""",
        f':a geo:asGML "{GML.format(EPSG.format(4326)[1:-1], "48.2 -16.4")}"^^geo:gmlLiteral .',
        ':a geo:hasGeometry :shape . :shape geo:asWKT "POINT(-16.4 48.2)" ; :note "a" .',
        ':exact rdfs:subPropertyOf geo:hasGeometry . :a :exact [ geo:asWKT "POINT(-16.4 48.2)" ] .',
        ":a wgs:location [ wgs:lat 48.2 ; wgs:long -16.4 ] .",
        ':a <http://www.w3.org/ns/locn#geometry> [ geo:asWKT "POINT(-16.4 48.2)" ] .',
        ':a geo:asWKT "LINESTRING(-17.4 48.2, -15.4 48.2)" .',
        ':a geo:asWKT "POLYGON((-17.4 48, -15.4 48, -15.4 48.4, -17.4 48.4, -17.4 48))" .',
        """:a <http://www.wikidata.org/prop/direct/P625> "Point(-16.4 48.2)" ; :p :a-statement .
        :a-statement <http://www.wikidata.org/prop/statement/P625> "Point(-16.4 48.2)"^^geo:wktLiteral ;
            :v :a-value .
        :a-value <http://wikiba.se/ontology#geoLatitude> 48.2 ;
            <http://wikiba.se/ontology#geoLongitude> -16.4 .""",
    ],
)
def test_spellings(index_of, facts):
    graph = index_of(PREFIXES + facts)
    assert places_in(graph) == {"a": pytest.approx((48.2, -16.4))}
    assert (graph.info().places, graph.info().skipped) == (1, {})
    assert graph.search("48", near=(0, 0)).results == []


@pytest.mark.parametrize(
    ("facts", "reason"),
    [
        (':a geo:asWKT "<http://www.wikidata.org/entity/Q405> Point(1 2)" .', "position not on Earth"),
        (':a geo:asWKT "POINT EMPTY" .', "empty geometry"),
        (':a geo:asWKT "POINT(10 95)" .', "position out of range"),
        (':a geo:asWKT "POINT(10" .', "position that cannot be read"),
        (':a wgs:lat "NaN" ; wgs:long 1 .', "position that cannot be read"),
        (":a wgs:lat 1 ; wgs:long 181 .", "position out of range"),
        (":a wgs:lat 1 .", "latitude or longitude without the other"),
    ],
)
def test_what_is_no_position_is_counted_and_stays_searchable(index_of, facts, reason):
    graph = index_of(PREFIXES + facts)
    assert (graph.info().places, graph.info().skipped) == (0, {reason: 1})
    assert graph.connect("a").results[0].label == "a"


def test_a_projected_position_is_converted(index_of):
    assert places_in(index_of(PREFIXES + UTM)) == {"a": pytest.approx((0, 15), abs=1e-6)}


def test_the_axis_order_can_be_overridden(index_of):
    assert places_in(index_of(PREFIXES + ':a geo:asWKT "POINT(48 16)" .', axis_order="lat-lon")) == {
        "a": (48, 16)
    }


def test_a_shape_across_the_antimeridian(index_of):
    graph = index_of(PREFIXES + ':a geo:asWKT "POLYGON((179 0, -177 0, -177 2, 179 2, 179 0))" .')
    assert places_in(graph) == {"a": (1, -179)}
    assert graph.search("a", near=(1, 179)).results[0].distance_km == pytest.approx(222.356, abs=1e-3)


def test_the_pole_is_one_point(index_of):
    [place] = index_of(PREFIXES + ":a wgs:lat 90 ; wgs:long 10 .").search("a", near=(90, -120))
    assert place.distance_km == 0


def test_the_choice_among_positions_ignores_file_order(index_of):
    facts = [f':a geo:asWKT "{shape}" .' for shape in ("POINT(5 9)", "POINT(7 3)", "LINESTRING(0 0, 1 1)")]
    for order in (facts, facts[::-1]):
        graph = index_of(PREFIXES + "".join(order))
        assert places_in(graph) == {"a": (3, 7)}
        assert graph.info().skipped == {"other positions of a place that has several": 1}


def test_unknown_predicates_are_suggested_and_can_be_named(index_of):
    facts = PREFIXES + ':a :breite "48.2" ; :laenge "16.4" ; :bezeichnung "a town" ; :secret "hidden" .'
    [warning] = index_of(facts).info().warnings
    assert "http://example.org/breite" in warning and "--latitude" in warning
    graph = index_of(facts, latitude="breite", longitude="laenge", label="bezeichnung", ignore="secret")
    assert places_in(graph) == {"a town": (48.2, 16.4)}
    assert graph.connect("hidden").summary.unknown_keywords == ["hidden"]


def test_links_that_point_into_places_bring_advice(index_of):
    facts = PREFIXES + ':a wgs:lat 1 ; wgs:long 2 . :coin :mint :a ; :metal "gold" .'
    assert "--links both" in index_of(facts).info().warnings[0]
    graph = index_of(facts, links="both")
    assert graph.info().warnings == []
    assert graph.search("gold", near=(0, 0)).results[0].matches[0].backward == [True]


def test_random_points_in_random_spellings(index_of):
    rng, expected, facts = random.Random(6), {}, []
    for number in range(600):
        point = expected[f"a {number}"] = round(rng.uniform(-90, 90), 5), round(rng.uniform(-180, 180), 5)
        lat, lon = (format(value, rng.choice([".5f", "+.5f", ".9e", "012.5f"])) for value in point)
        gap = " " * rng.randint(0, 2)
        spellings = [
            f'wgs:lat "{lat}" ; wgs:long "{gap}{lon.replace(".", ",")}"',
            f'geo:asWKT "{rng.choice(["POINT", "point"])}{gap}({gap}{lon} {gap}{lat}{gap})"',
            f'geo:asWKT "{EPSG.format(4326)}{gap}Point Z{gap}({lat} {lon} 12)"',
            f'geo:asGML "{GML.format("CRS:84", f"{lon} {lat}")}"',
            f'<http://www.georss.org/georss/point> "{lat} {gap}{lon}"',
        ]
        facts.append(f":a_{number} {rng.choice(spellings)} .")
    answer = index_of(PREFIXES + "\n".join(facts)).search("a", near=(0, 0), k=1_000, diversify="none")
    assert {place.label: (place.lat, place.lon) for place in answer} == expected


def test_a_link_that_every_place_has_brings_advice(index_of):
    facts = PREFIXES + "".join(f":p{n} wgs:lat 1 ; wgs:long {n} ; :inScheme :all ." for n in range(100))
    assert "--ignore inScheme" in index_of(facts, links="both").info().warnings[0]
    assert index_of(facts, links="both", ignore="inScheme").info().warnings == []
