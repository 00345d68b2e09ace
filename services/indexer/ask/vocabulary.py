"""What `ask` takes some predicates to be for. Each goes by its local name, in any namespace."""

import re
from collections.abc import Sequence

import numpy as np

from ...index.grades import Use
from ...model.words import local_name
from ...native.jit import Array

_NAMES = {
    Use.GIVES_KIND: (
        "type kind category class hastype p2hastype additionaltype placetype featuretype featurecode "
        "instanceof p31 "
        # OpenStreetMap's keys for what a feature is.
        "amenity shop tourism leisure historic natural craft office railway aeroway waterway manmade"
    ),
    Use.GIVES_SUPERCLASS: "subclassof p279",
    Use.LOCATES: (
        "address hasaddress postaladdress siteaddress location haslocation venue hasvenue site hassite "
        "hasprimarysite place eventplace tookplaceat p7tookplaceat p55hascurrentlocation p276 "
        "findspot hasfindspot"
    ),
    Use.GIVES_POPULATION: "population populationtotal totalpopulation pop inhabitants p1082",
}

# Classes of these vocabularies are too general, or too peculiar, to say what a thing is if any other does.
VAGUE_CLASSES = (
    "http://www.w3.org/",
    "http://www.opengis.net/",
    "http://www.ontologydesignpatterns.org/",
    "http://dbpedia.org/class/yago/",
    "http://umbel.org/",
)


def predicate_uses(iris: Sequence[str]) -> Array:
    uses = {name: use for use, names in _NAMES.items() for name in names.split()}
    return np.array([uses.get(re.sub(r"[_\- ]", "", local_name(iri)).lower(), 0) for iri in iris], np.uint8)
