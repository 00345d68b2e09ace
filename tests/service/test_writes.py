"""Writes through the service: who may make them, and what every gateway and replica then sees."""

import contextlib
import json
import random
import signal
import threading
import time
import urllib.error
from collections import Counter

import grpc
import pytest

import placegraph
from placegraph.model.settings import Settings
from placegraph.v1 import service_pb2 as pb
from placegraph.v1.service_pb2_grpc import PlacegraphStub
from tests.service.fuzzing import by_grpc, by_http, check_outcome, draw_json, draw_message
from tests.service.harness import RedisServer, Server, eventually, send

READ, WRITE = "reader", "writer"
PAIRS = 3


def built(folder):
    rows = "".join(f"{key},Store {key},0,{47 + key / 100},{10 + key / 100}\n" for key in range(40))
    (source := folder / "stores.csv").write_text(f"id,name,round,lat,lon\n{rows}")
    placegraph.build_index(source, folder / "idx", keys=["id"], shards=2, columns={"round": "number"})
    return folder / "idx"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return built(tmp_path_factory.mktemp("written"))


@pytest.fixture(scope="module")
def writable(folder):
    with Server(
        folder, "--writable", "--token", READ, "--write-token", WRITE, "--cors-origin", "*"
    ) as server:
        server.token = READ
        yield server


def post(server, body, token=WRITE, **headers):
    return json.load(
        server.get("/v1/write", json.dumps(body).encode(), Authorization=f"Bearer {token}", **headers)
    )


def test_every_door_sees_a_write_whoever_made_it(writable, folder):
    with (
        placegraph.open(writable.grpc, token=WRITE) as remote,
        placegraph.open(folder, writable=True) as local,
    ):
        for key, (writing, word) in enumerate(
            ((remote, "harbour"), (local, "lighthouse"), (remote, "quay")), 100
        ):
            version = writing.put([{"id": key, "name": word, "lat": 47.1, "lon": 10.1}]).version
            for graph in (remote, local):
                answers = graph.find(word), graph.ask(word), graph.search(word[:4] + "*", near=(47, 10))
                assert [([each.label for each in own], own.summary.version) for own in answers] == [
                    ([word], version)
                ] * 3
                assert graph.info().version == version and graph.suggest(word[:4])[0].text == word
            if writing is local:
                assert remote.compact().version == version
        with pytest.raises(placegraph.InvalidRequest, match="row 1: 'soon' does not fit the column 'round'"):
            remote.put([{"id": 1, "round": "soon"}])
    assert (
        writable.metric("placegraph_index_version") == version
        and writable.metric("placegraph_delta_things") == 1
    )
    assert writable.metric("placegraph_delta_bytes") > 0
    eventually(
        lambda: (
            [each.value for each in writable.samples() if each.name == "placegraph_replica_lag"] == [0] * 3
        )
    )


def test_only_the_write_token_writes_and_never_from_another_origin(writable):
    batch = {"rows": [{"id": 2**60 + 1, "name": "Posted"}], "into": "stores"}
    for token, headers in (
        (READ, {}),
        ("", {}),
        (WRITE, {"Origin": "http://pages.example.org"}),
        (WRITE, {"Origin": "null"}),
    ):
        with pytest.raises(urllib.error.HTTPError, match="401"):
            post(writable, batch, token, **headers)
    with pytest.raises(urllib.error.HTTPError, match=r"40[45]"):
        writable.get("/v1/write?compact=true", Authorization=f"Bearer {WRITE}")
    with placegraph.open(writable.grpc, token=READ) as reader:
        with pytest.raises(placegraph.Unauthenticated, match="write token"):
            reader.delete([1], into="stores")
        assert not reader.find("posted").results
        assert post(writable, batch, Origin=writable.http)["changed"] == 1
        assert [row.id for row in reader.find("posted")] == [str(2**60 + 1)]


def test_a_server_takes_no_writes_unless_asked_and_never_with_the_readers_token(lone_server):
    with (
        placegraph.open(lone_server.grpc, token=lone_server.token, ca_file=lone_server.ca_file) as remote,
        pytest.raises(placegraph.InvalidRequest, match="--writable"),
    ):
        remote.write(insert="<urn:a> <urn:b> 1 .")
    for options in (
        {"token": READ},
        {"token": READ, "write_token": READ},
        {"host": "0.0.0.0", "insecure": True},
    ):
        with pytest.raises(placegraph.InvalidRequest, match="--write-token"):
            Settings(indexes={"a": "a"}, writable=True, **options)


def test_a_batch_whose_reply_was_lost_is_not_applied_again(writable):
    stub, token = (
        PlacegraphStub(grpc.insecure_channel(writable.grpc.partition("//")[2])),
        [("authorization", f"Bearer {WRITE}")],
    )
    lost = pb.WriteRequest(rows='[{"id": 5, "round": 1}]', merge=True, request_id="lost")
    first = stub.Write(lost, metadata=token)
    post(writable, {"rows": [{"id": 5, "round": 2}], "merge": True})
    send(signal.SIGKILL, [int(writable.metric("placegraph_writer_process_id"))])

    def repeated():
        with contextlib.suppress(grpc.RpcError):
            return stub.Write(lost, metadata=token) == first

    eventually(repeated)
    with placegraph.open(writable.grpc, token=READ) as reader:
        assert reader.find(filter="id = 5", fields=["round"]).results[0].fields == {"round": 2}


@pytest.mark.parametrize("rounds", [60, pytest.param(1_000, marks=pytest.mark.slow)])
def test_no_request_makes_the_writer_fail_and_a_refused_one_changes_nothing(writable, folder, rounds):
    rng, codes, token = random.Random(rounds), Counter(), f"Bearer {WRITE}"
    with grpc.insecure_channel(writable.grpc.partition("//")[2]) as channel, placegraph.open(folder) as local:
        for turn in range(2 * rounds):
            before = local._backend.index.version
            if turn % 2:
                request = draw_message(rng, pb.WriteRequest.DESCRIPTOR)
                outcome = by_grpc(channel, "Write", request, metadata=[("authorization", token)])
            else:
                request = json.dumps(draw_json(rng, pb.WriteRequest.DESCRIPTOR)).encode()
                outcome = by_http(writable, "/v1/write", request, Authorization=token)
            code = check_outcome(outcome, "Write", request)
            codes[code, local._backend.index.version != before] += 1
    assert {code for code, has_changed in codes if has_changed} == {"OK"}, codes
    assert codes["INVALID_ARGUMENT", False], codes


class History:
    """Each writer gives two rows, which lie far apart, one new round in each batch."""

    def __init__(self, addresses):
        self.addresses, self.is_over = addresses, threading.Event()
        # By writer: the round and the version of its last batch that was acknowledged.
        self.acknowledged = dict.fromkeys(range(PAIRS), (0, 0))
        self.seen_version = self.reads = 0
        self.rounds_at, self.faults = {}, []

    def run(self, step, number):
        for turn in range(number, 1 << 60):
            if self.is_over.wait(0.02):
                return
            try:
                with placegraph.open(self.addresses[turn % len(self.addresses)]) as graph:
                    step(graph, number)
            except (placegraph.Unavailable, placegraph.DeadlineExceeded):
                pass
            except Exception as fault:
                self.faults.append(fault)

    def write(self, graph, pair):
        round_ = self.acknowledged[pair][0] + 1
        rows = [{"id": key, "name": f"Pair round{round_}", "round": round_} for key in (pair, 39 - pair)]
        self.acknowledged[pair] = round_, graph.put(rows, merge=True).version

    def read(self, graph, number):
        before, seen = dict(self.acknowledged), self.seen_version
        if number % 2:
            answer = graph.find(fields=["round"], k=100)
            rounds = {int(row.id): row.fields["round"] for row in answer}
        else:
            answer = graph.search("round", near=(47, 10), k=100, diversify="none")
            rounds = {
                int(each.iri.rpartition("/")[2]): int(each.label.partition("round")[2] or 0)
                for each in answer
            }
        if not answer.summary.complete:
            return
        version = answer.summary.version
        assert len(rounds) == 40 and all(rounds[pair] == rounds[39 - pair] for pair in before), "half a batch"
        assert all(rounds[pair] >= round_ and version >= at for pair, (round_, at) in before.items()), (
            "a lost write"
        )
        assert version >= seen, "a read went back in time"
        assert self.rounds_at.setdefault(version, rounds) == rounds, "two contents of one version"
        self.seen_version, self.reads = max(self.seen_version, version), self.reads + 1

    def goes_on(self):
        """Returns once every writer has had another batch acknowledged, and there have been reads."""
        before, reads = dict(self.acknowledged), self.reads
        eventually(
            lambda: (
                self.faults
                or (all(self.acknowledged[pair] > before[pair] for pair in before) and self.reads > reads + 5)
            ),
            180,
        )
        assert not self.faults


@pytest.mark.slow
def test_a_history_of_writes_and_reads_while_all_kinds_of_process_are_killed(tmp_path):
    folder = built(tmp_path)
    with contextlib.ExitStack() as stack:
        redis = stack.enter_context(RedisServer(tmp_path))
        flags = ("--writable", "--replicas=2", f"--redis={redis.url}")
        first, second = (stack.enter_context(Server(folder, *flags, *own)) for own in ((), ("--replicas=1",)))
        history = History([first.grpc, second.grpc])
        steps = [
            *((history.write, pair) for pair in range(PAIRS)),
            *((history.read, number) for number in range(2)),
        ]
        threads = [threading.Thread(target=history.run, args=each) for each in steps]
        for thread in threads:
            thread.start()
        try:
            for disturb in (
                lambda: None,
                lambda: send(signal.SIGKILL, [int(first.metric("placegraph_writer_process_id"))]),
                lambda: send(signal.SIGKILL, list(first.actors("retriever").values())[:1]),
                lambda: redis.process.kill() or redis.process.wait(),
                lambda: send(signal.SIGKILL, list(first.actors("diversifier").values())[:1]),
                lambda: placegraph.open(first.grpc).compact(),
                redis.__enter__,
                lambda: send(
                    signal.SIGKILL, [second.process.pid, *(each.pid for each in second.descendants())]
                ),
                lambda: placegraph.open(first.grpc).compact(),
            ):
                disturb()
                history.goes_on()
                time.sleep(0.5)
        finally:
            history.is_over.set()
            for thread in threads:
                thread.join()
    history.read(placegraph.open(folder), 1)
    print(f"{history.reads} reads of {len(history.rounds_at)} versions, up to {history.seen_version}")
    assert not history.faults and len(history.rounds_at) > 10
