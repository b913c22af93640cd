"""Kodnyanko's compensator in his dimensionless terms: lengths over the radius, and eccentricities over the gap."""

import math
from dataclasses import dataclass

import numpy as np

from padflex.case.bearings.compensator import Compensator
from padflex.support.arrays import Floats

_ANGLES = np.linspace(0, math.tau, 256, endpoint=False)  # the trapezoid rule, which is exact to round-off here


@dataclass(frozen=True)
class Sleeve:
    """Seals keep the oil from flowing around, so each angle has its own balance of flow."""

    ratio: float  # chi: the cavity's pressure over the supply's, with no load
    half_length: float
    land_start: float
    land_end: float
    outer_radius: float

    @classmethod
    def of(cls, bearing: Compensator) -> "Sleeve":
        lengths = (bearing.length / 2, bearing.land_start, bearing.land_end, bearing.sleeve_outer_diameter / 2)
        return cls(bearing.restrictor.pressure_ratio or 0.0, *(2 * length / bearing.diameter for length in lengths))

    @property
    def carrying_area(self) -> float:
        return self.land_end - self.land_start + 2 * (self.half_length - self.land_end)

    @property
    def spring_area(self) -> float:
        return (self.land_end - self.land_start) * (2 * self.outer_radius - 1)

    def pressure(self, gap: Floats) -> Floats:
        return self.ratio / (self.ratio + (1 - self.ratio) * gap**3)

    def load(self, eccentricity: float) -> float:
        """Equations 6 and 10."""
        return (
            self.carrying_area
            * math.tau
            * float(np.mean(self.pressure(1 - eccentricity * np.cos(_ANGLES)) * np.cos(_ANGLES)))
        )

    def slope(self, eccentricity: float) -> float:
        """Of the load; equation 12."""
        gap = 1 - eccentricity * np.cos(_ANGLES)
        mean = float(np.mean((gap * np.cos(_ANGLES) * self.pressure(gap)) ** 2))
        return self.carrying_area * 3 * (1 - self.ratio) / self.ratio * math.tau * mean

    def flow(self, eccentricity: float) -> float:
        """Over both lands."""
        gap = 1 - eccentricity * np.cos(_ANGLES)
        return 2 * math.tau * float(np.mean(gap**3 * self.pressure(gap))) / (12 * (self.land_end - self.land_start))

    def dampings(self, eccentricity: float) -> Floats:
        """(cavities or lands, along or across the eccentricity), over viscosity times radius^4 over gap^3."""
        cubes = (1 - eccentricity * np.cos(_ANGLES)) ** 3
        land = self.land_end - self.land_start
        outlets = (cubes + self.ratio / (1 - self.ratio)) / (6 * land)  # of both lands and both restrictors, per radian
        per_radian = np.array([self.carrying_area**2 / outlets, 2 * land**3 / cubes])
        return math.tau * per_radian @ np.transpose([np.cos(_ANGLES), np.sin(_ANGLES)]) ** 2 / len(_ANGLES)

    def displacement(self, eccentricity: float, spring: float) -> float:
        return eccentricity - spring * self.spring_area / self.carrying_area * self.load(eccentricity)

    def compliance(self, eccentricity: float, spring: float) -> float:
        """Equation 11."""
        return 1 / self.slope(eccentricity) - spring * self.spring_area / self.carrying_area

    def cancelling_spring(self, machine: float = 0.0) -> float:
        """The spring's compliance at which, under light loads, the compensator's is minus the machine's."""
        return (1 / self.slope(0.0) + machine) * self.carrying_area / self.spring_area

    def steady_range(self, compliance: float, within: float = 0.05) -> float:
        """The share of the largest load up to which the compliance stays near its value at no load."""
        spring = self.cancelling_spring(-compliance)
        steps = np.linspace(0, 1, 1001)
        drifts = np.array([abs(self.compliance(step, spring) / compliance - 1) for step in steps])
        last = int(np.argmax(drifts > within))
        return self.load(float(np.interp(within, drifts[last - 1 : last + 1], steps[last - 1 : last + 1]))) / self.load(
            1.0
        )
