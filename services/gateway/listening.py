"""Checks the ports and the certificate before Ray is started, so that a mistake shows at once."""

import socket
import ssl
from contextlib import ExitStack
from typing import NamedTuple

from ..model.errors import InvalidRequest
from ..model.settings import Settings


class Tls(NamedTuple):
    key: bytes
    chain: bytes
    context: ssl.SSLContext


def bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def check_ports(settings: Settings) -> None:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    with ExitStack() as held:
        for flag, port in (("port", settings.port), ("http-port", settings.http_port)):
            try:
                held.enter_context(socket.create_server((settings.host, port), family=family))
            except (OSError, TypeError) as error:
                cause = str(getattr(error, "strerror", error)).partition(" (")[0]
                message = (
                    f"cannot listen on {settings.host}:{port}: {cause}; choose another --{flag} or --host"
                )
                raise InvalidRequest(message) from None


def read_tls(settings: Settings) -> Tls | None:
    if not (settings.tls_cert and settings.tls_key):
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        # With no password given, OpenSSL would ask the terminal for one.
        context.load_cert_chain(settings.tls_cert, settings.tls_key, password="")
        return Tls(settings.tls_key.read_bytes(), settings.tls_cert.read_bytes(), context)
    except OSError as error:
        raise InvalidRequest(
            f"cannot use {settings.tls_cert} with {settings.tls_key} ({error.strerror}); "
            "give a PEM certificate and its own unencrypted key",
            "tls_cert",
        ) from None
