"""The polite and roundabout ways in which people wrap a question. Each is a pattern over its plain words."""

_ME, _COULD = "(?:i|we|one|you)", "(?:can|could|may|might|should|would|will|do)"
_TELL = r"(?:tell|give|show|list|find|name|get)(?: (?:me|us))?"
_THEY = "(?:they|it|these|those|there|one)"
_ANY_MORE = (
    rf"(?:where(?: (?:is|are) {_THEY}| {_COULD} {_ME} find (?:them|it)| {_THEY} (?:is|are))?(?: located)?"
    rf"|what (?:(?:is|are) {_THEY}|{_THEY} (?:is|are)) (?:called|named)"
    r"|what (?:is|are) (?:its|their) names?|which(?: ones)?)"
)

# These ask for nothing that a list of places does not give.
IDLE = (
    rf"^(?:please )?(?:{_COULD} you (?:please |kindly )?){_TELL}\b",
    rf"^please {_TELL}\b",
    rf"^if {_ME} (?:was|were|am|are)\b",
    rf"\b(?:and )?(?:if so|if yes|and)(?: {_COULD} you {_TELL})? {_ANY_MORE}(?=$| and\b)",
    r"\b(?:and )?if (?:so|yes)\b",
    rf"^if there (?:is|are)\b|\b{_COULD} you {_TELL} where$",
    rf"(?<!^)\b{_COULD} {_ME}(?: (?:find|look for))?\b",
    rf"(?<!^)\b(?:{_ME} (?:can|could)(?: find)?|(?:can|could) be(?: found)?)\b",
    r"(?<!^)\b(?:is it possible(?: to)?|possible|would)\b",
    r"\b(?:names? and )?locations? of\b",
    r"\b(?:somewhere|anywhere|at the moment|right now)\b",
    rf"^where(?= .*\b{_COULD} {_ME}\b| {_COULD} {_ME}\b| is it possible)",
    r"\b(?:at|in|from)(?= how many\b)",
    r"\bis called$|\bare called$",
)
# These want a yes or a no, about whether there is any.
ASKS_IF_ANY = (
    rf"^(?:can|could|may) {_ME}(?: find)?\b(?! (?:please|kindly|(?:tell|find|get) (?:me|us)"
    r"|list|show|give|name|(?:get|have|see) (?:a list|the|all))\b)",
    r"^is it possible(?: to)?\b",
    r"^there (?:is|are)\b",
    r"^(?:do|does)(?= .*\bexists?\b)",
)
# After any question about a set, these ask for its size.
ASKS_HOW_MANY = r"\b(?:and|if so) how many(?: (?:are|is) there| of them)?(?=$| and\b)"
ASKS_IF_ONE_CAN = rf"^(?:can|could|may)(?: {_ME})?\b(?! you\b)"
# Words that only say that a name is that of a town.
BEFORE_A_TOWN = (
    r"(?:in|of|does|within|around|throughout)(?: the)?(?: (?:city|town)(?: district| area)?(?: of)?)?"
)
SEVERAL = r"(?<=there )(?:several|multiple)\b"
