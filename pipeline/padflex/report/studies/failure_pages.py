"""The report of the failures of a supply."""

import math
from dataclasses import replace
from typing import Any

from padflex.report.layout.blocks import Page, Section, Table
from padflex.report.layout.plots import COLOURS, label, limit_marks, listed, plot
from padflex.report.layout.tables import cell, unit_of
from padflex.report.run.answers import spoken
from padflex.report.studies.parts import study_page
from padflex.results.measures import GAP, System
from padflex.studies.outcome import OK, Outcome
from padflex.studies.study import Study


def _gap(entry: dict[str, Any], system: System) -> str:
    gap = entry["min_clearance"]
    return "no solution" if math.isnan(gap) else cell("min_clearance", gap, system, 3) if gap else "touches down"


def _row(entry: dict[str, Any], word: str, system: System) -> list[str]:
    gauge = entry["gauge"]
    readings = [cell("max_pressure", round(gauge[key], -2), system, 3) for key in ("usual", "failed")] if gauge else []
    return [
        entry["failure"] + f" (and {len(entry['alike'])} alike)" * bool(entry["alike"]),
        entry["bearing"] or "",
        f"{gauge['bearing']}, {word} {gauge['recess']}" if gauge else "",
        " → ".join(readings),
        _gap(entry, system),
        cell("least_stiffness", entry["least_stiffness"], system, 3),
    ]


def _gauges(study: Study, system: System) -> Table:
    """What every gauge shows, so that a fault can be told from its readings."""
    entries = [entry for entry in study.findings["failures"] if entry["min_clearance"] > 0]
    bearings = list(entries[0]["recess_pressures"]) if entries else []
    rows = [
        [
            entry["failure"],
            *(
                " ".join(cell("max_pressure", round(p, -2), system, 3) for p in own)
                for own in entry["recess_pressures"].values()
            ),
        ]
        for entry in entries
    ]
    return Table([f"Pressures [{unit_of('max_pressure', system)}]", *bearings], rows, 1 + len(bearings))


def failures_page(study: Study, system: System) -> Page:
    entries = study.findings["failures"]
    sound = Outcome(OK, figures=study.findings["figures"])
    count = sum(1 + len(entry["alike"]) for entry in entries)
    floating = [entry for entry in entries if entry["min_clearance"] > 0]
    down = count - sum(1 + len(entry["alike"]) for entry in floating)
    verdict = f"With no failure the least gap is {spoken('min_clearance', sound['min_clearance'], system)}. "
    verdict += (
        f"In {down} of {count} failures no state was found in which the rotor floats."
        if down
        else f"It floats in all {count} failures."
    )
    if floating:
        gap = spoken("min_clearance", floating[0]["min_clearance"], system)
        verdict += f" The worst{' of the others' * bool(down)} leaves {gap}: {floating[0]['failure']}."
    word = "hole" if study.case.fluid.kind == "gas" else "recess"
    figures = {"max_pressure": "It shows", "min_clearance": "Least gap", "least_stiffness": "Stiffness"}
    header = [
        "Failure",
        "Tightest",
        "Gauge on",
        *(f"{title} [{unit_of(path, system)}]" for path, title in figures.items()),
    ]
    ranking = Table(header, [_row(entry, word, system) for entry in entries], 3)
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": listed([entry["failure"] for entry in reversed(entries[:20])]),
        "x": listed([GAP.shown(entry["min_clearance"], system) for entry in reversed(entries[:20])]),
        "marker": {"color": COLOURS[0]},
    }
    wanted = study.case.requirements and study.case.requirements.min_clearance
    marks = limit_marks(GAP.shown(wanted, system) if wanted else None, "x")
    reasons = [[entry["failure"], entry["message"]] for entry in entries if entry["message"]]
    alike = [[entry["failure"], "; ".join(entry["alike"])] for entry in entries if entry["alike"]]
    sections = [
        Section("By the least gap", [ranking], printed=True),
        Section(
            "The worst failures", [plot("The gap that is left", [bars], label("Least gap", GAP, system), "", **marks)]
        ),
        Section("All the gauges", [_gauges(study, system)] * bool(floating)),
        Section("Alike by symmetry", [Table(["Failure", "Stands for"], alike, 2)] * bool(alike)),
        Section("Why it does not float", [Table(["Failure", "Reason"], reasons, 2)] * bool(reasons)),
    ]
    page = study_page(study, verdict, sections, row_warnings=False)
    return replace(page, verdict=verdict, level="warning" if down and page.level == "good" else page.level)
