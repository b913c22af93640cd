"""Restrictors whose oil crosses a sill with a gap that moves: under a membrane, or over a compensating land."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

from pydantic import model_validator

from padflex.case import units
from padflex.case.libraries.materials import Material
from padflex.case.restrictors.base import (
    DesignPoint,
    Facts,
    Law,
    LawResidual,
    Opposed,
    Pressures,
    RestrictorTable,
    Working,
)
from padflex.case.restrictors.tubes import LAMINAR_TUBE
from padflex.case.schema import Gap, Length, Pressure, quantity
from padflex.fluids.oil import Oil

_CLOSED = 0.01  # of the nominal gap: where a sill with no stop of its own ends


@dataclass(frozen=True)
class SillLaw(Law):
    """Laminar flow through a gap that moves between two stops. Its opening is the gap's change as if it had none."""

    drag: float  # pressure drop / (viscosity x flow), at the nominal gap
    gap: float
    stops: tuple[float, float]  # the least and the greatest gap
    known: tuple[tuple[str, float], ...]  # further facts by name
    area: float = 0.0  # that the moving wall sweeps
    opening: float = 0.0

    @property
    def _working_gap(self) -> float:
        return min(max(self.gap + self.opening, self.stops[0]), self.stops[1])

    @property
    def _is_free(self) -> bool:
        return self._working_gap == self.gap + self.opening

    def _resistance(self, oil: Oil) -> float:
        return self.drag * oil.viscosity * (self.gap / self._working_gap) ** 3

    def residual(self, pressures: Pressures, flow: float, oil: Oil) -> LawResidual:
        resistance = self._resistance(oil)
        return LawResidual.of_drop(pressures.drop - resistance * flow, 1.0, -resistance)

    def flow(self, pressures: Pressures, oil: Oil) -> float:
        return pressures.drop / self._resistance(oil)

    def opened(self, opening: float) -> Law:
        return replace(self, opening=opening)

    def flow_per_opening(self, flow: float) -> float:
        return 3 * flow / self._working_gap if self._is_free else 0.0

    @property
    def swept_area(self) -> float:
        return self.area if self._is_free else 0.0

    def facts(self, flow: float, oil: Oil) -> Facts:
        facts = {"resistance": self._resistance(oil), "drag": self.drag, "gap": self.gap, **dict(self.known)}
        if width := facts.get("width"):
            facts["length"] = self.drag * width * self.gap**3 / 12
            facts["reynolds_number"] = 2 * oil.density * abs(flow) / (width * oil.viscosity)
        return facts | {"working_gap": self._working_gap, "at_stop": float(not self._is_free)}


class _Sill(RestrictorTable):
    length: Length | None = None  # along the flow
    width: Length | None = None  # across it: a round sill's circumference
    sized = "length"
    others = ("width",)

    def _drag(self, gap: float, design: DesignPoint) -> float:
        if self.length and self.width:
            return 12 * self.length / (self.width * gap**3)
        return design.pressures.drop / (design.oil.viscosity * design.flow)

    @property
    def _known(self) -> tuple[tuple[str, float], ...]:
        return (("width", self.width),) if self.width else ()

    def as_built(self, facts: Facts, laminar_perimeter: float) -> dict[str, object]:
        """By default the sill is 1 mm long, and at least 100 times as wide as its gap."""
        length_per_width = facts["drag"] * facts["gap"] ** 3 / 12
        width = facts.get("width") or max(1e-3 / length_per_width, 100 * facts["gap"])
        keys: dict[str, object] = {
            "length": units.Quantity.of(length_per_width * width, units.LENGTH),
            "width": units.Quantity.of(width, units.LENGTH),
        }
        if "set_pressure" in facts:
            keys["set_pressure"] = units.Quantity.of(facts["set_pressure"], units.PRESSURE)
        return keys

    def limits(self, working: Working) -> dict[str, str]:
        name = self.kind.replace("_", " ")
        found = {}
        if working.facts.get("reynolds_number", 0) > LAMINAR_TUBE:
            found["sill"] = f"the flow over the {name}'s sill may be turbulent, and the model is laminar. Widen it."
        if working.facts["at_stop"]:
            found["stop"] = f"the {name} of recess {working.recess} lies on its stop, and acts as a fixed restrictor."
        return found


class CompensatingLand(_Sill, Opposed):
    """A land across the bearing, in the gap around the opposite recess."""

    kind: Literal["land"]

    def law(self, design: DesignPoint) -> Law:
        gap = design.land_gap
        return SillLaw(self._drag(gap, design), gap, (_CLOSED * gap, math.inf), self._known)


class MembraneTable(_Sill):
    """What single and double membranes share."""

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
        elif self.kind == "membrane":
            self.require("set_pressure", reason="Give the recess pressure at which the membrane has its gap.")
        gaps = [key for key in ("min_gap", "gap", "max_gap") if getattr(self, key)]
        self.ascending(*gaps, kind=units.GAP)
        return self

    @property
    def deflection_per_pressure(self) -> float:
        """As given, or at the centre of a thin plate that is clamped at its rim: p a^4 / (64 D)."""
        if not (self.material and self.diameter and self.thickness):
            return self.compliance or 0.0
        rigidity = self.material.youngs_modulus * self.thickness**3 / (12 * (1 - self.material.poisson_ratio**2))
        return (self.diameter / 2) ** 4 / (64 * rigidity)

    @property
    def swept_area(self) -> float:
        """A clamped plate sweeps a third of the volume that a piston would."""
        return math.pi * (self.diameter or 0.0) ** 2 / 12

    @property
    def moving_mass(self) -> float:
        """A fifth of a clamped plate moves with its centre. It is zero where the plate is not described."""
        if not (self.material and self.material.density and self.diameter and self.thickness):
            return 0.0
        return self.material.density * self.thickness * math.pi * self.diameter**2 / 20

    @property
    def _stops(self) -> tuple[float, float]:
        return self.min_gap or _CLOSED * self.gap, self.max_gap or math.inf

    def pressure_at_its_gap(self, supply: float) -> float:
        return self.set_pressure or supply * (self.pressure_ratio or 0.0)

    def law(self, design: DesignPoint) -> Law:
        known = (
            *self._known,
            ("set_pressure", self.pressure_at_its_gap(design.pressures.supply)),
            ("membrane_compliance", self.deflection_per_pressure),
        )
        return SillLaw(self._drag(self.gap, design), self.gap, self._stops, known, self.swept_area)

    def limits(self, working: Working) -> dict[str, str]:
        found = super().limits(working)
        if not (self.thickness and self.diameter):
            return found
        # Shear softens a thick plate, and stretching stiffens a bent one, each by about 5 % at these bounds.
        preset = (
            working.facts["membrane_compliance"] * working.facts["set_pressure"] if self.kind == "membrane" else 0.0
        )
        bend = working.facts["working_gap"] - working.facts["gap"] + preset
        if self.thickness > self.diameter / 20 or abs(bend) > 0.3 * self.thickness:
            found["plate"] = (
                "the membrane is too thick, or bends too far, for a thin plate's formula. Give its compliance."
            )
        return found


class Membrane(MembraneTable):
    """Its gap opens as the recess's pressure rises."""

    kind: Literal["membrane"]


class DoubleMembrane(MembraneTable, Opposed):
    """One membrane between the sills of two opposed recesses."""

    kind: Literal["double_membrane"]

    @property
    def _stops(self) -> tuple[float, float]:
        """It meets the other sill as this one opens."""
        least, greatest = super()._stops
        return max(least, 2 * self.gap - greatest), min(greatest, 2 * self.gap - least)
