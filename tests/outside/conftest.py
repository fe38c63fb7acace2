"""Opens pictures in Chromium."""

import shutil

import pytest
from command import run
from picture import DESKTOP, PHONE, Picture
from playwright.sync_api import expect, sync_playwright

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
PATIENCE_MILLISECONDS = 120_000


@pytest.fixture(scope="session")
def window_for():
    """Gives a window of a screen's size. Tests share them, since opening one costs more than most tests do."""
    expect.set_options(timeout=PATIENCE_MILLISECONDS / 4)
    with sync_playwright() as playwright:
        browser, windows = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE), {}

        def window(screen):
            if str(screen) not in windows:
                context = browser.new_context(
                    viewport=screen, has_touch=screen is not DESKTOP, is_mobile=screen is PHONE
                )
                # A window closes with its last tab.
                context.new_page()
                windows[str(screen)] = context
            return windows[str(screen)]

        yield window


@pytest.fixture
def look_at(window_for):
    """Opens a file. The test fails if the page has an error or loads anything else."""
    pages, faults = [], []

    def open_file(path, screen=DESKTOP):
        page = window_for(screen).new_page()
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
