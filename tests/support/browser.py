"""Real Chromium, watched for errors and for requests that leave the page."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

DESKTOP = {"viewport": {"width": 1280, "height": 900}}
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
PATIENCE_MS = 90_000  # for a loaded machine
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def chromium():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("there is no chromium on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_QUIET)
        yield browser
        browser.close()


@contextmanager
def visiting(browser, url, device=DESKTOP, tolerated=()):
    """The open page. Fails afterwards if it logged an error, or asked for anything not under `url`."""
    faults = []

    def heed(message):
        if message.type == "error" and not any(words in message.text for words in tolerated):
            faults.append(message.text)

    with browser.new_context(**device) as context:
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.on("console", heed)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", lambda request: request.url.startswith(url) or faults.append(request.url))
        page.goto(url)
        yield page
        settle(page)
    assert faults == []


def settle(page):
    """Let what is due be drawn."""
    page.evaluate("() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def spot(page, viewport, *place_m):
    """Where a place is on a viewport's canvas, as a position for playwright."""
    settle(page)
    x, y = page.evaluate(f"(place) => {viewport}.camera.project(...place)", place_m)
    return {"x": x, "y": y}


def colour_at(page, viewport, *place_m):
    read = f"({{x, y}}) => [...{viewport}.canvas.getContext('2d').getImageData(x, y, 1, 1).data]"
    return "#" + bytes(page.evaluate(read, spot(page, viewport, *place_m))[:3]).hex()


def scrolls_sideways(page):
    settle(page)
    return page.evaluate("document.documentElement.scrollWidth") > page.viewport_size["width"]
