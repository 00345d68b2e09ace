"""Narrowing an answer down on the page."""

import csv
import json
import re
import subprocess
import sys
from collections import Counter

import pytest
from playwright.sync_api import expect

import placegraph
from tests.manual.browsing import PAGE, browser, chips, downloaded, findings, page, settled  # noqa: F401
from tests.manual.samples import AREA, CITIZENS, STORES
from tests.tools import program

# ruff: noqa: F811


@pytest.fixture
def ask(page, server):
    def ask(index, question, rest=""):
        page.goto(f"{server.http}/?index={index}&query={question}{rest}")
        settled(page)

    return ask


def press(page, name):
    page.get_by_role("button", name=name, exact=True).press("Enter")
    settled(page)


def listed_on_every_page(page):
    found = findings(page).all_inner_texts()
    while page.get_by_role("button", name="Next").count():
        press(page, "Next")
        found += findings(page).all_inner_texts()
    return found


def focused(page):
    return page.locator(":focus")


def test_the_pages_begin_as_ask_does_and_list_each_thing_once(page, ask, indexes):
    ask("chain", "stores with wifi near Birch")
    expected = placegraph.open(indexes["chain"]).ask("stores with wifi near Birch", k=PAGE)
    found = listed_on_every_page(page)
    assert found[:PAGE] == [each.label for each in expected] and len(found) > 2 * PAGE
    assert len(set(found)) == len(found) == expected.summary.total
    assert set(found) <= {store["name"] for store in STORES if store["wifi"] and store["lat"]}
    assert [row["label"] for row in csv.DictReader(downloaded(page, "CSV").splitlines())] == found
    press(page, "Previous")
    expect(page.locator(".rank").first).to_have_text(str(((len(found) - 1) // PAGE - 1) * PAGE + 1))


def test_a_loose_reading_has_pages_too(page, ask, indexes):
    ask("chain", "alto")
    assert not placegraph.open(indexes["chain"]).ask("alto").summary.reading.query
    found = listed_on_every_page(page)
    assert sorted(found) == sorted(store["name"] for store in STORES if store["brand"] == "Alto")
    assert [row["label"] for row in csv.DictReader(downloaded(page, "CSV").splitlines())] == found


def test_facets_a_sort_and_a_column_make_one_list_that_the_address_holds(page, ask):
    ask("chain", "stores with wifi")
    stores = [store for store in STORES if store["wifi"]]
    brands = page.get_by_role("group", name="brand")
    counted = [
        f"{brand} {count}" for brand, count in Counter(store["brand"] for store in stores).most_common()
    ]
    expect(brands.locator("label")).to_have_text(counted)
    for brand in ("Brio", "Coda"):
        brands.get_by_label(brand).press("Space")
        settled(page)
        expect(brands.get_by_label(brand)).to_be_focused()
    expect(brands.locator("label")).to_have_text(counted)
    page.get_by_label(f"{AREA} from").fill("60")
    page.keyboard.press("Tab")
    settled(page)
    expect(page.get_by_label(f"{AREA} to")).to_be_focused()
    for control, label in (("Sort", f"{AREA} ↓"), ("Columns", "opened")):
        page.get_by_label(control).focus()
        page.get_by_label(control).select_option(label=label)
        settled(page)
        expect(page.get_by_label(control)).to_be_focused()
    stores = [store for store in reversed(stores) if store["brand"] != "Alto" and store[AREA] >= 60]
    names = [store["name"] for store in stores]
    assert PAGE < len(names) <= 2 * PAGE
    expect(chips(page)).to_have_text(["Store", "wifi: yes", "brand: Brio or Coda", f"{AREA}: from 60"])
    expect(findings(page)).to_have_text(names[:PAGE])
    expect(page.get_by_role("columnheader")).to_have_text(["Result", "opened", AREA])
    expect(page.get_by_role("group", name="town")).to_contain_text(
        f"Alder {sum(store['town'] == 'Alder' for store in stores)}"
    )
    press(page, "Next")
    expect(focused(page)).to_have_text("Previous")
    page.reload()
    expect(findings(page)).to_have_text(names[PAGE:])

    rows = list(csv.DictReader(downloaded(page, "CSV").splitlines()))
    assert [(row["label"], row["opened"]) for row in rows] == [
        (s["name"], str(s["opened"] or "")) for s in stores
    ]
    features = json.loads(downloaded(page, "GeoJSON"))["features"]
    assert [each["geometry"] and each["geometry"]["coordinates"][1] for each in features] == [
        s["lat"] for s in stores
    ]

    page.get_by_text("Copy as code").click()
    for name, command in (("Python", [sys.executable, "-c"]), ("curl", ["sh", "-c"])):
        program("curl")
        page.get_by_role("button", name=f"Copy {name}").click()
        printed = subprocess.check_output(
            [*command, page.evaluate("navigator.clipboard.readText()")], text=True
        )
        assert re.findall(r"Store \d+", printed) == names[:10]


def test_groups_are_a_table_with_bars(page, ask):
    ask("chain", "stores")
    page.get_by_label("Group by").select_option(label="brand")
    counts = Counter(store["brand"] for store in STORES).most_common()
    expect(page.locator("tbody tr")).to_have_text([f"{brand}{count}" for brand, count in counts])
    widths = [bar.bounding_box()["width"] for bar in page.locator(".bar").all()]
    assert [width / widths[0] for width in widths] == pytest.approx(
        [n / counts[0][1] for _, n in counts], abs=0.01
    )
    page.get_by_label("Measure").select_option(label=f"total {AREA}")
    settled(page)
    page.get_by_label("Sort").select_option(label="brand ↓")
    expect(page.get_by_role("rowheader")).to_have_text(["Coda", "Brio", "Alto"])
    assert [list(row.values()) for row in csv.DictReader(downloaded(page, "CSV").splitlines())] == [
        [brand, str(sum(store[AREA] for store in STORES if store["brand"] == brand)), str(count)]
        for brand, count in sorted(counts, reverse=True)
    ]


def test_a_grouped_query_keeps_its_limit_until_its_chip_goes(page, ask):
    query = {
        "types": ["Store"],
        "group_by": ["town"],
        "aggregates": ['count() AS "a. b"'],
        "sort": ["town"],
        "k": 2,
    }
    ask("chain", "", f"&find={json.dumps(query)}")
    expect(page.get_by_role("rowheader")).to_have_text(["Alder", "Birch"])
    press(page, "Remove first 2")
    page.get_by_label("Sort").select_option(label="a. b ↓")
    towns = [town for town, _ in Counter(store["town"] for store in STORES).most_common()]
    expect(page.get_by_role("rowheader")).to_have_text(towns)
    press(page, "Remove by town")
    expect(page.locator(".total")).to_contain_text(f"{len(STORES)} fit")


def test_a_chip_removes_its_own_condition_and_no_other(page, ask):
    tests = {
        "brand: Brio": lambda store: store["brand"] == "Brio",
        "wifi: yes": lambda store: store["wifi"],
        "year of opened > 2021": lambda store: store["opened"] and store["opened"].year > 2021,
    }
    ask("chain", "Brio stores with wifi opened after 2021")
    for gone in tests:
        press(page, f"Remove {gone}")
        expect(focused(page)).to_have_attribute("aria-label", re.compile("Remove"))
        count = sum(all(test(store) for name, test in tests.items() if name != gone) for store in STORES)
        expect(page.locator(".total")).to_contain_text(f"{count} fit")
        assert sorted(chips(page).all_inner_texts()) == sorted({"Store", *tests} - {gone})
        press(page, "Go back to it")


@pytest.mark.parametrize(
    ("question", "chip", "rest"),
    [
        ('"Salzburg Museum" danube museum', "museum", '"Salzburg Museum" danube'),
        ("danube linz museum near Linz", "near Linz", "danube linz museum"),
        ("danube museum -Krems after 1800", "not Krems", "danube museum after 1800"),
    ],
)
def test_a_chip_of_a_loose_reading_removes_its_own_words(page, ask, question, chip, rest):
    ask("danube", question)
    press(page, f"Remove {chip}")
    expect(page.get_by_label("Your question")).to_have_value(rest)


def test_a_count_of_links_is_the_whole_and_leads_to_all_of_them(page, ask):
    ask("atlas", "countries")
    page.locator(".place", has_text="Norland").click()
    page.get_by_role("button", name=f"{CITIZENS - 8:,} more").click()
    expect(page.locator(".total")).to_contain_text(f"{CITIZENS:,} fit; 1 to 20")
    page.goto(f"{page.url}&page=501")
    expect(page.locator(".total")).to_contain_text("10,001 to 10,020")
    press(page, "Next")
    page.reload()
    expect(page.locator(".total")).to_contain_text("10,021 to 10,040")
    labels = [row["label"] for row in csv.DictReader(downloaded(page, "CSV").splitlines())]
    assert len(set(labels)) == CITIZENS and labels[10_020:10_040] == findings(page).all_inner_texts()


def test_back_retraces_each_step_and_keeps_the_answer(page, ask):
    ask("atlas", "towns in Norland")
    (row := page.locator(".place", has_text="Osthaven")).press("Enter")
    page.locator("#why dd").get_by_role("button", name="Norland").press("Enter")
    expect(focused(page)).to_have_text("Norland Country")
    page.go_back()
    expect(page.locator("#why h2")).to_have_text("Osthaven Town")
    page.go_back()
    expect(page.locator("#why")).to_be_hidden()
    expect(row).to_be_focused()
    page.get_by_label("Zoom out").click()
    page.wait_for_url(re.compile("view="))
    where = page.locator(".marker").first.bounding_box()
    page.get_by_role("tab", name="Connect").click()
    page.go_back()
    expect(findings(page)).to_have_count(2)
    settled(page)
    assert page.locator(".marker").first.bounding_box() == pytest.approx(where, abs=2)


def test_a_chosen_reading_outlasts_the_next_actions(page, ask):
    ask("atlas", "towns in Sudland")
    expect(findings(page)).to_have_count(3)
    page.get_by_role("button", name="the country").press("Enter")
    settled(page)
    for action in (
        lambda: page.get_by_label("Your question").press("Enter"),
        lambda: page.get_by_label("Sort").select_option(label="name ↑"),
        lambda: page.locator("#map").press("Enter"),
        page.reload,
    ):
        action()
        settled(page)
        assert sorted(findings(page).all_inner_texts()) == ["Springfield", "Westmere"]
    expect(chips(page).last).to_contain_text("near")


@pytest.mark.parametrize("place", ["near=44,12", "box=43,11,46,14"])
def test_a_place_does_not_pass_to_the_next_question(page, ask, place):
    def type_question(text):
        page.get_by_label("Your question").fill(text)
        page.keyboard.press("Enter")
        settled(page)

    ask("atlas", "", f"&{place}")
    type_question("towns")
    expect(chips(page)).to_have_count(2)
    type_question("towns in Norland")
    expect(chips(page)).to_have_text(["Town", "in country: Norland"])
    expect(findings(page)).to_have_text(["Springfield", "Osthaven"])


def test_countries_have_markers_and_a_nameless_cafe_its_street(page, ask):
    ask("atlas", "countries")
    north, south = (page.locator(f".marker[title^={name}]").bounding_box() for name in ("Norland", "Sudland"))
    assert north["y"] + 100 < south["y"]
    ask("atlas", "cafes")
    expect(findings(page)).to_have_text(["cafe, Mill Lane"])


def test_a_cluster_at_one_point_opens(page, ask):
    ask("atlas", "stalls", "&sort=-lon()")
    page.locator(".cluster[data-count='30']").click()
    expect(chips(page)).to_have_text(["Stall", "at this spot"])
    assert sorted(listed_on_every_page(page)) == sorted(f"stall{n}" for n in range(30))


def test_namesakes_are_told_apart_and_the_one_that_is_taken_counts(page, server):
    page.goto(f"{server.http}/?index=atlas")
    page.keyboard.type("towns near Sprignf")
    options = page.locator("[role=option]")
    expect(options).to_have_count(2)
    expect(options.filter(has_text="Town · Norland")).to_have_count(1)
    options.filter(has_text="Town · Sudland").click()
    expect(page.get_by_label("Your question")).to_have_value("towns near Springfield")
    expect(page.locator(".place", has_text="Westmere")).to_contain_text("137 km")
