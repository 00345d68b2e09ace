"""The words that give a question its structure. Phrases are separated by commas."""

from ...model.dates import MONTHS
from .cues import words_of


def phrases_of(text: str) -> tuple[str, ...]:
    return tuple(" ".join(phrase.split()) for phrase in text.split(","))


# These say nothing, and cost nothing to pass over.
FILLERS = words_of(
    """the a an all any every some other different various distinct please me i we you our your my do does
    did also either currently now today still yet ever really it its their them he she his her this these
    those one ones whats s than then just so exist exists"""
)
FILLER_PHRASES = phrases_of(
    """name of, names of, name and, names and, in the world, of the world, in the whole world, on earth,
    worldwide, in the data, in the database, in the dataset, in the list, in the table, in the catalogue, in
    the catalog, there is, there are, there was, there were, of
    all time, in all, of all, at all, we have, you have, listed, recorded, the
    results, as well, list of"""
)
# These say nothing, unless the data has a property of that name.
WEAK_PHRASES = phrases_of(
    "types of, type of, kinds of, kind of, sorts of, titles of, title of, known, available, "
    "location, locations"
)
# These say nothing at the start of a question.
COMMANDS = phrases_of(
    """please, what can you tell me about, can you, could you, would you, tell me about, tell me, tell us,
    give me, give us, give, show me, show us, show, display, find me, find, list, get me, get, return,
    search for, search, look for, looking for, i am looking for, im looking for, i want to know, i would
    like to know, i want, i need, do you know, information about, details of, name, identify,
    provide, select, retrieve"""
)

WHICH = phrases_of("which, what, whats")
RELATIVES = phrases_of("that, which, who, whom, where, for which")
TO_BE = phrases_of("is, are, was, were")
TO_DO = phrases_of("does, do, did")
TO_HAVE = phrases_of("has, have, had")
BE = TO_BE + phrases_of("be, been, being, became, become, has been, have been, as")
HAS = TO_HAVE + phrases_of("contains, contain, includes, include, offers, offer, features, holds, hold")
WITH = phrases_of("with, having, whose, containing, including, featuring, offering")
WITHOUT = phrases_of("without, out of, lacking, with no, lack, lacks")
UNLIKE = phrases_of(
    """different from, different to, differs from, differ from, distinct from, unlike, unequal to, not equal
    to"""
)
EXCEPT = UNLIKE + phrases_of(
    "except, except for, excluding, other than, apart from, besides, but not, not counting"
)
NOT = phrases_of("not, never, dont, doesnt, didnt, isnt, arent, wasnt, werent, hasnt, havent, non, neither")
NO = phrases_of("no, zero, neither")
AND = phrases_of("and, as well as, and also, but, plus")
# Each goes before the properties that should be shown too.
ALONG_WITH = phrases_of(
    "along with, together with, and their, with their, and its, with its, and show, including their"
)
EVERY, EACH = phrases_of("all, every"), phrases_of("each")
# After one of these, "all" says nothing. After a verb it asks for every one, and "their" points back.
BEFORE_IDLE_ALL, POSSESSIVES = (
    words_of("of among for across and are is were what which me us"),
    words_of("their its his her"),
)
OR = phrases_of("or, nor, and or")
NAMED = phrases_of("named, called, titled, known as, with the name, by the name of")
INSIDE = words_of("in inside within throughout")
# These say where or whose, and little else, so one may stand for another.
VAGUE_PREPOSITIONS = INSIDE | words_of("at on of for from across along upon among")
PREPOSITIONS = VAGUE_PREPOSITIONS | words_of("to by with into onto through over under about as against after")
OUTSIDE = phrases_of("outside, outside of")
# A question that starts so wants a yes or a no.
ASKS_WHETHER = TO_BE + TO_DO + phrases_of("has, have, is it true that")
ASKS_IF_ANY = phrases_of(
    "is there, are there, was there, were there, do we have, do you have, does any, do any"
)
HOW_MANY = phrases_of(
    """how many, count the number of, number of, count of, count, total number of, amount of, quantity of"""
)
HOW_MUCH = phrases_of("how much")
SUM = phrases_of(
    """total, sum of, sum, combined, overall, in total, altogether, together, put together, add up to, add
    up"""
)
AVERAGE = phrases_of("average, mean, avg, on average, average of")
WHERE = phrases_of("where, location of, whereabouts")
WHEN = phrases_of("when, what year, which year, what date, which date, what day, since when")
PEOPLE = phrases_of(
    "who, whom, people, person, persons, someone, anyone, somebody, anybody, everyone, everybody"
)
THINGS = phrases_of(
    "what, which, whats, things, thing, something, anything, everything, place, places, locations, "
    "items, entries"
)
# With no word for which way, the first of these go upwards, and the others downwards.
SORTED_BY = phrases_of(
    "sorted by, ordered by, arranged by, sort by, order by, order of, in order of, sorted on"
)
RANKED_BY = phrases_of("by, in, ranked by, in terms of, according to")
AROUND_A_DIRECTION = words_of("in sorted ordered listed")
SORTED = phrases_of(
    """sorted, ordered, ranked, arranged, sort, ordering, sorting, order by, in order, in the order, order
    them, order the results, rank by"""
)
ASCENDING = phrases_of("ascending, increasing, asc, ascendingly, upwards, chronological, chronologically")
DESCENDING = phrases_of("descending, decreasing, desc, descendingly, downwards, reverse, reversed")
ALPHABETICAL = phrases_of(
    """alphabetical, alphabetically, alphabetic, lexicographic, lexicographical, lexicographically, from a
    to z, a to z"""
)
GROUPED_BY = phrases_of("each, per, for every, in every, of every, grouped by, group by, broken down by")
FOR_EACH = GROUPED_BY + phrases_of("by, for each, in each, of each, on each, at each, does each, do each")
COMMON = phrases_of("common, commonly, frequent, frequently, often, usual")
DISTINCT = phrases_of("different, distinct, unique, distinctive")
MEDIAN = phrases_of("median")
# The greatest less the least. With "of" in the phrase, the audit would report a column of that name.
SPREAD = phrases_of("range, spread")
BOTTOM = phrases_of("bottom")
STARTS_WITH = phrases_of(
    "starts with, start with, starting with, started with, begins with, begin with, beginning with"
)
ENDS_WITH = phrases_of("ends with, end with, ending with, ended with, ends in, ending in")
CONTAINS = phrases_of("contains, contain, containing, includes, include, including, like")
EMPTY = phrases_of("empty, missing, null, blank, unknown, not known, not given")
FORBIDDEN = phrases_of("forbidden, prohibited, banned, disallowed")
ALLOWED = phrases_of("allowed, permitted")
SAME = phrases_of("same")
TOP = phrases_of("top")

DENYING_PREFIXES = phrases_of("un, in, im, il, ir, non, dis")
MOST = phrases_of("most, maximum, max, greatest")
LEAST = phrases_of("least, fewest, minimum, min")
# Each goes before a quantity.
BOUNDS = {
    ">": phrases_of("over, above, exceeding, exceeds, exceed, in excess of, beyond, upwards of"),
    ">=": phrases_of("at least, no less than, not less than, no fewer than, a minimum of"),
    "<": phrases_of("under, below, beneath"),
    "<=": phrases_of("at most, up to, no more than, not more than, a maximum of"),
    "=": phrases_of("equal to, equals, exactly"),
}
# Each goes after one.
TRAILING_BOUNDS = {
    ">=": phrases_of(
        "or more, or higher, or above, or over, or greater, or better, and above, and up, and over"
    ),
    "<=": phrases_of("or less, or fewer, or lower, or below, or under, and below, and under"),
}
EARLIER, LATER = phrases_of("before"), phrases_of("after")
MORE, LESS = phrases_of("more, greater"), phrases_of("less, fewer, lesser")

_UNITS = "one two three four five six seven eight nine"
_TEENS = "ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
UNITS = dict(zip(_UNITS.split(), range(1, 10), strict=True))
TENS = dict(zip(_TENS.split(), range(20, 100, 10), strict=True))
NUMBERS = UNITS | dict(zip(_TEENS.split(), range(10, 20), strict=True)) | TENS
MULTIPLIERS = {
    "hundred": 1e2,
    "thousand": 1e3,
    "k": 1e3,
    "million": 1e6,
    "mln": 1e6,
    "mio": 1e6,
    "billion": 1e9,
    "bn": 1e9,
    "trillion": 1e12,
}

# To pass over one of these would turn the question into another, so then nothing is said to fit.
DECISIVE = words_of(
    """only each not no never without except excluding neither nor dont doesnt didnt isnt arent wasnt werent
    more less fewer most least fewest best worst better worse average mean median sum why how many much over
    under above below between before after second third fourth fifth last first same outside per percent
    ratio difference twice"""
)
CLAUSE_OPENINGS = words_of("who whose that which")
OPENINGS = CLAUSE_OPENINGS | words_of("what whats whom where when is are was were does do did")
ALL_WORDS = FILLERS.union(
    DECISIVE,
    PREPOSITIONS,
    NUMBERS,
    MULTIPLIERS,
    MONTHS,
    *map(
        str.split, FILLER_PHRASES + COMMANDS + HAS + WITH + EXCEPT + SUM + AVERAGE + MOST + LEAST + SORTED_BY
    ),
    *map(
        str.split,
        RANKED_BY
        + ASCENDING
        + DESCENDING
        + DISTINCT
        + EMPTY
        + FORBIDDEN
        + HOW_MANY
        + PEOPLE
        + THINGS
        + BOUNDS[">"]
        + MORE,
    ),
)
