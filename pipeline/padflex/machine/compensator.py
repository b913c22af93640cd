"""Kodnyanko's compensator as a joint: a sleeve on a film, whose other wall is a ring on a spring.

The cavities' pressure carries the sleeve, and presses the ring toward it from behind. So under a load the ring moves
against the load, and with a soft spring it takes the sleeve along. The coordinates are the sleeve's x and y, then the
ring's. The paper's model is static. The damping here is that of the oil which the two push through the restrictors
and lands, and of the lands' own squeeze.
"""

import math

import numpy as np

from padflex.case.bearings.compensator import Compensator
from padflex.case.tables.fluids import Liquid
from padflex.film.compensator import Sleeve
from padflex.film.state import Powers
from padflex.machine.joints import Joint
from padflex.results import BearingResult, Vector
from padflex.solvers.newton import Stalled
from padflex.support.arrays import Floats
from padflex.surfaces import RIGID

_STEEL = 7850.0
_CLOSED = 0.9901  # of the clearance


class CompensatorJoint(Joint):
    def __init__(self, name: str, bearing: Compensator, liquid: Liquid, elastic: bool) -> None:
        self.name, self.bearing, self.liquid, self.sleeve = name, bearing, liquid, Sleeve.of(bearing)
        radius, land = bearing.diameter / 2, bearing.land_end - bearing.land_start
        self.unit_force = radius**2 * bearing.supply_pressure
        unit = bearing.clearance / self.unit_force
        compliance = bearing.spring_compliance
        if compliance is None:
            compliance = unit * self.sleeve.cancelling_spring((bearing.machine_compliance or 0.0) / unit)
        self.spring_compliance = compliance * elastic
        names = [f"{body} of {name}" for body in ("sleeve", "sleeve", "ring", "ring")]
        springs = np.repeat([1e-30, 1 / (compliance or 1.0)], 2)  # the sleeve has none, but its film holds it
        super().__init__(f"bearings.{name}", names, np.eye(RIGID, 4) * [1, 1, 0, 0], springs)
        self.locked[2:] = not self.spring_compliance
        ring = _STEEL * math.pi * (bearing.sleeve_outer_diameter**2 / 4 - radius**2) * 2 * land
        self.masses[:] = np.repeat(
            [bearing.sleeve_mass or _STEEL * 0.36 * math.pi * radius**2 * bearing.length, ring], 2
        )
        self.dampers[2:] = bearing.spring_damping
        self._closing = np.array([1, -1])  # of the film, by the sleeve and by the ring
        self._areas = np.array([1, self.sleeve.spring_area / self.sleeve.carrying_area])  # under the cavities' pressure

    def _eccentricity(self, place: Floats) -> tuple[float, Floats]:
        """As a share of the clearance, and its direction."""
        offset = (place[:2] - place[2:]) / self.bearing.clearance
        if (size := float(np.hypot(*offset))) > _CLOSED:
            raise Stalled(f'the gap of bearing "{self.name}" closes')
        return size, offset / size if size > 1e-12 else np.array([1.0, 0.0])

    def load(self, place: Floats) -> Floats:
        size, toward = self._eccentricity(place)
        return toward * self.unit_force * (self.sleeve.load(size) if size > 1e-6 else size * self.sleeve.slope(0))

    def forces(self, place: Floats) -> Floats:
        return super().forces(place) - np.kron(self._areas, self.load(place))

    @staticmethod
    def _about(toward: Floats, along: float, across: float) -> Floats:
        return across * np.eye(2) + (along - across) * np.outer(toward, toward)

    def stiffness(self, place: Floats) -> Floats:
        (size, toward), sleeve = self._eccentricity(place), self.sleeve
        film = self._about(toward, sleeve.slope(size), sleeve.load(size) / size if size > 1e-6 else sleeve.slope(0))
        return (
            super().stiffness(place)
            + np.kron(np.outer(self._areas, self._closing), film) * self.unit_force / self.bearing.clearance
        )

    def damping(self, place: Floats) -> Floats:
        size, toward = self._eccentricity(place)
        cavities, lands = (self._about(toward, *each) for each in self.sleeve.dampings(size))
        unit = self.liquid.viscosity_at() * (self.bearing.diameter / 2) ** 4 / self.bearing.clearance**3
        pumped = np.kron(np.outer(self._areas, self._areas), cavities)
        return super().damping(place) + unit * (pumped + np.kron(np.outer(self._closing, self._closing), lands))

    def bearings(self, place: Floats) -> dict[str, tuple[Powers, BearingResult]]:
        bearing, size, viscosity = self.bearing, self._eccentricity(place)[0], self.liquid.viscosity_at()
        flow = self.sleeve.flow(size) * bearing.clearance**3 * bearing.supply_pressure / viscosity
        pressures = (self.sleeve.pressure(np.array([1 - size, 1 + size])) * bearing.supply_pressure).tolist()
        powers = Powers(flow, flow * bearing.supply_pressure)
        result = BearingResult(
            **powers.figures(self.liquid),
            recess_pressures=pressures,
            outflow=flow,
            min_clearance=(1 - size) * bearing.clearance,
            max_clearance=(1 + size) * bearing.clearance,
            max_pressure=pressures[0],
            force=Vector.of(np.pad(-self.load(place), (0, 4))),
            viscosity=viscosity,
            spring_compliance=self.spring_compliance,
            sleeve_displacement=Vector.of(np.pad(place[:2], (0, 4))),
        )
        return {self.name: (powers, result)}
