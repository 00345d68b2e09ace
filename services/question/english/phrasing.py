"""Small rules of written English: articles, lists, and verbs that agree with their subjects."""

import re

from . import inflection

BEING = {"is": ("is", "are"), "was": ("was", "were"), "has": ("has", "have")}


def with_article(noun: str) -> str:
    return f"{'an' if noun[:1].lower() in 'aeiou' else 'a'} {noun}"


def listed(items: list[str], last: str = "and") -> str:
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def without_article(words: str) -> str:
    return re.sub(r"^(?:an?|the) ", "", words)


def agreeing(word: str, is_verb: bool, is_plural: bool) -> list[str]:
    """The word as it follows a subject. One that is no verb gets "is" or "are" before it."""
    if word in BEING:
        return [BEING[word][is_plural]]
    if not is_verb:
        return [BEING["is"][is_plural], word]
    if word.endswith("ed"):
        return [word]
    if not is_plural:
        return [word if word.endswith("s") else inflection.plural(word)]
    if len(word) > 4 and word.endswith("ies"):
        return [re.sub(r"(?<=[^aeiou])ies$", "y", word)]
    return [re.sub(r"(?<=ss|ch|sh)es$|(?<!s)s$", "", word)]
