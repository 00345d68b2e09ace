"""What is known of maps, and of how people ask about them. The words for tags are in the data files."""

from .cues import words_of
from .operators import phrases_of

# OpenStreetMap's keys that say what a thing is. One of the first few marks a table as an export of that map.
TELLING_KEYS = words_of("amenity shop tourism leisure highway historic natural man_made railway waterway")
KIND_KEYS = TELLING_KEYS | words_of(
    """aerialway aeroway advertising barrier bridge building club craft diplomatic emergency healthcare
    landuse military office place power public_transport sport"""
)
# Of those, the ones that are also what a thing is called.
NOUN_KEYS = words_of("barrier bridge building club highway office shop")
OUT_OF_USE = words_of("abandoned disused demolished razed closed")
CLOSED_TAGS = (("opening_hours", "closed"), ("opening_hours", "off"), ("shop", "vacant"))
# Prefixes of a key that no longer holds.
FORMER = ("abandoned", "disused", "demolished", "razed", "removed", "closed", "was")
ASKS_FOR_CLOSED = OUT_OF_USE | words_of("former defunct derelict vacant")

SAME_WORDS = {
    "bike": "bicycle",
    "cycle": "bicycle",
    "store": "shop",
    "center": "centre",
    "theater": "theatre",
    "electrical": "electric",
}
IDLE = words_of("a an the my our your some")
PLACE_NOUNS = words_of(
    "area areas place places site sites facility facilities point points location locations spot spots"
)
# What one does at a place says no more than its kind or its tags do.
IDLE_VERBS = phrases_of(
    """eat, eating, drink, buy, get, play, played, playing, go, visit, look at, see, choose from, choose, stay
    in, stay at, stay, use, access, accessed, accessible, reach, enter, served,
    food, reserved for"""
)
OFFERING = phrases_of("serve, serves, serving, sell, sells, selling, accept, accepts, take, takes")
ASKS_WHEN, OPENING = phrases_of("when, what time, at what time"), words_of("open close shut")
ADDRESS, ADDRESS_KEYS = phrases_of("address, addresses"), ("addr:street", "addr:housenumber")
# Other words for the keys that hold a property.
PROPERTIES = {
    "maxspeed": phrases_of("maximum speed, maximum speeds, speed limit, speed limits"),
    "addr:street": phrases_of("street name, street names, streets"),
    "wikipedia": phrases_of("wikipedia page, wikipedia pages, wikipedia article"),
    "opening_hours": phrases_of("opening times, hours"),
    "bicycle": phrases_of("bicycles, bikes, cycling"),
    "phone": phrases_of("phone number, phone numbers, telephone number, telephone numbers"),
    "dog": phrases_of("dogs"),
    "building:levels": phrases_of("floors, storeys, stories"),
    "cuisine": phrases_of("kind of food, type of food, sort of food"),
}

# Each is so much to the north, and so much to the east.
_WAYS = {"north": (1, 0), "south": (-1, 0), "east": (0, 1), "west": (0, -1)}
COMPASS = _WAYS | {
    f"{first}{gap}{second}": (_WAYS[first][0], _WAYS[second][1])
    for first in ("north", "south")
    for second in ("east", "west")
    for gap in ("", " ")
}
HOW_FAR = phrases_of("how far, how far away, how far apart, distance, how close")
