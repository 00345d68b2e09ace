"""A caller can give up at any point of a call."""

import socket
import time

import pytest

from placegraph.cluster.frames import Door
from placegraph.cluster.lines import Line
from placegraph.model.deadline import Deadline
from placegraph.model.errors import DeadlineExceeded
from tests.service.harness import free_port


def test_a_deadline_ends_the_wait_for_a_connection():
    deadline, began = Deadline(0.3), time.monotonic()

    def check():
        if not deadline.remaining:
            raise DeadlineExceeded("late")

    # Once its queue is full, a port says nothing to further callers, like a host that is cut off.
    with (
        socket.create_server(("127.0.0.1", 0), backlog=0) as port,
        socket.create_connection(port.getsockname()),
    ):
        line = Line(Door(*port.getsockname(), b"p" * 32, b"c" * 32))
        with line.socket, pytest.raises(DeadlineExceeded):
            line.exchange(b"hello", check)
    assert time.monotonic() - began < 5


def test_a_closed_port_is_told_from_a_silent_one():
    line = Line(Door("127.0.0.1", free_port(), b"p" * 32, b"c" * 32))
    with line.socket, pytest.raises(ConnectionRefusedError):
        line.exchange(b"hello", int)
