"""Reads a point in any of the common ways to write one, for questions, flags and files alike.

What looks like a point is read whole, or refused. A map's address is only read, never fetched.
"""

import re
from typing import NamedTuple
from urllib.parse import unquote

from .errors import InvalidRequest
from .geo import check_point
from .lazy import lazy_pattern

Point = tuple[float, float]

# One character for one, so that positions in the text stay as they are.
_PLAIN_MARKS = str.maketrans("−–‒º˚′’‘´″”“，\u00a0０１２３４５６７８９．－", "---°°''''\"\"\", 0123456789.-")
_DECIMAL = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)"
_SIDE = r"(?<![a-z])(?:north|south|east|west|[nsew])(?![a-z]|\s+of\b|'[a-z])"
_AXIS = r"(?<![a-z])(?:latitude|longitude|lat|long|lon|lng)(?![a-z])\s*+[:=]?"
_DEGREES = r"°|deg(?:rees?)?\b"
_ANGLE = lazy_pattern(
    rf"(?P<axis>{_AXIS})?\s*+(?P<before>{_SIDE})?\s*+(?P<sign>[+-]?)(?P<degrees>\d++\.?\d*+|\.\d+)"
    rf"(?:(?:\s*+(?:{_DEGREES}|:)\s*+|\s++)(?P<minutes>\d\d?(?:\.\d*)?)"
    rf"(?:(?:\s*+[':]\s*+|\s++)(?P<seconds>\d\d?(?:\.\d*)?)\s*+(?:\"|'')?|\s*+'?)|\s*+(?:{_DEGREES})?)"
    rf"\s*+(?P<after>{_SIDE})?",
    re.I | re.A,
)
_NUMBER = r"[+-]?(?>\d+(?:[.,:]\d+)*|\.\d+)(?![a-z]{2}(?<!de))(?![a-df-mo-rt-vx-z](?<!d))"
_PIECE = rf"(?:(?:{_AXIS})\s*)?(?:{_SIDE}\s*)?{_NUMBER}(?:\s?(?:{_DEGREES})|''|['\"])?(?:\s*{_SIDE})?"
_RUN = lazy_pattern(rf"(?<![\w.+-])[(\[]?\s?{_PIECE}(?:[\s,;/]{{0,4}}{_PIECE}){{0,7}}(?:\s?[)\]])?", re.I)
_USUAL = re.compile(r"(-?[0-9]+\.[0-9]+), ?(-?[0-9]+\.[0-9]+)")
_TWO_DECIMALS = lazy_pattern(r"\W*\d+\.\d+[\s,;]+[+-]?\d+\.\d+(?=\s+\d+$)")
# With decimal commas, and with points. They are compiled only if a file needs them.
_PLAIN_PAIRS = [
    rf"[(\[{{]?\s*({number})°?(?:{between})({number})°?(?:(?:{between}){number})?\s*[)\]}}]?"
    for number, between in (
        (r"[+-]?\d+,\d+", r"\s*[;/|]\s*|,?\s+"),
        (rf"{_DECIMAL}(?:[eE]-\d+)?", r"\s*[,;/|]\s*|\s+"),
    )
]

_WKT = rf"(?:srid=(?P<srid>\d+);\s*)?point\s*z?\s*\(\s*(?P<x>{_DECIMAL})\s+(?P<y>{_DECIMAL})[\s\d.+-]*\)"
_CODE_DIGITS = "23456789CFGHJMPQRVWX"
_CODED = lazy_pattern(
    rf"(?<!\w)(?:(?P<wkt>{_WKT})|(?P<broken>point\s*\(\s*{_DECIMAL}\s*,\s*{_DECIMAL}\s*\))"
    rf"|(?P<geo>geo:[+-]?\d[^\s(]*(?:\([^()]*\))?)|(?P<url>(?:https?://|www\.)\S+)"
    rf"|(?P<code>(?:[{_CODE_DIGITS}]{{2}}){{2,4}}\+[{_CODE_DIGITS}]{{2,7}})(?!\w))",
    re.I | re.A,
)
_LAT, _LON = rf"(?P<lat>{_DECIMAL})", rf"(?P<lon>{_DECIMAL})"
# A marker comes before the middle of the view.
_IN_ADDRESS = [
    lazy_pattern(pattern, re.I | re.A)
    for pattern in (
        rf"yandex\..*[?&](?:pt|ll)={_LON},{_LAT}",
        rf"(?:arcgis|esri)\..*[?&]marker={_LON}[,;]{_LAT}",
        rf"(?:arcgis|esri)\..*[?&]center={_LON}[,;]{_LAT}",
        rf"!3d{_LAT}!4d{_LON}",
        rf"^(?=.*[?&]mlat={_LAT})(?=.*[?&]mlon={_LON})",
        rf"[?&](?:q|query|daddr|destination|coordinate)=(?:loc:|[^&@]*@)?{_LAT}[,~][+ ]?{_LON}",
        rf"^(?=.*[?&#]lat(?:itude)?={_LAT})(?=.*[?&#](?:lon|lng|longitude)={_LON})",
        rf"[?&](?:ll|sll|center|cp)={_LAT}[,~][+ ]?{_LON}",
        rf"/(?:place|search)/{_LAT},[+ ]?{_LON}",
        rf"(?:@|^geo:){_LAT},{_LON}",
        rf"#(?:map=)?[\d.]+/{_LAT}/{_LON}",
    )
]


class FoundPoint(NamedTuple):
    point: Point
    start: int
    end: int


class _Angle(NamedTuple):
    degrees: float
    # "lat", "lon", or "" if it does not say.
    axis: str
    numbers: int


def _refusal(typed: str, cause: str, field: str) -> InvalidRequest:
    return InvalidRequest(f"{field}: {typed[:80]!r} {cause}; give LAT,LON, such as 48.2,16.4", field)


def _angle(text: str) -> _Angle | None:
    if not (found := _ANGLE.fullmatch(text.strip())) or (found["before"] and found["after"]):
        return None
    figures = [each for each in found.group("degrees", "minutes", "seconds") if each]
    numbers, side = list(map(float, figures)), (found["before"] or found["after"] or " ")[0].lower()
    # Rounding may leave 60 seconds.
    if any("." in each for each in figures[:-1]) or sum(numbers[1:2]) >= 60 or sum(numbers[2:]) > 60:
        return None
    named = ("lat" if found["axis"][:2].lower() == "la" else "lon") if found["axis"] else ""
    sided = "lat" if side in "ns" else "lon" if side in "ew" else ""
    if (named and sided and named != sided) or (found["sign"] == "-" and side in "ne"):
        return None
    size = sum(each / 60**place for place, each in enumerate(numbers))
    return _Angle(-size if found["sign"] == "-" or side in "sw" else size, named or sided, len(numbers))


def read_degrees(text: str) -> float | None:
    """One latitude or longitude: 48.2, 48,2, −48.2, 48.2°, N48.2, 48°12′N or 48 12 00 N."""
    angle = _angle(text := text.translate(_PLAIN_MARKS).replace(",", "."))
    # Two bare numbers are more likely a whole position than degrees and minutes.
    return angle.degrees if angle and (angle.numbers == 1 or re.search(r"[^\d\s.+-]", text)) else None


def read_pair(text: str) -> tuple[float, float] | None:
    """Two plain numbers in the order written, either of which may be the latitude. A height may follow."""
    text = text if text.isascii() else text.translate(_PLAIN_MARKS)
    found = re.fullmatch(_PLAIN_PAIRS[0], text, re.A) or re.fullmatch(_PLAIN_PAIRS[1], text, re.A)
    return (float(found[1].replace(",", ".")), float(found[2].replace(",", "."))) if found else None


def _pairs(run: str) -> list[tuple[_Angle, _Angle]]:
    """Every way to cut it into two angles."""
    numbers = re.findall(r"\d+(?:,\d+)*", run)
    if "." not in run and len(numbers) > 1 and all(each.count(",") < 2 for each in numbers):
        run = re.sub(r"(?<=\d),(?=\d)", ".", run)
    cuts = re.finditer(r"\s*[,;/]\s*|\s+|(?<=[a-z°'\"])(?=[\d+-])|(?<=[\d°'\"])(?=[nsew])", run, re.I)
    halves = ((_angle(run[: cut.start()]), _angle(run[cut.end() :])) for cut in cuts)
    pairs = list(dict.fromkeys((one, other) for one, other in halves if one and other))
    alike = [(one, other) for one, other in pairs if one.numbers == other.numbers]
    return alike if len(pairs) > 1 and alike else pairs


def _read_run(typed: str, field: str) -> Point:
    if len(pairs := _pairs(typed.strip("()[] "))) != 1:
        raise _refusal(
            typed, "can be read as several points" if pairs else "cannot be read as a point", field
        )
    first, second = pairs[0]
    if first.axis and first.axis == second.axis:
        raise _refusal(typed, f"has two {'latitudes' if first.axis == 'lat' else 'longitudes'}", field)
    is_swapped = first.axis == "lon" or second.axis == "lat"
    return (second.degrees, first.degrees) if is_swapped else (first.degrees, second.degrees)


def _is_a_point(run: str, after: str, *, is_expected: bool) -> bool:
    """Whether the writer surely meant one, rather than an address, a range or a list."""
    numbers, sides = re.findall(r"\d+(?:\.\d+)?", run), re.findall(_SIDE, run, re.I)
    marks, fractions = len(re.findall(_DEGREES, run, re.I)), re.findall(r"\d\.\d", run)
    # A dash joins the halves of a postcode or a range.
    if len(numbers) < 2 or re.fullmatch(r"\d+(?:-\d+)+", run):
        return False
    if (
        (marks and sides)
        or len(re.findall(_AXIS, run, re.I)) > 1
        or (len(sides) == 2 and (fractions or ":" in run or len(numbers) > 3))
    ):
        return True
    if is_expected:
        return bool(marks or fractions or "," in run or len(sides) > 1 or not re.match(r"\s*\w", after))
    # A comma before three digits groups thousands.
    commas = [each for each in re.findall(r"(?<![\d,.])\d{1,3},(\d{2,})(?![\d.])", run) if len(each) != 3]
    is_pair = (len(fractions), len(numbers)) == (2, 2) or (len(commas), len(numbers)) == (2, 4)
    return (is_pair and "/" not in run) or (marks > 1 and ("'" in run or len(numbers) > 3))


def _plus_code(code: str, field: str) -> Point:
    """The middle of its cell, by the specification of Open Location Code."""
    if code.index("+") < 8:
        raise _refusal(
            code, "is a short plus code, which many points share; give the full one, or else", field
        )
    digits = [_CODE_DIGITS.index(each) for each in code.upper().replace("+", "")]
    lat, lon, height, width = -90.0, -180.0, 400.0, 400.0
    for north, east in zip(digits[:10:2], digits[1:10:2], strict=True):
        height = width = width / 20
        lat, lon = lat + north * height, lon + east * width
    for digit in digits[10:]:
        height, width = height / 5, width / 4
        lat, lon = lat + digit // 4 * height, lon + digit % 4 * width
    return lat + height / 2, lon + width / 2


def _read_coded(found: re.Match[str], field: str, *, is_expected: bool) -> Point | None:
    typed = found[0]
    if found["wkt"]:
        if found["srid"] not in (None, "4326"):
            raise _refusal(typed, "is not in degrees of WGS 84", field)
        return float(found["y"]), float(found["x"])
    if found["broken"]:
        raise _refusal(typed, "does not say which number is the latitude", field)
    if found["code"]:
        return _plus_code(typed, field) if is_expected or typed.index("+") == 8 else None
    # At 0,0 the point is in the query, if there is one.
    lacks_point = rf"^geo:0,0\?(?!(?:.*&)?q=(?:[^&@]*@)?{_DECIMAL},[+ ]?{_DECIMAL})"
    if found["geo"] and re.search(rf";crs=(?!wgs84)|{lacks_point}", unquote(typed), re.I):
        raise _refusal(typed, "has no point of WGS 84", field)
    if numbers := next(filter(None, (each.search(unquote(typed)) for each in _IN_ADDRESS)), None):
        return float(numbers["lat"]), float(numbers["lon"])
    if is_expected or found["geo"]:
        raise _refusal(typed, "holds no coordinates, and is never fetched", field)
    return None


def find_point(text: str, field: str, expected_at: frozenset[int] = frozenset()) -> FoundPoint | None:
    """The first. Where one is expected, as after "near", whole numbers will do."""
    text, found = text.translate(_PLAIN_MARKS), None
    for coded in _CODED.finditer(text):
        if point := _read_coded(coded, field, is_expected=coded.start() in expected_at):
            found = FoundPoint(point, *coded.span())
            break
    # The figures in some other address are no point.
    for run in () if found else _RUN.finditer(_CODED.sub(lambda each: "\0" * len(each[0]), text)):
        start, typed = run.end() - len(run[0].lstrip()), run[0].lstrip()
        typed = shorter[0] if (shorter := _TWO_DECIMALS.match(typed)) else typed
        if _is_a_point(typed, text[start + len(typed) :], is_expected=start in expected_at):
            found = FoundPoint(_read_run(typed, field), start, start + len(typed))
            break
    if found:
        check_point(*found.point, field)
    return found


def read_point(text: str, field: str) -> Point | None:
    """None unless the whole text is one."""
    if usual := _USUAL.fullmatch(text):
        check_point(lat := float(usual[1]), lon := float(usual[2]), field)
        return lat, lon
    found = find_point(text := text.strip(), field, frozenset([0]))
    return found.point if found and (found.start, found.end) == (0, len(text)) else None
