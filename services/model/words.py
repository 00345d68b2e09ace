"""How text becomes words. The indexer's compiled tokenizer is driven by these same per-character rules."""

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise
from urllib.parse import unquote

_IN_QUOTES = re.compile(r'["“„«]([^"“”„«»]*)["”“»]')
_PLAIN_LETTERS = {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}

# Marks that decorate a letter. All others (Indic and Thai vowels, kana voicing) spell the word.
_ACCENTS = (
    (0x0300, 0x036F),
    (0x0483, 0x0489),  # Cyrillic
    (0x0591, 0x05C7),  # Hebrew
    (0x0610, 0x06ED),  # Arabic
    (0x1AB0, 0x1AFF),
    (0x1DC0, 0x1DFF),
    (0x20D0, 0x20FF),
    (0xFE00, 0xFE2F),  # variation selectors, half marks
    (0xE0100, 0xE01EF),
)
_UNSPACED_SCRIPTS = (
    (0x0E00, 0x0EFF),  # Thai, Lao
    (0x1000, 0x109F),  # Myanmar
    (0x1780, 0x17FF),  # Khmer
    (0x3005, 0x3007),
    (0x3040, 0x30FF),  # kana
    (0x31F0, 0x31FF),
    (0x3400, 0x9FFF),  # Han
    (0xF900, 0xFAFF),
    (0x20000, 0x3FFFF),
)


class CharacterRole(IntEnum):
    SEPARATOR = 0
    LETTER = 1
    UNSPACED = 2
    MARK = 3


def _within(character: str, ranges: tuple[tuple[int, int], ...]) -> bool:
    return any(low <= ord(character) <= high for low, high in ranges)


@lru_cache(maxsize=65_536)
def role_of(character: str) -> CharacterRole:
    category = unicodedata.category(character)[0]
    if category == "M":
        return CharacterRole.MARK
    if category not in "LN":
        return CharacterRole.SEPARATOR
    return CharacterRole.UNSPACED if _within(character, _UNSPACED_SCRIPTS) else CharacterRole.LETTER


@lru_cache(maxsize=65_536)
def fold_character(character: str) -> str:
    # Twice, because a decomposition can bring new capitals: ㎒ is MHz.
    folded = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", character).casefold())
    kept = (part for part in folded if not (role_of(part) is CharacterRole.MARK and _within(part, _ACCENTS)))
    return "".join(_PLAIN_LETTERS.get(part, part) for part in kept)


def _runs(text: str) -> list[tuple[CharacterRole, list[str]]]:
    """Unbroken runs of one role, as lists of characters that each carry their marks."""
    runs: list[tuple[CharacterRole, list[str]]] = []
    previous = CharacterRole.SEPARATOR
    # The last normalisation only puts neighbouring marks in their canonical order.
    for character in unicodedata.normalize("NFD", "".join(map(fold_character, text))):
        role = role_of(character)
        if role is CharacterRole.MARK:
            if previous is not CharacterRole.SEPARATOR:
                runs[-1][1][-1] += character
            continue
        if role is not CharacterRole.SEPARATOR:
            if role is not previous:
                runs.append((role, []))
            runs[-1][1].append(character)
        previous = role
    return runs


def document_words(text: str) -> list[str]:
    """The words under which `text` is found, with repeats."""
    words: list[str] = []
    for role, characters in _runs(text):
        if role is CharacterRole.LETTER:
            words.append("".join(characters))
        else:
            words += characters + [first + second for first, second in pairwise(characters)]
    return words


def query_words(text: str) -> list[str]:
    """The distinct keywords of a query, in order. A prefix keeps its closing `*`."""
    if text.isascii() and text.replace(" ", "").isalnum():
        return list(dict.fromkeys(text.lower().split()))
    words: list[str] = []
    pieces = text.split("*")
    for position, piece in enumerate(pieces):
        for role, characters in _runs(piece):
            if role is CharacterRole.LETTER or len(characters) == 1:
                words.append("".join(characters))
            else:
                words += [first + second for first, second in pairwise(characters)]
        star_follows = position < len(pieces) - 1
        if star_follows and _runs(piece) and role_of(piece[-1]) is not CharacterRole.SEPARATOR:
            words[-1] += "*"
    return list(dict.fromkeys(words))


def quoted_phrases(text: str) -> list[str]:
    """What stands in double quotes and has several keywords."""
    return [each.strip() for each in _IN_QUOTES.findall(text) if len(query_words(each)) > 1]


def local_name(iri: str) -> str:
    """The last non-empty segment, percent-decoded. Colons separate only in IRIs such as `urn:a:b`."""
    path = iri.replace("#", "/") if "/" in iri or "#" in iri else iri.replace(":", "/")
    return unquote(path.rstrip("/").rpartition("/")[2])


def split_camel_case(name: str) -> str:
    pairs = pairwise(" " + name)
    return "".join(f" {this}" if last.islower() and this.isupper() else this for last, this in pairs)


def name_words(iri: str) -> list[str]:
    return document_words(split_camel_case(local_name(iri)))


@lru_cache(maxsize=4_096)
def name_as_words(iri: str) -> str:
    """`locatedIn` is "located in". Codes and abbreviations keep their capitals."""
    words = split_camel_case(local_name(iri)).replace("_", " ").split()
    return " ".join(word.lower() if word[1:].islower() else word for word in words)


def readable(word: str) -> str:
    """Recompose a folded word for display: folding takes Hangul and voiced kana apart."""
    return unicodedata.normalize("NFC", word)


def excerpt(text: str, keyword: str, longest: int) -> str:
    """At most `longest` characters: around the keyword if it is spelled plainly there, else the first."""
    if len(text) <= longest:
        return text
    start = max(0, min(text.lower().find(keyword.removesuffix("*")) - longest // 2, len(text) - longest))
    part = text[start : start + longest]
    part = f"…{part[1:]}" if start else part
    return f"{part[:-1]}…" if start + longest < len(text) else part
