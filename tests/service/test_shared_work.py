"""On random graphs, Redis changes neither an answer nor the point at which a work limit is met."""

import numpy as np
import pytest
import redis

import placegraph
from placegraph.client.local import LocalBackend
from placegraph.cluster import redis_catalogue
from placegraph.cluster.redis_store import RedisStore
from placegraph.cluster.redis_values import decode_arrays, encode_arrays
from placegraph.model.deadline import NO_DEADLINE
from placegraph.retriever.sets import evaluation
from placegraph.retriever.sets.answers import evaluate, new_evaluation
from tests.ask.conftest import world as facts_world  # noqa: F401
from tests.ask.test_brute_force import only_loose_readings, question_with_location  # noqa: F401
from tests.ask.test_trees import forest  # noqa: F401
from tests.search.conftest import world  # noqa: F401
from tests.search.test_places import assert_same, random_query


class EagerStore(RedisStore):
    hits = 0

    def wants(self, seconds, size):
        return True

    def put(self, name, make):
        super().put(name, make)
        self._writer.submit(int).result()

    def get(self, name):
        self.hits += (found := super().get(name)) is not None
        return found


@pytest.fixture
def stores(redis_server, monkeypatch):
    """Of two replicas."""
    monkeypatch.setattr("placegraph.retriever.fields.field.SHARE_FROM_EDGES", 0)
    yield (both := [EagerStore(f"{redis_server.url}/1") for _ in range(2)])
    for each in both:
        each.close()


@pytest.fixture
def limited_stores(redis_server):
    """Their user has only the rights that the manual names."""
    rights = "+get +getrange +set +append +expire ~placegraph:* +select"
    redis_server.client.execute_command(f"ACL SETUSER limited reset on >word {rights}")
    url = redis_server.url.replace("//", "//limited:word@") + "/2"
    yield (both := [EagerStore(url) for _ in range(2)])
    for each in both:
        each.close()
    redis.Redis.from_url(f"{redis_server.url}/2", protocol=2).flushdb()
    redis_server.client.execute_command("ACL DELUSER limited")


def replicas(folder, stores):
    for store in stores:
        store.flush()
        yield placegraph.Graph(LocalBackend(folder, 0, store))


@pytest.mark.parametrize("seed", range(6))
def test_levels_equal_brute_force(world, stores, tmp_path):  # noqa: F811
    for time in [None, "during"] * 4:
        query, options, oracle = random_query(world, time)
        for graph in replicas(tmp_path / "idx", stores):
            assert_same(
                graph.search(query, diversify="none", ranking="product", strategy="sp", **options).results,
                oracle.ranked()[: options["k"]],
            )
    assert stores[1].hits


@pytest.mark.parametrize("seed", range(8))
def test_weighted_fields(facts_world, stores, tmp_path):  # noqa: F811
    for _ in range(12):
        text, _, _, options = question_with_location(facts_world)
        for each in (options, *[{}] * bool(text)):
            expected = facts_world.engine.ask(text, **each).to_dict()
            assert all(
                graph.ask(text, **each).to_dict() == expected for graph in replicas(tmp_path / "idx", stores)
            )
    assert stores[1].hits


@pytest.mark.parametrize("seed", range(4))
def test_sets_with_their_work(forest, stores, monkeypatch):  # noqa: F811
    def outcome(store):
        members, number = evaluate(run := new_evaluation(trees.index, NO_DEADLINE, store), tree)
        return members.tolist(), number, run.is_exact, run.work

    trees = forest[0]
    for _ in range(80):
        tree = trees.tree()
        for limit in (10**9, trees.rng.choice([3, 20, 60])):
            monkeypatch.setattr(evaluation, "WORK_LIMIT", limit)
            for store in stores:
                store.flush()
                assert outcome(store) == outcome(None)
    assert stores[1].hits > 80


def test_the_catalogue_is_followed_through_a_trim_a_flush_and_garbage(redis_server, monkeypatch):
    monkeypatch.setattr(redis_catalogue, "_LARGEST_BYTES", 400)
    client = redis_server.client
    writer, reader = (redis_catalogue.Catalogue(client, "list", 60) for _ in range(2))
    for number in range(60):
        {
            30: lambda: client.delete("list"),
            40: lambda: client.set("list", b"\xff" * 7),
            50: lambda: (client.delete("list"), client.rpush("list", 1)),
        }.get(number, int)()
        writer.announce(f"name {number}")
        reader.follow()
        assert f"name {number}" in reader and "other" not in reader and client.strlen("list") <= 400
    assert "name 0" not in reader and client.delete("list")


def test_any_arrays_survive_encoding():
    rng = np.random.default_rng(0)
    arrays = [
        np.sort(rng.choice(top, size, replace=False)).astype(np.int32)
        for size, top in ((0, 1), (1, 1), (500, 600), (500, 2**31 - 1))
    ]
    arrays += [np.frombuffer(rng.bytes(size), np.uint8) for size in (0, 999)]
    decoded = decode_arrays("key", encode_arrays("key", arrays))
    assert [(each.dtype, each.tolist()) for each in decoded] == [
        (each.dtype, each.tolist()) for each in arrays
    ]


@pytest.mark.parametrize(
    ("fault", "remedy", "cause"),
    [
        ("CONFIG SET maxmemory 1", "CONFIG SET maxmemory 0", "maxmemory-policy"),
        ("ACL SETUSER limited -append", "ACL SETUSER limited +append", "'append'"),
        ("ACL SETUSER limited -set", "ACL SETUSER limited +set", "'set'"),
    ],
)
def test_a_redis_that_refuses_writes_is_still_read(limited_stores, redis_server, fault, remedy, cause):
    writer, reader = limited_stores
    writer.put("earlier", lambda: [np.arange(5)])
    redis_server.client.execute_command(fault)
    try:
        writer.put("later", lambda: [np.arange(6)])
        for store in (writer, reader):
            store.flush()
            assert store.has("earlier") and store.get("earlier")[0].tolist() == [0, 1, 2, 3, 4]
        assert cause in writer.troubles["storing in Redis"] and not writer.troubles["Redis"]
        assert not RedisStore.wants(writer, 1, 1)
    finally:
        redis_server.client.execute_command(remedy)
    writer._writes_paused_until = 0
    writer.put("later", lambda: [np.arange(6)])
    reader.flush()
    assert reader.has("later") and not any(writer.troubles.values())


def test_a_redis_that_refuses_reads_says_so(limited_stores, redis_server):
    store = limited_stores[0]
    store.put("earlier", lambda: [np.arange(5)])
    redis_server.client.execute_command("ACL SETUSER limited -get")
    assert store.get("earlier") is None
    store.flush()
    assert "'get'" in store.troubles["Redis"]
