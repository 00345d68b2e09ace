"""The pruned searches of the dictionary and of the table of names equal a scan of everything."""

import random
from functools import cache

import pytest

from placegraph.index.index import Index
from placegraph.model.deadline import Deadline
from placegraph.question.matcher.forms import compounds_of
from placegraph.question.matcher.typos import closest_word
from placegraph.question.tokens import Token
from tests.samples import PREFIXES


@cache
def edits(first, second):
    if not (first and second):
        return len(first + second)
    swapped = [1 + edits(first[2:], second[2:])] if first[:2] == second[1::-1] else []
    changed = (first[0] != second[0]) + edits(first[1:], second[1:])
    return min(changed, 1 + edits(first[1:], second), 1 + edits(first, second[1:]), *swapped)


@pytest.mark.parametrize("seed", range(4))
def test_typos_compounds_and_suggestions(seed, index_of, tmp_path):
    rng = random.Random(seed)

    def word(least=2, most=10):
        return "".join(rng.choices("xyz", k=rng.randint(least, most)))

    names = [word() for _ in range(400)]
    rows = (
        f':_{n} :name "{name}" ; :population {10 * n} ; wgs:lat 1 ; wgs:long 1 .'
        for n, name in enumerate(names)
    )
    graph, index = index_of(PREFIXES + "".join(rows)), Index(tmp_path / "test.idx")
    for _ in range(40):
        typed = word(3, 9)
        least, _, closest = min((edits(typed, name), -names.count(name), name) for name in names)
        assert closest_word(index, typed, Deadline(60)) == (
            closest if least <= 1 + (len(typed) > 5) else None
        )

        ending = word(5, 5)
        compounds = {index.words.text(each) for each in compounds_of(index, Token(ending, ending))[0]}
        assert compounds == {name for name in names if name[4:].endswith(ending)}

        start = word(1, 4)
        expected = [name for name in reversed(names) if name.startswith(start)][:7]
        assert [each.text for each in graph.suggest(start, places=True, k=7)] == expected
