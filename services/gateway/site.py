"""The web page's files, and the backdrop of its map. The page alone uses these routes; they may change."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np
from aiohttp import web

from ..index.index import Index
from ..model.errors import InvalidRequest
from ..model.settings import Settings

_FOLDER = Path(__file__).parent / "page"
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_DOTS = 6_000
_NAMES = 40


def routes(settings: Settings) -> list[web.RouteDef]:
    tiles = urlsplit(settings.tile_url or "")
    tile_origin = f" {tiles.scheme}://{tiles.netloc}" if tiles.netloc else ""
    headers = {
        "Content-Security-Policy": f"default-src 'self'; img-src 'self'{tile_origin}; base-uri 'none'",
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "no-cache",
    }

    def route(path: str, body: bytes, kind: str) -> web.RouteDef:
        async def send(_: web.Request) -> web.Response:
            return web.Response(body=body, content_type=kind, charset="utf-8", headers=headers)

        return web.get(path, send)

    options = {"tile_url": settings.tile_url, "tile_credit": settings.tile_credit}
    return [
        route("/page/options", json.dumps(options).encode(), "application/json"),
        *(
            route(
                "/" if file.suffix == ".html" else f"/page/{file.name}",
                file.read_bytes(),
                _TYPES[file.suffix],
            )
            for file in _FOLDER.iterdir()
            if file.suffix in _TYPES
        ),
    ]


def backdrop(index: Index, query: Mapping[str, str]) -> dict[str, Any]:
    """An even sample of the places in a box, and the names of those that have most to say."""
    try:
        south, west, north, east = map(float, query.get("box", "-90,-180,90,180").split(","))
    except ValueError:
        raise InvalidRequest("box must be SOUTH,WEST,NORTH,EAST", "box") from None
    positions = index.catalog.positions
    places = np.flatnonzero((positions[:, 0] >= south) & (positions[:, 0] <= north))
    places = places[(positions[places, 1] - west) % 360 <= east - west]
    offsets = index.catalog.literals.offsets
    silence = offsets[places] - offsets[places + 1]
    named = np.argpartition(silence, _NAMES)[:_NAMES] if len(places) > _NAMES else np.arange(len(places))
    return {
        # Places are stored along a curve, so a stride keeps their pattern.
        "dots": positions[places[:: len(places) // _DOTS + 1]].round(4).tolist(),
        "names": [
            [*positions[place].tolist(), index.labels.of(place)[:40]]
            for place in places[named[np.argsort(silence[named], kind="stable")]].tolist()
        ],
    }
