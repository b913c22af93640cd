"""How much heat and spin make a part grow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from padflex.solid import forms
from padflex.solid.body import Body
from padflex.solid.conduction import HeatModes
from padflex.solid.part import ReducedPart
from padflex.support.arrays import Floats


def spin_forces(body: Body, densities: Sequence[float]) -> Floats:
    """(node, xyz): those of a body's own spin about z at 1 rad/s, as `Body.solve_nodal` takes them."""
    forces = np.zeros((body.count, 3))
    for basis, fields in body.bases(6, density=densities):
        for axis in range(body.source.points.shape[1] - 1):
            forces[:, axis] += forms.centrifugal.assemble(basis, axis=axis, **fields)
    if not body.restraint.floats or body.source.revolved:  # a section has no unbalance
        return forces
    mass = body.mass_matrix(densities).sum(axis=1)  # the films carry its unbalance, and the pins must not
    rigid = body.rigid_motions(body.in_space(body.node_places))
    balance = np.linalg.pinv(np.einsum("n,nxa,nxb->ab", mass, rigid, rigid)) @ np.einsum("nxa,nx->a", rigid, forces)
    return forces - mass[:, None] * (rigid @ balance)


def seat_centre(body: Body) -> Floats:
    """The centre of a body's supported faces; the origin, where it has none."""
    return body.face_cloud(body.restraint.facets).centre if len(body.restraint.facets) else np.zeros(3)


def _swelling_forces(body: Body, strains: Floats, harmonic: int) -> Floats:
    """(cause, node, unknown): the nodal forces of free expansions that are held back.

    `strains` are (cell, node of the cell, cause). They go around the axis as the cosine of a harmonic does.
    """
    nodes = body.element_dofs.ravel()
    gather = sparse.csc_array((np.ones(len(nodes)), nodes, np.arange(len(nodes) + 1)))
    forces = (gather @ (body.swelling @ strains).reshape(len(nodes), -1)).reshape(body.count, 3, -1)
    return body.swelling_on_unknowns(np.moveaxis(forces, 2, 0), harmonic)


def _free_growth(body: Body) -> Floats:
    """(node, unknown), in the zeroth harmonic: that of a unit strain about the centre of its supports."""
    return body.by_wave(body.as_solution(body.in_space(body.node_places) - seat_centre(body)))[0, 0]


def stretched_seat(part: ReducedPart) -> Floats:
    """The solution when the supports grow by a unit strain about their centre, and the part does not."""
    body = part.body
    held_back = part.solve_harmonic(0, _swelling_forces(body, np.ones((*body.element_dofs.shape, 1)), 0))
    return body.from_waves([_free_growth(body) - held_back])


@dataclass(frozen=True)
class ThermalGrowth:
    """A part's displacements for each mode of its temperature."""

    profiles: list[Floats]  # for each harmonic, as (profile, node, unknown)
    openings: Floats  # (mode of its films and its joints, mode of its temperature)
    seat_strains: Floats  # of its support, for each mode of its temperature


def _seat_strains(body: Body, expansions: Floats, temperatures: Floats) -> Floats:
    """The mean free expansion of the metal on its supports, for columns of temperatures. `expansions` are by cell."""
    spots, areas = body.facet_areas(body.restraint.facets)
    held_cells = body.mesh.f2t[0, body.skin.facets[spots.facet]]
    return (areas * expansions[held_cells]) @ body.skin.interpolation(spots) @ temperatures / areas.sum()


def thermal_growth(part: ReducedPart, expansions: Sequence[float], modes: HeatModes, held_grows: bool) -> ThermalGrowth:
    """A support that grows takes the mean free expansion of the metal that it holds, about its own centre.

    The part then grows freely by that much, and only the rest of its expansion is held back.
    """
    body = part.body
    per_cell = np.array(expansions)[body.source.body]
    seat_strains = np.zeros(modes.count)
    of_the_zeroth = seat_strains[: modes.profiles[0].shape[1]]
    if held_grows and not body.restraint.floats:
        of_the_zeroth[:] = _seat_strains(body, per_cell, modes.profiles[0])
    profiles = []
    for harmonic, temperatures in enumerate(modes.profiles):
        forces = []
        for some in np.array_split(np.arange(temperatures.shape[1]), 1 + temperatures.size // 300_000):  # for memory
            strains = per_cell[:, None, None] * temperatures[:, some][body.element_dofs]
            forces.append(_swelling_forces(body, strains if harmonic else strains - of_the_zeroth[some], harmonic))
        profiles.append(part.solve_harmonic(harmonic, np.concatenate(forces)))
    if seat_strains.any():
        profiles[0] += np.multiply.outer(of_the_zeroth, _free_growth(body))
    openings = [face.basis.over_mass(body.work_on_waves(face.load, profiles)) for face in part.loaded]
    return ThermalGrowth(profiles, np.concatenate([np.zeros((0, modes.count)), *openings]), seat_strains)
