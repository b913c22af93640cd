"""Sweep the supply pressure on all cores, and use the columns as arrays"""

from pathlib import Path

import numpy as np

import padflex

case = padflex.load_case(Path(__file__).with_name("grinder_pad_bronze.toml"))
study = padflex.sweep(case, {"bearings.main.supply_pressure": "20 bar:60 bar:9"}, out="pressure_sweep-results")

pressure = study.column("bearings.main.supply_pressure")  # all columns are SI
stiffness = study.column("stiffness.yy")
kept = stiffness / study.column("rigid.stiffness.yy")
for each in zip(pressure / 1e5, stiffness / 1e6, 100 * kept):
    print("{:.0f} bar: {:.0f} N/um, {:.1f} % of the rigid stiffness".format(*each))
print(f"500 N/um needs {np.interp(500e6, stiffness, pressure) / 1e5:.1f} bar")
