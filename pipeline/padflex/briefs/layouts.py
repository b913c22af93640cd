"""Each kind of first design as the tables of a case: its bearings and parts, its conditions and its requirements."""

from collections.abc import Callable
from dataclasses import dataclass

from padflex.briefs.brief import Brief
from padflex.briefs.choices import Choice, Tables, written
from padflex.case import units

SUPPLY_TEMPERATURE = 293.15
OIL_CONDITIONS = {"cold": -5.0, "hot": 10.0}  # kelvin above the supply's usual temperature
LOW_SUPPLY = 0.9  # of a gas's pressure
_JOURNALS_AT = 1.4  # diameters from a spindle's middle
_COLLAR = 0.4  # its thickness, in diameters
_USUAL_OVERHANG = 0.5  # diameters


def _part(geometry: str, bearings: list[str], material: str, dimensions: Tables) -> Tables:
    return {"geometry": geometry, "bearings": bearings, "material": material, "dimensions": dimensions}


def _placed(bearing: Tables, **place: object) -> Tables:
    return {"kind": bearing["kind"], **place, **bearing}


def _pad(brief: Brief, choice: Choice, force: str) -> Tables:
    return {
        "operation": {"load": {"z": force}},
        "bearings": {"pad": _placed(choice.round_pad(), pushes="+z")},
        "parts": {"pad": _part("pad", ["pad"], brief.material or "steel", choice.lengths(thickness=0.3))},
    }


def _journal(brief: Brief, choice: Choice, force: str) -> Tables:
    return {"operation": {"load": {"x": "0 N", "y": force}}, "bearings": {"main": choice.journal()}}


def _thrust(brief: Brief, choice: Choice, force: str) -> Tables:
    ring = choice.ring(1.05, 1.3 + 0.5 * choice.slenderness, resists_tilt=True)
    places = {"lower": (-0.15, "+z"), "upper": (0.15, "-z")}
    rings = {name: _placed(ring, pushes=way, position=choice.mm(z)) for name, (z, way) in places.items()}
    return {"operation": {"load": {"z": force}}, "bearings": rings}


def collar_diameters(brief: Brief, choice: Choice) -> tuple[float, float]:
    """The inner and the outer one of a spindle's thrust films, over that of its shaft."""
    return 1.06, 1.2 + 0.35 * choice.slenderness + 0.2 * brief.is_on_gas


def _spindle(brief: Brief, choice: Choice, force: str) -> Tables:
    """A shaft with one collar, behind its front journal. A housing slides onto each end, and faces that collar."""
    material = brief.material or "steel"
    inner, outer = collar_diameters(brief, choice)
    reach = choice.slenderness / 2 + 0.05  # from a journal's middle to its housing's end
    # In tenths of a millimetre, so that the shaft's steps add up to them.
    tail, collar_rear, collar_front, front = (
        round(1e3 * choice.size * z, 1)
        for z in (-_JOURNALS_AT - reach, _JOURNALS_AT - reach - _COLLAR, _JOURNALS_AT - reach, _JOURNALS_AT + reach)
    )
    nose = round(front + 1e3 * (brief.overhang or _USUAL_OVERHANG * choice.size), 1)

    def mm(length: float) -> str:
        return f"{round(length, 1) + 0.0:g} mm"

    bearings = {
        "front": _placed(choice.journal(), position=choice.mm(_JOURNALS_AT)),
        "rear": _placed(choice.journal(), position=choice.mm(-_JOURNALS_AT)),
        "front_thrust": _placed(choice.ring(inner, outer), pushes="-z", position=mm(collar_front)),
        "rear_thrust": _placed(choice.ring(inner, outer), pushes="+z", position=mm(collar_rear)),
    }
    steps = {
        "start": mm(tail),
        "diameters": [*map(choice.mm, (1, outer, 1))],
        "lengths": [*map(mm, (collar_rear - tail, collar_front - collar_rear, nose - collar_front))],
    }
    parts = {"shaft": _part("shaft", list(bearings), material, steps) | {"held": "free"}}
    for name, (start, end) in {"front": (collar_front, front), "rear": (tail, collar_rear)}.items():
        sizes = {"outer_diameter": choice.mm(2), "start": mm(start), "end": mm(end)}
        parts[f"{name}_housing"] = _part("housing", [name, f"{name}_thrust"], material, sizes)
    return {
        "loads": {"nose": {"part": "shaft", "plane": {"z": mm(nose)}, "force": {"y": force}}},
        "bearings": bearings,
        "parts": parts,
        "frame": {"material": material, "temperature": written(SUPPLY_TEMPERATURE, units.TEMPERATURE)},
        "dynamics": {},
    }


def _slideway(brief: Brief, choice: Choice, force: str) -> Tables:
    """Four pads on top of a flat rail, four keepers under it, and two pads on each side."""
    length = 0.3 + 0.3 * choice.slenderness
    bearings = {}
    rows = [("top", 0.34, 0, "+z", 0.28), ("keeper", 0.34, -0.26, "-z", 0.28), ("side", 0.5, -0.13, "y", 0.22)]
    for name, y, z, pushes, width in rows:
        pad = choice.rectangular_pad(length, width)
        for side, across in (("left", 1), ("right", -1)):
            for end, along in (("front", 1), ("back", -1)):
                way = "+-"[across < 0] * (pushes == "y") + pushes
                centre = choice.lengths(x=along * (length / 2 + 0.2), y=across * y, z=z)
                bearings[f"{name}_{side}_{end}"] = _placed(pad, recess_in="rotor", pushes=way, centre=centre)
    walls = choice.lengths(top=0.36, wall=0.36, keeper=0.3)
    carriage = _part("carriage", list(bearings), brief.material or "cast-iron", walls) | {"held": "free"}
    return {
        "loads": {"work": {"part": "carriage", "plane": {"z": walls["top"]}, "force": {"z": force}}},
        "bearings": bearings,
        "parts": {"carriage": carriage},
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
        by_kind = {"spindle": {"xx": least, "yy": least}, "slideway": {"zz": least}}
        wanted["min_stiffness"] = by_kind.get(brief.kind, least)
    limits = {
        "max_temperature_rise": (brief.max_rise, units.RISE),
        "max_flow": (brief.max_flow, units.FLOW),
        "max_power": (brief.max_power, units.POWER),
        "min_clearance": (choice.clearance / 2, units.GAP),
    }
    return wanted | {key: written(limit, kind) for key, (limit, kind) in limits.items() if limit}


def conditions_of(brief: Brief, choice: Choice) -> Tables:
    """At rest; and with cold and hot oil, or with a gas's supply at its lowest."""
    conditions: Tables = {}
    if brief.speed or brief.velocity:
        conditions["rest"] = {
            "set": {"operation.speed": "0 rpm"} if brief.speed else {"operation.velocity.x": "0 m/min"}
        }
    if brief.is_on_gas:
        low = written(LOW_SUPPLY * choice.pressure, units.PRESSURE)
        return conditions | {"low_supply": {"set": {"bearings.*.supply_pressure": low}}}
    keys = ["fluid.temperature", *["frame.temperature"] * (brief.kind == "spindle")]
    for name, warming in OIL_CONDITIONS.items():
        temperature = written(SUPPLY_TEMPERATURE + warming, units.TEMPERATURE)
        conditions[name] = {"set": dict.fromkeys(keys, temperature), "requirements": {"min_load_capacity": {}}}
    return conditions


def tables_of(brief: Brief, choice: Choice) -> Tables:
    """With restrictors that a ratio sizes, and with neither conditions nor requirements."""
    own = LAYOUTS[brief.kind].tables(brief, choice, written(-brief.load, units.FORCE))
    motion: Tables = {"speed": written(brief.speed, units.SPEED)} if brief.speed else {}
    motion |= {"velocity": {"x": written(brief.velocity, units.VELOCITY)}} if brief.velocity else {}
    fluid = {"name": choice.fluid, "temperature": written(SUPPLY_TEMPERATURE, units.TEMPERATURE)}
    operation = motion | own.pop("operation", {})
    return {
        "title": f"First design of a {brief.kind}",
        "fluid": fluid,
        **({"operation": operation} if operation else {}),
        **own,
    }
