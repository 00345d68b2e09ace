"""Regular expressions that find a word in a text."""

import re
from collections.abc import Iterable
from itertools import groupby

from ..model.words import CharacterRole, document_words, readable, role_of

_REGEX_SPECIALS = re.compile(r"[\\|.?*+(){}\[\]^$-]")
_NOT_IN_A_WORD = r"[^\p{L}\p{N}]"


def word_pattern(keyword: str, texts: Iterable[str]) -> str:
    """A regular expression for a keyword as the data spells it: SPARQL cannot ignore accents itself."""
    stem = keyword.removesuffix("*")
    whole: dict[str, str] = {}
    anywhere: set[str] = set()
    plainly = re.compile(rf"(?<![a-z0-9]){re.escape(stem)}(?![a-z0-9])", re.IGNORECASE)
    for text in texts:
        if stem == keyword and text.isascii() and plainly.search(text):
            whole[stem] = stem
            continue
        if role_of(stem[0]) is CharacterRole.UNSPACED and readable(stem) in text:
            anywhere.add(readable(stem))
            continue
        runs = [
            "".join(run)
            for is_word, run in groupby(text, lambda each: role_of(each) is not CharacterRole.SEPARATOR)
            if is_word
        ]
        spellings = [run for run in runs if any(_is_form_of(keyword, word) for word in document_words(run))]
        # Where case does not fold letter for letter (ß, İ), engines disagree, so that spelling stays.
        whole |= {run.lower() if run.isascii() else run: run for run in spellings}
        anywhere |= set() if spellings else {text}
    alternatives = [escaped(each) for each in sorted(anywhere)]
    if whole:
        words = "|".join(map(escaped, sorted(whole)))
        alternatives.append(
            f"(^|{_NOT_IN_A_WORD}){words if len(whole) == 1 else f'({words})'}($|{_NOT_IN_A_WORD})"
        )
    return "|".join(alternatives)


def _is_form_of(keyword: str, word: str) -> bool:
    return word.startswith(keyword[:-1]) if keyword.endswith("*") else word == keyword


def escaped(text: str) -> str:
    return _REGEX_SPECIALS.sub(r"\\\g<0>", text)
