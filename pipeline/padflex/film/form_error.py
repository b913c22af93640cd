"""A film's errors of form, as a change of its gap."""

import math

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import cKDTree

from padflex.arrays import Floats
from padflex.case.form_error import FormError
from padflex.case.schema import KeyProblem
from padflex.surfaces import Cylinder, Footprint


def form_gap(form: FormError | None, film: Footprint, u: Floats, v: Floats) -> Floats:
    """Raises KeyProblem."""
    if form is None:
        return np.zeros(u.shape)
    surface = film.surface
    along, ends = (v, film.v_edges) if surface.angular else (u, film.u_edges)
    gap = form.taper * ((along - ends[0]) / (ends[-1] - ends[0]) - 0.5)
    waves = [
        (2, form.ovality / 4, form.ovality_angle),
        *((each.count, each.amplitude, each.angle) for each in form.lobes),
    ]
    if not surface.angular and any(amplitude for _, amplitude, _ in waves):
        raise KeyProblem(
            f"form_error.{'lobes' if form.lobes else 'ovality'}",
            "is for round films. Give a rectangular pad's form as a table.",
        )
    if isinstance(surface, Cylinder):
        places, reach = (
            {"angle": u + surface.angle, "z": surface.points(u, v)[..., 2] - surface.position},
            np.ones(u.shape),
        )
    else:  # a flat face's waves fade toward its centre
        places, reach = (
            {"angle": u, "radius": v} if surface.angular else dict(zip(map(surface.axis_name, (0, 1)), (u, v))),
            v / film.v_edges[-1],
        )
    for count, amplitude, angle in waves if surface.angular else ():
        gap = gap + amplitude * reach * np.cos(count * (places["angle"] - angle))
    return gap + _interpolated(form.points, places, film) if form.points else gap


def _interpolated(table: dict[str, list[float]], places: dict[str, Floats], film: Footprint) -> Floats:
    """Linear between the points, closed around the circle, and level beyond the last point."""
    if unknown := table.keys() - {"deviation", *places}:
        raise KeyProblem(
            "form_error.table", f'has the column "{unknown.pop()}", and this film\'s places are {" and ".join(places)}.'
        )
    names = [name for name in places if name in table and np.ptp(table[name])]
    for name in set(names) - {"angle"}:
        edges = film.u_edges if name == next(iter(places)) else film.v_edges
        low, high, slack = edges[0], edges[-1], np.ptp(edges) / 4
        if min(table[name]) < low - slack or max(table[name]) > high + slack or np.ptp(table[name]) < slack / 2:
            raise KeyProblem(
                "form_error.table",
                f"its {name} does not match the film's, which runs from {1e3 * low:.5g} to {1e3 * high:.5g} mm.",
            )
    values = np.array(table["deviation"])
    if not names:
        return np.full(len(next(iter(places.values()))), values.mean())
    known, wanted = (np.column_stack([each[name] for name in names]) for each in (table, places))
    if names[0] == "angle":
        known[:, 0], wanted[:, 0] = known[:, 0] % math.tau, wanted[:, 0] % math.tau
        known = np.concatenate([known + np.eye(len(names))[0] * turn * math.tau for turn in (-1, 0, 1)])
        values = np.tile(values, 3)
    known, same = np.unique(known.round(12), axis=0, return_inverse=True)
    values = np.bincount(same.ravel(), values) / np.bincount(same.ravel())
    if len(names) == 1:
        return np.interp(wanted[:, 0], known[:, 0], values)
    low, span = known.min(axis=0), np.ptp(known, axis=0)
    known, wanted = (known - low) / span, np.clip((wanted - low) / span, 1e-9, 1 - 1e-9)
    if np.linalg.matrix_rank(known - known[0], 1e-6) < 2:
        raise KeyProblem(
            "form_error.table", "has all its points on one line. Keep one column of places, or add points."
        )
    gap = LinearNDInterpolator(known, values)(wanted)
    return np.where(np.isnan(gap), values[cKDTree(known).query(wanted)[1]], gap)
