"""What `ask` charges for a match and for a link. Grades and link costs are stored, so they are format."""

from enum import IntEnum, IntFlag

from ..native.jit import inline

# The quality of a match.
WHOLE, RELATION, NAME_PART, TEXT, OWN_PREDICATE = range(5)
# Of a word that a vertex holds only through a predicate whose value is "no".
NEVER = 100

LINK_COST = 2
# A link's cost has four bits.
COSTLIEST_LINK = 15
# Past this a part is missing.
MAX_COST = 12


class KeyRole(IntEnum):
    """Why an entry stands under a key of the table of names."""

    NAME = 0
    OTHER_NAME = 1
    # The whole value of a predicate that says what kind of thing this is, or of one with few values.
    KIND = 2
    CATEGORY = 3
    # One word of a name or of a text, in a spelling that the dictionary lacks.
    WORD_OF_NAME = 4
    WORD_OF_TEXT = 5
    # The entry is the class itself, which stands for its members.
    CLASS = 6
    # The entry is the number of a predicate.
    PREDICATE = 7


GRADE_OF_ROLE = {
    KeyRole.NAME: WHOLE,
    KeyRole.OTHER_NAME: WHOLE,
    KeyRole.KIND: WHOLE,
    KeyRole.CATEGORY: WHOLE,
    KeyRole.WORD_OF_NAME: NAME_PART,
    KeyRole.WORD_OF_TEXT: TEXT,
}


class Use(IntFlag):
    """What a predicate is for."""

    GIVES_KIND = 1
    GIVES_SUPERCLASS = 2
    # It leads to the place whose position its subject shares, such as an address or a venue.
    LOCATES = 4
    GIVES_POPULATION = 8


# A literal's byte holds the grade of its words, and whether it says yes or no.
GRADE_BITS, SAYS_YES, SAYS_NO = 15, 16, 32
# The grade of a cell that its row's owner has too. `ask` matches its words only there.
FOLDED = GRADE_BITS


@inline
def predicate_grade(literal_byte: int) -> int:
    """Of the name of a literal's predicate."""
    return RELATION if literal_byte & SAYS_YES else NEVER if literal_byte & SAYS_NO else OWN_PREDICATE
