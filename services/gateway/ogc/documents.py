"""What each resource says, as plain values."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

from ...binder.bound import Bound, Type
from ...model.formulas import ReadAs
from ...retriever.formulas.calendar import Precision
from .collections import Collection
from .filters import CRS84, GEOMETRY_FIELD, geometry_name

Document = dict[str, Any]

JSON = "application/json"
GEOJSON = "application/geo+json"
JSON_SCHEMA = "application/schema+json"
OPENAPI = "application/vnd.oai.openapi+json;version=3.0"
QUERYABLES = "http://www.opengis.net/def/rel/ogc/1.0/queryables"

_CLASSES = {
    "ogcapi-features-1": ("core", "oas30", "geojson"),
    "ogcapi-features-3": ("queryables", "filter", "features-filter"),
    "cql2": (
        "cql2-text",
        "basic-cql2",
        "advanced-comparison-operators",
        "case-insensitive-comparison",
        "accent-insensitive-comparison",
        "basic-spatial-functions",
        "basic-spatial-functions-plus",
        "arithmetic",
    ),
}
CONFORMANCE = {
    "conformsTo": [
        f"http://www.opengis.net/spec/{standard}/1.0/conf/{name}"
        for standard, names in _CLASSES.items()
        for name in names
    ]
}
_DIALECT = "https://json-schema.org/draft/2020-12/schema"
# With more properties than this, most are null, as on a map.
_WIDE = 100


class Site(NamedTuple):
    """Makes the links of one response."""

    root: str
    # The parameters that every link hands on.
    kept: Mapping[str, str]

    def address(self, *path: str) -> str:
        return "/".join([self.root, *(quote(step, safe="") for step in path)])

    def link(self, relation: str, media_type: str, *path: str, given: Mapping[str, str] = {}) -> Document:
        query = urlencode({**self.kept, **given}, quote_via=quote)
        return {"rel": relation, "type": media_type, "href": self.address(*path) + "?" * bool(query) + query}


def landing_page(site: Site) -> Document:
    return {
        "title": "placegraph",
        "description": "The places of one index, with a collection for each kind.",
        "links": [
            site.link("self", JSON),
            site.link("service-desc", OPENAPI, "api"),
            site.link("conformance", JSON, "conformance"),
            site.link("data", JSON, "collections"),
        ],
    }


def collection_list(site: Site, collections: Mapping[str, Collection]) -> Document:
    return {
        "links": [site.link("self", JSON, "collections")],
        "collections": [description(site, each) for each in collections.values()],
    }


def description(site: Site, collection: Collection) -> Document:
    path = "collections", collection.name
    left_out = f" It leaves out the {collection.unplaced:,} that have none." * bool(collection.unplaced)
    return {
        "id": collection.name,
        "title": collection.name,
        "description": f"{collection.size:,} with a position.{left_out}",
        "itemType": "feature",
        "crs": [CRS84],
        "extent": {"spatial": {"bbox": [collection.extent], "crs": CRS84}},
        "links": [
            site.link("self", JSON, *path),
            site.link("items", GEOJSON, *path, "items"),
            site.link(QUERYABLES, JSON_SCHEMA, *path, "queryables"),
            # GDAL knows the queryables by the relation of the draft.
            site.link("queryables", JSON, *path, "queryables"),
            site.link("describedby", JSON_SCHEMA, *path, "schema"),
        ],
    }


def queryables(site: Site, collection: Collection) -> Document:
    attributes = {name: own for name, own in collection.attributes.items() if own.path}
    geometry = {"title": "geometry", "format": "geometry-any", "x-ogc-role": "primary-geometry"}
    properties = {geometry_name(collection): geometry}
    properties |= {name: {"title": name, **_schema(own.bound)} for name, own in attributes.items()}
    if collection.time:
        properties[collection.time]["x-ogc-role"] = "primary-instant"
    return {
        "$schema": _DIALECT,
        "$id": site.address("collections", collection.name, "queryables"),
        "type": "object",
        "title": collection.name,
        "properties": properties,
        "additionalProperties": False,
        # The draft's list, for GDAL. It miswrites other names, flags and dates, so it is left to test those.
        "queryables": [
            {"id": name}
            for name, own in attributes.items()
            if own.path == name
            and own.bound.type in (Type.NUMBER, Type.TEXT, Type.LINK)
            and not own.bound.is_list
        ],
    }


def feature_schema(site: Site, collection: Collection) -> Document:
    """Without it, a client guesses each property's type from the first few features."""
    # GDAL makes a field of a feature's id, and would have two of that name.
    properties = {name: _schema(own.bound) for name, own in collection.attributes.items() if name != "id"}
    return {
        "$schema": _DIALECT,
        "$id": site.address("collections", collection.name, "schema"),
        "type": "object",
        "title": collection.name,
        "properties": {"properties": {"type": "object", "properties": properties}},
    }


def _schema(bound: Bound) -> Document:
    one: Document = {"type": "boolean" if bound.type is Type.FLAG else "string"}
    if bound.type is Type.NUMBER:
        one["type"] = "integer" if getattr(bound.formula, "read_as", None) is ReadAs.WHOLE else "number"
    elif bound.type is Type.DATE and bound.precision() >= Precision.DAY:
        one["format"] = "date" if bound.precision() is Precision.DAY else "date-time"
    if bound.unit:
        one["x-ogc-unit"] = bound.unit.name
    return {"type": "array", "items": one} if bound.is_list else one


def features_in(collection: Collection, lines: list[bytes]) -> tuple[list[Document], Document]:
    """The features and the summary in an answer of `find`."""
    *rows, last = map(json.loads, b"".join(lines).splitlines())
    names = collection.attributes
    features = []
    for number, line in enumerate(rows):
        fields = line["row"]["fields"]
        # The first keeps its nulls, so that a client which reads it learns of every property.
        keeps_nulls = not number or len(names) <= _WIDE
        features.append(
            {
                "type": "Feature",
                "id": line["row"]["id" if collection.has_keys else "iri"],
                "geometry": fields[GEOMETRY_FIELD],
                "properties": {
                    name: None if value == [] else value
                    for name, value in fields.items()
                    if (keeps_nulls or value not in (None, [])) and name in names
                },
            }
        )
    return features, last["summary"]


def feature_page(
    site: Site, collection: Collection, given: Mapping[str, str], lines: list[bytes]
) -> Document:
    features, summary = features_in(collection, lines)
    path = "collections", collection.name
    links = [
        site.link("self", GEOJSON, *path, "items", given=given),
        site.link("collection", JSON, *path),
        site.link(QUERYABLES, JSON_SCHEMA, *path, "queryables"),
    ]
    if summary["next"]:
        rest = {name: value for name, value in given.items() if name != "offset"}
        links.append(site.link("next", GEOJSON, *path, "items", given=rest | {"after": summary["next"]}))
    return {
        "type": "FeatureCollection",
        "numberMatched": summary["total"],
        "numberReturned": len(features),
        "links": links,
        "features": features,
    }


def single_feature(site: Site, collection: Collection, feature: Document) -> Document:
    path = "collections", collection.name
    links = [site.link("self", GEOJSON, *path, "items", feature["id"]), site.link("collection", JSON, *path)]
    return feature | {"links": links}
