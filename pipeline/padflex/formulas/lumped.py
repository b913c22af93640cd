"""Each kind of bearing as the handbooks see it: a few pressures, each over an area and behind one gap."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from padflex.case.bearings.base import BearingTable, FlatTable
from padflex.case.bearings.flat import RectangularPad
from padflex.case.bearings.journals import Journal, PadJournal
from padflex.case.model import Case
from padflex.case.restrictors.base import DesignPoint, Pressures
from padflex.case.schema import KeyProblem
from padflex.errors import InputError
from padflex.film.feed import Feed
from padflex.fluids.oil import Oil
from padflex.formulas.faraci import faraci_pad
from padflex.formulas.kashchenevsky import journal_coefficients
from padflex.formulas.stansfield import ring, ring_friction, stansfield_journal
from padflex.support.arrays import Floats
from padflex.surfaces import RIGID, Cylinder, rigid_motion

ANSWERS = "Use `padflex run`."


@dataclass
class Lumped:
    """One bearing with the rotor at some place. The arrays run over the rotor's six coordinates."""

    method: str
    force: Floats = field(default_factory=lambda: np.zeros(RIGID))
    stiffness: Floats = field(default_factory=lambda: np.zeros((RIGID, RIGID)))
    damping: Floats = field(default_factory=lambda: np.zeros((RIGID, RIGID)))
    recess_pressures: list[float] = field(default_factory=list)
    min_clearance: float = math.inf
    flow: float = 0.0
    pumping_power: float = 0.0
    friction_power: float = 0.0
    load_capacity: float | None = None

    def add_recess(
        self, bearing: Any, spec: Any, oil: Oil, leakage: float, area: float, opening: Floats, place: Floats
    ) -> float:
        """`leakage` is its outflow per pressure at unit gap and viscosity. Gives the gap."""
        supply = bearing.supply_pressure or math.inf
        nominal = leakage * bearing.clearance**3 / oil.viscosity
        design = supply * spec.pressure_ratio if spec.pressure_ratio else 0.0
        law = spec.law(DesignPoint(Pressures(supply, design), design * nominal, oil))
        feed = Feed(np.array([supply]), [law], [oil])
        gap = bearing.clearance + float(opening @ place)
        self.min_clearance = min(self.min_clearance, gap)
        gap = max(gap, 1e-3 * bearing.clearance)
        conductance = nominal * (gap / bearing.clearance) ** 3
        found = feed.balanced(np.zeros(1), np.array([[conductance]]))
        pressure = found.pressures.item()
        flow = found.flows.item()
        per_outflow = found.level_per_outflow.item()
        self.force += area * pressure * opening
        self.stiffness -= area * per_outflow * 3 * flow / gap * np.outer(opening, opening)
        self.damping -= area**2 * per_outflow * np.outer(opening, opening)
        self.recess_pressures.append(pressure)
        self.flow += flow
        self.pumping_power += flow * (bearing.supply_pressure or pressure)
        return float(gap)


def _radial(angle: float, position: float) -> Floats:
    return rigid_motion(Cylinder(1.0, position, angle), np.zeros(1), np.zeros(1))[0]


def _axial(bearing: FlatTable) -> Floats:
    return rigid_motion(bearing.plane, np.zeros(1), np.zeros(1))[0]


def _alike(bearing: BearingTable) -> Any:
    if len(set(bearing.restrictors)) > 1:
        raise KeyProblem("restrictor", f"the handbook formula needs equal restrictors. {ANSWERS}")
    return bearing.restrictors[0]


def _pad(length: float, width: float, side: float, end: float, radius: float | None = None) -> tuple[float, float]:
    """The leakage and the area."""
    ones = dict.fromkeys(("gap", "viscosity", "supply_pressure", "inflow_resistance"), 1.0)
    pad = faraci_pad(length=length, width=width, side_land=side, end_land=end, radius=radius, **ones)
    return 1 / pad.outflow_resistance, pad.projected_area


def _round(bearing: Any, oil: Oil, speed: float, place: Floats) -> Lumped:
    """Sector recesses count as one ring."""
    sizes = bearing.drawing_values()
    diameters = [sizes[f"{key}_diameter"] for key in ("inner", "recess_inner", "recess_outer", "outer")]
    area, leakage = ring(diameters)
    count = bearing.recess_count
    state = Lumped("Stansfield's thrust formulas, with Kashchenevsky's damping")
    for _ in range(count):
        gap = state.add_recess(bearing, _alike(bearing), oil, leakage / count, area / count, _axial(bearing), place)
    state.friction_power = ring_friction(diameters, gap, bearing.recess_depth, oil.viscosity, speed)
    off_axis = math.hypot(bearing.centre.x, bearing.centre.y)
    lands = np.diff(np.square(diameters))[::2].sum()
    state.friction_power += oil.viscosity * (speed * off_axis) ** 2 * math.pi / 4 * float(lands) / gap
    return state


def _rectangular(pad: RectangularPad, oil: Oil, speed: float, place: Floats) -> Lumped:
    state = Lumped("Faraci's resistance network, with Kashchenevsky's damping")
    lands = (pad.width - pad.recess_width) / 2, (pad.length - pad.recess_length) / 2
    gap = state.add_recess(pad, pad.restrictors[0], oil, *_pad(pad.length, pad.width, *lands), _axial(pad), place)
    for sign, a, b in ((1, pad.length, pad.width), (-1, pad.recess_length, pad.recess_width)):
        polar = a * b * ((a**2 + b**2) / 12 + pad.centre.x**2 + pad.centre.y**2)
        state.friction_power += sign * oil.viscosity * speed**2 * polar / gap
    return state


def _pads(bearing: PadJournal, oil: Oil, speed: float, place: Floats) -> Lumped:
    """Rowe's damping is for recesses that fill the circle, and is several times too high for separate pads."""
    state = Lumped("Faraci's resistance network, with Kashchenevsky's damping")
    assert bearing.recess_arc and bearing.recess_length
    radius = bearing.diameter / 2 + bearing.clearance
    width = radius * bearing.pad_arc
    side = radius * (bearing.pad_arc - bearing.recess_arc) / 2
    end = (bearing.length - bearing.recess_length) / 2
    lands = width * bearing.length - radius * bearing.recess_arc * bearing.recess_length
    for pad, spec in enumerate(bearing.restrictors):
        opening = _radial(bearing.first_pad_angle + math.tau * pad / bearing.pads, bearing.position)
        gap = state.add_recess(bearing, spec, oil, *_pad(bearing.length, width, side, end, radius), opening, place)
        state.friction_power += oil.viscosity * (speed * radius) ** 2 * lands / gap
    return state


def _across(bearing: BearingTable) -> Floats:
    return np.array([_radial(angle, bearing.position) for angle in (0, math.pi / 2)])


def _journal(bearing: Journal, oil: Oil, speed: float, place: Floats) -> Lumped:
    """Linear about the centre."""
    if bearing.recess_count < 3 or not bearing.supply_pressure:
        raise KeyProblem("recesses", f"the handbook formulas need three recesses or more, on one supply. {ANSWERS}")
    spec = _alike(bearing)
    end = (bearing.length - (bearing.recess_length or 0)) / 2
    state = Lumped("Kashchenevsky's journal formulas")
    leakage = math.pi * bearing.diameter / (6 * bearing.recess_count * end)
    for _ in range(bearing.recess_count):
        state.add_recess(bearing, spec, oil, leakage, 0.0, np.zeros(RIGID), place)
    ratio = min(state.recess_pressures[0] / bearing.supply_pressure, 1 - 1e-9)
    sizes: dict[str, Any] = {
        key: getattr(bearing, key) for key in ("diameter", "length", "recesses", "supply_pressure")
    }
    between = bearing.diameter / 2 * (math.tau / bearing.recess_count - (bearing.recess_arc or 0))
    sizes |= {"end_land": end, "land_between": between, "gap": bearing.clearance, "viscosity": oil.viscosity}
    exponent = {"orifice": 0.5, "constant_flow": 0.0}.get(spec.kind, 1.0) if ratio < 1 - 1e-6 else 1.0
    stiffness, damping = journal_coefficients(**sizes, pressure_ratio=ratio, flow_exponent=exponent)
    sheet = stansfield_journal(
        **sizes, recess_depth=bearing.recess_depth or 0, resistance_ratio=1 / ratio - 1, speed=speed
    )
    state.friction_power = sheet.friction_power
    if exponent == 1:
        state.method = "Stansfield's journal formulas, with Kashchenevsky's damping"
        stiffness = sheet.stiffness
        state.load_capacity = sheet.load_capacity
        state.flow = sheet.flow
        state.pumping_power = sheet.pumping_power
    axes = _across(bearing)
    state.stiffness = stiffness * axes.T @ axes
    state.damping = damping * axes.T @ axes
    state.force = -state.stiffness @ place
    state.min_clearance = bearing.clearance - float(np.linalg.norm(axes @ place))
    state.recess_pressures = [] if state.min_clearance < 0.999 * bearing.clearance else state.recess_pressures
    return state


_METHODS: dict[str, Callable[[Any, Oil, float, Floats], Lumped]] = {
    "annular_thrust": _round,
    "circular_pad": _round,
    "journal": _journal,
    "pad_journal": _pads,
    "rectangular_pad": _rectangular,
}


def lumped(case: Case, name: str, place: Floats) -> Lumped:
    bearing = case.bearings[name]
    try:
        if bearing.kind not in _METHODS or case.fluid.kind != "liquid":
            raise KeyProblem("kind", f'there is no handbook method for a "{bearing.kind}". {ANSWERS}')
        plain = ("capillary", "slot", "orifice", "constant_flow")
        if case.pumps or any(each.kind not in plain or each.supply_pressure for each in bearing.restrictors):
            raise KeyProblem("restrictor", f"the handbook methods take fixed restrictors on one supply. {ANSWERS}")
        if bearing.kind == "pad_journal" and (bearing.preload or not bearing.recess_count):
            raise KeyProblem(
                "preload" if bearing.preload else "recess_arc",
                f"Faraci's method is for even pads with a recess. {ANSWERS}",
            )
        if bearing.edges:
            raise KeyProblem("edges", f"the handbook methods take edges that drain. {ANSWERS}")
        if getattr(bearing, "has_shapes", False):
            raise KeyProblem("recess_shapes", f"there is no handbook method for shapes. {ANSWERS}")
        return _METHODS[bearing.kind](
            bearing, Oil(case.fluid.viscosity_at(), case.fluid.density, turbulence=False), case.operation.speed, place
        )
    except KeyProblem as problem:
        raise InputError(f"{case.name}: bearings.{name}.{problem.key}: {problem}") from None
