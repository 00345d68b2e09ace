"""The web page's files, and what it shows of an index. The page alone uses these routes; they may change."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np
from aiohttp import web

from ..index.index import Index
from ..model.errors import InvalidRequest
from ..model.settings import Settings
from .basemap import package_file, tile
from .exploring import things

_FOLDER = Path(__file__).parent / "page"
_OPENAPI = Path(__file__).parent.parent / "v1" / "openapi.json"
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_DOTS = 4_000
_NAMES = 80
# The page asks for none of these until its user turns them on.
_STREETS = "https://tile.openstreetmap.org/{z}/{x}/{y}.png", "© OpenStreetMap contributors"
_COPYRIGHT = "https://www.openstreetmap.org/copyright"


def street_tiles(settings: Settings) -> dict[str, str]:
    url, credit = (settings.tile_url, settings.tile_credit) if settings.tile_url else _STREETS
    # OpenStreetMap's licence asks that the credit link to its page, whoever serves the tiles.
    return {
        "tile_url": url,
        "tile_credit": credit,
        "tile_credit_url": _COPYRIGHT if "OpenStreetMap" in credit else "",
    }


def options(settings: Settings, grpc_port: int) -> dict[str, Any]:
    return {**street_tiles(settings), "indexes": list(settings.indexes), "grpc_port": grpc_port}


def routes(settings: Settings) -> list[web.RouteDef]:
    tiles = urlsplit(street_tiles(settings)["tile_url"])
    images = f"'self' data: {tiles.scheme}://{tiles.netloc.replace('{s}', '*')}"
    headers = {
        "Content-Security-Policy": f"default-src 'self'; img-src {images}; base-uri 'none'",
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "no-cache",
    }

    def route(path: str, body: bytes, kind: str) -> web.RouteDef:
        async def send(_: web.Request) -> web.Response:
            return web.Response(body=body, content_type=kind, charset="utf-8", headers=headers)

        return web.get(path, send)

    leaflet = package_file("xstatic-leaflet", "xstatic/pkg/leaflet/data")
    files = [*_FOLDER.iterdir(), leaflet / "leaflet.js", leaflet / "leaflet.css"]
    return [
        route("/v1/openapi.json", _OPENAPI.read_bytes(), "application/json"),
        *(
            route(
                "/" if file.suffix == ".html" else f"/page/{file.name}",
                file.read_bytes(),
                _TYPES[file.suffix],
            )
            for file in files
            if file.suffix in _TYPES
        ),
    ]


def backdrop(index: Index, query: Mapping[str, str]) -> dict[str, Any]:
    """An even sample of the places in a box, and the names of the most prominent."""
    try:
        south, west, north, east = map(float, query.get("box", "-90,-180,90,180").split(","))
    except ValueError:
        raise InvalidRequest("box must be SOUTH,WEST,NORTH,EAST", "box") from None
    places = index.places.in_box(south, west, north, east)
    silence = -index.names.prominences(places)
    named = np.argpartition(silence, _NAMES)[:_NAMES] if len(places) > _NAMES else np.arange(len(places))
    return {
        # Places are stored along a curve, so a stride keeps their pattern.
        "dots": index.places.positions(places[:: len(places) // _DOTS + 1]).round(4).tolist(),
        "names": [
            [*index.places.position(place), index.labels.of(place)[:40]]
            for place in places[named[np.argsort(silence[named], kind="stable")]].tolist()
            if not index.labels.of(place).isdigit()
        ],
    }


# By path: the name in metrics and logs, and the answer to a query string. These need the token.
CALLS: dict[str, tuple[str, Callable[[Index, Mapping[str, str]], dict[str, Any]]]] = {
    "/page/backdrop": ("Backdrop", backdrop),
    "/page/facts": ("Facts", things.facts),
    "/page/places": ("Places", things.places),
    "/page/centre": ("Centre", things.centre),
    "/page/basemap": ("Basemap", lambda _, query: tile(query)),
}
