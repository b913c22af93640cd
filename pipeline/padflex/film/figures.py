"""The figures of one film, which add up to those of its bearing."""

from dataclasses import dataclass, field
from typing import TypedDict

from padflex.case.tables.fluids import Gas, Liquid


class PowerFigures(TypedDict):
    """The flow and the powers, by their names in a result."""

    flow: float
    mass_flow: float | None
    pumping_power: float
    friction_power: float
    land_friction_power: float
    total_power: float
    temperature_rise: float | None


@dataclass(frozen=True)
class Powers:
    """What a film takes, in watts, with the flow that causes it. A gas's flow is its volume at ambient pressure."""

    flow: float = 0.0
    pumping_power: float = 0.0
    friction_power: float = 0.0  # of the lands and the recesses
    land_friction_power: float = 0.0
    mass_flow: float = 0.0

    def __add__(self, other: "Powers") -> "Powers":
        return Powers(*(float(own + more) for own, more in zip(vars(self).values(), vars(other).values())))

    @property
    def total_power(self) -> float:
        return self.pumping_power + self.friction_power

    def figures(self, fluid: Liquid | Gas) -> PowerFigures:
        """The temperature rise is that of the fluid if it took all the heat. There is none where nothing flows."""
        carried_per_kelvin = fluid.heat_per_kelvin * self.flow
        has_flow = carried_per_kelvin > max(1e-9 * self.total_power, 0)
        return PowerFigures(
            flow=self.flow,
            mass_flow=self.mass_flow if fluid.kind == "gas" else None,
            pumping_power=self.pumping_power,
            friction_power=self.friction_power,
            land_friction_power=self.land_friction_power,
            total_power=self.total_power,
            temperature_rise=self.total_power / carried_per_kelvin if has_flow else None,
        )


@dataclass(frozen=True)
class FeedFigures:
    """The flows and pressures of a film's feeds, by their names in a result. A gas's holes stand in for recesses."""

    outflow: float = 0.0
    recess_pressures: list[float] = field(default_factory=list)
    recess_flows: list[float] = field(default_factory=list)
    recess_fills: list[float] = field(default_factory=list)
    hole_mass_flows: list[float] = field(default_factory=list)
    restrictors: list[dict[str, float]] = field(default_factory=list)
    vacuum_flow: float = 0.0
    edge_pressures: dict[str, float] = field(default_factory=dict)
    edge_flows: dict[str, float] = field(default_factory=dict)  # out of the film

    def __add__(self, other: "FeedFigures") -> "FeedFigures":
        """Flows add up, and lists follow each other."""
        pairs = zip(vars(self).values(), vars(other).values())
        return FeedFigures(*(own | more if isinstance(own, dict) else own + more for own, more in pairs))
