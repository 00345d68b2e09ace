"""After any writes, compactions and reopenings, an index holds and answers what a rebuild does."""

import shutil

import pytest

import placegraph
from placegraph.indexer.changing import compaction
from tests.writes import rebuild
from tests.writes.worlds import Tables, Triples


def compact_while_writing(world, graph, folder, monkeypatch):
    """Some writes arrive after the compaction has read the index."""
    write_base = compaction._write_base

    def then_write(*arguments):
        write_base(*arguments)
        for _ in range(world.rng.choice([0, 3])):
            world.change(graph)

    with monkeypatch.context() as patch:
        patch.setattr(compaction, "_write_base", then_write)
        compaction.compact(folder)


def live(world, folder, monkeypatch, *, shards, rounds):
    def build(name):
        placegraph.build_index(world.write(folder), folder / name, shards=shards, **world.options)
        return folder / name

    # So that these few things are read through columns too.
    monkeypatch.setattr("placegraph.retriever.formulas.evaluating._FEW_THINGS", 0)
    monkeypatch.setattr("placegraph.binder.surveys.CARRIED_FROM", 0)
    monkeypatch.setattr("placegraph.indexer.changing.indexing._MANY_THINGS", 3)
    graph, answered = placegraph.open(index := build("live.idx"), writable=True), 0
    onlooker = placegraph.open(index)
    world.grow()
    for number in range(rounds):
        for _ in range(world.rng.choice([1, 4, 10])):
            world.change(graph)
        if number % 3 == 2:
            compact_while_writing(world, graph, index, monkeypatch)
        if number % 2:
            graph.close()
            graph = placegraph.open(index, writable=True)
        with placegraph.open(build("rebuilt.idx")) as rebuilt:
            rebuild.assert_same_contents(graph, rebuilt)
            answered += world.compare_answers(world.rng.choice([graph, onlooker]), rebuilt)
        assert onlooker.info() == graph.info()
        shutil.rmtree(folder / "rebuilt.idx")
    assert answered > 12 * rounds


@pytest.mark.parametrize(
    ("kind", "seed", "shards"), [(Triples, 0, 1), (Triples, 1, 3), (Tables, 2, 2), (Tables, 3, 1)]
)
def test_writes_equal_a_rebuild(kind, seed, shards, tmp_path, monkeypatch):
    live(kind(seed, 40), tmp_path, monkeypatch, shards=shards, rounds=5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10, 22))
@pytest.mark.parametrize("kind", [Triples, Tables])
def test_many_writes_equal_a_rebuild(kind, seed, tmp_path, monkeypatch):
    # As for large arrays.
    monkeypatch.setattr("placegraph.index.delta.extended.MAPPED_FROM_BYTES", 4_096)
    live(kind(seed, [20, 60, 150][seed % 3]), tmp_path, monkeypatch, shards=[1, 4][seed // 2 % 2], rounds=12)
