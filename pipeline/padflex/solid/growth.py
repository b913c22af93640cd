"""Steady conduction in a part, and how much heat and spin make it grow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from padflex.arrays import Floats
from padflex.case.faces import Cooling
from padflex.case.schema import KeyProblem
from padflex.solid.body import Body
from padflex.solid.cholesky import Structure
from padflex.solid.part import ReducedPart
from padflex.solid.skin import SurfacePoints
from padflex.solid.supports import picked_facets


@dataclass(frozen=True)
class Growth:
    """A part's answer to a unit of each of some causes."""

    solutions: Floats  # (cause, ...)
    openings: Floats  # (mode, cause)

    @classmethod
    def of(cls, part: ReducedPart, solutions: Sequence[Floats]) -> "Growth":
        return cls(np.array(solutions), np.column_stack([part.openings(solution) for solution in solutions]))


@dataclass(frozen=True)
class Conduction:
    """The sources are the films that the part faces, then its cooled faces."""

    temperatures: Floats  # (node, source): with that source one kelvin up
    conductance: Floats  # (source, source): the heat that enters the part from each


def facet_areas(body: Body, facets: Floats) -> tuple[SurfacePoints, Floats]:
    spots, areas = body.skin.quadrature(facets)
    return spots, np.linalg.norm(areas, axis=1) * (
        math.tau * body.skin.positions(spots)[:, 0] if body.source.revolved else 1
    )


def _exchange(body: Body, spots: SurfacePoints, weights: Floats) -> sparse.csr_array:
    shapes = body.skin.interpolation(spots)
    return (shapes.T @ (shapes * weights[:, None])).tocsr()


def conduction(
    part: ReducedPart, conductivities: Sequence[float], transfers: Sequence[float], cooling: Sequence[Cooling]
) -> Conduction:
    """`transfers` are the films' heat transfer coefficients. A section gets the mean around its circumference."""
    body, exchanges = part.body, []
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
        spots, areas = facet_areas(body, rest if facets is None else facets)
        exchanges.append(_exchange(body, spots, (each.heat_transfer or contact) * areas))

    matrix = sum(exchanges[1:], exchanges[0])
    for run in body.runs():
        at, dofs = body.sampled(run, 5), body.element_dofs[run]
        weights = body.measure(at) * np.array(conductivities)[body.source.body[run], None]
        slopes = (at.gradients * np.sqrt(weights)[..., None, None]).transpose(0, 2, 1, 3).reshape(*dofs.shape, -1)
        rows, columns = np.broadcast_arrays(dofs[:, :, None], dofs[:, None])
        matrix = matrix + sparse.csr_array(
            ((slopes @ slopes.mT).ravel(), (rows.ravel(), columns.ravel())), matrix.shape
        )
    matrix.sum_duplicates()
    sources = np.column_stack([exchange.sum(axis=1) for exchange in exchanges])
    temperatures = Structure(matrix, body.node_order).factorise(matrix.data).solve(sources)
    return Conduction(temperatures, np.diag(sources.sum(axis=0)) - sources.T @ temperatures)


def _solved(body: Body, swelling: Floats, pull: Floats) -> Floats:
    """Under a free expansion (cell, node), and a force per volume and per distance from the axis (cell)."""
    forces, bulk = np.zeros((body.count, 3)), 3 * body.lame[0] + 2 * body.lame[1]
    for run in body.runs():
        at = body.sampled(run, 6)
        stress = bulk[run, None] * (swelling[run] @ at.values.T) * body.measure(at)
        local = body.in_space(np.einsum("cp,cpnd->cnd", stress, at.gradients))
        if body.source.revolved:  # the hoop stress
            local[..., 0] += (stress / at.places[..., 0]) @ at.values
        local[..., :2] += at.values.T @ (
            body.in_space(at.places)[..., :2] * (pull[run, None] * body.measure(at))[..., None]
        )
        np.add.at(forces, body.element_dofs[run], local)
    return body.solve_nodal(forces)


def spin_growth(part: ReducedPart, densities: Sequence[float]) -> Growth:
    """At unit modulus and 1 rad/s."""
    body = part.body
    return Growth.of(part, [_solved(body, np.zeros(body.element_dofs.shape), np.array(densities)[body.source.body])])


def thermal_growth(part: ReducedPart, expansions: Sequence[float], temperatures: Floats, held_grows: bool) -> Growth:
    """For each column of `temperatures`.

    A support that grows takes the mean free expansion of the metal that it holds, about its own centre.
    """
    body, solutions = part.body, []
    spots, areas = facet_areas(body, body.restraint.facets)
    shares, per_cell = areas / areas.sum(), np.array(expansions)[body.source.body]
    held_cells = body.mesh.f2t[0, body.skin.facets[spots.facet]]
    centre = body.in_space(shares @ body.skin.positions(spots)) * ([0, 0, 1] if body.source.revolved else 1)
    swollen = body.as_solution(body.in_space(body.node_places) - centre)
    for field in temperatures.T:
        mean = float(shares @ (per_cell[held_cells] * (body.skin.interpolation(spots) @ field))) * held_grows
        strain = per_cell[:, None] * field[body.element_dofs] - mean
        solutions.append(_solved(body, strain, np.zeros(len(per_cell))) + mean * swollen)
    return Growth.of(part, solutions)
