"""Plurals, participles, and British and American spellings."""

from functools import lru_cache

_WORDS_KEPT = 65_536
# A singular's ending, and its plural's.
_ENDINGS = (
    ("", "s"),
    ("y", "ies"),
    ("f", "ves"),
    ("fe", "ves"),
    ("man", "men"),
    ("sis", "ses"),
    ("eau", "eaux"),
)
_TAKES_ES = ("s", "x", "z", "ch", "sh", "o")
_IRREGULAR = {"person": "people", "child": "children", "foot": "feet", "goose": "geese", "mouse": "mice"}
_SHORTEST_SINGULAR = 3


# British and American endings.
_SPELLINGS = (
    ("tre", "ter"),
    ("tres", "ters"),
    ("our", "or"),
    ("ours", "ors"),
    ("lment", "llment"),
    ("lments", "llments"),
    ("isation", "ization"),
    ("isations", "izations"),
)
_EITHER_WAY = (*_SPELLINGS, *(pair[::-1] for pair in _SPELLINGS))
_SPELLED_ENDINGS = tuple(one for one, _ in _EITHER_WAY)
_PLURAL_ENDINGS = (*(many for _, many in _ENDINGS), *_IRREGULAR.values())
_NOT_ONLY_S = tuple(
    {*_TAKES_ES, *(one for one, _ in _ENDINGS if one), *_IRREGULAR, *_PLURAL_ENDINGS, *_SPELLED_ENDINGS}
)
_SHORTEST_STEM = 3
_IRREGULAR_PARTICIPLES = {
    "born",
    "written",
    "spoken",
    "shot",
    "built",
    "made",
    "sold",
    "held",
    "led",
    "struck",
}


def takes_only_s(word: str) -> bool:
    """Whether it surely has no other spelling, and no other number than the plural with an s."""
    return len(word) >= _SHORTEST_SINGULAR and not word.endswith(_NOT_ONLY_S)


def other_spellings(word: str) -> list[str]:
    if not word.endswith(_SPELLED_ENDINGS):
        return []
    return [
        word.removesuffix(one) + other for one, other in _EITHER_WAY if word.endswith(one, _SHORTEST_STEM)
    ]


def singulars(word: str) -> list[str]:
    """What the word may be the plural of."""
    if not word.endswith(_PLURAL_ENDINGS):
        return []
    found = [word.removesuffix(many) + one for one, many in _ENDINGS if word.endswith(many)]
    found += [word[:-2]] if word.endswith("es") and word[:-2].endswith(_TAKES_ES) else []
    found += [one for one, many in _IRREGULAR.items() if word == many]
    return [each for each in found if len(each) >= _SHORTEST_SINGULAR and not word.endswith("ss")]


@lru_cache(_WORDS_KEPT)
def singular(word: str) -> str:
    """The likeliest, or the word itself."""
    if word.endswith(("us", "is", "news", "series", "species")):
        return word
    if word.endswith(("sses", "xes", "ches", "shes", "buses")):
        return word[:-2]
    found = singulars(word)
    return found[-1] if word.endswith(("ies", "men", "lves")) and found else next(iter(found), word)


def plurals(word: str) -> list[str]:
    if len(word) < _SHORTEST_SINGULAR or word in _IRREGULAR:
        return [_IRREGULAR[word]] if word in _IRREGULAR else []
    found = [word.removesuffix(one) + many for one, many in _ENDINGS if word.endswith(one)]
    found = [plural for plural in found if not plural.endswith("ss")]
    return [*found, word + "es"] if word.endswith(_TAKES_ES) else found


def plural(noun: str) -> str:
    """The one that is written, of a noun or of a phrase such as "body of water"."""
    head, of, rest = noun.partition(" of ")
    start, space, word = head.rpartition(" ")
    if word in _IRREGULAR or (word.endswith("man") and word != "human"):
        word = _IRREGULAR.get(word) or word[:-3] + "men"
    elif word.endswith("y") and word[-2:-1] not in "aeiou":
        word = word[:-1] + "ies"
    elif word.endswith(("ss", "x", "ch", "sh", "no")):
        word += "es"
    elif not word.endswith(
        ("s", "food", "people", "staff", "personnel", "aircraft", "equipment", "furniture")
    ):
        word += "s"
    return start + space + word + of + rest


def is_participle(word: str) -> bool:
    return word.endswith(("ing", "ed")) or word in _IRREGULAR_PARTICIPLES


def verbs(word: str) -> list[str]:
    """What the word may be a participle of."""
    stems = [word.removesuffix(ending) for ending in ("ing", "ed") if word.endswith(ending)]
    return [each for stem in stems for each in (stem, stem + "e", stem[:-1])]
