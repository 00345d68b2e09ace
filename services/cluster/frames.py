"""What travels on a kept connection to an actor.

The caller begins with the actor's password, and the actor with its countersign. Both were handed out through
Ray, and neither side unpickles anything before it has the other's. Then requests and replies alternate, each
after its length.
"""

import socket
import struct
from dataclasses import dataclass, field

SECRET_BYTES = 32
LENGTH = struct.Struct("<I")
LARGEST_REQUEST_BYTES, LARGEST_REPLY_BYTES = 16 << 20, 1 << 30
_KEEPALIVE_SECONDS = 10


@dataclass(frozen=True)
class Door:
    """Where one life of an actor listens."""

    host: str
    port: int
    password: bytes = field(repr=False)
    countersign: bytes = field(repr=False)


def framed(payload: bytes) -> bytes:
    return LENGTH.pack(len(payload)) + payload


def family_of(host: str) -> socket.AddressFamily:
    return socket.AF_INET6 if ":" in host else socket.AF_INET


def tune(connection: socket.socket) -> None:
    """Frames leave at once, and a peer that has vanished without a reset is found out."""
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    options = {"TCP_KEEPIDLE": _KEEPALIVE_SECONDS, "TCP_KEEPINTVL": _KEEPALIVE_SECONDS // 2, "TCP_KEEPCNT": 3}
    for name, value in options.items():
        if hasattr(socket, name):
            connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
