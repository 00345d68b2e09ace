"""Local `serve` stays on this machine."""

import ipaddress
import re
import signal

import psutil

import placegraph
from tests.service.harness import Server
from tests.tools import program


def test_no_connection_or_bind_leaves_loopback(index, server, tmp_path):
    trace = tmp_path / "trace"
    wrapper = [
        program("strace"),
        "-f",
        "--seccomp-bpf",
        "-e",
        "trace=connect,bind,sendto,sendmsg,sendmmsg",
        "-s",
        "0",
        "-o",
        str(trace),
    ]
    with Server(index, wrapper=wrapper) as traced:
        assert placegraph.open(traced.grpc).search("inn", near=(0, 0), timeout_seconds=60).results
        assert traced.actors()
        # As Ctrl-C would.
        psutil.Process(traced.process.pid).children()[0].send_signal(signal.SIGINT)
        assert traced.process.wait() == 0
    written = re.findall(r'inet_addr\("(.*?)"\)|inet_pton\(AF_INET6, "(.*?)"', trace.read_text())
    addresses = {ipaddress.ip_address(first or second) for first, second in written}
    assert addresses
    assert not {each for each in addresses if not (getattr(each, "ipv4_mapped", None) or each).is_loopback}
