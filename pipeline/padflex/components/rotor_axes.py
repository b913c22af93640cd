"""The rotor's six coordinates, chosen so that each is carried by the films or else held by the drive.

The rigid motions that change no gap form a subspace: the spin of a shaft, or the travel of a slide. It need not lie
along the machine's axes, nor turn about the origin. The drive holds those motions, at the place where it acts. The
other coordinates are the shifts and the turns of the rotor's point at the origin, along directions that are as near to
x, y and z as that subspace allows. So for most machines they are simply x, y, z, rx, ry and rz.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from padflex.case.model import Case
from padflex.film.base import Film
from padflex.film.grid import Grid
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import COORDINATES, RIGID, Surface, motion_at, rigid_motion
from padflex.surfaces.subspaces import SLIGHT, along_axes, null_directions

_LEAST_GRIP = 0.1  # the cosine between a held axis and a free motion, from which the hold stops that motion
_PlacedGrid = tuple[Grid, Surface]


@dataclass(frozen=True, eq=False)
class RotorAxes:
    """A rigid motion "at the origin" is over COORDINATES. A mask is over the rotor's own coordinates."""

    motions: Floats  # (rigid motion at the origin, coordinate)
    readings: Floats  # its inverse: the coordinates of a rigid motion
    directions: Floats  # (coordinate, xyz): the way along which each shifts, or about which it turns
    carried: Mask  # by the films; the others are the drive's
    held: Mask  # by the case: under `operation.displacement`, or by being left out of `operation.load`
    felt: Mask  # over COORDINATES: whether that motion at the origin changes any gap
    drive_point: Floats
    span: float  # how far the films reach from their centroid

    def force_at_origin(self, forces: Floats) -> Floats:
        """From the forces on the coordinates, which may be followed by others."""
        return self.readings.T @ forces[:RIGID]

    def matrix_at_origin(self, matrix: Floats) -> Floats:
        """A stiffness or a damping over COORDINATES, from one over the rotor's coordinates."""
        return self.readings.T @ matrix[:RIGID, :RIGID] @ self.readings

    def name(self, coordinate: int) -> str:
        """For messages: "x" or "ry", or the direction where it lies along no axis."""
        direction = self.directions[coordinate]
        if np.abs(direction).max() > 1 - 1e-9:
            return COORDINATES[coordinate]
        listed = ", ".join(f"{round(part, 3) + 0.0:g}" for part in direction)
        return f"[{listed}]" if coordinate < 3 else f"the turn about [{listed}]"


class _Triad(NamedTuple):
    """Three directions at right angles, for the shifts or for the turns. Each is in the place of its nearest axis."""

    directions: Floats
    driven: Mask
    held: Mask


def _triad(free: Floats, held_axes: Mask) -> _Triad:
    """`free` has a row for each direction that no film resists. Where the case holds the rotor along an axis that
    grips such a motion, the drive acts along that axis.
    """
    on_held = np.diag(held_axes * 1.0)
    grips, mixes = np.linalg.eigh(free @ on_held @ free.T)
    is_gripped = grips > _LEAST_GRIP**2
    free = mixes.T @ free
    gripped = along_axes(free[is_gripped] @ on_held)
    held = along_axes(null_directions(np.vstack([gripped, np.eye(3)[~held_axes]])))
    loose = along_axes(free[~is_gripped] @ (np.eye(3) - on_held))
    rest = along_axes(null_directions(np.vstack([gripped, held, loose])))
    directions = np.vstack([gripped, held, loose, rest])
    counts = [len(gripped), len(held), len(loose), len(rest)]
    order = max(map(list, permutations(range(3))), key=lambda order: np.abs(directions[order]).trace())
    directions = directions[order]
    directions *= np.sign(np.diag(directions))[:, None]
    return _Triad(
        directions + 0.0,
        np.repeat([True, False, True, False], counts)[order],
        np.repeat([True, True, False, False], counts)[order],
    )


def _centroid(films: Sequence[_PlacedGrid]) -> Floats:
    """Of the lands and the recesses together, to a nanometre."""
    moments = np.zeros(3)
    area = 0.0
    for grid, surface in films:
        moments += np.einsum("ep,epx->x", grid.areas, surface.points(*grid.points))
        moments += grid.recess_weights.sum(axis=0) @ surface.points(*grid.recess_points)
        area += grid.areas.sum() + grid.recess_areas.sum()
    return (moments / area).round(9) + 0.0


def _free_motions(openings: Floats) -> tuple[Floats, Floats]:
    """Those that change no gap, as rows: the shifts' directions, and each turn with the shift that it needs.

    `openings` is (point of a film, rigid motion), with turns that move the farthest point by one.
    """
    normals = openings[:, :3]
    moments = openings[:, 3:]
    following = -np.linalg.pinv(normals, rcond=SLIGHT) @ moments
    turns = null_directions((moments + normals @ following) / np.sqrt(len(openings)))
    return null_directions(normals / np.sqrt(len(openings))), np.hstack([turns @ following.T, turns])


def _held_axes(case: Case) -> Mask:
    """Over COORDINATES. In a machine that does not float, all are held but those under `operation.load`."""
    if case.floats:
        return np.array([value is not None for _, value in case.operation.displacement])
    return np.array([value is None for _, value in case.operation.load])


def rotor_axes(case: Case, films: Sequence[Film]) -> RotorAxes:
    """The coordinates of a case's rotor on its films."""
    placed = tuple((film.grid, film.footprint.surface) for film in films)
    drive_at = case.operation.drive_at
    return _axes(placed, tuple(_held_axes(case).tolist()), drive_at.point if drive_at else None)


@lru_cache(maxsize=4)
def _axes(films: tuple[_PlacedGrid, ...], held: tuple[bool, ...], drive_at: tuple[float, ...] | None) -> RotorAxes:
    """The same serve a machine's rigid and elastic states, its conditions, and most points of a study."""
    centroid = _centroid(films)
    points = np.concatenate([surface.points(*grid.nodes) for grid, surface in films])
    openings = np.concatenate([rigid_motion(surface, *grid.nodes) for grid, surface in films])
    span = float(np.linalg.norm(points - centroid, axis=1).max())
    about_centroid = motion_at(-centroid) / np.repeat([1.0, span], 3)
    free_shifts, free_turns = _free_motions(openings @ about_centroid)
    free = about_centroid @ np.vstack([np.pad(free_shifts, [(0, 0), (0, 3)]), free_turns]).T

    held_axes = np.array(held)
    shifts = _triad(free_shifts, held_axes[:3])
    turns = _triad(free_turns[:, 3:], held_axes[3:])
    driven = np.concatenate([shifts.driven, turns.driven])
    drive_point = np.array(drive_at) if drive_at else centroid

    # The drive's coordinates are read at its point. The others read nothing of a free motion.
    readings = block_diag(shifts.directions, turns.directions)
    readings[driven] = readings[driven] @ motion_at(drive_point)
    of_drive = readings[driven]
    readings[~driven] -= readings[~driven] @ free @ np.linalg.solve(of_drive @ free, of_drive)
    readings[np.abs(readings) < 1e-12] = 0.0
    reach = np.repeat([1.0, np.linalg.norm(points, axis=1).max()], 3)
    return RotorAxes(
        motions=np.linalg.inv(readings),
        readings=readings,
        directions=np.vstack([shifts.directions, turns.directions]),
        carried=~driven,
        held=np.concatenate([shifts.held, turns.held]),
        felt=np.abs(openings).max(axis=0) / reach > 1e-6,
        drive_point=drive_point,
        span=span,
    )
