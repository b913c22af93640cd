"""What a report says first must be true, short, and on the screen."""

import re

import numpy as np
import openpyxl
import pytest
from pytest import approx

import padflex
from builders import bearing, case, part, said, shipped
from closed_forms import PAD_AREA, SUPPLY
from design_page import browsing, needs_chromium
from padflex.report.run.screen import print_run
from padflex.report.studies.folder import page_of

HERE = {"workers": 1, "progress": False, "mesh": "coarse"}
JOURNALS = {"front": bearing("journal", position="80 mm"), "rear": bearing("journal", position="-80 mm")}
NOSE = {"loads": {"nose": {"at": {"z": "200 mm"}, "force": {"y": "-1 kN"}}}}


def screen(design, capsys, result=None, **options):
    print_run(design, result or padflex.solve(design, mesh="coarse"), "metric", **options)
    return capsys.readouterr().out


def test_many_conditions_and_warnings_fit_one_screen_and_none_is_lost_unsaid(capsys):
    conditions = {f"load {k}": {"set": {"operation.load.z": f"-{k} kN"}} for k in range(1, 9)}
    design = case(bearing("circular"), tables={"conditions": conditions}, load={"z": "-8 kN"})
    result = padflex.solve(design, mesh="coarse").model_copy(update={"warnings": 30 * [20 * "A long warning. "]})
    short, whole = (screen(design, capsys, result, is_whole=is_whole) for is_whole in (False, True))
    further = int(re.search(r"(\d+) more are not shown", short)[1])
    assert len(short.splitlines()) < 45
    assert short.count("Warning: ") - 1 + further == whole.count("Warning: ") == len(result.warnings)


def test_a_critical_speed_is_that_of_the_mass_on_its_films_and_creep_is_no_mode(capsys):
    thin = {"viscosity": "0.2 cP", "density": "870 kg/m^3", "specific_heat": "2000 J/(kg*K)", "turbulence": False}
    tables = {"dynamics": {"max_speed": "6000 rpm"}}
    design = case(bearing("journal"), fluid=thin, tables=tables, speed="1000 rpm", rotor_mass="3000 kg")
    state = (result := padflex.solve(design, mesh="coarse")).state
    assert state.dynamics.critical_speeds == approx([np.sqrt(state.stiffness.yy / 3000)], rel=0.02)
    assert re.search(r"Critical speed: \d+ rpm \(\d\.\d times the running speed\)", screen(design, capsys, result))
    light = case(bearing("journal"), speed="1000 rpm", rotor_mass="2 kg")
    assert ("only creeps back" in (text := screen(light, capsys, is_whole=True)), "Frequency [Hz]" in text) == (
        True,
        False,
    )


@pytest.mark.parametrize(("speed", "is_told"), [("1500 rpm", False), ("12000 rpm", True)])
def test_turbulence_in_a_recess_is_told_only_where_it_makes_heat(speed, is_told):
    thin = {"viscosity": "3 cP", "density": "870 kg/m^3", "specific_heat": "2000 J/(kg*K)"}
    design = case(
        bearing("journal", recess_depth="1 mm"), fluid=thin, speed=speed
    )  # a Reynolds number of 1,900 or more
    assert said(padflex.solve(design, mesh="coarse"), "recesses is turbulent") == is_told


def test_a_sweep_names_its_best_point_and_lists_all_that_pass():
    """The stiffness of a pad at a fixed load falls as its gap opens."""
    load = SUPPLY * PAD_AREA / 2
    wanted = {"min_clearance": "31.5 um", "min_stiffness": f"{1.5 * load / 34.5e-6} N/m"}
    design = case(bearing("circular"), tables={"requirements": wanted}, load={"z": f"{-load} N"})
    study = padflex.sweep(design, {"bearings.main.clearance": "10 um:69 um:60"}, **HERE)
    page = page_of(study, "metric")
    assert (study.findings.passing, study.findings.best) == ([22, 23, 24], 23)
    assert [row[1] for row in page.sections[0].blocks[0].rows if row[0] == "pass"] == ["32", "33", "34"]
    assert "main.clearance 33 µm" in page.advice[0]
    assert "min_stiffness at 35 of the 60 points" in page.verdict


def test_a_studys_first_sheet_has_the_figures_at_the_main_load(tmp_path):
    study = padflex.sweep(case(JOURNALS, tables=NOSE), {"bearings.*.clearance": "25 um,30 um"}, out=tmp_path, **HERE)
    titles, first, _ = openpyxl.load_workbook(tmp_path / "results.xlsx").worksheets[0].values
    assert first[titles.index("Stiffness y, nose [N/µm]")] == approx(
        study.column("loads.nose.stiffness.y")[0] / 1e6, 1e-4
    )
    assert not [title for title in titles if "origin" in title or "all else held" in title]


def test_a_comparison_quotes_the_direction_whose_loss_it_gives():
    shaft = part("shaft", JOURNALS, diameters=["80 mm"], lengths=["400 mm"]) | {"held": "free"}
    nose = {"loads": {"nose": {"part": "part", "plane": {"z": "200 mm"}, "force": {"y": "-1 kN"}}}}
    study = padflex.compare(case(JOURNALS, shaft, tables=nose), "steel", **HERE)
    kept, lost = re.search(r"with ([\d.]+)% .* lost: ([\d.]+) %", page_of(study, "metric").verdict).groups()
    assert float(kept) + float(lost) == approx(100, abs=0.1)


@pytest.mark.parametrize(("within", "level"), [("0.2 um", "bad"), ("2 um", "good")])
def test_an_error_motion_beyond_what_is_asked_is_a_fail(within, level):
    lobed = bearing("journal", rotor_form_error={"lobes": {"count": 3, "amplitude": "1 um"}})
    study = padflex.motion(case(lobed, load={"x": "0 N", "y": "0 N"}), within=within, **HERE)
    assert (page_of(study, "metric").level, study.passed) == (level, level == "good")


def test_a_correction_is_named_for_its_shape_and_is_not_green_where_it_loses():
    page = page_of(
        padflex.correct(shipped("circular_pad_on_plate"), shape="crown", workers=1, progress=False), "metric"
    )
    assert (page.verdict.startswith("A hollow"), "But it lowers the stiffness" in page.verdict) == (True, True)
    assert (page.level, "-" in page.verdict) == ("warning", False)


def test_a_workshop_that_follows_a_correction_pad_by_pad_gets_the_corrected_bearing(tmp_path):
    design = shipped("grinder_pad_bronze")
    study = padflex.correct(design, shape="crown", out=tmp_path, **HERE)
    bore = float(re.search(r"bore it to ([\d.]+) mm", page_of(study, "metric").advice[0])[1])
    pads = [(tmp_path / f"form_main_pad_{pad}.csv").read_text().splitlines()[1:] for pad in range(3)]
    (tmp_path / "ground.csv").write_text("\n".join(["angle [deg],z [mm],deviation [um]", *np.ravel(pads)]))
    form = {"table": str(tmp_path / "ground.csv"), "remove_mean": False}
    made = {"bearings.main.clearance": f"{(bore - 70) / 2} mm", "bearings.main.form_error": form}
    found = padflex.solve(design.with_values(made), mesh="coarse").state
    assert found.least_stiffness == approx(study.findings.figures["after"]["least_stiffness"], rel=3e-3)


@needs_chromium
@pytest.mark.slow
def test_figures_and_verdicts_are_on_the_screen_and_a_swipe_over_a_plot_scrolls(tmp_path):
    wanted = {"min_load_capacity": {"-z": "50 kN"}, "max_temperature_rise": "10 K"}
    conditions = {"low_supply": {"set": {"bearings.pad.supply_pressure": "30 bar"}}}
    design = shipped("circular_pad_on_plate", {"requirements": wanted, "conditions": conditions})
    padflex.write_results(padflex.solve(design, mesh="coarse"), tmp_path / "run")
    padflex.sweep(design, {"operation.load.z": "-4 kN,-5 kN"}, out=tmp_path / "sweep", **HERE)
    right_edges = "cells => cells.map(cell => cell.getBoundingClientRect().right)"
    with browsing((tmp_path / "sweep/report.html").as_uri(), width=390, has_touch=True) as page:
        assert max(page.eval_on_selector_all(".fails", right_edges)) < 390
        page.goto((tmp_path / "run/report.html").as_uri())
        for title, columns in {"Requirements": 6, "Conditions": 4, "Main figures": 4}.items():
            first_columns = f"h2:text-is('{title}') + div td:nth-child(-n + {columns})"
            assert max(page.eval_on_selector_all(first_columns, right_edges)) < 390
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        page.locator(".plot").first.scroll_into_view_if_needed()
        box, before = page.locator(".plot").first.bounding_box(), page.evaluate("scrollY")
        touch = page.context.new_cdp_session(page)
        for kind, rise in (("touchStart", 0), *(("touchMove", 20 * step) for step in range(1, 6))):
            touch.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": 200, "y": box["y"] + 180 - rise}]}
            )
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        page.wait_for_function(f"scrollY > {before + 40}", timeout=10_000)
