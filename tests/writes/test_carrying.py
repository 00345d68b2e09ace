"""What is carried from one version to the next equals what is derived anew."""

import random
from collections import Counter

import numpy as np
import pytest

import placegraph
from placegraph.binder import surveys
from placegraph.index.delta.ordered import SortedTexts
from placegraph.index.readers.vertices import Turnover
from placegraph.native import splicing
from placegraph.retriever.formulas.columns import Column
from placegraph.retriever.formulas.patching import patched
from placegraph.retriever.formulas.values import Values, of_texts
from placegraph.retriever.sets import carrying
from tests.writes import rebuild
from tests.writes.worlds import Tables, Triples

RDFS = "http://www.w3.org/2000/01/rdf-schema#"


@pytest.fixture
def updates(monkeypatch):
    """Counts, by the type of their keys, the values that were carried on."""
    counts = Counter()

    def counting(index, key, derive, update, *premises):
        def counted(earlier, turnover: Turnover):
            counts[type(key).__name__] += 1
            return update(earlier, turnover)

        return carrying.carried(index, key, derive, counted, *premises)

    for module in ("formulas.deriving", "sets.kinds", "find.ordering"):
        monkeypatch.setattr(f"placegraph.retriever.{module}.carried", counting)
    monkeypatch.setattr("placegraph.retriever.formulas.evaluating._FEW_THINGS", 0)
    monkeypatch.setattr("placegraph.retriever.find.ordering._FEW", 1)
    monkeypatch.setattr(surveys, "CARRIED_FROM", 0)
    return counts


def first_page(graph):
    return [row.iri for row in graph.find(k=25)]


@pytest.mark.parametrize(("kind", "own"), [(Triples, "Kind"), (Tables, "InTable")])
def test_a_graph_that_stays_open_answers_as_one_that_is_opened_anew(kind, own, tmp_path, updates):
    world, folder = kind(4, 40), tmp_path / "live.idx"
    placegraph.build_index(world.write(tmp_path), folder, keep_apart=True, **world.options)
    with placegraph.open(folder, writable=True) as graph:
        world.grow()
        for _ in range(12):
            with placegraph.open(folder) as fresh:
                for query in world.own_queries()[:5]:
                    rebuild.assert_same(query, graph, fresh)
                assert first_page(graph) == first_page(fresh)
            index = graph._backend.index
            members = index.vertices.all()[world.rng.randrange(5) :]
            found, wanted = surveys.survey(index, members, "some"), surveys.survey(index, members)
            assert [np.array(each[:2]).tolist() for each in found[:3]] == [
                np.array(each[:2]).tolist() for each in wanted[:3]
            ]
            for predicate in np.flatnonzero(wanted.literals.counts <= surveys.SAMPLE_SIZE // 2):
                assert found.sample(predicate).tolist() == wanted.sample(predicate).tolist()
            world.change(graph)
    assert updates.keys() >= {"Stored", "Ordinary", "Attribute", own}


def test_a_thing_that_becomes_a_term_of_the_schema_is_no_longer_listed(graph, updates):
    graph.write(insert="<urn:a> <urn:size> 1 . <urn:b> <urn:size> 2 . <urn:c> <urn:size> 3 .")
    ordinary, link = set(first_page(graph)), f"<urn:a> <{RDFS}subClassOf> <urn:b> ."
    graph.write(insert=link)
    assert set(first_page(graph)) == ordinary - {"urn:a", "urn:b"} != ordinary
    graph.write(remove=link)
    assert set(first_page(graph)) == ordinary and updates["Ordinary"] == 2


def test_nothing_is_carried_from_a_version_that_was_taken_back(graph, folder, updates):
    def large():
        return [row.label for row in graph.find(filter="size > 100", sort=["size"])]

    graph.put([{"id": 105, "name": "Quay", "size": 7}])
    [log] = folder.glob("log/*.log")
    before = log.read_bytes()
    graph.put([{"id": 106, "name": "Slip", "size": 500}])
    assert large() == ["Mill", "Slip"]
    log.write_bytes(before)
    graph.put([{"id": 107, "name": "Wharf", "size": 110}])
    assert large() == ["Wharf", "Mill"]


@pytest.mark.parametrize("are_texts", [False, True])
@pytest.mark.parametrize("rows_per_change", [0, 1_024])
def test_a_patched_column_has_the_values_of_its_things(are_texts, rows_per_change, monkeypatch):
    monkeypatch.setattr(splicing, "_ROWS_PER_CHANGE", rows_per_change)
    rng, cells, count = random.Random(0), {}, 3

    def values(rows):
        owners = np.array([vertex for vertex, own in rows.items() for _ in own], np.int32)
        items = [each for own in rows.values() for each in own]
        if are_texts:
            return of_texts(owners, items)
        dictionary, codes = np.unique(np.array(items, np.int64), return_inverse=True)
        return Values(owners, codes, dictionary)

    column = Column(values({}), count)
    for _ in range(150):
        gone = sorted(rng.sample(range(count), rng.randrange(3)))
        gone += [vertex for vertex, own in cells.items() if len(own) > 1 and vertex not in gone]
        drawn = (rng.sample(range(90), rng.choice([0, *[1] * 20, 2])) for _ in range(rng.randrange(5)))
        added = dict(enumerate((sorted(map(str if are_texts else int, own)) for own in drawn), count))
        cells, count = {key: own for key, own in cells.items() if key not in gone} | added, count + len(added)
        column = patched(column, np.array(sorted(gone), np.int32), values(added), count)
        read, pairs = column.values(np.arange(count)), [(key, each) for key in cells for each in cells[key]]
        assert list(zip(read.owners.tolist(), read.plain(), strict=True)) == pairs
        codes = np.repeat(np.arange(len(column.dictionary)), np.diff(column.starts))
        listed = Values(column.holders, codes, column.dictionary)
        assert list(zip(listed.plain(), column.holders.tolist(), strict=True)) == sorted(
            pair[::-1] for pair in pairs
        )


def test_sorted_texts_keep_each_version():
    rng, versions, count = random.Random(0), [(SortedTexts(), {})], 0
    for _ in range(60):
        texts = [str(rng.randrange(2_000)) for _ in range(rng.choice([1, 5, 300]))]
        table, numbers = rng.choice(versions[-2:])
        versions.append(
            (table.plus(texts, count), numbers | {text: at for at, text in enumerate(texts, count)})
        )
        count += len(texts)
        table, numbers = rng.choice(versions)
        assert all(table.get(text) == numbers.get(text) for text in (*texts, *numbers))
        assert list(zip(table.texts, table.numbers, strict=True)) == sorted(numbers.items())
