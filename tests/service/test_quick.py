"""The short way of `POST /v1/find` gives what the usual way does, on a connection that is kept."""

import json
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from http.client import HTTPConnection, HTTPResponse

import pytest

import placegraph
from tests.service.harness import eventually, frozen, on_both, send
from tests.service.test_find import QUERIES


def connected(server):
    return closing(HTTPConnection(server.http.removeprefix("http://"), timeout=120))


def read(response):
    *rows, last = map(json.loads, response.read().splitlines())
    return response.status, {"results": [each["row"] for each in rows], **last}


def post(connection, query, path="/v1/find", **headers):
    connection.request("POST", path, json.dumps(query), headers)
    return read(connection.getresponse())


def went_the_usual_way(server):
    return server.metric("placegraph_candidates_count")


def nearest(number):
    return {"filter": "note = 'abbey'", "near": f"{number % 9},{number % 31}", "k": 1 + number % 5}


def warm(server, connection):
    """Until the lines are open, and a diversifier has derived what the query needs."""

    def is_quick():
        before = went_the_usual_way(server)
        # A repeated query might come from Redis, and then nothing would be derived.
        post(connection, nearest(0) | {"near": f"0,{time.time() % 90}"})
        return went_the_usual_way(server) == before

    eventually(is_quick)


@on_both
def test_pages_and_errors_are_those_of_the_usual_way(server, local):
    with connected(server) as connection:
        warm(server, connection)
        for wrong in ({"filter": "popluation > 5"}, {"k": "many"}, {"index": "absent"}, [1]):
            with connected(server) as usual:
                assert post(connection, wrong) == post(usual, wrong, Connection="close") != (200, {})
        warm(server, connection)
        # The page of 700 hands the connection over.
        for query in QUERIES * 2:
            assert post(connection, query) == (200, local.find(**query).to_dict())
        connection.request("GET", "/healthz")
        assert connection.getresponse().read() == b"ok\n"


def test_each_of_many_clients_gets_its_own_page_and_is_counted(server, local):
    def client(first):
        with connected(server) as connection:
            return [post(connection, nearest(number))[1] for number in range(first, first + 40)]

    before = server.metric("placegraph_requests_total", method="Find", code="OK")
    with ThreadPoolExecutor(8) as pool:
        pages = [page for own in pool.map(client, range(0, 320, 40)) for page in own]
    assert pages == [local.find(**nearest(number)).to_dict() for number in range(320)]
    assert server.metric("placegraph_requests_total", method="Find", code="OK") == before + 320
    assert server.metric("placegraph_requests_in_progress") == 0


def test_words_and_filters_that_arrive_together_each_get_their_own_page(server, local):
    def query(number):
        word = {"query": ("abbey", "inn", "mill")[number % 3], "k": 1 + number % 2}
        return (word if number % 5 else nearest(number)) | {"near": {"lat": number % 9, "lon": number % 31}}

    with ExitStack() as stack:
        connections = [stack.enter_context(connected(server)) for _ in range(20)]
        for first in range(0, 200, 20):
            for number, connection in enumerate(connections, first):
                connection.request("POST", "/v1/find", json.dumps(query(number)))
            for number, connection in enumerate(connections, first):
                expected = local.find(**query(number) | {"near": (number % 9, number % 31)})
                assert read(connection.getresponse()) == (200, expected.to_dict())


def test_requests_may_come_in_pieces_or_several_at_once(server, local):
    def request(number):
        body = json.dumps(nearest(number))
        head = f"Host: localhost\r\nX-Request-Id: r{number}\r\nContent-Length: {len(body)}"
        return f"POST /v1/find HTTP/1.1\r\n{head}\r\n\r\n{body}".encode()

    host, _, port = server.http.removeprefix("http://").rpartition(":")
    with socket.create_connection((host, int(port)), timeout=120) as client:
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for byte in request(0):
            client.send(bytes([byte]))
        client.sendall(b"".join(map(request, range(1, 100))))
        for number in range(100):
            response = HTTPResponse(client)
            response.fp = client.makefile("rb", buffering=0)
            response.begin()
            body = b""
            while more := response.read(1 << 16):
                body += more
            assert response.headers["x-request-id"] == f"r{number}"
            rows = [json.loads(line)["row"] for line in body.splitlines()[:-1]]
            assert rows == local.find(**nearest(number)).to_dict()["results"]
    eventually(lambda: server.logged("call", request_id="r99", method="Find", code="OK"))


def test_a_foreign_name_is_still_refused(server):
    with connected(server) as connection:
        warm(server, connection)
        assert post(connection, {}, Host="other.example")[0] == 403


@pytest.mark.slow
def test_a_hung_and_then_a_killed_diversifier_lose_no_call(lone_server, local):
    with connected(lone_server) as connection:
        warm(lone_server, connection)
        with frozen(lone_server.actors("diversifier-0").values()):
            assert post(connection, nearest(1)) == (200, local.find(**nearest(1)).to_dict())
        warm(lone_server, connection)
        send(signal.SIGKILL, lone_server.actors("diversifier").values())
        assert (
            post(connection, nearest(2) | {"timeout_seconds": 100})[1] == local.find(**nearest(2)).to_dict()
        )
        warm(lone_server, connection)


def test_a_busy_gateway_answers_searches_in_batches_and_the_same(lone_server, local):
    def client(first):
        with placegraph.open(lone_server.grpc) as remote:
            for number in range(first, first + 30):
                near = (number % 9, number / 31)
                answer = remote.search("inn", near=near, k=3)
                results = list(answer) if number % 2 else answer.results
                assert (results, answer.summary) == expected[number]

    def has_batched():
        with ThreadPoolExecutor(8) as clients:
            list(clients.map(client, range(0, 240, 30)))
        return lone_server.metric("placegraph_batched_calls_total")

    answers = [local.search("inn", near=(number % 9, number / 31), k=3) for number in range(240)]
    expected = [(answer.results, answer.summary) for answer in answers]
    assert any(results for results, _ in expected)
    eventually(has_batched)
