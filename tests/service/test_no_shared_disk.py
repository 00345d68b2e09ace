"""Real nodes, each with a small disk of its own where the gateway has its indexes and its copies."""

import json
import shutil
import signal
import subprocess
from contextlib import ExitStack
from itertools import cycle
from pathlib import Path
from types import SimpleNamespace

import pytest
from obstore.store import S3Store

import placegraph
from tests.object_storage import cut_off, objects_at, s3_server
from tests.ray_cluster import OWN_MOUNTS, family_of, ray_cluster
from tests.samples import DANUBE
from tests.service.harness import Server, eventually, large_graph, send, under_load
from tests.tools import program

# The first test also waits for two nodes and six actors to start.
pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]


@pytest.fixture(scope="module")
def world(tmp_path_factory, lone_index):
    """`large` is a folder of the gateway's, and `towns` is on object storage."""
    program("unshare")
    sources, private = tmp_path_factory.mktemp("sources"), tmp_path_factory.mktemp("private")
    if subprocess.run([*OWN_MOUNTS, "mount", "-t", "tmpfs", "own", private]).returncode:
        pytest.skip("a mount namespace cannot be made here")
    with ExitStack() as parts:
        s3 = parts.enter_context(s3_server())
        address = s3.new_address()

        def publish(text, out=address, **options):
            (source := sources / "data.ttl").write_text(text)
            return placegraph.build_index(source, out, **options).index_id

        publish(DANUBE, shards=2)
        shutil.copytree(lone_index, private / "large.idx")
        cluster = parts.enter_context(ray_cluster(own_disk={"at": str(private), "mb": 48}))
        nodes = [cluster.head, cluster.add_node()]
        flags = (f"--ray={cluster.address}", "--replicas=2", f"--copies-dir={private}/copies")
        server = Server(private / "large.idx", address, *flags, environment=cluster.environment)
        yield SimpleNamespace(
            server=parts.enter_context(server),
            s3=s3,
            address=address,
            publish=publish,
            private=private,
            nodes=nodes,
            disks=[Path(f"/proc/{node}/root{private}") for node in nodes],
        )


def search(graph):
    return json.dumps(graph.search("abbey donau", near=(48, 15), timeout_seconds=60).to_dict())


def opened(world, name):
    return placegraph.open(f"{world.server.grpc}/{name}")


def copies_on(disk):
    return {path.name.partition("-")[0] for path in disk.glob("copies/*/")}


def refusals(world, words):
    entries = world.server.logged("index refused; the last one goes on serving")
    return [entry for entry in entries if words in entry["cause"]]


def test_each_node_has_fetched_each_index_once(world, local, index_of):
    large, towns = opened(world, "large"), opened(world, "towns")
    assert (search(large), search(towns)) == (search(local), search(index_of(DANUBE)))
    assert towns.search("donau", near="Melk").results
    for node, disk in zip(world.nodes, world.disks, strict=True):
        assert set(world.server.actors().values()) & family_of(node)
        assert not (disk / "large.idx").exists()
        assert copies_on(disk) == {large.info().index_id, towns.info().index_id}
    sizes = sum(file.stat().st_size for disk in world.disks for file in disk.glob("copies/*/*.bin"))
    assert world.server.metric("placegraph_supplied_bytes_total") == sizes


def test_restarted_actors_use_their_copy_and_fetch_one_that_has_rotted(world, local):
    server, large = world.server, opened(world, "large")
    sent, killed = server.metric("placegraph_supplied_bytes_total"), set(server.actors().values())
    [copy] = world.disks[1].glob(f"copies/{large.info().index_id}-*")
    (copy / "catalog.positions.bin").unlink()
    send(signal.SIGKILL, killed)
    eventually(lambda: len(set(server.actors().values()) - killed) == len(killed) and server.is_whole())
    assert search(large) == search(local)
    size = sum(file.stat().st_size for file in copy.glob("*.bin"))
    assert server.metric("placegraph_supplied_bytes_total") == sent + size


def test_a_new_build_that_is_cut_off_or_damaged_serves_only_once_it_is_whole(world):
    towns, s3 = opened(world, "towns"), world.s3
    old, expected = towns.info().index_id, search(towns)
    with under_load(lambda: (search(towns), towns.info().index_id), clients=1) as answers:
        s3.meddle = lambda request: request.method == "GET" and "positions" in request.path and cut_off()
        new = world.publish(DANUBE + ':newtown :note "novel" .', shards=2)
        eventually(lambda: refusals(world, "cannot use s3://"))

        store = S3Store.from_url(world.address)
        path = max(path for path in objects_at(world.address) if path.endswith("catalog.positions.bin"))
        earlier = min(path for path in objects_at(world.address) if path.endswith("catalog.positions.bin"))
        store.put(path, b"damaged")
        s3.meddle = lambda request: None
        eventually(lambda: refusals(world, "does not match its checksum"))
    assert set(answers) == {(expected, old)}
    # No place has moved, so the two generations have the same positions.
    store.copy(earlier, path)
    eventually(lambda: towns.info().index_id == new)
    assert towns.ask("novel").results and all(new in copies_on(disk) for disk in world.disks)


def test_a_build_that_fits_one_disk_or_none(world, local):
    server, large = world.server, opened(world, "large")
    old = large.info().index_id
    for disk in world.disks:
        (disk / "ballast").write_bytes(bytes(shutil.disk_usage(disk).free - 100_000))
    with under_load(lambda: search(large), clients=1) as answers:
        new = world.publish(large_graph(2, places=3_000), world.private / "large.idx")
        eventually(lambda: refusals(world, "free some space"))
    assert set(answers) == {search(local)} and large.info().index_id == old and server.is_whole()

    (world.disks[0] / "ballast").unlink()
    eventually(lambda: large.info().index_id == new)
    graphs, expected = cycle([large, opened(world, "towns")]), placegraph.open(world.private / "large.idx")
    with under_load(lambda: search(next(graphs)), clients=2) as answers:
        eventually(lambda: any("free some space" in each["cause"] for each in server.logged("down")))
        assert new not in copies_on(world.disks[1]) and server.health()[1]
        (world.disks[1] / "ballast").unlink()
        eventually(lambda: new in copies_on(world.disks[1]) and server.is_whole())
    assert set(answers) == {search(expected), search(opened(world, "towns"))}
