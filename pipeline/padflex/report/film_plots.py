"""Maps and profiles of a bearing's pressure and gap."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from padflex.analysis.fields import FilmField, on_lands
from padflex.arrays import Floats
from padflex.measures import ANGLE, GAP, LENGTH, PRESSURE, Measure, System
from padflex.report.blocks import Plot
from padflex.report.plots import label, line, listed, plot, text
from padflex.surfaces import LAND, Cone, Cylinder, Disc, Plane


def _axes(field: FilmField) -> tuple[tuple[str, Measure, float], tuple[str, Measure, float]]:
    """The name, measure and origin of u and of v."""
    surface = field.footprint.surface
    if isinstance(surface, Cone):
        return ("Angle", ANGLE, surface.angle), ("Slant", LENGTH, 0.0)
    if isinstance(surface, Cylinder):
        return ("Angle", ANGLE, surface.angle), ("z", LENGTH, surface.position)
    if isinstance(surface, Disc):
        return ("Angle", ANGLE, 0.0), ("Radius", LENGTH, 0.0)
    return (surface.axis_name(0), LENGTH, surface.centre[0]), (surface.axis_name(1), LENGTH, surface.centre[1])


def _raster(field: FilmField, values: Floats, lands_only: bool, system: System) -> dict[str, Any]:
    """Even pixels: a cylinder unrolled, and a flat film along its own axes."""
    footprint, surface = field.footprint, field.footprint.surface
    if isinstance(surface, Disc):
        steps = np.linspace(-field.v[-1], field.v[-1], 201)
        x, y = steps + surface.centre[0], steps + surface.centre[1]
        u, v = footprint.wrap(np.arctan2(steps[:, None], steps)), np.hypot(steps[:, None], steps)
    else:
        count = round(240 * np.ptp(field.u) / math.tau) + 20 if surface.angular else 100
        x, y = (ends[0] + np.ptp(ends) * (np.arange(n) + 0.5) / n for ends, n in ((field.u, count), (field.v, 90)))
        u, v = np.meshgrid(x, y)
        x, y = x + _axes(field)[0][2], y + _axes(field)[1][2]
    z = RegularGridInterpolator((field.u, field.v), values, bounds_error=False)((u, v))
    if lands_only:
        z[footprint.label(u, v) != LAND] = np.nan
    across = ANGLE if isinstance(surface, Cylinder) else LENGTH
    pixels = {"x": listed(across.shown(x, system)), "y": listed(LENGTH.shown(y, system)), "z": listed(z)}
    return {"type": "heatmap", "coloraxis": "coloraxis", "hoverongaps": False, "name": "", **pixels}


def maps(fields: Sequence[FilmField], system: System) -> Iterator[Plot]:
    surface = fields[0].footprint.surface
    x, y, unrolled = label("Angle", ANGLE, system), label(_axes(fields[0])[1][0], LENGTH, system), not surface.is_flat
    if isinstance(surface, Plane):
        x, y = (label(surface.axis_name(axis), LENGTH, system) for axis in (0, 1))
    for name, measure, title in (("pressure", PRESSURE, "Pressure"), ("gap", GAP, "Gap over the lands")):
        shown = [measure.shown(getattr(field, name), system) for field in fields]
        traces = [_raster(field, values, name == "gap", system) for field, values in zip(fields, shown)]
        values = np.concatenate([values[on_lands(field)] for field, values in zip(fields, shown)])
        margin = max(1e-3 * values.max() - np.ptp(values), 0) / 2  # so that round-off does not fill the scale
        colours = {
            "colorscale": "Viridis",
            "cmin": float(values.min() - margin),
            "cmax": float(values.max() + margin),
            "colorbar": {"title": {"text": text(label("", measure, system))}, "thickness": 14},
        }
        yield plot(title, traces, x, y, coloraxis=colours, yaxis={} if unrolled else {"scaleanchor": "x"})


def _section(fields: Sequence[FilmField], along: int, at: float, system: System) -> tuple[Floats, Floats, Floats]:
    """Place, gap, and gap on the lands alone, along u (0) or v (1) where the other coordinate is `at`."""
    pieces = []
    for field in fields:
        index = int(np.abs((field.v, field.u)[along] - at).argmin())
        gap, land = (np.take(values, index, axis=1 - along) for values in (field.gap, on_lands(field)))
        _, measure, origin = _axes(field)[along]
        place, gap = measure.shown((field.u, field.v)[along] + origin, system), GAP.shown(gap, system)
        pieces += [np.array([place, gap, np.where(land, gap, np.nan)]), np.full((3, 1), np.nan)]
    place, gap, lands = np.hstack(pieces)
    return place, gap, lands


def profiles(states: dict[str, Sequence[FilmField]], system: System) -> Iterator[Plot]:
    """The gap in each state, on two lines through the middle of the recess nearest to the least gap."""
    fields = list(states.values())[-1]
    film = int(np.argmin([field.gap[on_lands(field)].min() for field in fields]))
    field = fields[film]
    i, j = np.unravel_index(np.where(on_lands(field), field.gap, np.inf).argmin(), field.gap.shape)
    u, v = field.u[i], float(field.v[[0, -1]].mean())
    if field.footprint.ring:
        v = field.v[j]
    elif field.footprint.recesses:
        middles = (
            np.array([field.footprint.recess_bounds(k) for k in range(field.footprint.recesses)])
            .reshape(-1, 2, 2)
            .mean(axis=2)
        )
        u, v = middles[np.abs(middles[:, 0] - u).argmin()]
    for along, at in ((1, u), (0, v)):
        traces = []
        for colour, (name, each) in enumerate(states.items()):
            place, gap, lands = _section(each[film : film + 1] if along else each, along, at, system)
            traces += [line(place, gap, "", colour, "dot") | {"showlegend": False}, line(place, lands, name, colour)]
        (name, measure, _), (other, other_measure, origin) = _axes(field)[along], _axes(field)[1 - along]
        where = f"{other} = {round(other_measure.shown(at + origin, system), 3) + 0.0:.4g} {other_measure.unit(system)}"
        title = f"Gap at {where[0].lower()}{where[1:]} (dotted over a recess)"
        middle = float(np.nanmean(gap))
        span = {"autorangeoptions": {"include": [0.95 * middle, 1.05 * middle]}}  # an even gap must look even
        yield plot(title, traces, label(name, measure, system), label("Gap", GAP, system), yaxis=span)
