"""A film's errors of form, as a change of its gap."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import cKDTree

from padflex.arrays import Floats
from padflex.case.form_error import FormError
from padflex.case.schema import KeyProblem
from padflex.surfaces import Cylinder, Footprint


@dataclass(frozen=True)
class Places:
    """Points of a film in the coordinates in which its form is given."""

    values: dict[str, Floats]
    ends: dict[str, tuple[float, float]]  # of the film, for each coordinate but the angle
    along: str  # that of a taper

    @classmethod
    def on(cls, film: Footprint, u: Floats, v: Floats) -> "Places":
        """From the film's own centre."""
        surface, across = film.surface, (film.v_edges[0], film.v_edges[-1])
        if isinstance(surface, Cylinder):
            shortening = math.cos(getattr(surface, "flare", 0.0))
            ends = {"z": (across[0] * shortening, across[1] * shortening)}
            return cls({"angle": u + surface.angle, "z": v * shortening}, ends, "z")
        if surface.angular:
            return cls({"angle": u, "radius": v}, {"radius": across}, "radius")
        names = surface.axis_name(0), surface.axis_name(1)
        return cls(dict(zip(names, (u, v))), dict(zip(names, ((film.u_edges[0], film.u_edges[-1]), across))), names[0])

    def turned(self, angle: float) -> "Places":
        """As a rotor that has turned so far has them."""
        return replace(self, values=self.values | {"angle": self.values["angle"] - angle})


def form_gap(form: FormError, places: Places) -> Floats:
    """Without its waves. Raises KeyProblem."""
    along, (low, high) = places.values[places.along], places.ends[places.along]
    gap = form.taper * ((along - low) / (high - low) - 0.5)
    lobes = [
        (2, form.ovality / 4, form.ovality_angle),
        *((each.count, each.amplitude, each.angle) for each in form.lobes),
    ]
    for count, amplitude, angle in (each for each in lobes if each[1]):
        if "angle" not in places.values:
            raise KeyProblem(
                "lobes" if form.lobes else "ovality", "is for round films. Give a rectangular pad's form as a table."
            )
        reach = along / high if places.along == "radius" else 1.0  # a flat face's lobes fade toward its centre
        gap = gap + amplitude * reach * np.cos(count * (places.values["angle"] - angle))
    return gap + _interpolated(form.points, places.values, places.ends) if form.points else gap


def _interpolated(
    table: dict[str, list[float]], places: dict[str, Floats], ends: dict[str, tuple[float, float]]
) -> Floats:
    """Linear between the points, closed around the circle, and level beyond the last point."""
    if unknown := table.keys() - {"deviation", *places}:
        raise KeyProblem(
            "table", f'has the column "{unknown.pop()}", and this film\'s places are {" and ".join(places)}.'
        )
    names = [name for name in places if name in table and np.ptp(table[name])]
    for name in set(names) - {"angle"}:
        (low, high), slack = ends[name], np.ptp(ends[name]) / 4
        if min(table[name]) < low - slack or max(table[name]) > high + slack or np.ptp(table[name]) < slack / 2:
            raise KeyProblem(
                "table",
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
        raise KeyProblem("table", "has all its points on one line. Keep one column of places, or add points.")
    gap = LinearNDInterpolator(known, values)(wanted)
    return np.where(np.isnan(gap), values[cKDTree(known).query(wanted)[1]], gap)
