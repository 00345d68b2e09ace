import pytest

import placegraph
from tests.service.harness import RedisServer, Server, large_graph


@pytest.fixture(scope="package")
def source(tmp_path_factory):
    (path := tmp_path_factory.mktemp("large") / "large.ttl").write_text(large_graph(1))
    return path


@pytest.fixture(scope="package")
def index(source):
    placegraph.build_index(source, out := source.with_name("two-shards.idx"), shards=2)
    return out


@pytest.fixture(scope="package")
def local(source):
    """The same graph in one shard, searched in this process."""
    placegraph.build_index(source, out := source.with_name("whole.idx"))
    return placegraph.open(out)


@pytest.fixture(scope="package")
def redis_server(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis")) as server:
        yield server


@pytest.fixture(scope="package")
def server(index, redis_server):
    """It caches nothing in-process, so every wide level comes from Redis or is computed."""
    flags = ("--replicas=2", f"--redis={redis_server.url}", "--cache-mb=0", "--failover-seconds=90")
    with Server(index, *flags) as server:
        yield server


@pytest.fixture
def remote(server):
    with placegraph.open(server.grpc) as graph:
        yield graph
