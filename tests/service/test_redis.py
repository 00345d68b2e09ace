"""Redis saves work, and nothing that happens to it changes an answer."""

import random
from itertools import count

import numpy as np
import pytest

from placegraph.cluster.redis_store import EXPIRY_SECONDS
from placegraph.cluster.redis_values import decode_arrays, encode_arrays
from tests.service.harness import eventually, frozen, on_both

# Costly enough to be kept.
OPTIONS = {"near": (0, -30), "strategy": "sp", "k": 400, "diversify": "none", "timeout_seconds": 60}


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
        if not key.endswith(b":catalogue"):
            assert len(value) < 100 + sum(map(len, decode_arrays(key.decode(), value)))


def test_a_value_that_was_evicted(ask, redis_server):
    redis_server.client.delete(*redis_server.client.keys("*:answer:*"))
    ask("miss")
    ask("hit")


@on_both
@pytest.mark.parametrize(
    ("method", "text", "options"),
    [
        ("ask", "abbeys -nunnery", {"near": (0, 0), "k": 500, "diversity_weight": 0}),
        ("find", "", {"filter": "note = $n", "parameters": {"n": "abbey"}, "fields": ["*"], "k": 3_000}),
        ("connect", "abbey inn", {"k": 100, "method": "plain"}),
        ("interpret", "abbey inn crown", {}),
    ],
)
def test_every_kind_of_answer_is_shared(server, remote, local, method, text, options):
    def is_hit():
        assert getattr(remote, method)(text, **options).to_dict() == expected
        return server.metric("placegraph_redis_requests_total", outcome="hit") > before

    before, expected = (
        server.metric("placegraph_redis_requests_total", outcome="hit"),
        getattr(local, method)(text, **options).to_dict(),
    )
    eventually(is_hit)
    assert getattr(remote, method)(text, explain=True, **options).summary.work.stage_ms


def test_flushed(ask, redis_server):
    redis_server.client.flushall()
    ask("stored")
    ask("hit")


@pytest.mark.parametrize("kind", ["noise", "cut", "another key's", "a list"])
@pytest.mark.parametrize("with_catalogue", [False, True])
def test_garbage(ask, redis_server, kind, with_catalogue):
    client = redis_server.client
    for key in [each for each in client.scan_iter() if with_catalogue or not each.endswith(b":catalogue")]:
        value = client.get(key)
        client.delete(key)
        if kind == "a list":
            client.rpush(key, "x")
        else:
            other = encode_arrays("other", [np.arange(9)])
            client.set(
                key,
                {"noise": random.Random(0).randbytes(99), "cut": value[:-1], "another key's": other}[kind],
            )
    ask("stored" if with_catalogue else "corrupt")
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


def test_full(ask, server, remote, redis_server):
    def is_logged():
        assert remote.search("crown abbey", **OPTIONS | {"k": next(unasked)}).results
        return server.logged("down", subject="storing in Redis")

    unasked = count(401)
    redis_server.client.config_set("maxmemory", 1)
    try:
        assert "allkeys-lru" in eventually(is_logged)[0]["cause"]
        ask("hit")
    finally:
        redis_server.client.config_set("maxmemory", 0)
