"""What users of map search expect, and what they are told when a request is wrong."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest

import placegraph
from placegraph import InvalidRequest
from placegraph.retriever.trees import cursor
from tests.samples import DANUBE, PREFIXES


@pytest.fixture
def graph(index_of):
    return index_of(DANUBE)


def labels(answer):
    return [each.label for each in answer]


def test_a_type_includes_its_subclasses(graph):
    assert labels(graph.search("danube", near=(48, 15), types=["city"], diversify="none")) == [
        "Linz",
        "Vienna",
    ]
    assert labels(graph.search("danube", near=(48, 15), types="http://example.org/Town")) == ["Melk"]


def test_a_prefix_matches_every_word_that_starts_so(graph):
    assert labels(graph.search("muse*", near=(48, 14), diversify="none")) == ["Linz", "Vienna", "Cape Town"]


@pytest.mark.parametrize(
    ("name", "iri"), [("vienna", "vienna"), ("Wien", "vienna"), ("Vienna, Virginia", "vienna_va")]
)
def test_near_takes_a_name_and_says_which_place_it_took(graph, name, iri):
    assert graph.search("town", near=name).summary.near.iri == f"http://example.org/{iri}"


def test_labels_follow_the_language(graph):
    [place] = graph.search("danube", near="Wien", k=1, language="de-AT")
    assert place.matches[0].labels == ["Wien", "Donau"]


def test_an_unknown_keyword_is_named_with_a_guess(graph):
    answer = graph.search("danueb linz", near=(48, 15))
    assert (answer.results, answer.summary.unknown_keywords) == ([], ["danueb"])
    assert answer.summary.did_you_mean == {"danueb": "danube"}


def test_suggestions(graph):
    assert [each.text for each in graph.suggest("linz Al")] == ["albertina"]
    assert [each.place.lat for each in graph.suggest("vie", places=True)] == [48.21, 38.9]


def test_an_entity_has_its_facts(graph):
    entity = graph.entity("http://example.org/lentos")
    assert (entity.dates, [fact.label for fact in entity.links_in]) == (["2003-05-18"], ["Linz"])
    with pytest.raises(placegraph.NotFound):
        graph.entity("http://example.org/nothing")


def test_a_match_shows_the_date_that_counted(graph):
    [place] = graph.search("museum", near=(48, 15), during="-0100/0100")
    assert (place.label, place.matches[0].date) == ("Cape Town", "-0044")


def test_explain_reports_the_work(graph):
    assert graph.search("danube", near=(48, 15)).summary.work is None
    work = graph.search("danube museum", near=(48, 15), strategy="bsp", explain=True).summary.work
    assert min(work.places_resolved, work.tree_nodes_visited, work.edges_visited) > 0
    assert {"retrieve", "select", "describe"} <= work.stage_ms.keys()


@pytest.mark.parametrize(
    ("query", "options", "message"),
    [
        ("danube", {"near": (95, 0)}, "latitude 95"),
        ("danube", {"near": (float("nan"), 0)}, "latitude nan"),
        ("danube", {"k": 0}, "k must be a whole number from 1 to 200"),
        ("danube", {"k": 10_001, "diversify": "none"}, "10,000"),
        ("danube", {"max_candidates": 20_001}, "max_candidates.*20,000"),
        ("danube", {"max_hops": 6}, "built for 5"),
        ("?!", {}, "no keywords"),
        (" ".join("abcdefghijklmnopq"), {}, "17 keywords; the limit is 16"),
        ("x" * 1_025, {}, "limit is 1,024"),
        ("danube", {"at": "2017-02-30"}, "not a date that exists"),
        ("danube", {"during": "1900/1800"}, "reversed; write 1800/1900"),
        ("danube", {"at": "1900", "during": "1900/1901"}, "both given"),
        ("danube", {"types": ["Twon"]}, "no class 'Twon'; did you mean 'Town'"),
        ("danube", {"near": "Vienne"}, "no place named 'Vienne'; did you mean 'Vienna'"),
    ],
)
def test_a_wrong_request_names_its_cause(graph, query, options, message):
    with pytest.raises(InvalidRequest, match=message):
        list(graph.search(query, **{"near": (48, 15)} | options))


def test_a_time_query_on_an_index_without_dates_says_so(index_of):
    with pytest.raises(InvalidRequest, match="this index has no dates"):
        list(index_of(PREFIXES + ":a wgs:lat 1 ; wgs:long 2 .").search("a", near=(0, 0), at="1900"))


def test_running_out_of_time_is_reported(graph):
    assert not graph.search("danube", near=(48, 15), timeout_seconds=1e-9).summary.complete


@pytest.mark.parametrize("limit", ["MAX_EDGES", "MAX_QUEUED_ROOTS", "MAX_OPTION_EDGES"])
def test_a_work_limit_is_reported(graph, monkeypatch, limit):
    monkeypatch.setattr(cursor, limit, -1)
    # Otherwise a sweep would take over from the shards, and make the answer exact.
    monkeypatch.setattr("placegraph.engine.distinct_trees._MOST_SWEEP_BYTES", 0)
    assert not graph.connect("danube museum").summary.exact


def test_answers_convert(graph):
    answer = graph.search("danube", near="Melk", k=2)
    assert answer.to_geojson()["features"][0]["geometry"]["coordinates"] == [15.33, 48.23]
    assert list(answer.to_frame()["label"]) == labels(answer)


def test_the_asyncio_twin_gives_the_same(graph, tmp_path):
    async def ask():
        async with placegraph.open_async(tmp_path / "test.idx") as twin:
            return [place async for place in twin.search("danube", near="Melk")], await twin.info()

    assert asyncio.run(ask()) == (graph.search("danube", near="Melk").results, graph.info())


@pytest.mark.parametrize("seed", [701, 703, 705])
def test_threads_that_share_lists_get_the_same_answers(world):
    queries = [(" ".join(world.graph.keywords()), world.graph.point()) for _ in range(60)]

    def ask(query):
        return world.engine.search(query[0], near=query[1]).results, world.engine.connect(query[0]).results

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(ask, queries)) == list(map(ask, queries))


def test_a_match_shows_the_literal_when_the_label_does_not_hold_the_keyword(index_of):
    story = "Once upon a time. " * 30 + "A temple of Apollo." + " And so on." * 30
    graph = index_of(f'{PREFIXES} :a rdfs:label "Actium" ; :story "{story}" ; wgs:lat 1 ; wgs:long 1 .')
    by_label, by_story = graph.search("actium apollo", near=(0, 0)).results[0].matches
    assert (by_label.literal, by_story.literal_predicate) == ("", "http://example.org/story")
    assert len(by_story.literal) == 300 and "temple of Apollo" in by_story.literal
