"""Ties each word to its stem, in each language that it is used in."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...index.arrays import Forms, Strings
from ...index.stems import ENGLISH, stem_hashes, stemmed_language
from ...native.arrays import gather_rows
from ..columns import as_strings, as_texts, byte_order, flags, matches
from ..facts import Facts
from ..postings import Documents

_WORDS_AT_ONCE = 50_000
_LITERALS_AT_ONCE = 500_000


def build_forms(facts: Facts, words: Strings, documents: Documents) -> Forms:
    texts = as_texts(*words)
    can_inflect = matches(texts, r"^[\pL\pM]{3,}$")
    tag_languages = [stemmed_language(tag) for tag in facts.tags]
    languages = sorted({ENGLISH, *filter(None, tag_languages)})
    hashes, owners = [np.empty(0, np.int64)], [np.empty(0, np.int32)]
    for language in languages:
        in_names = (
            [documents.name_words.items, documents.predicate_words.items] if language == ENGLISH else []
        )
        is_used = flags(len(texts), *in_names)
        literals = np.flatnonzero(
            np.array([each == language for each in tag_languages], bool)[facts.literal_tags]
        )
        for start in range(0, len(literals), _LITERALS_AT_ONCE):
            entries, _ = gather_rows(
                documents.literal_words.offsets, literals[start : start + _LITERALS_AT_ONCE]
            )
            is_used[documents.literal_words.items[entries]] = True
        owners.append(used := np.flatnonzero(is_used & can_inflect).astype(np.int32))
        for start in range(0, len(used), _WORDS_AT_ONCE):
            batch = texts.take(used[start : start + _WORDS_AT_ONCE]).to_pylist()
            hashes.append(np.array(stem_hashes(language, batch), np.int64))
    stems = np.concatenate(hashes)
    order = np.argsort(stems, kind="stable")
    return Forms(
        languages=as_strings(languages),
        stems=stems[order],
        words=np.concatenate(owners)[order],
        by_ending=byte_order(pc.binary_reverse(texts.cast(pa.large_binary()))),
    )
