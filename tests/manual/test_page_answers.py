"""How the page shows the answer to a whole question."""

import csv
import json
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

import placegraph
from tests.manual.browsing import PAGE, browser, downloaded, findings, page  # noqa: F401
from tests.manual.samples import HUTS

# ruff: noqa: F811


@pytest.fixture(scope="module")
def valley(server, indexes):
    with placegraph.open(indexes["valley"]) as graph:
        yield SimpleNamespace(http=f"{server.http}/?index=valley", grpc=f"{server.grpc}/valley", graph=graph)


def clustered(page):
    return sum(int(each.get_attribute("data-count")) for each in page.locator(".cluster").all())


def test_a_count_is_large_above_its_evidence_and_all_that_fit_are_on_the_map(page, valley):
    page.goto(f"{valley.http}&query=how many huts are in Larch Park")
    expect(answer := page.locator(".answer")).to_have_text("100")
    expect(page.locator(".read")).to_contain_text("Read as: the number of huts")
    expect(findings(page)).to_have_count(PAGE)
    assert (
        answer.bounding_box()["height"] > 40
        and answer.bounding_box()["y"] < findings(page).first.bounding_box()["y"]
    )
    expect(page.locator("path.asked")).to_have_count(1)
    assert clustered(page) == 100 and page.locator(".cluster").count() < 100


def test_a_shape_and_a_radius_are_drawn(page, valley):
    page.goto(f"{valley.http}&query=parks within 30 km of 47.05,11.25")
    expect(page.locator("path.shape")).to_have_count(1)
    expect(page.locator("path.asked")).to_have_count(1)


def test_values_are_columns_and_all_that_fit_download(page, valley):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(f"{valley.http}&query=huts lower than 950 m")
    expect(page.get_by_role("columnheader")).to_have_text(["Result", "height"])
    expect(page.get_by_role("cell").first).to_contain_text(" m")
    expect(page.locator(".total")).to_contain_text("50 fit; 1 to 20 are listed")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    rows = list(csv.DictReader(downloaded(page, "CSV").splitlines()))
    assert sorted(int(row["height (m)"]) for row in rows) == list(range(900, 950))
    assert '\'=1+1, "Hut"' in [row["label"] for row in rows]
    features = json.loads(downloaded(page, "GeoJSON"))["features"]
    assert [each["geometry"]["coordinates"] for each in features] == [
        [float(row["lon"]), float(row["lat"])] for row in rows
    ]


def test_the_lost_word_is_marked_as_text(page, valley):
    page.goto(f"{valley.http}&query=huts with a <zeppelin> near 47.05,11.25")
    expect(page.locator(".lost")).to_have_text("Not understood: huts with a <zeppelin> near 47.05,11.25")
    expect(page.locator(".lost mark")).to_have_text("zeppelin")
    expect(page.get_by_role("heading", name="Near misses")).to_be_visible()
    expect(page.locator(".downloads, .nothing")).to_have_count(0)


def test_no_figure_or_verdict_is_large_unless_every_word_was_understood(page, server):
    for question in (
        "how many shiny towns lie on the Mur",
        "is Melk a zeppelin town",
        "is Graz a shiny town",
    ):
        page.goto(f"{server.http}/?query={question}")
        expect(page.locator(".lost")).to_be_visible()
        expect(page.locator(".answer, .nothing")).to_have_count(0)
    page.goto(f"{server.http}/?query=how many towns lie on the Mur")
    expect(page.locator(".answer")).to_have_text("0")
    page.goto(f"{server.http}/?query=towns that lie on the Mur")
    expect(page.locator(".nothing")).to_have_text("Nothing fits.")


def test_a_named_centre_shows_its_radius_even_if_it_has_a_shape(page, server, valley):
    def width(selector):
        expect(page.locator(selector).first).to_be_visible()
        return page.locator(selector).first.evaluate("(path) => path.getBBox().width")

    page.goto(f"{server.http}/?query=towns within 90 km of Linz")
    assert 200 < width("path.radius") < page.locator("#map").bounding_box()["width"]
    page.goto(f"{valley.http}&query=huts within 4 km of Larch Park")
    # The park is 7.6 km wide.
    assert width("path.radius") / width("path.asked:not(.radius)") == pytest.approx(15.6 / 7.6, rel=0.05)


def test_each_example_has_an_answer(page, valley):
    page.goto(valley.http)
    expect(page.locator("#examples")).to_contain_text("highest height")
    for question in page.locator("#examples button").all_inner_texts():
        summary = valley.graph.ask(question).summary
        assert summary.total and not summary.reading.not_understood


def test_an_overview_holds_all_that_fit_in_few_clusters(valley, monkeypatch):
    monkeypatch.setattr("placegraph.engine.ask.overview.MOST_CLUSTERS", 7)
    everything = valley.graph.ask("huts", k=HUTS, diversity_weight=0)
    clusters = valley.graph.ask("huts", overview=True).summary.overview.clusters
    assert everything.summary.overview is None and 1 < len(clusters) <= 7
    assert sum(each.count for each in clusters) == HUTS
    assert sum(each.count * each.lon for each in clusters) == pytest.approx(
        sum(each.lon for each in everything)
    )
    assert placegraph.open(valley.grpc).contents() == valley.graph.contents()
