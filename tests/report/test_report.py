"""The reports, in a real browser."""

import csv
import html
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import openpyxl
import pytest
import pyvista

import padflex
from builders import WORKFLOWS, bearing, case, run, shipped

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
REQUIRED = bool(os.environ.get("PADFLEX_REQUIRE_TOOLS"))
HOSTILE = "=1+1</script><img src=x onerror=\"document.title='run'\">"
HERE = {"workers": 1, "progress": False, "mesh": "coarse"}


def rendered(path):
    """The page's markup once its scripts have run, less the scripts."""
    if not (CHROMIUM or REQUIRED):
        pytest.skip("needs Chromium")
    quiet = [
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]
    flags = [
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-dev-shm-usage",
        "--enable-logging=stderr",
        f"--user-data-dir={path.parent / 'profile'}",
    ]
    done = subprocess.run(
        [CHROMIUM, *flags, *quiet, "--dump-dom", path.as_uri()], capture_output=True, encoding="utf-8", timeout=180
    )
    assert not re.search("CONSOLE.*(Uncaught|Refused|violates)", done.stderr)
    page = re.sub(r"(?s)<script.*?</script>", "", done.stdout)
    assert page.count('js-plotly-plot"') == path.read_text("utf-8").count('<div class="plot">') > 0
    return page


def test_a_runs_report_draws_everything_offline_in_order(tmp_path):
    padflex.write_results(padflex.solve(shipped("grinder_pad_bronze")), tmp_path, units="us")
    page = rendered(tmp_path / "report.html")
    order = [
        "verdict",
        "Main figures",
        "Beside the handbook",
        "Gap over the lands",
        "Deformed parts",
        "Convergence",
        ">Warnings",
        "Inputs",
    ]
    assert [page.index(words) for words in order] == sorted(page.index(words) for words in order)
    assert re.search(r"gpm</td><td>0.35\d+</td><td>0.38\d+", page)
    assert not re.search('(src|href)="https?:', page)
    assert 'src="data:image/png' in page


def test_users_text_stays_text_everywhere(tmp_path):
    pad = case({HOSTILE: bearing("circular")}, tables={"title": HOSTILE})
    padflex.write_results(padflex.solve(pad), tmp_path / "run")
    assert all(re.fullmatch(r"[\w.-]+", path.name) for path in (tmp_path / "run").iterdir())
    padflex.sweep(pad, designs=[{"title": HOSTILE}, {"title": "@b", "operation.speed": "5 rpm"}], out=tmp_path, **HERE)
    for path in (tmp_path / "run/report.html", tmp_path / "report.html"):
        page = rendered(path)
        assert html.unescape(re.search("<title>(.*?)</title>", page)[1]).startswith(HOSTILE)
        assert set(re.findall("<img[^>]*>", re.sub('"[^"]*"', "", page))) <= {"<img alt= src=>"}
    assert [row[0] for row in csv.reader((tmp_path / "results.csv").read_text("utf-8").splitlines())][1:] == [
        f"'{HOSTILE}",
        "'@b",
    ]
    cell = openpyxl.load_workbook(tmp_path / "results.xlsx").active["A2"]
    assert (cell.data_type, cell.value) == ("s", HOSTILE)


@pytest.mark.slow
def test_a_report_has_its_pictures_without_opengl(tmp_path):
    (tmp_path / "pyvista.py").write_text("import os; os.abort()")
    done = run(
        "run", WORKFLOWS / "circular_pad_on_plate.toml", "--out", tmp_path / "out", env={"PYTHONPATH": str(tmp_path)}
    )
    assert done.returncode == 0
    assert (tmp_path / "out/report.html").read_text("utf-8").count('src="data:image/png') > 1


@pytest.mark.slow
def test_view_draws_the_fields_of_a_run(tmp_path):
    padflex.write_results(padflex.solve(shipped("circular_pad_on_plate")), tmp_path, report=False)
    done = run("view", tmp_path, "--screenshot", tmp_path / "view.png")
    if "OpenGL" in done.stderr and not REQUIRED:
        pytest.skip("needs OpenGL")
    assert len(np.unique(pyvista.read(tmp_path / "view.png").active_scalars, axis=0)) > 200


@pytest.fixture(scope="module")
def deflection_study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    plate = shipped("circular_pad_on_plate", {"requirements.min_stiffness": "1000 N/um"})
    return folder, padflex.sweep(plate, {"parts.runner.dimensions.thickness": "12 mm:24 mm:4"}, out=folder, **HERE)


def test_a_workbook_opens_on_a_short_summary_with_the_deflection_and_a_chart(deflection_study):
    folder, study = deflection_study
    sheet = openpyxl.load_workbook(folder / "results.xlsx").active
    titles, first = list(sheet.values)[:2]
    assert (sheet.title, len(titles) <= 25, len(sheet._charts)) == ("summary", True, 1)
    assert re.fullmatch(r".*[dD]eflection.* \[µm\]", titles[1])
    assert first[1] == pytest.approx(1e6 * study.column("parts.runner.max_deflection")[0], rel=1e-4)
    assert "min_stiffness" in first[-2]


def test_a_deflection_study_leads_with_deflection_lost_stiffness_and_added_flow(deflection_study):
    folder, study = deflection_study
    page = (folder / "report.html").read_text("utf-8").partition("<body")[2]
    assert re.search("(?s)eflection.*Stiffness lost.*Flow added", page)
    assert study.column("flow_added") == pytest.approx(study.column("flow") / study.column("rigid.flow") - 1)


def test_results_and_studies_show_themselves_in_a_notebook_and_as_a_table(deflection_study):
    study, result = deflection_study[1], padflex.solve(case({HOSTILE: bearing("circular")}))
    assert study.to_pandas()["coupled.flow"].tolist() == study.column("flow").tolist()
    for shown in (study._repr_html_(), result._repr_html_()):
        assert ("<table" in shown, "l/min" in shown, "<img src=x" in shown) == (True, True, False)


def test_the_sketches_cover_each_kind_of_bearing_and_each_built_in_part():
    tables = (WORKFLOWS.parent / "docs/cases.md").read_text("utf-8")
    for prefix, header in (("bearing", "| `kind` | Keys |"), ("part", "| Built-in part |")):
        rows = tables.partition(header)[2].partition("\n\n")[0].splitlines()[2:]
        names = {name for row in rows for name in re.findall(r"(?:^\| |, )`(\w+)`", row.partition(" | ")[0])}
        assert names == {path.stem[len(prefix) + 1 :] for path in WORKFLOWS.parent.glob(f"docs/sketches/{prefix}_*")}


@pytest.mark.slow
def test_the_sketches_can_be_redrawn(tmp_path):
    folder = WORKFLOWS.parent / "docs/sketches"
    subprocess.run([sys.executable, folder / "draw.py", tmp_path], check=True)
    assert {path.name for path in tmp_path.iterdir()} == {path.name for path in folder.glob("*.png")}
