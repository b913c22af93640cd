"""The fluid of a case."""

from typing import Annotated, Any, Literal

from padflex.case import units
from padflex.case.schema import Density, KeyProblem, Table, quantity


class Liquid(Table):
    """Newtonian and incompressible."""

    kind: Literal["liquid"] = "liquid"
    viscosity: Annotated[float, quantity(units.VISCOSITY, 1e-6, 1e3)]
    density: Density
    specific_heat: Annotated[float, quantity(units.SPECIFIC_HEAT, 100, 2e4)]

    @classmethod
    def expand(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        try:
            kinematic = units.is_kind(data.get("viscosity"), units.KINEMATIC_VISCOSITY)
            density = units.to_si(data.get("density"), units.DENSITY) if kinematic else 0.0
        except ValueError:
            return data  # the key's own check words the fault
        if kinematic:
            dynamic = units.to_si(data["viscosity"], units.KINEMATIC_VISCOSITY) * density
            if dynamic <= 0:
                raise KeyProblem("viscosity", f'"{data["viscosity"]}" must be above zero.')
            return data | {"viscosity": f"{dynamic!r} Pa*s"}
        return data
