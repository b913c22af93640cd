"""The oil bearings against measurements. They disagree, so the differences are stated and not held to a tolerance."""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy.optimize import brentq, least_squares

from padflex.analysis.solve import solve
from padflex.analysis.timeline.warm_up import tank_temperatures
from padflex.api import measure
from padflex.case import units
from padflex.case.model import Case
from padflex.case.reading.sheets import read_sheet
from padflex.case.tables.operation import Circuit
from padflex.results import State
from padflex.support.arrays import Floats
from padflex.support.files import shipped
from padflex.validation.comparison import Comparison, example

# Minutes, and the mean of the four sensors in degC.
TABLE_54 = (
    [0, *range(10, 61, 5)],
    [23.1, 24.25, 25.3, 25.85, 26.475, 27.0, 27.65, 28.075, 28.7, 29.225, 29.525, 29.925],
)
TABLE_55 = (list(range(0, 56, 5)), [23.9, 26.0, 27.5, 28.45, 29.2, 29.575, 29.9, 30.4, 30.875, 31.575, 32.125, 32.7])


def carried_loads(case: Case, pressures: list[str], loads: list[str]) -> list[bool]:
    """One load capacity for each pressure is far quicker to find than a touchdown for each load."""
    wanted = {
        "loads.magnet.force.y" if case.loads else "operation.load.y": "0 N",
        "operation.main_load": "magnet" if case.loads else "operation.load",
        "requirements.min_load_capacity.+y": "1 N",
    }
    capacities = {}
    for pressure in set(pressures):
        checks = solve(case.with_values(wanted | {"bearings.*.supply_pressure": pressure}), mesh="coarse").requirements
        capacities[pressure] = (checks or {})["min_load_capacity +y"].value or 0.0
    return [units.to_si(load, units.FORCE) < capacities[pressure] for pressure, load in zip(pressures, loads)]


def faraci() -> Iterator[Comparison]:
    notes = {
        30: (
            "The readings are to 1 µm and scatter: 40 bar came out stiffer than 50 bar. The studs are rigid in the "
            "model."
        ),
        15: "Faraci doubts that the gap was 15 µm. The study faraci_true_gap fits it.",
    }
    for gap, table in ((30, 23), (15, 24)):
        case = example("faraci_spindle", {"bearings.*.clearance": f"{gap} um"})
        columns = read_sheet((shipped("workflows") / f"faraci_{gap}um.csv").read_bytes(), "table").columns
        carried = carried_loads(case, columns["supply pressure"], columns["load"])
        if not all(carried):
            notes[gap] += (
                f" At {carried.count(False)} of the {len(carried)} measured loads the model touches down; they are "
                "left out."
            )
        rows = {title: list(itertools.compress(cells, carried)) for title, cells in columns.items()}
        found = measure(case, rows, mesh="coarse", progress=False).findings
        for series in found["series"]:
            what = f"Gap of {gap} µm at {next(iter(series['conditions'].values()))}, slope of load over displacement"
            yield Comparison(
                f"Faraci, Table {table}",
                what,
                series["measured_stiffness"] / 1e6,
                series["model_stiffness"] / 1e6,
                "N/µm",
                None,
                notes[gap],
            )
        yield Comparison(
            f"Faraci, Table {table}",
            f"Gap of {gap} µm, RMS residual of the displacement",
            0,
            1e6 * found["residuals"]["displacement_along"]["rms"],
            "µm",
            None,
            notes[gap],
        )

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


def _warmed(table: tuple[list[int], list[float]], heat: float, capacity: float, loss: float) -> Floats:
    circuit = Circuit.model_validate({"tank_volume": "1 l", "loss": f"{loss} W/K", "room_temperature": "22.8 degC"})
    return (
        tank_temperatures(circuit, capacity, table[1][0] + 273.15, lambda _: heat, 60.0 * np.array(table[0]))[0]
        - 273.15
    )


def fitted_circuit(heat: float) -> Floats:
    """The heat capacity in J/K and the loss in W/K that fit Table 55."""
    return np.exp(least_squares(lambda logs: _warmed(TABLE_55, heat, *np.exp(logs)) - TABLE_55[1], np.log([5e4, 20])).x)


def zhao() -> Iterator[Comparison]:
    def running(journal: float, thrust: float) -> State:
        ratios = {
            "bearings.*.restrictor.pressure_ratio": thrust / 40,
            "bearings.journal.restrictor.pressure_ratio": journal / 60,
        }
        return solve(example("zhao_as_tested", ratios)).state

    high = running(25.8, 8)
    low = running(17.8, 7)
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
    capacity, loss = fitted_circuit(high.total_power)
    note = (
        f"Two inputs are fitted to Table 55: a heat capacity of {capacity / 1e3:.0f} kJ/K and a loss of {loss:.0f} "
        "W/K. The heat is the model's pumping power."
    )
    for number_of, table, state, role in ((55, TABLE_55, high, "fitted"), (54, TABLE_54, low, "predicted")):
        ours = _warmed(table, state.total_power, capacity, loss)
        source = f"Zhao, Table {number_of}"
        yield Comparison(
            source,
            f"Oil's temperature rise after {table[0][-1]} min, {role}",
            table[1][-1] - table[1][0],
            ours[-1] - ours[0],
            "K",
            None,
            note,
        )
        yield Comparison(
            source, f"RMS residual of the warm-up, {role}", 0, np.sqrt(np.mean((ours - table[1]) ** 2)), "K", None, note
        )
