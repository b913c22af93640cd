"""Elasticity, conduction and growth against closed forms and a NAFEMS benchmark."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from padflex.analysis.figures.setup import placed_parts
from padflex.analysis.solve import solve
from padflex.case.geometry.drawings import Drawing
from padflex.case.model import Case
from padflex.case.tables.faces import Support
from padflex.case.tables.fluids import Liquid
from padflex.meshing.mesh import Job, mesh_part
from padflex.meshing.resolution import FINENESS
from padflex.solid.body import Elasticity
from padflex.solid.supports import Mount
from padflex.solid.volume import Volume
from padflex.support.files import shipped
from padflex.validation.comparison import Comparison, as_printed, case_of, example, on_one_mesh, within

_STEEL = {"youngs_modulus": "200 GPa", "poisson_ratio": 0.3, "density": "7800 kg/m^3"}
_PLAIN = {"kind": "journal", "diameter": "80 mm", "length": "40 mm", "clearance": "30 um", "recesses": 0}
_SLIDING = [{"kind": "sliding", "plane": {"z": f"{z} mm"}} for z in (-20, 20)]


_SOFT = {"kind": "elastic", "stiffness": "1 N/um"}  # keeps a part from drifting, and is too soft to strain it


def _opening(case: Case, v: float) -> float:
    """In um, under 10 bar all over the film."""
    part = placed_parts(case, 1.0, True)[0]
    face = part.reduced.faces[0]
    at_u, at_v, areas, labels = face.basis.quadrature(math.inf, math.inf)
    solution = part.reduced.solve(face.basis.modes(at_u, at_v, labels).T @ (1e6 * areas))
    around = np.linspace(0, math.tau, 36, endpoint=False)
    return float(1e6 * face.opening(solution, around, np.full(36, v)).mean() / part.modulus)


def le10_stress() -> float:
    """In MPa, along y at the top of the inner edge on the x axis. No case can hold single directions so."""
    path = shipped("geometry") / "examples" / "nafems_le10.geo"
    mesh = mesh_part(
        Job(Drawing(path.name, ((path.name, path.read_bytes()),), (), 1.0), [Support()], [], [], FINENESS["fine"]), True
    )
    body = Volume(mesh, [Elasticity(1.0, 0.3)], [Mount(Support())])
    x, y, z = body.node_places.T
    fixed = body.restraint.fixed
    fixed[:, 2] &= np.abs(z) < 1e-6
    fixed[:, :2] |= np.column_stack([x, y]) < 1e-6
    spots, _, pushes = body.pressed(np.flatnonzero((body.skin.nodes[..., 2] > 0.3 - 1e-6).all(axis=1)))
    state = body.deformation(body.solve_nodal(body.skin.interpolation(spots).T @ pushes, body.factor), 1.0)
    return float(state.stress[np.linalg.norm(state.points - [2, 0, 0.3], axis=1).argmin(), 1])


def elasticity() -> Iterator[Comparison]:
    shear = 200e9 / 2.6
    first = 200e9 * 0.3 / (1.3 * 0.4)
    tube = {
        "geometry": "bushing",
        "material": _STEEL,
        "dimensions": {"outer_diameter": "120 mm"},
        "held": [{}, *_SLIDING],
    }
    wanted = 1e12 * (0.06**2 / 0.04 - 0.04) / (2 * (first + shear) + 2 * shear * 1.5**2)
    yield within(
        2e-3,
        "Lamé",
        "Thick cylinder in 3D, bore's mean displacement",
        wanted,
        _opening(case_of({"main": _PLAIN}, tube), 0.0),
        "µm",
    )
    pad = dict(example("circular_pad_on_plate").tables["bearings"])
    plate = {
        "geometry": "thrust_plate",
        "material": _STEEL,
        "held": {"cylinder": {"diameter": "100 mm"}},
        "dimensions": {"thickness": "2 mm", "seat_diameter": "30 mm"},
    }
    wanted = 1e12 * (0.05**4 / (64 * 200e9 * 0.002**3 / (12 * 0.91)) + 0.05**2 / (4 * 5 / 6 * shear * 0.002))
    yield within(
        0.01, "Mindlin", "Clamped round plate, centre's deflection", wanted, _opening(case_of(pad, plate), 0.0), "µm"
    )
    yield within(
        0.02,
        "NAFEMS LE10",
        "Thick elliptic plate, stress at D, fine mesh",
        -5.38,
        le10_stress(),
        "MPa",
        "The normal mesh is just outside 2 %, and finer ones tend to -5.33 MPa.",
    )


def _change(cause: str, bearing: dict[str, Any], part: dict[str, Any], **others: Any) -> float:
    return 1e6 * on_one_mesh(case_of({"main": bearing}, part, **others)).state.bearings["main"].gap_change[cause]


def growth() -> Iterator[Comparison]:
    oil = example("hybrid_journal", {"fluid": {"name": "ISO VG 10", "temperature": "20 degC"}}).fluid
    assert isinstance(oil, Liquid)
    yield as_printed(
        "Faraci, Table 3", "ISO VG 10 at 20 °C, by ASTM D341", "20.7", 1e6 * oil.viscosity_at() / oil.density, "cSt"
    )
    fed = example("hybrid_journal", {"bearings.main.length": "40 mm", "bearings.main.recess_length": "24 mm"}).tables[
        "bearings"
    ]["main"]
    shaft = {
        "geometry": "shaft",
        "material": "aluminium",
        "temperature": "25.146 degC",
        "dimensions": {"diameters": ["99.8 mm"], "lengths": ["60 mm"]},
    }
    yield as_printed(
        "Zhao, eq. 29",
        "Aluminium shaft of 49.9 mm radius, 5.146 K warmer",
        "5.906",
        -_change("thermal", fed | {"diameter": "99.8 mm"}, shaft),
        "µm",
    )

    # A tube between sliding planes, 10 K colder in its bore than outside, where oil that carries no heat wets it.
    ends = [{"cylinder": {"diameter": f"{size} mm"}, "temperature": f"{t} degC"} for size, t in ((30, 20), (80, 30))]
    tube = {
        "geometry": "shaft",
        "material": _STEEL | {"thermal_expansion": "12e-6 1/K", "thermal_conductivity": "40 W/(m*K)"},
        "held": [*_SLIDING, _SOFT],
        "held_grows": False,
        "cooling": ends,
    }
    tube["dimensions"] = {"diameters": ["80 mm"], "lengths": ["40 mm"], "bore_diameter": "30 mm"}
    mean = 10 * (0.04**2 / (0.04**2 - 0.015**2) - 1 / (2 * math.log(80 / 30)))
    ours = -_change("thermal", fed, tube, fluid={"name": "ISO VG 10", "temperature": "20 degC"})
    yield within(
        1e-3,
        "Closed form",
        "Tube with a logarithmic temperature, plane strain, growth",
        1e6 * 1.3 * 12e-6 * mean * 0.04,
        ours,
        "µm",
    )

    disc = {
        "geometry": "shaft",
        "material": _STEEL,
        "held": [{"kind": "sliding"}, _SOFT],
        "dimensions": {"diameters": ["400 mm"], "lengths": ["4 mm"]},
    }
    ours = -_change("centrifugal", _PLAIN | {"diameter": "400 mm", "length": "4 mm"}, disc, speed="300 rad/s")
    yield within(
        1e-3,
        "Closed form",
        "Thin spinning disc, growth of the rim",
        1e6 * 0.7 * 7800 * 300**2 * 0.2**3 / (4 * 200e9),
        ours,
        "µm",
    )

    state = solve(
        example("spindle_at_speed", {"dynamics": {}, "parts.shaft.cooling.heat_transfer": "2000 W/(m^2*K)"}),
        mesh="coarse",
    ).state
    assert state.heat
    leaving = sum(
        each.outflow * ((each.outlet_temperature or 0) - state.heat.supply_temperature)
        for each in state.bearings.values()
    )
    yield within(
        1e-3,
        "Energy balance",
        "Spindle at speed, power in against heat out",
        state.total_power,
        821 * 2000 * leaving + state.heat.heat_to_cooling,
        "W",
    )
