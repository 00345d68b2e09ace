"""One replica, TLS, a token and a low limit: what an operator sets, and what then happens."""

import json
import shutil
import signal
import ssl
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from http.client import HTTPSConnection
from urllib.error import HTTPError

import pytest

import placegraph
from tests.service.harness import Server, eventually, frozen, have_ended, large_graph, under_load

ACROSS_SHARDS = {"near": (0, -3), "k": 600, "diversify": "none", "timeout_seconds": 100}


@pytest.fixture(scope="module")
def published(index, tmp_path_factory):
    return shutil.copytree(index, tmp_path_factory.mktemp("published") / "idx")


@pytest.fixture(scope="module")
def server(published):
    if not shutil.which("openssl"):
        pytest.skip("openssl is needed to make a certificate")
    key, certificate = published.with_name("key.pem"), published.with_name("cert.pem")
    request = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        ["openssl", *request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    settings = {
        "PLACEGRAPH_TOKEN": "s3cret",
        "PLACEGRAPH_MAX_CONCURRENT": "4",
        "PLACEGRAPH_FAILOVER_SECONDS": "5",
    }
    with Server(published, f"--tls-cert={certificate}", f"--tls-key={key}", environment=settings) as server:
        server.token, server.ca_file = "s3cret", certificate
        yield server


@pytest.fixture
def remote(server):
    with placegraph.open(server.grpc, token=server.token, ca_file=server.ca_file) as graph:
        yield graph


@pytest.mark.parametrize("token", [None, "wrong"])
def test_both_ports_need_the_token(server, token):
    with pytest.raises(placegraph.Unauthenticated):
        placegraph.open(server.grpc, token=token, ca_file=server.ca_file).info()
    for read in (list, lambda answer: answer.results):
        with pytest.raises(placegraph.Unauthenticated):
            read(placegraph.open(server.grpc, token=token, ca_file=server.ca_file).ask("inn"))
    for path in ("/v1/info", "/v1/search?query=inn&near=0,0", "/metrics", "/page/backdrop"):
        with pytest.raises(HTTPError, match="401"):
            server.get(path, Authorization=f"Bearer {token}" if token else "")
    assert server.get("/healthz", Authorization="").status == 200
    assert server.token not in server.log


def test_both_ports_need_tls(server):
    assert (server.grpc[:8], server.http[:8]) == ("grpcs://", "https://")
    with pytest.raises(placegraph.Unavailable, match="grpcs://"):
        placegraph.open(server.grpc.replace("grpcs", "grpc"), token=server.token).info()


def test_an_encrypted_connection_is_never_lent(server):
    tls, headers = ssl.create_default_context(cafile=server.ca_file), {"Authorization": "Bearer s3cret"}
    with closing(HTTPSConnection(server.http.removeprefix("https://"), context=tls, timeout=60)) as client:
        for _ in range(600):
            client.request("POST", "/v1/find", '{"k": 1, "near": {"lat": 1, "lon": 2}}', headers)
            assert (response := client.getresponse()).status == 200 and response.read()
    assert not server.answerers()


def test_a_shard_with_no_live_replica(server, remote):
    with frozen(server.actors("retriever-1").values()):
        with pytest.raises(placegraph.Unavailable, match="shard 1 has no live replica"):
            list(remote.search("abbey", **ACROSS_SHARDS))
        answer = remote.search("abbey", allow_partial=True, **ACROSS_SHARDS)
        assert (len(answer.results), answer.summary.complete, answer.summary.missing_shards) == (
            600,
            False,
            [1],
        )
    eventually(lambda: remote.search("abbey", allow_partial=True, **ACROSS_SHARDS).summary.complete)


def test_overload_is_refused(server, remote):
    with ThreadPoolExecutor(4) as pool:
        with frozen(server.actors("diversifier").values()):
            waiting = [
                pool.submit(list, remote.search("inn", near=(0, 0), timeout_seconds=60)) for _ in range(4)
            ]

            def is_refused():
                with suppress(placegraph.Overloaded):
                    return not remote.info()
                return True

            eventually(is_refused)
        # The probe above may have taken the place of one of these.
        assert sum(each.exception() is None for each in waiting) >= 3


@pytest.mark.slow
def test_a_new_index_is_picked_up_under_load_and_a_damaged_one_is_not(
    server, remote, published, local, tmp_path
):
    def ask(graph=remote):
        answer = graph.search("abbey", **ACROSS_SHARDS).to_dict()
        # Each build in a folder raises it.
        del answer["summary"]["version"]
        return json.dumps(answer)

    (source := tmp_path / "new.ttl").write_text(large_graph(2, places=3_000))
    placegraph.build_index(source, damaged := tmp_path / "damaged.idx")
    new = ask(placegraph.open(damaged))
    with under_load(ask) as answers:
        info = placegraph.build_index(source, published, shards=3)
        eventually(lambda: server.metric("placegraph_index_info", index_id=info.index_id))
    assert set(answers) == {ask(local), new}

    [array] = damaged.rglob("catalog.positions.bin")
    array.write_bytes(bytes(array.stat().st_size))
    with under_load(ask) as answers:
        published.rename(tmp_path / "aside")
        damaged.rename(published)
        eventually(lambda: "does not match its checksum" in server.log)
    assert set(answers) == {new}
    assert server.metric("placegraph_index_loads_total", outcome="refused") >= 1


def test_sigterm_drains_and_leaves_no_process(server, remote):
    """It comes last, since it ends the server."""
    children, expected = server.descendants(), remote.search("abbey", **ACROSS_SHARDS).results
    with ThreadPoolExecutor(1) as pool:
        with frozen(server.actors("diversifier").values()):
            waiting = pool.submit(list, remote.search("abbey", **ACROSS_SHARDS))
            eventually(lambda: server.metric("placegraph_requests_in_progress"))
            server.process.send_signal(signal.SIGTERM)
            eventually(lambda: "draining" in server.log)
            with pytest.raises(placegraph.Unavailable, match="shutting down"):
                remote.info()
        assert waiting.result() == expected
    assert server.process.wait() == 0
    eventually(lambda: have_ended(children))
