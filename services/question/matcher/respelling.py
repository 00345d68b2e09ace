"""Puts some words of a question as the data spells them: addresses, postcodes, and other scripts."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

from ...index.index import Index
from ...model.lazy import lazy_pattern
from ...model.words import query_words
from ..english import addresses
from ..tokens import Token, outside_quotes, split_tokens
from .gazetteer import name_holders, place_called
from .values import holders_of
from .words import Words, is_english

_STREET_WORDS = frozenset(word for group in addresses.STREETS for word in group)
_STREETS = "|".join(sorted(_STREET_WORDS))
_ADDRESS = lazy_pattern(
    rf"(?<![\w.,-])(?P<number>\d+[a-z]?\s+)?(?P<street>(?:[^\W_]+\.?\s+){{1,3}}?(?:{_STREETS})\b)", re.I
)
_POSTCODE = lazy_pattern(
    r"(?<![\w.,/-])(?:\d{3,5}|(?P<area>[a-z]{1,2}\d[a-z\d]?)(?P<unit>\d[a-z]{2}))(?![\w/-]|[.,]\d)", re.I
)
_MOST_SPELLINGS, _MOST_STEPS, _SHORTEST_NAME = 128, 400, 4
# From Greek on. Past these come scripts without spaces, whose words the dictionary does not keep whole.
_ALPHABETS = range(0x370, 0x1E00)
_UNSPACED = lazy_pattern("[\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff]{4,40}")


class Respelled(NamedTuple):
    text: str
    # What was typed, and what stands for it.
    changes: dict[str, str]
    # The stretches of the new text whose figures are no years.
    addresses: list[tuple[int, int]]


def respell(words: Words, text: str) -> Respelled:
    changes, known = dict[str, str](), list[str]()
    typed = text.lower().split()
    if all(word.isalpha() and word not in _STREET_WORDS and words.index.words.find(word) for word in typed):
        return Respelled(text, changes, [])
    for finder in (_addresses, _postcodes, _other_scripts):
        for start, end, spelled in sorted(finder(words, outside_quotes(text)), reverse=True):
            known += [spelled] * (finder is not _other_scripts)
            if spelled.lower() != text[start:end].lower():
                changes[text[start:end]], text = spelled, text[:start] + spelled + text[end:]
    stretches = [found.span() for each in known for found in re.finditer(re.escape(each), text, re.I)]
    return Respelled(text, changes, stretches)


def is_held(index: Index, text: str) -> bool:
    return holders_of(index, [each._replace(is_quoted=True) for each in split_tokens(text)[0]]) is not None


def _addresses(words: Words, text: str) -> Iterator[tuple[int, int, str]]:
    index, position = words.index, 0
    while found := _ADDRESS.search(text, position):
        typed, number = found["street"].replace(".", "").split(), found["number"] or ""
        choices = (
            [each for each in addresses.spellings_of(word) if all(map(index.words.find, query_words(each)))]
            for word in typed
        )
        streets = [" ".join(each) for each in islice(product(*choices), _MOST_SPELLINGS)]
        # A map keeps the number of the house apart from its street.
        held = (street for house in (number, "") for street in streets if is_held(index, house + street))
        street = None if typed[0].lower() in addresses.NO_NAMES else next(held, None)
        if street:
            yield *found.span(), number + street
        position = found.end() if street else found.start() + 1


def _postcodes(words: Words, text: str) -> Iterator[tuple[int, int, str]]:
    """A spreadsheet drops leading zeros, and people drop spaces."""
    for found in _POSTCODE.finditer(text):
        typed = found[0]
        if not words.index.words.find(typed.lower()) and not re.search(
            addresses.BEFORE_AMOUNT, text[: found.start()]
        ):
            others = (
                [f"{found['area']} {found['unit']}"] if found["area"] else [typed.zfill(5), typed.lstrip("0")]
            )
            if spelled := next(
                (each for each in others if len(each) > 3 and is_held(words.index, each)), None
            ):
                yield *found.span(), spelled


def _other_scripts(words: Words, text: str) -> Iterator[tuple[int, int, str]]:
    index = words.index
    if index.words.characters[-1] < _ALPHABETS.start:
        return
    for token in split_tokens(text)[0]:
        if token.is_literal or len(token.word) < _SHORTEST_NAME or token.word[0].isdigit():
            continue
        if _UNSPACED.fullmatch(token.typed):
            spelled = None if is_held(index, token.typed) else _name_with_its_town(index, token)
        else:
            is_new = token.word.isascii() and not index.words.find(token.word) and not is_english(token.word)
            spelled = (
                _in_another_alphabet(index, token.word)
                if is_new and not words.meaning(token).sources
                else None
            )
        if spelled:
            yield token.start, token.end, spelled


def _name_with_its_town(index: Index, token: Token) -> str | None:
    halves = [(token.typed[:cut], token.typed[cut:]) for cut in range(len(token.typed) - 2, 1, -1)]
    for town, name in halves + [each[::-1] for each in halves]:
        if name_holders(index, split_tokens(name)[0]) and is_held(index, town):
            return (
                f"{name} near {town}"
                if place_called(index, town, is_loose=False) is not None
                else f"{town} {name}"
            )
    return None


def _letters_by_sound(index: Index) -> dict[str, list[str]]:
    """The letters of the data's other alphabets, as the dictionary has them, by their Latin spellings."""
    from anyascii import anyascii

    points, letters = index.words.characters, defaultdict[str, list[str]](list)
    used = (chr(each) for each in points.tolist() if each in _ALPHABETS or 0xAC00 <= each <= 0xD7A3)
    for letter in sorted({each for word in query_words(" ".join(used)) for each in word}):
        plain = re.sub("[^a-z]", "", anyascii(letter).lower())
        for sound in {plain, *addresses.OTHER_SOUNDS.get(letter, ())}:
            letters[sound].append(letter)
    return dict(letters)


def _in_another_alphabet(index: Index, word: str) -> str | None:
    """Walks the sorted dictionary as a trie, a letter for each sound."""
    letters, waiting, steps = index.once(_letters_by_sound), [("", word)], 0
    while waiting and steps < _MOST_STEPS:
        start, rest = waiting.pop()
        for ending in addresses.SILENT_ENDINGS if not rest else ():
            if index.words.find(start + ending):
                return start + ending
        for size in range(not start, min(len(rest), 4) + 1):
            for letter in letters.get(rest[:size], ()):
                if size or start[0] <= letter < chr(ord(start[0]) + 0x80) or letter in addresses.OTHER_SOUNDS:
                    steps += 1
                    if index.words.starting_with(start + letter):
                        waiting.append((start + letter, rest[size:]))
    return None
