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
from padflex.components.failures import GapCloses
from padflex.components.joints import Joint
from padflex.film.compensator import Sleeve
from padflex.film.figures import Powers
from padflex.model.layout import Layout
from padflex.results import BearingResult, Vector
from padflex.support.arrays import Floats
from padflex.surfaces import RIGID

_STEEL_DENSITY = 7850.0
_CLOSED = 0.9901  # of the clearance
_CLOSING = np.array([1, -1])  # how the sleeve and the ring close the film


def _radial_matrix(toward: Floats, along: float, across: float) -> Floats:
    """2 by 2, with one value along the direction `toward`, and another across it."""
    return across * np.eye(2) + (along - across) * np.outer(toward, toward)


class CompensatorJoint(Joint):
    """The compensator of one bearing. Its spring is rigid unless it is `elastic`. `scale` is that of a shift."""

    def __init__(
        self, layout: Layout, bearing: str, table: Compensator, liquid: Liquid, elastic: bool, scale: float
    ) -> None:
        self.bearing = bearing
        self.table = table
        self.liquid = liquid
        self.sleeve = Sleeve.of(table)
        radius = table.diameter / 2
        self.unit_force = radius**2 * table.supply_pressure  # of the paper's dimensionless terms
        compliance = table.spring_compliance
        if compliance is None:
            unit = table.clearance / self.unit_force
            compliance = unit * self.sleeve.cancelling_spring((table.machine_compliance or 0.0) / unit)
        self.spring_compliance = compliance if elastic else 0.0

        labels = [f"{body} of {bearing}" for body in ("sleeve", "sleeve", "ring", "ring")]
        springs = np.repeat([1e-30, 1 / (compliance or 1.0)], 2)  # the sleeve has none, but its film holds it
        motion = np.eye(RIGID, 4) * [1, 1, 0, 0]
        super().__init__(
            layout, f"sleeve of {bearing}", f"bearings.{bearing}", labels, np.full(4, scale), motion, springs
        )
        self.locked[2:] = not self.spring_compliance
        self.dampers[2:] = table.spring_damping
        ring_section = math.pi * (table.sleeve_outer_diameter**2 / 4 - radius**2)
        self.own_masses[:2] = table.sleeve_mass or _STEEL_DENSITY * 0.36 * math.pi * radius**2 * table.length
        self.own_masses[2:] = _STEEL_DENSITY * ring_section * 2 * (table.land_end - table.land_start)
        self._areas = np.array([1, self.sleeve.spring_area / self.sleeve.carrying_area])  # under the cavities' pressure

    def _eccentricity(self, position: Floats) -> tuple[float, Floats]:
        """That of the sleeve in the ring, as a share of the clearance; and its direction."""
        offset = (position[:2] - position[2:]) / self.table.clearance
        size = float(np.hypot(*offset))
        if size > _CLOSED:
            raise GapCloses(self.bearing)
        return size, offset / size if size > 1e-12 else np.array([1.0, 0.0])

    def _secant_stiffness(self, eccentricity: float) -> float:
        """In the paper's terms."""
        return self.sleeve.load(eccentricity) / eccentricity if eccentricity > 1e-6 else self.sleeve.slope(0)

    def load(self, position: Floats) -> Floats:
        """What its film carries, along x and y."""
        size, toward = self._eccentricity(position)
        return toward * self.unit_force * size * self._secant_stiffness(size)

    def forces(self, position: Floats) -> Floats:
        return super().forces(position) - np.kron(self._areas, self.load(position))

    def stiffness(self, position: Floats) -> Floats:
        size, toward = self._eccentricity(position)
        of_film = _radial_matrix(toward, self.sleeve.slope(size), self._secant_stiffness(size))
        unit = self.unit_force / self.table.clearance
        return super().stiffness(position) + unit * np.kron(np.outer(self._areas, _CLOSING), of_film)

    def damping(self, position: Floats) -> Floats:
        size, toward = self._eccentricity(position)
        of_cavities, of_lands = (_radial_matrix(toward, *each) for each in self.sleeve.dampings(size))
        pumped = np.kron(np.outer(self._areas, self._areas), of_cavities)
        squeezed = np.kron(np.outer(_CLOSING, _CLOSING), of_lands)
        unit = self.liquid.viscosity_at() * (self.table.diameter / 2) ** 4 / self.table.clearance**3
        return super().damping(position) + unit * (pumped + squeezed)

    def powers(self, position: Floats) -> Powers:
        table = self.table
        unit_flow = table.clearance**3 * table.supply_pressure / self.liquid.viscosity_at()
        flow = unit_flow * self.sleeve.flow(self._eccentricity(position)[0])
        return Powers(flow, flow * table.supply_pressure)

    def figures(self, position: Floats) -> BearingResult:
        """Those of its own film. Its two recess pressures are where the gap is least and greatest."""
        table = self.table
        eccentricity, _ = self._eccentricity(position)
        gaps = np.array([1 - eccentricity, 1 + eccentricity])
        pressures = (self.sleeve.pressure(gaps) * table.supply_pressure).tolist()
        powers = self.powers(position)
        return BearingResult(
            **powers.figures(self.liquid),
            recess_pressures=pressures,
            outflow=powers.flow,
            min_clearance=gaps[0] * table.clearance,
            max_clearance=gaps[1] * table.clearance,
            max_pressure=pressures[0],
            force=Vector.of(np.pad(-self.load(position), (0, 4))),
            viscosity=self.liquid.viscosity_at(),
            spring_compliance=self.spring_compliance,
            sleeve_displacement=Vector.of(np.pad(position[:2], (0, 4))),
        )
