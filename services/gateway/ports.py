"""Opens both ports, and drains them at a signal."""

import asyncio
import logging
import signal
import time

from .grpc_api import GrpcPort
from .http_api import HttpPort
from .listening import Tls, bracketed
from .logs import log
from .service import Service

_DRAIN_POLL_SECONDS = 0.02


async def serve_until_signal(service: Service, tls: Tls | None) -> None:
    settings, stopping = service.settings, asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, stopping.set)
    grpc_port, http_port, host = GrpcPort(service), HttpPort(service), bracketed(settings.host)
    try:
        port = await grpc_port.start(f"{host}:{settings.port}", (tls.key, tls.chain) if tls else None)
        web_port = await http_port.start(settings.host, settings.http_port, tls.context if tls else None)
        secure = "s" if tls else ""
        print(f"Serving at grpc{secure}://{host}:{port} and http{secure}://{host}:{web_port}", flush=True)
        await stopping.wait()

        stopping.clear()
        service.door.is_draining = True
        log(logging.INFO, "draining", calls=service.door.in_progress)
        await grpc_port.announce_drain()
        # A second signal ends the wait.
        end = time.monotonic() + settings.drain_seconds
        while service.door.in_progress and time.monotonic() < end and not stopping.is_set():
            await asyncio.sleep(_DRAIN_POLL_SECONDS)
    finally:
        await asyncio.gather(grpc_port.stop(), http_port.stop())
