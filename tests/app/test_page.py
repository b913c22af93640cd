"""The design page in a real browser."""

import json
import random
import shlex
import shutil
import tomllib

import pytest
from pytest import approx

import padflex
from builders import ROOT, WORKFLOWS, run, shipped, table
from design_page import (
    SLOW_REPLIES,
    chromium,
    click,
    enter,
    field,
    figure,
    needs_chromium,
    served,
    settle,
    show,
    start_from,
    tab_of,
    type_in,
)
from padflex.results import flattened

pytestmark = needs_chromium
HOSTILE = "</script><img src=x onerror=\"document.title='run'\">"
SUPPLY = "bearings.pad.supply_pressure"
LITRES_A_MINUTE = 6e4


@pytest.fixture(scope="module")
def browser():
    """It has no WebGL, which is drawn in software here and would take most of the time."""
    with chromium("--disable-3d-apis") as launched:
        yield launched


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("page")


@pytest.fixture(scope="module")
def address(folder):
    with served(folder) as printed:
        yield printed


@pytest.fixture(scope="module")
def tab(browser, address):
    """One for many tests, since a new one starts a process of its own."""
    with tab_of(browser, address) as page:
        yield page


@pytest.fixture
def plate(tab):
    """The tab, with an example newly opened in it."""
    start_from(tab, "An example", "circular_pad_on_plate")
    settle(tab)
    show(tab, "Machine")
    return tab


def save(page, folder):
    click(page, "Save")
    page.wait_for_selector("#keeping:text-is('Saved')")
    return folder / page.input_value("#name")


def tables_in(path):
    return tomllib.loads(path.read_text("utf-8"))


def flow_of(case):
    return approx(LITRES_A_MINUTE * padflex.solve(case).state.flow, rel=1e-6)


def test_from_an_example_to_the_saved_file(plate, folder):
    enter(plate, "bearings.pad.recess_diameter", "120 mm")
    assert plate.get_attribute("[data-key='bearings.pad.recess_diameter']", "aria-invalid") == "true"
    assert plate.locator("#figures.fresh, #picture.fresh").count() == 0
    click(plate, "aluminium")  # while the case is wrong
    enter(plate, "bearings.pad.recess_diameter", "64")
    enter(plate, "title", HOSTILE)
    enter(plate, SUPPLY, "5 MPa")
    enter(plate, SUPPLY, "6")
    assert plate.get_by_role("button", name="aluminium", pressed=True).count() == 1
    assert plate.locator("img[src=x]").count() == 0
    plate.get_by_role("button", name="Save").dblclick()
    saved = save(plate, folder)
    assert saved.read_text("utf-8").startswith("# A circular pad lifts")
    values = {"parts.runner.material": "aluminium", "bearings.pad.recess_diameter": "64 mm", "title": HOSTILE}
    assert tables_in(saved) == shipped("circular_pad_on_plate", values | {SUPPLY: "6 MPa"}).tables
    assert figure(plate, "flow") == flow_of(padflex.load_case(saved))


def test_a_slider_starts_from_the_typed_value_and_its_drag_is_undone_as_one(plate):
    enter(plate, SUPPLY, "150 bar")
    track = plate.locator(f"[data-key='{SUPPLY}'] [type=range]").bounding_box()
    middle = track["x"] + track["width"] / 2, track["y"] + track["height"] / 2
    plate.mouse.move(*middle)
    plate.mouse.down()
    plate.mouse.move(middle[0] + 4, middle[1], steps=4)
    plate.mouse.up()
    assert 150 < float(field(plate, SUPPLY).input_value().split()[0]) < 180
    click(plate, "Undo")
    assert field(plate, SUPPLY).input_value() == "150 bar"


@pytest.mark.slow
def test_a_choice_from_a_library_takes_effect_says_what_it_replaces_and_can_be_undone(plate):
    click(plate, "steel")
    assert "Young's modulus" in plate.inner_text("#notice")
    settle(plate)
    before = figure(plate, "flow")
    field(plate, "fluid.name").select_option(label="ISO VG 68")
    assert "Viscosity" in plate.inner_text("#notice")
    settle(plate)
    assert figure(plate, "temperature_rise") > 0 and figure(plate, "flow") != approx(before, rel=1e-3)
    click(plate, "Undo")
    settle(plate)
    assert figure(plate, "flow") == approx(before, rel=1e-9)


@pytest.mark.slow
def test_a_case_that_cannot_be_built_is_not_saved_over_a_good_one(plate, folder):
    saved = save(plate, folder)
    good = saved.read_bytes()
    type_in(plate, "parts.runner.dimensions.outer_diameter", "50 mm")
    click(plate, "Save")
    plate.wait_for_selector("#notice.bad")
    settle(plate)
    assert (plate.inner_text("#keeping"), saved.read_bytes()) == ("Not saved", good)
    assert plate.inner_text("#notice").startswith("Not saved.")


@pytest.mark.slow
def test_a_pin_keeps_the_design_that_was_in_the_fields_and_leaves_with_its_case(plate):
    show(plate, "Designs")
    plate.get_by_label("Name for the pin").fill("low")
    type_in(plate, SUPPLY, "45 bar")
    click(plate, "Pin this design")
    enter(plate, SUPPLY, "55 bar")
    plate.reload()
    settle(plate)
    show(plate, "Designs")
    flow = plate.locator("#comparison [data-path=flow] .pin.stale").inner_text().split()[0]
    expected = LITRES_A_MINUTE * padflex.solve(shipped("circular_pad_on_plate", {SUPPLY: "45 bar"})).state.flow
    assert (plate.get_by_label("Name of the pinned design").input_value(), float(flow)) == (
        "low",
        approx(expected, 1e-3),
    )
    start_from(plate, "An example", "hybrid_journal")
    assert plate.locator(".pin").count() == 0


def test_a_case_with_bad_values_has_its_fields_and_can_be_repaired(tab, folder):
    text = (WORKFLOWS / "hybrid_journal.toml").read_text("utf-8")
    (folder / "bad.toml").write_text(text.replace("clearance =", "colour = nan\nclearance = 30  #"), "utf-8")
    start_from(tab, "A file", "bad.toml")
    settle(tab)
    enter(tab, "bearings.main.colour", "")
    assert "has no unit" in tab.inner_text("[data-key='bearings.main.clearance']")
    enter(tab, "bearings.main.clearance", "30")
    assert padflex.load_case(save(tab, folder)).bearings["main"].clearance == approx(30e-6)
    show(tab, "Machine")
    assert tab.get_by_role("button", name="Deflection").is_disabled()


@pytest.mark.slow
def test_entries_are_added_copied_renamed_set_together_and_removed_with_what_names_them(plate, folder):
    plate.get_by_label("Add a bearing").select_option(label="journal")
    click(plate, "Copy bearings.journal")
    enter(plate, "bearings.journal2.clearance", "31 um")
    plate.get_by_label("all", exact=True).check()
    enter(plate, SUPPLY, "60")
    click(plate, "Add a condition")
    plate.get_by_label("Add a key to conditions.condition.set").fill(SUPPLY)
    plate.keyboard.press("Enter")
    for key, name in (("bearings.pad", "main pad"), ("parts.runner", "plate")):
        plate.get_by_label(f"Name of {key}", exact=True).fill(name)
        plate.keyboard.press("Enter")
    click(plate, "Remove bearings.journal")
    tables = tables_in(save(plate, folder))
    assert {name: own["supply_pressure"] for name, own in tables["bearings"].items()} == dict.fromkeys(
        ["main pad", "journal2"], "60 bar"
    )
    assert {name: own["bearings"] for name, own in tables["parts"].items()} == {"plate": ["main pad"]}
    assert tables["conditions"]["condition"]["set"]["bearings.main pad.supply_pressure"] == "60 bar"
    click(plate, "Remove bearings.main pad")
    assert "parts.plate" in plate.inner_text("#notice")


def test_a_requirement_that_fails_is_met_with_one_click(tab):
    start_from(tab, "An example", "hybrid_journal")
    if not field(tab, "requirements.max_flow").count():
        click(tab, "requirements")
    enter(tab, "requirements.max_flow", "0.5")
    assert "FAIL" in tab.inner_text("#verdict.fresh")
    tab.locator("#advice button").first.click()
    settle(tab)
    assert "PASS" in tab.inner_text("#verdict.fresh")


def studied(page, kind):
    show(page, "Studies")
    page.locator("#work > .tools").get_by_role("button", name=kind, exact=True).click()
    click(page, "Run")
    return page.locator(".study").first


def ended(study):
    study.locator(".verdict").wait_for()
    assert "bad" not in study.locator(".verdict").get_attribute("class"), study.inner_text()
    return study


@pytest.mark.slow
def test_a_sweep_grows_can_be_cancelled_and_is_repeated_by_its_command(plate, folder):
    field(plate, SUPPLY).click()
    click(plate, "Sweep it")
    plate.get_by_label("Values").fill("40 bar:60 bar:5000")
    study = studied(plate, "Sweep")
    plate.wait_for_function("document.querySelector('.study[aria-busy=true] .plot')?.data?.[0].x.length > 2")
    study.get_by_role("button", name="Cancel").click()
    plate.get_by_label("Values").fill("40 bar, 50 bar")
    study = ended(studied(plate, "Sweep"))
    _, *words, _, out = shlex.split(study.locator("code").inner_text())
    assert run(*words, "--out", "again", "--workers", 1, cwd=folder).returncode == 0
    flows = [[float(row["coupled.flow [l/min]"]) for row in table(folder / each)] for each in (out, "again")]
    assert flows[0] == approx(flows[1], rel=1e-6)
    show(plate, "Designs")
    click(plate, "Compare all materials")
    assert "6 of 6 materials solved" in ended(plate.locator(".study[data-kind=compare]")).inner_text()
    study = plate.locator(".study[data-kind=sweep]").first
    study.get_by_role("button", name="Sweep").click()
    study.get_by_label("Take a point").select_option(index=2)
    plate.wait_for_selector(".study .stale")
    assert field(plate, SUPPLY).input_value() == "50 bar"


@pytest.mark.slow
def test_from_a_brief_through_its_studies_to_the_sheet(tab):
    start_from(tab, "A brief")
    click(tab, "journal")
    tab.get_by_label("Load", exact=True).fill("2 kN")
    click(tab, "Design it")
    tab.wait_for_selector("dialog", state="detached")
    settle(tab)
    assert "PASS" in tab.inner_text("#verdict.fresh")
    for condition in ("cold", "hot"):  # which makes the studies quick
        click(tab, f"Remove conditions.{condition}")
    field(tab, "requirements.min_load_capacity.radial").fill("")
    assert "load capacity" in ended(studied(tab, "Load curve")).inner_text()
    click(tab, "Tolerances")
    tab.get_by_label("Samples").fill("4")
    studied(tab, "Tolerances").get_by_text("Open the report").wait_for()
    assert ended(studied(tab, "Timeline")).locator(".plot").count() > 2
    with tab.context.expect_page() as opening:
        ended(studied(tab, "Sheet")).get_by_text("Open the sheet").click()
    assert "PASS" in opening.value.inner_text("body")
    opening.value.close()


@pytest.mark.slow
def test_each_tab_has_its_own_design_and_cancels_only_its_own_work(browser, address, plate):
    with tab_of(browser, address) as other:
        start_from(other, "An example", "grinder_pad_bronze")
        type_in(plate, "parts.runner.dimensions.thickness", "17 mm")
        click(other, "Cancel")
        settle(other)
        settle(plate)
        assert other.locator(".fresh").count() == 0
        assert figure(plate, "flow") == flow_of(
            shipped("circular_pad_on_plate", {"parts.runner.dimensions.thickness": "17 mm"})
        )
        click(other, "Solve again")
        other.wait_for_selector("#picture.fresh")
        for page, bearing in ((plate, "pad"), (other, "main")):
            click(page, "Pressure")
            settle(page)
            peak = float(page.locator("#picture.fresh .scale span").last.inner_text())
            assert peak == approx(figure(page, f"bearings.{bearing}.recess_pressures.0"), rel=0.01)


@pytest.mark.slow
def test_a_step_file_is_placed_by_clicking_its_faces(tab):
    start_from(tab, "An example", "grinder_pad_bronze")
    settle(tab)
    show(tab, "Machine")
    built_in = figure(tab, "parts.pad.max_deflection")
    tab.get_by_label("Add a part").select_option(label="from a STEP file")
    content = (ROOT / "meshes/grinder_pad.step").read_bytes()
    tab.set_input_files("[type=file]", {"name": "PAD-001 Rev[A].step", "mimeType": "model/step", "buffer": content})
    tab.get_by_role("button", name="bore Ø70 ").click()
    click(tab, "support")
    tab.get_by_role("button", name="bore Ø32.16 ").click()
    tab.get_by_role("button", name="plane Ø32.16 mm").click()
    tab.get_by_label("It is").select_option(label='in place of "pad", the stator')
    click(tab, "Use this part")
    tab.wait_for_selector("dialog", state="detached")
    settle(tab)
    assert figure(tab, "parts.pad.max_deflection") == approx(built_in, rel=0.02)


@pytest.mark.slow
def test_a_draft_outlives_its_server(browser, tmp_path):
    shutil.copy(WORKFLOWS / "hybrid_journal.toml", tmp_path)
    key = "bearings.main.supply_pressure"
    with served(tmp_path, "hybrid_journal.toml") as first, tab_of(browser, first) as page:
        with page.expect_response(lambda reply: "draft" in reply.url and "61 bar" in reply.request.post_data):
            enter(page, key, "61 bar")
        with served(tmp_path, "hybrid_journal.toml") as second:
            with tab_of(browser, second) as fresh:
                assert field(fresh, key).input_value() == "61 bar"
            page.route(f"{first.partition('?')[0]}api/**", lambda route: route.abort())  # as if it had ended
            type_in(page, key, "62 bar")
            page.get_by_label("New address").fill(second)
            page.wait_for_url(second)
            settle(page)
            assert figure(page, "flow") == flow_of(shipped("hybrid_journal", {key: "62 bar"}))


WALK = {
    SUPPLY: ["42 bar", "5 MPa", "-1 bar", "48 bar"],
    "bearings.pad.clearance": ["25 um", "35 um", "thin", "30 um"],
    "operation.load.z": ["-6 kN", "-9 kN", "-900 kN"],
    "parts.runner.dimensions.thickness": ["18 mm", "24 mm"],
}
# In the page: each element that is bright though its revision is not the present one.
FRESH_BUT_OLD = """() => [...document.querySelectorAll(".fresh")]
  .filter(each => each.dataset.revision !== document.getElementById("revision").dataset.revision).length"""


def shown_values(page):
    material = page.locator("[data-key='parts.runner.material'] [aria-pressed=true]").inner_text()
    return {key: field(page, key).input_value() for key in WALK} | {"parts.runner.material": material}


def check_agreement(page, path):
    """Whatever is bright, and whatever is called saved, is what the fields give."""
    settle(page)
    values = shown_values(page)
    if page.inner_text("#keeping") == "Saved":
        written = flattened(tables_in(path))
        assert {key: written[key] for key in values} == values
    if page.locator("#figures.fresh").count():
        assert figure(page, "flow") == flow_of(shipped("circular_pad_on_plate", values))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1])
def test_a_random_walk_on_slow_replies_ends_with_fields_figures_and_file_in_agreement(browser, address, folder, seed):
    rng = random.Random(seed)
    path = folder / f"walk{seed}.toml"
    shutil.copy(WORKFLOWS / "circular_pad_on_plate.toml", path)

    def press(words):
        """At once, if it is there."""
        page.evaluate(
            "words => [...document.querySelectorAll('button')].find(b => b.innerText === words)?.click()", words
        )

    def edit():
        type_in(page, key := rng.choice(list(WALK)), rng.choice(WALK[key]))

    def reload():
        page.reload()
        page.wait_for_selector("#revision")

    with tab_of(browser, address, script=SLOW_REPLIES % (seed, 250)) as page:
        start_from(page, "A file", path.name)
        click(page, "steel")
        buttons = ["Save", "Save", "Undo", "Redo", "Cancel", "Solve again", "aluminium", "bronze", "Gap"]
        for step in range(1, 37):
            choice = rng.random()
            edit() if choice < 0.4 else reload() if choice < 0.46 else press(rng.choice(buttons))
            page.wait_for_timeout(rng.choice([0, 0, 100, 400]))
            assert page.evaluate(FRESH_BUT_OLD) == 0
            if step % 12 == 0:
                check_agreement(page, path)
        for key, values in WALK.items():
            type_in(page, key, values[0])
        press("Solve again")
        save(page, folder)
        check_agreement(page, path)
        done = run("run", path, "--json", "--no-files")
        assert figure(page, "flow") == approx(LITRES_A_MINUTE * json.loads(done.stdout)["coupled"]["flow"], rel=1e-6)
