"""The service recovers or exits, and meanwhile its health says what is so."""

import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import placegraph
from tests.samples import DANUBE
from tests.service.harness import WELL, Server, eventually, free_port, frozen, have_ended, send

pytestmark = pytest.mark.slow


@pytest.fixture
def publish(tmp_path):
    def publish(shards):
        (source := tmp_path / "danube.ttl").write_text(DANUBE)
        return placegraph.build_index(source, tmp_path / "idx", shards=shards).index_id

    return publish


def answers(graph):
    with suppress(placegraph.Unavailable):
        return graph.search("donau", near="Melk").results


def ray_folder(server):
    return Path(psutil.Process(server.actors()["diversifier-0"]).environ()["HOME"])


def test_a_stopped_actor_is_reported_and_restarted_and_shards_can_come_and_go(publish, tmp_path):
    publish(2)
    with Server(tmp_path / "idx", "--failover-seconds=0.7") as server, placegraph.open(server.grpc) as graph:
        expected = eventually(lambda: answers(graph))
        for shards, name, group in ((2, "retriever-1-0", "shard 1"), (1, "diversifier-0", "the diversifier")):
            retrievers, index_id = server.actors("retriever").values(), publish(shards)
            eventually(lambda index_id=index_id: server.metric("placegraph_index_info", index_id=index_id))
            with frozen([stopped := server.actors()[name]]):
                eventually(lambda group=group: server.health() == (f"{group} has no live replica", False))
                assert server.health("/livez") == WELL
                eventually(lambda: server.health() == WELL)
                assert server.actors()[name] != stopped
            assert eventually(lambda: answers(graph)) == expected
            assert server.logged("down", subject=name) and server.logged("up again", subject=name)

        eventually(lambda: not any(map(psutil.pid_exists, retrievers)))
        index_id = publish(2)
        eventually(lambda: server.metric("placegraph_index_info", index_id=index_id))
        assert server.metric("placegraph_index_loads_total", outcome="refused") == 0
        assert eventually(lambda: answers(graph)) == expected


def test_losing_ray_ends_the_service_and_its_clients_find_the_next(publish, tmp_path):
    publish(1)
    flags = (f"--port={free_port()}", f"--redis=redis://127.0.0.1:{free_port()}")
    with Server(tmp_path / "idx", *flags) as server:
        expected, children = answers(graph := placegraph.open(server.grpc)), server.descendants()
        eventually(lambda: server.logged("down", subject="Redis"))
        send(signal.SIGKILL, [child.pid for child in children if child.name() == "raylet"])
        assert server.process.wait(150) == 1
        assert server.logged("down", subject="Ray")
        eventually(lambda: have_ended(children))
    assert not answers(graph)

    with Server(tmp_path / "idx", *flags) as server:
        assert eventually(lambda: answers(graph), seconds=5) == expected
        # A cleaner of temporary files takes the files, and then the sockets too.
        for file in (folder := ray_folder(server)).rglob("*"):
            if file.is_file():
                file.unlink()
        send(signal.SIGKILL, killed := list(server.actors().values()))
        eventually(lambda: set(server.actors().values()) - set(killed))
        assert eventually(lambda: answers(graph)) == expected
        shutil.rmtree(folder)
        send(signal.SIGKILL, server.actors().values())
        assert server.process.wait(150) == 1
        assert "was removed" in server.log


def test_nohup_survives_a_hang_up_and_a_signal_to_the_whole_group_drains(publish, tmp_path):
    publish(1)
    with (
        Server(tmp_path / "idx", wrapper=["setsid", "nohup"]) as server,
        placegraph.open(server.grpc) as graph,
    ):
        expected, children, actors = answers(graph), server.descendants(), server.actors()
        os.killpg(server.process.pid, signal.SIGHUP)
        assert answers(graph) == expected and server.actors() == actors and not server.logged("draining")
        with ThreadPoolExecutor(1) as pool:
            with frozen(actors.values()):
                waiting = pool.submit(answers, graph)
                eventually(lambda: server.metric("placegraph_requests_in_progress"))
                os.killpg(server.process.pid, signal.SIGTERM)
                eventually(lambda: server.health() == ("draining", False))
            assert waiting.result() == expected
        assert server.process.wait(150) == 0
        eventually(lambda: have_ended(children))


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--redis=redis://:secret@127.0.0.1:port", "--redis has a wrong port"),
        ("--redis=redis://127.0.0.1?colour=red", "--redis has a wrong port or option"),
        ("--cors-origin=maps.example", "--cors-origin must be like"),
        ("--allow-host=maps.example:80", "no port"),
    ],
)
def test_a_wrong_setting_is_named(lone_index, flag, message):
    command = [sys.executable, "-m", "placegraph", "serve", lone_index, "--port=0", "--http-port=0", flag]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=100)
    assert ended.returncode == 2 and message in ended.stderr and "secret" not in ended.stderr
