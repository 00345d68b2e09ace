"""Starts the service's parts in order, and stops them in reverse."""

import gc
import logging
import os
import signal
import threading
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

from ..cluster.redis_store import client_for
from ..cluster.runtime import ray_session
from ..compiler.ahead import compile_all
from ..index.layout import has_taken_writes
from ..model.errors import Unavailable
from ..model.settings import Settings
from .listening import check_ports, read_tls
from .logs import json_logs, log
from .origins import origin_at

_LEAVING_SECONDS = 15


def run(settings: Settings) -> None:
    check_ports(settings)
    if settings.redis:
        client_for(settings.redis)
    tls = read_tls(settings)
    origins = {name: origin_at(address, settings) for name, address in settings.indexes.items()}
    opened = {name: origin.open() for name, origin in origins.items()}
    if settings.writable:
        from ..indexer.changing.batches import check_writable

        for name in origins:
            check_writable(opened[name])
    # gRPC's fork handlers would hold up every process that Ray starts.
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
    with ExitStack() as parts:
        parts.enter_context(json_logs(settings.log_level))
        log(logging.INFO, "starting; the first start on a machine also compiles, which takes a minute or two")
        compile_all(
            writes=settings.writable or any(map(has_taken_writes, map(Path, settings.indexes.values())))
        )
        on_terminate = signal.getsignal(signal.SIGTERM)
        parts.enter_context(ray_session(settings.ray, settings.ray_node_ip))
        signal.signal(signal.SIGTERM, on_terminate)

        # These import Ray, which the session had to set up first.
        import uvloop
        from prometheus_client import CollectorRegistry, ProcessCollector

        from ..cluster.fleet import Fleet
        from .ports import serve_until_stopped
        from .service import Service
        from .watcher import IndexMetrics, IndexWatcher

        registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        fleet = parts.enter_context(closing(Fleet(settings, registry)))
        watchers, metrics = dict[str, IndexWatcher](), IndexMetrics(registry)
        for name, origin in origins.items():
            watchers[name] = IndexWatcher(name, origin, opened.pop(name), fleet.load, metrics)
            parts.callback(watchers[name].close)
            fleet.followed[name] = partial(getattr, watchers[name], "state")
        service = parts.enter_context(closing(Service(settings, fleet, watchers, registry)))
        # A full collection would walk every imported module, in the middle of some query.
        gc.freeze()
        uvloop.run(serve_until_stopped(service, tls))
        # Leaving a Ray that has lost its head can take minutes.
        last_resort = threading.Timer(_LEAVING_SECONDS, os._exit, [int(bool(fleet.health.fatal))])
        last_resort.daemon = True
        last_resort.start()
        if fleet.health.fatal:
            raise Unavailable(f"{fleet.health.fatal}; start the service again")
