"""The ways to write the words of an address, and to spell other alphabets in Latin letters."""

import re

from .cues import ORDINALS, STOP_WORDS

STREETS = tuple(
    map(
        str.split,
        [
            "street st str",
            "avenue ave av",
            "road rd",
            "boulevard blvd",
            "drive dr",
            "lane ln",
            "court ct",
            "place pl",
            "square sq",
            "terrace ter",
            "parkway pkwy",
            "highway hwy",
            "crescent cres",
            "circle cir",
            "way",
        ],
    )
)
_OTHERS = (
    "north n",
    "south s",
    "east e",
    "west w",
    "northeast ne",
    "northwest nw",
    "southeast se",
    "southwest sw",
    "saint st",
    "mount mt",
)
_GROUPS = (*STREETS, *map(str.split, _OTHERS))
NO_NAMES = STOP_WORDS
# A number after one of these is an amount or a year, and no postcode.
BEFORE_AMOUNT = (
    r"(?i)(?:\b(?:than|over|under|above|below|least|most|within"
    r"|before|after|since|until|between|and|top)|[<=>$€£])\s*$"
)

# Beside the one spelling that anyascii gives. The dictionary has no accents, so и is also й, and е also ё.
_SOUNDS = """и y j, е ye yo je jo, я ia ja, ю iu ju, х h ch, ц c tz, ч c tsch, ш s sch, щ sch, ж z j, в w,
    г h, ы i, ь - y i, ъ -, і y yi, υ u i v f, η e, β b, φ ph, χ h kh, κ c g, γ y -, μ -, π b, ν -, τ d"""
OTHER_SOUNDS = {
    letter: [sound.strip("-") for sound in sounds] for letter, *sounds in map(str.split, _SOUNDS.split(","))
}


# The endings -ий and -ый are often written with one letter for two.
SILENT_ENDINGS = ("", "и")


def spellings_of(typed: str) -> list[str]:
    """As it was typed first: 9th, 9 and ninth; St, street and saint."""
    word = typed.lower()
    others = [other for group in _GROUPS if word in group for other in group]
    figures = re.fullmatch(r"(\d{1,3})(?:st|nd|rd|th)?", word)
    if number := int(figures[1]) if figures else ORDINALS.index(word) + 1 if word in ORDINALS else 0:
        ending = "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
        others += [f"{number}{ending}", *ORDINALS[number - 1 : number], str(number)]
    return [typed, *(each.capitalize() for each in others if each != word)]
