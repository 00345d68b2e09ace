"""Floors under the share of right answers on real data. `make bench SUITES=quality` gives the details."""

import pytest

import placegraph
from placegraph.demo.world import write_world
from tests.questions import (
    mean_precision,
    mean_reciprocal_rank,
    read_judged_queries,
    read_question_set,
    read_questions,
    verdict,
)


@pytest.mark.slow
def test_precision_near_a_location(test_data, mondial, tmp_path):
    write_world(world := tmp_path / "world.nt")
    graphs = {"mondial-europe": mondial}
    for name, source in {"demo": world, "nomisma": test_data / "data/nomisma"}.items():
        placegraph.build_index(source, tmp_path / name)
        graphs[name] = placegraph.open(tmp_path / name)

    def ask(question):
        return [each.iri for each in graphs[question["data"]].ask(question["text"], near=question["near"])]

    assert mean_precision(ask, read_questions(test_data)) >= 0.98


def test_reciprocal_rank_with_no_location(test_data, coffman):
    assert mean_reciprocal_rank(coffman.ask, read_judged_queries(test_data)) >= 0.9


@pytest.mark.parametrize(
    ("name", "data", "least_right", "most_misled"),
    [
        ("geoquery", "geoquery", 0.9, 0.05),
        ("mondial", "mondial-world", 0.8, 0.05),
        ("wikidata", "wikidata-linked", 0.92, 0.05),
        # Its wanted answers count closed places, and take a list such as "thai;sushi" for one value.
        ("helsinki", "helsinki", 0.85, 0.08),
        ("nothing", "mondial-world", 0.95, 0.05),
    ],
)
def test_other_peoples_questions(test_data, tmp_path, name, data, least_right, most_misled):
    placegraph.build_index(test_data / "data" / data, tmp_path / "idx")
    graph, cases = placegraph.open(tmp_path / "idx"), read_question_set(test_data, name)
    answers = [graph.ask(case["question"], k=10_000, diversity_weight=0) for case in cases]
    verdicts = [
        verdict(answer.results, answer.summary, case) for answer, case in zip(answers, cases, strict=True)
    ]
    assert verdicts.count("right") >= least_right * len(cases)
    assert verdicts.count("misled") <= most_misled * len(cases)
    queried = [
        answer for answer in answers if answer.summary.reading.query and 0 < answer.summary.total <= 10_000
    ]
    differing = [
        answer.summary.reading.query
        for answer in queried
        if {each.iri for each in answer}
        != {row.iri for row in graph.find(**{"k": 10_000} | answer.summary.reading.query)}
    ]
    assert not differing and (name == "nothing" or len(queried) > len(cases) / 2)
