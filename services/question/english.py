"""The English that `ask` knows. It is all here, so that another language needs no other change."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Each introduces a location, or a time.
NEAR = (
    "near to",
    "near",
    "nearby",
    "nearest to",
    "closest to",
    "close to",
    "next to",
    "not far from",
    "around",
)
NEARBY, BESIDE, INDEFINITE = "nearby", "beside", _words("a an any some")
WITHIN, WITHIN_OF = "within", _words("of from around")
KM_PER_UNIT = {
    **dict.fromkeys(_words("km kms kilometre kilometres kilometer kilometers"), 1.0),
    **dict.fromkeys(_words("m metre metres meter meters"), 0.001),
    **dict.fromkeys(_words("mi mile miles"), 1.609344),
}
# "Near me" leaves the location to the request.
HERE = _words("me here us")
AWAY_FROM = _words("of from")
DURING, BEFORE, AFTER, SINCE, UNTIL = "in|during|on|from|of", "before", "after", "since", "until|till"
ABOUT, BETWEEN, AND = r"around|about|circa|ca?\.", "between|from", "and|to|until"
BEFORE_ERA, IN_ERA, CENTURY = r"b\.?c\.?(?:e\.?)?", r"a\.?d\.?|c\.?e\.?", "century|centuries"
ORDINALS = (
    *("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"),
    *("eleventh", "twelfth", "thirteenth", "fourteenth", "fifteenth", "sixteenth", "seventeenth"),
    *("eighteenth", "nineteenth", "twentieth"),
)

ARTICLES = _words("the a an")
# What follows one of these is where the results are, not what they are or what they are called.
INSIDE = _words("in inside")
CONTAINING = INSIDE | _words("on at along across throughout")
# What follows one of these describes the results, and is not their kind.
PREPOSITIONS = CONTAINING | _words(
    "of by with from for to into onto through about beside between over under "
    "where which that who whose having"
)
# The word after one of these, at the end of a clause, says how two things are related.
BEING = _words("is are was were be been")
# These may stand between a relation and a name.
ATTACHING = ARTICLES | BEING | _words("of by to into onto through with from")
# What follows one of these is something that the results must not have, rather than not be.
LACKING = _words("without no")
NOT, LISTING = "not", _words("and or nor")
EXCLUDING = LACKING | _words("except excluding not")
STOP_WORDS = (
    ARTICLES
    | PREPOSITIONS
    | BEING
    | EXCLUDING
    | _words(
        "and or nor but as it its this these those there what when how has have had do does did can could "
        "i we you me my some any all every please show find list give tell get want looking "
        "nearest closest nearby near around located situated lying called named known"
    )
)
# Dropped unless the data has a kind of this name.
VAGUE = _words("place places thing things something anything somewhere everything")

CLAUSE_STARTS = (PREPOSITIONS - {"of"}) | EXCLUDING | {WITHIN}
CUE_WORDS = {word for cue in (*NEAR, WITHIN, *CENTURY.split("|")) for word in cue.split()[:1]}

ABBREVIATIONS = (
    ("saint", "st", "sankt"),
    ("sainte", "ste"),
    ("mount", "mt"),
    ("fort", "ft"),
    ("street", "st"),
    ("road", "rd"),
    ("avenue", "ave"),
    ("strasse", "str"),
)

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
    ("isation", "ization"),
    ("isations", "izations"),
)
_SHORTEST_STEM = 3
PARTICIPLE_ENDINGS = ("ing", "ed")


def other_spellings(word: str) -> list[str]:
    pairs = (*_SPELLINGS, *(pair[::-1] for pair in _SPELLINGS))
    return [word.removesuffix(one) + other for one, other in pairs if word.endswith(one, _SHORTEST_STEM)]


def singulars(word: str) -> list[str]:
    """What the word may be the plural of."""
    found = [word.removesuffix(many) + one for one, many in _ENDINGS if word.endswith(many)]
    found += [word[:-2]] if word.endswith("es") and word[:-2].endswith(_TAKES_ES) else []
    found += [one for one, many in _IRREGULAR.items() if word == many]
    return [each for each in found if len(each) >= _SHORTEST_SINGULAR and not word.endswith("ss")]


def plurals(word: str) -> list[str]:
    if len(word) < _SHORTEST_SINGULAR or word in _IRREGULAR:
        return [_IRREGULAR[word]] if word in _IRREGULAR else []
    found = [word.removesuffix(one) + many for one, many in _ENDINGS if word.endswith(one)]
    return [each for each in found if not each.endswith("ss")] + [word + "es"] * word.endswith(_TAKES_ES)
