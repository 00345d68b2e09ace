"""How to run the service. `placegraph serve --help` describes each setting."""

import ipaddress
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .checks import check_choice, check_count, check_positive
from .errors import InvalidRequest
from .limits import DEFAULT_CACHE_MB


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


@dataclass(frozen=True, kw_only=True)
class Settings:
    # Their addresses, by name. The first answers the requests that name none.
    indexes: Mapping[str, str]
    host: str = "127.0.0.1"
    port: int = 50051
    http_port: int = 8080
    replicas: int = 1
    diversifiers: int | None = None
    answerers: int | None = None
    redis: str | None = field(default=None, repr=False)
    ray: str | None = None
    ray_node_ip: str | None = None
    tile_url: str | None = None
    tile_credit: str = ""
    token: str | None = field(default=None, repr=False)
    writable: bool = False
    write_token: str | None = field(default=None, repr=False)
    tls_cert: Path | None = None
    tls_key: Path | None = None
    insecure: bool = False
    allow_host: Sequence[str] = ()
    cors_origin: Sequence[str] = ()
    max_concurrent: int = 64
    cache_mb: int = DEFAULT_CACHE_MB
    copies_dir: Path | None = None
    copies_mb: int | None = None
    failover_seconds: float = 8.0
    drain_seconds: float = 15.0
    log_level: str = "info"

    def __post_init__(self) -> None:
        if self.copies_dir:
            object.__setattr__(self, "copies_dir", self.copies_dir.absolute())
        if self.copies_mb is not None:
            check_count("copies_mb", self.copies_mb, 0, 1 << 40)
        check_count("port", self.port, 0, 65_535)
        check_count("http_port", self.http_port, 0, 65_535)
        check_count("replicas", self.replicas, 1, 256)
        check_count("diversifiers", self.replicas if self.diversifiers is None else self.diversifiers, 1, 256)
        check_count("answerers", self.answerers or 0, 0, 256)
        check_count("max_concurrent", self.max_concurrent, 1, 1_024)
        check_count("cache_mb", self.cache_mb, 0, 1 << 30)
        check_positive("failover_seconds", self.failover_seconds)
        check_positive("drain_seconds", self.drain_seconds)
        check_choice("log_level", self.log_level, ("info", "warning", "error"))
        if self.redis and not self.redis.startswith(("redis://", "rediss://", "unix://")):
            raise InvalidRequest("--redis must be a URL such as redis://127.0.0.1:6379", "redis")
        tiles = self.tile_url
        if tiles and not (
            tiles.startswith(("http://", "https://")) and all(f"{{{axis}}}" in tiles for axis in "zxy")
        ):
            raise InvalidRequest("--tile-url must be an http(s) URL that holds {z}, {x} and {y}", "tile_url")
        self._check_security()
        self._check_writing()

    def _check_writing(self) -> None:
        if (token := self.write_token) is not None:
            if not (token.isascii() and token.isprintable() and token.strip() == token != ""):
                raise InvalidRequest(
                    "--write-token must be printable ASCII and not empty; check for a stray line end",
                    "write_token",
                )
            if token == self.token:
                raise InvalidRequest(
                    "--write-token is the same as --token, so every reader could write; choose another",
                    "write_token",
                )
        if not self.writable:
            return
        if not token and (self.token or not is_loopback(self.host)):
            cause = (
                "the readers' token cannot write"
                if self.token
                else f"anyone who can reach {self.host} could write"
            )
            raise InvalidRequest(f"{cause}; set --write-token", "write_token")
        if remote := [address for address in self.indexes.values() if "://" in address]:
            raise InvalidRequest(
                f"{remote[0]} takes no writes, which need a folder; leave out --writable", "writable"
            )

    def _check_security(self) -> None:
        if bool(self.tls_cert) != bool(self.tls_key):
            raise InvalidRequest(
                "TLS needs both --tls-cert and --tls-key; give the other one too", "tls_cert"
            )
        if self.token is not None and not (
            self.token.isascii() and self.token.isprintable() and self.token.strip() == self.token != ""
        ):
            raise InvalidRequest(
                "--token must be printable ASCII and not empty; check for a stray line end", "token"
            )
        for origin in self.cors_origin:
            if not re.fullmatch(r"\*|[a-z][\w+.-]*://[^/\s]+/?", origin):
                message = f"--cors-origin must be like https://maps.example.org, with no path, not {origin!r}"
                raise InvalidRequest(message, "cors_origin")
        for name in self.allow_host:
            if not re.fullmatch(r"\*|[\w.-]+|\[?[\da-fA-F]*:[\da-fA-F:]*:[\da-fA-F.]*\]?", name):
                raise InvalidRequest(f"--allow-host must be a name with no port, not {name!r}", "allow_host")
        if not (is_loopback(self.host) or self.token or self.insecure):
            message = (
                f"anyone who can reach {self.host} could read the index; set --token, or pass --insecure"
            )
            raise InvalidRequest(message, "host")
