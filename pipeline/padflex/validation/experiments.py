"""The oil bearings against measurements. They disagree, so the differences are stated and not held to a tolerance."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import brentq

from padflex.analysis.solve import solve
from padflex.api import measure
from padflex.results import State
from padflex.support.files import shipped
from padflex.validation.comparison import Comparison, example
from padflex.validation.load_tests import load_tests

# Zhao's Table 54: minutes, and the mean of the two sensors behind the pump in degC. Table 55 ships as an example.
TABLE_54 = {
    "time": [f"{minutes} min" for minutes in (0, *range(10, 61, 5))],
    "supply temperature": [
        f"{degrees} degC" for degrees in (22.3, 23.9, 25.25, 25.8, 26.5, 27.05, 27.75, 28.15, 28.85, 29.4, 29.75, 30.15)
    ],
}


def faraci() -> Iterator[Comparison]:
    notes = {
        30: (
            "The readings are to 1 µm and scatter: 40 bar came out stiffer than 50 bar. The studs are rigid in the "
            "model."
        ),
        15: "Faraci doubts that the gap was 15 µm. The study faraci_true_gap fits it.",
    }
    case = example("faraci_spindle")
    for gap, table in ((30, 23), (15, 24)):
        tests = list(load_tests(case, gap))
        residuals = np.concatenate([test.measured - test.computed for test in tests])
        note = notes[gap]
        if left_out := sum(test.left_out for test in tests):
            note += (
                f" At {left_out} of the {left_out + len(residuals)} measured loads the model touches down; they are "
                "left out."
            )
        source = f"Faraci, Table {table}"
        for test in tests:
            what = f"Gap of {gap} µm at {test.pressure}, slope of load over displacement"
            measured, ours = test.slope(test.measured), test.slope(test.computed)
            yield Comparison(source, what, measured / 1e6, ours / 1e6, "N/µm", None, note)
        what = f"Gap of {gap} µm, RMS residual of the displacement"
        yield Comparison(source, what, 0, 1e6 * np.sqrt(np.mean(residuals**2)), "µm", None, note)

    @cache
    def flow(gap: float) -> float:
        return (
            6e4 * solve(case.with_values({"operation.load.y": "0 N", "bearings.*.clearance": f"{gap} um"})).state.flow
        )

    note = (
        "The text gives 0.82 and about 1 l/min, and does not say clearly which is measured. His argument needs the "
        "larger."
    )
    for stated in (0.82, 1.0):
        what = (
            "Gap of 15 µm at 50 bar, flow; the model gives the published one at "
            f"{brentq(lambda gap, q=stated: flow(gap) - q, 12, 25, xtol=0.01):.1f} µm"
        )
        yield Comparison("Faraci, section 4.2.2", what, stated, flow(15), "l/min", None, note)


def _ratios(journal: float, thrust: float) -> dict[str, Any]:
    """The restrictors that give Zhao's spindle these pressures in its recesses, in bar."""
    return {
        "bearings.*.restrictor.pressure_ratio": thrust / 40,
        "bearings.journal.restrictor.pressure_ratio": journal / 60,
    }


def _warm_ups() -> Iterator[Comparison]:
    note = (
        "The tank's size and its loss are not given, and are fitted to Table 55. The oil is taken to thin as ISO VG 10 "
        "does, and the pump to make no heat of its own. His sensors on the drains read as those on the supply do, "
        "where the pumping alone must warm the oil by 3 K. So the readings are those of the pipes more than the oil's."
    )
    first_test = _ratios(17.8, 7) | {"fluid.temperature": "22.3 degC"}
    table_55 = shipped("workflows") / "zhao_warm_up.csv"
    for number, table, values, role in ((55, table_55, {}, "fitted"), (54, TABLE_54, first_test, "predicted")):
        study = measure(example("zhao_warm_up", values), table, workers=1, progress=False)
        measured, ours = (study.column(f"{side}heat.supply_temperature") for side in ("measured.", ""))
        source = f"Zhao, Table {number}"
        what = f"Oil's temperature rise at the end of the test, {role}"
        yield Comparison(source, what, measured[-1] - measured[0], ours[-1] - ours[0], "K", None, note)
        residual = np.sqrt(np.mean((ours - measured) ** 2))
        yield Comparison(source, f"RMS residual of all {len(ours)} readings, {role}", 0, residual, "K", None, note)


def zhao() -> Iterator[Comparison]:
    def running(journal: float, thrust: float) -> State:
        return solve(example("zhao_as_tested", _ratios(journal, thrust))).state

    high = running(25.8, 8)
    note = "Rigid parts, at 15 cSt, with restrictors that give the measured recess pressures."
    yield Comparison(
        "Zhao, section 6.4.3.2",
        "Flow with 26 bar in the journal's recesses and 8 in the thrust's",
        2.8,
        6e4 * high.flow,
        "l/min",
        None,
        note,
    )
    yield Comparison(
        "Zhao, section 6.4.3.2",
        "Flow with 16 bar in the journal's recesses and 6 in the thrust's",
        1.6,
        6e4 * running(15.7, 6).flow,
        "l/min",
        None,
        note,
    )
    note = "Zhao blames tilt, which the model's figure holds still. Its tilt stiffness is next to none, and it warns."
    yield Comparison(
        "Zhao, section 6.4.3.4",
        "Radial stiffness, measured as 80 to 100 N/µm",
        90,
        high.stiffness.yy / 1e6,
        "N/µm",
        None,
        note,
    )
    yield Comparison(
        "Zhao, section 6.4.3.3",
        "Axial stiffness, measured as 30 to 60 N/µm",
        45,
        high.stiffness.zz / 1e6,
        "N/µm",
        None,
        note,
    )
    yield from _warm_ups()
