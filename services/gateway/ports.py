"""Opens both ports, and drains them at a signal or when Ray is lost."""

import asyncio
import logging
import signal
import time
from contextlib import suppress

from .decoding import sweep_soon
from .grpc_api import GrpcPort
from .http_api import HttpPort
from .listening import Tls, bracketed
from .logs import log
from .service import Service

_DRAIN_POLL_SECONDS = 0.02
_HEALTH_POLL_SECONDS = 0.2


async def serve_until_stopped(service: Service, tls: Tls | None) -> None:
    settings, stopping = service.settings, asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        # Under `nohup` a hang-up is ignored, and must stay so.
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            asyncio.get_running_loop().add_signal_handler(number, stopping.set)
    grpc_port, http_port, host = GrpcPort(service), HttpPort(service), bracketed(settings.host)
    try:
        port = await grpc_port.start(f"{host}:{settings.port}", (tls.key, tls.chain) if tls else None)
        http_port.grpc_port = port
        web_port = await http_port.start(settings.host, settings.http_port, tls.context if tls else None)
        secure = "s" if tls else ""
        print(f"Serving at grpc{secure}://{host}:{port} and http{secure}://{host}:{web_port}", flush=True)
        while not (stopping.is_set() or service.health.fatal):
            await grpc_port.announce_health()
            sweep_soon()
            with suppress(TimeoutError):
                await asyncio.wait_for(stopping.wait(), _HEALTH_POLL_SECONDS)

        stopping.clear()
        service.door.is_draining = True
        service.answerers.start_no_more()
        log(logging.INFO, "draining", calls=service.door.open_calls)
        await grpc_port.announce_health()
        # A second signal ends the wait.
        end = time.monotonic() + settings.drain_seconds
        while service.door.open_calls and time.monotonic() < end and not stopping.is_set():
            await asyncio.sleep(_DRAIN_POLL_SECONDS)
    finally:
        await asyncio.gather(grpc_port.stop(), http_port.stop())
