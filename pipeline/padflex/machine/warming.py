"""A part's temperature and growth in a machine."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from padflex.arrays import Floats
from padflex.cache import digest
from padflex.case.fluids import Liquid
from padflex.case.materials import Material
from padflex.case.model import Case, Part
from padflex.solid.growth import Conduction, Growth, conduction, spin_growth, thermal_growth
from padflex.solid.part import ReducedPart

NUSSELT = 3.77  # on the gap, for laminar flow between two walls at one temperature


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


def _kept(reduced: ReducedPart, kind: str, inputs: object, build: Callable[[], Any]) -> Any:
    """The latest of each kind stays with the part, for the next operating point."""
    key = digest(inputs)
    known, value = reduced.extras.get(kind, (None, None))
    if known != key:
        value = build()
        reduced.extras[kind] = key, value
    return value


def warming_of(
    case: Case, part: Part, reduced: ReducedPart, materials: Sequence[Material], clearances: Sequence[float]
) -> Warming | None:
    """None for a part that stays at the reference temperature."""
    if not (part.temperature or case.fluid.heats):
        return None
    expansions = [material.thermal_expansion or 0.0 for material in materials]
    conductivities = [material.thermal_conductivity or 0.0 for material in materials]
    given = [part.temperature] if part.temperature else [each.temperature for each in part.cooling]
    transfers = []
    if isinstance(case.fluid, Liquid) and not part.temperature:
        transfers = [NUSSELT * case.fluid.thermal_conductivity / clearance for clearance in clearances]

    def build() -> tuple[Conduction, Growth]:
        uniform = Conduction(np.ones((reduced.body.count, 1)), np.zeros((1, 1)))
        heat = conduction(reduced, conductivities, transfers, part.cooling) if transfers else uniform
        return heat, thermal_growth(reduced, expansions, heat.temperatures, part.held_grows)

    heat, growth = _kept(reduced, "heat", (expansions, conductivities, transfers, part.cooling, part.held_grows), build)
    return Warming(heat, growth, len(transfers), np.array(given) - case.reference_temperature)


def spin_of(reduced: ReducedPart, materials: Sequence[Material]) -> Growth | None:
    """None for a stator, or without a density."""
    densities = [material.density for material in materials if material.density]
    if reduced.faces[0].side < 0 or len(densities) < len(materials):
        return None
    return _kept(reduced, "spin", densities, lambda: spin_growth(reduced, densities))
