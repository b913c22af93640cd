"""Kodnyanko's radial compensator, as a case describes it."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from padflex.case import units
from padflex.case.bearings.base import BearingTable
from padflex.case.restrictors import Restrictor
from padflex.case.schema import AS_LIST, KeyProblem, Length, LengthOrZero, Pressure, quantity
from padflex.case.tables.operation import Mass
from padflex.surfaces import Footprint

Compliance = Annotated[float, quantity(units.COMPLIANCE, 0, 1e-3)]


class Compensator(BearingTable):
    kind: Literal["compensator"]
    diameter: Length
    sleeve_outer_diameter: Length
    length: Length
    land_start: LengthOrZero  # from the mid-plane
    land_end: Length
    supply_pressure: Pressure
    restrictor: Restrictor
    spring_compliance: Compliance | None = None
    machine_compliance: Compliance | None = None  # in place of the spring: the one that cancels this is chosen
    carries: Annotated[tuple[str, ...], AS_LIST] = ()  # the journals that sit in its sleeve
    spring_damping: Annotated[float, quantity(units.DAMPING, 0, 1e15)] = 0.0
    sleeve_mass: Mass | None = None  # with what it carries; by default a steel tube a tenth of the diameter thick

    @property
    def radial_pattern(self) -> tuple[float, int]:
        return 0.0, 1

    def outlines(self) -> list[Footprint]:
        """Its films have a closed form, and no mesh."""
        return []

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self.ascending("diameter", "sleeve_outer_diameter")
        self.ascending("land_start", "land_end")
        self.forbid("form_error", "rotor_form_error", "position", reason="is not part of the compensator's model.")
        if self.land_end > self.length / 2:
            raise KeyProblem("land_end", "is measured from the mid-plane, and must be at most half the length.")
        if self.restrictor.kind not in ("slot", "capillary") or not self.restrictor.pressure_ratio:
            raise KeyProblem(
                "restrictor", 'must be laminar and sized by its ratio: { kind = "slot", pressure_ratio = 0.37 }.'
            )
        if self.machine_compliance is None:
            self.require("spring_compliance", reason="Give it, or the machine_compliance that the spring must cancel.")
        else:
            self.forbid("spring_compliance", reason="and machine_compliance both set the spring.")
        return self
