"""Shares expanded levels between replicas through Redis, which may be down, slow or wrong at any time.

A value is a checksum of its key and content, and then the gaps between its ascending vertices,
as four planes of bytes under Zstandard.
"""

import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import redis
import xxhash
from prometheus_client import CollectorRegistry, Counter
from redis.backoff import NoBackoff
from redis.retry import Retry

from ..model.errors import InvalidRequest
from ..native.jit import Array
from ..native.zstd import zstd

TIMEOUT_SECONDS = 0.1
EXPIRY_SECONDS = 24 * 3_600
_KEY_PREFIX = "placegraph:1:"
# After a failure Redis is left alone for this long, so one timeout is all that an outage costs a query.
_PAUSE_SECONDS = 5.0
_WRITES_WAITING = 32
_WRITE_TIMEOUT_SECONDS = 1.0
_CHECKSUM_BYTES = 8
_OUTCOMES = ("hit", "miss", "corrupt", "error", "stored")


def _checksum(key: str, body: bytes | memoryview) -> bytes:
    return xxhash.xxh3_64_digest(body, xxhash.xxh3_64_intdigest(key.encode()))


def encode_level(key: str, vertices: Array) -> bytes:
    gaps = np.diff(np.sort(vertices), prepend=0).astype("<u4")
    body = zstd.compress(gaps.view(np.uint8).reshape(-1, 4).T.tobytes(), 1)
    return _checksum(key, body) + body


def decode_level(key: str, value: bytes) -> Array | None:
    body = memoryview(value)[_CHECKSUM_BYTES:]
    if value[:_CHECKSUM_BYTES] != _checksum(key, body):
        return None
    planes = np.frombuffer(zstd.decompress(body), np.uint8).reshape(4, -1)
    gaps: Array = planes[0].astype(np.int32)
    for position in (1, 2, 3):
        if planes[position].any():
            gaps |= planes[position].astype(np.int32) << (8 * position)
    return np.cumsum(gaps, out=gaps)


def client_for(url: str) -> redis.Redis:
    """Checks the URL, but does not connect."""
    try:
        client = redis.Redis.from_url(
            url,
            socket_timeout=_WRITE_TIMEOUT_SECONDS,
            socket_connect_timeout=_WRITE_TIMEOUT_SECONDS,
            retry=Retry(NoBackoff(), 0),
            protocol=2,
        )
        # An unknown option shows only here.
        pool = client.connection_pool
        pool.connection_class(**pool.connection_kwargs)
    except (ValueError, TypeError, redis.RedisError):
        # The cause could quote a password.
        raise InvalidRequest(
            "--redis has a wrong port or option; give a URL such as redis://127.0.0.1:6379", "redis"
        ) from None
    return client


class RedisStore:
    def __init__(self, url: str, registry: CollectorRegistry | None = None) -> None:
        self._client = client_for(url)
        # A socket's timeout covers neither a name lookup nor a reply that trickles, so reads have threads.
        self._readers, self._writer = ThreadPoolExecutor(8), ThreadPoolExecutor(1)
        self._write_slots = threading.Semaphore(_WRITES_WAITING)
        self._paused_until = self._next_check = 0.0
        self._trouble = ""
        counter = Counter("placegraph_redis_requests", "Redis requests.", ["outcome"], registry=registry)
        self._outcomes = {outcome: counter.labels(outcome) for outcome in _OUTCOMES}

    def get(self, name: str) -> Array | None:
        if time.monotonic() < self._paused_until:
            return None
        key = _KEY_PREFIX + name
        try:
            value = self._readers.submit(self._client.get, key).result(TIMEOUT_SECONDS)
        except redis.ResponseError:
            value = b""  # The key holds another type, which the next write replaces.
        except Exception:  # A peer that is no Redis can make its client raise anything.
            self._pause()
            return None
        vertices = decode_level(key, value) if isinstance(value, bytes) else None
        self._outcomes["miss" if value is None else "corrupt" if vertices is None else "hit"].inc()
        return vertices

    def put(self, name: str, vertices: Array) -> None:
        if time.monotonic() >= self._paused_until and self._write_slots.acquire(blocking=False):
            self._writer.submit(self._write, _KEY_PREFIX + name, vertices)

    def check(self) -> str:
        """Why the last ping failed, if it did. Now and then it sends another, without waiting for it."""
        if time.monotonic() >= self._next_check:
            self._next_check = math.inf
            self._readers.submit(self._ping)
        return self._trouble

    def _ping(self) -> None:
        try:
            self._client.ping()
            self._trouble = ""
        except Exception as error:
            self._trouble = " ".join(str(error).split())[:200] or type(error).__name__
        self._next_check = time.monotonic() + _PAUSE_SECONDS

    def flush(self) -> None:
        """Wait for the writes so far."""
        self._writer.submit(int).result()

    def _write(self, key: str, vertices: Array) -> None:
        try:
            if time.monotonic() >= self._paused_until:
                self._client.set(key, encode_level(key, vertices), ex=EXPIRY_SECONDS)
                self._outcomes["stored"].inc()
        except Exception:
            self._pause()
        finally:
            self._write_slots.release()

    def _pause(self) -> None:
        self._paused_until = time.monotonic() + _PAUSE_SECONDS
        self._outcomes["error"].inc()
