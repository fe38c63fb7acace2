"""Opens pictures in Chromium."""

import shutil

import pytest
from command import run
from picture import DESKTOP, PHONE, Picture
from playwright.sync_api import expect, sync_playwright

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
PATIENCE_MILLISECONDS = 120_000


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE_MILLISECONDS / 4)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)


@pytest.fixture
def look_at(browser):
    """Opens a file. The test fails if the page has an error or loads anything else."""
    pages, faults = [], []

    def open_file(path, screen=DESKTOP):
        page = browser.new_page(viewport=screen, has_touch=screen is not DESKTOP, is_mobile=screen is PHONE)
        pages.append(page)
        page.set_default_timeout(PATIENCE_MILLISECONDS)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
        page.goto(path.as_uri())
        return Picture(page)

    yield open_file
    for page in pages:
        page.close()
    assert faults == []


@pytest.fixture
def draw(look_at, tmp_path):
    """Draws an instance with these arguments, and opens the picture."""

    def draw_and_open(*arguments, to="html", screen=DESKTOP):
        run("draw", *arguments, "-o", tmp_path / f"tree.{to}")
        return look_at(tmp_path / f"tree.{to}", screen)

    return draw_and_open
