"""One word near a point, from JSON to JSON. Making and checking a request would double its time."""

import math

import orjson

from ..engine.find.word_pages import WordPages, is_one_word, is_word_page, word_pages
from ..index.index import Index
from ..model.deadline import Deadline
from ..wire.json_requests import plain_find_request
from ..wire.pages import near_page_as_json

_KEPT = 32


def _known(index: Index) -> dict[bytes, WordPages | None]:
    """By a request's JSON less its word and its point. None is for a request of another sort."""
    return {}


def word_lines(index: Index, body: bytes, clock: type[Deadline]) -> bytes | None:
    """None for any other request. What must be derived first is derived with the clock paused."""
    try:
        fields = orjson.loads(body)
        word, near = fields.pop("query"), fields.pop("near")
        lat, lon = near["lat"], near["lon"]
        is_sound = is_one_word(word) and len(near) == 2 and -90 <= lat <= 90 and -180 <= lon <= 180
        rest = orjson.dumps(fields)
    except (ValueError, TypeError, KeyError, AttributeError):
        return None
    if not is_sound or type(lat) is bool or type(lon) is bool:
        return None
    known = index.once(_known)
    if not (pages := known.get(rest)) and rest not in known:
        if (request := plain_find_request(body)) and is_word_page(request):
            pages = word_pages(index, request, clock(math.inf))
        if len(known) >= _KEPT:
            known.clear()
        known[rest] = pages
    page = pages.page(word, float(lat), float(lon)) if pages else None
    return near_page_as_json(*page) if page else None
