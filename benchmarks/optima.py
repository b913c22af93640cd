"""Checks the two shipped optimisations against dense sweeps. It takes some minutes.

Usage: python benchmarks/optima.py [lightest] [power]
"""

import sys
from pathlib import Path

import numpy as np

import padflex

WORKFLOWS = Path(__file__).parents[1] / "workflows"


def least(case, figure, vary=None, designs=None):
    study = padflex.sweep(case, vary, designs=designs, progress=False)
    values = np.where(study.column("passed") == 1, study.column(figure), np.inf)
    return values.min(), study.rows[values.argmin()], len(study)


def lightest():
    study, key = (
        padflex.run_study(WORKFLOWS / "grinder_lightest.toml", progress=False),
        "parts.pad.dimensions.thickness",
    )
    for winner in study.findings["winners"]:
        mass, row, count = least(study.case.with_values(winner["design"]), "total_mass", {key: "12 mm:45 mm:67"})
        print(f"{winner['design']}: {winner['objectives']['total_mass']:.3f} kg")
        print(f"  best of {count} in a sweep: {1e3 * row[key]:.1f} mm, {mass:.3f} kg")


def power():
    study = padflex.run_study(WORKFLOWS / "zhao_least_power.toml", progress=False)
    winner = study.findings["winners"][0]
    print(f"{winner['design']}: {winner['objectives']['total_power']:.2f} W, of {len(study)} designs")
    # One grid over the whole range of gap and viscosity, and a fine one on the pressures at the winner's.
    for vary, journal, thrust in (
        ({"bearings.*.clearance": "20 um:30 um:5", "fluid.viscosity": "5 cSt:15 cSt:3"}, (1.5, 1.75, 2), (0.25, 0.3)),
        (None, np.arange(1.5, 1.91, 0.05), np.arange(0.24, 0.325, 0.01)),
    ):
        designs = [
            {"bearings.*.supply_pressure": f"{low} MPa", "bearings.journal.supply_pressure": f"{high} MPa"}
            for high in journal
            for low in thrust
        ]
        watts, _, count = least(study.design, "total_power", vary, designs)
        print(f"  best of {count} in a sweep: {watts:.2f} W")


if __name__ == "__main__":
    for job in (lightest, power):
        if job.__name__ in (sys.argv[1:] or [job.__name__]):
            job()
