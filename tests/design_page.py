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
# In the page: each reply comes late, by up to some milliseconds, as a seed has it.
SLOW_REPLIES = """(() => {
  const fetchAtOnce = window.fetch;
  let seed = %d;
  const pause = () => new Promise(done => setTimeout(done, (seed = seed * 16807 %% 2147483647) %% %d));
  window.fetch = async (...request) => {
    await pause();
    const reply = await fetchAtOnce(...request);
    await pause();
    return reply;
  };
})()"""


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
def chromium(*flags):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[*QUIET, *flags])
        yield browser
        browser.close()


@contextmanager
def tab_of(browser, address, width=1280, has_touch=False, script=""):
    """A page, which fails at the end if a script has failed on it. `script` runs before each load."""
    page = browser.new_page(viewport={"width": width, "height": 860}, has_touch=has_touch)
    faults = []
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda line: faults.append(line.text) if re.search("Refused|violates", line.text) else None)
    page.add_init_script(script)
    page.goto(address)
    yield page
    page.close()
    assert faults == []


@contextmanager
def browsing(address, width=1280, has_touch=False):
    with chromium() as browser, tab_of(browser, address, width, has_touch) as page:
        yield page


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
    page.get_by_role("button", name=words, exact=True).first.click()


def show(page, tab):
    page.get_by_role("tab", name=tab).click()


def start_from(page, way, name=None):
    page.wait_for_selector("dialog, #revision")
    if not page.locator("dialog").count():
        click(page, "Start…")
    show(page, way)
    if name:
        click(page, name)
        page.wait_for_selector("dialog", state="detached")


def figure(page, path):
    """One that is shown as the present design's, in the page's unit."""
    return float(page.get_attribute(f"#figures.fresh [data-path='{path}'] [data-number]", "data-number"))
