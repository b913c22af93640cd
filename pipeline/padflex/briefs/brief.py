"""What a first design must do."""

from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from padflex.case import units
from padflex.case.libraries.fluids import library_fluid
from padflex.case.libraries.materials import library_name
from padflex.case.schema import KeyProblem, Pressure, Table, quantity
from padflex.case.tables.requirements import Stiffness

Load = Annotated[float, quantity(units.FORCE, 0.1, 1e8)]
Size = Annotated[float, quantity(units.LENGTH, 5e-3, 5)]


def _foreign_to(kind: str) -> list[str]:
    foreign = ["speed", "diameter"] if kind == "slideway" else ["velocity", "width"]
    foreign += ["axial_load", "overhang"] * (kind != "spindle")
    return foreign + ["material"] * (kind in ("journal", "thrust"))


def keys_of_kind(kind: str) -> list[str]:
    """Those that a brief of one kind may have, beside its kind."""
    return [key for key in Brief.model_fields if key not in ("kind", *_foreign_to(kind))]


class Brief(Table):
    kind: Literal["pad", "journal", "thrust", "spindle", "slideway"]
    load: Load
    diameter: Size | None = None  # of a pad, or of the shaft; by default the smallest that will do
    width: Size | None = None  # of a slideway's rail
    stiffness: Stiffness | None = None
    axial_load: Load | None = None
    overhang: Annotated[float, quantity(units.LENGTH, 1e-3, 5)] | None = None  # from a spindle's housing to its load
    speed: Annotated[float, quantity(units.SPEED, 0, 2e4)] = 0.0
    velocity: Annotated[float, quantity(units.VELOCITY, 0, 50)] = 0.0
    max_rise: Annotated[float, quantity(units.RISE, 0.01, 100)] | None = None
    max_flow: Annotated[float, quantity(units.FLOW, 1e-12)] | None = None
    max_power: Annotated[float, quantity(units.POWER, 1e-6)] | None = None
    max_pressure: Pressure | None = None
    oil: str | None = None  # or any other fluid of the library
    material: str | None = None

    @classmethod
    def expand(cls, data: Any) -> Any:
        """A slideway's speed is its velocity, and its size is its width."""
        if data.get("kind") in ("thrust-pair", "thrust_pair"):
            data = data | {"kind": "thrust"}
        other = {"speed": "velocity", "diameter": "width"} if data.get("kind") == "slideway" else {}
        other["fluid"] = "oil"
        return {other[key] if key in other and other[key] not in data else key: value for key, value in data.items()}

    @property
    def is_on_gas(self) -> bool:
        return bool(self.oil and library_fluid(self.oil).get("kind") == "gas")

    @property
    def highest_pressure(self) -> float:
        """By default that of a usual pump, or of a workshop's air."""
        return self.max_pressure or (6e5 if self.is_on_gas else 1e7)

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        self.forbid(*_foreign_to(self.kind), reason=f"has no meaning for a {self.kind}.")
        try:
            is_on_gas = self.is_on_gas
        except ValueError as error:
            raise KeyProblem("fluid", str(error)) from None
        if is_on_gas:
            self.forbid("max_rise", reason="is for an oil. A gas carries next to no heat.")
        try:
            library_name(self.material or "steel")
        except ValueError as error:
            raise KeyProblem("material", str(error)) from None
        return self
