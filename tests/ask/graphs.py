"""Invented graphs for whole questions: a land, a studio, and a table of staff."""

from tests.samples import PREFIXES

LAND = (
    PREFIXES
    + """
:arden a :Country ; :name "Arden" ; :population 9000000 ; :area 80000 ; :capital :bell ;
    :borders :corvia, :dray ;
    :onContinent :north ; :speaks :ardish ; :hasProvince :fen .
:corvia a :Country ; :name "Corvia" ; :population 40000000 ; :area 500000 ; :capital :eske ;
    :borders :arden, :dray ;
    :onContinent :north ; :speaks :corvic, :ardish .
:dray a :Country ; :name "Dray" ; :population 2000000 ; :area 900000 ; :capital :gorm ;
    :borders :arden, :corvia, :ione ;
    :onContinent :south ; :speaks :corvic .
:ione a :Country ; :name "Ione" ; :population 300000 ; :area 2000 ; :borders :dray ; :onContinent :south .
:north a :Continent ; :name "Borealis" . :south a :Continent ; :name "Australis" .
:ardish a :Language ; :name "Ardish" . :corvic a :Language ; :name "Corvic" .
:fen a :Province ; :name "Dray" ; :population 70000 .
:bell a :City ; :name "Bell" ; :in :arden ; :population 1500000 ; :founded "1180"^^xsd:gYear ; wgs:lat 50 ;
    wgs:long 10 .
:holt a :City ; :name "Holt" ; :in :arden ; :population 6100000 ; :founded "1820-05-02"^^xsd:date ;
    wgs:lat 51 ; wgs:long 11 .
:eske a :City ; :name "Eske" ; :in :corvia ; :population 7200000 ; :founded "0950"^^xsd:gYear ;
    wgs:lat 47 ; wgs:long 4 .
:holt2 a :City ; :name "Holt" ; :in :corvia ; :population 20000 ; wgs:lat 46 ; wgs:long 3 .
:gorm a :City ; :name "Gorm" ; :in :dray ; :population 400000 ; :founded "1902"^^xsd:gYear ; wgs:lat 40 ;
    wgs:long 12 .
:port a :Airport ; :name "Eske Field" ; wgs:lat 47.1 ; wgs:long 4.1 . :strip a :Airport ;
    :name "Bell Field" ; wgs:lat 50.1 ; wgs:long 10 .
:lune a :River ; :name "Lune" ; :length_km 1200 ; :flowsThrough :arden, :corvia, :dray .
:mere a :River ; :name "Mere" ; :length_km 300 ; :flowsThrough :arden ; :flowsInto :lune .
:nidd a :River ; :name "Nidd" ; :length_km 450 ; :flowsThrough :dray ; :flowsInto :mere .
:ash a :Volcano ; :name "Ashcone" ; :in :dray ; :elevation 2400 . :pike a :Volcano ; :name "Pike" ;
    :in :corvia ; :elevation 3100 .
[] a :Belief ; :ofCountry :arden ; :ofFaith :sun ; :percent 61.5 . [] a :Belief ; :ofCountry :dray ;
    :ofFaith :sun ; :percent 12 .
:sun a :Religion ; :name "Solarism" .
"""
)

STUDIO = (
    PREFIXES
    + """
:director rdfs:label "director" . :birthPlace rdfs:label "place of birth" .
:actor rdfs:label "actor" . :composer rdfs:label "composer" .
:ida a :Human ; rdfs:label "Ida Quill" ; :birthPlace :wick ; :birthDate "1950-02-01"^^xsd:date ;
    :spouse :jon ; :occupation :actor .
:jon a :Human ; rdfs:label "Jon Reeve" ; :birthPlace :yarrow ; :birthDate "1941"^^xsd:gYear ;
    :occupation :composer .
:kit a :Human ; rdfs:label "Kit Sorrel" ; :birthPlace :wick ; :deathPlace :yarrow ;
    :birthDate "1975-07-09"^^xsd:date ; :occupation :actor .
:wick a :Town ; rdfs:label "Wick" ; :country :land . :yarrow a :Town ; rdfs:label "Yarrow" .
:land a :Country ; rdfs:label "Umbria" .
:one a :Film ; rdfs:label "No Way Home" ; :director :ida ; :castMember :kit, :ida ;
    :releaseDate "1988"^^xsd:gYear ; :duration 95 .
:two a :Film ; rdfs:label "Class of 1999" ; :director :ida ; :castMember :kit ;
    :releaseDate "2004"^^xsd:gYear ; :duration 130 .
:three a :Film ; rdfs:label "Salt" ; :director :jon ; :releaseDate "1999-03-01"^^xsd:date ; :duration 101 .
:four rdfs:label "Lost Reel" ; :director :jon .
"""
)

STAFF = """Name,Job Title,Department,Salary,Hire Date,Manager,Remote
Ada Birch,Director,Sales,120000,2011-04-01,,no
Bo Cole,Analyst,Sales,64000,2019-06-15,Ada Birch,yes
Cy Dunn,Analyst,Finance,70000,2021-01-10,Ada Birch,no
Di Eng,Clerk,Sales,41000,2021-11-30,Bo Cole,yes
"""
