"""Points and distances as people type them. Each is read whole, or refused."""

import random
from contextlib import suppress

import pytest

import placegraph
from placegraph.model.points import find_point, read_point
from tests.tools import ROOT, seeds

TORONTO, HOBART = (43.6532, -79.3832), (-42.8822, 147.3272)
POINTS = {
    "43.6532,-79.3832": TORONTO,
    "(43.6532; −79.3832)": TORONTO,
    "43,6532, –79,3832": TORONTO,
    "43.6532° N, 79.3832° W": TORONTO,
    "79.3832W 43.6532N": TORONTO,
    "lon: -79.3832 lat: 43.6532": TORONTO,
    "N 43° 39.192' W 079° 22.992'": TORONTO,
    "43° 39' 11.5\" N 79° 22' 59.5\" W": TORONTO,
    "42°52′56″S 147°19′38″E": HOBART,
    "-42° 52.932, 147° 19.632": HOBART,
    "42:52:56S 147:19:38E": HOBART,
    "POINT(147.3272 -42.8822)": HOBART,
    "SRID=4326;POINT (147.3272 -42.8822)": HOBART,
    "geo:-42.8822,147.3272;u=10?z=12": HOBART,
    "https://www.google.com/maps/place/X/@1.5,2.5,15z/data=!3d43.6532!4d-79.3832": TORONTO,
    "https://www.google.com/maps/@43.6532,-79.3832,15z": TORONTO,
    "https://maps.apple.com/?ll=43.6532%2C-79.3832": TORONTO,
    "https://www.openstreetmap.org/#map=15/43.6532/-79.3832": TORONTO,
    "https://www.openstreetmap.org/?mlat=43.6532&mlon=-79.3832#map=3/1/2": TORONTO,
    "87M2MJ38+7P": TORONTO,
}


@pytest.fixture(scope="module")
def cafes(tmp_path_factory):
    placegraph.build_index(
        ROOT / "tests/faults/cafes-world.csv", out := tmp_path_factory.mktemp("cafes") / "idx"
    )
    return placegraph.open(out)


@pytest.mark.parametrize("typed", POINTS)
def test_a_point_is_read_in_the_text_and_in_the_flag(cafes, typed):
    for answer in (
        cafes.ask(f"cafe near {typed}"),
        cafes.ask(f"cafe {typed}"),
        cafes.ask("cafe", near=typed),
    ):
        near = answer.summary.near
        assert (near.lat, near.lon) == pytest.approx(POINTS[typed], abs=1e-4)
        assert answer.results[0].fits and answer.results[0].distance_km < 1


@pytest.mark.parametrize("typed", [each for each in POINTS if "//" not in each and "POINT" not in each])
def test_a_cell_of_a_file_is_read_as_a_question_is(tmp_path, typed):
    if typed.startswith(("(", "43,")):
        typed = "43.6532 N 79.3832 W"
    (source := tmp_path / "huts.csv").write_text(
        f'name,spot\nOtter,"{typed.replace(chr(34), 2 * chr(34))}"\n'
    )
    placegraph.build_index(source, tmp_path / "idx")
    otter = placegraph.open(tmp_path / "idx").ask("otter").results[0]
    assert (otter.lat, otter.lon) == pytest.approx(POINTS.get(typed, TORONTO), abs=1e-4)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("47 04 15", "several points"),
        ("48,2,16,4", "cannot be read"),
        ("48°75'N 16°10'E", "cannot be read"),
        ("48.2N 16.4S", "two latitudes"),
        ("-48.2N 16.4E", "cannot be read"),
        ("98.2, 16.4", "latitude 98.2 is outside"),
        ("48°N 196°E", "longitude 196 is outside"),
        ("MJ38+7P", "short plus code"),
        ("POINT(15.4, 47.1)", "which number"),
        ("SRID=3857;POINT(15 47)", "WGS 84"),
        ("https://maps.example/abc", "never fetched"),
    ],
)
def test_what_is_ambiguous_or_out_of_range_is_refused_with_the_cause(cafes, typed, cause):
    for text, near in ((f"cafe near {typed}", None), ("cafe", typed)):
        with pytest.raises(placegraph.InvalidRequest, match=cause):
            list(cafes.ask(text, near=near))


@pytest.mark.parametrize(
    "text", ["between 1,500 2,500", "77 W 41 St", "a 45° slope", "rated 4.5", "from 1914 1918"]
)
def test_other_figures_are_no_point(text):
    assert find_point(text, "query") is None


def written(rng, degrees, sides, style):
    whole, minutes, seconds = int(abs(degrees)), abs(degrees) % 1 * 60, abs(degrees) * 60 % 1 * 60
    figures = [
        f"{abs(degrees):.6f}{style.degree}",
        f"{whole}°{style.gap}{minutes:.4f}{style.minute}",
        f"{whole}°{style.gap}{int(minutes)}{style.minute}{style.gap}{seconds:.2f}{style.second}",
    ][style.depth].replace(".", style.point)
    side, sign = sides[degrees < 0], rng.choice("-−–") * (degrees < 0)
    return [sign + figures, figures + style.gap + side, side + style.gap + figures][style.side]


@pytest.mark.parametrize("seed", range(4))
def test_random_points_in_random_styles_come_back(seed):
    rng = random.Random(seed)
    for _ in range(500):
        options = {
            "degree": ["", "°"],
            "gap": ["", " "],
            "minute": "'′’",
            "second": ['"', "″", "''"],
            "point": ".,",
        }
        style = type(
            "Style",
            (),
            {
                name: rng.choice(each)
                for name, each in (options | {"depth": range(3), "side": range(3)}).items()
            },
        )
        lat, lon = rng.uniform(-90, 90), rng.uniform(-180, 180)
        halves = [written(rng, lat, "NS", style), written(rng, lon, "EW", style)]
        text = rng.choice([" ", ", ", "; "]).join(halves[:: rng.choice([1, -1]) if style.side else 1])
        assert read_point(text, "near") == pytest.approx((lat, lon), abs=1e-5), text


@pytest.mark.parametrize("seed", seeds(range(1, 4)))
def test_noise_is_read_in_range_or_refused(cafes, seed):
    rng = random.Random(seed)
    pieces = [
        *"0123456789.,;:°'\"NSEW-+/()½",
        " ",
        " ",
        "48",
        "km",
        "geo:",
        "POINT(",
        "lat ",
        "within ",
        " of ",
        "٣",
        "half a ",
    ]
    for _ in range(700):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 14)))
        for question, near in (
            (f"cafe near {text}", None),
            (f"cafe within {text} km of 1,2", None),
            ("cafe", text),
        ):
            with suppress(placegraph.InvalidRequest):
                found = cafes.ask(question, near=near, k=1).summary.near
                assert found is None or (abs(found.lat) <= 90 and abs(found.lon) <= 180)


@pytest.mark.parametrize(
    ("typed", "km"),
    {
        "within 1,5 km of": 1.5,
        "within 1,500 km of": 1_500,
        "within 0,500 km of": 0.5,
        "within 1 500 km of": 1_500,
        "within 1/2 mile of": 0.804672,
        "within 1 1/2 miles of": 2.414016,
        "within 2½ km of": 2.5,
        "within half a mile of": 0.804672,
        "within a quarter of a mile of": 0.402336,
        "within a mile and a half of": 2.414016,
        "within two kilometres of": 2,
        "within twenty-five km of": 25,
        "within one hundred and fifty metres of": 0.15,
        "within two and a half km of": 2.5,
        "within 1.000 m of": 1,
        "within 500 feet of": 0.1524,
        "within a 5 km radius of": 5,
        "in a 5km radius around": 5,
        "within a radius of 300 yards of": 0.27432,
        "less than 3 km away from": 3,
        "in walking distance from": 1,
        "within a 12 minute walk of": 1,
    }.items(),
)
def test_a_distance_is_read_whole(cafes, typed, km):
    summary = cafes.ask(f"cafe {typed} Graz Bean").summary
    assert (summary.radius_km, summary.near.label) == (pytest.approx(km), "Graz Bean")
    assert summary.total and not summary.reading.not_understood


def test_a_least_distance_leaves_out_what_is_nearer(cafes):
    assert cafes.ask("cafe more than 500 km from Graz Bean").results[0].label == "Sardinia Bean"
    assert [each.label for each in cafes.ask("cafes between 1200 and 2000 km from Graz Bean")] == [
        "Oslo Bean"
    ]


@pytest.mark.parametrize("typed", ["0 km", "-5 km", "1/0 km", "1.2.3 km", "5 to 2 km", "2 km 500 m"])
def test_a_distance_that_is_none_is_refused(cafes, typed):
    with pytest.raises(placegraph.InvalidRequest, match=r"no radius|no plain number"):
        list(cafes.ask(f"cafe within {typed} of Graz Bean"))
