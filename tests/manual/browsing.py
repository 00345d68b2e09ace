"""Headless Chromium, and the parts of the page that tests look at."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.tools import program

expect.set_options(timeout=90_000)
PAGE = 20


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
        context.set_default_timeout(90_000)
        page, trouble = context.new_page(), []
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url.startswith("http://127.0.0.1:") or trouble.append(sent.url))
        yield page
        assert trouble == []


def findings(page):
    return page.locator("#results .place b")


def chips(page):
    return page.locator("#chips bdi")


def settled(page):
    """Waits until what the last action asked for is drawn."""
    expect(page.locator("#results")).to_have_attribute("aria-busy", "false")


def downloaded(page, name):
    with page.expect_download() as download:
        page.get_by_label(f"Download as {name}").press("Enter")
    return download.value.path().read_text("utf-8-sig")
