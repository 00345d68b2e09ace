"""The web page, in headless Chromium."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect, sync_playwright

import placegraph
from tests.service.harness import Server, eventually
from tests.tools import program

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    offline = ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu", *offline])


@pytest.fixture
def page(browser):
    """Fails the test on a script error, a dialog, or a request to another machine."""
    with browser.new_context(permissions=["clipboard-read", "clipboard-write"]) as context:
        page, trouble = context.new_page(), []
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url.startswith("http://127.0.0.1:") or trouble.append(sent.url))
        yield page
        assert trouble == []


def names(page, column):
    return page.locator(f"section.{column} .place b")


def test_a_search_by_keyboard_alone(page, server, index):
    page.goto(server.http)
    expect(page.get_by_role("status")).to_contain_text("Type a few words")
    for typed, suggestion in (("danube muse", "museum"), ("Vie", "Vienna")):
        page.keyboard.type(typed)
        expect(page.get_by_role("option").first).to_contain_text(suggestion)
        for key in ("ArrowDown", "Enter", "Tab"):
            page.keyboard.press(key)
    expected = placegraph.open(index).search("danube museum", near="Vienna")
    expect(names(page, "varied")).to_have_text([place.label for place in expected])
    assert page.url.endswith("?query=danube+museum&near=Vienna")
    page.locator(".place").first.press("Enter")
    expect(page.locator("#why")).to_contain_text("liesOn → Danube")
    page.locator("#map").press("ArrowLeft")
    page.locator("#map").press("Enter")
    expect(page.get_by_role("status")).to_contain_text("of the point")
    page.go_back()
    expect(page.get_by_label("Near", exact=True)).to_have_value("Vienna")


def test_the_slider_moves_from_the_plain_answer_to_a_diverse_one(page, server, index):
    page.goto(f"{server.http}/?query=museum&near=Vienna&k=3&diversity_weight=0")
    for column in ("plain", "varied"):
        expect(names(page, column)).to_have_text(["Vienna", "Klosterneuburg", "Tulln"])
    page.get_by_role("slider").fill("1")
    expected = placegraph.open(index).search("museum", near="Vienna", k=3, diversity_weight=1)
    expect(names(page, "varied")).to_have_text([place.label for place in expected])
    assert names(page, "varied").all_inner_texts() != ["Vienna", "Klosterneuburg", "Tulln"]
    expect(page.locator(".marker")).to_have_count(6)


def test_a_click_on_the_map_a_radius_and_a_range(page, server):
    page.goto(f"{server.http}/?query=museum&near=Linz&within_km=100&when=2002/2004")
    expect(page.get_by_role("status")).to_contain_text("within 100 km of Linz")
    page.locator(".marker.varied").click()
    expect(page.locator("#why mark")).to_have_text("museum · 2003")
    page.locator("canvas").click(position={"x": 300, "y": 200})
    expect(page.get_by_role("status")).to_contain_text("of the point")
    lat, lon = map(float, page.get_by_label("Near", exact=True).input_value().split(","))
    assert 48.31 < lat < 49.3 and 13 < lon < 14.29


def test_connect_and_interpret(page, server, index):
    page.goto(f"{server.http}/?query=abbey+danube")
    page.get_by_role("tab", name="Connect").click()
    expect(page.locator(".card .tree a")).to_have_text(["Melk", "Melk Abbey", "Danube"])
    page.get_by_role("tab", name="Interpret").click()
    page.get_by_text("Copy SPARQL").first.click()
    expect(page.get_by_text("Copied")).to_be_visible()
    expected = placegraph.open(index).interpret("abbey danube").results[0].sparql
    assert page.evaluate("navigator.clipboard.readText()") == expected


def test_empty_loading_and_error_states(page, server):
    status = page.get_by_role("status")
    page.goto(f"{server.http}/?query=abbey&near=Vienna&within_km=5")
    expect(status).to_contain_text("Nothing within 5 km of Vienna")
    page.goto(f"{server.http}/?query=abbey&near=Vienna&when=1999-02-30")
    expect(page.locator("#status.error")).to_contain_text("not a date that exists")
    page.goto(f"{server.http}/?query=abbay&near=Vienna")
    page.get_by_text("Did you mean “abbey”?").click()
    expect(names(page, "varied")).to_have_text(["Melk"])
    held = []
    page.route("**/v1/search*", lambda route: held.append(route))
    page.get_by_role("button", name="Search").click()
    expect(status).to_contain_text("Searching")
    eventually(lambda: page.wait_for_timeout(50) or held)[0].abort()
    expect(status).to_contain_text("cannot be reached")


@pytest.mark.parametrize("tab", ["search", "connect", "interpret"])
def test_data_stays_text_and_fits_a_phone(page, server, tab):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(f"{server.http}/?tab={tab}&query=trap+lure&near=40,5.1")
    expect(page.locator("#results")).to_contain_text("<img src=x")
    if tab == "search":
        page.locator(".place").first.click()
    expect(page.locator("main")).to_contain_text("<script>alert(1)</script>")
    assert page.locator("main img, main script, main a").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_token_and_a_tile_server(page, index):
    asked = []

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as tiles:
        threading.Thread(target=tiles.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{tiles.server_port}/{{z}}/{{x}}/{{y}}.png"
        with Server(index, "--token=sesame", f"--tile-url={url}", "--tile-credit=Our tiles") as server:
            page.goto(f"{server.http}/?query=abbey&near=Melk&within_km=100")
            page.get_by_label("needs its token").fill("sesame")
            page.keyboard.press("Enter")
            expect(names(page, "varied")).to_have_text(["Melk"])
            expect(page.get_by_text("Our tiles")).to_be_visible()
            holding_melk = {"/8/138/88.png", "/9/277/177.png", "/10/555/354.png"}
            eventually(lambda: page.wait_for_timeout(50) or holding_melk.intersection(asked))
            assert "sesame" not in page.url
        tiles.shutdown()
