"""A sharp-edged orifice: its pressure drop goes with the square of its flow."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from padflex.case import units
from padflex.case.restrictors.base import DesignPoint, Facts, Law, LawResidual, Pressures, RestrictorTable, Working
from padflex.case.schema import Length
from padflex.fluids.oil import Oil

_LEAST_REYNOLDS = 100  # below this the discharge coefficient falls


@dataclass(frozen=True)
class OrificeLaw(Law):
    diameter: float
    discharge_coefficient: float

    @classmethod
    def passing(cls, flow: float, pressures: Pressures, oil: Oil, discharge_coefficient: float) -> "OrificeLaw":
        """The orifice that passes a flow at these pressures."""
        of_unit_diameter = cls(1.0, discharge_coefficient).flow(pressures, oil)
        return cls(math.sqrt(flow / of_unit_diameter), discharge_coefficient)

    def _drop_per_flow_squared(self, oil: Oil) -> float:
        return oil.density / (2 * (self.discharge_coefficient * math.pi * self.diameter**2 / 4) ** 2)

    def residual(self, pressures: Pressures, flow: float, oil: Oil) -> LawResidual:
        loss = self._drop_per_flow_squared(oil)
        return LawResidual.of_drop(pressures.drop - loss * flow * abs(flow), 1.0, -2 * loss * abs(flow))

    def flow(self, pressures: Pressures, oil: Oil) -> float:
        return math.copysign(math.sqrt(abs(pressures.drop) / self._drop_per_flow_squared(oil)), pressures.drop)

    def facts(self, flow: float, oil: Oil) -> Facts:
        reynolds = 4 * oil.density * abs(flow) / (math.pi * self.diameter * oil.viscosity)
        return {"diameter": self.diameter, "reynolds_number": reynolds}


class Orifice(RestrictorTable):
    """A sharp-edged hole with a constant discharge coefficient."""

    kind: Literal["orifice"]
    diameter: Length | None = None
    discharge_coefficient: Annotated[float, Field(gt=0, le=1, strict=True)] = 0.6
    sized = "diameter"

    def law(self, design: DesignPoint) -> Law:
        if self.diameter:
            return OrificeLaw(self.diameter, self.discharge_coefficient)
        return OrificeLaw.passing(design.flow, design.pressures, design.oil, self.discharge_coefficient)

    def as_built(self, facts: Facts, laminar_perimeter: float) -> dict[str, object]:
        diameter = units.Quantity.of(facts["diameter"], units.LENGTH)
        return {"diameter": diameter, "discharge_coefficient": self.discharge_coefficient}

    def limits(self, working: Working) -> dict[str, str]:
        if (reynolds := working.facts["reynolds_number"]) >= _LEAST_REYNOLDS:
            return {}
        return {
            "viscous": f"at a Reynolds number of {reynolds:.0f} the orifice's discharge coefficient is not constant."
        }
