"""The options for linked data give the same answers through every door, and on any number of shards."""

import asyncio
import json
import subprocess
import sys
from urllib.parse import urlencode

import pytest

import placegraph
from tests.oracle.graph import RandomGraph
from tests.service.harness import Server
from tests.service.test_http import document

QUERIES = [
    ("search", "grove inn", {"near": "0,0", "hubs": "avoid"}),
    ("search", "grove inn", {"near": "0,0", "differ_by": "matches"}),
    ("connect", "grove inn", {"hubs": "avoid"}),
    ("connect", "grove inn", {"ranking": "concise"}),
    ("connect", "grove inn", {"method": "linear-monotonic", "k": 50, "cover": "all"}),
    ("interpret", "town grove", {"ranking": "concise"}),
]
NEW = ("hubs", "differ_by", "cover", "ranking")


@pytest.mark.slow
def test_every_door(tmp_path):
    graph = RandomGraph(7, size=150)
    for vertex in graph.vertices[::2]:
        graph.lines.append(f"<{vertex}> <urn:in> <urn:everything>")
    (source := tmp_path / "graph.nt").write_text(graph.rdf())
    for shards in (1, 3):
        placegraph.build_index(source, tmp_path / f"{shards}.idx", links="both", shards=shards)

    async def by_asyncio(target, name, words, options):
        async with placegraph.open_async(target) as remote:
            return [each async for each in getattr(remote, name)(words, **options)]

    with Server(tmp_path / "3.idx") as server, placegraph.open(tmp_path / "1.idx") as local:
        for name, words, options in QUERIES:
            answer = getattr(local, name)(words, **options)
            expected = answer.to_dict()
            plain = {option: value for option, value in options.items() if option not in NEW}
            assert expected["results"] and answer.results != getattr(local, name)(words, **plain).results
            with placegraph.open(server.grpc) as remote:
                assert getattr(remote, name)(words, **options).to_dict() == expected
            assert asyncio.run(by_asyncio(server.grpc, name, words, options)) == answer.results
            assert document(server.get(f"/v1/{name}?{urlencode({'query': words, **options})}")) == expected
            flags = [
                f"-k{value}" if option == "k" else f"--{option.replace('_', '-')}={value}"
                for option, value in options.items()
            ]
            command = [sys.executable, "-m", "placegraph", name, server.grpc, words, *flags, "--format=json"]
            assert json.loads(subprocess.check_output(command)) == expected
