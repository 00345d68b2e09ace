"""Stems, which tie a word to its inflections. The indexer and the reader of questions share them."""

import re
import threading
from collections.abc import Sequence
from functools import cache

import Stemmer
import xxhash

from ..model.words import document_words

ENGLISH = "en"
# A stemmer keeps state while it works.
_lock = threading.Lock()
_FOLDED_SHORT_I = re.compile("(?<=[аеиоуыэюя])и$")


@cache
def _stemmer(language: str) -> Stemmer.Stemmer | None:
    try:
        return Stemmer.Stemmer(language, 0)
    except KeyError:
        return None


def stemmed_language(tag: str) -> str | None:
    """Of a literal's tag, if it has a stemmer. Text with no language is taken for English."""
    code = tag[1:].partition("-")[0] if tag.startswith("@") and tag != "@mul" else ENGLISH
    code = {"nb": "no", "nn": "no"}.get(code, code)
    return code if len(code) == 2 and code.isascii() and _stemmer(code) else None


def stem_hashes(language: str, words: Sequence[str]) -> list[int]:
    """Stemmers expect their language's accents, so a word that has them is folded only once it is stemmed."""
    if (stemmer := _stemmer(language)) is None:
        return []
    if language == "ru":
        # Folding makes и of й, and the endings of adjectives depend on that letter.
        words = [_FOLDED_SHORT_I.sub("й", word) for word in words]
    with _lock:
        stems = stemmer.stemWords(words)
    stems = [stem if stem.isascii() or language == "ru" else "".join(document_words(stem)) for stem in stems]
    return [_hash(language, stem) for stem in stems]


def _hash(language: str, stem: str) -> int:
    return xxhash.xxh3_64_intdigest(f"{language} {stem}".encode()) >> 1


def english_stem_hash(word: str) -> int:
    """As `stem_hashes`, for one word in ASCII."""
    return _hash(ENGLISH, english_stem(word))


def english_stem(word: str) -> str:
    with _lock:
        stem: str = _stemmer(ENGLISH).stemWord(word)  # type: ignore[union-attr]
    return stem
