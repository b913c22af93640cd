"""What a drawing tolerates, where a case has only a clearance: bores, shafts, spacers, coaxiality and squareness."""

import math
from collections.abc import Iterator

import numpy as np

from padflex.case import units
from padflex.case.bearings.base import BearingTable
from padflex.case.libraries import fits
from padflex.case.model import Case
from padflex.support.paths import dotted
from padflex.surfaces.subspaces import SLIGHT

FEATURES = ("bore", "shaft", "fit", "spacer", "coaxiality", "squareness")  # each follows a bearing's name in a key
RESTRICTOR_FLOW_TOLERANCE = 0.03  # what a flow test holds a restrictor to
_CLEARANCE_TOLERANCE = 0.1  # the share by which a clearance usually may be off, to each side
_FLOW_EXPONENTS = {"capillary": 1, "slot": 1, "orifice": 2, "constant_flow": 1}  # of the dimension that sizes each


def bore_diameter(bearing: BearingTable) -> float | None:
    """The nominal one of a journal or a sphere; None for another kind."""
    return getattr(bearing, "diameter", None)


def gap_per_shift(bearing: BearingTable) -> float:
    """By how much its gap opens as the rotor moves the way that it pushes."""
    flare = getattr(getattr(bearing, "surface", None), "flare", None)
    return float(bearing.plane is not None) if flare is None else abs(math.sin(flare))


def opposite_of(case: Case, name: str) -> str | None:
    """The flat film or the cone that pushes against one, most nearly in line with it. A spacer sets their two gaps."""

    def place(bearing: BearingTable) -> np.ndarray:
        return bearing.plane.origin if bearing.plane else np.array([0, 0, bearing.position])

    own = case.bearings[name]
    opposed = {
        other: float(np.linalg.norm(np.cross(offset, own.thrust)) + 1e-3 * np.linalg.norm(offset))
        for other, bearing in case.bearings.items()
        if gap_per_shift(own) and gap_per_shift(bearing) and own.thrust @ bearing.thrust < SLIGHT - 1
        for offset in [place(bearing) - place(own)]
    }
    return min(opposed, key=opposed.__getitem__, default=None)


def _micrometres(length: float) -> str:
    """To half a micrometre, and at least that."""
    return units.from_si(max(round(2e6 * length), 1) / 2e6, units.GAP)


def _of_a_diameter(diameter: float, clearance: float) -> str:
    """The widest grade that keeps the clearance to its usual tolerance, with bore and shaft alike; or else IT2."""
    allowed = _CLEARANCE_TOLERANCE * clearance
    if diameter > fits.LARGEST:
        return _micrometres(allowed)
    zones = [fits.Zone("IT", grade) for grade in fits.GRADES[1:]]
    return str([zones[0], *(zone for zone in zones if zone.deviations(diameter)[1] <= allowed * 1.001)][-1])


def _usual(case: Case) -> Iterator[tuple[str, str]]:
    names = [name for name in case.bearings if name not in case.compensators]
    journals = [name for name in names if case.bearings[name].radial_pattern]
    for name in names:
        bearing = case.bearings[name]
        path = dotted("bearings", name)
        if diameter := bore_diameter(bearing):
            yield from ((f"{path}.{key}", _of_a_diameter(diameter, bearing.clearance)) for key in ("bore", "shaft"))
        if name in journals[1:]:
            yield f"{path}.coaxiality", _micrometres(2 * _CLEARANCE_TOLERANCE * bearing.clearance)
        other = opposite_of(case, name)
        if other and opposite_of(case, other) == name and names.index(name) < names.index(other):
            shift = sum(case.bearings[each].clearance / gap_per_shift(case.bearings[each]) for each in (name, other))
            yield f"{path}.spacer", _micrometres(_CLEARANCE_TOLERANCE * shift)
        if journals and bearing.plane and abs(bearing.thrust[2]) == 1:
            yield f"{path}.squareness", _micrometres(2 * _CLEARANCE_TOLERANCE * bearing.clearance)
        kinds = {(each.kind, each.sized) for each in bearing.restrictors}
        for kind, dimension in kinds if len(kinds) == 1 else ():
            if kind in _FLOW_EXPONENTS:
                yield (
                    f"{path}.restrictor.*.{dimension}",
                    f"{100 * RESTRICTOR_FLOW_TOLERANCE / _FLOW_EXPONENTS[kind]:g} %",
                )
        if getattr(bearing, "hole_diameter", None):
            yield f"{path}.hole_diameter", f"{100 * RESTRICTOR_FLOW_TOLERANCE:g} %"
    if case.fluid.kind == "liquid" and case.fluid.name != "water":
        yield "fluid.viscosity", "10 %"  # the width of a grade of ISO 3448


def usual_tolerances(case: Case) -> dict[str, str]:
    """Those that a workshop would expect on a drawing of this machine, as [tolerances] takes them."""
    return dict(_usual(case))
