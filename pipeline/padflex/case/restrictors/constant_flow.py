"""Feeds that hold their flow: a flow valve, a pump for one recess, and an outlet of a flow divider."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from padflex.case import units
from padflex.case.restrictors.base import DesignPoint, Facts, Law, LawResidual, Pressures, RestrictorTable
from padflex.case.schema import quantity
from padflex.fluids.oil import Oil


@dataclass(frozen=True)
class ConstantFlowLaw(Law):
    """It holds its flow until the recess reaches the supply pressure, and is wide open from there on."""

    setting: float

    def residual(self, pressures: Pressures, flow: float, oil: Oil) -> LawResidual:
        resistance = 1e6 / abs(self.setting)  # any positive value has the same root
        shortfall = (self.setting - flow) * resistance
        if shortfall <= pressures.drop:
            return LawResidual.of_drop(shortfall, 0.0, -resistance)
        return LawResidual.of_drop(pressures.drop, 1.0, 0.0)

    def flow(self, pressures: Pressures, oil: Oil) -> float:
        return self.setting

    def facts(self, flow: float, oil: Oil) -> Facts:
        return {"set_flow": self.setting}


class ConstantFlow(RestrictorTable):
    """A valve that holds its flow; with no supply pressure, a pump of its own."""

    kind: Literal["constant_flow"]
    flow: Annotated[float, quantity(units.FLOW, 1e-14, 10)] | None = None
    sized = "flow"

    @property
    def needs_supply(self) -> bool:
        return not self.flow

    def law(self, design: DesignPoint) -> Law:
        return ConstantFlowLaw(self.flow or design.flow)

    def as_built(self, facts: Facts, laminar_perimeter: float) -> dict[str, object]:
        return {"flow": units.Quantity.of(facts["set_flow"], units.FLOW)}


@dataclass(frozen=True)
class DividerLaw(ConstantFlowLaw):
    """It passes its share of what a pump gives. Its opening is that pump's flow."""

    share: float

    def opened(self, opening: float) -> Law:
        return DividerLaw(self.share * opening, self.share)

    def flow_per_opening(self, flow: float) -> float:
        return self.share


class Divider(RestrictorTable):
    """An outlet of a pump's flow divider."""

    kind: Literal["divider"]
    share: Annotated[float, Field(gt=0, le=1e6, strict=True)] = 1.0  # against those of the other outlets

    def law(self, design: DesignPoint) -> Law:
        share = self.share / design.divider_shares
        return DividerLaw(share * design.pump_flow, share)
