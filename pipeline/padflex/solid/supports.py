"""Clamped, sliding and elastic supports, and the rigid motions that they leave free."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr

from padflex.arrays import Floats, Indices
from padflex.case.faces import FacePick, Support
from padflex.case.schema import KeyProblem
from padflex.errors import suggest
from padflex.meshing.cells import among
from padflex.meshing.mesh import PartMesh, group_of
from padflex.meshing.picks import matches
from padflex.solid.skin import Skin

_PENALTY = 1e5  # a sliding face's stiffness along its normal, against an element's own


def picked_facets(mesh: PartMesh, skin: Skin, pick: FacePick, key: str) -> Indices:
    """Raises KeyProblem where there are none."""
    name, corners = group_of(pick), skin.nodes[:, : skin.corners]
    if name in mesh.groups:
        vertices = np.unique(mesh.cells[:, : skin.corners + 1])  # scikit-fem numbers these in the same order
        found = among(vertices[skin.vertices], mesh.groups[name])
    else:
        found = np.full(len(corners), bool(pick.shapes))
        in_space = np.insert(corners, 1, 0, axis=-1) if mesh.revolved else corners
        found &= matches(pick.shapes, in_space, float(np.linalg.norm(np.ptp(mesh.points, axis=0))))
    facets = np.flatnonzero(found & (corners[..., 0].max(axis=1) > 0 if mesh.revolved else True))  # the axis is no face
    if len(facets):
        return facets
    lead = "nothing holds this part: " if key == "held" else ""
    if pick.shapes:
        limits = zip("rz" if mesh.revolved else "xyz", 1e3 * mesh.points.min(axis=0), 1e3 * mesh.points.max(axis=0))
        extent = ", ".join(f"{axis} from {low:.5g} to {high:.5g} mm" for axis, low, high in limits)
        shapes = " and ".join(pick.shapes)
        raise KeyProblem(
            key,
            f"{lead}no face lies wholly in that {shapes}. The part spans {extent}: check the place, and length_unit.",
        )
    others = [other for other, members in mesh.groups.items() if len(members) and other[:1] != "{" and other != name]
    raise KeyProblem(
        key,
        f'{lead}it has no outer faces in a group or set "{name}". Name them so in the file, or pick them in the case, '
        f'as in {key} = {{ plane = {{ z = "-20 mm" }} }}. {suggest(name, others) if others else ""}'.rstrip(),
    )


@dataclass(frozen=True)
class Mount:
    """A support on a part of unit modulus."""

    support: Support
    stiffness: float = 0.0


class Restraint:
    """What the supports do at each node, in the mesh's axes: x, y, z, or for a section r, around, z."""

    def __init__(self, mesh: PartMesh, skin: Skin, mounts: Sequence[Mount], count: int) -> None:
        self.fixed = np.zeros((count, 3), dtype=bool)
        self.springs = np.zeros((count, 3, 3))  # for a section, per radian
        each = [picked_facets(mesh, skin, mount.support, "held") for mount in mounts]
        self.facets = np.unique(np.concatenate(each))
        normals, sizes = np.zeros((count, 3, 3)), np.zeros(count)
        for mount, facets in zip(mounts, each):
            if mount.support.kind == "clamped":
                self.fixed[skin.dofs[facets]] = True
            elif mount.support.kind == "elastic":
                spots, areas = skin.quadrature(facets)
                weights = np.linalg.norm(areas, axis=1) * (skin.positions(spots)[:, 0] if mesh.revolved else 1)
                shares = np.maximum(skin.interpolation(spots).T @ weights, 0)
                shares /= shares.sum() * (2 * np.pi if mesh.revolved else 1)
                self.springs += mount.stiffness * shares[:, None, None] * np.eye(3)
            else:
                spots = skin.node_spots(facets)
                outward = np.insert(skin.areas(spots), 1, 0, axis=1) if mesh.revolved else skin.areas(spots)
                outward /= np.linalg.norm(outward, axis=1, keepdims=True)
                np.add.at(normals, skin.dofs[facets].ravel(), outward[:, :, None] * outward[:, None])
                sizes[skin.dofs[facets]] = skin.sizes[facets, None]
        self._sliding = np.zeros((count, 3, 3))
        if sizes.any():
            # Facets of one curved face give a node one mean normal; where faces meet at an edge, it keeps both.
            strengths, axes = np.linalg.eigh(normals[sizes > 0])
            self._sliding[sizes > 0] = (axes * (strengths > 0.05 * strengths[:, -1:])[:, None]) @ axes.mT
        self._scale = float(np.ptp(mesh.points, axis=0).max()) / 10
        self._held = self._sliding + (self.springs > 0)
        self.springs += _PENALTY * self._scale * self._sliding

    def free(self, motions: Floats, nodes: Indices) -> Floats:
        """(motion, combination): the combinations of (node, axis, motion) that no support resists at `nodes`."""
        held = self._held[nodes] + self.fixed[nodes, :, None] * np.eye(3)
        _, strengths, combinations = np.linalg.svd((held @ motions).reshape(-1, motions.shape[2]), full_matrices=False)
        return combinations[strengths < 3e-3 * np.sqrt(len(nodes))].T

    def pins(self, free: Floats, nodes: Indices) -> Floats:
        """Springs on just enough unknowns to stop the free motions (node, axis, motion). No load strains them."""
        springs = np.zeros_like(self.springs)
        if free.shape[2]:
            chosen = qr(free.reshape(-1, free.shape[2]).T, mode="r", pivoting=True)[1][: free.shape[2]]
            springs[nodes[chosen // 3], chosen % 3, chosen % 3] = self._scale
        return springs
