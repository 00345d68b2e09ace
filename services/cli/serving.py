"""The commands that prepare and start the service."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from ..model.addresses import named_addresses
from ..model.settings import Settings
from .flags import flag, given
from .indexing import progress_bar
from .terminal import warn

_SECURITY, _LIMITS = "Security", "Limits"


def _setting(name: str, text: str, *names: str, **more: Any) -> Any:
    default = getattr(Settings, name, None)
    return flag(
        f"{text} Default {default}." if default else text, *names, envvar=f"PLACEGRAPH_{name.upper()}", **more
    )


def serve(
    index: Annotated[
        str,
        typer.Argument(
            metavar="[NAME=]INDEX",
            help="The index folder, or s3://BUCKET/PATH. It is watched for new builds.",
            envvar="PLACEGRAPH_INDEX",
        ),
    ],
    more_indexes: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME=INDEX]...",
            help="Further ones. A request that names none gets the first.",
            envvar="PLACEGRAPH_MORE_INDEXES",
        ),
    ] = None,
    host: Annotated[str | None, _setting("host", "The address to listen on.")] = None,
    port: Annotated[int | None, _setting("port", "For gRPC; 0 takes a free one.")] = None,
    http_port: Annotated[int | None, _setting("http_port", "For the page, JSON and metrics.")] = None,
    replicas: Annotated[int | None, _setting("replicas", "Retrievers for each shard.")] = None,
    diversifiers: Annotated[
        int | None, _setting("diversifiers", "Diversifier actors. Default: as many as replicas.")
    ] = None,
    answerers: Annotated[
        int | None,
        _setting("answerers", "The most processes for busy HTTP connections. Default: one a core, up to 4."),
    ] = None,
    redis: Annotated[
        str | None, _setting("redis", "Share expanded lists through this Redis.", metavar="URL")
    ] = None,
    ray: Annotated[
        str | None, _setting("ray", "Join this Ray cluster instead of starting one.", metavar="ADDRESS")
    ] = None,
    ray_node_ip: Annotated[
        str | None, _setting("ray_node_ip", "This machine's address in that cluster.")
    ] = None,
    copies_dir: Annotated[
        Path | None,
        _setting("copies_dir", "Where each node keeps the indexes that it fetches. Default: in its cache."),
    ] = None,
    tile_url: Annotated[
        str | None, _setting("tile_url", "The page's street tiles, with {z}, {x} and {y}.")
    ] = None,
    tile_credit: Annotated[
        str | None, _setting("tile_credit", "The credit that those tiles require.")
    ] = None,
    token: Annotated[str | None, _setting("token", "Require this bearer token.", panel=_SECURITY)] = None,
    writable: Annotated[bool, _setting("writable", "Take writes.", "--writable", panel=_SECURITY)] = False,
    write_token: Annotated[
        str | None, _setting("write_token", "Require this bearer token for writes.", panel=_SECURITY)
    ] = None,
    tls_cert: Annotated[
        Path | None, _setting("tls_cert", "A PEM certificate chain, for both ports.", panel=_SECURITY)
    ] = None,
    tls_key: Annotated[Path | None, _setting("tls_key", "Its PEM private key.", panel=_SECURITY)] = None,
    insecure: Annotated[
        bool, _setting("insecure", "Listen beyond loopback with no token.", "--insecure", panel=_SECURITY)
    ] = False,
    allow_host: Annotated[
        list[str] | None,
        _setting("allow_host", "Also answer HTTP under this name. Can be repeated.", panel=_SECURITY),
    ] = None,
    cors_origin: Annotated[
        list[str] | None,
        _setting("cors_origin", "Let pages of this origin call /v1. Can be repeated.", panel=_SECURITY),
    ] = None,
    max_concurrent: Annotated[
        int | None, _setting("max_concurrent", "Calls in progress before more are refused.", panel=_LIMITS)
    ] = None,
    cache_mb: Annotated[
        int | None, _setting("cache_mb", "Each retriever's cache of expanded lists.", panel=_LIMITS)
    ] = None,
    copies_mb: Annotated[
        int | None,
        _setting(
            "copies_mb", "Each node's fetched indexes. Default: what its disk has room for.", panel=_LIMITS
        ),
    ] = None,
    failover_seconds: Annotated[
        float | None, _setting("failover_seconds", "How long to wait for a lost actor.", panel=_LIMITS)
    ] = None,
    drain_seconds: Annotated[
        float | None, _setting("drain_seconds", "How long calls may finish at shutdown.", panel=_LIMITS)
    ] = None,
    log_level: Annotated[str | None, _setting("log_level", "info logs each call; or warning, error.")] = None,
) -> None:
    """Serve one index or several over gRPC and HTTP, until Ctrl-C or SIGTERM."""
    options = {
        name: value for name, value in given(locals()).items() if name not in ("index", "more_indexes")
    }
    settings = Settings(indexes=named_addresses([index, *(more_indexes or ())]), **options)
    from ..gateway.serve import run

    run(settings)


def compile_kernels() -> None:
    """Compile everything for this machine now, so that no later command or request waits for it."""
    from ..compiler.ahead import compile_all
    from ..native.machine_cache import kernel_folder

    with progress_bar() as progress:
        was_needed = compile_all(progress, writes=True)
    warn(f"{'Compiled' if was_needed else 'Already compiled'}, in {kernel_folder()}.")


def demo(
    folder: Annotated[Path, flag("Where to keep the demo's index. Default demo.idx.", "--out")] = Path(
        "demo.idx"
    ),
    keep_serving: Annotated[
        bool | None, flag("Keep the web page up afterwards. Default: ask.", "--serve/--no-serve")
    ] = None,
) -> None:
    """Index the world's towns and airports, start the service, and show a few queries."""
    from .tour import run_tour

    run_tour(folder, keep_serving if keep_serving is not None or sys.stdin.isatty() else False)
