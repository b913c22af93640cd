"""The design page in a real browser, for its tests and its benchmark."""

import os
import re
import shutil
import subprocess
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from builders import command

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
needs_chromium = pytest.mark.skipif(not (CHROMIUM or os.environ.get("PADFLEX_REQUIRE_TOOLS")), reason="needs Chromium")
QUIET = ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--enable-unsafe-swiftshader"]


@contextmanager
def served(folder, *arguments):
    """The printed address."""
    with subprocess.Popen(
        command("app", *arguments, "--no-browser"), cwd=folder, stdout=subprocess.PIPE, text=True
    ) as app:
        try:
            yield re.search(r"http://\S+", app.stdout.readline())[0]
        finally:
            app.terminate()


@contextmanager
def browsing(address, width=1500, has_touch=False):
    """A page, which fails at the end if a script has failed on it."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        page, faults = browser.new_page(viewport={"width": width, "height": 860}, has_touch=has_touch), []
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: faults.append(line.text) if re.search("Refused|violates", line.text) else None)
        page.goto(address)
        yield page
        browser.close()
    assert faults == []


def settle(page):
    """Wait until nothing is being solved or saved."""
    page.wait_for_selector('#page[aria-busy="false"] #revision')


def field(page, key):
    return page.locator(f"[data-key='{key}']").locator("input, select").first


def type_in(page, key, value):
    field(page, key).fill(value)
    field(page, key).press("Enter")


def enter(page, key, value):
    """Type a value, and wait for its figures."""
    type_in(page, key, value)
    settle(page)


def click(page, words):
    page.get_by_role("button", name=words, exact=True).click()


def start_from(page, way, name=None):
    if not page.locator("dialog").count():
        click(page, "Start…")
    page.get_by_role("tab", name=way).click()
    if name:
        click(page, name)
        page.wait_for_selector("dialog", state="detached")


def figure(page, path):
    """One that is shown as the present design's, in the page's unit."""
    return float(page.get_attribute(f"#figures.fresh [data-path='{path}'] [data-number]", "data-number"))
