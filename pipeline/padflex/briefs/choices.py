"""One candidate for a first design, and the tables of its bearings: on a liquid, or on a gas.

The proportions are Rowe's: a journal as long as it is wide, with lands a quarter of that, and recesses at half the
supply pressure. Narrow lands and a short journal are for speed, where they shear less oil. A gas film has plain holes
and no pockets, so that it cannot hammer.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from padflex.case import units
from padflex.case.tables.fluids import Gas, with_library
from padflex.film.nozzle import Nozzle

Tables = dict[str, Any]
# A journal's length over its diameter, and a land's share of a film's width.
PROPORTIONS = ((1.0, 0.25), (1.0, 0.15), (0.6, 0.15), (1.5, 0.2), (0.5, 0.1))
_DRILLS = 1e-3 * np.array([0.08, 0.1, 0.12, 0.15, 0.18, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.8])
_HOLES = 8  # in a ring


def written(value: float, kind: units.Kind, digits: int = 6) -> str:
    return units.from_si(value, kind, digits)


@dataclass(frozen=True)
class Choice:
    """On a liquid. Lengths that its methods take are shares of its `size`."""

    size: float
    slenderness: float
    land: float
    clearance: float
    pressure: float
    fluid: str
    ratio: float = 0.5  # of the recesses' pressure to the supply's
    thrust_pressure: float = 0.0  # the supply of a spindle's thrust bearing

    def mm(self, share: float) -> str:
        """That share of the size, to a tenth of a millimetre."""
        return f"{round(1e3 * share * self.size, 1) + 0.0:g} mm"

    def lengths(self, **shares: float) -> Tables:
        return {key: self.mm(share) for key, share in shares.items()}

    def _gap(self, pressure: float = 0.0) -> Tables:
        return {
            "clearance": written(self.clearance, units.GAP),
            "supply_pressure": written(pressure or self.pressure, units.PRESSURE),
        }

    def _feed(self, pressure: float = 0.0) -> Tables:
        return {
            "recess_depth": written(15 * self.clearance, units.LENGTH, 2),
            **self._gap(pressure),
            "restrictor": {"kind": "capillary", "pressure_ratio": self.ratio},
        }

    @property
    def pad_areas(self) -> tuple[float, float]:
        """Of a round pad: the effective one, and that which lifts it off its lands."""
        recess = 1 - 2 * self.land
        effective = math.pi / 8 * self.size**2 * (1 - recess**2) / math.log(1 / recess)
        return effective, math.pi / 4 * (recess * self.size) ** 2

    def round_pad(self) -> Tables:
        sizes = self.lengths(outer_diameter=1, recess_diameter=1 - 2 * self.land)
        return {"kind": "circular_pad", **sizes, **self._feed()}

    def rectangular_pad(self, length: float, width: float) -> Tables:
        land = 2 * self.land * width
        sizes = self.lengths(length=length, width=width, recess_length=length - land, recess_width=width - land)
        return {"kind": "rectangular_pad", "wiped": False, **sizes, **self._feed()}

    def journal(self) -> Tables:
        sizes = self.lengths(diameter=1, length=self.slenderness, recess_length=self.slenderness * (1 - 2 * self.land))
        arc = f"{90 - round(120 * self.land)} deg"
        return {"kind": "journal", **sizes, "recesses": 4, "recess_arc": arc, **self._feed()}

    def ring(self, inner: float, outer: float, resists_tilt: bool = False) -> Tables:
        """One that need not resist a tilt is a spindle's. It has a supply of its own, and wide lands to save oil."""
        land = (outer - inner) * (self.land if resists_tilt else 0.4)
        sizes = self.lengths(
            inner_diameter=inner,
            recess_inner_diameter=inner + land,
            recess_outer_diameter=outer - land,
            outer_diameter=outer,
        )
        sectors = {"recesses": 4, "recess_arc": "72 deg"} if resists_tilt else {}
        return {"kind": "annular_thrust", **sizes, **sectors, **self._feed(self.thrust_pressure)}


class GasChoice(Choice):
    """On a gas. Its `ratio` is that of the pressure under the holes."""

    def _hole(self, count: int, line: float, outflow: float) -> str:
        """The drill that gives the ratio, for a `count` of holes along a `line`.

        `outflow` is the lands' width over their length, summed over both sides of that line.
        """
        gas = Gas.model_validate(with_library({"name": self.fluid}))
        under_hole = gas.ambient_pressure + self.ratio * self.pressure
        spreading = np.log(np.maximum(line * self.size / (count * math.pi * _DRILLS), 1)) / math.tau
        squares = (under_hole**2 - gas.ambient_pressure**2) / (gas.gas_constant * gas.temperature)
        over_lands = self.clearance**3 * squares / (24 * gas.viscosity_at()) / (count / outflow + spreading)
        nozzles = (Nozzle(gas, drill, gas.ambient_pressure + self.pressure, None) for drill in _DRILLS.tolist())
        through_hole = np.array([float(each.flow(np.array(under_hole), np.array(self.clearance))) for each in nozzles])
        return written(_DRILLS[np.abs(np.log(np.maximum(through_hole / over_lands, 1e-9))).argmin()], units.LENGTH)

    def _ring_of_holes(self, circle: float, outflow: float) -> Tables:
        return {"holes": _HOLES, "hole_diameter": self._hole(_HOLES, math.pi * circle, outflow), **self._gap()}

    @property
    def pad_areas(self) -> tuple[float, float]:
        """The pressure falls between the holes. A gas pad is lifted before it is loaded."""
        return 0.6 * super().pad_areas[0], math.inf

    def round_pad(self) -> Tables:
        circle = 1 - 2 * self.land
        sizes = self.lengths(outer_diameter=1, hole_circle_diameter=circle)
        return {"kind": "gas_thrust", **sizes, **self._ring_of_holes(circle, math.tau / math.log(1 / circle))}

    def rectangular_pad(self, length: float, width: float) -> Tables:
        """With a hole toward each corner."""
        along, across = length / 2, width / 2
        hole = {"shape": "circle", "diameter": self._hole(4, length + width, 4 * (length / width + width / length))}
        step = {"count": 2, "step": [self.mm(along), "0 mm"]}
        holes = [hole | {"at": [self.mm(-along / 2), self.mm(side * across / 2)], "repeat": step} for side in (-1, 1)]
        outline = {"shape": "rectangle", **self.lengths(length=length, width=width)}
        return {"kind": "gas_pad", "outline": outline, "hole_shapes": holes, **self._gap()}

    def journal(self) -> Tables:
        sizes = self.lengths(diameter=1, length=self.slenderness, row_spacing=self.slenderness * (1 - 2 * self.land))
        return {"kind": "gas_journal", **sizes, **self._ring_of_holes(1, math.pi / (self.slenderness * self.land))}

    def ring(self, inner: float, outer: float, resists_tilt: bool = False) -> Tables:
        circle = math.sqrt(inner * outer)
        sizes = self.lengths(inner_diameter=inner, hole_circle_diameter=circle, outer_diameter=outer)
        return {"kind": "gas_thrust", **sizes, **self._ring_of_holes(circle, 2 * math.tau / math.log(outer / circle))}
