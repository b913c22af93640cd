"""What lies upstream of a restrictor. A pump and a duct each follow one coordinate of the machine."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from padflex.film.restrictors import Tube
from padflex.film.turbulence import Oil

STROKE = 1e-5  # metres: such a coordinate counts as a length, and its usual range is this


class Inlet(NamedTuple):
    pressure: float  # before the restrictor; infinite for a pump that forces its flow
    slope: float = 0.0  # by the coordinate
    line_loss: float = 0.0  # between the pump and there


class Delivery(NamedTuple):
    """A point of a pump's curve, at the end of its line, with the slopes by its coordinate."""

    flow: float
    flow_slope: float
    inlet: Inlet
    at_limit: bool


@dataclass(eq=False)
class Supply:
    pressure: float

    def inlet(self, place: float) -> Inlet:
        return Inlet(self.pressure)


@dataclass(eq=False)
class Duct(Supply):
    """`pressure` is the highest of the supplies, and `usual_flow` the order of what it passes."""

    name: str
    usual_flow: float

    def inlet(self, place: float) -> Inlet:
        return Inlet(self.pressure * (0.5 - place / STROKE), -self.pressure / STROKE)


@dataclass(eq=False)
class Pump(Supply):
    """Along its coordinate the flow rises at the relief valve's `pressure`. Past the limit, the pressure falls."""

    name: str
    limit: float
    line: Tube | None
    oil: Oil
    divides: bool
    usual_flow: float
    start: float = 1.0  # the flow that is asked of it where its coordinate is zero, over the usual one
    displacement_flow: float = 0.0  # of a fixed pump: what the bearings do not take passes its relief valve

    def delivery(self, place: float) -> Delivery:
        asked, rate = (self.start + place / STROKE) * self.usual_flow, self.usual_flow / STROKE
        flow = min(asked, self.limit)
        left, _, steepness = self.line.balance(self.pressure, flow, self.oil) if self.line else (self.pressure, 1, 0.0)
        if asked <= self.limit:
            return Delivery(flow, rate, Inlet(left, steepness * rate, self.pressure - left), False)
        pressure = left * math.exp((self.limit - asked) / self.usual_flow)
        return Delivery(flow, 0.0, Inlet(pressure, -pressure / STROKE, self.pressure - left), True)

    def inlet(self, place: float) -> Inlet:
        inlet = self.delivery(place).inlet
        return Inlet(math.inf, 0.0, inlet.line_loss) if self.divides else inlet
