"""What lies upstream of a restrictor: a fixed supply, a duct, or a pump and its line."""

import math
from dataclasses import dataclass, field

from padflex.case.bearings.pumps import Accumulator
from padflex.case.restrictors.tubes import TubeLaw


@dataclass(frozen=True, eq=False)
class Supply:
    """A supply that holds its pressure at any flow."""

    pressure: float  # infinite for a pump that forces the flow of one recess
    changed_pressure: float | None = field(default=None, kw_only=True)  # where a timeline has changed that

    @property
    def present_pressure(self) -> float:
        return self.pressure if self.changed_pressure is None else self.changed_pressure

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
    accumulator: Accumulator | None
    changed_flow: float | None = None  # where a timeline has changed the most that it gives

    @property
    def present_flow(self) -> float:
        return self.most_flow if self.changed_flow is None else self.changed_flow

    @property
    def usual_pressure(self) -> float:
        return math.inf if self.divides else self.pressure
