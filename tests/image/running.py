"""What a container of the image must do. building.py runs these."""

import json
import os
import subprocess
import urllib.error
import urllib.request

import grpc
import pytest

import placegraph
from placegraph.v1 import service_pb2 as pb
from placegraph.v1.service_pb2_grpc import PlacegraphStub
from tests.image import engines
from tests.service.harness import eventually, large_graph
from tests.service.test_faults import SMALL_WINDOW
from tests.tools import ROOT

TOKEN = os.urandom(16).hex()
LONG_STREAM = {"query": "crown", "k": 10_000, "diversify": "none", "timeout_seconds": 100}


@pytest.fixture(scope="module")
def engine():
    return getattr(engines, os.environ["IMAGE_ENGINE"])(os.environ["IMAGE_NAME"])


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    (source := tmp_path_factory.mktemp("source") / "large.ttl").write_text(large_graph(1))
    placegraph.build_index(source, out := tmp_path_factory.mktemp("data") / "graph.idx", shards=2)
    out.parent.chmod(0o755)
    return out


class Container:
    def __init__(self, engine, index):
        options = [f"--volume={index.parent}:/data:ro", f"--env=PLACEGRAPH_TOKEN={TOKEN}"]
        command, ports = engine.serving(options)
        self.grpc, self._http = (f"127.0.0.1:{port}" for port in ports)
        self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True)
        assert any(line.startswith("Serving at") for line in self.process.stdout)

    def get(self, path, **headers):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            reply = opener.open(
                urllib.request.Request(f"http://{self._http}{path}", None, headers), timeout=60
            )
        except urllib.error.HTTPError as refusal:
            reply = refusal
        return reply.status, reply.read().decode().strip()


@pytest.fixture(scope="module")
def container(engine, index):
    yield (started := Container(engine, index))
    if started.process.poll() is None:
        engine.terminate(started.process)
        started.process.wait(60)


def test_it_runs_as_its_own_user(engine):
    assert subprocess.check_output(engine.command([], "id", "-u"), text=True) == "10001\n"


@pytest.mark.parametrize("name", ["huts.gpkg", "huts.xlsx", "huts.osm.pbf"])
def test_it_indexes_what_needs_a_native_library(engine, name, tmp_path):
    script = f"placegraph index /in/{name} --out huts.idx >&2 && placegraph search huts.idx hut --format=json"
    command = engine.command(
        [f"--volume={ROOT / 'tests/faults'}:/in:ro"], "sh", "-c", f"{script} --near=47,11"
    )
    found = json.loads(subprocess.check_output(command))["results"]
    placegraph.build_index(ROOT / "tests/faults" / name, tmp_path / "huts.idx")
    expected = placegraph.open(tmp_path / "huts.idx").search("hut", near=(47, 11))
    assert found and [each["label"] for each in found] == [each.label for each in expected]


def test_it_answers_with_the_token(container, index):
    with placegraph.open(f"grpc://{container.grpc}", token=TOKEN) as remote:
        found = remote.search("abbey inn", near=(0, 0), timeout_seconds=60).results
    assert found and found == placegraph.open(index).search("abbey inn", near=(0, 0)).results
    assert container.get("/metrics", Authorization=f"Bearer {TOKEN}")[0] == 200


@pytest.mark.parametrize("headers", [{}, {"authorization": "Bearer wrong"}])
def test_it_refuses_without(container, headers):
    with grpc.insecure_channel(container.grpc) as channel, pytest.raises(grpc.RpcError) as refusal:
        request = pb.SearchPlacesRequest(query="inn", near=pb.Point())
        next(PlacegraphStub(channel).SearchPlaces(request, metadata=list(headers.items())))
    assert refusal.value.code() == grpc.StatusCode.UNAUTHENTICATED
    assert container.get("/metrics", **headers)[0] == 401


def test_sigterm_lets_a_call_finish(engine, container, index):
    """It comes last, since it ends the container."""
    with grpc.insecure_channel(container.grpc, SMALL_WINDOW) as channel:
        request, token = pb.SearchPlacesRequest(near=pb.Point(), **LONG_STREAM), f"Bearer {TOKEN}"
        first = next(
            stream := PlacegraphStub(channel).SearchPlaces(request, metadata=[("authorization", token)])
        )
        engine.terminate(container.process)
        eventually(lambda: container.get("/readyz") == (503, "draining"), 10)
        iris = [each.place.iri for each in (first, *stream)][:-1]
    assert iris == [place.iri for place in placegraph.open(index).search(near=(0, 0), **LONG_STREAM)]
    assert container.process.wait(60) == 0
