"""Reads a file that says what some words mean: `"petrol station, garage" = "amenity=fuel"`."""

import re
import tomllib

from .errors import InvalidInput

# A meaning is some tags that must all hold. A phrase may have several meanings.
Meanings = dict[str, list[str]]
_TAG = re.compile(r"\s*([^=\s][^=]*?)=([^=]+?)(?=\s+[^=\s]+=|\s*$)")


def tags_in(meaning: str) -> list[tuple[str, str]]:
    """Each a column or a key, and its value. Empty if it is not of that form."""
    tags = list(_TAG.finditer(meaning))
    return (
        [(tag[1].strip(), tag[2].strip()) for tag in tags]
        if "".join(tag[0] for tag in tags) == meaning.rstrip()
        else []
    )


def read_words(content: bytes, name: str) -> Meanings:
    example = 'write lines such as "petrol station" = "amenity=fuel"'
    try:
        table = tomllib.loads(content.decode("utf-8-sig"))
    except (UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise InvalidInput(f"{name}: it is not TOML in UTF-8 ({error}); {example}") from None
    words = Meanings()
    for phrases, said in table.items():
        meanings = said if isinstance(said, list) else [said]
        if not meanings or not all(isinstance(each, str) and tags_in(each) for each in meanings):
            raise InvalidInput(f"{name}: the meaning of {phrases!r} is not KEY=VALUE; {example}")
        for phrase in filter(None, map(str.strip, phrases.split(","))):
            words.setdefault(phrase, []).extend(meanings)
    return words
