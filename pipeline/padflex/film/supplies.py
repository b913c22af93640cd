"""What lies upstream of a restrictor: a fixed supply, a duct, or a pump and its line."""

import math
from dataclasses import dataclass

from padflex.case.restrictors.tubes import TubeLaw


@dataclass(frozen=True, eq=False)
class Supply:
    """A supply that holds its pressure at any flow."""

    pressure: float  # infinite for a pump that forces the flow of one recess

    @property
    def usual_pressure(self) -> float:
        """The pressure before the restrictors while these are sized."""
        return self.pressure


@dataclass(frozen=True, eq=False)
class DuctSupply(Supply):
    """A duct between recesses, which finds its own pressure. `pressure` is the highest that it may reach."""

    name: str
    usual_flow: float  # the order of what it passes

    @property
    def usual_pressure(self) -> float:
        return self.pressure / 2


@dataclass(frozen=True, eq=False)
class PumpSupply(Supply):
    """A pump that several recesses share. `pressure` is that of its relief valve."""

    name: str
    most_flow: float
    line: TubeLaw | None  # from the pump to the restrictors
    divides: bool  # whether it feeds a flow divider
    fixed_flow: float  # what a fixed pump displaces; zero for one that gives no more than is taken

    @property
    def usual_pressure(self) -> float:
        return math.inf if self.divides else self.pressure
