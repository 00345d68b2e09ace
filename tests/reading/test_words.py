"""The rules for words, and the compiled tokenizer against them."""

import random

import pytest

from placegraph.index.strings import StringTable
from placegraph.indexer.inverting.tokenizer import local_names, tokenize
from placegraph.indexer.work.bulk import as_strings
from placegraph.model.words import document_words, name_words, query_words, readable

ALPHABET = [*"aZbY09 _-/#:%.", "%C3%A9", "%20", "%FF", *"éÉßİıøŁæǅﬁ½㎒Σςйё東京のがกี่किि\u0301\u0323\u3099한😀"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Zürich, ŁÓDŹ; Tromsø Straße", "zurich lodz tromso strasse"),
        ("Þórshöfn Œuvre Diyarbakır", "thorshofn oeuvre diyarbakir"),
        ("the the A1 muse* *", "the a1 muse*"),
        ("दिल्ली", "दिल्ली"),
        ("東京都 が", "東京 京都 が"),
    ],
)
def test_query_words(text, words):
    assert [readable(word) for word in query_words(text)] == words.split()


def test_local_names():
    assert name_words("http://example.org/cities/S%C3%A3oPaulo_FC/") == ["sao", "paulo", "fc"]


@pytest.mark.parametrize("is_name", [False, True])
def test_the_compiled_tokenizer_follows_the_rules(is_name):
    rng = random.Random(5)
    texts = ["".join(rng.choices(ALPHABET, k=rng.randrange(14))) for _ in range(5_000)]
    column = local_names(as_strings(texts)) if is_name else as_strings(texts)
    dictionary, [(offsets, items)] = tokenize([(column, is_name)])
    words = StringTable(dictionary)
    for row, text in enumerate(texts):
        found = sorted(map(words.text, items[offsets[row] : offsets[row + 1]]))
        assert found == sorted(name_words(text) if is_name else document_words(text)), text
