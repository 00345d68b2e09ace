"""Reads the strictest form of `POST /v1/find`, and writes its response.

Whatever is unusual, or must be refused before its body is read, is not plain, and is left to aiohttp.
"""

import re
import time
from email.utils import formatdate
from functools import lru_cache
from http import HTTPStatus
from typing import NamedTuple

from ..model.errors import Unauthenticated
from ..model.settings import Settings
from ..wire.bounds import SMALL_BYTES
from ..wire.routes import PATHS
from .browsers import host_test
from .calls import REQUEST_ID_HEADER, check_token

START = f"POST {PATHS['Find']}".encode()
END_OF_HEAD = b"\r\n\r\n"
LONGEST_HEAD = 4_096
LONGEST_REQUEST = LONGEST_HEAD + SMALL_BYTES
OK = int(HTTPStatus.OK)
_HEAD = re.compile(re.escape(START) + rb"(?:\?index=([\w.-]++))? HTTP/1\.1((?:\r\n[A-Za-z0-9-]++:[ -~]*+)++)")
_HEADS_KEPT = 1_024
_NOT_PLAIN = frozenset({"transfer-encoding", "content-encoding", "expect", "upgrade", "origin"})


class Head(NamedTuple):
    body_bytes: int
    index_name: str
    authorization: str
    request_id: str


class PlainHttp:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._is_our_host = host_test(settings)
        self.read_head = lru_cache(_HEADS_KEPT)(self._read_head)
        self._fixed_headers = lru_cache(8)(self._headers)

    def _read_head(self, head: bytes) -> Head | None:
        if not (found := _HEAD.fullmatch(head)):
            return None
        lines = [line.partition(":") for line in found[2].decode().split("\r\n")[1:]]
        headers = {name.lower(): value.strip() for name, _, value in lines}
        length = headers.get("content-length", "")
        is_plain = (
            len(headers) == len(lines)
            and _NOT_PLAIN.isdisjoint(headers)
            and headers.get("connection", "keep-alive").lower() == "keep-alive"
            and length.isdigit()
            and len(length) < 6
            and int(length) <= SMALL_BYTES
            and self._is_our_host(headers.get("host", "?"))
        )
        if not is_plain:
            return None
        try:
            check_token(self._settings, authorization := headers.get("authorization", ""))
        except Unauthenticated:
            return None
        index_name = (found[1] or b"").decode()
        return Head(int(length), index_name, authorization, headers.get(REQUEST_ID_HEADER, ""))

    def _headers(self, status: int, second: int) -> bytes:
        lines = [
            f"HTTP/1.1 {status} {HTTPStatus(status).phrase}",
            f"Content-Type: application/{'x-ndjson' if status == OK else 'json'}",
            "Cache-Control: no-store",
            f"Date: {formatdate(second, usegmt=True)}",
            *(["Vary: Origin"] if self._settings.cors_origin else []),
        ]
        return "\r\n".join([*lines, f"{REQUEST_ID_HEADER}: "]).encode()

    def response(self, status: int, request_id: str, body: bytes) -> bytes:
        headers = self._fixed_headers(status, int(time.time()))
        return b"%b%b\r\nContent-Length: %d\r\n\r\n%b" % (headers, request_id.encode(), len(body), body)
