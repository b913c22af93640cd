"""Loading a case's part with a plain pressure, for comparison with closed forms."""

import math

import meshio
import numpy as np

from padflex.analysis.figures.setup import placed_parts

PLAIN = {"kind": "journal", "diameter": "80 mm", "length": "40 mm", "clearance": "30 um", "recesses": 0}
STEEL = {"youngs_modulus": "200 GPa", "poisson_ratio": 0.3, "density": "7800 kg/m^3"}
SLIDING_ENDS = [{"kind": "sliding", "plane": {"z": f"{z} mm"}} for z in (-20, 20)]


def pressed(case, pressure, fineness=1.0):
    """The first part, and its solution under `pressure(u, v)` on its first film."""
    placed = placed_parts(case, fineness, True)[0]
    basis = placed.reduced.faces[0].basis
    u, v, areas, labels = basis.quadrature(math.inf, math.inf)
    return placed, placed.reduced.solve(basis.modes(u, v, labels).T @ (areas * pressure(u, v)))


def opening(case, pressure, u, v, fineness=1.0):
    placed, solution = pressed(case, pressure, fineness)
    return placed.reduced.faces[0].opening(solution, np.array([u]), np.array([v]))[0] / placed.modulus


def lame_opening(pressure, inner=0.04, outer=0.06):
    """Plane strain, with the outside fixed: u = A (r - outer^2 / r)."""
    shear, first = 200e9 / 2.6, 200e9 * 0.3 / (1.3 * 0.4)
    return pressure * (outer**2 / inner - inner) / (2 * (first + shear) + 2 * shear * outer**2 / inner**2)


def write_section(path, across, along, inner=40, outer=60):
    """The section of a tube 40 mm long, as quadrilaterals."""
    r, z = np.meshgrid(np.linspace(inner, outer, across + 1), np.linspace(-20, 20, along + 1), indexing="ij")
    first = np.arange(r.size).reshape(r.shape)[:-1, :-1].reshape(-1, 1)
    quads = first + np.array([0, along + 1, along + 2, 1])
    points = np.column_stack([r.ravel(), z.ravel(), np.zeros(r.size)])
    meshio.Mesh(points, {"quad": quads}, {"held": (r.ravel() == outer) * 1}).write(path)
