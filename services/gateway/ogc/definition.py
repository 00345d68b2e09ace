"""The resources and their parameters, which are both routed and described in OpenAPI 3.0 from this table."""

import re
from importlib.metadata import version
from typing import NamedTuple

from ...model.limits import MAX_K
from .documents import GEOJSON, JSON, JSON_SCHEMA, OPENAPI, Document, Site
from .filters import CRS84, DEFAULT_LIMIT, LANGUAGES

_TEXT = {"type": "string"}
_SIDES = {
    "type": "array",
    "items": {"type": "number"},
    "minItems": 4,
    "maxItems": 6,
    "oneOf": [{"minItems": 4, "maxItems": 4}, {"minItems": 6, "maxItems": 6}],
}
_PARAMETERS: dict[str, tuple[str, Document]] = {
    "f": ("The format. There is only one.", _TEXT | {"enum": ["json", "geojson"]}),
    "index": ("The name of one of the server's indexes. The default is the first.", _TEXT),
    "limit": (
        "How many features a page has. A greater number is taken as the maximum.",
        {"type": "integer", "minimum": 1, "maximum": MAX_K, "default": DEFAULT_LIMIT},
    ),
    "offset": (
        "How many features to skip. To go further, follow the link to the next page.",
        {"type": "integer", "minimum": 0, "maximum": MAX_K, "default": 0},
    ),
    "after": ("Where the last page ended. The link to the next page has it.", _TEXT),
    "bbox": ("Only features that meet this box: west, south, east and north, in degrees.", _SIDES),
    "datetime": ("Only features whose date meets this time or interval, and those with no date.", _TEXT),
    "filter": ("Only features that meet this condition.", _TEXT),
    "filter-lang": ("The filter's language.", _TEXT | {"enum": list(LANGUAGES), "default": LANGUAGES[0]}),
    "filter-crs": (
        "The system of the filter's shapes.",
        _TEXT | {"format": "uri-reference", "enum": [CRS84]},
    ),
}
_COMMON = ("f", "index")
_FAILURES = {
    "400": "A parameter is unknown or wrong.",
    "401": "The bearer token is missing or wrong.",
    "403": "The server does not answer to this host name.",
    "404": "There is no such index, collection or feature.",
    "429": "The server has too many calls at once.",
    "500": "The server has failed.",
    "503": "The server is not ready.",
    "504": "The query ran out of time.",
}


class Resource(NamedTuple):
    path: str
    summary: str
    media_type: str
    parameters: tuple[str, ...] = _COMMON


_COLLECTION = "/collections/{collectionId}"
RESOURCES = {
    "getLandingPage": Resource("/", "Links to the other resources.", JSON),
    "getDefinition": Resource("/api", "This description.", OPENAPI),
    "getConformanceDeclaration": Resource("/conformance", "The classes of the standards that hold.", JSON),
    "getCollections": Resource("/collections", "Each kind that has places.", JSON),
    "describeCollection": Resource(_COLLECTION, "One collection.", JSON),
    "getQueryables": Resource(f"{_COLLECTION}/queryables", "What a filter can test.", JSON_SCHEMA),
    "getSchema": Resource(f"{_COLLECTION}/schema", "The types of a feature's properties.", JSON_SCHEMA),
    "getFeatures": Resource(f"{_COLLECTION}/items", "A page of features.", GEOJSON, tuple(_PARAMETERS)),
    "getFeature": Resource(f"{_COLLECTION}/items/{{featureId}}", "One feature.", GEOJSON),
}


def definition(site: Site, *, needs_token: bool) -> Document:
    parameters = {
        name: {"name": name, "in": "query", "required": False, "description": text, "schema": schema}
        | {"style": "form", "explode": False}
        for name, (text, schema) in _PARAMETERS.items()
    }
    parameters |= {
        name: {"name": name, "in": "path", "required": True, "schema": _TEXT}
        for name in ("collectionId", "featureId")
    }
    return {
        "openapi": "3.0.3",
        "info": {"title": "placegraph: OGC API Features", "version": version("placegraph")},
        "servers": [{"url": site.root}],
        "paths": {own.path: {"get": _operation(name, own)} for name, own in RESOURCES.items()},
        "components": {
            "parameters": parameters,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
        "security": [{"token": []}] if needs_token else [],
    }


def _operation(name: str, resource: Resource) -> Document:
    def response(text: str, media_type: str) -> Document:
        return {"description": text, "content": {media_type: {"schema": {"type": "object"}}}}

    names = [*re.findall(r"{(\w+)}", resource.path), *resource.parameters]
    return {
        "operationId": name,
        "summary": resource.summary,
        "parameters": [{"$ref": f"#/components/parameters/{each}"} for each in names],
        "responses": {"200": response(resource.summary, resource.media_type)}
        | {status: response(text, JSON) for status, text in _FAILURES.items()},
    }
