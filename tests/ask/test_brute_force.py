"""The loose ranking equals a brute force of its costs, whatever the time, filters, shards and cache."""

import math

import pytest

from placegraph import Candidate
from placegraph.question.question import Question
from tests.oracle import greedy
from tests.oracle.graph import NAMESPACE
from tests.oracle.questions import random_question
from tests.tools import seeds


@pytest.fixture(autouse=True)
def only_loose_readings(monkeypatch):
    monkeypatch.setattr(Question, "is_worth_parsing", False)
    monkeypatch.setattr(Question, "beyond_loose_words", lambda *_: [])


def shown(results, fits):
    """Those that do not fit are listed only if none does."""
    return [each for each in results if fits(each)] or results


def total_of(found):
    return sum(min(cost, 14) for cost, _ in found)


def fits(total, found):
    """It misses no part, and has paid nothing for being of another kind."""
    return all(cost < math.inf for cost, _ in found) and total == total_of(found)


def question_with_location(world):
    rng = world.rng
    text, parts, excluded, options = random_question(world.costs, rng)
    lat, lon = rng.choice(list(world.facts.positions.values()))
    options["near"] = (lat, lon) if rng.random() < 0.3 else (lat * rng.random(), lon * rng.random())
    sometimes = {
        "within_km": rng.choice([1, 400, 9_000]),
        "box": (min(lat, 0), rng.choice([lon, 170]), 80, rng.choice([3, -20])),
    }
    options |= {name: value for name, value in sometimes.items() if rng.random() < 0.2}
    if rng.random() < 0.05 and not {"at", "during"} & options.keys():
        return "", [], [], options
    return text, parts, excluded, options


def assert_same(world, findings, expected, scale_km):
    expected = shown(expected, lambda each: fits(each.total, each.found))
    assert [finding.iri for finding in findings] == [NAMESPACE + each.vertex for each in expected]
    for finding, each in zip(findings, expected, strict=True):
        found = [
            (cost, [NAMESPACE + world.costs.vertex[step] for step in path])
            for cost, path in each.found
            if cost < math.inf
        ]
        assert [(match.cost, match.path) for match in finding.matches] == found
        assert finding.fits == fits(each.total, each.found) == (not finding.missing)
        assert len({*finding.missing} - {match.keyword for match in finding.matches}) == len(
            each.found
        ) - len(found)
        assert (finding.lat, finding.lon) == world.facts.positions[world.costs.hosts[each.vertex]]
        score = 8 / (8 + each.key - math.log2(scale_km))
        assert (finding.distance_km, finding.score) == pytest.approx((each.distance_km, score), abs=1e-6)


@pytest.mark.parametrize("seed", seeds(range(40)))
def test_the_ranking_equals_brute_force(world):
    for _ in range(10):
        text, parts, excluded, options = question_with_location(world)
        ranked, scale_km = world.costs.ranked(parts, excluded, options)
        k = world.rng.choice([1, 3, 10, 300])
        answer = world.engine.ask(text, k=k, diversity_weight=0, **options)
        assert answer.summary.reading.kind.removesuffix("s") == (
            world.costs.leading_kind(parts, world.costs.hosts) or ""
        )
        assert_same(world, answer.results, ranked[:k], scale_km)


def varied(world, ranked, k, near, weight):
    """Keep what is cheaper than the worst of the top k, and let IAdU choose the rest from the top 3k."""
    worst = max((each.total for each in ranked[:k]), default=0)
    pool = [each for each in ranked[: 3 * k] if each.total <= worst]
    candidates = [
        Candidate(
            each.vertex,
            2 ** (ranked[0].key - each.key),
            *world.facts.positions[world.costs.hosts[each.vertex]],
            list({each.number, *(step for cost, path in each.found if cost < math.inf for step in path)}),
        )
        for each in pool
    ]
    values = greedy.pair_values(candidates, near, diversity_weight=weight)
    chosen = [row for row, each in enumerate(pool[:k]) if row == 0 or each.total < worst]
    while len(chosen) < min(k, len(pool)):
        gains = {
            row: sum(values[row, other] for other in chosen) for row in range(len(pool)) if row not in chosen
        }
        chosen.append(next(row for row, gain in gains.items() if gain > max(gains.values()) - 1e-11))
    return [pool[row] for row in sorted(chosen)]


@pytest.mark.parametrize("seed", seeds(range(100, 124)))
def test_variety_equals_the_plain_greedy_and_never_costs_a_better_match(world):
    for _ in range(8):
        text, parts, excluded, options = question_with_location(world)
        ranked, scale_km = world.costs.ranked(parts, excluded, options)
        k, weight = world.rng.choice([2, 4, 10]), world.rng.choice([0.2, 0.7, 1])
        expected = varied(world, ranked, k, options["near"], weight)
        assert_same(
            world, world.engine.ask(text, k=k, diversity_weight=weight, **options).results, expected, scale_km
        )
        assert sum(each.total for each in expected) <= sum(each.total for each in ranked[:k])


@pytest.mark.parametrize("seed", seeds(range(200, 212)))
def test_every_match_shows_a_true_fact_that_holds_the_words(world):
    facts = world.facts
    for _ in range(10):
        text, _, _, options = question_with_location(world)
        for match in (match for finding in world.engine.ask(text, **options) for match in finding.matches):
            vertex, shown = match.path[-1].removeprefix(NAMESPACE), match.fact.lower().replace("_", " ")
            if match.literal:
                assert (match.literal_predicate.removeprefix(NAMESPACE), match.literal) in facts.literals[
                    vertex
                ]
            if shown.startswith("is a"):
                assert shown.split(" ", 2)[2].replace(" ", "") in map(str.lower, facts.classes[vertex])
            else:
                assert any(word.removesuffix("s") in shown for word in match.keyword.split()), match


@pytest.mark.parametrize("seed", seeds(range(300, 330)))
def test_trees_with_no_location_equal_brute_force(world):
    for _ in range(10):
        text, parts, excluded, options = random_question(world.costs, world.rng)
        k = world.rng.choice([1, 3, 10, 200])
        expected = world.costs.trees(
            parts, excluded, options, world.index.names.prominences(world.index.vertices.all()).tolist()
        )[:k]
        expected, answer = (
            shown(expected, lambda each: fits(*each[1:])),
            world.engine.ask(text, k=k, **options),
        )
        assert [each.iri for each in answer] == [NAMESPACE + vertex for vertex, _, _ in expected], text
        assert answer.summary.exact
        for finding, (vertex, total, found) in zip(answer, expected, strict=True):
            assert [(match.cost, match.path) for match in finding.matches] == [
                (cost, [NAMESPACE + world.costs.vertex[step] for step in path])
                for cost, path in found
                if cost < math.inf
            ]
            assert finding.score == pytest.approx(8 / (8 + 2 * total))
            position = world.facts.positions.get(world.costs.hosts.get(vertex), (None, None))
            assert (finding.lat, finding.lon) == position
