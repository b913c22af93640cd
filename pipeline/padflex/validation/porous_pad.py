"""The porous air pad: its closed form, the measurements of Miettinen and others, and why the two differ."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.integrate import quad
from scipy.special import i0, j0, jn_zeros

from padflex.analysis.solve import solve
from padflex.support.files import shipped
from padflex.validation.comparison import Comparison, example, within

RADIUS = 36.83e-3 / 2
THICKNESS = 4.5e-3
PERMEABILITY = 1.44e-15
VISCOSITY = 1.85e-5
AMBIENT = 101325.0
_FIGURES = (("load", "N"), ("flow", "l/min"))
_NOTES = {
    "load": (
        "The load is within 7 % up to a gap of 8 µm at the two higher pressures, and is too low at wide gaps. "
        "Sideways flow does not explain that, and the cause is not known."
    ),
    "flow": (
        "At narrow gaps the gas flows sideways in the porous layer, which padflex leaves out and warns of. At wide "
        "gaps the miss grows as the pressure falls, as it would if the permeability depended on the pressure."
    ),
}
_SERIES = (
    "Not padflex's model, but a Bessel series that lets the gas flow sideways in a layer with a sealed rim. Nothing is "
    "fitted. It removes most of the miss in flow at the two higher pressures, and overshoots at the lowest."
)


def _solved(supply: float, gap: float) -> tuple[float, float]:
    """From MPa and um, to N and l/min."""
    values = {"bearings.pad.clearance": f"{gap} um", "bearings.pad.supply_pressure": f"{supply} MPa", "operation": {}}
    state = solve(example("porous_pad", values)).state
    return state.force.z, 6e4 * state.flow


def with_sideways_flow(supply: float, gap: float) -> tuple[float, float]:
    """Likewise. The square of the pressure is a sum of J0(k r), with Darcy's law in both directions of the layer."""
    waves = np.append(1e-9, jn_zeros(1, 4000)) / RADIUS
    conductances = (1e-6 * gap) ** 3 * waves**2 / 12 + PERMEABILITY * waves / np.tanh(waves * THICKNESS)
    highest = (1e6 * supply + AMBIENT) ** 2
    leak = (highest - AMBIENT**2) / np.sum(1 / conductances)
    radii = RADIUS * (np.arange(400) + 0.5) / 400
    squares = highest - leak * j0(np.outer(radii, waves)) @ (1 / (conductances * j0(waves * RADIUS)))
    load = math.tau * RADIUS * np.mean(radii * (np.sqrt(squares) - AMBIENT))
    return load, 6e4 * math.pi * RADIUS**2 * leak / (2 * VISCOSITY * AMBIENT)


def closed_form() -> Comparison:
    supply = AMBIENT + 0.6e6
    decay = math.sqrt(12 * PERMEABILITY / (THICKNESS * 5e-6**3))

    def pressure(r: float) -> float:
        return math.sqrt(supply**2 - (supply**2 - AMBIENT**2) * i0(decay * r) / i0(decay * RADIUS)) - AMBIENT

    load = quad(lambda r: math.tau * r * pressure(r), 0, RADIUS)[0]
    return within(1e-3, "Bessel closed form", "Porous pad at 0.6 MPa and 5 µm, load", load, _solved(0.6, 5)[0], "N")


def measured() -> Iterator[Comparison]:
    lines = (shipped("workflows") / "porous_pad_measured.csv").read_text("utf-8").splitlines()
    points = np.loadtxt([line for line in lines if line[:1].isdigit()], delimiter=",")
    ours, series = ([model(*point[:2]) for point in points.tolist()] for model in (_solved, with_sideways_flow))
    for column, (figure, unit) in enumerate(_FIGURES):
        for (supply, gap, *readings), own in zip(points, ours):
            what = f"{figure.capitalize()} at {supply} MPa and {gap:.2f} µm"
            yield Comparison("Miettinen", what, readings[column], own[column], unit, None, _NOTES[figure])
    for column, (figure, unit) in enumerate(_FIGURES):
        for supply in np.unique(points[:, 0]):
            rows = np.flatnonzero(points[:, 0] == supply)
            row = max(rows, key=lambda row: abs(series[row][column] / points[row, 2 + column] - 1))
            what = f"With sideways flow: {figure} at {supply} MPa, at its worst gap of {points[row, 1]:.2f} µm"
            yield Comparison("Miettinen", what, points[row, 2 + column], series[row][column], unit, None, _SERIES)
