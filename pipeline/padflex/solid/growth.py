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
    local = (body.swelling @ strains[:, None]).transpose(0, 2, 1, 3)
    forces = (gather @ local.reshape(gather.shape[1], -1)).reshape(body.count, 3, -1)
    return body.swelling_on_unknowns(np.moveaxis(forces, 2, 0), harmonic)


def _stretched_seat(part: ReducedPart) -> Floats:
    """(node, unknown), in the zeroth harmonic."""
    body = part.body
    free = body.as_solution(body.in_space(body.node_places) - seat_centre(body))
    held_back = part.solve_harmonic(0, _swelling_forces(body, np.ones((*body.element_dofs.shape, 1)), 0))
    return body.by_wave(free)[0, 0] - held_back[0]


def stretched_seat(part: ReducedPart) -> Floats:
    """The solution when the supports grow by a unit strain about their centre, and the part does not."""
    return part.body.from_waves([_stretched_seat(part)[None]])


@dataclass(frozen=True)
class ThermalGrowth:
    """A part's displacements for each mode of its temperature."""

    profiles: list[Floats]  # for each harmonic, as (profile, node, unknown)
    openings: Floats  # (mode of its films and its joints, mode of its temperature)
    seat_strains: Floats  # of its support, for each mode of its temperature


def thermal_growth(part: ReducedPart, expansions: Sequence[float], modes: HeatModes, held_grows: bool) -> ThermalGrowth:
    """A support that grows takes the mean free expansion of the metal that it holds, about its own centre."""
    body = part.body
    per_cell = np.array(expansions)[body.source.body]
    profiles = []
    for harmonic, temperatures in enumerate(modes.profiles):
        batches = np.array_split(temperatures, 1 + temperatures.size // 300_000, axis=1)  # each small in memory
        forces = [_swelling_forces(body, per_cell[:, None, None] * own[body.element_dofs], harmonic) for own in batches]
        profiles.append(part.solve_harmonic(harmonic, np.concatenate(forces)))
    means = np.zeros(0)
    if held_grows and not body.restraint.floats:
        spots, areas = body.facet_areas(body.restraint.facets)
        held_cells = body.mesh.f2t[0, body.skin.facets[spots.facet]]
        means = (areas * per_cell[held_cells]) @ body.skin.interpolation(spots) @ modes.profiles[0] / areas.sum()
        profiles[0] += np.multiply.outer(means, _stretched_seat(part))
    openings = [face.basis.over_mass(body.work_on_waves(face.load, profiles)) for face in part.loaded]
    return ThermalGrowth(
        profiles, np.concatenate([np.zeros((0, modes.count)), *openings]), np.pad(means, (0, modes.count - len(means)))
    )
