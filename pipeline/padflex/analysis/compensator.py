"""The compensator's equilibrium. `rigid` has a rigid spring, and `coupled` the real one."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from padflex.analysis.equilibrium import condition_of
from padflex.analysis.fields import FilmField
from padflex.analysis.solution import Solution
from padflex.analysis.summary import totals, weakest_figures
from padflex.arrays import Floats
from padflex.case import units
from padflex.case.compensator import Compensator
from padflex.case.directions import Direction
from padflex.case.fluids import Liquid
from padflex.case.model import Case
from padflex.errors import InputError, TouchdownError
from padflex.film.compensator import Sleeve
from padflex.machine.state import TOUCHDOWN
from padflex.results import BearingResult, Matrix, State, Vector
from padflex.surfaces import COORDINATES, LAND, Cylinder, Footprint

STATIC_ONLY = (
    "The compensator's model is static: its damping is not computed and shows as zero, and it may not be stable."
)


@dataclass(frozen=True)
class _Seat:
    spring: float
    eccentricity: float  # of the gap, along `toward`
    toward: Floats


class CompensatorSolution(Solution):
    def __init__(self, case: Case, name: str, bearing: Compensator) -> None:
        super().__init__(case, {})
        self._name, self._bearing, self._sleeve = name, bearing, Sleeve.of(bearing)
        self._force = (bearing.diameter / 2) ** 2 * bearing.supply_pressure
        self._compliance = bearing.clearance / self._force
        spring = self._sleeve.cancelling_spring((bearing.machine_compliance or 0.0) / self._compliance)
        if bearing.spring_compliance is not None:
            spring = bearing.spring_compliance / self._compliance
        self._seats = {"coupled": self._seat(spring)}
        try:
            self._seats = {"rigid": self._seat(0.0)} | self._seats
        except TouchdownError as error:
            self.notes.append(f"With a rigid spring there is no solution, so only the coupled state is given. {error}")
        self.notes.append(STATIC_ONLY)

    def _seat(self, spring: float) -> _Seat:
        condition, sleeve, name = condition_of(self.case), self._sleeve, self._name
        for axis in np.array(COORDINATES)[2:][condition.loaded[2:]]:
            raise InputError(
                f"{self.case.name}: operation.load.{axis}: no bearing carries a load in this direction. Remove it."
            )
        values, loaded = condition.values[:2], condition.loaded[:2]
        if values[loaded].any() and values[~loaded].any():
            raise InputError(
                f"{self.case.name}: operation: give a compensator a load or a displacement, not one of each."
            )
        size = float(np.hypot(*values))
        if not size:
            return _Seat(spring, 0.0, np.array([1.0, 0.0]))
        by_load = values[loaded].any()
        target = size / (self._force if by_load else self._bearing.clearance)

        def curve(eccentricity: float) -> float:
            return sleeve.load(eccentricity) if by_load else sleeve.displacement(eccentricity, spring)

        steps = np.linspace(0, 1 - TOUCHDOWN, 100) * math.copysign(1, curve(1e-3))
        reached = np.array([curve(step) for step in steps]) >= target
        if not reached.any():
            most = sleeve.load(1 - TOUCHDOWN) * self._force
            asked = (
                f"the load is {units.from_si(size, units.FORCE)}" if by_load else "never reaches operation.displacement"
            )
            raise TouchdownError(
                f'No equilibrium: bearing "{name}" touches down at {units.from_si(most, units.FORCE)}, and {asked}. '
                "Raise the supply pressure or the area.",
                name,
                dict(zip("xy", (most * values / size).tolist())),
            )
        found = brentq(lambda e: curve(e) - target, steps[reached.argmax() - 1], steps[reached.argmax()], xtol=1e-14)
        return _Seat(spring, abs(found), values / size * math.copysign(1, found))

    def states(self) -> dict[str, State]:
        return {name: self._state(seat) for name, seat in self._seats.items()}

    def _state(self, seat: _Seat) -> State:
        bearing, sleeve, e, liquid = self._bearing, self._sleeve, seat.eccentricity, self.case.fluid
        assert isinstance(liquid, Liquid)
        along = sleeve.compliance(e, seat.spring)
        across = sleeve.displacement(e, seat.spring) / sleeve.load(e) if e > 1e-6 else along
        projector, stiffness = np.outer(seat.toward, seat.toward), np.zeros((5, 5))
        for compliance, share in ((along, projector), (across, np.eye(2) - projector)):
            stiffness[:2, :2] += share / math.copysign(max(abs(compliance), 1e-12), compliance) / self._compliance
        flow = sleeve.flow(e) * bearing.clearance**3 * bearing.supply_pressure / liquid.viscosity_at()
        powers = {
            "flow": flow,
            "pumping_power": flow * bearing.supply_pressure,
            "friction_power": 0.0,
            "land_friction_power": 0.0,
        }
        toward = np.pad(seat.toward, (0, 3))
        force = Vector.of(-toward * sleeve.load(e) * self._force)
        pressures = (sleeve.pressure(np.array([1 - e, 1 + e])) * bearing.supply_pressure).tolist()
        own = BearingResult(
            **totals(self.case, [powers]),
            recess_pressures=pressures,
            outflow=flow,
            min_clearance=(1 - e) * bearing.clearance,
            max_clearance=(1 + e) * bearing.clearance,
            max_pressure=pressures[0],
            force=force,
            viscosity=liquid.viscosity_at(),
            spring_compliance=seat.spring * self._compliance,
        )
        return State(
            **totals(self.case, [powers]),
            displacement=Vector.of(toward * sleeve.displacement(e, seat.spring) * bearing.clearance),
            force=force,
            stiffness=Matrix.of(stiffness),
            damping=Matrix.of(np.zeros((5, 5))),
            **weakest_figures(self.case, stiffness),
            tilt_stiffness=0.0,
            min_clearance=own.min_clearance,
            bearings={self._name: own},
            parts={},
            iterations=0,
            residual=0.0,
            residual_history=[0.0],
        )

    def fields(self) -> dict[str, list[FilmField]]:
        """The half at +z: the land, then the cavity."""
        bearing, u = self._bearing, np.linspace(0, math.tau, 97)
        edges = (bearing.land_start, bearing.land_end, max(bearing.length / 2, bearing.land_end * 1.001))
        outline = Footprint(Cylinder(bearing.diameter / 2), (0.0, math.tau), edges, ((LAND, 0),), 0.0)
        v, labels = np.interp(np.arange(9) / 4, range(3), edges), np.tile([LAND, LAND, 0, 0], (48, 1))
        fields = {}
        for name, seat in self._seats.items():
            gap = 1 - seat.eccentricity * (seat.toward @ [np.cos(u), np.sin(u)])
            pressure = np.outer(self._sleeve.pressure(gap), np.interp(v, edges[:2], [0, bearing.supply_pressure]))
            fields[name] = [
                FilmField(self._name, outline, u, v, labels, pressure, np.outer(gap, 0 * v + bearing.clearance))
            ]
        return fields

    def capacity(self, direction: Direction, state: str = "", speed: float | None = None) -> float:
        return self._sleeve.load(1 - TOUCHDOWN) * self._force * (direction.axes == ("x", "y"))

    def free_axes(self, direction: Direction) -> tuple[str, ...]:
        return direction.axes
