"""Conduction against NAFEMS T3 and T4, and the temperature field against Ferron's measured bush."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from padflex.analysis.solve import solve
from padflex.case.geometry.drawings import Drawing
from padflex.case.model import make_case
from padflex.case.tables.faces import Cooling, Support
from padflex.meshing.mesh import Job, mesh_part
from padflex.meshing.resolution import FINENESS
from padflex.parts.warming import cooled_faces
from padflex.solid.body import Elasticity
from padflex.solid.conduction import HeatModes, heat_modes
from padflex.solid.places import nearest_spots
from padflex.solid.supports import Mount
from padflex.solid.volume import Volume
from padflex.solvers.time_steps import Step, integrate
from padflex.support.arrays import Floats
from padflex.support.files import shipped
from padflex.validation.comparison import Comparison, within

_SECOND_HAND = "The benchmark's data are at second hand, from open projects that quote them."
# By the angle from the groove with the rotation, in degrees: the temperature just under the bore, in degC.
FERRON = dict(
    zip(
        (13, 43, 77, 107, 134, 154, 169, 179, 201, 210, 225, 240, 258, 285, 316, 346),
        (40.5, 40.5, 40.9, 40.9, 40.9, 41.9, 42.9, 43.5, 45.0, 45.9, 47.0, 48.0, 49.0, 48.2, 46.5, 43.0),
    )
)
_FERRON_NOTE = (
    "At second hand, and measured to 1 K. Nothing is fitted. The clearance is the hot one. The groove's length and "
    "depth are not known, and are taken as 60 and 3 mm; the shaft is taken as steel that loses no heat. The model has "
    "one temperature across the gap, and mixes the groove well. In truth the hot layer stays on the shaft, and the "
    "cold feed runs along the bush."
)


def _block(
    sizes: dict[str, float], conductivity: float, heat_capacity: float, faces: Sequence[dict[str, Any]], point: Floats
) -> tuple[HeatModes, Floats]:
    """A block's modes of temperature with a sink on each of some faces, and their values at a point of its skin."""
    path = shipped("geometry") / "examples" / "nafems_block.geo"
    drawing = Drawing(path.name, ((path.name, path.read_bytes()),), tuple(sizes.items()), 1.0)
    mesh = mesh_part(Job(drawing, [Support()], [], [], FINENESS["normal"]), True)
    body = Volume(mesh, [Elasticity(1.0, 0.3)], [Mount(Support())])
    cooling = [Cooling.model_validate({"temperature": "0 degC"} | face) for face in faces]
    sinks = cooled_faces(body, cooling, np.zeros(0, dtype=int), conductivity)
    modes = heat_modes(body, [conductivity], [heat_capacity], [], sinks, 1)
    return modes, modes.at(body.skin.interpolation(nearest_spots(body, point[None])), point[None])[0]


@dataclass(frozen=True)
class _Bar:
    """That of T3 at one time. Its second sink follows the sine."""

    modes: HeatModes
    stored: Floats
    margins = np.zeros(0)

    @property
    def watched(self) -> Floats:
        return self.stored * np.sqrt(self.modes.capacities / self.modes.capacities[0]) / 100

    def later(self, step: Step) -> "_Bar":
        count = self.modes.count
        capacities = self.modes.capacities
        heats = capacities * step.memory - self.modes.conductance[:count, -1] * 100 * math.sin(math.pi * step.time / 40)
        matrix = self.modes.conductance[:count, :count] + np.diag(step.rate * capacities)
        return _Bar(self.modes, np.linalg.solve(matrix, heats))


def nafems() -> Iterator[Comparison]:
    ends = [{"plane": {"x": "0 m"}}, {"plane": {"x": "0.1 m"}}]
    sizes = {"width": 0.1, "height": 0.01, "depth": 0.01}
    modes, at_point = _block(sizes, 35.0, 7200 * 440.5, ends, np.array([0.08, 0.005, 0.0]))
    *_, (_, bar) = integrate(_Bar(modes, np.zeros(modes.count)), [0.0, 32.0], 2e-5, 32 / 30)
    what = "Bar whose end follows a sine, 20 mm from that end after 32 s"
    yield within(0.005, "NAFEMS T3", what, 36.60, float(at_point @ bar.stored), "°C", _SECOND_HAND)

    cooled: dict[str, Any] = {"heat_transfer": "750 W/(m^2*K)"}
    faces = [{"plane": {"x": "0.6 m"}} | cooled, {"plane": {"y": "1 m"}} | cooled, {"plane": {"y": "0 m"}}]
    sizes = {"width": 0.6, "height": 1.0, "depth": 0.1}
    modes, at_point = _block(sizes, 52.0, 1.0, faces, np.array([0.6, 0.2, 0.05]))
    what = "Plate with a hot foot and two cooled edges, 0.2 m up its side"
    yield within(0.005, "NAFEMS T4", what, 18.25, float(at_point @ modes.per_sink[:, -1] * 100), "°C", _SECOND_HAND)


def ferron() -> Iterator[Comparison]:
    def material(conductivity: float) -> dict[str, Any]:
        """It keeps its shape, as the hot clearance is given."""
        constants = {"youngs_modulus": "1e6 GPa", "poisson_ratio": 0.3, "thermal_expansion": "0 1/K"}
        return constants | {"thermal_conductivity": f"{conductivity} W/(m*K)"}

    viscosities = [
        {"temperature": f"{40 + rise} degC", "viscosity": f"{0.0277 * math.exp(-0.033 * rise)} Pa*s"}
        for rise in (0, 30)
    ]
    oil = {"temperature": "40 degC", "viscosity_points": viscosities, "viscosity_law": "exponential"}
    oil |= {"density": "860 kg/m^3", "specific_heat": "2000 J/(kg*K)", "thermal_conductivity": "0.13 W/(m*K)"}
    groove = {"shape": "rectangle", "arc": "18 deg", "length": "60 mm", "at": ["90 deg", "0 mm"]}
    journal = {"kind": "journal", "diameter": "100 mm", "length": "80 mm", "clearance": "152 um"}
    feed = {
        "recess_shapes": [groove],
        "recess_depth": "3 mm",
        "supply_pressure": "0.7 bar",
        "restrictor": {"kind": "none"},
    }
    bush = {"geometry": "housing", "dimensions": {"outer_diameter": "200 mm"}, "material": material(250)}
    shaft = {
        "geometry": "shaft",
        "dimensions": {"diameters": ["100 mm"], "lengths": ["80 mm"]},
        "material": material(45),
    }
    room = {"temperature": "40 degC", "heat_transfer": "80 W/(m^2*K)"}
    tables = {
        "fluid": oil,
        "operation": {"speed": "2000 rpm", "load": {"x": "0 N", "y": "-4 kN"}},
        "bearings": {"main": journal | feed},
        "parts": {"bush": bush | {"bearings": ["main"], "cooling": room}, "shaft": shaft | {"bearings": ["main"]}},
    }
    angles = np.radians(90 + np.array(list(FERRON)))
    sensors = 0.0505 * np.column_stack([np.cos(angles), np.sin(angles), np.zeros(len(angles))])
    temperatures = solve(make_case(tables), mesh="coarse").part("bush").at(sensors).temperature
    assert temperatures is not None
    ours = temperatures - 273.15
    source = "Ferron and others"
    for (angle, measured), own in zip(FERRON.items(), ours):
        yield Comparison(source, f"Bush at {angle} deg from the groove", measured, own, "°C", None, _FERRON_NOTE)
    residual = np.sqrt(np.mean((ours - list(FERRON.values())) ** 2))
    yield Comparison(source, "RMS residual of all 16 points", 0, residual, "K", None, _FERRON_NOTE)
