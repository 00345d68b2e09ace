"""The base that a gateway serves stays within its replicas' reach, whatever is published after it."""

import signal

import pytest

import placegraph
from placegraph.index.storage import paths_of_base, read_manifest
from tests.released import unpacked
from tests.samples import DANUBE
from tests.service.harness import Server, eventually, frozen, send, wait_until_whole

pytestmark = pytest.mark.slow


def test_restarted_replicas_reopen_the_base_that_is_served(tmp_path):
    """The first base is of format 4, and the second a generation."""
    folder = unpacked(4, tmp_path)
    source = tmp_path / "new.ttl"

    def publish(text):
        source.write_text(text)
        placegraph.build_index(source, folder)
        return read_manifest(folder).index_id

    with Server(folder) as server, placegraph.open(server.grpc) as graph:
        for text in (DANUBE, DANUBE + ":more :facts :here ."):
            served = graph.info().index_id
            expected = graph.search("donau", near="Melk").results
            # The gateway refuses the newer one, and so stays where it is.
            refusals = server.metric("placegraph_index_loads_total", outcome="refused")
            with frozen([server.process.pid]):
                newer = publish(text)
                newest = max(folder.glob("generations/*"))
                positions = (array := newest / "catalog.positions.bin").read_bytes()
                array.write_bytes(bytes(len(positions)))
            eventually(
                lambda n=refusals: server.metric("placegraph_index_loads_total", outcome="refused") > n
            )

            send(signal.SIGKILL, killed := set(server.actors().values()))
            wait_until_whole([server], were_disturbed=True)
            assert killed.isdisjoint(server.actors().values())
            assert graph.info().index_id == served != newer
            assert expected and graph.search("donau", near="Melk").results == expected

            array.write_bytes(positions)
            eventually(lambda newer=newer: graph.info().index_id == newer)
    publish(DANUBE + ":yet :more :facts .")
    assert paths_of_base(folder, served) == paths_of_base(folder, newer) == []
