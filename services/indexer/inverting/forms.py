"""Ties each word to its stem, in each language that it is used in."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...index.arrays import Strings
from ...index.stems import ENGLISH, stem_hashes, stemmed_language
from ...native.jit import Array
from ..work.bulk import as_strings, as_texts, flags, matches
from ..work.shuffle import Run, sortable, sorted_run
from ..work.stored import Scratch
from .postings import Documents

_WORDS_AT_ONCE = 20_000


def languages_of(tags: list[str]) -> list[str]:
    return sorted({ENGLISH, *filter(None, map(stemmed_language, tags))})


def languages_using(documents: Documents, literal_tags: Array, tags: list[str], word_count: int) -> Array:
    """For each word, a bit for each of `languages_of` in which these documents have it."""
    numbers = {language: number for number, language in enumerate(languages_of(tags))}
    assert len(numbers) < 64, "there are some thirty stemmers"
    languages = np.array([numbers.get(stemmed_language(tag) or "", -1) for tag in tags], np.int8)[
        literal_tags
    ]
    of_tokens, bits = (
        np.repeat(languages, np.diff(documents.literal_words.offsets)),
        np.zeros(word_count, np.int64),
    )
    bits[flags(word_count, documents.name_words.items, documents.predicate_words.items)] = (
        1 << numbers[ENGLISH]
    )
    for number in np.unique(languages[languages >= 0]).tolist():
        bits[flags(word_count, documents.literal_words.items[of_tokens == number])] |= 1 << number
    return bits


def form_runs(scratch: Scratch, words: Strings, languages: list[str], used_in: Array) -> tuple[Run, Run]:
    """The words in the order of the hashes of their stems, and in that of their bytes read backwards."""
    texts = as_texts(*words)
    can_inflect = matches(texts, r"^[\pL\pM]{3,}$")
    hashes, owners = [np.empty(0, np.int64)], [np.empty(0, np.int32)]
    for number, language in enumerate(languages):
        owners.append(used := np.flatnonzero((used_in >> number & 1 > 0) & can_inflect).astype(np.int32))
        for start in range(0, len(used), _WORDS_AT_ONCE):
            batch = texts.take(used[start : start + _WORDS_AT_ONCE]).to_pylist()
            hashes.append(np.array(stem_hashes(language, batch), np.int64))
    stems, backwards = np.concatenate(hashes), as_strings(pc.binary_reverse(texts.cast(pa.large_binary())))
    return (
        sorted_run(scratch, sortable(stems), {"stems": stems, "words": np.concatenate(owners)}),
        sorted_run(scratch, backwards, {"words": np.arange(len(texts), dtype=np.int32)}),
    )
