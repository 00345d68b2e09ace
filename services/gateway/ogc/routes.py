"""Answers the requests under /ogc, behind the same door as every other call."""

import asyncio
import json
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar
from urllib.parse import quote

from aiohttp import web

from ...index.index import Index
from ...model.errors import InvalidRequest, NotFound, PlacegraphError, shown
from ...model.requests import FindRequest
from ...wire.status import status_of
from ..calls import REQUEST_ID_HEADER, Call
from ..service import Service
from . import documents
from .collections import Collection, collection_called, collections_of
from .definition import RESOURCES, definition
from .documents import Document, Site
from .filters import feature_request, page_request

_Result = TypeVar("_Result")
_ROOT = "/ogc"
_PREFIX = re.compile(r"(/[\w.~-]+)+", re.ASCII)
# Below this, compressing costs more than it saves.
_COMPRESSED_BYTES = 16 << 10
_OF_COLLECTION: dict[str, Callable[[Site, Collection], Document]] = {
    "describeCollection": documents.description,
    "getQueryables": documents.queryables,
    "getSchema": documents.feature_schema,
}


def routes(service: Service) -> list[web.RouteDef]:
    found = []
    for name, resource in RESOURCES.items():
        # An id may be an IRI, whose slashes not every client escapes.
        path = _ROOT + resource.path.rstrip("/").replace("{featureId}", "{featureId:.+}")
        paths = [path] if name == "getFeature" else [path, f"{path}/"]
        found += [web.get(each, partial(_respond, service, name)) for each in paths]
    return found


async def _respond(service: Service, name: str, request: web.Request) -> web.Response:
    call = Call(
        "Features", request.headers.get("Authorization", ""), request.headers.get(REQUEST_ID_HEADER, "")
    )
    call.index_name = request.query.get("index", "")
    headers = {REQUEST_ID_HEADER: call.id, "Cache-Control": "no-store"}
    try:
        with service.door.admitted(call):
            _check_parameters(request, RESOURCES[name].parameters)
            document = await _Exchange(service, call, request).document(name)
            body = await asyncio.to_thread(_encoded, document)
    except PlacegraphError as error:
        status = status_of(error)
        if status.http == web.HTTPUnauthorized.status_code:
            headers["WWW-Authenticate"] = "Bearer"
        failure = {"code": status.code.name, "description": str(error)}
        return web.json_response(failure, status=status.http, headers=headers)
    for link in document.get("links", ()):
        if link["rel"] == documents.QUERYABLES:
            headers["Link"] = f'<{link["href"]}>; rel="{link["rel"]}"; type="{link["type"]}"'
    headers["Content-Type"] = _media_type(request, RESOURCES[name].media_type)
    response = web.Response(body=body, headers=headers, zlib_executor_size=_COMPRESSED_BYTES)
    if len(body) > _COMPRESSED_BYTES and "gzip" in request.headers.get("Accept-Encoding", ""):
        response.enable_compression(web.ContentCoding.gzip)
    return response


def _media_type(request: web.Request, own: str) -> str:
    """All of it is JSON, and GDAL refuses a schema unless it is called that."""
    accepted = request.headers.get("Accept", "")
    return (
        documents.JSON
        if own == documents.JSON_SCHEMA and documents.JSON in accepted and own not in accepted
        else own
    )


def _encoded(document: Document) -> bytes:
    """A feature at a time, since one call of the encoder would keep the event loop from running."""
    if "features" not in document:
        return json.dumps(document).encode()
    head = json.dumps({name: value for name, value in document.items() if name != "features"})
    return f'{head[:-1]}, "features": [{", ".join(map(json.dumps, document["features"]))}]}}'.encode()


def _check_parameters(request: web.Request, known: tuple[str, ...]) -> None:
    for name in request.query:
        if name not in known:
            advice = "; to test a property, use filter" * ("filter" in known)
            raise InvalidRequest(f"there is no parameter {shown(name)}; there are {', '.join(known)}{advice}")
        if len(set(request.query.getall(name))) > 1:
            raise InvalidRequest(f"{name} was given twice; give it once", name)
    if (wanted := request.query.get("f", "json")).lower() not in ("json", "geojson"):
        raise InvalidRequest(f"f must be json, not {shown(wanted)}", "f")


def _site_of(request: web.Request) -> Site:
    """Links must be absolute, so behind a proxy they follow what it says of its own address."""
    scheme = request.headers.get("X-Forwarded-Proto", "")
    prefix = request.headers.get("X-Forwarded-Prefix", "").rstrip("/")
    host = quote(request.host, ":[]", errors="replace")
    origin = f"{scheme if scheme in ('http', 'https') else request.scheme}://{host}"
    kept = {"index": request.query["index"]} if "index" in request.query else {}
    return Site(f"{origin}{prefix if _PREFIX.fullmatch(prefix) else ''}{_ROOT}", kept)


class _Exchange:
    def __init__(self, service: Service, call: Call, request: web.Request) -> None:
        self._service, self._call = service, call
        self._site = _site_of(request)
        self._given: Mapping[str, str] = dict(request.query)
        self._path = request.match_info

    async def document(self, name: str) -> Document:
        site = self._site
        if name == "getLandingPage":
            return await self._on_index(lambda _: documents.landing_page(site))
        if name == "getDefinition":
            return definition(site, needs_token=bool(self._service.settings.token))
        if name == "getConformanceDeclaration":
            return documents.CONFORMANCE
        if name == "getCollections":
            return await self._on_index(lambda index: documents.collection_list(site, collections_of(index)))
        collection = await self._on_index(lambda index: collection_called(index, self._path["collectionId"]))
        if name == "getFeatures":
            return await self._page(collection)
        if name == "getFeature":
            return await self._feature(collection, self._path["featureId"])
        return await self._on_index(lambda _: _OF_COLLECTION[name](site, collection))

    async def _page(self, collection: Collection) -> Document:
        lines = await self._find(await self._on_index(lambda _: page_request(collection, self._given)))
        return await asyncio.to_thread(documents.feature_page, self._site, collection, self._given, lines)

    async def _feature(self, collection: Collection, feature_id: str) -> Document:
        lines = await self._find(await self._on_index(lambda _: feature_request(collection, feature_id)))
        features, _ = await asyncio.to_thread(documents.features_in, collection, lines)
        if not features:
            raise NotFound(
                f"{collection.name} has no feature {shown(feature_id)}; use an id as a page gives it"
            )
        return documents.single_feature(self._site, collection, features[0])

    async def _on_index(self, work: Callable[[Index], _Result]) -> _Result:
        return await self._service.on_index(self._call, lambda index, _: work(index), None)

    async def _find(self, request: FindRequest) -> list[bytes]:
        return await self._service.whole_page(self._call, request)
