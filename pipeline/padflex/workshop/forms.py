"""The form that a case gives the face with the recesses, as depths to remove from a plain face."""

from typing import NamedTuple

import numpy as np

from padflex.case.bearings.base import BearingTable
from padflex.film.form_error import FaceForm, Places
from padflex.support.arrays import Floats
from padflex.surfaces import LAND, Footprint

_ROWS = 5
_COLUMNS = 9
_AROUND = 12  # columns, of a film that goes all the way around
_EVEN = 0.01  # of the whole depth: a form that varies less along a place is given without it


class Depths(NamedTuple):
    """Over one pad. A place with which they do not vary has no values."""

    across: tuple[str, Floats]  # the name of the columns' place, and its values
    down: tuple[str, Floats]  # likewise of the rows
    remove: Floats  # (row, column)


def _faces(bearing: BearingTable) -> list[FaceForm]:
    form = bearing.forms.get(bearing.own_form_key)
    return [FaceForm(form, film, turns=False) for film in bearing.films()] if form else []


def _on_the_lands(film: Footprint) -> tuple[Floats, Floats]:
    u, v = film.samples
    nudge = 1e-9 * film.size  # so that the rim of a recess counts
    is_land = (film.label(u, v - nudge) == LAND) | (film.label(u, v + nudge) == LAND)
    return u[is_land], v[is_land]


def change_of_size(bearing: BearingTable) -> float:
    """What its form adds to the gap at the face's highest point. The plain face is made so, and then ground."""
    return min((float(face.at(*_on_the_lands(face.film)).min()) for face in _faces(bearing)), default=0.0)


def depths_of(bearing: BearingTable) -> list[Depths]:
    """One for each of its pads; none for a plain face."""
    highest = change_of_size(bearing)
    found = []
    for face in _faces(bearing):
        film = face.film
        lands = _on_the_lands(film)
        u = np.linspace(film.u_edges[0], film.u_edges[-1], _COLUMNS)
        u = np.linspace(0, 2 * np.pi, _AROUND, endpoint=False) if film.periodic else u
        v = np.linspace(lands[1].min(), lands[1].max(), _ROWS)
        grid = np.meshgrid(u, v)
        remove = np.maximum(face.at(*(own.ravel() for own in grid)) - highest, 0).reshape(grid[0].shape)
        (across, columns), (down, rows) = Places.on(film, *grid).values.items()
        columns, rows = columns[0], rows[:, 0]
        if np.ptp(remove, axis=1).max() <= _EVEN * remove.max():  # it is given along its rows' place alone
            across, columns, rows, remove = down, rows, rows[:0], remove[None, :, 0]
        elif np.ptp(remove, axis=0).max() <= _EVEN * remove.max():
            rows, remove = rows[:0], remove[:1]
        found.append(Depths((across, columns), (down, rows), remove))
    return found if any(own.remove.any() for own in found) else []
