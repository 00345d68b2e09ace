"""The words with which people speak of rows and columns. Phrases are separated by commas."""

from . import operators
from .cues import words_of
from .operators import phrases_of

# Loss of one of these never changes a question about a table.
FILLERS = words_of(
    """the a an all any some please me i we you us our your my do does did also either currently ever it its
    their them they he she his her him this these those ones there than then just so exist exists
    corresponding respective respectively can could would will if"""
)
FILLER_PHRASES = phrases_of(
    """in the data, in the database, in the dataset, in the table, in the list, on record, in the record, in
    the records, we have, you have, listed, recorded, as well, list of, a list of, in
    all, at all, of all time, at least one, at least once, one or more, at least 1, at least a, each of them,
    one of, and more, out"""
)
DETERMINERS = words_of("the their its his her")
# These say nothing, unless a column is called so.
WEAK_WORDS = words_of(
    "information info record records data value values entries rows available existing other"
)
WEAK_PHRASES = phrases_of("the result, the results, amount of, listed, recorded, out")
# Each starts a request, after which columns are asked for.
COMMANDS = phrases_of(
    """what, whats, what is, what are, what was, what were, show, list, find, give, return, display, tell,
    get, provide, select, retrieve, report, output, compute, calculate, identify, i want, i need, i want to
    know"""
)
ALSO = phrases_of(
    """along with, together with, as well as, and also, and their, and its, with their, with its, and his, and
    her, including their, and the corresponding, and corresponding, with the corresponding"""
)
EVERY_COLUMN = phrases_of(
    """all information, all the information, all info, all the info, all details, all the details, all data,
    all the data, everything about, all columns, full information, full details, what information, information
    about, information on"""
)
COUNTS = phrases_of(
    """how many, number of, numbers of, count of, counts of, count, count the number of, count how many,
    amount of, how often, how many times, number of times, frequency, number, numbers"""
)
COMMON = operators.COMMON + phrases_of("popular, times, number of times")
TIMES = {"once": 1, "twice": 2, "thrice": 3}
SEXES = {
    "male": "male",
    "man": "male",
    "boy": "male",
    "female": "female",
    "woman": "female",
    "girl": "female",
}
SEX_COLUMNS = words_of("sex gender")
SEVERAL = phrases_of("multiple, several")
PREPOSITIONS = phrases_of(
    "of, in, on, at, for, from, to, into, among, amongst, across, about, inside, within, regarding"
)
OPENS_CONDITION = phrases_of("that, which, who, whom, whose, where, with, having, when")
HAS = phrases_of("has, have, had")
BE = phrases_of("is, are, was, were, be, been, being, as")
EQUALS = phrases_of("equal to, equals, equals to, equal, exactly")
AT_LEAST = phrases_of("or equal to, or equal")
RANGE = phrases_of("between, in the range, in the range of, within the range, within the range of")
# Before the text that is looked for.
PIECES_OF_TEXT = phrases_of(
    "letter, letters, word, words, substring, string, character, phrase, text, prefix, suffix"
)
# Each says only that two things are linked, or that a thing has a value, and never which of several ways.
LINKING_VERBS = words_of(
    """belong associate relate link connect correspond involve include contain use make produce create take
    give get receive hold own offer provide supply serve work play live reside locate situate base come go
    attend participate join appear occur happen assign place write publish release operate run manage teach
    study perform host feature share stay do buy sell purchase carry keep store handle submit issue enrol
    enroll register score raise represent speak exist lie cover describe classify"""
)

# How headings shorten a word, where they do not simply cut it off.
ABBREVIATIONS = {
    "no": "number",
    "nr": "number",
    "num": "number",
    "dept": "department",
    "apt": "apartment",
    "acct": "account",
    "qty": "quantity",
    "amt": "amount",
    "pct": "percent",
    "avg": "average",
    "yr": "year",
    "hrs": "hours",
    "tel": "phone",
    "dob": "birth date",
    "surname": "last name",
    "forename": "first name",
}
# A heading may have these, or a question add them, with little change to what is meant.
GENERIC = words_of(
    "id code name number detail date description amount count total value time year information address level"
)
# One of these may follow the name of a column of amounts, or that of a table, and add nothing.
MEASURE_NOUNS = words_of("size score percentage rate figure")
ROW_NOUNS = words_of("member record entry row")
# The amounts of several rows add up, as prices and ages do not.
ADDING_UP = words_of("total amount quantity revenue sale turnover balance owed spent yield")
PARTS_OF_A_DATE = {"year": ("year",), "month": ("year", "month")}
# A heading of only these, such as `state_province`, offers them as choices.
KINDS_OF_AREA = words_of("state province county region territory district city town village")
# In a heading these are passed over.
HEADING_GLUE = words_of("of the in per is has by on a an and or for at to from ref tbl yn")
# A heading such as `firstname` is cut where both halves are known.
HEADING_PARTS = GENERIC | words_of("first last type key")
SYNONYMS = tuple(
    map(
        phrases_of,
        """id, identifier, code, number
        name, title
        last, family
        first, given, personal
        detail, description
        phone, telephone
        cell, mobile
        country, nationality, nation
        amount, quantity
        total, amount, value, revenue, sales, turnover, spend, spent
        bed, bedroom
        bath, bathroom
        attendance, crowd
        zip, postal, post
        percent, percentage, proportion, ratio
        location, place, address""".splitlines(),
    )
)
