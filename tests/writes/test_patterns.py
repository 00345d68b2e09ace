"""A pattern that is narrowed to a few texts matches in them as the whole one does."""

import random

import pyarrow as pa
import pyarrow.compute as pc
import pytest

from placegraph.indexer.work.patterns import narrowed


@pytest.mark.parametrize(
    "pattern", [r"^[\pL\pM]{3,}$", r"\pL\pL", r"[^\pL\pM]+\d", r"^[^,(]*\pL[^,(]*?,[ _]", r"\\pL|\[\pL]"]
)
def test_a_narrowed_pattern_matches_alike(pattern):
    rng, outcomes = random.Random(0), set()
    for _ in range(40):
        alphabet = [*rng.sample("aZéß年ж\u0301\u093e²—1_, ([]\\pL", 9), chr(rng.randrange(0x80, 0x3000))]
        texts = pa.array(["".join(rng.choices(alphabet, k=rng.randrange(7))) for _ in range(60)])
        wanted = pc.match_substring_regex(texts, pattern).to_pylist()
        assert pc.match_substring_regex(texts, narrowed(pattern, texts)).to_pylist() == wanted
        outcomes.update(wanted)
    assert outcomes == {True, False}
    assert narrowed(pattern, pa.array(["é"])) != pattern
