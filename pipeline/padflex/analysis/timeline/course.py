"""A machine through its timeline: what drives it at each time, and how it starts."""

from collections.abc import Iterator, Mapping
from functools import lru_cache, partial

import numpy as np

from padflex.analysis.statics.equilibrium import equilibrium
from padflex.analysis.statics.loading import cold, condition_of
from padflex.build import build
from padflex.case.model import Case
from padflex.case.schedule import Path, Schedule
from padflex.errors import InputError, NoSolutionError
from padflex.film.refeeding import refed
from padflex.machine.machine import Machine
from padflex.machine.state import MachineState
from padflex.model.condition import Condition
from padflex.model.in_time import Drive, MovingState
from padflex.solvers.failures import Stalled
from padflex.solvers.time_steps import Step, integrate

Moving = MovingState[MachineState]
_LEAST_STEPS = 30
_NEWTON_SHARE = 0.1  # of a step's tolerance: what Newton's method may leave
_TIME_TO_SEAT = 1e7  # seconds: long enough for the thickest oil to be squeezed out
_SEATING_TOLERANCE = 2e-2  # only the end of that sinking counts


def _built(machine: Machine, schedule: Schedule[Case], values: tuple[tuple[Path, float], ...]) -> Machine:
    """A machine with some of the values that its schedule changes."""
    if not values:
        return machine
    case = schedule.case_with(dict(values))
    return build(case, refed(machine.films, case), machine.placed_parts, machine.elastic)


class Course:
    """The timeline of a `machine`'s case. `steady` is that machine's steady state, where it has one."""

    def __init__(self, machine: Machine, steady: MachineState | None) -> None:
        assert machine.case.timeline
        self.timeline = machine.case.timeline
        self.schedule = Schedule(machine.case)
        self._machine = machine
        self._steady = steady
        self._last_built = lru_cache(maxsize=1)(partial(_built, machine, self.schedule))

    def _machine_with(self, values: Mapping[Path, float]) -> Machine:
        return self._last_built(tuple(values.items()))

    @staticmethod
    def _drive(machine: Machine, condition: Condition) -> Drive:
        speed = condition.motion.speed
        return Drive(
            machine,
            condition,
            machine.rigid_mass,
            speed * machine.rigid_gyroscopic if speed else 0 * machine.rigid_mass,
        )

    def _drive_at(self, time: float) -> Drive:
        machine = self._machine_with(self.schedule.values_at(time))
        in_the_tank = np.isin(np.arange(machine.size), machine.tank.rows if machine.tank else [])
        return self._drive(machine, condition_of(machine).freeing(in_the_tank))

    def _with_cold_parts(self, machine: Machine, condition: Condition) -> Condition:
        """With the parts and the frame at the reference temperature, but those whose temperature is given."""
        in_metal = np.arange(machine.size) == machine.temperatures.frame
        for rows in machine.bodies.temperatures.values():
            in_metal[rows] = True
        return condition.holding(in_metal & ~machine.layout.given, 0.0)

    def _cold(self) -> MachineState:
        machine = self._machine_with(self.schedule.values_at(0.0, after=True))
        near = self._steady.unknowns if self._steady else None
        try:
            return equilibrium(machine, self._with_cold_parts(machine, condition_of(machine)), near)
        except NoSolutionError as error:
            raise NoSolutionError(f'The timeline has no cold state to start from. {error} Or start "seated".') from None

    def _seated(self) -> MachineState:
        """The rotor sinks from its centre with the supply off, until its lands carry it. The films are then full."""
        machine = self._machine_with(self.schedule.switched_off)
        condition = self._with_cold_parts(machine, cold(machine, condition_of(machine)))
        drive = Drive(machine, condition, *[0 * machine.rigid_mass] * 2)
        unknowns = machine.layout.start * machine.layout.given
        sinking = Moving.at_rest(MachineState(machine, condition, unknowns), lambda _: drive, 1e-6)
        try:
            for _, instant in integrate(sinking, [0.0, 1e-3, _TIME_TO_SEAT], _SEATING_TOLERANCE, sudden=1e-3):
                sinking = instant
                tightest = sinking.state.tightest
                if tightest.margin < 0 and not tightest.component.film.table.contact_gap:
                    key = f"bearings.{tightest.component.film.bearing}.contact_gap"
                    raise InputError(f"{machine.case.name}: {key}: is missing, and the rotor rests there. Add it.")
            filled = Moving.at_rest(MachineState(machine, condition, sinking.unknowns), lambda _: drive, 1e-6)
            return filled.later(Step(0.0, 1.0, filled.stored, 1)).state  # the lands carry only in a step in time
        except Stalled as error:
            raise NoSolutionError(f"The rotor finds no seat to start the timeline from: {error}.") from None

    def instants(self) -> Iterator[tuple[float, Moving]]:
        """The machine at the start and after each step. Raises Stalled where a step fails.

        Where there is no start, it raises NoSolutionError or InputError.
        """
        timeline = self.timeline
        start = {"steady": lambda: self._steady, "cold": self._cold, "seated": self._seated}[timeline.start]()
        assert start
        moving = Moving.at_rest(start, self._drive_at, _NEWTON_SHARE * timeline.tolerance)
        yield 0.0, moving
        stops = {0.0, timeline.duration, *timeline.report_at, *self.schedule.knots}
        within = sorted(time for time in stops if time <= timeline.duration * (1 + 1e-9))
        yield from integrate(moving, within, timeline.tolerance, timeline.duration / _LEAST_STEPS, self.schedule.jumps)
