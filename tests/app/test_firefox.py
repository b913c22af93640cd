"""One whole job on the design page in Firefox, which Mozilla's own driver steers."""

import os
import shutil
import socket

import pytest
from pytest import approx

import padflex
from builders import WORKFLOWS
from design_page import served

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
SETTLED = '#page[aria-busy="false"] #figures.fresh'


@pytest.mark.slow
@pytest.mark.skipif(not (FIREFOX or os.environ.get("PADFLEX_REQUIRE_TOOLS")), reason="needs Firefox")
def test_an_edit_outlasts_a_reload_and_is_swept_and_saved(tmp_path):
    from marionette_driver import By, Wait, expected
    from marionette_driver.keys import Keys
    from marionette_driver.marionette import Marionette

    def element(selector, by=By.CSS_SELECTOR):
        return Wait(firefox, 120).until(expected.element_present(by, selector))

    def click(words):
        element(f"//button[normalize-space()='{words}']", By.XPATH).click()

    case_file = shutil.copy(WORKFLOWS / "hybrid_journal.toml", tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as unused:
        port = unused.getsockname()[1]
    firefox = Marionette("127.0.0.1", port, bin=FIREFOX, headless=True, gecko_log=os.devnull)
    try:
        with served(tmp_path, "hybrid_journal.toml") as address:
            firefox.start_session()
            firefox.set_window_rect(width=1280, height=900)
            firefox.navigate(address)
            element(SETTLED)
            box = element("[data-key='bearings.main.supply_pressure'] input")
            box.send_keys(Keys.END, *[Keys.BACK_SPACE] * 8, "61", Keys.ENTER)
            firefox.refresh()
            flow = float(element(f"{SETTLED} [data-path=flow] [data-number]").get_attribute("data-number"))
            for words in ("Studies", "Run", "Save"):
                click(words)
            assert "11 of 11 points solved" in element(".study .verdict").text
            element("//*[@id='keeping' and text()='Saved']", By.XPATH)
    finally:
        firefox.cleanup()
    saved = padflex.load_case(case_file)
    assert saved.bearings["main"].supply_pressure == 61e5
    assert flow == approx(6e4 * padflex.solve(saved).state.flow, rel=1e-6)
