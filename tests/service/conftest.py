import pytest

import placegraph
from tests.service.harness import RedisServer, Server, large_graph, signalled, wait_until_whole

_SHARED_SERVERS = ("server", "sharded_server", "lone_server")


@pytest.fixture(scope="package")
def source(tmp_path_factory):
    (path := tmp_path_factory.mktemp("large") / "large.ttl").write_text(large_graph(1))
    return path


@pytest.fixture(scope="package")
def index(source):
    placegraph.build_index(source, out := source.with_name("two-shards.idx"), shards=2)
    return out


@pytest.fixture(scope="package")
def lone_index(source):
    placegraph.build_index(source, out := source.with_name("whole.idx"))
    return out


@pytest.fixture(scope="package")
def local(lone_index):
    """The same graph in one shard, searched in this process."""
    return placegraph.open(lone_index)


@pytest.fixture(scope="package")
def redis_server(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis")) as server:
        yield server


def serving(index, redis_server):
    """It caches nothing in-process, so every wide level comes from Redis or is computed."""
    flags = ("--replicas=2", f"--redis={redis_server.url}", "--cache-mb=0", "--failover-seconds=90")
    names = ("--allow-host=maps.internal", "--cors-origin=https://maps.example")
    # An answerer's calls would be counted late, perhaps in the next test.
    return Server(index, *flags, *names, "--answerers=0")


@pytest.fixture(scope="package")
def sharded_server(index, redis_server):
    with serving(index, redis_server) as server:
        yield server


@pytest.fixture(scope="package")
def lone_server(lone_index, redis_server):
    with serving(lone_index, redis_server) as server:
        yield server


@pytest.fixture
def server(request):
    """Of two shards, unless the test is marked with `on_both`."""
    return request.getfixturevalue(getattr(request, "param", "sharded_server"))


@pytest.fixture
def remote(server):
    with placegraph.open(server.grpc) as graph:
        yield graph


@pytest.fixture(autouse=True)
def _leave_shared_servers_whole(request):
    """A test ends only when the servers of its fixtures have got over what it did to them."""
    used = [request.getfixturevalue(name) for name in _SHARED_SERVERS if name in request.fixturenames]
    signalled.clear()
    yield
    running = {server for server in used if server.process.poll() is None}
    wait_until_whole(running, were_disturbed=bool(signalled))
