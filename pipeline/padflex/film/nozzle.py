"""The flow of gas through a feed hole."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import lambertw

from padflex.case.tables.fluids import Gas
from padflex.support.arrays import Floats


@cache
def choking(heat_capacity_ratio: float) -> tuple[float, float]:
    """The flow function and the pressure ratio of a choked nozzle.

    The isentropic values are scaled so that air has the rounded ones with which Belforte's coefficient was fitted.
    """

    def isentropic(ratio: float) -> Floats:
        throat = 2 / (ratio + 1)
        return np.array([math.sqrt(ratio * throat ** ((ratio + 1) / (ratio - 1))), throat ** (ratio / (ratio - 1))])

    flow_function, critical = isentropic(heat_capacity_ratio) / isentropic(1.4) * [0.686, 0.528]
    return float(flow_function), float(critical)


@dataclass(frozen=True)
class Nozzle:
    """A hole by ISO 6358, with the discharge coefficient of Belforte and others (equations 3 to 6) or a constant one.

    A constant one holds on the hole's area or, `on_the_curtain`, on that between the hole's rim and the other face
    where this is the smaller.
    """

    gas: Gas
    diameter: float
    supply: float  # absolute
    discharge_coefficient: float | None
    on_the_curtain: bool = False

    def flow(self, pressure: Floats, gap: Floats) -> Floats:
        """The mass flow into the film, from the absolute pressure and the gap under the hole."""
        upstream = np.maximum(pressure, self.supply)
        downstream = np.minimum(pressure, self.supply)
        flow_function, critical = choking(self.gas.heat_capacity_ratio or 1.4)
        unchoked = np.maximum(downstream / upstream - critical, 0) / (1 - critical)
        ideal = flow_function * math.pi * self.diameter**2 / 4 * upstream * np.sqrt(1 - unchoked**2)
        ideal /= math.sqrt(self.gas.gas_constant * self.gas.temperature)
        return np.sign(self.supply - pressure) * self._with_losses(ideal, gap)

    def _with_losses(self, ideal: Floats, gap: Floats) -> Floats:
        if self.discharge_coefficient:
            open_share = np.minimum(4 * gap / self.diameter, 1) if self.on_the_curtain else 1.0
            return self.discharge_coefficient * open_share * ideal
        # The coefficient holds the Reynolds number of the flow itself: x = most (1 - exp(-x)), with x = 0.005 Re.
        per_flow = 0.005 * 4 / (math.pi * self.diameter * self.gas.viscosity_at())
        most = np.maximum(per_flow * ideal * 0.85 * -np.expm1(-8.2 * gap / self.diameter), 1)
        x = most + lambertw(np.maximum(-most * np.exp(-most), -1 / math.e + 1e-16)).real
        return np.where(most > 1, x, 0) / per_flow
