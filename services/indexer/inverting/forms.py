"""Ties each word to its stem, in each language that it is used in."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...index.arrays import Lists, Strings
from ...index.stems import ENGLISH, stem_hashes, stemmed_language
from ...model.words import document_words
from ...native.arrays import run_starts
from ...native.jit import Array
from ..linking.facts import Facts
from ..work.bulk import as_strings, as_texts, flags, matches, row_numbers, row_offsets, to_numpy
from ..work.patterns import narrowed
from ..work.shuffle import Run, sortable, sorted_run
from ..work.stored import Scratch
from .postings import Documents

_WORDS_AT_ONCE = 20_000
_CAN_INFLECT = r"^[\pL\pM]{3,}$"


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


def accented_stems(facts: Facts, tags: list[str], words: Strings, term_count: int) -> Lists:
    """For each term, the hashes of the stems that it has where it is written with accents."""
    languages, dictionary = np.array([stemmed_language(tag) or ENGLISH for tag in tags]), as_texts(*words)
    owners, hashes = [np.empty(0, np.int32)], [np.empty(0, np.int64)]
    # The stemmer of Russian is given the one accent that it needs.
    for language in sorted(set(languages.tolist()) - {ENGLISH, "ru"}):
        texts = facts.literal_texts.filter((languages == language)[facts.literal_tags])
        texts = pc.utf8_lower(pc.utf8_normalize(texts.filter(pc.invert(pc.string_is_ascii(texts))), "NFC"))
        found = pc.split_pattern_regex(texts, narrowed(r"[^\pL\pM]+", texts)).flatten().unique()
        written = found.filter(pc.invert(pc.string_is_ascii(found))).to_pylist()
        folded = pa.array(["".join(document_words(word)) for word in written], pa.large_string())
        numbers = to_numpy(pc.index_in(folded, dictionary).fill_null(-1))
        is_inflected = (numbers >= 0) & matches(folded, _CAN_INFLECT)
        owners.append(numbers[is_inflected])
        hashes.append(np.array(stem_hashes(language, written), np.int64)[is_inflected])
    order = np.argsort(terms := np.concatenate(owners), kind="stable")
    return Lists(row_offsets(terms[order], term_count), np.concatenate(hashes)[order])


def stems_of(words: Strings, languages: list[str], used_in: Array, accented: Lists) -> tuple[Array, Array]:
    """The hash of each stem that a word has, and beside it the word."""
    texts = as_texts(*words)
    can_inflect = matches(texts, _CAN_INFLECT)
    hashes, owners = [np.empty(0, np.int64)], [np.empty(0, np.int32)]
    for number, language in enumerate(languages):
        owners.append(used := np.flatnonzero((used_in >> number & 1 > 0) & can_inflect).astype(np.int32))
        for start in range(0, len(used), _WORDS_AT_ONCE):
            batch = texts.take(used[start : start + _WORDS_AT_ONCE]).to_pylist()
            hashes.append(np.array(stem_hashes(language, batch), np.int64))
    stems, stemmed = (
        np.concatenate([*hashes, accented.items]),
        np.concatenate([*owners, row_numbers(accented.offsets)]),
    )
    if len(accented.items):
        order = np.lexsort((stemmed, stems))
        order = order[run_starts(stems[order], stemmed[order])]
        stems, stemmed = stems[order], stemmed[order]
    return stems, stemmed


def form_runs(
    scratch: Scratch, words: Strings, languages: list[str], used_in: Array, accented: Lists
) -> tuple[Run, Run]:
    """The words in the order of the hashes of their stems, and in that of their bytes read backwards."""
    (stems, stemmed), texts = stems_of(words, languages, used_in, accented), as_texts(*words)
    backwards = as_strings(pc.binary_reverse(texts.cast(pa.large_binary())))
    return (
        sorted_run(scratch, sortable(stems), {"stems": stems, "words": stemmed}),
        sorted_run(scratch, backwards, {"words": np.arange(len(texts), dtype=np.int32)}),
    )
