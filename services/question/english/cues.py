"""The words that introduce a location or a time, and those that a loose reading drops."""


def words_of(text: str) -> frozenset[str]:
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
    "close by",
    "in the vicinity of",
    "within the vicinity of",
    "in the neighbourhood of",
    "in the neighborhood of",
    "farthest from",
    "furthest from",
)
CLOSEST, FARTHEST = ("closest", "nearest"), ("farthest", "furthest")
# After "to", one of these starts a purpose and no place.
DOING = words_of("buy eat drink get rent park stay sleep play go see visit have do")
NEARBY, BESIDE, INDEFINITE = "nearby", "beside", words_of("a an any some")
WITHIN, WITHIN_OF = "within", words_of("of from around to")
KM_PER_UNIT = {
    **dict.fromkeys(words_of("km kms kilometre kilometres kilometer kilometers"), 1.0),
    **dict.fromkeys(words_of("m metre metres meter meters"), 0.001),
    **dict.fromkeys(words_of("mi mile miles"), 1.609344),
    **dict.fromkeys(words_of("ft foot feet"), 0.0003048),
    **dict.fromkeys(words_of("yd yds yard yards"), 0.0009144),
    **dict.fromkeys(("nmi", "nautical mile", "nautical miles"), 1.852),
}
NEARER_THAN = (
    "less than",
    "closer than",
    "under",
    "up to",
    "at most",
    "no more than",
    "not more than",
    "no farther than",
    "no further than",
)
FARTHER_THAN = ("more than", "farther than", "further than", "over", "at least", "beyond")
WALKING_DISTANCE, WALKING_KM = r"(?:(?:easy|short)\s+)?walking\s+distance|short\s+walk", 1.0
MINUTES_ON_FOOT, KM_A_MINUTE = r"min(?:ute)?s?['’]?s?\s+(?:walk(?:ing)?|on\s+foot)", 5 / 60
# "Near me" leaves the location to the request.
HERE = words_of("me here us")
AWAY_FROM = words_of("of from")
DURING, BEFORE, AFTER, SINCE, UNTIL = (
    "in|during|on|from|of",
    r"before|prior\s+to|earlier\s+than",
    r"after|later\s+than",
    "since",
    "until|till",
)
ABOUT, BETWEEN, AND = r"around|about|circa|ca?\.", "between|from", "and|to|until"
BEFORE_ERA, IN_ERA, CENTURY = r"b\.?c\.?(?:e\.?)?", r"a\.?d\.?|c\.?e\.?", "century|centuries"
ORDINALS = (
    *("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"),
    *("eleventh", "twelfth", "thirteenth", "fourteenth", "fifteenth", "sixteenth", "seventeenth"),
    *("eighteenth", "nineteenth", "twentieth"),
)

ARTICLES = words_of("the a an")
# What follows one of these is where the results are, not what they are or what they are called.
INSIDE = words_of("in inside")
CONTAINING = INSIDE | words_of("on at along across throughout")
# What follows one of these describes the results, and is not their kind.
PREPOSITIONS = CONTAINING | words_of(
    "of by with from for to into onto through about beside between over under "
    "where which that who whose having"
)
# The word after one of these, at the end of a clause, says how two things are related.
BEING = words_of("is are was were be been")
# What follows one of these is something that the results must not have, rather than not be.
LACKING = words_of("without no")
NOT, LISTING = "not", words_of("and or nor")
EXCLUDING = LACKING | words_of("except excluding not")
STOP_WORDS = (
    ARTICLES
    | PREPOSITIONS
    | BEING
    | EXCLUDING
    | words_of(
        "and or nor but as it its this these those there what when how has have had do does did can could "
        "i we you me my some any all every please show find list give tell get want looking "
        "nearest closest nearby near around located situated lying called named known"
    )
)
# Dropped unless the data has a kind of this name.
VAGUE = words_of("place places thing things something anything somewhere everything")

CLAUSE_STARTS = (PREPOSITIONS - {"of"}) | EXCLUDING | {WITHIN}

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
