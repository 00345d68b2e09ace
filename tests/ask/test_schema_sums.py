"""The kernels that sum the schema's counts, and the one that tests values, equal a brute force."""

import random
from collections import Counter

import numpy as np
import pytest

from placegraph.index.index import Index
from placegraph.model.spellings import spell
from placegraph.question.schema.relationships import Relationships
from placegraph.retriever.sets.texts import rows_valued

PREFIX = "@prefix : <http://example.org/> .\n"


@pytest.mark.parametrize("seed", range(3))
def test_sums_of_links(index_of, tmp_path, seed):
    rng = random.Random(seed)
    kinds = (f":v{n} a :C{rng.randrange(7)} ." for n in range(60) for _ in range(rng.randrange(3)))
    links = (f":v{rng.randrange(70)} :p{rng.randrange(5)} :v{rng.randrange(70)} ." for _ in range(500))
    index_of(PREFIX + "\n".join([*kinds, *links]))
    index = Index(tmp_path / "test.idx")
    sums, classes = Relationships(index), range(index.classes.count + 1)
    rows = index.schema.relationships().tolist()
    both_ways = [(a, 2 * p, b, n) for a, p, b, n in rows] + [(b, 2 * p + 1, a, n) for a, p, b, n in rows]
    for _ in range(30):
        starts, ends = (sorted(rng.sample(classes, rng.randint(1, len(classes)))) for _ in range(2))
        own, wanted = [each[1:] for each in both_ways if each[0] in starts], rng.choice(both_ways)[1]
        by_step, by_end = Counter(), [0] * len(classes)
        for code, end, count in own:
            by_step[code] += count * (end in ends)
            by_end[end] += count * (code == wanted)
        starts = np.array(starts)
        assert dict(sums.by_step(starts, np.isin(classes, ends))) == +by_step
        assert sums.by_end(starts, wanted >> 1, is_backward=bool(wanted & 1)).tolist() == by_end
        most = rng.choice([1, 7, 10_000])
        least = sorted(each[2] for each in own)[-most:][0]
        found = zip(*(each.tolist() for each in sums.commonest(starts, most)), strict=True)
        assert sorted(found) == sorted(each for each in own if each[2] >= least)


def test_whole_values_in_lists(index_of, tmp_path):
    rng, pieces = (
        random.Random(1),
        ["cafe", "Café", "CAFE ", " cafe", "cafeteria", "tea room", "", "[cafe]", "x" * 9],
    )
    texts = (";".join(rng.choices(pieces, k=rng.randint(1, 4))) for _ in range(300))
    index_of(PREFIX + "\n".join(f':v{n} :note "{text}" .' for n, text in enumerate(texts)))
    index = Index(tmp_path / "test.idx")
    rows = np.arange(index.literals.count, dtype=np.int32)
    for key in ("cafe", "tea room", "xxxxxxxxx"):
        expected = [row for row in rows if key in map(spell, index.literals.text(row).split(";"))]
        assert rows_valued(index, rows, key).tolist() == expected != []
