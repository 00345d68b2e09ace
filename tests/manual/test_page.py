"""The web page, in headless Chromium."""

import re
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

import placegraph
from tests.manual.browsing import PAGE, browser, chips, findings, page  # noqa: F401
from tests.service.harness import eventually

# ruff: noqa: F811

BETTER = {"hubs": "avoid", "differ_by": "matches"}
LAND, WATER = "f6f4ee", "cfe2ea"


def names(page, column):
    return page.locator(f"section.{column} .place b")


def has_colour(page, colour):
    """Whether some tile of the map has a pixel of it."""
    script = """(colour) => [...document.querySelectorAll("canvas.leaflet-tile")].some((tile) => {
        const { data } = tile.getContext("2d").getImageData(0, 0, tile.width, tile.height);
        return new Uint32Array(data.buffer).includes(colour);
    })"""
    return page.evaluate(script, int.from_bytes(bytes.fromhex(f"{colour}ff"), "little"))


def test_it_opens_on_one_box_with_examples_over_a_map_of_the_data(page, server, index):
    page.goto(server.http)
    expect(page.locator("form input:visible")).to_have_count(1)
    expect(page.locator(".town", has_text="Vienna")).to_be_in_viewport()
    eventually(lambda: has_colour(page, LAND) and has_colour(page, WATER))
    expect(page.locator("#examples button").first).to_be_visible()
    questions = page.locator("#examples button").all_inner_texts()
    assert len(questions) > 1 and all(placegraph.open(index).ask(each).results for each in questions)
    page.locator("#examples button").first.click()
    expect(findings(page)).to_have_text(
        [each.label for each in placegraph.open(index).ask(questions[0], k=PAGE)]
    )


def test_a_question_by_keyboard_and_its_chips(page, server, index):
    page.goto(server.http)
    for typed, suggestion in (("towns with a muse", "museum"), ("near Vie", "Vienna")):
        page.keyboard.type(typed)
        expect(page.locator("[role=option]").first).to_contain_text(suggestion)
        for key in ("ArrowDown", "Enter"):
            page.keyboard.press(key)
    expect(chips(page)).to_have_text(["Town", "has: Museum", "near Vienna"])
    expected = placegraph.open(index).ask("towns with a museum near Vienna")
    expect(findings(page)).to_have_text([each.label for each in expected])
    expect(page.locator(".place").first).to_contain_text(
        re.compile("Klosterneuburg Town.*has → Stiftsmuseum")
    )

    page.goto(f"{server.http}/?query=towns with a musuem after 1800 -Krems within 300 km of Linz")
    for chip, rest in (
        ("after 1800", "towns with a musuem -Krems within 300 km of Linz"),
        ("museum", "towns -Krems within 300 km of Linz"),
        ("not Krems", "towns within 300 km of Linz"),
    ):
        page.get_by_label(f"Remove {chip}").click()
        expect(page.get_by_label("Your question")).to_have_value(rest)
    expect(chips(page)).to_have_text(["Town", "within 300 km of Linz"])


def test_partial_matches_stand_apart_and_an_entity_shows_its_facts(page, server):
    page.goto(f"{server.http}/?query=abbey+trap&near=48,15")
    expect(page.get_by_role("heading", name="Near misses")).to_be_visible()
    melk = page.locator("ol.partial .place", has_text="Melk Abbey").first
    expect(melk).to_contain_text("missing: trap")
    melk.click()
    page.locator("#why dd").get_by_role("button", name="Danube").click()
    expect(page.locator("#why h2")).to_have_text("Danube River")
    expect(page.locator("#why dl")).to_contain_text(re.compile("← flows into.*Drava"))
    page.keyboard.press("Escape")
    expect(page.locator("#why")).to_be_hidden()


def test_markers_that_overlap_can_each_be_clicked(page, server):
    page.goto(f"{server.http}/?query=museum&near=48,16")
    expect(page.locator(".marker")).to_have_count(11)
    for _ in range(4):
        page.get_by_label("Zoom out").click()
        page.wait_for_timeout(400)
    for marker in page.locator(".marker").all():
        marker.click(timeout=5_000)
        expect(page.locator("#why h2 bdi")).to_have_text(marker.get_attribute("title"))
        page.keyboard.press("Escape")
    page.wait_for_timeout(600)
    assert parse_qs(urlsplit(page.url).query)["near"] == ["48,16"]


def test_a_location_from_another_tab_can_be_removed_even_if_it_is_unknown(page, server):
    page.goto(f"{server.http}/?tab=search&query=abbey&near=Atlantis")
    page.get_by_label("Results").fill("500")
    page.get_by_role("tab", name="Ask").click()
    page.get_by_label("Remove near Atlantis").click()
    expect(findings(page).first).to_have_text("Melk Abbey")
    page.get_by_label("Your question").fill("towns with an abbey closest to Linz")
    page.keyboard.press("Enter")
    expect(findings(page).first).to_have_text("Melk")


def test_search_this_area(page, server, index):
    page.goto(f"{server.http}/?query=museum+near+Krems")
    expect(findings(page)).to_have_count(11)
    expect(area := page.get_by_role("button", name="Search this area")).to_be_hidden()
    for _ in range(2):
        page.get_by_label("Zoom in").click()
        page.wait_for_timeout(400)
    area.click()
    expect(chips(page)).to_contain_text(["in this area"])
    (box,) = parse_qs(urlsplit(page.url).query)["box"]
    expected = placegraph.open(index).ask("museum near Krems", box=box).results
    assert len(expected) < 10
    expect(findings(page)).to_have_text([each.label for each in expected])


def test_a_search_by_keyboard_alone(page, server, index):
    page.goto(f"{server.http}/?tab=search")
    expect(page.get_by_role("status")).to_contain_text("Type a few words")
    for typed, suggestion in (("danube muse", "museum"), ("Vie", "Vienna")):
        page.keyboard.type(typed)
        expect(page.locator("[role=option]").first).to_contain_text(suggestion)
        for key in ("ArrowDown", "Enter", "Tab"):
            page.keyboard.press(key)
    expected = placegraph.open(index).search("danube museum", near="Vienna", **BETTER)
    expect(names(page, "varied")).to_have_text([place.label for place in expected])
    assert page.url.endswith("?tab=search&query=danube+museum&near=Vienna")
    page.locator(".place").first.press("Enter")
    expect(page.locator("#why")).to_contain_text("lies on → Danube")
    page.locator("#map").press("Enter")
    expect(page.get_by_role("status")).to_contain_text("of the point")
    page.go_back()
    expect(page.locator("#why")).to_contain_text("lies on → Danube")
    expect(page.get_by_label("Near", exact=True)).to_have_value("Vienna")


def test_a_place_that_holds_a_word_itself_says_where(page, server):
    page.goto(f"{server.http}/?tab=search&query=town+melk&near=Melk&k=1")
    expect(page.locator("section.varied .place")).to_contain_text(
        re.compile("Melk Town.*kind: Town; name: Melk")
    )


def test_the_slider_moves_from_the_plain_answer_to_a_diverse_one(page, server, index):
    page.goto(f"{server.http}/?tab=search&query=museum&near=Vienna&k=3&diversity_weight=0")
    for column in ("plain", "varied"):
        expect(names(page, column)).to_have_text(["Vienna", "Klosterneuburg", "Tulln"])
    page.get_by_role("slider").fill("1")
    expected = placegraph.open(index).search("museum", near="Vienna", k=3, diversity_weight=1, **BETTER)
    expect(names(page, "varied")).to_have_text([place.label for place in expected])
    assert names(page, "varied").all_inner_texts() != ["Vienna", "Klosterneuburg", "Tulln"]
    expect(page.locator(".marker")).to_have_count(6)


def test_a_click_on_the_map_a_radius_and_a_range(page, server):
    page.goto(f"{server.http}/?tab=search&query=museum&near=Linz&within_km=100&when=2002/2004")
    expect(page.get_by_role("status")).to_contain_text("within 100 km of Linz")
    page.locator(".marker.varied").click()
    expect(page.locator("#why mark")).to_have_text("museum · 2003")
    page.keyboard.press("Escape")
    page.locator("#map").click(position={"x": 100, "y": 100})
    expect(page.get_by_role("status")).to_contain_text("of the point")
    lat, lon = map(float, page.get_by_label("Near", exact=True).input_value().split(","))
    assert 48.31 < lat < 50 and 12 < lon < 14.29


def test_connect_and_interpret(page, server, index):
    page.goto(f"{server.http}/?query=abbey+danube")
    page.get_by_role("tab", name="Connect").click()
    expect(page.locator(".card .tree .entity")).to_have_text(["Melk", "Melk Abbey", "Danube"])
    page.get_by_role("tab", name="Interpret").click()
    page.get_by_text("Copy SPARQL").first.click()
    expect(page.get_by_text("Copied")).to_be_visible()
    expected = placegraph.open(index).interpret("abbey danube", ranking="concise").results[0].sparql
    assert page.evaluate("navigator.clipboard.readText()") == expected


@pytest.mark.parametrize(
    ("tab", "better"),
    [
        ("search", BETTER),
        ("connect", {"hubs": "avoid", "cover": "all", "ranking": "concise"}),
        ("interpret", {"ranking": "concise"}),
    ],
)
def test_the_modes_of_the_papers_use_their_better_options(page, server, tab, better):
    def sent_by(action):
        with page.expect_response(f"**/v1/{tab}?*") as answered:
            action()
        assert answered.value.ok
        return {name: value for name, (value,) in parse_qs(urlsplit(answered.value.url).query).items()}

    address = f"{server.http}/?tab={tab}&query=abbey+danube&near=Linz"
    assert better.items() <= sent_by(lambda: page.goto(address)).items()
    expect(page.get_by_text("Copy as code")).to_be_visible()
    assert not better.items() & sent_by(page.get_by_label("as in the paper").check).items()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("tab=connect&k=2.5", "k must be a whole number within its limit, not '2.5'"),
        ("tab=interpret&k=99999999999", "k must be a whole number within its limit"),
        ("tab=search&near=Linz&within_km=far", "within_km must be a finite number, not 'far'"),
        ("reading=two", "reading must be a whole number within its limit, not 'two'"),
        ("picks=%7B", "The address has a damaged “picks”"),
    ],
)
def test_a_bad_value_is_named_in_plain_words(page, server, given, message):
    page.goto(f"{server.http}/?query=towns&{given}")
    expect(page.locator("#status.error")).to_contain_text(message)


def test_empty_loading_and_error_states(page, server):
    status = page.get_by_role("status")
    page.goto(f"{server.http}/?tab=search&query=abbey&near=Vienna&within_km=5")
    expect(status).to_contain_text("Nothing within 5 km of Vienna")
    page.goto(f"{server.http}/?tab=search&query=abbey&near=Vienna&when=1999-02-30")
    expect(page.locator("#status.error")).to_contain_text("not a date that exists")
    page.goto(f"{server.http}/?tab=search&query=abbay&near=Vienna")
    page.get_by_text("Did you mean “abbey”?").click()
    expect(names(page, "varied")).to_have_text(["Melk"])
    held = []
    page.route("**/v1/search*", lambda route: held.append(route))
    page.get_by_role("button", name="Search", exact=True).click()
    expect(status).to_contain_text("Searching")
    eventually(lambda: page.wait_for_timeout(50) or held)[0].abort()
    expect(status).to_contain_text("cannot be reached")


@pytest.mark.parametrize("tab", ["ask", "search", "connect", "interpret"])
def test_data_stays_text_and_fits_a_phone(page, server, tab):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(f"{server.http}/?tab={tab}&query=trap+lure&near=40,5.1")
    expect(page.locator("#results")).to_contain_text("<img src=x")
    if tab in ("ask", "search"):
        page.locator(".place").first.click()
        page.locator("#why dd .entity").click()
        expect(page.locator("#why dl")).to_contain_text("says")
    expect(page.locator("main")).to_contain_text("<script>alert(1)</script>")
    assert page.locator("main img, main script, main a:not([href='#'])").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_token_and_street_tiles(page, locked_server):
    tiles = locked_server.tiles
    page.goto(f"{locked_server.http}/?tab=search&query=abbey&near=Melk&within_km=100")
    page.get_by_label("needs its token").fill("sesame")
    page.keyboard.press("Enter")
    expect(names(page, "varied")).to_have_text(["Melk"])
    eventually(lambda: has_colour(page, LAND))
    assert not tiles
    page.get_by_label("Street map").check()
    credit = page.get_by_role("link", name="<b>OpenStreetMap contributors")
    expect(credit).to_have_attribute("href", "https://www.openstreetmap.org/copyright")
    holding_melk = {"/7/69/44.png", "/8/138/88.png"}
    eventually(lambda: page.wait_for_timeout(50) or holding_melk.intersection(each.path for each in tiles))
    expect(tile := page.locator("img.leaflet-tile-loaded").first).to_be_visible()
    assert tile.evaluate("(image) => image.naturalWidth") == 256
    assert "sesame" not in page.url + str([dict(each.headers) for each in tiles])
    page.get_by_label("Street map").uncheck()
    expect(page.locator("img.leaflet-tile")).to_have_count(0)
