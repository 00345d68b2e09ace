"""What each predicate means to the indexer."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ..index.arrays import ALTERNATIVE_NAME
from ..model.words import local_name, name_words
from ..native.jit import Array
from .options import PREDICATE_LISTS, BuildOptions

RDF_TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
SUB_PROPERTY = "http://www.w3.org/2000/01/rdf-schema#subPropertyOf"
_WGS84_LOCATION = "http://www.w3.org/2003/01/geo/wgs84_pos#location"
_WIKIDATA_POSITION = "http://www.wikidata.org/prop/direct/P625"

_MEANINGLESS_LINKS = {"sameas", "wikipagewikilink", "wikipageredirects", "linksto"}
_GEOMETRY_LINKS = {
    "hasgeometry",
    "hasdefaultgeometry",
    "defaultgeometry",
    "hascentroid",
    "hasboundingbox",
    "geo",
    "geometry",
}
_GEOMETRY_LITERALS = {"aswkt", "asgeojson", "asgml", "hasserialization", "geometry", "wkt"}
_LABELS = (
    "preflabel",
    "label",
    "name",
    "officialname",
    "preferredname",
    "toponymname",
    "title",
    "primaryform",
)
_ALTERNATIVE_NAMES = (
    "altlabel",
    "alternatename",
    "alternativename",
    "othername",
    "localname",
    "shortname",
    "variantname",
)
_BOOKKEEPING = re.compile(
    r"modified|datemodified|modificationdate|lastmodified|updated|lastupdated?|lastedited|updatedat|createdat"
    r"|attime|generatedattime|invalidatedattime|timestamp|retrievedon|accessdate|archivedate"
    r"|wikipage(modified|extracted)|datesubmitted|dateaccepted"
)
# These date the record in Dublin Core, PROV and Wikidata, but may date the thing itself elsewhere.
_BOOKKEEPING_IRIS = re.compile(
    r"http://purl.org/dc/terms/(created|issued)|http://www.w3.org/ns/prov#\w+|http://www.wikidata.org/prop/reference/.*"
)
_START_WORDS = {"start", "starts", "started", "begin", "beginning", "from", "earliest", "since"}
_END_WORDS = {"end", "ends", "ended", "until", "to", "through", "latest"}
_TIME_WORDS = {"date", "year", "time", "when", "period", "temporal", "established", "founded", "inception"}
_WIKIDATA_BOUNDS = {"p580": "start", "p582": "end"}
_WIKIDATA_SIDE_NODES = re.compile(r"/prop/(statement|qualifier|reference)/|^http://wikiba.se/ontology")


class Vocabulary:
    """Each array has an entry per predicate."""

    def __init__(self, iris: Sequence[str], options: BuildOptions) -> None:
        self.iris = iris
        self._names = [re.sub(r"[_\- ]", "", local_name(iri)).lower() for iri in iris]
        self._words = [name_words(iri) for iri in iris]
        self._options = options
        self.is_type = self.is_iri(RDF_TYPE)
        self.is_ignored = self._given("ignore")
        self.is_meaningless = self._named(_MEANINGLESS_LINKS) & ~self._given("follow")
        self.is_location = self.is_iri(_WGS84_LOCATION)
        self.is_geometry_link = self._named(_GEOMETRY_LINKS) | self.is_location | self._given("geometry")
        self.is_latitude = self._named({"lat", "latitude"}) | self._given("latitude")
        self.is_longitude = self._named({"long", "lon", "lng", "longitude"}) | self._given("longitude")
        self.is_lat_lon_text = self._where(lambda iri: "georss" in iri) & self._named(
            {"point", "line", "polygon", "box"}
        )
        self.is_lat_lon_text |= self._named({"latlong", "latlon", "latlng"})
        self.is_own_position = self._given("latitude") | self._given("longitude") | self._given("geometry")
        self.is_geometry = (
            self._named(_GEOMETRY_LITERALS) | self.is_iri(_WIKIDATA_POSITION) | self._given("geometry")
        )
        # Wikidata repeats a position on statement and value nodes, which are not places.
        self.is_side_note = (
            self._where(lambda iri: bool(_WIKIDATA_SIDE_NODES.search(iri))) & ~self.is_own_position
        )
        self.is_side_coordinate = self.is_side_note & self._named({"geolatitude", "geolongitude"})
        self.label_ranks = self._label_ranks()
        self._classify_dates()

    def is_iri(self, wanted: str) -> Array:
        return self._where(lambda iri: iri == wanted)

    def unmatched_options(self) -> list[str]:
        """Predicates the user named that the data does not have: most likely a typing slip."""
        return [
            f"--{option.replace('_', '-')} {given}"
            for option in PREDICATE_LISTS
            for given in getattr(self._options, option)
            if not self._matching(given).any()
        ]

    def _classify_dates(self) -> None:
        own = self._given("date") | self._given("start") | self._given("end")
        by_name = np.array([bool(_BOOKKEEPING.fullmatch(name)) for name in self._names])
        by_iri = self._where(lambda iri: bool(_BOOKKEEPING_IRIS.fullmatch(iri)))
        self.is_bookkeeping = ((by_name | by_iri) & ~own) | self._given("not_date")
        self.is_start = self._bound("start", _START_WORDS) & ~self._given("end")
        self.is_end = self._bound("end", _END_WORDS) & ~self.is_start
        self.is_own_date = own
        # Under these names a bare year is a date; under others it is just a number.
        self.takes_years = own | np.array([bool(words) and words[-1] in _TIME_WORDS for words in self._words])
        # `birthStart` pairs with `birthEnd`, not with `reignEnd`.
        neutral = _START_WORDS | _END_WORDS | _TIME_WORDS | _WIKIDATA_BOUNDS.keys() | {"has", "at", "of"}
        topics = [" ".join(word for word in words if word not in neutral) for words in self._words]
        is_own_bound = self._given("start") | self._given("end")
        self.date_topics = np.unique(np.where(is_own_bound, "", topics), return_inverse=True)[1]

    def _bound(self, option: str, spellings: set[str]) -> Array:
        found = [bool(spellings & set(words)) or _WIKIDATA_BOUNDS.get(name) == option
                 for words, name in zip(self._words, self._names, strict=True)]  # fmt: skip
        marked: Array = np.array(found) | self._given(option)
        return marked

    def _label_ranks(self) -> Array:
        ranks = np.zeros(len(self.iris), np.uint8)
        for first_rank, names in ((ALTERNATIVE_NAME, _ALTERNATIVE_NAMES), (ALTERNATIVE_NAME // 2, _LABELS)):
            for offset, label in enumerate(names):
                # The GND spells out what is named: preferredNameForThePlace...
                ranks[[name == label or name.startswith(label + "forthe") for name in self._names]] = (
                    first_rank + offset
                )
        for position, given in reversed(list(enumerate(self._options.label, 1))):
            ranks[self._matching(given)] = min(position, ALTERNATIVE_NAME // 2 - 1)
        return ranks

    def _where(self, test: Callable[[str], bool]) -> Array:
        return np.array([test(iri) for iri in self.iris])

    def _named(self, names: set[str]) -> Array:
        return np.array([name in names for name in self._names])

    def _matching(self, given: str) -> Array:
        is_prefixed = re.fullmatch(r"[\w.-]*:[^/:#]+", given)
        name = (given.partition(":")[2] if is_prefixed else given).lower()
        return self._where(lambda iri: iri == given or local_name(iri).lower() == name)

    def _given(self, option: str) -> Array:
        marked = np.zeros(len(self.iris), bool)
        for given in getattr(self._options, option):
            marked |= self._matching(given)
        return marked
