"""Steady conduction in a part, and how much heat and spin make it grow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from padflex.case.schema import KeyProblem
from padflex.case.tables.faces import Cooling
from padflex.solid import forms
from padflex.solid.body import Body
from padflex.solid.cholesky import Structure
from padflex.solid.part import ReducedPart
from padflex.solid.skin import SurfacePoints
from padflex.solid.supports import picked_facets
from padflex.support.arrays import Floats


@dataclass(frozen=True)
class Conduction:
    """The steady temperatures in a part. Its sources are the films that it faces, and then its cooled faces."""

    temperatures: Floats  # (node, source): with that source one kelvin up
    conductance: Floats  # (source, source): the heat that enters the part from each


def _exchange(body: Body, spots: SurfacePoints, weights: Floats) -> sparse.csr_array:
    """The matrix of heat transfer through the skin. `weights` is the conductance at each spot, in W/K."""
    shapes = body.skin.interpolation(spots)
    return (shapes.T @ (shapes * weights[:, None])).tocsr()


def conduction(
    part: ReducedPart, conductivities: Sequence[float], transfers: Sequence[float], cooling: Sequence[Cooling]
) -> Conduction:
    """Solve a part's conduction for one kelvin at each source. Raises KeyProblem.

    `conductivities` are those of its bonded bodies, and `transfers` the films' heat transfer coefficients. A section
    gets the mean around its circumference.
    """
    body = part.body
    exchanges = []
    for face, transfer in zip(part.faces, transfers):
        exchanges.append(
            _exchange(body, face.tractions.spots, transfer * np.linalg.norm(face.tractions.forces, axis=1))
        )
    picked = [
        picked_facets(body.source, body.skin, each, "cooling") if each.group or each.shapes else None
        for each in cooling
    ]
    taken = [face.tractions.spots.facet for face in part.faces] + [facets for facets in picked if facets is not None]
    rest = np.setdiff1d(np.arange(len(body.skin.facets)), np.concatenate(taken))
    contact = 1e6 * max(conductivities) / np.ptp(body.source.points, axis=0).max()  # as good as a fixed temperature
    for each, facets in zip(cooling, picked):
        if facets is None and not len(rest):
            raise KeyProblem("cooling", "no face is left for the entry that picks none. Remove it.")
        spots, areas = body.facet_areas(rest if facets is None else facets)
        exchanges.append(_exchange(body, spots, (each.heat_transfer or contact) * areas))

    matrix = sum(exchanges, body.assembled(forms.conduction, 5, conductivity=conductivities))
    matrix.sum_duplicates()
    sources = np.column_stack([exchange.sum(axis=1) for exchange in exchanges])
    temperatures = Structure(matrix, body.node_order).factorise(matrix.data).solve(sources)
    return Conduction(temperatures, np.diag(sources.sum(axis=0)) - sources.T @ temperatures)


def _swollen(part: ReducedPart, expansions: Floats) -> Floats:
    """The solutions under free expansions (cause, cell, node of the cell), with the supports where they are."""
    body = part.body
    dimensions = body.source.points.shape[1]
    forces = np.zeros((len(expansions), body.count, dimensions))
    for run, (basis, fields) in zip(body.runs(), body.bases(6)):
        values = np.array([np.asarray(function[0])[0] for function in basis.basis])
        for cause, axis in np.ndindex(len(expansions), dimensions):
            hoop = math.tau / fields["around"] if body.source.revolved and not axis else 0.0
            own = {"expansion": expansions[cause, run] @ values, "axis": axis, "hoop": hoop}
            forces[cause, :, axis] += forms.swelling.assemble(basis, **fields, **own)
    return np.array([part.solve_nodal(body.in_space(each)) for each in forces])


def spin_growth(part: ReducedPart, densities: Sequence[float]) -> Floats:
    """The displacements from a part's own spin about z, at unit modulus and 1 rad/s."""
    body = part.body
    forces = np.zeros((body.count, 3))
    for basis, fields in body.bases(6, density=densities):
        for axis in range(body.source.points.shape[1] - 1):
            forces[:, axis] += forms.centrifugal.assemble(basis, axis=axis, **fields)
    if not body.restraint.floats or body.source.revolved:  # a section has no unbalance
        return part.solve_nodal(forces)
    mass = body.mass_matrix(densities).sum(axis=1)  # the films carry its unbalance, and the pins must not
    rigid = body.rigid_motions(body.in_space(body.node_places))
    balance = np.linalg.pinv(np.einsum("n,nxa,nxb->ab", mass, rigid, rigid)) @ np.einsum("nxa,nx->a", rigid, forces)
    return part.solve_nodal(forces - mass[:, None] * (rigid @ balance))


def seat_centre(body: Body) -> Floats:
    """The centre of a body's supported faces; the origin, where it has none."""
    return body.face_cloud(body.restraint.facets).centre if len(body.restraint.facets) else np.zeros(3)


def _unit_growth(body: Body) -> Floats:
    """The solution of a free unit strain about the seat's centre."""
    return body.as_solution(body.in_space(body.node_places) - seat_centre(body))


def thermal_growth(part: ReducedPart, expansions: Sequence[float], temperatures: Floats, held_grows: bool) -> Floats:
    """The displacements from thermal expansion, for each column of nodal `temperatures`.

    A support that grows takes the mean free expansion of the metal that it holds, about its own centre.
    """
    body = part.body
    per_cell = np.array(expansions)[body.source.body]
    means = np.zeros(temperatures.shape[1])
    if held_grows and not body.restraint.floats:
        spots, areas = body.facet_areas(body.restraint.facets)
        held_cells = body.mesh.f2t[0, body.skin.facets[spots.facet]]
        means = (areas * per_cell[held_cells]) @ (body.skin.interpolation(spots) @ temperatures) / areas.sum()
    strains = per_cell[:, None] * temperatures.T[:, body.element_dofs] - means[:, None, None]
    return _swollen(part, strains) + np.multiply.outer(means, _unit_growth(body))


def stretched_seat(part: ReducedPart) -> Floats:
    """The solution when the supports grow by a unit strain about their centre, and the part does not."""
    return _unit_growth(part.body) - _swollen(part, np.ones((1, *part.body.element_dofs.shape)))[0]
