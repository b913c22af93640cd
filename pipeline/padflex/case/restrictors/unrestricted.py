"""Feeds with no restrictor: a groove at the supply pressure, and a duct between recesses."""

import math
from dataclasses import dataclass
from typing import Literal

from padflex.case.restrictors.base import DesignPoint, Law, LawResidual, Pressures, RestrictorTable
from padflex.fluids.oil import Oil


@dataclass(frozen=True)
class OpenLaw(Law):
    """The recess has the pressure of its supply, at any flow."""

    def residual(self, pressures: Pressures, flow: float, oil: Oil) -> LawResidual:
        return LawResidual.of_drop(pressures.drop, 1.0, 0.0)

    def flow(self, pressures: Pressures, oil: Oil) -> float:
        return math.inf


class NoRestrictor(RestrictorTable):
    """A groove at the supply pressure."""

    kind: Literal["none"]

    def law(self, design: DesignPoint) -> Law:
        return OpenLaw()


class Duct(RestrictorTable):
    """It joins all recesses that give its name, and has no supply."""

    kind: Literal["duct"]
    name: str

    @property
    def needs_supply(self) -> bool:
        return False

    def law(self, design: DesignPoint) -> Law:
        return OpenLaw()
