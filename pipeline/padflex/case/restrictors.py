"""Restrictors as a case gives them: by their dimensions, or by the pressure ratio that sizes them."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from padflex.case import units
from padflex.case.libraries.materials import Material
from padflex.case.schema import Gap, KeyProblem, Length, Pressure, Ratio, Table, quantity

EntryLoss = Annotated[float, Field(ge=0, le=20, strict=True)]  # in velocity heads


class _Feed(Table):
    supply_pressure: Pressure | None = None  # in place of the bearing's
    pressure_ratio: Ratio | None = None

    sized: ClassVar[str] = ""  # the dimension that `pressure_ratio` settles
    others: ClassVar[tuple[str, ...]] = ()

    @property
    def needs_supply(self) -> bool:
        return True

    @model_validator(mode="after")
    def _one_way_of_sizing(self) -> Self:
        if not self.sized:
            self.forbid("pressure_ratio", reason="has nothing to size in this kind of feed.")
        elif self.pressure_ratio is None:
            keys = (self.sized, *self.others)
            self.require(*keys, reason=f"Give {' and '.join(keys)}, or pressure_ratio.")
        elif getattr(self, self.sized) is not None:
            raise KeyProblem(self.sized, "and pressure_ratio both set the restrictor's size. Keep one of them.")
        return self


class Capillary(_Feed):
    kind: Literal["capillary"]
    length: Length | None = None
    diameter: Length | None = None
    entry_loss: EntryLoss | None = None
    sized = "length"
    others = ("diameter",)

    @model_validator(mode="after")
    def _has_a_section(self) -> Self:
        if self.entry_loss:
            self.require(*self.others, reason="entry_loss needs it.")
        return self


class Slot(_Feed):
    kind: Literal["slot"]
    length: Length | None = None  # along the flow
    width: Length | None = None
    gap: Length | None = None
    entry_loss: EntryLoss | None = None
    sized = "length"
    others = ("width", "gap")

    @model_validator(mode="after")
    def _has_a_section(self) -> Self:
        if self.entry_loss:
            self.require(*self.others, reason="entry_loss needs it.")
        return self


class Orifice(_Feed):
    kind: Literal["orifice"]
    diameter: Length | None = None
    discharge_coefficient: Annotated[float, Field(gt=0, le=1, strict=True)] = 0.6
    sized = "diameter"


class ConstantFlow(_Feed):
    kind: Literal["constant_flow"]
    flow: Annotated[float, quantity(units.FLOW, 1e-14, 10)] | None = None
    sized = "flow"

    @property
    def needs_supply(self) -> bool:
        return not self.flow


class _Sill(_Feed):
    """The oil crosses a land whose gap changes."""

    length: Length | None = None  # along the flow
    width: Length | None = None  # across it: a round sill's circumference
    sized = "length"
    others = ("width",)


class _Opposed(Table):
    opposite: str | None = None  # a bearing; by default its own
    opposite_recess: Annotated[int, Field(ge=0, strict=True)] | None = None

    def facing(self, bearing: str, recess: int, count: int) -> tuple[str, int]:
        """By default the recess of the same number in another bearing, or the one half way round in its own."""
        other = bearing if self.opposite is None else self.opposite
        usual = recess if other != bearing else (recess + count // 2) % count
        return other, usual if self.opposite_recess is None else self.opposite_recess


class _Membrane(_Sill):
    gap: Gap  # over the sill, at the set pressure
    set_pressure: Pressure | None = None  # by default `pressure_ratio` times the supply
    compliance: Annotated[float, quantity(units.PRESSURE_COMPLIANCE, 0, 1e-6)] | None = None
    diameter: Length | None = None
    thickness: Length | None = None
    material: Material | None = None
    min_gap: Gap | None = None  # the stops
    max_gap: Gap | None = None
    response_time: Annotated[float, quantity(units.TIME, 0, 100)] = 0.0  # of a damper behind it

    @model_validator(mode="after")
    def _described(self) -> Self:
        if self.compliance is None:
            self.require("diameter", "thickness", "material", reason="Give these three, or the compliance.")
            self.ascending("thickness", "diameter")
        else:
            self.forbid("thickness", "material", reason="and compliance both give the membrane's stiffness.")
        if self.pressure_ratio:
            self.forbid("set_pressure", reason="and pressure_ratio both give the pressure at which it has its gap.")
        elif self.kind == "membrane":  # type: ignore[attr-defined]
            self.require("set_pressure", reason="Give the recess pressure at which the membrane has its gap.")
        self.ascending(*["min_gap"] * bool(self.min_gap), "gap", *["max_gap"] * bool(self.max_gap), kind=units.GAP)
        return self

    @property
    def deflection_per_pressure(self) -> float:
        """At the centre of a thin plate that is clamped at its rim: p a^4 / (64 D)."""
        if not (self.material and self.diameter and self.thickness):
            return self.compliance or 0.0
        rigidity = self.material.youngs_modulus * self.thickness**3 / (12 * (1 - self.material.poisson_ratio**2))
        return (self.diameter / 2) ** 4 / (64 * rigidity)


class Membrane(_Membrane):
    """Its gap opens as the recess's pressure rises."""

    kind: Literal["membrane"]


class DoubleMembrane(_Membrane, _Opposed):
    """One membrane between the sills of two opposed recesses."""

    kind: Literal["double_membrane"]


class CompensatingLand(_Sill, _Opposed):
    """A land across the bearing, in the gap around the opposite recess."""

    kind: Literal["land"]


class NoRestrictor(_Feed):
    """A groove at the supply pressure."""

    kind: Literal["none"]


class Duct(_Feed):
    """It joins all recesses that give its name, and has no supply."""

    kind: Literal["duct"]
    name: str

    @property
    def needs_supply(self) -> bool:
        return False


class Divider(_Feed):
    """An outlet of a pump's flow divider."""

    kind: Literal["divider"]
    share: Annotated[float, Field(gt=0, le=1e6, strict=True)] = 1.0  # against those of the other outlets


Restrictor = Annotated[
    Capillary
    | Slot
    | Orifice
    | ConstantFlow
    | Membrane
    | DoubleMembrane
    | CompensatingLand
    | NoRestrictor
    | Duct
    | Divider,
    Field(discriminator="kind"),
]
