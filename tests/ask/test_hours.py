"""Opening hours: the words for a time, and a plain reading of random hours in three time zones."""

import json
import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

import placegraph

DAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"]
ZONES = {
    "Europe/Helsinki": (60.17, 24.94),
    "America/New_York": (40.75, -73.99),
    "Asia/Kolkata": (19.07, 72.88),
}
HOURS = {
    "Dawn": "Mo-Fr 06:30-14:00; PH off",
    "Dusk": "Mo-Sa 17:00-23:00",
    "Owl": "Fr,Sa 21:00-04:00",
    "Always": "24/7",
    "Brunch": "Sa,Su 10:00-15:00",
    "Sunny": "sunrise-sunset",
    "Vague": '"by appointment"',
    "Garbled": "ask at the door",
    "Silent": None,
}
# A Wednesday.
NOW = "2026-06-10T12:00"


def opened(folder, cafes):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "amenity": "cafe"} | ({"opening_hours": hours} if hours else {}),
            "geometry": {"type": "Point", "coordinates": [lon, lat]},
        }
        for name, hours, (lat, lon) in cafes
    ]
    (folder / "cafes.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    placegraph.build_index(folder / "cafes.geojson", folder / "idx")
    return placegraph.open(folder / "idx")


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    cafes = [(name, hours, (60.17 + row / 1000, 24.94)) for row, (name, hours) in enumerate(HOURS.items())]
    with opened(tmp_path_factory.mktemp("town"), cafes) as graph:
        yield graph


@pytest.mark.parametrize(
    ("text", "names", "said"),
    [
        ("cafes open now", "Always Dawn Sunny", "Wednesday 10 June 2026 at 12:00 as given, Europe/Helsinki"),
        ("which cafes are open?", "Always Dawn Sunny", "open now"),
        ("cafes closed now", "Brunch Dusk Owl", "closed now"),
        ("cafes open on Sunday", "Always Brunch Sunny", "on Sunday 14 June 2026"),
        ("cafes not open on sundays", "Dawn Dusk Owl", "closed on Sunday"),
        ("cafes open on Sunday at 2", "Always Owl", "at 02:00"),
        ("cafes open Saturday night at 2", "Always Owl", "at 02:00 that night"),
        ("cafes open at 7pm on sunday or saturday", "Always Dusk Sunny", "at 19:00"),
        ("cafes open on Friday and Sunday", "Always Sunny", "Friday 12 June"),
        ("cafes open today from 7 to 3pm", "Always Sunny", "at 14:59"),
        ("open cafes", "Always Dawn Sunny", "open now"),
        ("cafes open at 23:30", "Always Owl", "on some day"),
        ("cafes open late", "Always Dusk Owl Sunny", "after 22:00"),
        ("cafes open late tonight", "Always Dusk Sunny", "Wednesday 10 June 2026 after 22:00"),
        ("cafes that stay open until 23 tomorrow", "Always Dusk", "Thursday 11 June"),
        ("cafes open on 2026-12-25 at 8", "Always", "Friday 25 December"),
        ("cafes open early near Dusk", "Always Dawn Sunny", "between 06:00 and 08:00"),
    ],
)
def test_the_words_for_a_time(town, text, names, said):
    answer = town.ask(text, now=NOW)
    reading = answer.summary.reading
    assert (sorted(each.label for each in answer), reading.not_understood) == (names.split(), [])
    assert said in reading.description
    assert "This leaves out 3 whose opening hours" in " ".join(answer.summary.notes)
    assert sorted(row.label for row in town.find(**reading.query)) == names.split()


def test_without_a_time_the_clock_gives_it(town):
    before = datetime.now(UTC).replace(second=0, microsecond=0)
    summary = town.ask("cafes open now", sparql=True).summary
    assert before <= (now := datetime.fromisoformat(summary.now)) <= datetime.now(UTC)
    assert f"{now.astimezone(ZoneInfo('Europe/Helsinki')):%H:%M} by the clock" in summary.reading.description
    assert "leaves out the opening hours" in summary.reading.sparql
    assert town.find(filter="is_open()").summary.now >= summary.now
    assert town.find(filter="is_open('2026-06-10T12:00')").summary.now == ""


def test_loose_words_keep_the_time(town):
    answer = town.ask("caf* open on Sunday at 2", now=NOW)
    assert sorted(each.label for each in answer) == ["Always", "Owl"]
    assert "open on Sunday 14 June 2026 at 02:00" in answer.summary.reading.description


def test_a_time_that_is_none_is_refused(town):
    for call, message in [
        (lambda: town.ask("cafes open at 27:00"), "no time that exists"),
        (lambda: town.ask("cafes open on 2026-02-30"), "no time that exists"),
        (lambda: town.ask("cafes open now", now="noon"), "now: 'noon' is no time"),
        (lambda: town.find(filter="is_open('whenever')"), "'whenever' is no time"),
    ]:
        with pytest.raises(placegraph.InvalidRequest, match=message):
            list(call())


@pytest.mark.parametrize("seed", range(2))
def test_random_hours_in_three_zones(seed, tmp_path):
    rng, cafes = random.Random(seed), {}
    rules = [
        (rng.sample(range(7), rng.randint(1, 6)), rng.randrange(24), rng.randint(1, 20)) for _ in range(25)
    ]
    for number in range(300):
        cafes[f"Cafe {number}"] = rng.choice([*rules, None]), rng.choice(list(ZONES))

    def text(days, start, length):
        end = start + length
        return f"{','.join(DAYS[day] for day in sorted(days))} {start:02}:00-{end - 24 * (end > 24):02}:00"

    def is_open(rule, local):
        days, start, length = rule
        return any((24 * (local.weekday() - day) + local.hour - start) % (7 * 24) < length for day in days)

    placed = [
        (name, rule and text(*rule), [degrees + rng.uniform(0, 0.05) for degrees in ZONES[zone]])
        for name, (rule, zone) in cafes.items()
    ]
    with opened(tmp_path, placed) as graph:
        for _ in range(25):
            now = datetime(2026, 1, 1, tzinfo=UTC) + timedelta(minutes=rng.randrange(525_600))
            expected = {
                name: rule and is_open(rule, now.astimezone(ZoneInfo(zone)))
                for name, (rule, zone) in cafes.items()
            }
            rows = graph.find(fields=["is_open() AS open"], now=now.isoformat(), k=300)
            assert {row.label: row.fields["open"] for row in rows} == expected
            closed = graph.find(filter="NOT is_open($t)", parameters={"t": now.isoformat()}, k=300)
            assert {row.label for row in closed} == {name for name, own in expected.items() if own is False}
        assert "each in its own time zone" in graph.ask("cafes open now").summary.reading.description
