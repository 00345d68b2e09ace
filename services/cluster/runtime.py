"""Starts or joins Ray, without letting it reach beyond the addresses it was given."""

import fcntl
import logging
import os
import secrets
import signal
import site
import socket
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..model.errors import InvalidRequest, Unavailable
from ..model.settings import is_loopback
from ..native.machine_cache import CACHE_VARIABLE, cache_root

_OBJECT_STORE_BYTES = 256 << 20
# Ray's sockets live in its folder, and a socket's path may be about 100 bytes long.
_LONGEST_TEMPORARY_PATH = 20
_CONNECT_SECONDS = 5


def private_environment(home: Path) -> dict[str, str]:
    """The variables that keep Ray's processes on loopback. They must be set before Ray is imported.

    Without the bootstrap file, Ray's head asks cloud metadata addresses where it is running. Without
    the cluster switch, it finds its own address by way of a public DNS server's.
    """
    (home / "ray_bootstrap_config.yaml").write_text("{}")
    return {
        "HOME": str(home),
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        # Ray would keep its token in a file, without which no actor could restart.
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
        # Each connection has a thread, and glibc would keep what each has freed in an arena of its own.
        "MALLOC_ARENA_MAX": os.environ.get("MALLOC_ARENA_MAX", "1"),
        # These two are found by way of the real home.
        CACHE_VARIABLE: str(cache_root()),
        "PYTHONUSERBASE": site.getuserbase(),
    }


@contextmanager
def private_home() -> Iterator[Path]:
    parent = None if len(tempfile.gettempdir()) <= _LONGEST_TEMPORARY_PATH else "/tmp"
    with tempfile.TemporaryDirectory(prefix="pg-", dir=parent, ignore_cleanup_errors=True) as folder:
        # systemd's cleaner of temporary files leaves a locked folder alone.
        fcntl.flock(lock := os.open(folder, os.O_RDONLY), fcntl.LOCK_SH)
        try:
            yield Path(folder)
        finally:
            os.close(lock)


@contextmanager
def _children_deaf_to_stop_signals() -> Iterator[None]:
    """A signal to the whole process group would otherwise end the actors before the gateway has drained."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGTERM, signal.SIGHUP})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def ray_session(address: str | None, node_ip: str | None = None) -> Iterator[None]:
    """Joins the cluster at `address`, or else starts a private one.

    Call this on the main thread: Ray's processes end with the thread that started them.
    """
    assert address or "ray" not in sys.modules, "Ray reads its environment as it is imported"
    if "ray" in sys.modules and sys.modules["ray"].is_initialized():
        # The caller has joined a cluster already, and goes on using it.
        yield
        return
    with private_home() as home:
        if address:
            options = _joining(address, node_ip)
        else:
            os.environ.update(private_environment(home))
            options = {
                "address": "local",
                "include_dashboard": False,
                "object_store_memory": _OBJECT_STORE_BYTES,
                "_system_config": {
                    # By default every other process would go before the actors.
                    "worker_niceness": 0,
                },
                "_temp_dir": str(home),
            }
        import ray

        try:
            try:
                with _children_deaf_to_stop_signals():
                    ray.init(logging_level=logging.ERROR, log_to_driver=False, **options)  # type: ignore[arg-type]
            except Exception as error:  # Ray raises this very class when a node is slow to start.
                cause = " ".join(str(error).split())[:300]
                remedy = "run this on one of its nodes" if address else "check the load, the memory and /tmp"
                raise Unavailable(f"Ray did not start ({cause}); {remedy}") from None
            yield
        finally:
            ray.shutdown()


def _joining(address: str, node_ip: str | None) -> dict[str, object]:
    """The real home stays, since it holds the cluster's token."""
    host, _, port = address.rpartition(":")
    if "://" in address or not host or not port.isdigit() or int(port) > 65_535:
        raise InvalidRequest(f"--ray must be the HOST:PORT of a Ray head, not {address!r}", "ray")
    try:
        # Ray would try for minutes. This also tells the address by which the cluster knows us.
        with socket.create_connection((host.strip("[]"), int(port)), _CONNECT_SECONDS) as probe:
            own_ip = probe.getsockname()[0]
    except OSError as error:
        raise Unavailable(f"cannot reach Ray at {address} ({error}); start it, or leave --ray out") from None
    os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
    if is_loopback(own_ip):
        os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"
    return {"address": address, "_node_ip_address": node_ip or own_ip}
