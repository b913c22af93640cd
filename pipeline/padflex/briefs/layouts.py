"""The handbook's proportions for each kind of first design, as the tables of a case.

After Rowe: a journal as long as it is wide, with lands a quarter of that, and recesses at half the supply pressure.
Narrow lands and a short journal are for speed, where they shear less oil.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from padflex.briefs.brief import Brief
from padflex.case import units

Tables = dict[str, Any]
SUPPLY_TEMPERATURE = "20 degC"
# A journal's length over its diameter, and a land's share of a film's width.
PROPORTIONS = ((1.0, 0.25), (1.0, 0.15), (0.6, 0.15), (1.5, 0.2), (0.5, 0.1))


def written(value: float, kind: units.Kind, digits: int = 6) -> str:
    return units.from_si(value, kind, digits)


@dataclass(frozen=True)
class Choice:
    size: float
    slenderness: float
    land: float
    clearance: float
    pressure: float
    oil: str
    ratio: float = 0.5

    def mm(self, share: float) -> str:
        """That share of the size, to a tenth of a millimetre."""
        return f"{round(1e3 * share * self.size, 1) + 0.0:g} mm"

    def lengths(self, **shares: float) -> Tables:
        return {key: self.mm(share) for key, share in shares.items()}

    @property
    def feed(self) -> Tables:
        return {
            "clearance": written(self.clearance, units.GAP),
            "recess_depth": written(25 * self.clearance, units.LENGTH, 2),
            "supply_pressure": written(self.pressure, units.PRESSURE),
            "restrictor": {"kind": "capillary", "pressure_ratio": self.ratio},
        }

    def journal(self) -> Tables:
        sizes = self.lengths(diameter=1, length=self.slenderness, recess_length=self.slenderness * (1 - 2 * self.land))
        arc = f"{90 - round(120 * self.land)} deg"
        return {"kind": "journal", **sizes, "recesses": 4, "recess_arc": arc, **self.feed}

    def ring(self, inner: float, outer: float, place: float, pushes: str) -> Tables:
        land = (outer - inner) * self.land
        sizes = self.lengths(
            inner_diameter=inner,
            recess_inner_diameter=inner + land,
            recess_outer_diameter=outer - land,
            outer_diameter=outer,
        )
        return {"kind": "annular_thrust", "pushes": pushes, "position": self.mm(place), **sizes, **self.feed}


def pad_area(choice: Choice) -> float:
    """The effective one, of a round pad."""
    recess = 1 - 2 * choice.land
    return math.pi / 8 * choice.size**2 * (1 - recess**2) / math.log(1 / recess)


def _part(geometry: str, bearings: list[str], material: str, dimensions: Tables) -> Tables:
    return {"geometry": geometry, "bearings": bearings, "material": material, "dimensions": dimensions}


def _pad(brief: Brief, choice: Choice, force: str) -> Tables:
    sizes = choice.lengths(outer_diameter=1, recess_diameter=1 - 2 * choice.land)
    return {
        "operation": {"load": {"z": force}},
        "bearings": {"pad": {"kind": "circular_pad", "pushes": "+z", **sizes, **choice.feed}},
        "parts": {"pad": _part("pad", ["pad"], brief.material or "steel", choice.lengths(thickness=0.3))},
    }


def _journal(brief: Brief, choice: Choice, force: str) -> Tables:
    return {"operation": {"load": {"x": "0 N", "y": force}}, "bearings": {"main": choice.journal()}}


def _thrust(brief: Brief, choice: Choice, force: str) -> Tables:
    outer = 1.3 + 0.5 * choice.slenderness
    rings = {name: choice.ring(1.05, outer, z, way) for name, z, way in (("lower", -0.15, "+z"), ("upper", 0.15, "-z"))}
    sectors = {"recesses": 4, "recess_arc": "72 deg"}  # which resist a tilt, as one ring does not
    return {"operation": {"load": {"z": force}}, "bearings": {name: ring | sectors for name, ring in rings.items()}}


def _spindle(brief: Brief, choice: Choice, force: str) -> Tables:
    """A shaft between two flanges, whose inner faces run on the ends of the housing."""
    middle = 1.4
    flange = 0.5
    material = brief.material or "steel"
    end = middle + choice.slenderness / 2 + 0.05
    outer = 1.25 + 0.3 * choice.slenderness
    bearings = {
        name: choice.journal() | {"position": choice.mm(z)} for name, z in (("front", middle), ("rear", -middle))
    }
    bearings |= {"front_thrust": choice.ring(1.1, outer, end, "+z"), "rear_thrust": choice.ring(1.1, outer, -end, "-z")}
    half, thick = (round(1e3 * share * choice.size, 1) for share in (end, flange))
    steps = {
        "diameters": [*map(choice.mm, (outer, 1, outer))],
        "lengths": [f"{each:g} mm" for each in (thick, 2 * half, thick)],
    }
    housing = choice.lengths(outer_diameter=2, start=-end, end=end, relief=0.02)
    return {
        "loads": {"nose": {"part": "shaft", "plane": {"z": f"{half + thick:g} mm"}, "force": {"y": force}}},
        "bearings": bearings,
        "parts": {
            "shaft": _part("shaft", list(bearings), material, steps) | {"held": "free"},
            "housing": _part("housing", list(bearings), material, housing),
        },
    }


def _slideway(brief: Brief, choice: Choice, force: str) -> Tables:
    """Four pads on top of a flat rail, four keepers under it, and two pads on each side."""
    length = 0.3 + 0.3 * choice.slenderness
    bearings = {}
    rows = [("top", 0.34, 0, "+z", 0.28), ("keeper", 0.34, -0.26, "-z", 0.28), ("side", 0.5, -0.13, "y", 0.22)]
    for name, y, z, pushes, width in rows:
        land = 2 * choice.land * width
        sizes = choice.lengths(length=length, width=width, recess_length=length - land, recess_width=width - land)
        for side, across in (("left", 1), ("right", -1)):
            for end, along in (("front", 1), ("back", -1)):
                place = {"pushes": "+-"[across < 0] * (pushes == "y") + pushes}
                centre = choice.lengths(x=along * (length / 2 + 0.2), y=across * y, z=z)
                pad = {"kind": "rectangular_pad", "recess_in": "rotor", "wiped": False, **place, "centre": centre}
                bearings[f"{name}_{side}_{end}"] = pad | sizes | choice.feed
    walls = choice.lengths(top=0.36, wall=0.36, keeper=0.3)
    return {
        "loads": {"work": {"part": "carriage", "plane": {"z": walls["top"]}, "force": {"z": force}}},
        "bearings": bearings,
        "parts": {
            "carriage": _part("carriage", list(bearings), brief.material or "cast-iron", walls) | {"held": "free"}
        },
    }


@dataclass(frozen=True)
class Layout:
    tables: Callable[[Brief, Choice, str], Tables]
    axis: str  # of the load
    carries: str  # the directions in which it must carry it
    area: float  # what carries it, over the square of the size: for a first size


LAYOUTS = {
    "pad": Layout(_pad, "z", "-z", 0.25),
    "journal": Layout(_journal, "y", "radial", 0.25),
    "thrust": Layout(_thrust, "z", "axial", 0.5),
    "spindle": Layout(_spindle, "y", "-y", 0.15),
    "slideway": Layout(_slideway, "z", "-z", 0.2),
}


def requirements_of(brief: Brief, choice: Choice) -> Tables:
    layout = LAYOUTS[brief.kind]
    wanted: Tables = {"min_load_capacity": {layout.carries: written(brief.load, units.FORCE)}}
    if brief.axial_load:
        wanted["min_load_capacity"]["axial"] = written(brief.axial_load, units.FORCE)
    if brief.speed or brief.velocity:
        wanted["load_capacity_speed"] = "0 rpm"
    if brief.stiffness:
        least = written(brief.stiffness, units.STIFFNESS)
        wanted["min_stiffness"] = {"spindle": {"xx": least, "yy": least}, "slideway": {"zz": least}}.get(
            brief.kind, least
        )
    limits = {
        "max_temperature_rise": (brief.max_rise, units.RISE),
        "max_flow": (brief.max_flow, units.FLOW),
        "max_power": (brief.max_power, units.POWER),
        "min_clearance": (choice.clearance / 2, units.GAP),
    }
    return wanted | {key: written(limit, kind) for key, (limit, kind) in limits.items() if limit}


def tables_of(brief: Brief, choice: Choice) -> Tables:
    """With restrictors that a ratio sizes, and no requirements."""
    own = LAYOUTS[brief.kind].tables(brief, choice, written(-brief.load, units.FORCE))
    motion: Tables = {"speed": written(brief.speed, units.SPEED)} if brief.speed else {}
    motion |= {"velocity": {"x": written(brief.velocity, units.VELOCITY)}} if brief.velocity else {}
    fluid = {"name": choice.oil, "temperature": SUPPLY_TEMPERATURE}
    operation = motion | own.pop("operation", {})
    return {
        "title": f"First design of a {brief.kind}",
        "fluid": fluid,
        **({"operation": operation} if operation else {}),
        **own,
    }
