"""What the headings of a table say about positions."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from urllib.parse import quote

from ...model.words import name_words
from ..limits import MOST_HEADINGS_REMEMBERED

Spellings = tuple[set[str], set[str]]


_UNNAMED = re.compile(r"column \d+")
# Also after the capitals in `GPSLatitude`.
_WORD_BREAK = re.compile(r"[\W_º]+|(?<=[A-Z])(?=[A-Z][a-z]{2})")


def words_of(heading: str) -> list[str]:
    # A spreadsheet may leave thousands of columns with no heading.
    return ["column"] if _UNNAMED.fullmatch(heading) else _words(heading[:200])


@lru_cache(maxsize=MOST_HEADINGS_REMEMBERED)
def _words(heading: str) -> list[str]:
    return name_words(quote(_WORD_BREAK.sub(" ", heading), safe="", errors="replace"))


def spelled(words: str) -> set[str]:
    """Folded, as the words of a heading are."""
    return {"".join(words_of(word)) for word in words.split()}


# Each has the words for a latitude, and then those for a longitude.
PLAIN: Spellings = spelled("lat latitude"), spelled("lon lng long longitude")
TRANSLATED: Spellings = (
    PLAIN[0]
    | spelled(
        "breite breitengrad latitud latitudine breedtegraad szerokość широта 纬度 緯度 北纬 北緯 南纬 南緯"
    )
    | spelled("breddegrad leveysaste enlem 위도"),
    PLAIN[1]
    | spelled("länge längengrad laenge longitud longitudine lengtegraad długość долгота 经度 経度 經度")
    | spelled("东经 東経 西经 西経 lengdegrad pituusaste boylam 경도"),
)
AXES: Spellings = spelled("y ycoord northing hochwert"), spelled("x xcoord easting rechtswert")
_LATITUDE, _LONGITUDE = ("|".join(sorted(TRANSLATED[axis] | AXES[axis])) for axis in (0, 1))
_ORDERS = {
    order: re.compile(rf"(?:^| )(?:{first})(?: (?:\w{{1,3}} )?)?(?:{second})s?(?: |\d|$)")
    for order, first, second in (("lat-lon", _LATITUDE, _LONGITUDE), ("lon-lat", _LONGITUDE, _LATITUDE))
}
_SHAPE_WORDS = {"wkt", "wkb", "ewkb", "ewkt", "geometry", "geom"}
_POINT_WORDS = re.compile(
    r"[ck]oord|geo|^(loc|location|pos|position|posicion|point|punkt|gps|center|centre|centroid|standort|lage"
    r"|ubicacion|localisation)$|координат"
)
_REMARK = re.compile(r"[(\[].*")
_MOST_WORDS = 3


def plain_names(header: Iterable[str]) -> list[str]:
    """One for each column, and no two the same."""
    names, copies = dict[str, None](), Counter[str]()
    for number, cell in enumerate(header, 1):
        name = first = " ".join(cell.split()) or f"column {number}"
        while name in names:
            copies[first] += 1
            name = f"{first} {copies[first] + 1}"
        names[name] = None
    return list(names)


def order_in(heading: str) -> str | None:
    """The order of a heading that names both axes, such as `lon_lat`."""
    text = " ".join(words_of(heading))
    return next((order for order, pattern in _ORDERS.items() if pattern.search(text)), None)


def names_a_point(heading: str) -> bool:
    return bool(order_in(heading)) or any(map(_POINT_WORDS.search, words_of(heading)))


def _best(values: Mapping[str, Sequence[str]], wanted: set[str], most_words: int) -> str | None:
    """The shortest heading with such a word, and if there is a choice, one that stands above figures."""
    found = []
    for number, (name, texts) in enumerate(values.items()):
        # The questions of a survey need no closer look.
        if (stem := _REMARK.sub("", name)).count(" ") > 3 * most_words:
            continue
        words, length = words_of(name), len(words_of(stem))
        if length <= most_words and wanted & {*words, "".join(words)} and not order_in(name):
            found.append((bool(texts) and not has_figures(texts), length, len(words), number, name))
    return min(found)[-1] if found else None


def has_figures(texts: Sequence[str]) -> bool:
    return any(re.search(r"\d", text) for text in texts)


def find_axes(
    values: Mapping[str, Sequence[str]], spellings: Spellings, most_words: int = _MOST_WORDS
) -> tuple[str, str] | None:
    """The headings of the latitude and the longitude. `values` has some cells of each column."""
    lat, lon = (_best(values, wanted, most_words) for wanted in spellings)
    return (lat, lon) if lat and lon and lat != lon else None


def find_shape(values: Mapping[str, Sequence[str]]) -> str | None:
    return _best(values, _SHAPE_WORDS, _MOST_WORDS)


def find_given(names: Iterable[str], given: Sequence[str]) -> list[str]:
    """The headings that the user gave for a position, in the order given."""
    by_case = {name.lower(): name for name in names} if given else {}
    return [by_case[each.lower()] for each in given if each.lower() in by_case]


def listed(names: Sequence[str]) -> str:
    return ", ".join(name[:30] for name in names[:30]) + ", …" * (len(names) > 30)
