"""The IRIs and codes by which vocabularies name units."""

from urllib.parse import quote, unquote

from ..model.units import Unit, stored_unit, unit_called
from ..model.words import local_name, split_camel_case

_OWN = "urn:placegraph:unit:"
_WIKIDATA, _NO_UNIT = "http://www.wikidata.org/entity/", "Q199"
_QUDT = ("http://qudt.org/vocab/unit/", "https://qudt.org/vocab/unit/", "http://qudt.org/vocab/unit#")
_NAMED_IN_FULL = (
    "http://dbpedia.org/datatype/",
    "http://www.ontology-of-units-of-measure.org/resource/om-2/",
)

# For each unit: its item in Wikidata, its name in QUDT, and its code in UN/CEFACT, which schema.org uses.
_CODES = {
    "m": "Q11573 M MTR",
    "mm": "Q174789 MilliM MMT",
    "cm": "Q174728 CentiM CMT",
    "km": "Q828224 KiloM KMT",
    "inches": "Q218593 IN INH",
    "ft": "Q3710 FT FOT",
    "yards": "Q482798 YD YRD",
    "miles": "Q253276 MI SMI",
    "nautical miles": "Q93318 MI_N NMI",
    "m2": "Q25343 M2 MTK",
    "km2": "Q712226 KiloM2 KMK",
    "ha": "Q35852 HA HAR",
    "sq ft": "Q857027 FT2 FTK",
    "acres": "Q81292 AC ACR",
    "sq mi": "Q232291 MI2 MIK",
    "m3": "Q25517 M3 MTQ",
    "km3": "Q4243638 KiloM3 H20",
    "litres": "Q11582 L LTR",
    "kg": "Q11570 KiloGM KGM",
    "g": "Q41803 GM GRM",
    "oz": "Q48013 OZ ONZ",
    "lb": "Q100995 LB LBR",
    "tonnes": "Q191118 TONNE TNE",
    "seconds": "Q11574 SEC",
    "minutes": "Q7727 MIN",
    "hours": "Q25235 HR HUR",
    "days": "Q573 DAY",
    "weeks": "Q23387 WK WEE",
    "years": "Q577 Q1092296 Q24564698 YR ANN",
    "km/h": "Q180154 KiloM-PER-HR KMH",
    "mph": "Q211256 MI-PER-HR HM",
    "knots": "Q128822 KN KNT",
    "m/s": "Q182429 M-PER-SEC MTS",
    "watts": "Q25236 W WTT",
    "kw": "Q3320608 KiloW KWT",
    "mw": "Q6982035 MegaW MAW",
    "°C": "Q25267 DEG_C CEL",
    "°F": "Q42289 DEG_F FAH",
    "kelvin": "Q11579 K KEL",
    "percent": "Q11229 PERCENT P1",
    "usd": "Q4917",
    "eur": "Q4916",
    "gbp": "Q25224",
    "chf": "Q25344",
    "yen": "Q8146",
}
_BY_CODE = {code: stored_unit(name) for name, codes in _CODES.items() for code in codes.split()}


def datatype_of(unit: Unit | None) -> str:
    """For a number whose unit stood in its text or on a node, or was converted."""
    return _OWN + quote(unit.name, safe="") if unit else ""


def unit_of_datatype(iri: str) -> Unit | None:
    if iri.startswith(_OWN):
        return stored_unit(unquote(iri.removeprefix(_OWN)))
    if not iri.startswith((_WIKIDATA, *_QUDT, *_NAMED_IN_FULL)) or (name := local_name(iri)) == _NO_UNIT:
        return None
    return _BY_CODE.get(name) or unit_called(split_camel_case(name)) or Unit(iri, iri)


def unit_named_by(term: str) -> Unit | None:
    """What a quantity's own node gives as its unit: an IRI, a code or a word."""
    return unit_of_datatype(term) if "://" in term else _BY_CODE.get(term) or stored_unit(term)
