"""Faraci's load tests: his readings of load and displacement, and a model taken through the same loads."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from padflex.analysis.solution import solution_of
from padflex.analysis.statics.capacity import without_the_load
from padflex.analysis.statics.equilibrium import equilibrium, from_guess
from padflex.case import units
from padflex.case.model import Case
from padflex.case.reading.sheets import read_sheet
from padflex.case.tables.directions import direction_of
from padflex.errors import NoSolutionError
from padflex.machine.guesses import Guess
from padflex.machine.state import MachineState
from padflex.solvers.numerics import numerics
from padflex.support.arrays import Floats
from padflex.support.files import shipped
from padflex.validation.comparison import on_one_mesh

_UPWARD = direction_of("+y")
_TOLERANCE = 1e-6  # of the residual


class LoadTest(NamedTuple):
    """The readings at one supply `pressure`, but for those that are `left_out` since the model touches down."""

    pressure: str
    loads: Floats
    measured: Floats  # the displacements
    computed: Floats
    middle: MachineState  # under the median of the loads
    left_out: int

    def slope(self, displacements: Floats) -> float:
        """The stiffness of the straight line that fits some displacements best."""
        return float(1 / np.polyfit(self.loads, displacements, 1)[0])


def load_tests(case: Case, gap: int) -> Iterator[LoadTest]:
    """Those with the gap set to so many µm, one for each supply pressure. The mesh is coarse."""
    columns = read_sheet((shipped("workflows") / f"faraci_{gap}um.csv").read_bytes(), "table").columns
    all_loads = np.array([units.to_si(cell, units.FORCE) for cell in columns["load"]])
    all_measured = np.array([units.to_si(cell, units.LENGTH) for cell in columns["displacement"]])
    for pressure in dict.fromkeys(columns["supply pressure"]):
        is_own = np.array(columns["supply pressure"]) == pressure
        values = {"bearings.*.clearance": f"{gap} um", "bearings.*.supply_pressure": pressure}
        values["loads.magnet.force.y" if case.loads else "operation.load.y"] = "0 N"
        unloaded = solution_of(on_one_mesh(case.with_values(values), "coarse")).state
        yield _load_test(unloaded, pressure, all_loads[is_own], all_measured[is_own])


@numerics()
def _load_test(unloaded: MachineState, pressure: str, loads: Floats, measured: Floats) -> LoadTest:
    """The loads are put on from the least upward, until the model touches down."""
    machine = unloaded.machine
    base, unit_load = without_the_load(unloaded, _UPWARD)
    passed = {0.0: Guess.of(unloaded)}
    displacements = {}

    def under(load: float, near: MachineState) -> MachineState:
        condition = base.with_load(base.load + load * unit_load)
        guess = Guess((passed.get(load) or Guess.along(passed, load)).unknowns, near=near)
        return from_guess(machine, condition, guess, _TOLERANCE) or equilibrium(machine, condition, near.unknowns)

    state = unloaded
    for load in np.unique(loads).tolist():
        try:
            state = under(load, state)
        except NoSolutionError:
            break
        passed[load] = Guess.of(state)
        displacements[load] = _UPWARD.vector @ machine.main_place.motion @ state.unknowns
    is_carried = np.isin(loads, list(displacements))
    carried = loads[is_carried]
    computed = np.array([displacements[load] for load in carried.tolist()])
    middle = under(float(np.sort(carried)[len(carried) // 2]), unloaded)
    return LoadTest(pressure, carried, measured[is_carried], computed, middle, len(loads) - len(carried))
