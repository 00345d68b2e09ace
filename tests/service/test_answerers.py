"""A connection that the gateway has lent gets what it would from the gateway, whatever happens meanwhile."""

import json
import random
import select
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http.client import HTTPResponse

import psutil
import pytest

import placegraph
from placegraph.gateway.answerers.messages import Served
from placegraph.gateway.answerers.shelf import Shelf, identity_of
from placegraph.indexer.opening import open_index
from tests.oracle.graph import WORDS
from tests.service.harness import Server, eventually, frozen, have_ended, send
from tests.service.test_quick import connected, post, read

TOKEN = {"Authorization": "Bearer reader"}
NEAREST = {"filter": "size > 5", "near": {"lat": 1, "lon": 2}}


def build(folder, name, seed):
    rng = random.Random(seed)
    rows = (
        f"{number},{rng.choice(WORDS)}{'abcdefgh'[number % 8]},{rng.randrange(1_000)},"
        f"{rng.uniform(-9, 9):.3f},{rng.uniform(-9, 9):.3f}"
        for number in range(2_000)
    )
    (source := folder / f"{name}.csv").write_text("\n".join(["id,name,size,lat,lon", *rows]))
    placegraph.build_index(source, folder / f"{name}.idx")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    build(folder := tmp_path_factory.mktemp("lent"), "shops", 1)
    build(folder, "inns", 2)
    return folder


@pytest.fixture(scope="module")
def server(folder):
    flags = ("--answerers=2", "--token=reader", "--writable", "--write-token=writer")
    with Server(f"shops={folder}/shops.idx", f"inns={folder}/inns.idx", *flags) as server:
        server.token = "reader"
        yield server


def is_lent(server, connection):
    with suppress(psutil.Error):
        clients = [each.raddr for own in server.answerers() for each in own.net_connections("tcp")]
        return connection.sock.getsockname() in clients


def lend(server, connection, path="/v1/find"):
    """Until an answerer holds it. That ends within a second, so a test may meet the gateway now and then."""

    def has_lent():
        for _ in range(300):
            assert post(connection, NEAREST, path, **TOKEN)[0] == 200
        return is_lent(server, connection)

    eventually(has_lent)


def expected(graph, query):
    near = {"near": (query["near"]["lat"], query["near"]["lon"])} if "near" in query else {}
    return 200, graph.find(**query | near).to_dict()


def request(query, headers=""):
    body = json.dumps(query)
    head = f"Host: localhost\r\nAuthorization: Bearer reader\r\n{headers}Content-Length: {len(body)}"
    return f"POST /v1/find HTTP/1.1\r\n{head}\r\n\r\n{body}".encode()


class Kept:
    """Lets `HTTPResponse` read one response after another from the same buffer."""

    def __init__(self, client):
        self._file = client.makefile("rb")
        self.read, self.readline, self.flush = self._file.read, self._file.readline, self._file.flush

    def makefile(self, _):
        return self

    def close(self):
        pass

    def next(self):
        (response := HTTPResponse(self)).begin()
        return read(response)


def test_many_clients_get_the_pages_of_their_indexes_and_are_counted(server, folder):
    graphs = {name: placegraph.open(folder / f"{name}.idx") for name in ("shops", "inns")}

    def drawn(rng):
        near = {"near": {"lat": rng.uniform(-9, 9), "lon": rng.uniform(-9, 9)}, "k": rng.randint(1, 12)}
        condition = {"filter": f"size > {rng.randrange(1_000)}"}
        word = {"query": rng.choice(WORDS) + rng.choice("abcdefgh")}
        sorts = [near | condition, near | word, near | word, condition | {"facets": ["name"], "k": 0}]
        return rng.choice(list(graphs)), rng.choice([*sorts, word | {"sort": ["-size"], "fields": ["size"]}])

    rng = random.Random(0)
    cases = [(name, query, expected(graphs[name], query)) for name, query in (drawn(rng) for _ in range(200))]

    def client(seed):
        with connected(server) as connection:
            for name, query, page in random.Random(seed).sample(cases, len(cases)):
                assert post(connection, query, f"/v1/find?index={name}", **TOKEN) == page
        return len(cases)

    def are_both_answering():
        with ThreadPoolExecutor(4) as pool:
            sent.extend(pool.map(client, range(len(sent), len(sent) + 4)))
        answered = server.metric("placegraph_answerer_calls_total")
        return server.metric("placegraph_answerers") == 2 and answered > 3_000

    sent, before = [], server.metric("placegraph_requests_total", method="Find", code="OK")
    eventually(are_both_answering)
    eventually(lambda: server.metric("placegraph_requests_total", code="OK") >= before + sum(sent))
    assert server.metric("placegraph_requests_total", method="Find", code="OK") == before + sum(sent)
    assert server.metric("placegraph_request_seconds_count", method="Find") == before + sum(sent)
    eventually(lambda: len(server.logged("call", method="Find", code="OK")) == before + sum(sent))
    assert len(server.answerers()) == 2


@pytest.mark.parametrize(
    ("query", "path", "headers", "status"),
    [
        ({"filter": "szie > 5"}, "/v1/find", TOKEN, 400),
        ({"k": 700}, "/v1/find", TOKEN, 200),
        (NEAREST, "/v1/find?index=absent", TOKEN, 404),
        (NEAREST, "/v1/find", {}, 401),
        (NEAREST, "/v1/find", {"Authorization": "Bearer other"}, 401),
    ],
)
def test_what_an_answerer_declines_is_answered_as_usual(server, query, path, headers, status):
    with connected(server) as connection, connected(server) as usual:
        lend(server, connection)
        answer = post(connection, query, path, **headers)
        assert answer == post(usual, query, path, Connection="close", **headers)
        assert answer[0] == status
        assert post(connection, NEAREST, **TOKEN)[0] == 200


def test_requests_may_come_in_pieces_or_several_at_once(server, folder):
    graph, rng = placegraph.open(folder / "shops.idx"), random.Random(1)
    with connected(server) as connection:
        lend(server, connection)
        responses = Kept(connection.sock)
        for _ in range(200):
            queries = [NEAREST | {"k": rng.randint(1, 9)} for _ in range(rng.choice([1, 1, 1, 1, 3]))]
            content = b"".join(map(request, queries))
            cut = rng.choice([0, 0, 0, rng.randrange(len(content))])
            connection.sock.sendall(content[:cut])
            select.select([], [], [], 0.002 if cut else 0)
            connection.sock.sendall(content[cut:])
            assert [responses.next() for _ in queries] == [expected(graph, query) for query in queries]


def test_a_client_that_does_not_read_loses_nothing_and_holds_up_nobody(server, folder):
    query = NEAREST | {"k": 100}
    page = expected(placegraph.open(folder / "shops.idx"), query)
    with connected(server) as slow, connected(server) as other:
        lend(server, slow)
        slow.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 16)
        for _ in range(400):
            slow.sock.sendall(request(query))
            assert post(other, query, **TOKEN) == page
        responses = Kept(slow.sock)
        assert all(responses.next() == page for _ in range(400))


def test_a_write_is_read_at_once(server):
    with connected(server) as connection, placegraph.open(server.grpc, token="writer") as writer:
        for number in range(3):
            lend(server, connection)
            writer.put([{"id": 5_000 + number, "name": "new", "size": 9, "lat": 1, "lon": 2}])
            rows = post(connection, NEAREST, **TOKEN)[1]["results"]
            assert sum(each["label"] == "new" for each in rows) == number + 1
        # And the answerer goes on to answer from that version.
        lend(server, connection)
        assert post(connection, NEAREST, **TOKEN)[1]["results"] == rows
        assert rows == expected(writer, NEAREST)[1]["results"]


def test_a_new_build_is_answered_from_as_soon_as_the_gateway_serves_it(server, folder):
    path = "/v1/find?index=inns"
    with connected(server) as connection:
        lend(server, connection, path)
        old, old_page = server.answerers(), post(connection, NEAREST, path, **TOKEN)
        build(folder, "inns", 3)
        new_page = expected(graph := placegraph.open(folder / "inns.idx"), NEAREST)
        assert new_page != old_page

        def is_served():
            for _ in range(100):
                assert post(connection, NEAREST, path, **TOKEN) in (old_page, new_page)
            return server.logged("index loaded", index_id=graph.info().index_id)

        eventually(is_served)
        assert post(connection, NEAREST, path, **TOKEN) == new_page
        eventually(lambda: have_ended(old))
        lend(server, connection, path)
        assert post(connection, NEAREST, path, **TOKEN) == new_page
    assert not server.logged("answerer lost")


def test_a_lost_answerer_closes_its_connections_and_is_replaced(server):
    def was_closed():
        with connected(server) as connection:
            lend(server, connection)
            with frozen(pids := [each.pid for each in server.answerers()]):
                held = is_lent(server, connection)
                send(signal.SIGKILL, pids)
            if held:
                with pytest.raises(ConnectionError):
                    post(connection, NEAREST, **TOKEN)
            return held

    eventually(was_closed)
    eventually(lambda: server.logged("answerer lost", cause="it ended", connections=1))
    with connected(server) as connection:
        lend(server, connection)


@pytest.mark.slow
def test_a_silent_answerer_is_ended(server):
    with connected(server) as connection:
        lend(server, connection)
        silent = server.answerers()
        with frozen([each.pid for each in silent]):
            eventually(lambda: have_ended(silent))
    eventually(lambda: server.logged("answerer lost", cause="it was silent"))


@pytest.mark.slow
def test_a_pause_of_the_gateway_loses_no_answerer(server):
    with connected(server) as connection:
        lend(server, connection)
        running = server.answerers()
        with frozen([server.process.pid]):
            time.sleep(10)
        lend(server, connection)
        assert set(running) <= set(server.answerers())


def test_a_folder_that_was_built_again_is_not_answered_from(folder):
    base, body = open_index(folder / "shops.idx"), json.dumps(NEAREST).encode()
    identities = {"same": identity_of(base), "other": identity_of(open_index(folder / "inns.idx"))}
    shelf = Shelf({name: Served(base.generation.folder, own, None) for name, own in identities.items()})
    assert shelf.page("other", body) is None
    eventually(lambda: shelf.page("same", body))
    assert shelf.page("other", body) is None


def test_a_signal_to_all_processes_drains_through_the_gateway(server):
    with connected(server) as connection:
        lend(server, connection)
        running, losses = server.answerers(), len(server.logged("answerer lost"))
        send(signal.SIGTERM, [each.pid for each in running])
        lend(server, connection)
        # A call that is still open keeps the gateway draining.
        with socket.create_connection(connection.sock.getpeername()) as open_call:
            head = "POST /v1/write HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer writer\r\n"
            open_call.sendall(f"{head}Content-Type: application/json\r\nContent-Length: 9\r\n\r\n".encode())
            eventually(lambda: server.metric("placegraph_requests_in_progress"))
            lend(server, connection)
            server.process.terminate()
            while (status := post(connection, NEAREST, **TOKEN)[0]) == 200:
                assert not server.logged("draining") or post(connection, NEAREST, **TOKEN)[0] == 503
            assert status == 503
            eventually(lambda: have_ended(running))
    assert server.process.wait(60) == 0
    assert len(server.logged("answerer lost")) == losses
    assert "Traceback" not in server.log
