"""Says where an expression is wrong, and what was likely meant."""

import re
from functools import cache

from ..errors import InvalidRequest
from .tokens import KEYWORDS, NAME, PATH, QUOTED

_AROUND = 24
_HERE = "▸"

# The first pattern that fits the text gives the remedy. `@` stands where the parser stopped.
_REMEDIES = (
    (r"=@=", "write = for equality"),
    (r"@!=", "write <> for inequality"),
    (r"=@[<>]", "write <= or >=, with the = last"),
    (r"@&", "write AND"),
    (r"@\|", "write OR"),
    (r"@!", "write NOT"),
    (r"@(?:~|(?:ilike|contains|startswith|endswith)\b)", "write CASEI(name) LIKE CASEI('%word%')"),
    (r"@[‘’“”„«»`´]", "put a text in straight single quotes, and a name in straight double quotes"),
    (r"\\'@|\\'\w+ ?@|\w'@\w", "write a quote inside a text twice, as in 'O''Hare', or pass a parameter"),
    (r"@'(?:[^']|'')*+$", "close the text with ', and write a quote inside it twice, as in 'O''Hare'"),
    (r'@"(?:[^"]|"")*+$', 'close the name with "'),
    (r"\bin ?@", "write a list in round brackets, as in IN ('a', 'b'), or pass it as a parameter: IN $list"),
    (r"@[\[\]{}]", "brackets are round, a name with spaces goes in double quotes, and a text in single ones"),
    (r"\bis (?:not )?@", "IS goes only with NULL; compare other values with = or <>"),
    (r"@(?:\$|\?|:\w)", "a parameter is written $name"),
    (r"@(?:asc|desc)\b", "a sort is ascending, or descending with - in front"),
    (r"@as\b", "only a field, a facet, a group or an aggregate takes a name"),
    (r"\bas ?@", "follow AS with a name, in double quotes if it has spaces"),
    (r"\b(?:where|select) @", "leave out WHERE and SELECT"),
    (r"\bdistinct @", "write count_distinct(…), or group by the value"),
    (r"\b(?:date|timestamp) ?@'", "write DATE('2024-05-01') or TIMESTAMP('2024-05-01T12:00:00Z')"),
    (r"""@\.["^<]|"@\.|@\^\w|\w\+@\.""", 'put double quotes around the whole path, as in "^borders.name"'),
    (r"@[0-9.]+ ?[^\W\d]|[0-9] @(?:k?m|mi|ft|kg)\b", "write a measure as quantity(5, 'km'), a text in single "
     "quotes, and a name that starts with a figure in double quotes"),
    (r"[0-9]@,[0-9]", "write a number with a decimal point and no commas"),
    (r"@,", "give one expression at a time; a list goes after IN, and conditions are joined by AND or OR"),
    (r"@\)", "check that each bracket has its partner, and that nothing is missing before this one"),
    (r"@(?:[<>=]|(?:like|between|in|is)\b)", "a comparison has one value on each side; join two with AND"),
    (rf"(?:[=<>]|\blike) ?{NAME} @{NAME}(?! ?[=<>(])",
     "put a text in single quotes, as in 'New York', or join conditions with AND or OR"),
    (rf"(?:^|[ (,]){NAME} @{NAME}", 'put a name with a space in double quotes, as in "Unit Price", '
     "or join conditions with AND or OR"),
    (rf"@(?:{PATH}|{QUOTED}|['(0-9])", "an operator, AND or OR may be missing before it"),
)  # fmt: skip


def mistake(field: str, text: str, at: int, message: str) -> InvalidRequest:
    start, end = max(at - _AROUND, 0), at + _AROUND
    excerpt = "…" * (start > 0) + text[start:at] + _HERE + text[at:end] + "…" * (end < len(text))
    line = f"{field}, at character {at + 1} of `{excerpt}`: {message}"
    return InvalidRequest("".join(each if each.isprintable() else " " for each in line), field)


def unexpected(field: str, text: str, at: int, token: str, wanted: str) -> InvalidRequest:
    found = f"found {token[:_AROUND]}" if token else "the text ends"
    remedy = _remedy(text, at, token)
    return mistake(field, text, at, f"expected {wanted}, but {found}" + (f"; {remedy}" if remedy else ""))


@cache
def _patterns() -> list[tuple[re.Pattern[str], str]]:
    return [(re.compile(pattern.replace("@", "\0"), re.I), remedy) for pattern, remedy in _REMEDIES]


def _remedy(text: str, at: int, token: str) -> str:
    before, after = text[max(at - 2 * _AROUND, 0) : at], text[at:]
    marked = re.sub(r"\s+", " ", before.replace("\0", " ") + "\0" + after.replace("\0", " "))
    if token.upper() in KEYWORDS and re.match(r"\w+\s*(?:[=<>]|$)", after):
        return f'if {token} is a name, put it in double quotes: "{token}"'
    return next((remedy for pattern, remedy in _patterns() if pattern.search(marked)), "")
