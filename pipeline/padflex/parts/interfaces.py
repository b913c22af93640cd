"""The faces of a part that only touch: its contact seats and its fits.

The part's own face has the points and the modes. The other side is the frame, the face of the part that it is held
on, or the second body of the fit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from padflex.case.schema import KeyProblem
from padflex.case.tables.contact import Contact
from padflex.case.tables.parts import Fit
from padflex.parts.joints import Interface
from padflex.parts.placed import Copy, FittedPart
from padflex.solid.body import Body
from padflex.solid.joint_modes import (
    SLIP_DETAIL,
    Around,
    FacePoints,
    JointModes,
    points_on,
    smooth_modes,
    smooth_patches,
    tangents_of,
)
from padflex.solid.skin import SurfacePoints
from padflex.support.arrays import Floats, Indices, Mask
from padflex.surfaces import shifts_at

_UNRESISTED = 3e-3  # a rigid motion that moves a joint by less than this share of itself does not move it
_FACING = 0.7  # the cosine of the widest angle between two faces that touch


@dataclass(frozen=True)
class HostSide:
    """The part that a guest is held on, with the copy of it under each copy of the guest."""

    part: FittedPart
    copies: Sequence[tuple[Copy, Copy]]  # the guest's, and the host's

    def as_drawn(self, number: int, points: Floats) -> Floats:
        """Points of the guest's drawing in the host's, for one copy of the guest."""
        guest, host = self.copies[number]
        return host.drawn(guest.placed(points))

    def turned(self, number: int, vectors: Floats) -> Floats:
        """The same for directions."""
        guest, host = self.copies[number]
        return vectors @ guest.rotation.T @ host.rotation


class ContactTable(NamedTuple):
    """The table of one seat or fit, and its key in that of its part."""

    key: str
    table: Contact


def contact_tables(part: FittedPart) -> list[ContactTable]:
    """The seats, and then the fits. A fit that is only drawn has the default of every key."""
    held = part.table.held
    found = [
        ContactTable("held" if len(held) == 1 else f"held.{number}", support)
        for number, support in enumerate(held)
        if support.kind == "contact"
    ]
    for number, drawn in enumerate(part.reduced.body.source.fits):
        table = part.table.fits[number] if number < len(part.table.fits) else Fit(bodies=drawn.bodies)
        if table.interference is None:
            table = table.model_copy(update={"interference": drawn.drawn_interference})
        found.append(ContactTable(f"fits.{number}", table))
    return found


@dataclass(frozen=True)
class _Touch:
    """Where a face meets its other side: `others` has the spots on each copy of a host, or those on a fit's body."""

    face: FacePoints
    others: Sequence[SurfacePoints] = ()
    drawn_gaps: Floats | float = 0.0
    other_pieces: Indices | None = None  # for a fit, the piece that each point meets


def _under(host: Body, points: Floats, normals: Floats, reach: float) -> tuple[SurfacePoints, Floats, Mask]:
    """The spots of a host that lie under some points, their distances along the `normals`, and which are there.

    A face with a curve in it has no true distance on a mesh, so there the distance is zero.
    """
    skin = host.skin
    drawn = host.drawn(points)
    low = drawn.min(axis=0) - reach
    high = drawn.max(axis=0) + reach
    near = np.flatnonzero(((skin.nodes.max(axis=1) > low) & (skin.nodes.min(axis=1) < high)).all(axis=1))
    near = near[~skin.on_axis[near]]
    spots = skin.middles[np.zeros(len(points), dtype=int)]
    distances = np.full(len(points), np.inf)
    is_flat = np.zeros(len(points), dtype=bool)
    patches = skin.patches(skin.drawn_faces)[near]
    angles = np.arctan2(points[:, 1], points[:, 0])
    radial = normals[:, 0] * np.cos(angles) + normals[:, 1] * np.sin(angles)
    own_normals = np.column_stack([radial, normals[:, 2]]) if host.source.revolved else normals
    for facets in (near[patches == patch] for patch in np.unique(patches)):
        found, miss = host.under(facets, points)
        their_normals = skin.normals_at(found)
        apart = np.sum((drawn - skin.positions(found)) * their_normals, axis=1)
        faces_it = np.sum(their_normals * own_normals, axis=1) < -_FACING
        nearer = faces_it & (miss < 0.02 * skin.sizes[found.facet]) & (np.abs(apart) < np.abs(distances))
        spots = SurfacePoints(
            np.where(nearer, found.facet, spots.facet), np.where(nearer, found.barycentric, spots.barycentric)
        )
        distances[nearer] = apart[nearer]
        is_level = np.ptp(skin.normals[facets], axis=0).max() < 1e-6
        is_flat[nearer] = is_level and (not host.source.revolved or abs(skin.normals[facets[0], 0]) < 1e-6)
    is_there = np.abs(distances) < reach
    return spots, np.where(is_flat & is_there, distances, 0.0), is_there


def _on_host(face: FacePoints, host: HostSide, key: str) -> _Touch:
    """The points that have the host's metal behind them. Raises KeyProblem."""
    reach = 1e-4 + 5e-3 * float(np.linalg.norm(np.ptp(face.points, axis=0)))
    spots, gaps, are_there = zip(
        *(
            _under(host.part.reduced.body, host.as_drawn(number, face.points), host.turned(number, face.normals), reach)
            for number in range(len(host.copies))
        )
    )
    kept = np.all(are_there, axis=0)
    if np.count_nonzero(kept) < 12:
        raise KeyProblem(
            f"{key}.on",
            f'its seat does not lie on a face of "{host.part.name}". Draw the two so that they touch, or pick the face '
            "that does.",
        )
    drawn_gaps = gaps[0][kept] - gaps[0][kept].min()
    return _Touch(face[kept], [own[kept] for own in spots], drawn_gaps * (drawn_gaps > 1e-8))


def _in_fit(body: Body, sides: Sequence[Indices], splines: int) -> _Touch:
    face = points_on(body, sides[0], splines)
    spots = body.under(sides[1], face.points)[0]
    return _Touch(face, [spots], other_pieces=body.piece[spots.facet])


def _closing_per_interference(body: Body, face: FacePoints) -> Floats:
    """How far a unit of interference on the diameter presses each point in. It is zero on flat faces."""
    curved = [own for own in smooth_patches(body, face) if np.ptp(face.normals[own], axis=0).max() > 0.05]
    closing = np.zeros(len(face.areas))
    for own in curved:
        normals = face.normals[own]
        axis = [0, 0, 1] if body.source.revolved else np.linalg.eigh(np.cov(normals.T))[1][:, 0]
        closing[own] = np.linalg.norm(np.cross(normals, axis), axis=1) / 2
    return closing


def _loose_moves(body: Body, touch: _Touch) -> Floats:
    """(point, xyz, loose motion): how each moves the face against its other side."""
    pieces = body.piece[touch.face.spots.facet]
    moves = np.zeros((len(pieces), 3, len(body.loose_motions)))
    for column, (piece, motion) in enumerate(body.loose_motions):
        shares = 1.0 * (pieces == piece) - (0 if touch.other_pieces is None else touch.other_pieces == piece)
        moves[..., column] = shifts_at(touch.face.points) @ motion * shares[:, None]
    return moves


def _split(readings: Floats, areas: Floats) -> tuple[Floats, Floats]:
    """The mixes of some columns that are read, each with a mean square of one; and those that are not."""
    sizes, mixes = np.linalg.eigh(readings.T @ (readings * areas[:, None]) / areas.sum())
    is_read = sizes > _UNRESISTED**2
    return mixes[:, is_read] / np.sqrt(sizes[is_read]), mixes[:, ~is_read]


def _rigid_slips(body: Body, face: FacePoints) -> Floats:
    """(direction, point, motion): the ways in which some faces could slide as a whole."""
    size = np.linalg.norm(np.ptp(face.points, axis=0))
    moves = shifts_at((face.points - np.average(face.points, axis=0, weights=face.areas)) / size)
    unresisted = _split(np.einsum("px,pxm->pm", face.normals, moves), face.areas)[1]
    slips = np.concatenate(np.einsum("dpx,pxm->dpm", tangents_of(body, face), moves)) @ unresisted
    slips = slips @ _split(slips, np.tile(face.areas, 2))[0] / np.sqrt(2)
    return slips.reshape(2, len(face.areas), -1)


def _drifts(body: Body, touches: Sequence[_Touch], sticks: Sequence[bool]) -> list[Floats]:
    """For each joint (slip reading, drift): the rigid slips that no pressure resists, and that it is to hold.

    Each goes to one joint alone, so that two seats do not strain the part between them. One that sticks comes first.
    """
    moves = [_loose_moves(body, touch) for touch in touches]
    left = np.eye(len(body.loose_motions))
    for touch, own in zip(touches, moves):
        left = left @ _split(np.einsum("px,pxm->pm", touch.face.normals, own) @ left, touch.face.areas)[1]
    drifts = {}
    for number in sorted(range(len(touches)), key=lambda number: not sticks[number]):
        face = touches[number].face
        slips = np.concatenate(np.einsum("dpx,pxm->dpm", tangents_of(body, face), moves[number])) @ left
        held, unseen = _split(slips, np.tile(face.areas, 2))
        drifts[number] = slips @ held
        left = left @ unseen
    return [drifts[number] for number in range(len(touches))]


def _interface(body: Body, touch: _Touch, drifts: Floats, sticks: bool, detail: float, around: Around) -> Interface:
    """A joint that slides needs no modes of slip but its drifts."""
    face = touch.face
    is_crowned = body.source.revolved and np.any(touch.drawn_gaps)  # the pressure peaks sharply where it parts
    gaps = smooth_modes(body, face, detail * (1 + is_crowned), around.splines(detail))
    slips = sparse.csr_array(drifts)
    if sticks:
        along_one = smooth_modes(body, face, SLIP_DETAIL * detail, around.splines(SLIP_DETAIL * detail))
        slips = sparse.block_diag([along_one, along_one], format="csr")
    directions = np.concatenate([-face.normals, *tangents_of(body, face)])
    values = sparse.block_diag([gaps, slips], format="csr")
    modes = JointModes(np.tile(face.points, (3, 1)), directions, np.tile(face.areas, 3), values)
    in_readings = np.pad(drifts, [(len(face.areas), 0), (0, 0)])
    return Interface(
        face=face,
        modes=modes,
        others=touch.others,
        is_a_fit=touch.other_pieces is not None,
        sticks=sticks,
        drawn_gaps=touch.drawn_gaps + np.zeros(len(face.areas)),
        closing_per_interference=_closing_per_interference(body, face),
        rigid_slips=_rigid_slips(body, face),
        drifts=values.T @ (in_readings * modes.areas[:, None]) / np.sqrt(2 * face.areas.sum()),
    )


def interfaces_of(part: FittedPart, host: HostSide | None, detail: float, around: Around) -> list[Interface]:
    """One for each of its `contact_tables`. Raises KeyProblem."""
    body = part.reduced.body
    tables = contact_tables(part)
    splines = around.splines(detail)
    seats = [facets for support, facets in zip(part.table.held, body.restraint.each) if support.kind == "contact"]
    faces = [points_on(body, facets, splines) for facets in seats]
    touches = [_on_host(face, host, own.key) if host else _Touch(face) for face, own in zip(faces, tables)]
    touches += [_in_fit(body, sides, splines) for sides in body.restraint.fits]
    sticks = [own.table.friction_coefficient > 0 for own in tables]
    drifts = _drifts(body, touches, sticks)
    return [_interface(body, *each, detail, around) for each in zip(touches, drifts, sticks)]


def check_interferences(tables: Sequence[ContactTable], interfaces: Sequence[Interface]) -> None:
    """Raises KeyProblem."""
    for (key, table), interface in zip(tables, interfaces):
        if table.interference and not interface.closing_per_interference.any():
            raise KeyProblem(f"{key}.interference", "is on a diameter, and these faces are flat. Remove it.")


def other_side(interface: Interface, host: HostSide | None = None) -> Iterator[tuple[JointModes, SurfacePoints]]:
    """The modes as the other side meets them, with the spot of each reading: on a fit's body, or under each copy."""
    for number, spots in enumerate(interface.others):
        modes = replace(interface.modes, directions=-interface.modes.directions)
        if host and not interface.is_a_fit:
            modes = replace(
                modes, points=host.as_drawn(number, modes.points), directions=host.turned(number, modes.directions)
            )
        yield modes, spots[np.tile(np.arange(len(spots.facet)), 3)]
