"""An actor's port takes nothing without its secret, and no peer can hold it up."""

import pickle
import random
import socket
import threading
from contextlib import ExitStack, suppress

import psutil
import pytest
from prometheus_client import CollectorRegistry

from placegraph.cluster import listener as listening
from placegraph.cluster.frames import LARGEST_REQUEST_BYTES, LENGTH, Door, framed
from placegraph.cluster.lines import Line, Lines
from placegraph.cluster.listener import Listener
from tests.service.harness import eventually, on_both


class Echo:
    def __init__(self):
        self.heard, self._registry = [], CollectorRegistry()
        self.door = Listener("127.0.0.1", self._answer, self._registry).door

    def _answer(self, request):
        self.heard.append(request)
        return request * (10**6 if request == b"much, much more than fits a buffer" else 1)

    def dropped(self, cause):
        return self._registry.get_sample_value("placegraph_connections_dropped_total", {"cause": cause})

    def answers(self):
        with Lines(self.door).lease() as line, line.socket:
            return all(line.exchange(each, int) == each for each in (b"a", b"b" * 3_000_000, b"c"))


@pytest.fixture
def echo(monkeypatch):
    monkeypatch.setattr(listening, "STALL_SECONDS", 1.0)
    return Echo()


def all_it_says(port, sent):
    said = b""
    with socket.create_connection(("127.0.0.1", port), 30) as peer, suppress(ConnectionError):
        peer.sendall(sent)
        while more := peer.recv(4_096):
            said += more
    return said


def test_a_wrong_secret_is_told_nothing(echo):
    for secret in (
        bytes(32),
        echo.door.countersign,
        echo.door.password[:-1] + bytes([echo.door.password[-1] ^ 1]),
    ):
        assert all_it_says(echo.door.port, secret + framed(b"hello")) == b""
    assert (echo.heard, echo.dropped("wrong secret")) == ([], 3) and echo.answers()


def test_a_frame_is_bounded(echo):
    assert (
        all_it_says(echo.door.port, echo.door.password + LENGTH.pack(LARGEST_REQUEST_BYTES))
        == echo.door.countersign
    )
    assert (echo.heard, echo.dropped("bad frame")) == ([], 1) and echo.answers()


def test_peers_that_stall_are_dropped_and_hold_nobody_up(echo):
    password = echo.door.password
    starts = [
        password + b"\x01",
        password + LENGTH.pack(9) + b"half",
        password + framed(b"much, much more than fits a buffer"),
    ]
    starts += [password[:9]] + [b""] * 2 * listening.MOST_STRANGERS
    with ExitStack() as peers:
        for start in starts:
            peers.enter_context(socket.create_connection(("127.0.0.1", echo.door.port))).sendall(start)
        assert echo.answers()
        eventually(lambda: echo.dropped("stalled") == len(starts))


def test_a_caller_believes_no_impostor():
    with socket.create_server(("127.0.0.1", 0)) as impostor:

        def pretend():
            with impostor.accept()[0] as caller:
                caller.recv(4_096)
                caller.sendall(bytes(32) + framed(pickle.dumps("trust me")))

        threading.Thread(target=pretend).start()
        line = Line(Door(*impostor.getsockname(), b"p" * 32, b"c" * 32))
        with line.socket, pytest.raises(ConnectionRefusedError):
            line.exchange(b"hello", int)


class Trap:
    def __init__(self, path):
        self._path = path

    def __reduce__(self):
        return open, (str(self._path), "w")


@on_both
def test_real_actors_listen_on_loopback_and_unpickle_nothing_from_strangers(server, remote, local, tmp_path):
    ports = {
        each.labels["actor"]: int(each.value)
        for each in server.samples()
        if each.name == "placegraph_actor_port"
    }
    trap, before = framed(pickle.dumps(Trap(tmp_path / "sprung"))), server.actors()
    for name, process in before.items():
        bound = [
            each.laddr
            for each in psutil.Process(process).net_connections()
            if each.status == psutil.CONN_LISTEN
        ]
        assert [each.ip for each in bound if each.port == ports[name]] == ["127.0.0.1"]
        for sent in (trap, bytes(32) + trap, random.Random(0).randbytes(5_000), b"GET / HTTP/1.1\r\n" * 9):
            assert all_it_says(ports[name], sent) == b""
    assert not (tmp_path / "sprung").exists() and server.actors() == before
    assert remote.search("inn", near=(0, -30)).results == local.search("inn", near=(0, -30)).results
