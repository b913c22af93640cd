"""Clamped, sliding and elastic supports, and the rigid motions that they leave free."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr

from padflex.case.schema import KeyProblem
from padflex.case.tables.faces import FacePick, Support
from padflex.errors import suggest
from padflex.meshing.cells import among
from padflex.meshing.formats.source import CLAMPED, GUIDED
from padflex.meshing.mesh import PartMesh, group_of
from padflex.meshing.picks import holds, matches, surface_of
from padflex.solid.skin import Skin
from padflex.support.arrays import Floats, Indices

_PENALTY = 1e5  # a sliding face's stiffness along its normal, against an element's own


def picked_facets(mesh: PartMesh, skin: Skin, pick: FacePick, key: str) -> Indices:
    """The facets that a case picks by a group's name or by shapes. Raises KeyProblem, for `key`, if there are none."""
    name = group_of(pick)
    corners = skin.nodes[:, : skin.corners]

    def drawn(points: Floats) -> Floats:
        return mesh.placing.drawn(np.insert(points, 1, 0, axis=-1) if mesh.revolved else points)

    if name in mesh.groups:
        found = among(skin.vertices, mesh.groups[name])
    else:
        found = np.full(len(corners), bool(pick.shapes))
        found &= matches(pick.shapes, drawn(corners), mesh.diagonal)
    if name in mesh.groups and not found.any() and (surface := surface_of(pick.shapes)) is not None:
        # Gmsh can cut a patch only out of an OpenCASCADE drawing. In another, the facets' centres tell.
        found = matches(surface, drawn(corners), mesh.diagonal) & holds(pick.shapes, drawn(skin.centres))
    facets = np.flatnonzero(found & ~skin.on_axis)
    if len(facets):
        return facets
    lead = "nothing holds this part: " if key == "held" else ""
    if pick.shapes:
        limits = zip(
            "r z" if mesh.revolved else "xyz",
            *(np.round(1e3 * f(drawn(mesh.points), axis=0), 6) for f in (np.min, np.max)),
        )
        extent = ", ".join(
            f"{axis} from {low + 0.0:.5g} to {high + 0.0:.5g} mm" for axis, low, high in limits if axis != " "
        )
        shapes = " and ".join(pick.shapes)
        raise KeyProblem(
            key,
            f"{lead}no face lies in that {shapes}. As it is drawn, the part spans {extent}: check the place, "
            "and length_unit.",
        )
    others = [other for other, members in mesh.groups.items() if len(members) and other[:1] != "{" and other != name]
    raise KeyProblem(
        key,
        f'{lead}it has no outer faces in a group or set "{name}". Name them so in the file, or pick them in the case '
        f"by a plane, a cylinder or a box. {suggest(name, others) if others else ''}".rstrip(),
    )


def _file_supports_left_out(mesh: PartMesh, skin: Skin, clamped: Indices, guided: Indices) -> list[str]:
    """What a mesh file's own constraints do beyond these nodes."""
    found = [mesh.support_doubt] * bool(mesh.support_doubt)
    for name, covered, how in (
        (CLAMPED, clamped, "outside the faces of the support"),
        (GUIDED, guided, "in some directions only, or displaces them"),
    ):
        if len(left := np.setdiff1d(mesh.node_groups.get(name, covered), covered)):
            found.append(f"holds {len(left)} nodes {how}, such as the one at {skin.place_of(mesh.points[left])}")
    return found


def _held_facets(mesh: PartMesh, skin: Skin, supports: Sequence[Support]) -> tuple[list[Indices], list[str]]:
    """Those of each support, and warnings. A case that gives no supports takes the file's, whole or not at all."""
    as_in_file = len(supports) == 1 and not supports[0].model_fields_set
    every = np.arange(len(mesh.points))
    for fault in _file_supports_left_out(mesh, skin, every, every[:0]) if as_in_file else ():
        raise KeyProblem("held", f'the file {fault}. Give the supports in the case, where kind = "sliding" is known.')
    each = [every[:0] if own.kind == "free" else picked_facets(mesh, skin, own, "held") for own in supports]
    covered = np.unique(skin.vertices[np.concatenate(each)])
    notes = []
    for fault in _file_supports_left_out(mesh, skin, covered, covered):
        if as_in_file:
            raise KeyProblem("held", f"the file {fault}. Points and edges are no support: pick faces in the case.")
        notes.append(f"its file {fault}. The case's supports take the place of the file's.")
    if any(own.shapes and not len(mesh.groups.get(group_of(own), every)) for own in supports):
        notes.append(
            "the edge of its support's patch follows the mesh, since only an OpenCASCADE drawing can be cut. "
            "`padflex mesh` gives the area that is held."
        )
    for name in (name for name in map(group_of, supports) if name in mesh.node_groups and len(covered)):
        if len(left := np.setdiff1d(mesh.node_groups[name], covered)):
            notes.append(
                f'{len(left)} nodes of the set "{name}" make up no outer face, and are not held: such as the one at '
                f"{skin.place_of(mesh.points[left])}."
            )
    return each, notes


@dataclass(frozen=True)
class Mount:
    """A support on a part of unit modulus."""

    support: Support
    stiffness: float = 0.0


class Restraint:
    """What a part's supports do at each node, in the mesh's axes: x, y, z, or for a section r, around, z.

    A clamp makes nodes `fixed`. An elastic support gives them `springs`, and a sliding one gives them a very stiff
    spring along the face's normal. A part that `floats` has neither, and nor does a contact seat, which acts from
    outside. `facets` are all that are supported, `each` has those of each support, and `firm` those that are no contact
    seat. `fits` has the two sides of each fit.
    """

    def __init__(self, mesh: PartMesh, skin: Skin, mounts: Sequence[Mount], count: int) -> None:
        self.fixed = np.zeros((count, 3), dtype=bool)
        self.springs = np.zeros((count, 3, 3))  # for a section, per radian
        each, self.notes = _held_facets(mesh, skin, [mount.support for mount in mounts])
        self.each = each
        self.facets = np.unique(np.concatenate(each))
        firm = [facets for mount, facets in zip(mounts, each) if mount.support.kind != "contact"]
        self.firm = np.unique(np.concatenate([self.facets[:0], *firm]))
        self.fits = [[np.flatnonzero(among(skin.vertices, side)) for side in fit.facets] for fit in mesh.fits]
        self.floats = mounts[0].support.floats
        normals = np.zeros((count, 3, 3))
        sizes = np.zeros(count)
        for mount, facets in () if self.floats else zip(mounts, each):
            if mount.support.kind == "clamped":
                self.fixed[skin.dofs[facets]] = True
            elif mount.support.kind == "elastic":
                spots, areas = skin.quadrature(facets)
                weights = np.linalg.norm(areas, axis=1) * (skin.positions(spots)[:, 0] if mesh.revolved else 1)
                shares = np.maximum(skin.interpolation(spots).T @ weights, 0)
                shares /= shares.sum() * (2 * np.pi if mesh.revolved else 1)
                self.springs += mount.stiffness * shares[:, None, None] * np.eye(3)
            elif mount.support.kind == "sliding":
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

    @property
    def in_fits(self) -> Indices:
        return np.concatenate([self.facets[:0], *(side for fit in self.fits for side in fit)])

    @property
    def in_contact(self) -> Indices:
        """The facets of its contact seats and its fits."""
        return np.union1d(np.setdiff1d(self.facets, self.firm), self.in_fits)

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
