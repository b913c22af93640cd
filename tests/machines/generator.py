"""Seeded whole machines that mix films, feeds, parts, joints, loads, masses, heat and requirements.

A new feature joins by being drawn here. If it has a place or a direction, restating.py must move it too.
"""

import math
from dataclasses import dataclass

import numpy as np

from builders import ROOT
from machines.amounts import Amount, metres

X, Y, Z = np.eye(3)


@dataclass
class Machine:
    kind: str
    tables: dict
    size: float  # of its films
    on_the_axis: bool  # whether it has journals or a speed, and so may only turn about z and move along it


class _Draw:
    """One machine's random numbers, and the tables that they have given so far."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self._apart = np.random.default_rng([seed, 1])
        self._of_joints = np.random.default_rng([seed, 2])
        self._of_dear_parts = np.random.default_rng([seed, 6])
        self.size = math.exp(self(math.log(0.04), math.log(0.2)))
        self.is_gas = self.chance(0.2)
        self.gap = 25e-6 * (self.size / 0.08) ** 0.55 * self(0.8, 1.3) * (0.5 if self.is_gas else 1)
        self.pressure = self(4e5, 6e5) if self.is_gas else self(1.5e6, 5e6)
        self.force = self.pressure * self.size**2  # the scale of what a film carries
        self.feed = self.pick("capillary", "capillary", "orifice", "slot", "membrane", "constant_flow")
        self.material = self.pick("steel", "bronze", "cast-iron", "aluminium")
        self.tables = {"fluid": self._fluid(), "operation": {}, "bearings": {}, "parts": {}, "loads": {}}

    def __call__(self, low, high, count=None):
        return self.random.uniform(low, high, count)

    def chance(self, share):
        return bool(self(0, 1) < share)

    def rarely(self):
        """A chance from numbers of its own, so that the machines without such a feature do not depend on it."""
        return bool(self._apart.random() < 0.25)

    def is_assembled(self):
        """Whether a part has a joint in place of a clamp. These numbers too are its own."""
        return bool(self._of_joints.random() < 0.5)

    def has_a_dear_part(self, share):
        """Whether it gets a part that takes far longer to solve, by numbers of its own too."""
        return bool(self._of_dear_parts.random() < share)

    def seat_the_pad(self, toward):
        """On a seat that its film presses shut, and perhaps three bolts that pull it `toward` that."""
        self.tables["parts"]["pad"]["held"] = {"kind": "contact", "finish": Amount(0.02 * self.gap, "m")}
        if self.is_assembled():
            tight = {"preload": Amount(0.1 * self.force, "N"), "stiffness": Amount(0.2 * self.force / self.gap, "N/m")}
            circle = {"at": self.lengths(diameter=0.4) | {"count": 3}, **self.lengths(head_diameter=0.12)}
            self.tables["bolts"] = {"circle": {"part": "pad", "pulls": toward, **circle, **tight}}

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def lengths(self, **shares):
        return metres(**{key: share * self.size for key, share in shares.items()})

    def _fluid(self):
        if self.is_gas:
            return {"name": "air"}
        if self.chance(0.35):
            return {"name": self.pick("ISO VG 10", "ISO VG 22"), "temperature": "25 degC"}
        return {"viscosity": f"{self(10, 40):.3g} cP", "density": "860 kg/m^3", "specific_heat": "2000 J/(kg*K)"}

    def fed(self):
        """The keys that every bearing of this machine has."""
        keys = {"clearance": Amount(self.gap, "m"), "supply_pressure": Amount(self.pressure, "Pa")}
        if self.is_gas:
            permeability = 40 * self.gap**3 * 5e-3 / (3 * self.size**2)
            return keys | {"porous": {"thickness": "5 mm", "permeability": Amount(permeability, "m^2")}}
        restrictor = {"kind": self.feed, "pressure_ratio": 0.45}
        if self.feed == "membrane":
            restrictor |= {"gap": "50 um", "compliance": Amount(0.25 * 50e-6 / self.pressure, "m/Pa")}
        return keys | {"recess_depth": Amount(30 * self.gap, "m"), "restrictor": restrictor}

    def round_pad(self, pushes, along, centre, diameter=1.0):
        place = {"pushes": pushes, "along": along, "centre": Amount(centre * self.size, "m")}
        if self.is_gas:
            return {"kind": "gas_thrust", **place, **self.lengths(outer_diameter=diameter), **self.fed()}
        sizes = self.lengths(outer_diameter=diameter, recess_diameter=0.65 * diameter)
        return {"kind": "circular_pad", **place, **sizes, **self.fed()}

    def load(self, name, at, force=None, **more):
        self.tables["loads"][name] = {"at": Amount(at * self.size, "m"), **more}
        if force is not None:
            self.tables["loads"][name]["force"] = Amount(force * self.force, "N")

    def mass(self, name, at, mass, **more):
        """A ball, so that it is the same however the machine is turned; or a point."""
        inertia = Amount(mass * (self(0.3, 1) * self.size) ** 2, "kg*m^2")
        inertias = {"inertia": inertia, "polar_inertia": inertia} if self.chance(0.6) else {}
        self.load(name, at, mass=Amount(mass, "kg"), **inertias, **more)


def _journal(draw, shape, z):
    place, turn = draw.lengths(position=z, length=0.9), Amount(draw(0, 1), "rad")
    if draw.is_gas and shape == "cone":
        sizes = draw.lengths(small_diameter=0.8, large_diameter=1.2)
        return {"kind": "gas_cone", "pushes": math.copysign(1, z) * Z, **place, **sizes, **draw.fed()}
    if draw.is_gas:
        return {"kind": "gas_journal", **place, **draw.lengths(diameter=1), **draw.fed()}
    count = draw.pick(3, 4, 4, 5, 6)
    arc = math.tau / count
    keys = place | draw.lengths(recess_length=0.6) | draw.fed()
    if shape == "pad_journal":
        arcs = {"pad_arc": Amount(0.85 * arc, "rad"), "recess_arc": Amount(0.55 * arc, "rad")}
        return {"kind": shape, **keys, **draw.lengths(diameter=1), "pads": count, "first_pad_angle": turn, **arcs}
    keys |= {"kind": shape, "recesses": count, "recess_arc": Amount(0.7 * arc, "rad"), "first_recess_angle": turn}
    if shape == "cone":
        return keys | draw.lengths(small_diameter=0.8, large_diameter=1.2) | {"pushes": math.copysign(1, z) * Z}
    return keys | draw.lengths(diameter=1)


def _thrust_ring(draw, z):
    place = {"pushes": math.copysign(1, z) * Z, "along": X, "centre": Amount(z * draw.size * Z, "m")}
    keys = place | draw.lengths(inner_diameter=1.1, outer_diameter=1.6) | draw.fed()
    if draw.is_gas:
        return {"kind": "gas_thrust", **keys}
    return {"kind": "annular_thrust", **keys, **draw.lengths(recess_inner_diameter=1.25, recess_outer_diameter=1.45)}


def _lined_housing(draw, z):
    """A liner that is pressed into its shell."""
    return {
        "geometry": str(ROOT / "geometry/examples/lined_housing.geo"),
        "dimensions": draw.lengths(bore=1, fit=1.2, outside=1.8, length=0.9),
        "move": Amount(z * draw.size * Z, "m"),
        "bearings": ["front"],
        "material": "steel",
        "bodies": {"liner": draw.material},
        "held": {"cylinder": draw.lengths(diameter=1.8)},
        "fits": {"bodies": ["liner", "shell"], "interference": Amount(0.5 * draw.gap, "m")},
    }


def spindle(draw):
    """On two journals or cones, perhaps with thrust rings, a floating shaft and a housing."""
    tables, half = draw.tables, draw(1, 1.8)
    shape = (
        ("cone" if draw.rarely() else "journal")
        if draw.is_gas
        else draw.pick("journal", "journal", "pad_journal", "cone")
    )
    tables["bearings"] = {"front": _journal(draw, shape, half), "rear": _journal(draw, shape, -half)}
    if draw.chance(0.2):
        lobes = {
            "count": draw.pick(2, 3),
            "amplitude": Amount(0.05 * draw.gap, "m"),
            "angle": Amount(draw(0, 1), "rad"),
        }
        tables["bearings"]["front"]["form_error"] = {"lobes": lobes, "taper": Amount(0.1 * draw.gap, "m")}
    has_rings, on_shaft = shape != "cone" and draw.chance(0.5), {}
    if has_rings:
        tables["bearings"] |= {"fore": _thrust_ring(draw, half + 0.6), "aft": _thrust_ring(draw, -half - 0.6)}
        for name in ("fore", "aft") if draw.rarely() else ():
            tables["bearings"][name]["edges"] = {"inner": "sealed"}
    if shape != "cone" and draw.chance(0.35):
        diameters, lengths = ([1.6, 1, 1.6] if has_rings else [0.8, 1, 0.8]), [0.6, 2 * half + 1.2, 0.6]
        steps = {
            key: [Amount(each * draw.size, "m") for each in own]
            for key, own in (("diameters", diameters), ("lengths", lengths))
        }
        shaft = {"geometry": "shaft", "held": "free", "bearings": list(tables["bearings"]), "material": "steel"}
        tables["parts"]["shaft"], on_shaft = (
            shaft | {"dimensions": steps | draw.lengths(start=-half - 1.2)},
            {"part": "shaft"},
        )
    if shape == "journal" and draw.chance(0.25):
        bush = {"geometry": "bushing", "bearings": ["front"], "material": draw.material}
        tables["parts"]["bush"] = bush | {"dimensions": draw.lengths(outer_diameter=1.6)}
        if draw.is_assembled():
            tables["parts"]["bush"]["held"] = {"kind": "contact", "interference": Amount(0.5 * draw.gap, "m")}
        elif draw.has_a_dear_part(0.5):
            tables["parts"]["bush"] = _lined_housing(draw, half)
    if draw.chance(0.6):
        tables["operation"]["speed"] = Amount(
            draw.pick(-1, 1) * draw(1, 4) * (10 if draw.is_gas else 1) / draw.size, "rad/s"
        )
    directions = np.array([1, 1, has_rings or shape == "cone"])
    if draw.chance(0.3):
        draw.load("motor", -half * Z, moment=Amount(0.01 * draw.force * draw.size * Z, "N*m"), **on_shaft)
    draw.load("tool", (half + 1.1) * Z, draw(-0.03, 0.03, 3) * directions, **on_shaft)
    if draw.chance(0.6):
        draw.load("belt", -(half + 1) * Z, draw(-0.03, 0.03, 3) * directions, **on_shaft)
    if draw.chance(0.6):
        mass = draw(1, 4) * 7800 * draw.size**3
        unbalance = {
            "unbalance": Amount(mass * draw(0, 1) * draw.gap, "kg*m"),
            "unbalance_angle": Amount(draw(0, 6), "rad"),
        }
        off_axis = draw.pick(0, 0, 1) * (not on_shaft) * draw.gap / draw.size * X
        draw.mass("wheel", (half + 0.9) * Z + off_axis, mass, **unbalance, **on_shaft)
        if draw.chance(0.5) and mass * 9.81 < 0.02 * draw.force:
            tables["operation"]["gravity"] = -Y
    return True


def _slide_pad(draw, shape, pushes, centre):
    if shape == "round" or draw.is_gas:
        return draw.round_pad(pushes, X, centre) | {"recess_in": "rotor"}
    place = {"pushes": pushes, "along": X, "centre": Amount(centre * draw.size, "m"), "recess_in": "rotor"}
    sizes = draw.lengths(length=1.3, width=0.6, recess_length=1, recess_width=0.35)
    return {"kind": "rectangular_pad", **place, **sizes, **draw.fed()}


def _weigh_down(draw, pads, at):
    """With about as much as so many pads carry at their clearance."""
    draw.tables["operation"]["gravity"] = -Z
    draw.mass("table", at, pads * draw(0.17, 0.23) * draw.force / 9.81)


def slide(draw):
    """Closed by keepers and side pads, or held down on a vee and a flat by its weight."""
    tables, shape, is_closed = draw.tables, draw.pick("round", "rectangular"), draw.chance(0.5)
    vee = draw(0.5, 0.9)
    for end, x in (("front", draw(1.5, 2.5)), ("back", -2.0)):
        faces = {"flat": (Z, [x, -1.5, 0])}
        if is_closed:
            faces |= {"top": (Z, [x, 1.5, 0]), "left": (Y, [x, 2.2, -0.6]), "right": (-Y, [x, -2.2, -0.6])}
            faces |= {"keeper": (-Z, [x, 1.5, -1.2]), "flat_keeper": (-Z, [x, -1.5, -1.2])}
        else:
            sides = {"inner": 1, "outer": -1}.items()
            faces |= {
                name: (math.cos(vee) * Z + side * math.sin(vee) * Y, [x, 1.5 - 0.6 * side, 0]) for name, side in sides
            }
        for name, (pushes, centre) in faces.items():
            tables["bearings"][f"{name}_{end}"] = _slide_pad(draw, shape, pushes, np.array(centre))
    if (shape == "round" or draw.is_gas) and draw.chance(0.4):
        pad = {"geometry": "pad", "bearings": ["flat_front"], "material": draw.material}
        tables["parts"]["pad"] = pad | {"dimensions": draw.lengths(thickness=0.3, seat_diameter=0.6)}
        if draw.is_assembled():
            draw.seat_the_pad(Z)
    if draw.is_assembled():
        tables["operation"]["travel"] = Amount(draw.size * X, "m")
        if is_closed and draw.has_a_dear_part(0.15):
            rail = {"geometry": "rail", "bearings": list(tables["bearings"]), "material": draw.material}
            tables["parts"]["rail"] = rail | {"dimensions": draw.lengths(length=9, height=3)}
    travels = draw.chance(0.5)
    if travels:
        tables["operation"]["velocity"] = Amount(draw(0.02, 0.2) * X, "m/s")
    if draw.chance(0.3):
        tables["operation"]["drive_at"] = Amount(draw(-1, 1, 3) * draw.size, "m")
    directions = np.array([travels or "drive_at" in tables["operation"], 1, 1])
    draw.load("cut", draw(-1, 1, 3) + Z, draw(-0.08, 0.08, 3) * directions)
    if draw.chance(0.5):
        draw.load("clamp", draw(-1, 1, 3), draw(-0.05, 0.05, 3) * directions)
    if not is_closed:
        _weigh_down(draw, 4.6, np.array([0.1, 0.2, 0.5]))
        if draw.rarely():
            tables["operation"]["acceleration"] = Amount(2.0 * X, "m/s^2")
    elif draw.chance(0.6):
        draw.mass("table", draw(-0.5, 0.5, 3), draw(10, 40) * 7800 * draw.size**3)
    return False


def _cup(draw):
    keys = {"pushes": Z, "along": X, "centre": Amount(0.2 * draw.size * Z, "m"), "outer_angle": "70 deg"}
    keys |= draw.lengths(diameter=0.6) | draw.fed()
    return keys | ({"kind": "gas_sphere"} if draw.is_gas else {"kind": "sphere", "recess_outer_angle": "40 deg"})


def table(draw):
    """Lying on a ring of round pads, one of which may be elastic and on a pivot; and perhaps on a central cup."""
    tables, count = draw.tables, draw.pick(3, 4, 5)
    for number, angle in enumerate(draw(0, 1) + math.tau * np.arange(count) / count):
        centre = 1.5 * (math.cos(angle) * X + math.sin(angle) * Y)
        tables["bearings"][f"pad_{number}"] = draw.round_pad(Z, X, centre)
    if draw.rarely():
        tables["bearings"]["middle"] = _cup(draw)
    if draw.chance(0.4):
        pad = {"geometry": "pad", "bearings": ["pad_0"], "material": draw.material}
        tables["parts"]["pad"] = pad | {"dimensions": draw.lengths(thickness=0.3, seat_diameter=0.6)}
        if draw.chance(0.5):
            stiffness = Amount(0.05 * draw.force * draw.size**2 / draw.gap, "N*m/rad")
            tables["parts"]["pad"]["held"] = {"kind": "pivot", "tilt_stiffness": stiffness}
        elif draw.is_assembled():
            draw.seat_the_pad(-Z)
    spins = draw.chance(0.3)
    if spins:
        tables["operation"]["speed"] = Amount(draw(0.01, 0.05) / draw.size, "rad/s")
    if draw.chance(0.3):
        draw.load("gauge", draw(-1, 1, 3))
    draw.load("work", draw(-0.7, 0.7, 3) + Z, -draw(0.02, 0.1) * Z)
    _weigh_down(draw, count, 0.4 * Z + (0 if spins else draw(-0.1, 0.1, 3)))
    return spins


def _require(draw):
    """Limits that some machines meet and some do not."""
    stiffness, tables = draw.force / draw.gap, draw.tables
    wanted = {
        "min_clearance": Amount(draw(0.5, 0.95) * draw.gap, "m"),
        "min_stiffness": Amount(draw(0.05, 1) * stiffness, "N/m"),
    }
    if draw.chance(0.12 if "front" in tables["bearings"] else 0.3):  # around a shaft it takes many searches
        wanted["min_load_capacity"] = Amount(draw(0.05, 0.4) * draw.force, "N")
    if any("mass" in load for load in tables["loads"].values()):
        wanted["min_damping_ratio"] = draw(0.05, 1)
    if tables["parts"]:
        wanted["min_stiffness_share"] = draw(0.5, 1)
    if not draw.is_gas and draw.chance(0.25):
        usual = len(tables["bearings"]) * 4 * draw.pressure * draw.gap**3 / 0.02
        tables["pumps"] = {
            "main": {"flow": Amount(draw(1, 3) * usual, "m^3/s"), "pressure_compensated": draw.chance(0.5)}
        }
        wanted["max_power"] = Amount(usual * draw.pressure, "W")
    tables["requirements"] = wanted


def machine(seed):
    draw = _Draw(seed)
    layout = (spindle, slide, table, spindle, slide)[seed % 5]
    on_the_axis = layout(draw)
    _require(draw)
    return Machine(layout.__name__, draw.tables, draw.size, on_the_axis)
