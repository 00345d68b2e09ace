"""Reads the tables in this folder, and says which roles they give to an IRI.

A table has a `name`, its `namespaces`, and under `[roles]` a regular expression for each term, matched
against what follows the namespace. A table with no namespaces applies in all of them, to the local name in
lower case and without separators. `[labels]` gives English names to terms that are only codes,
which end in a digit.
"""

import re
import tomllib
from collections.abc import Iterator
from enum import StrEnum, auto
from functools import cache
from importlib.resources import files
from typing import NamedTuple
from urllib.parse import unquote

from ..model.words import local_name

RDF_TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
SYMMETRIC_PROPERTY = "http://www.w3.org/2002/07/owl#SymmetricProperty"
XSD = "http://www.w3.org/2001/XMLSchema#"
# The namespace of a table's columns.
COLUMN = "urn:placegraph:column:"
# Of the cells of a table that only adds facts to the rows of another, which has them under `COLUMN`.
FOLDED_CELL = "urn:placegraph:cell:"
# Of the properties that the names of named values become.
NAMED_VALUE = "urn:placegraph:property:"
# Wikidata gives each value that exists, but is not known, an IRI that starts so. It is shown by these words.
UNKNOWN_VALUES, UNKNOWN_VALUE = "http://www.wikidata.org/.well-known/genid/", "unknown value"
# Gives a row's number in its file. It lasts until the named keys have been checked.
ROW_NUMBER = "urn:placegraph:row-number"
# Of the links between joined tables.
TABLE_LINK = "urn:placegraph:link:"
# Of a link to the one place that a row has. `ask` lends its position to the row.
PLACE_LINK = "urn:placegraph:at:"
# The predicates of the shapes of a map's features.
AS_WKT, AS_GEOJSON = ROW_SHAPES = tuple(
    f"http://www.opengis.net/ont/geosparql#as{each}" for each in ("WKT", "GeoJSON")
)
# The datatype of a cell that its file stores as a number. It lasts until the columns have their types.
STORED_NUMBER = "urn:placegraph:stored-number"


class Role(StrEnum):
    # Names. In a list of labels, the first is the best. A name link leads to a node that has the name's text.
    LABEL = auto()
    ALTERNATIVE_NAME = auto()
    NOT_LABEL = auto()
    NAME_LINK = auto()
    NAME_TEXT = auto()
    # Its name ends in a colon and the language of its values.
    LANGUAGE_IN_KEY = auto()
    # Kinds. A class link counts as rdf:type; a kind is anything else that says what a thing is.
    CLASS_LINK = auto()
    SUPERCLASS = auto()
    KIND = auto()
    VAGUE_CLASS = auto()
    # Positions. A geometry link always leads to a helper node; a location link does if that has no name.
    LATITUDE = auto()
    LONGITUDE = auto()
    # A longitude that is often written without its sign.
    UNSIGNED = auto()
    GEOMETRY = auto()
    LAT_LON_TEXT = auto()
    CIRCLE = auto()
    GEOMETRY_LINK = auto()
    LOCATION_LINK = auto()
    # Like a location link, but a named thing that it leads to gives no position.
    COVERAGE_LINK = auto()
    # It leads to an address or a venue, whose position `ask` lends to the subject.
    LOCATES = auto()
    POPULATION = auto()
    # The two halves of a quantity that is a node of its own.
    AMOUNT = auto()
    UNIT = auto()
    # A node that has a name and a value, and the links that always lead to one.
    VALUE = auto()
    VALUE_NAME = auto()
    NAMED_VALUE_LINK = auto()
    # Dates. A time link leads to a helper node that has them, and a bound link to one end of an interval.
    DATE = auto()
    START = auto()
    END = auto()
    # The start and the end of a life, which pair only with each other.
    BIRTH = auto()
    DEATH = auto()
    TIME_LINK = auto()
    BOUND_LINK = auto()
    BOOKKEEPING = auto()
    # A link that says nothing about its ends, and a term of the publisher's own machinery.
    MEANINGLESS = auto()
    SIDE_NOTE = auto()
    # The data's own schema, which only `ask` and `find` heed.
    SAME_AS = auto()
    REDIRECT = auto()
    EQUIVALENT_CLASS = auto()
    EQUIVALENT_PROPERTY = auto()
    INVERSE_PROPERTY = auto()
    SUB_PROPERTY = auto()
    BROADER = auto()
    NARROWER = auto()
    DEPRECATED = auto()
    REPLACED_BY = auto()
    # Lines that have it, share a name and touch are one street, river or railway.
    WAY_KEY = auto()


class Table(NamedTuple):
    name: str
    namespaces: tuple[str, ...]
    roles: dict[Role, list[re.Pattern[str]]]
    labels: dict[str, str]


class Term(NamedTuple):
    """For each role, the place of the term in that role's list."""

    # From the table of its own vocabulary, and from what its local name suggests.
    standard: dict[Role, int]
    by_name: dict[Role, int]

    def has(self, role: Role) -> bool:
        return role in self.standard or role in self.by_name


@cache
def tables() -> list[Table]:
    found = []
    for file in sorted(files(__package__).iterdir(), key=lambda each: each.name):
        if file.name.endswith(".toml"):
            table = tomllib.loads(file.read_text("utf-8"))
            roles = {
                Role(role): list(map(re.compile, terms)) for role, terms in table.get("roles", {}).items()
            }
            found.append(Table(table["name"], tuple(table["namespaces"]), roles, table.get("labels", {})))
    return found


def tables_of(iri: str) -> Iterator[tuple[Table, str]]:
    """The vocabularies that it belongs to, each with the rest of the IRI."""
    for table in tables():
        if iri.startswith(table.namespaces):
            namespace = max((each for each in table.namespaces if iri.startswith(each)), key=len)
            rest = iri.removeprefix(namespace)
            # A column's predicate may name its table first.
            yield table, unquote(rest.rpartition(":")[2] if namespace == COLUMN else rest)


def _roles_in(table: Table, name: str) -> dict[Role, int]:
    places = (
        (role, next((place for place, term in enumerate(terms) if term.fullmatch(name)), None))
        for role, terms in table.roles.items()
    )
    return {role: place for role, place in places if place is not None}


def standard_roles(iri: str) -> dict[Role, int]:
    return {role: place for table, name in tables_of(iri) for role, place in _roles_in(table, name).items()}


def term_of(iri: str) -> Term:
    name = re.sub(r"[_\- ]", "", local_name(iri)).lower()
    common = (_roles_in(table, name) for table in tables() if not table.namespaces)
    return Term(standard_roles(iri), {role: place for roles in common for role, place in roles.items()})


def in_other_scheme(iri: str) -> str:
    """With `http` for `https`. Vocabularies such as schema.org are written both ways."""
    return iri.replace("https://", "http://", 1)


def known_label(iri: str) -> str | None:
    if not iri[-1:].isdigit():
        return None
    return next((table.labels[name] for table, name in tables_of(iri) if name in table.labels), None)
