"""Restrictors as a case gives them: by their dimensions, or by the pressure ratio that sizes them."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from padflex.case import units
from padflex.case.schema import KeyProblem, Length, Ratio, Table, quantity


class _Restrictor(Table):
    pressure_ratio: Ratio | None = None

    sized: ClassVar[str]  # the dimension that `pressure_ratio` settles
    others: ClassVar[tuple[str, ...]] = ()

    @model_validator(mode="after")
    def _one_way_of_sizing(self) -> Self:
        if self.pressure_ratio is None:
            keys = (self.sized, *self.others)
            self.require(*keys, reason=f"Give {' and '.join(keys)}, or pressure_ratio.")
        elif getattr(self, self.sized) is not None:
            raise KeyProblem(self.sized, "and pressure_ratio both set the restrictor's size. Keep one of them.")
        return self


class Capillary(_Restrictor):
    kind: Literal["capillary"]
    length: Length | None = None
    diameter: Length | None = None
    sized = "length"
    others = ("diameter",)


class Slot(_Restrictor):
    kind: Literal["slot"]
    length: Length | None = None  # along the flow
    width: Length | None = None
    gap: Length | None = None
    sized = "length"
    others = ("width", "gap")


class Orifice(_Restrictor):
    kind: Literal["orifice"]
    diameter: Length | None = None
    discharge_coefficient: Annotated[float, Field(gt=0, le=1, strict=True)] = 0.6
    sized = "diameter"


class ConstantFlow(_Restrictor):
    kind: Literal["constant_flow"]
    flow: Annotated[float, quantity(units.FLOW, 1e-14, 10)] | None = None
    sized = "flow"


Restrictor = Annotated[Capillary | Slot | Orifice | ConstantFlow, Field(discriminator="kind")]
