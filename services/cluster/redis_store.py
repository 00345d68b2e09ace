"""Shares what was costly to derive through a Redis that may be down, slow or wrong at any time."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import redis
from prometheus_client import CollectorRegistry, Counter
from redis.backoff import NoBackoff
from redis.retry import Retry

from ..model.errors import InvalidRequest
from ..native.jit import Array
from ..native.sources import digest_of_package
from .redis_catalogue import Catalogue, is_wrong_type
from .redis_values import decode_arrays, encode_arrays

TIMEOUT_SECONDS = 0.1
EXPIRY_SECONDS = 24 * 3_600
# After a failure Redis is left alone for this long, so one timeout is all that an outage costs a query.
_PAUSE_SECONDS = 5.0
_FOLLOW_SECONDS = 0.25
_WRITES_WAITING = 32
_WRITE_TIMEOUT_SECONDS = 1.0
# What a fetch takes, for itself and for each number. A value must have cost several times that.
_FETCH_SECONDS, _FETCH_SECONDS_EACH, _LEAST_GAIN = 3e-4, 4e-9, 3
# Writing takes time too, and most queries never come again.
LEAST_SECONDS = 0.005
_LARGEST_SIZE = 10_000_000
_OUTCOMES = ("hit", "miss", "corrupt", "error", "refused", "stored")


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


def _cause_of(error: Exception) -> str:
    """Redis's own words, and the remedy where one is known."""
    cause = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
    if isinstance(error, redis.exceptions.OutOfMemoryError):
        return f"{cause}; set its maxmemory-policy to allkeys-lru, or raise its maxmemory"
    if isinstance(error, redis.exceptions.NoPermissionError):
        return f"{cause}; allow its user +get +getrange +set +append +expire ~placegraph:*"
    if isinstance(error, redis.exceptions.ReadOnlyError):
        return f"{cause}; give --redis the address of the primary"
    return cause


class RedisStore:
    def __init__(self, url: str, registry: CollectorRegistry | None = None) -> None:
        self._client = client_for(url)
        # Another version of the code may derive other values, or write them otherwise.
        self._prefix = f"placegraph:{digest_of_package()}:"
        self._catalogue = Catalogue(self._client, f"{self._prefix}catalogue", EXPIRY_SECONDS)
        # A socket's timeout covers neither a name lookup nor a reply that trickles, so reads have threads.
        self._readers, self._writer = ThreadPoolExecutor(8), ThreadPoolExecutor(1)
        self._write_slots = threading.Semaphore(_WRITES_WAITING)
        self._paused_until, self._following, self._closed = 0.0, threading.Lock(), threading.Event()
        self._writes_paused_until = 0.0
        # Why each of these last failed, unless it has succeeded since.
        self._follow_trouble = self._read_refusal = self._write_refusal = ""
        counter = Counter("placegraph_redis_requests", "Redis requests.", ["outcome"], registry=registry)
        self._outcomes = {outcome: counter.labels(outcome) for outcome in _OUTCOMES}
        threading.Thread(target=self._keep_following, daemon=True).start()

    def close(self) -> None:
        self._closed.set()

    @property
    def troubles(self) -> dict[str, str]:
        """The cause by what to call it in the log. It is empty where all is well."""
        return {"Redis": self._follow_trouble or self._read_refusal, "storing in Redis": self._write_refusal}

    @property
    def _may_write(self) -> bool:
        return time.monotonic() >= max(self._paused_until, self._writes_paused_until)

    @property
    def _is_paused(self) -> bool:
        return time.monotonic() < self._paused_until

    def has(self, name: str) -> bool:
        return name in self._catalogue and not self._is_paused

    def get(self, name: str) -> list[Array] | None:
        key = self._prefix + name
        try:
            value = self._readers.submit(self._client.get, key).result(TIMEOUT_SECONDS)
        except Exception as error:  # A peer that is no Redis can make its client raise anything.
            if not is_wrong_type(error):
                if isinstance(error, redis.ResponseError):
                    self._read_refusal = _cause_of(error)
                self._pause()
                return None
            value = b""
        self._read_refusal = ""
        if (arrays := decode_arrays(key, value) if isinstance(value, bytes) else None) is None:
            self._catalogue.discard(name)
        self._outcomes["miss" if value is None else "corrupt" if arrays is None else "hit"].inc()
        return arrays

    def wants(self, seconds: float, size: int) -> bool:
        is_costly = seconds >= max(LEAST_SECONDS, _LEAST_GAIN * (_FETCH_SECONDS + size * _FETCH_SECONDS_EACH))
        return is_costly and size <= _LARGEST_SIZE and self._may_write

    def put(self, name: str, make: Callable[[], Sequence[Array]]) -> None:
        if self._write_slots.acquire(blocking=False):
            self._writer.submit(self._write, name, make)

    def flush(self) -> None:
        """Waits for the writes so far, and learns of those of others."""
        self._writer.submit(int).result()
        self._follow()

    def _keep_following(self) -> None:
        self._follow()
        while not self._closed.wait(_FOLLOW_SECONDS):
            if not self._is_paused:
                self._follow()

    def _follow(self) -> None:
        try:
            with self._following:
                self._catalogue.follow()
            self._follow_trouble = ""
        except Exception as error:
            self._follow_trouble = _cause_of(error)
            self._pause()

    def _write(self, name: str, make: Callable[[], Sequence[Array]]) -> None:
        try:
            if self._may_write:
                key = self._prefix + name
                self._client.set(key, encode_arrays(key, make()), ex=EXPIRY_SECONDS)
                self._catalogue.announce(name)
                self._write_refusal = ""
                self._outcomes["stored"].inc()
        except redis.ResponseError as error:
            # A Redis that is full, read-only or closed to some commands still answers reads.
            self._write_refusal = _cause_of(error)
            self._writes_paused_until = time.monotonic() + _PAUSE_SECONDS
            self._outcomes["refused"].inc()
        except Exception:
            self._pause()
        finally:
            self._write_slots.release()

    def _pause(self) -> None:
        self._paused_until = time.monotonic() + _PAUSE_SECONDS
        self._outcomes["error"].inc()
