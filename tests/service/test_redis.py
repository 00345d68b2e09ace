"""Redis saves work, and nothing that happens to it changes an answer."""

import random

import numpy as np
import pytest

from placegraph.cluster.redis_store import EXPIRY_SECONDS, decode_level, encode_level
from tests.service.harness import eventually, frozen, on_both

OPTIONS = {"near": (0, -30), "strategy": "sp", "timeout_seconds": 60}


@pytest.fixture
def ask(server, remote, local, redis_server):
    """Asks until Redis has been seen to have this outcome, and checks every answer."""
    expected = local.search("crown abbey", **OPTIONS).to_dict()

    def ask(outcome):
        def has_happened():
            assert remote.search("crown abbey", **OPTIONS).to_dict() == expected
            return server.metric("placegraph_redis_requests_total", outcome=outcome) > before

        before = server.metric("placegraph_redis_requests_total", outcome=outcome)
        eventually(has_happened)

    ask("hit")
    return ask


def test_values_are_compact_expire_and_carry_the_index_id(ask, remote, redis_server):
    keys = redis_server.client.keys()
    assert any(remote.info().index_id.encode() in key for key in keys)
    for key in keys:
        assert 0 < redis_server.client.ttl(key) <= EXPIRY_SECONDS
        value = redis_server.client.get(key)
        assert len(value) < 100 + len(decode_level(key.decode(), value))


def test_flushed(ask, redis_server):
    redis_server.client.flushall()
    ask("miss")
    ask("hit")


@pytest.mark.parametrize("kind", ["noise", "cut", "another key's", "a list"])
def test_garbage(ask, redis_server, kind):
    client = redis_server.client
    for key in list(client.scan_iter()):
        value = client.get(key)
        client.delete(key)
        if kind == "a list":
            client.rpush(key, "x")
        else:
            other = encode_level("other", np.arange(9))
            client.set(
                key,
                {"noise": random.Random(0).randbytes(99), "cut": value[:-1], "another key's": other}[kind],
            )
    ask("corrupt")
    ask("hit")


@on_both
def test_hung(ask, redis_server):
    with frozen([redis_server.process.pid]):
        ask("error")
    ask("hit")


@on_both
def test_down(ask, server, redis_server):
    redis_server.__exit__()
    try:
        ask("error")
        eventually(lambda: server.logged("down", subject="Redis"))
    finally:
        redis_server.__enter__()
    ask("hit")


def test_any_level_survives_encoding():
    rng = np.random.default_rng(0)
    for size, top in ((0, 1), (1, 1), (500, 600), (500, 2**31 - 1)):
        vertices = rng.choice(top, size, replace=False).astype(np.int32)
        assert decode_level("key", encode_level("key", vertices)).tolist() == sorted(vertices.tolist())
