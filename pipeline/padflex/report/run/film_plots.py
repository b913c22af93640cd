"""Maps and profiles of a bearing's pressure, gap and temperature."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.spatial import Delaunay

from padflex.analysis.figures.fields import FilmField
from padflex.meshing.films.film_mesh import FilmMesh
from padflex.report.layout.blocks import Plot
from padflex.report.layout.plots import label, line, listed, packed, plot, text
from padflex.results.measures import ANGLE, GAP, LENGTH, PRESSURE, SHARE, TEMPERATURE, Measure, System
from padflex.support.arrays import Floats, Indices
from padflex.surfaces import LAND, OUTSIDE, Cone, Cylinder, Disc, Plane, Sphere


def _axes(field: FilmField) -> tuple[tuple[str, Measure, float], tuple[str, Measure, float]]:
    """The name, measure and origin of u and of v."""
    surface = field.footprint.surface
    if isinstance(surface, Cone):
        return ("Angle", ANGLE, surface.angle), ("Slant", LENGTH, 0.0)
    if isinstance(surface, Cylinder):
        return ("Angle", ANGLE, surface.angle), ("z", LENGTH, surface.position)
    if isinstance(surface, Sphere):
        return ("Angle", ANGLE, 0.0), ("Distance from the pole", LENGTH, 0.0)
    if isinstance(surface, Disc):
        return ("Angle", ANGLE, 0.0), ("Radius", LENGTH, 0.0)
    if surface.angle:  # a pad that is turned has axes of its own
        return ("u", LENGTH, 0.0), ("v", LENGTH, 0.0)
    return (surface.axis_name(0), LENGTH, surface.centre[0]), (surface.axis_name(1), LENGTH, surface.centre[1])


@lru_cache(maxsize=4)
def _triangles(mesh: FilmMesh, unrolling: float) -> Delaunay:
    return Delaunay(mesh.nodes.T * [unrolling, 1])


def _between(line: Floats, places: Floats) -> tuple[Indices, Floats]:
    """The two nodes of a line that each place lies between, and their weights there. Both are (2, place)."""
    first = np.clip(np.searchsorted(line, places) - 1, 0, len(line) - 2)
    share = (places - line[first]) / np.diff(line)[first]
    return np.array([first, first + 1]), np.array([1 - share, share])


def _interpolation(field: FilmField, u: Floats, v: Floats) -> tuple[Indices, Floats]:
    """The nodes around each of some points, and their weights there. Both are (corner, point)."""
    mesh = field.mesh
    if mesh.lines:
        rows, row_weights = _between(mesh.node_lines[0], u)
        columns, column_weights = _between(mesh.node_lines[1], v)
        nodes = rows[:, None] * len(mesh.node_lines[1]) + columns
        return nodes.reshape(4, -1), (row_weights[:, None] * column_weights).reshape(4, -1)
    unrolling = field.footprint.surface.unrolling
    triangles = _triangles(mesh, unrolling)
    points = np.column_stack([u * unrolling, v])
    found = triangles.find_simplex(points)
    first_two = np.einsum("pcd,pd->cp", triangles.transform[found, :2], points - triangles.transform[found, 2])
    weights = np.vstack([first_two, 1 - first_two.sum(axis=0)])
    return triangles.simplices[found].T, np.where(found < 0, np.nan, weights)


class _Samples:
    """Some points at which a film's values are shown. `u` and `v` have any one shape."""

    def __init__(self, field: FilmField, u: Floats, v: Floats) -> None:
        least_u, least_v = field.mesh.nodes.min(axis=1)
        most_u, most_v = field.mesh.nodes.max(axis=1)
        self._is_near = (least_u <= u) & (u <= most_u) & (least_v <= v) & (v <= most_v)
        self._nodes, self._weights = _interpolation(field, u[self._is_near], v[self._is_near])
        self._labels = field.footprint.label(u[self._is_near], v[self._is_near])

    def of(self, values: Floats, on_lands_alone: bool = False) -> Floats:
        """From values at the nodes of its mesh. It is NaN off the film."""
        is_shown = self._labels == LAND if on_lands_alone else self._labels != OUTSIDE
        sampled = np.full(self._is_near.shape, np.nan)
        sampled[self._is_near] = np.where(is_shown, np.sum(values[self._nodes] * self._weights, axis=0), np.nan)
        return sampled


def _steps(low: float, high: float, count: int) -> Floats:
    return low + (high - low) * (np.arange(count) + 0.5) / count


def _pixels(fields: Sequence[FilmField]) -> tuple[Floats, Floats, list[tuple[Floats, Floats]]]:
    """Even steps along the plot's axes, and each film's u and v there: a cylinder unrolled, a plane as it lies."""
    surfaces: list[Any] = [field.footprint.surface for field in fields]
    if surfaces[0].is_flat:
        flat = [surface.upright() for surface in surfaces]
        points = np.concatenate([each.points(*field.mesh.nodes) for each, field in zip(flat, fields)])
        spans = np.ptp(points[:, :2], axis=0)
        counts = np.maximum(spans / math.sqrt(spans.prod()) * (300 if len(fields) > 1 else 160), 40).astype(int)
        x, y = (_steps(own.min(), own.max(), min(count, 600)) for own, count in zip(points.T, counts))
        plan = np.stack([*np.meshgrid(x, y), np.zeros((len(y), len(x)))], axis=-1)
        return x, y, [each.chart(plan)[:2] for each in flat]
    origins = np.array([[origin for _, _, origin in _axes(field)] for field in fields])
    ends = np.concatenate([field.mesh.nodes.T + origin for field, origin in zip(fields, origins)])
    x, y = (_steps(own.min(), own.max(), count) for own, count in zip(ends.T, (280, 90)))
    return x, y, [tuple(np.meshgrid(x - around, y - along)) for around, along in origins]


def _recess_numbers(fields: Sequence[FilmField], system: System) -> Iterator[dict[str, Any]]:
    """Each on a cell of its recess, near the middle."""
    places = []
    for field in fields:
        mesh = field.mesh
        surface = field.footprint.surface
        for recess in range(field.footprint.recesses):
            nodes = mesh.nodes[:, mesh.cells[mesh.labels == recess, 8]]
            middle = np.reshape(field.footprint.recess_bounds(recess), (2, 2)).mean(axis=1)[:, None]
            u, v = nodes[:, np.linalg.norm((nodes - middle).T * [field.footprint.widest, 1], axis=1).argmin()]
            if surface.is_flat:
                places.append(LENGTH.shown(surface.upright().points(np.array(u), np.array(v))[:2], system))
            else:
                places.append(
                    [measure.shown(own + origin, system) for own, (_, measure, origin) in zip((u, v), _axes(field))]
                )
    for number, (x, y) in enumerate(places if len(places) > 1 else ()):
        yield {
            "x": float(x),
            "y": float(y),
            "text": str(number),
            "showarrow": False,
            "bgcolor": "white",
            "opacity": 0.8,
        }


class _Canvas:
    """The pixels on which some films are painted, with every `stride`-th of the usual ones."""

    def __init__(self, fields: Sequence[FilmField], system: System, stride: int = 1) -> None:
        surface = fields[0].footprint.surface
        across, along, places = _pixels(fields)
        self._system = system
        self._samples = [
            _Samples(field, field.footprint.wrap(u[::stride, ::stride]), v[::stride, ::stride])
            for field, (u, v) in zip(fields, places)
        ]
        self._is_unrolled = not surface.is_flat
        self._axes = label("Angle", ANGLE, system), label(_axes(fields[0])[1][0], LENGTH, system)
        if isinstance(surface, Plane) and surface.is_flat:
            self._axes = label(surface.axis_name(0), LENGTH, system), label(surface.axis_name(1), LENGTH, system)
        self._pixels = {
            "x": listed((ANGLE if self._is_unrolled else LENGTH).shown(across[::stride], system)),
            "y": listed(LENGTH.shown(along[::stride], system)),
        }
        self._shown: list[Floats] = []

    def painted(self, fields: Sequence[FilmField], name: str, measure: Measure) -> dict[str, Any]:
        """The trace of one of the fields' quantities. A gap is shown over the lands alone."""
        z = np.full((len(self._pixels["y"]), len(self._pixels["x"])), np.nan)
        for field, samples in zip(fields, self._samples):
            given = getattr(field, name)
            values = measure.shown(np.ones(len(field.gap)) if given is None else given, self._system)
            z = np.fmax(z, samples.of(values, on_lands_alone=name == "gap"))
            self._shown.append(values[np.unique(field.mesh.cells) if name == "temperature" else field.on_lands])
        return {
            "type": "heatmap",
            "coloraxis": "coloraxis",
            "hoverongaps": False,
            "name": "",
            "z": packed(z),
            **self._pixels,
        }

    def plot(self, title: str, traces: Sequence[dict[str, Any]], measure: Measure, **layout: Any) -> Plot:
        """Of the traces that were painted since the last plot, on one scale of colours."""
        values = np.concatenate(self._shown)
        self._shown = []
        margin = max(1e-3 * np.abs(values).max() - np.ptp(values), 0) / 2  # so that round-off does not fill the scale
        colours = {
            "colorscale": "Reds" if measure is TEMPERATURE else "Viridis",
            "cmin": float(values.min() - margin),
            "cmax": float(values.max() + margin),
            "colorbar": {"title": {"text": text(label("", measure, self._system))}, "thickness": 14},
        }
        yaxis = {} if self._is_unrolled else {"scaleanchor": "x"}
        return plot(title, traces, *self._axes, coloraxis=colours, yaxis=yaxis, **layout)


def gap_map(fields: Sequence[FilmField], title: str, system: System) -> Plot:
    """That of the gap alone."""
    canvas = _Canvas(fields, system)
    return canvas.plot(title, [canvas.painted(fields, "gap", GAP)], GAP)


def maps(fields: Sequence[FilmField], system: System) -> Iterator[Plot]:
    canvas = _Canvas(fields, system)
    kinds = [("pressure", PRESSURE, "Pressure"), ("gap", GAP, "Gap over the lands")]
    if any(field.fill is not None and np.mean(field.fill[field.on_lands] < 0.99) > 0.05 for field in fields):
        kinds.append(("fill", SHARE, "Oil in the gap"))
    if fields[0].temperature is not None:
        kinds.append(("temperature", TEMPERATURE, "Temperature in the film"))
    for name, measure, title in kinds:
        marks = list(_recess_numbers(fields, system)) if name == "pressure" else []
        yield canvas.plot(title, [canvas.painted(fields, name, measure)], measure, annotations=marks)


def temperatures_in_time(title: str, frames: dict[str, Sequence[FilmField]], system: System) -> Plot:
    """A map of one bearing with a slider through some times, by their labels. It starts at the last."""
    canvas = _Canvas(next(iter(frames.values())), system, stride=2)
    last = len(frames) - 1
    traces = [
        canvas.painted(fields, "temperature", TEMPERATURE) | {"visible": number == last}
        for number, fields in enumerate(frames.values())
    ]
    steps = [
        {"label": time, "method": "restyle", "args": [{"visible": [other == time for other in frames]}]}
        for time in frames
    ]
    slider = {"active": last, "steps": steps, "pad": {"t": 45}, "currentvalue": {"prefix": "After "}}
    return replace(canvas.plot(title, traces, TEMPERATURE, sliders=[slider]), tall=True)


def _section(fields: Sequence[FilmField], along: int, at: float, system: System) -> tuple[Floats, Floats, Floats]:
    """Place, gap, and gap on the lands alone, along u (0) or v (1) where the other coordinate is `at`."""
    pieces = []
    for field in fields:
        steps = _steps(field.mesh.nodes[along].min(), field.mesh.nodes[along].max(), 240)
        samples = _Samples(field, *(steps, 0 * steps + at)[:: 1 - 2 * along])
        at_nodes = GAP.shown(field.gap, system)
        gaps = samples.of(at_nodes), samples.of(at_nodes, on_lands_alone=True)
        _, measure, origin = _axes(field)[along]
        pieces += [np.array([measure.shown(steps + origin, system), *gaps]), np.full((3, 1), np.nan)]
    place, gap, lands = np.hstack(pieces)
    return place, gap, lands


def profiles(states: dict[str, Sequence[FilmField]], system: System) -> Iterator[Plot]:
    """The gap in each state, on two lines through the middle of the recess nearest to the least gap."""
    fields = list(states.values())[-1]
    film = int(np.argmin([field.gap[field.on_lands].min() for field in fields]))
    field = fields[film]
    footprint = fields[film].footprint
    tightest = field.mesh.nodes[:, field.on_lands[field.gap[field.on_lands].argmin()]]
    u, v = tightest[0], tightest[1] if footprint.ring else (footprint.v_edges[0] + footprint.v_edges[-1]) / 2
    if footprint.recesses and not footprint.ring:
        middles = np.reshape([footprint.recess_bounds(k) for k in range(footprint.recesses)], (-1, 2, 2)).mean(axis=2)
        u, v = middles[np.linalg.norm((middles - tightest) * [footprint.widest, 1], axis=1).argmin()]
    for along, at in ((1, u), (0, v)):
        traces = []
        alone = along or footprint.surface.is_flat
        for colour, (name, each) in enumerate(states.items()):
            place, gap, lands = _section(each[film : film + 1] if alone else each, along, at, system)
            traces += [line(place, gap, "", colour, "dot") | {"showlegend": False}, line(place, lands, name, colour)]
        if np.isnan(gap).all():
            continue
        name, measure, _ = _axes(field)[along]
        other, other_measure, origin = _axes(field)[1 - along]
        where = f"{other} = {round(other_measure.shown(at + origin, system), 3) + 0.0:.4g} {other_measure.unit(system)}"
        pad = f" of pad {film}" * (len(fields) > 1 and footprint.surface.is_flat)
        title = f"Gap{pad} at {where[0].lower()}{where[1:]} (dotted over a recess)"
        middle = float(np.nanmean(gap))
        span = {"autorangeoptions": {"include": [0.95 * middle, 1.05 * middle]}}  # an even gap must look even
        yield plot(title, traces, label(name, measure, system), label("Gap", GAP, system), yaxis=span)
