"""A part's temperature and growth in a machine."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from padflex.case.libraries.materials import Material
from padflex.case.model import Case
from padflex.case.tables.parts import Part
from padflex.solid.growth import Conduction, conduction, spin_growth, thermal_growth
from padflex.solid.ports import PortedPart
from padflex.support.arrays import Floats

NUSSELT = 3.77  # on the gap, for laminar flow between two walls at one temperature


@dataclass(frozen=True)
class Growth:
    """A part's response to a unit of each of some causes."""

    solutions: Floats  # (cause, ...)
    amplitudes: Floats  # (amplitude, cause)

    @classmethod
    def of(cls, part: PortedPart, solutions: Floats) -> "Growth":
        solutions = part.without_rigid_motion(solutions)
        return cls(solutions, part.amplitudes(solutions))


@dataclass(frozen=True)
class Warming:
    """The sources of a part's temperature are its first `films` films, then the `fixed` ones. All are rises above
    the reference temperature.
    """

    conduction: Conduction
    growth: Growth
    films: int
    fixed: Floats

    def sources(self, film_rises: Floats) -> Floats:
        return np.concatenate([film_rises[: self.films], self.fixed])


def warming_of(
    case: Case,
    table: Part,
    part: PortedPart,
    materials: Sequence[Material],
    clearances: Sequence[float],
    held_grows: bool,
) -> Warming | None:
    """None for a part that stays at the reference temperature."""
    if not (table.temperature or (case.fluid.heats and (table.bearings or table.cooling))):
        return None
    expansions = [material.thermal_expansion or 0.0 for material in materials]
    conductivities = [material.thermal_conductivity or 0.0 for material in materials]
    given = [table.temperature] if table.temperature else [each.temperature for each in table.cooling]
    transfers = []
    if case.fluid.kind == "liquid" and not table.temperature:
        transfers = [NUSSELT * case.fluid.thermal_conductivity / clearance for clearance in clearances]

    def conducted() -> Conduction:
        if table.temperature:
            return Conduction(np.ones((part.body.count, 1)), np.zeros((1, 1)))
        return conduction(part.reduced, conductivities, transfers, table.cooling)

    inputs = conductivities, transfers, table.cooling, bool(table.temperature)
    heat = part.reduced.kept("conduction", inputs, conducted)
    solutions = part.reduced.kept(
        "growth",
        (inputs, expansions, held_grows),
        lambda: thermal_growth(part.reduced, expansions, heat.temperatures, held_grows),
    )
    return Warming(heat, Growth.of(part, solutions), len(transfers), np.array(given) - case.reference_temperature)


def spin_of(part: PortedPart, densities: Sequence[float]) -> Growth:
    return Growth.of(part, part.reduced.kept("spin", densities, lambda: spin_growth(part.reduced, densities)[None]))
