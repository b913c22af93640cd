"""Contact and bolts against a NAFEMS benchmark and a worked example of VDI 2230."""

import math
from collections.abc import Iterator

import numpy as np

from padflex.analysis.figures.joints import seats_in_use
from padflex.analysis.solution import solution_of
from padflex.case.libraries.bolts import SIZES
from padflex.case.model import make_case
from padflex.support.files import shipped
from padflex.validation.comparison import OIL, Comparison, on_one_mesh, within

CONVERGED = 0.1339, 87.5  # mm and MPa, by tests/punch.py
_NOT_CONVERGED = (
    "A separate solution, with quadratic elements whose nodes meet and which are graded toward the fillet, agrees with "
    "padflex and not with the published values. A coarser mesh at the rim moves padflex's sinking toward them."
)


def punch() -> Iterator[Comparison]:
    """A case needs a film, so one lies on the punch with next to no pressure."""
    film = {"kind": "circular_pad", "pushes": "+z", "position": "100 mm", "clearance": "1 mm"}
    film |= {"outer_diameter": "100 mm", "recess_diameter": "50 mm", "recess_depth": "1 mm"}
    feed = {"supply_pressure": "0.02 bar", "restrictor": {"kind": "capillary", "pressure_ratio": 0.5}}
    parts = {
        "punch": {
            "geometry": "nafems_punch.geo",
            "bearings": ["top"],
            "material": {"youngs_modulus": "210 GPa", "poisson_ratio": 0.3},
            "held": {"kind": "contact", "on": "base", "contact_stiffness": "1000 N/um/mm^2", "friction": 0},
        },
        "base": {
            "geometry": "shaft",
            "material": {"youngs_modulus": "70 GPa", "poisson_ratio": 0.3},
            "dimensions": {"diameters": ["200 mm"], "lengths": ["200 mm"], "start": "-200 mm"},
        },
    }
    press = {"part": "punch", "plane": {"z": "100 mm"}, "force": {"z": f"{-100 * math.pi * 50**2} N"}}
    tables = {"fluid": OIL, "bearings": {"top": film | feed}, "parts": parts, "loads": {"press": press}}
    tables["operation"] = {"displacement": {"z": "0 um"}}
    result = on_one_mesh(make_case(tables, shipped("geometry") / "examples"))
    seat = next(seats_in_use(solution_of(result).state))
    near_axis = np.hypot(*seat.state.seat.interface.face.points[:, :2].T) < 0.005
    pressure = np.average(seat.state.pressures, weights=seat.areas * near_axis)
    sinking = -result.part("base").at([[0.0, 0.0, 0.0]]).displacement[0, 2]
    for what, ours, unit, published, converged, share in (
        ("sinking of the base on the axis", 1e3 * sinking, "mm", 0.1307, CONVERGED[0], 0.005),
        ("pressure within 5 mm of the axis", pressure / 1e6, "MPa", 91.1, CONVERGED[1], 0.03),
    ):
        what = f"Punch with no friction, {what}"
        yield Comparison("NAFEMS contact 2, by Code_Aster", what, published, ours, unit, None, _NOT_CONVERGED)
        yield within(share, "The same, node to node", what, converged, ours, unit)


def bolt() -> Iterator[Comparison]:
    ours = 1e9 * SIZES["M16"].compliance(0.06, 0.042)
    yield within(1e-3, "VDI 2230, example B2", "M16 bolt with a nut, its yielding", 2.249, ours, "µm/kN")
