"""A build on a Ray cluster of two nodes."""

import os
import random
import signal
import subprocess
import sys

import psutil
import pytest

import placegraph
from tests.building.test_stages import random_lines
from tests.ray_cluster import family_of, ray_cluster
from tests.service.harness import eventually, send
from tests.tools import ROOT

pytestmark = pytest.mark.slow

# Tasks are small, so that there are many, and the build waits in the middle until it is told to go on.
BUILD = """
import sys
from pathlib import Path
from placegraph.client.building import run_build
from placegraph.indexer.options import BuildOptions
from placegraph.indexer.work import work

def progress(stage, done, waits=[True]):
    if stage == "Sorting" and waits:
        print(waits.pop(), flush=True)
        sys.stdin.readline()

work.LARGEST_TASK_BYTES = 1_500_000
options = BuildOptions(ray=sys.argv[1], shards=3, languages="en,de", skip_bad_files=True)
print(run_build(sys.argv[3:], Path(sys.argv[2]), options, progress).index_id)
"""


def test_losing_a_node_midway_gives_the_same_index(tmp_path):
    (source := tmp_path / "data.nt").write_text("".join(random_lines(random.Random(0), 20_000)))
    sources, options = (
        [source, ROOT / "tests/faults"],
        {"shards": 3, "languages": "en,de", "skip_bad_files": True},
    )
    expected = placegraph.build_index(sources, tmp_path / "local.idx", **options).index_id
    with ray_cluster() as cluster:
        node, environment = cluster.add_node(), os.environ | cluster.environment
        command = [sys.executable, "-c", BUILD, cluster.address, tmp_path / "ray.idx", *sources]
        with subprocess.Popen(
            command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        ) as build:
            assert build.stdout.readline() == "True\n"
            family = family_of(node)
            # Frozen, the node takes tasks and finishes none, so some are surely lost with it.
            workers = [each for each in family if "ray::" in " ".join(psutil.Process(each).cmdline())]
            assert any(
                "llvmlite" in mapping.path
                for each in workers
                for mapping in psutil.Process(each).memory_maps()
            )
            send(signal.SIGSTOP, workers)
            files = len(list(tmp_path.glob(".*/work/*")))
            print(file=build.stdin, flush=True)
            eventually(lambda: len(list(tmp_path.glob(".*/work/*"))) > files)
            send(signal.SIGKILL, family)
            assert build.communicate()[0].split()[-1] == expected

        (tmp_path / "bad.ttl").write_text("@prefix : <urn:> . :a :b")
        command = [
            sys.executable,
            "-m",
            "placegraph",
            "index",
            "bad.ttl",
            "--out=ray.idx",
            f"--ray={cluster.address}",
        ]
        ended = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True)
        assert (
            ended.returncode == 2
            and "bad.ttl:2: not valid Turtle" in ended.stderr
            and "Traceback" not in ended.stderr
        )
    assert placegraph.open(tmp_path / "ray.idx").info().index_id == expected
    assert sorted(os.listdir(tmp_path)) == ["bad.ttl", "data.nt", "local.idx", "ray.idx"]


def test_tasks_that_are_killed_for_memory_end_the_build(tmp_path):
    with ray_cluster(RAY_memory_usage_threshold="0.001", RAY_memory_monitor_refresh_ms="50") as cluster:
        command = [
            sys.executable,
            "-m",
            "placegraph",
            "index",
            ROOT / "examples/danube.ttl",
            f"--out={tmp_path}/idx",
        ]
        environment = os.environ | cluster.environment
        ended = subprocess.run(
            [*command, f"--ray={cluster.address}"],
            env=environment,
            capture_output=True,
            text=True,
            timeout=120,
        )
    assert ended.returncode and "out of memory; give a lower --memory" in ended.stderr
    assert not os.listdir(tmp_path)
