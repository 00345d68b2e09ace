"""Floors under the share of right answers on real data. `make bench SUITES=quality` gives the details."""

import placegraph
from placegraph.demo.world import write_world
from tests.questions import mean_precision, mean_reciprocal_rank, read_judged_queries, read_questions


def test_precision_near_a_location(test_data, mondial, tmp_path):
    write_world(world := tmp_path / "world.nt")
    graphs = {"mondial-europe": mondial}
    for name, source in {"demo": world, "nomisma": test_data / "data/nomisma"}.items():
        placegraph.build_index(source, tmp_path / name)
        graphs[name] = placegraph.open(tmp_path / name)

    def ask(question):
        return [each.iri for each in graphs[question["data"]].ask(question["text"], near=question["near"])]

    assert mean_precision(ask, read_questions(test_data)) >= 0.97


def test_reciprocal_rank_with_no_location(test_data, coffman):
    assert mean_reciprocal_rank(coffman.ask, read_judged_queries(test_data)) >= 0.9
