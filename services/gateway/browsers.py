"""Decides which web pages may read the HTTP port."""

from collections.abc import Awaitable, Callable

from aiohttp import web

from ..model.errors import Unauthenticated
from ..model.settings import Settings, is_loopback
from .calls import REQUEST_ID_HEADER

# A probe knows the gateway by its address, and learns nothing of the index.
HEALTH_PATHS = ("/healthz", "/readyz", "/livez")
_PREFLIGHT_HEADERS = {
    "Access-Control-Allow-Methods": "GET, POST",
    "Access-Control-Allow-Headers": f"authorization, content-type, {REQUEST_ID_HEADER}",
    "Access-Control-Max-Age": "600",
}


def host_test(settings: Settings) -> Callable[[str], bool]:
    """Any page can point its own name at 127.0.0.1. So with no token, the name in a request must be ours."""
    names = {name.lower().strip("[]") for name in settings.allow_host}
    accepts_any_name = "*" in names or (not names and bool(settings.token or settings.insecure))

    def is_ours(host: str) -> bool:
        name = _name_in(host)
        return accepts_any_name or name in names or is_loopback(name) or name.endswith(".localhost")

    return is_ours


def _name_in(host: str) -> str:
    return _without_port(host).lower().rstrip(".")


def guard_against_pages(app: web.Application, settings: Settings) -> None:
    is_our_host = host_test(settings)
    origins = {origin.lower().rstrip("/") for origin in settings.cors_origin}

    def is_allowed(request: web.Request) -> bool:
        return "Origin" in request.headers and bool(origins & {"*", request.headers["Origin"].lower()})

    @web.middleware
    async def check(
        request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
    ) -> web.StreamResponse:
        host = request.headers.get("Host", "localhost")
        if not (is_our_host(host) or request.path in HEALTH_PATHS):
            name = _name_in(host)
            message = (
                f"this server does not answer to {name[:100]!r}; start it with --allow-host for that name"
            )
            error = {"code": "PERMISSION_DENIED", "message": message, "field": ""}
            return web.json_response({"error": error}, status=web.HTTPForbidden.status_code)
        if request.method == "OPTIONS" and is_allowed(request):
            return web.Response(status=web.HTTPNoContent.status_code, headers=_PREFLIGHT_HEADERS)
        return await handler(request)

    async def add_cors_headers(request: web.Request, response: web.StreamResponse) -> None:
        response.headers["Vary"] = "Origin"
        if is_allowed(request):
            response.headers["Access-Control-Allow-Origin"] = request.headers["Origin"]
            response.headers["Access-Control-Expose-Headers"] = REQUEST_ID_HEADER

    app.middlewares.append(check)
    if origins:
        app.on_response_prepare.append(add_cors_headers)


def check_may_write(request: web.Request, settings: Settings) -> None:
    """A browser names the page behind every POST. Only this server's own may write, whichever may read."""
    if (origin := request.headers.get("Origin")) is None:
        return
    host = request.headers.get("Host", "").lower()
    # With no token to ask for, a page that has pointed its own name at this machine must be kept out too.
    is_trusted = bool(settings.write_token) or is_loopback(_without_port(host))
    if origin.lower().partition("://")[2] != host or not is_trusted:
        raise Unauthenticated(
            "a web page of another origin cannot write; send the batch from a server of yours"
        )


def _without_port(host: str) -> str:
    return host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
