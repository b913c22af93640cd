"""The manual's commands and code, and the shipped examples."""

import os
import re
import shlex
import subprocess
import sys

import pytest
from pytest import approx

import padflex
from builders import ROOT, WORKFLOWS, run
from padflex.studies.files import read_study

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.M | re.S)
# The commands that only .ci/run can try, where it or the Makefile words them otherwise.
IN_CI = {
    "pip install .": '"git+file://$checkout"',
    "python -m pip install --constraint constraints.txt --editable .[dev]": "constraints.txt --editable '.[dev]'",
}


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.stem, marks=[pytest.mark.slow] * (page.stem not in ("README", "python")))
        for page in PAGES
        if BLOCK.search(page.read_text("utf-8"))
    ],
)
def test_each_command_of_a_page_runs(page, tmp_path):
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if language in ("toml", "csv"):
            (tmp_path / text.splitlines()[0].removeprefix("# ")).write_text(text, "utf-8")
        elif language == "python":
            named = re.match(r"# (\w+\.py)\n", text)
            script = tmp_path / (named[1] if named else "script.py")
            script.write_text(text, "utf-8")
            subprocess.run([sys.executable, script], cwd=tmp_path, check=True)
        for words in (shlex.split(line, comments=True) for line in text.splitlines() if language == "sh"):
            if words[0] != "padflex":
                gate = (ROOT / ".ci/run").read_text("utf-8") + (ROOT / "Makefile").read_text("utf-8")
                assert IN_CI.get(" ".join(words), " ".join(words)) in gate
                continue
            done = run(*words[1:], cwd=tmp_path, env={} if page.stem == "README" else None)
            assert done.returncode == 0 or ("OpenGL" in done.stderr and not os.environ.get("PADFLEX_REQUIRE_TOOLS")), (
                done.stderr
            )
    for report in tmp_path.glob("*/report.html"):
        assert 'class="plot"' in report.read_text("utf-8")


def test_each_link_leads_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            linked = page.parent / target if target else page
            assert linked.exists(), (page.name, target)
            if anchor:
                headings = re.findall("^#+ (.*)", linked.read_text("utf-8"), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], (
                    page.name,
                    anchor,
                )


@pytest.mark.parametrize("name", padflex.examples())
def test_each_example_has_a_title_and_opens_where_it_is_copied(name, tmp_path):
    path = padflex.copy_example(name, tmp_path)
    assert padflex.examples()[name]
    if path.suffix == ".py":
        done = subprocess.run([sys.executable, path], cwd=tmp_path, capture_output=True, text=True, check=True)
        assert re.search(r"\d (mm|bar|N)", done.stdout)
    else:
        assert (
            read_study(path, {}).case if "\nstudy =" in path.read_text("utf-8") else padflex.load_case(path)
        ).bearings


@pytest.mark.slow
def test_in_zhaos_grid_aluminium_leaks_more_than_stainless_steel():
    study = padflex.run_study(WORKFLOWS / "zhao_grid.toml", mesh="coarse", progress=False, workers=1)
    aluminium, stainless = (study.column("flow") / study.column("rigid.flow") - 1).reshape(-1, 2).T
    assert aluminium / stainless == approx(193 / 71, rel=0.15)


def test_each_file_of_the_package_that_a_page_names_exists():
    package = ROOT / "pipeline/padflex"
    folders = "|".join(path.name for path in package.iterdir() if path.is_dir())
    named = {name for page in PAGES for name in re.findall(rf"`((?:{folders})/[\w/.]+)`", page.read_text("utf-8"))}
    assert len(named) > 40
    assert [name for name in named if not (package / name).exists()] == []


def test_the_examples_of_extensions_are_short_and_use_public_names_alone():
    scripts = [
        text for kind, text in BLOCK.findall((ROOT / "docs/extending.md").read_text("utf-8")) if kind == "python"
    ]
    assert [len(script.splitlines()) < 60 for script in scripts] == [True, True]
    assert set(re.findall(r"padflex\.(\w+)", "".join(scripts))) <= set(padflex.__all__)
