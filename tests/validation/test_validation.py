"""`padflex validate`, and the manual's page that it prints."""

import re
import sys

import pytest
from pytest import approx

import padflex
from builders import ROOT, WORKFLOWS, shipped
from padflex.validation import GROUPS, page
from padflex.validation.comparison import Comparison, worst

SLOW = ("joints", "rupture", "heat", "deflections", "gas", "rotor")
SLOW += ("faraci-measured", "zhao-measured", "faraci-rig-measured", "zhao-rig-measured")
PAGE = (ROOT / "docs/validation.md").read_text("utf-8")


def rows_in(markdown):
    return [line.split(" | ") for line in markdown.splitlines() if re.search(r"\| (ok|OFF|stated) \|$", line)]


@pytest.mark.parametrize(
    "group",
    [pytest.param(group, marks=[pytest.mark.slow] * (group in SLOW)) for group in GROUPS],
)
def test_each_comparison_holds_and_the_manual_shows_it(group):
    rows = padflex.validate([group])
    assert [row["what"] for row in rows if row["passed"] is False] == []
    assert all(row["note"] for row in rows if row["passed"] is None)
    printed = rows_in(PAGE.partition(f"[{group}]")[2].partition("\n#")[0])
    assert [row[-1] for row in printed] == [row[-1] for row in rows_in(page.markdown(rows))]
    for shown, row in zip(printed, rows, strict=True):
        if "worst instant" not in row["what"]:
            assert float(shown[4]) == approx(row["ours"], rel=0.01), row["what"]


@pytest.mark.slow
def test_a_study_of_faracis_first_series_gives_the_stiffness_that_the_manual_shows(tmp_path):
    lines = (WORKFLOWS / "faraci_30um.csv").read_text("utf-8").splitlines()
    (tmp_path / "first.csv").write_text("\n".join(line for line in lines if not line.startswith(("40,", "30,"))))
    series = padflex.measure(
        shipped("faraci_spindle"), tmp_path / "first.csv", mesh="coarse", workers=1, progress=False
    ).findings["series"][0]
    shown = rows_in(PAGE.partition("[faraci-measured]")[2])[0]
    assert [series["measured_stiffness"], series["model_stiffness"]] == approx(
        [1e6 * float(cell) for cell in shown[3:5]], rel=0.01
    )


def test_groups_that_run_side_by_side_give_their_own_rows_in_the_order_asked():
    groups = ["outlines", "films", "faraci"]
    together = padflex.validate(groups)
    alone = [row for group in groups for row in padflex.validate(group)]
    assert [row["what"] for row in together] == [row["what"] for row in alone]
    assert [row["ours"] for row in together] == approx([row["ours"] for row in alone], rel=1e-9)


def test_the_command_fails_when_a_comparison_is_off(monkeypatch, capsys):
    from padflex.cli import main

    monkeypatch.setitem(GROUPS, "films", ("Films", lambda: iter([Comparison("Paper", "Load", 100.0, 103.0, "N", 2.0)])))
    monkeypatch.setattr(sys, "argv", ["padflex", "validate", "--only", "films"])
    with pytest.raises(SystemExit) as ended:
        main()
    assert ended.value.code == 1
    assert re.search(r"Paper +Load +N +100 +103 +\+3 % +2 % +OFF", capsys.readouterr().out)


def test_a_column_is_judged_by_its_worst_entry():
    assert not worst("Paper", "Flow", "1.00 2.00 3.00", [1.0, 2.02, 3.0]).as_row()["passed"]
