"""Seeded, realistic designs of every kind of bearing and built-in part, from 10 mm to 2 m, and how they are judged."""

import math

import numpy as np

import padflex

MODULI = {"steel": 210e9, "bronze": 100e9, "cast-iron": 115e9, "aluminium": 71e9}
TARGETS = {"flow": 0.01, "gap": 0.01, "stiffness": 0.01, "deflection": 0.02, "stress": 0.05, "heat": 0.01}


class Draw:
    """One design's random numbers. Its lengths are shares of its size."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.size = math.exp(self(math.log(0.01), math.log(2)))
        self.gap = 25e-6 * (self.size / 0.08) ** 0.55 * self(0.7, 1.4)
        self.material = self.pick(*MODULI)

    def __call__(self, low, high):
        return float(self.random.uniform(low, high))

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def lengths(self, **shares):
        return {key: metres(share * self.size) for key, share in shares.items()}

    def oil(self, softness=1.0):
        """`softness` is about a part's deflection over the size, for a unit of pressure over modulus."""
        pressure = np.clip(self(0.1, 0.5) * self.gap / self.size * MODULI[self.material] / softness, 2e5, 1e7)
        feed = {"kind": self.pick("capillary", "capillary", "orifice", "constant_flow", "membrane")}
        feed["pressure_ratio"] = self(0.3, 0.65)
        if feed["kind"] == "membrane":
            feed |= {"gap": "50 um", "compliance": f"{self(0.1, 0.4) * 50e-6 / pressure} m/Pa"}
        depth = metres(min(40 * self.gap, 0.025 * self.size))
        return {"clearance": metres(self.gap), "recess_depth": depth, "supply_pressure": f"{pressure} Pa"} | {
            "restrictor": feed
        }

    def gas(self):
        self.gap *= 0.5
        return {"clearance": metres(self.gap), "supply_pressure": f"{self(3, 7)} bar"}

    def porous(self):
        permeability = self(10, 100) * self.gap**3 * 5e-3 / (3 * self.size**2)
        return {"porous": {"thickness": "5 mm", "permeability": f"{permeability} m^2"}}

    def bore(self):
        return min(self(10, 20) * self.gap, 0.015 * self.size)

    def part(self, geometry, bearings=("main",), **shares):
        table = {"geometry": geometry, "bearings": list(bearings), "material": self.material}
        return table | {"dimensions": self.lengths(**shares)}

    def moved(self, axes, most=0.35):
        return {"displacement": {axis: metres(self(-most, most) * self.gap) for axis in axes}}

    def turning(self):
        return {"speed": f"{self.pick(0, 1, 1) * self(0.2, 4) / self.size} rad/s"}

    def journal(self, feed, length=None):
        count, length = self.pick(3, 4, 4, 5, 6, 8), length or self(0.6, 1.3)
        sizes = self.lengths(diameter=1, length=length, recess_length=length * self(0.5, 0.8))
        return {"kind": "journal", **feed, **sizes, "recesses": count, "recess_arc": arc(self(0.55, 0.8) / count)}


def metres(value):
    return f"{value:.6g} m"


def arc(turns):
    return f"{360 * turns:.5g} deg"


def _flat(draw, bearing, geometry, inner=0.0):
    """A flat film, with its pad or its runner on a seat that may be small."""
    thickness, seat = draw(0.13, 0.35), draw(max(0.35, inner + 0.12), 0.9)
    bearing = {"pushes": "+z"} | bearing
    if bearing["kind"][:3] != "gas":
        bearing |= draw.oil(0.1 * (1 - seat) ** 2 / thickness**3 / 3 + 1)
    return {"main": bearing}, {"part": draw.part(geometry, thickness=thickness, seat_diameter=seat)}, draw.moved("z")


def circular_pad(draw):
    sizes = draw.lengths(outer_diameter=1, recess_diameter=draw(0.3, 0.8))
    return _flat(draw, {"kind": "circular_pad", **sizes}, draw.pick("pad", "thrust_plate"))


def rectangular_pad(draw):
    width, land = draw(0.5, 1), draw(0.15, 0.3)
    sizes = draw.lengths(length=1, width=width, recess_length=1 - 2 * land * width, recess_width=width * (1 - 2 * land))
    bearings, parts, operation = _flat(draw, {"kind": "rectangular_pad", **sizes}, "pad")
    parts["part"]["dimensions"] |= draw.lengths(seat_diameter=draw.pick(2, width * draw(0.6, 0.85)))
    return bearings, parts, operation


def annular_thrust(draw):
    inner, count = draw(0.3, 0.65), draw.pick(1, 1, 3, 4, 6)
    land = (1 - inner) * draw(0.2, 0.35)
    sizes = draw.lengths(
        inner_diameter=inner, recess_inner_diameter=inner + land, recess_outer_diameter=1 - land, outer_diameter=1
    )
    sectors = {"recesses": count, "recess_arc": arc(draw(0.6, 0.85) / count)} if count > 1 else {}
    bearing = {"kind": "annular_thrust", **sizes, **sectors}
    bearings, parts, operation = _flat(draw, bearing, draw.pick("pad", "thrust_plate"), inner)
    return bearings, parts, operation | draw.turning()


def outlined_pad(draw):
    outline = {"shape": "circle", **draw.lengths(diameter=1)}
    if draw.pick(0, 1):
        outline = {"shape": "rectangle", **draw.lengths(length=1, width=draw(0.92, 1), corner_radius=draw(0.05, 0.2))}
    recess = {"shape": "circle", **draw.lengths(diameter=draw(0.15, 0.25)), "repeat": draw.pick(3, 4)}
    recess["at"] = [metres(draw(0.22, 0.28) * draw.size), "0 m"]
    geometry = draw.pick("pad", "thrust_plate") if outline["shape"] == "circle" else "pad"
    return _flat(draw, {"kind": "pad", "outline": outline, "recess_shapes": [recess]}, geometry)


def journal(draw):
    bearing = draw.journal(draw.oil(2))
    part = draw.part("bushing", outer_diameter=draw(1.3, 2))
    if draw.pick(0, 1):
        part = draw.part("shaft", bore_diameter=draw(0, 0.6))
        part["dimensions"] |= {"diameters": [bearing["diameter"]], "lengths": [metres(1.6 * draw.size)]}
    return {"main": bearing}, {"part": part}, draw.moved("xy") | draw.turning()


def plain_journal(draw):
    bearing = {"kind": "journal", "recesses": 0, "clearance": metres(2 * draw.gap)}
    bearing |= draw.lengths(diameter=1, length=draw(0.4, 1))
    if draw.pick(0, 1):
        groove = {"shape": "rectangle", "arc": "20 deg", **draw.lengths(length=0.3, depth=0.03), "repeat": 2}
        bearing |= {"recess_shapes": [groove], "restrictor": {"kind": "none"}, "supply_pressure": "2 bar"}
        del bearing["recesses"]
    operation = {"displacement": {"y": metres(-draw(0.5, 1.5) * draw.gap)}, "speed": f"{draw(1, 6) / draw.size} rad/s"}
    part = draw.part("shaft", bore_diameter=draw(0, 0.5))
    part["dimensions"] |= {"diameters": [bearing["diameter"]], "lengths": [metres(1.2 * draw.size)]}
    return {"main": bearing}, {"part": part} if draw.pick(0, 1) else {}, operation


def pad_journal(draw):
    count, length, thickness = draw.pick(3, 3, 4, 5), draw(0.8, 1.5), draw(0.18, 0.35)
    share = draw(0.6, 0.8) / count
    bearing = {"kind": "pad_journal", "pads": count, "pad_arc": arc(share), "recess_arc": arc(share * draw(0.5, 0.72))}
    bearing |= draw.oil(5) | draw.lengths(diameter=1, length=length, recess_length=length * draw(0.5, 0.72))
    socket = draw(0.55, 0.75) * math.sin(math.pi * share)
    depth = thickness * draw(0.4, 0.6)
    parts = {"part": draw.part("stud_pad", thickness=thickness, socket_diameter=socket, socket_depth=depth)}
    if not draw.pick(0, 1, 2):
        parts["part"]["dimensions"] |= draw.lengths(stud_length=draw(0.1, 0.3))
        parts["part"]["bodies"] = {"stud": "steel"}
    return {"main": bearing}, parts, draw.moved("xy") | draw.turning()


def cone(draw):
    bearing = draw.journal(draw.oil(2), draw(0.5, 0.8)) | {"kind": "cone", "pushes": "+z"}
    bearing |= draw.lengths(small_diameter=draw(0.55, 0.8), large_diameter=1)
    del bearing["diameter"]
    part = draw.part("bushing", outer_diameter=draw(1.3, 1.8))
    return {"main": bearing}, {"part": part}, draw.moved("xz") | draw.turning()


def gas_thrust(draw):
    bearing = {"kind": "gas_thrust", **draw.gas(), **draw.lengths(outer_diameter=1)}
    holes = {"holes": draw.pick(4, 6, 8, 12), "hole_diameter": metres(draw.bore())}
    bearing |= draw.pick(draw.porous(), holes | draw.lengths(hole_circle_diameter=draw(0.45, 0.7)))
    bearings, parts, operation = _flat(draw, bearing, draw.pick("pad", "thrust_plate"))
    return bearings, parts, operation


def gas_pad(draw):
    width = draw(0.92, 1)
    outline = {"shape": "rectangle", **draw.lengths(length=1, width=width, corner_radius=draw.pick(0, 0.08))}
    bearing = {"kind": "gas_pad", **draw.gas(), "outline": outline}
    hole = {"shape": "circle", "diameter": metres(draw.bore()), "at": [metres(0.3 * draw.size), "0 m"], "repeat": 4}
    vacuum = {"vacuum_shapes": [{"shape": "circle", **draw.lengths(diameter=0.5, depth=0.02)}]}
    bearing |= draw.pick(
        {"hole_shapes": [hole]}, draw.porous(), draw.porous() | vacuum | {"vacuum_pressure": "-0.5 bar"}
    )
    return _flat(draw, bearing, "pad")


def gas_journal(draw):
    length = draw(0.8, 1.3)
    bearing = {"kind": "gas_journal", **draw.gas(), **draw.lengths(diameter=1, length=length)}
    holes = {"holes": draw.pick(6, 8), "hole_diameter": metres(draw.bore()), **draw.lengths(row_spacing=length / 2)}
    bearing |= draw.pick(draw.porous(), holes)
    operation = draw.moved("xy") | {"speed": f"{draw.pick(0, 1) * draw(5, 40) / draw.size} rad/s"}
    return {"main": bearing}, {"part": draw.part("bushing", outer_diameter=draw(1.3, 1.8))}, operation


def flanged_spindle(draw):
    feed, length, outer = draw.oil(4), draw(0.6, 1), draw(1.6, 1.9)
    bearings = {"main": draw.journal(feed, length)}
    land = (outer - 1.15) * draw(0.25, 0.35)
    ring = draw.lengths(
        inner_diameter=1.15, recess_inner_diameter=1.15 + land, recess_outer_diameter=outer - land, outer_diameter=outer
    )
    for name, side in (("front", 1), ("rear", -1)):
        place = {"pushes": f"{'+-'[side < 0]}z", "position": metres(side * (length / 2 + 0.08) * draw.size)}
        bearings[name] = {"kind": "annular_thrust", **feed, **ring, **place}
    shares = {"flange_thickness": draw(0.3, 0.55), "seat_diameter": draw(0.9, 1.2), "bore_diameter": draw(0, 0.55)}
    return bearings, {"part": draw.part("spindle_rotor", bearings, **shares)}, draw.moved("xz") | draw.turning()


def floating_spindle(draw):
    feed, span, nose = draw.oil(3), draw(1.1, 1.8), draw(0.4, 1)
    bearings = {
        name: draw.journal(feed, 0.9) | {"position": metres(side * span * draw.size)}
        for name, side in (("front", 1), ("rear", -1))
    }
    shaft = draw.part("shaft", bearings, start=-span - 0.6, bore_diameter=draw(0, 0.4)) | {"held": "free"}
    steps = {"diameters": (1, draw(0.7, 0.9)), "lengths": (2 * span + 1.2, nose)}
    shaft["dimensions"] |= {key: [metres(share * draw.size) for share in own] for key, own in steps.items()}
    force = draw(0.01, 0.05) * float(feed["supply_pressure"][:-3]) * draw.size**2
    load = {"part": "shaft", "plane": {"z": metres((span + 0.6 + nose) * draw.size)}, "force": {"y": f"{-force} N"}}
    parts = {"shaft": shaft, "housing": draw.part("housing", bearings, outer_diameter=draw(1.5, 2), seat_length=span)}
    parts["housing"]["dimensions"] |= draw.lengths(relief=0.03)
    more = {"loads": {"nose": load}}
    if draw.pick(0, 1):
        more["fluid"] = {"name": "ISO VG 10", "temperature": "22 degC"}
    if not draw.pick(0, 1, 2):
        del parts["housing"]
        sizes = draw.lengths(diameter=2, sleeve_outer_diameter=2.2, length=1, land_start=0.025, land_end=0.175)
        bearings["sleeve"] = {"kind": "compensator", "carries": "front", **sizes, "clearance": metres(1.6 * draw.gap)}
        bearings["sleeve"] |= {"supply_pressure": feed["supply_pressure"]}
        bearings["sleeve"] |= {"restrictor": {"kind": "slot", "pressure_ratio": 0.37}}
        bearings["sleeve"] |= {"machine_compliance": f"{0.05 * draw.gap / force} m/N"}
        more.pop("fluid", None)
    return bearings, parts, draw.turning(), more


def slideway(draw):
    feed, bearings = draw.oil(8) | {"kind": "rectangular_pad", "recess_in": "rotor"}, {}
    sizes = draw.lengths(length=0.8, width=0.3, recess_length=0.8 - (land := draw(0.12, 0.18)), recess_width=0.3 - land)
    for name, y, z, way in (
        ("a", 0.3, 0, "+z"),
        ("b", -0.3, 0, "+z"),
        ("c", 0.3, -0.25, "-z"),
        ("d", -0.3, -0.25, "-z"),
    ):
        bearings[name] = feed | sizes | {"pushes": way, "centre": draw.lengths(y=y, z=z)}
    part = draw.part("carriage", bearings, top=draw(0.25, 0.4), wall=draw(0.25, 0.4), keeper=draw(0.2, 0.3))
    return bearings, {"part": part}, draw.moved("z", 0.2) | {"velocity": {"x": f"{draw(0, 0.5)} m/s"}}


# Those that are mostly sections come three times as often as the solids, whose finer solves are slow.
KINDS = [circular_pad, annular_thrust, journal, plain_journal, cone, gas_thrust, gas_journal, flanged_spindle] * 3
KINDS += [rectangular_pad, pad_journal, floating_spindle] * 2 + [outlined_pad, gas_pad, slideway]


def design(seed):
    """The name of its kind, and its case."""
    kind, draw = KINDS[seed % len(KINDS)], Draw(seed)
    bearings, parts, operation, *more = kind(draw)
    oil = {"viscosity": f"{draw(5, 60):.3g} cP", "density": "870 kg/m^3", "specific_heat": "2000 J/(kg*K)"}
    fluid = {"name": "air"} if kind.__name__.startswith("gas") else oil
    tables = {"fluid": fluid, "operation": operation, "bearings": bearings, "parts": parts}
    return kind.__name__, padflex.make_case(tables | (more[0] if more else {}))


def judged_figures(state):
    """The values that have a target, by their paths, each with its kind. A stiffness of next to nothing has none."""
    found = {"flow": ("flow", state.flow), "min_clearance": ("gap", state.min_clearance)}
    if state.heat:
        found |= {key: ("heat", getattr(state, key)) for key in ("friction_power", "temperature_rise")}
    direct = {axis: state.stiffness[axis] for axis in ("xx", "yy", "zz")}
    for axis, value in direct.items():
        if abs(value) > 0.02 * max(map(abs, direct.values())):
            found[f"stiffness.{axis}"] = "stiffness", value
    for name, load in state.loads.items():
        found |= {f"loads.{name}.stiffness.{axis}": ("stiffness", value) for axis, value in load.stiffness if value}
    for name, part in state.parts.items():
        found[f"parts.{name}.max_deflection"] = "deflection", part.max_deflection
        found[f"parts.{name}.max_von_mises"] = "stress", part.max_von_mises
    return {path: (kind, value) for path, (kind, value) in found.items() if value}


def imbalance(state):
    """The worst share by which a fed bearing's outflow differs from its feed, or the heat from the power."""
    fed = [each for each in state.bearings.values() if each.recess_flows or each.mass_flow]
    return max([abs(each.outflow / each.flow - 1) for each in fed] + [abs(state.heat.imbalance) if state.heat else 0])
