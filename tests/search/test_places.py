"""Place search equals brute force, whatever the strategy, ranking, time mode, shards and cache."""

import random
from datetime import date, timedelta
from functools import partial
from itertools import pairwise

import pytest

from placegraph import Candidate
from tests.oracle import greedy, trees
from tests.oracle.graph import AVOIDING, NAMESPACE, WORDS
from tests.oracle.places import FILTER, PlaceOracle
from tests.tools import seeds

STRATEGIES = ["auto", "bsp", "spp", "sp"]
TIMES = [None, "at", "during"]


def random_query(world, time):
    rng, keywords = world.rng, world.graph.keywords()
    options = {"near": world.graph.point(), "k": rng.choice([1, 2, 5, 8, 30]), **world.options}
    sometimes = {
        "within_km": rng.choice([30, 900, 9_000]),
        "max_hops": rng.randint(0, world.max_hops),
        "types": sorted(set().union(*world.graph.classes.values()))[: rng.randint(1, 2)],
        "looseness_cap": rng.choice([2, 4]),
        "distance_cap_km": 500,
        "max_looseness": 4,
        "looseness_weight": rng.choice([0, 0.3, 1]),
        "diversity_weight": rng.choice([0, 0.8, 1]),
        "content_weight": rng.choice([0, 0.2, 1]),
        "alternatives": rng.choice([1, 2]),
    }
    if time:
        day = date(1900, 1, 1) + timedelta(rng.randrange(-60, 960))
        is_range = time == "during" or rng.random() < 0.3
        options[time] = f"{day}/{day + timedelta(rng.choice([0, 5, 90]))}" if is_range else str(day)
        sometimes |= {
            "timed_keywords": rng.sample(keywords, rng.randint(1, len(keywords))),
            "date_window_days": rng.choice([1, 2, 30, 2_000]),
            "time_weight": 0.7,
            "in_range_weight": 0.6,
        }
    options |= {name: value for name, value in sometimes.items() if rng.random() < 0.2}
    if (place_rng := random.Random(repr(options))).random() < 0.3:
        word, lat = place_rng.choice(WORDS), place_rng.choice([-1, 0.1, 45, 91])
        options |= {"filter": FILTER, "parameters": {"word": word, "pattern": f"%{word}%", "lat": lat}}
    return " ".join(keywords), options, PlaceOracle(world.walker, keywords, options, world.max_hops)


def paths_of(place):
    return [tuple(match.path) for match in place.matches]


def assert_same(places, expected):
    assert [place.iri for place in places] == [each.iri for each in expected]
    for place, each in zip(places, expected, strict=True):
        assert (place.looseness, paths_of(place)) == (each.looseness, each.paths)
        assert (place.score, place.distance_km) == pytest.approx((each.score, each.distance_km), abs=1e-6)


@pytest.mark.parametrize("seed", seeds(range(30), range(AVOIDING + 20, AVOIDING + 36)))
def test_both_rankings_equal_brute_force(world):
    for time in TIMES * 3:
        query, options, oracle = random_query(world, time)
        radius = oracle.radius_km()
        expected = {"product": oracle.ranked(), "weighted": oracle.ranked(radius) if radius else []}
        for strategy in world.rng.sample(STRATEGIES, 4):
            for ranking, ranked in expected.items():
                answer = world.engine.search(
                    query, diversify="none", ranking=ranking, strategy=strategy, **options
                )
                assert_same(answer.results, ranked[: options["k"]])
                assert answer.summary.keywords_out_of_range == oracle.out_of_range
            assert answer.summary.radius_km == radius


def pair_values(oracle, options, places):
    start = -1 if options["differ_by"] == "matches" else 0
    candidates = [
        Candidate(
            each.iri,
            each.score,
            *oracle.graph.positions[each.iri],
            list({vertex for path in each.paths for vertex in path[start:]}),
        )
        for each in places
    ]
    weights = {name: options[name] for name in ("diversity_weight", "content_weight") if name in options}
    return greedy.pair_values(candidates, options["near"], **weights)


def objective_of(oracle, options, places):
    return greedy.objective(pair_values(oracle, options, places), range(len(places)))


@pytest.mark.parametrize("seed", seeds(range(100, 124), range(AVOIDING + 40, AVOIDING + 44)))
def test_iadu_and_abp_equal_the_plain_greedy(world):
    for time in TIMES * 2:
        query, options, oracle = random_query(world, time)
        limit = world.rng.choice([3, 12, 2_000])
        ranked = oracle.ranked(radius) if (radius := oracle.radius_km()) else []
        options["differ_by"] = "matches" if options["k"] in (2, 8) else "trees"
        values = pair_values(oracle, options, ranked)
        for method, plain in greedy.METHODS.items():
            chosen = plain(values, min(len(ranked), limit), options["k"])
            expected = [ranked[each] for each in chosen]
            if options["differ_by"] == "matches":
                others = partial(oracle.other_trees, radius_km=radius)
                expected = greedy.with_other_matches(expected, others, partial(objective_of, oracle, options))
            for strategy in STRATEGIES:
                answer = world.engine.search(
                    query, diversify=method, max_candidates=limit, strategy=strategy, **options
                )
                assert_same(answer.results, expected)
            assert answer.summary.objective == pytest.approx(objective_of(oracle, options, expected))
            assert answer.summary.objective >= greedy.objective(values, chosen) - 1e-9
            if answer.summary.exact:
                assert chosen == plain(values, len(ranked), options["k"])
            else:
                assert len(ranked) > limit


@pytest.mark.parametrize("seed", seeds(range(204, 228), range(AVOIDING + 50, AVOIDING + 60)))
def test_distinct_equals_listing_every_tree(world):
    for time in TIMES * 2:
        query, options, oracle = random_query(world, time)
        roots = oracle.roots(oracle.ranked(radius), radius) if (radius := oracle.radius_km()) else []
        expected = trees.select(roots, options["k"], reduced=False, distinct=True)
        for strategy in STRATEGIES:
            places = world.engine.search(query, diversify="distinct", strategy=strategy, **options).results
            assert [paths_of(place) for place in places] == [paths for _, paths in expected]
            assert [place.score for place in places] == pytest.approx([score for score, _ in expected])


@pytest.mark.parametrize("seed", range(300, 310))
def test_a_tree_is_a_true_tree_of_real_triples(world):
    places = world.engine.search("abbey bridge castle", near=(0, 0), k=50, diversify="none").results
    for place in places:
        parents = {}
        for match in place.matches:
            steps = zip(pairwise(match.path), match.predicates, match.backward, strict=True)
            for (start, end), predicate, is_backward in steps:
                subject, target = (end, start) if is_backward else (start, end)
                assert (subject, predicate.removeprefix(NAMESPACE), target) in world.graph.edges
                assert parents.setdefault(end, start) == start
            assert match.keyword in world.graph.documents[match.path[-1]]
