"""Small graphs of our own that several tests share."""

PREFIXES = """
@prefix : <http://example.org/> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix wgs: <http://www.w3.org/2003/01/geo/wgs84_pos#> .
@prefix geo: <http://www.opengis.net/ont/geosparql#> .
"""

DANUBE = (
    PREFIXES
    + """
:Capital rdfs:subClassOf :City .
:vienna a :Capital ; rdfs:label "Vienna"@en, "Wien"@de ; wgs:lat 48.21 ; wgs:long 16.37 ;
    :population 1900000 ; :locatedAt :danube ; :hasMuseum :albertina .
:vienna_va a :Town ; rdfs:label "Vienna" ; wgs:lat 38.9 ; wgs:long -77.26 ; :population 16000 ;
    :in :virginia .
:linz a :City ; rdfs:label "Linz" ; wgs:lat 48.31 ; wgs:long 14.29 ; :locatedAt :danube ; :hasMuseum :lentos .
:melk a :Town ; rdfs:label "Melk" ; wgs:lat 48.23 ; wgs:long 15.33 ; :locatedAt :danube .
:capetown a :City ; rdfs:label "Cape Town" ; wgs:lat -33.92 ; wgs:long 18.42 ; :hasMuseum :iziko .
:danube a :River ; rdfs:label "Danube"@en, "Donau"@de .
:virginia rdfs:label "Virginia" .
:albertina rdfs:label "Albertina" ; :opened "1805"^^xsd:gYear .
:lentos rdfs:label "Lentos" ; :opened "2003-05-18"^^xsd:date .
:iziko rdfs:label "Iziko" ; :opened "-0044"^^xsd:gYear .
"""
)

# Two tables that join. The serial numbers are past what a double holds exactly.
SHOPS = {
    "stores.csv": """id,name,brand,wifi,serial,rating,opened,phone,city_id,lat,lon
1,Dock,Alto,true,9007199254740993,4.5,2020-01-31,+43 1 5550101,10,48.2,16.4
2,O'Hare,Brio,true,9007199254740995,3.25,2021-06-01,+43 1 5550102,10,48.3,16.4
3,<b>Mill</b>,Alto,false,9007199254740997,,2019-12-24,=1+1,11,48.4,16.4
4,Quay,Alto,true,9007199254740999,5.0,,+43 1 5550104,11,48.5,16.4
5,Yard,Cora,true,9007199254741001,2.5,2022-03-03,,11,48.6,16.4
""",
    "cities.csv": "id,name,population\n10,Ashby,1200\n11,Burton,56000\n",
}


def write_shops(folder):
    folder.mkdir()
    for name, text in SHOPS.items():
        (folder / name).write_text(text)
    return folder
