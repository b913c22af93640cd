"""A machine of many pads or recesses, as one table and one plan."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull

from padflex.analysis.figures.fields import FilmField
from padflex.report.layout.blocks import Plot, Table
from padflex.report.layout.plots import label, listed, plot, text
from padflex.report.layout.tables import MOST_BEARINGS, MOST_RECESSES, cell, unit_of
from padflex.results import Result
from padflex.results.measures import GAP, LENGTH, System, number
from padflex.surfaces import Plane


def _titles(system: System, **columns: str) -> list[str]:
    return [f"{title} [{unit_of(path, system)}]" for path, title in columns.items()]


def pad_tables(result: Result, system: System) -> Iterator[Table]:
    """What the table of main figures leaves out for their number."""
    bearings = result.state.bearings
    if len(bearings) > MOST_BEARINGS:
        columns = {"flow": "Flow", "min_clearance": "Least gap", "max_clearance": "Greatest gap"}
        rows = []
        for name, own in bearings.items():
            ends = (min(own.recess_pressures), max(own.recess_pressures)) if own.recess_pressures else (None,)
            pressures = " to ".join(dict.fromkeys(cell("recess_pressures", end, system) for end in ends))
            elastic = cell("min_clearance", round(own.gap_change.get("elastic", 0.0), 10), system, 3)
            rows.append([name, pressures, *(cell(path, own[path], system) for path in columns), elastic])
        titles = _titles(system, recess_pressures="Recess pressure", **columns, working_gap="Mean deflection")
        yield Table(["Bearing", *titles], rows)
        return
    for name, own in bearings.items():
        if len(own.recess_pressures) > MOST_RECESSES and np.ptp(own.recess_pressures) > 1e-4 * own.max_pressure:
            states = {title: state.bearings[name] for title in ("Rigid", "Coupled") if (state := result[title.lower()])}
            columns = (
                {"recess_pressures": "pressure", "recess_flows": "flow"}
                if own.recess_flows
                else {"recess_pressures": "pressure"}
            )
            titles = [f"{state} {title}" for title in _titles(system, **columns) for state in states]
            rows = [
                [str(k), *(cell(path, state[path][k], system) for path in columns for state in states.values())]
                for k in range(len(own.recess_pressures))
            ]
            yield Table([f"{'Recess' if own.recess_flows else 'Hole'} of {name}", *titles], rows)


def plan_of(fields: Sequence[FilmField], result: Result, system: System) -> Iterator[Plot]:
    """The flat films, with each plane's side by side, two in a row."""
    planes: dict[tuple[float, ...], list[FilmField]] = {}
    for field in fields:
        if isinstance(surface := field.footprint.surface, Plane):
            planes.setdefault(tuple(np.round([*surface.normal, surface.normal @ surface.origin], 6) + 0.0), []).append(
                field
            )
    traces = list[dict[str, Any]]()
    notes = []
    middles = []
    top = 0.0
    left = 0.0
    depth = 0.0
    for place, (key, own) in enumerate(planes.items()):
        flat: list[Any] = [field.footprint.surface for field in own]
        places = [each.upright().points(*field.mesh.nodes)[:, :2] for each, field in zip(flat, own)]
        outlines = [LENGTH.shown(each[ConvexHull(each).vertices], system) for each in places]
        low, high = np.concatenate(outlines).min(axis=0), np.concatenate(outlines).max(axis=0)
        way = (
            f"{'-' if sum(key[:3]) < 0 else '+'}{'xyz'[int(np.abs(key[:3]).argmax())]}"
            if max(map(abs, key[:3])) == 1
            else "aslant"
        )
        notes.append({"x": left, "y": top, "text": f"pushing {way}", "xanchor": "left", "yanchor": "bottom"})
        for field, outline in zip(own, outlines):
            x, y = (np.vstack([outline, outline[:1]]) + np.array([left - low[0], top - high[1]])).T
            style = {"fill": "toself", "fillcolor": "#eef2f6", "line": {"color": "#5a6573", "width": 1}}
            traces.append(
                {"type": "scatter", "mode": "lines", "x": listed(x), "y": listed(y), "hoverinfo": "skip", **style}
            )
            gap = GAP.shown(float(field.gap[field.on_lands].min()), system)
            pressure = (
                f"{cell('max_pressure', float(field.pressure.max()), system, 3)} {unit_of('max_pressure', system)}"
            )
            words = f"{text(field.bearing)}<br>{pressure}, {number(gap, 3)} {unit_of('min_clearance', system)}"
            middles.append((x.max(), y.max(), gap))
            notes.append(
                {"x": (x.min() + x.max()) / 2, "y": (y.min() + y.max()) / 2, "text": words, "font": {"size": 11}}
            )
        width, height = high - low + 0.15 * max(high - low)
        left, top, depth = (0.0, top - max(depth, height), 0.0) if place % 2 else (width, top, height)
    if middles:
        x, y, gaps = np.transpose(middles)
        bar = {"title": {"text": label("Least gap", GAP, system)}, "thickness": 14}
        marker = {"color": listed(gaps), "colorscale": "Viridis", "size": 14, "colorbar": bar}
        traces.append({"type": "scatter", "mode": "markers", "x": listed(x), "y": listed(y), "marker": marker})
        figure = plot(
            "The pads, with their highest pressure and least gap",
            traces,
            "",
            "",
            xaxis={"visible": False},
            yaxis={"visible": False, "scaleanchor": "x"},
            annotations=[each | {"showarrow": False} for each in notes],
        )
        yield Plot(figure.title, figure.figure, tall=True, scrolls=True)
