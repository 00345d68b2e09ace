"""An S3 server on loopback, whose answers a test can spoil."""

import logging
import os
import threading
import urllib.request
from contextlib import contextmanager
from uuid import uuid4

import pytest
from moto.moto_server.werkzeug_app import create_backend_app
from obstore.store import S3Store
from werkzeug.serving import make_server
from werkzeug.wrappers import Request, Response


class S3Server:
    def __init__(self):
        self._app = create_backend_app("s3")
        # It sees each request first, and may return an answer in place of the true one.
        self.meddle = lambda request: None
        self.server = make_server("127.0.0.1", 0, self._answer, threaded=True)
        self.endpoint = f"http://127.0.0.1:{self.server.port}"

    def new_address(self):
        request = urllib.request.Request(f"{self.endpoint}/{(bucket := uuid4().hex)}", method="PUT")
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request).close()
        return f"s3://{bucket}/maps/towns.idx"

    def _answer(self, environment, start):
        return (self.meddle(Request(environment, populate_request=False)) or self._app)(environment, start)


def refusal():
    return Response("<Error><Code>AccessDenied</Code></Error>", 403)


def cut_off():
    """The connection ends before the bytes that were promised."""
    return Response(iter([b"x"]), 206, {"Content-Length": "99", "Connection": "close"})


def objects_at(address):
    return sorted(entry["path"] for entry in S3Store.from_url(address).list().collect())


@contextmanager
def s3_server():
    """With keys and an endpoint in the environment, no client asks anywhere else for them."""
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    s3 = S3Server()
    settings = {
        "AWS_ENDPOINT_URL": s3.endpoint,
        "AWS_ALLOW_HTTP": "true",
        "AWS_ACCESS_KEY_ID": "dummy",
        "AWS_SECRET_ACCESS_KEY": "dummy-secret",
        "AWS_REGION": "us-east-1",
        "NO_PROXY": "127.0.0.1",
    }
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            patch.delenv(name)
        for name, value in settings.items():
            patch.setenv(name, value)
        threading.Thread(target=s3.server.serve_forever, daemon=True).start()
        try:
            yield s3
        finally:
            s3.server.shutdown()
