"""Where a film's grid lines go: on every recess edge, and closer together toward the corners."""

import math

import numpy as np

from padflex.support.arrays import Floats
from padflex.surfaces import LAND, CellFootprint


def divide(start: float, end: float, first: float, last: float, largest: float, growth: float) -> Floats:
    """Lines from `start` up to but without `end`, with steps that grow from `first` and `last` at the two ends."""
    x = start + (end - start) * (1 - np.cos(np.linspace(0, math.pi, 400))) / 2
    step = np.minimum(largest, np.minimum(first + growth * (x - start), last + growth * (end - x)))
    count = np.concatenate([[0], np.cumsum(np.diff(x) * 2 / (step[1:] + step[:-1]))])
    return np.interp(np.linspace(0, count[-1], math.ceil(count[-1] - 1e-6), endpoint=False), count, x)


def graded(marks: dict[float, float], largest: float, fineness: float) -> Floats:
    """Lines through all `marks`, with the step given at each."""
    places = sorted(marks)
    places = [a for a, b in zip(places, [*places[1:], math.inf]) if b - a > 1e-9 * (places[-1] - places[0])]
    steps = [min(step + abs(place - mark) / fineness for mark, step in marks.items()) for place in places]
    pieces = [
        divide(places[i], places[i + 1], steps[i], steps[i + 1], largest, 1 / fineness) for i in range(len(places) - 1)
    ]
    return np.concatenate([*pieces, places[-1:]])


def grid_lines(film: CellFootprint, fineness: float) -> tuple[Floats, Floats]:
    """The pressure's gradient is singular at a recess's corners, so steps there shrink faster than the rest."""
    cells = np.array(film.cells)
    v_edges = np.array(film.v_edges)
    stretch = float(film.surface.stretch(v_edges[1:-1] if film.recesses else v_edges).mean())
    lands_v = np.diff(v_edges)[(cells == LAND).all(axis=0)]
    lands_u = np.diff(film.u_edges)[(cells == LAND).all(axis=1)] * stretch
    narrowest = float(min([*lands_v, *lands_u, *np.diff(v_edges), *np.diff(film.u_edges) * stretch]))
    if film.recesses > 12:  # between close recesses the corners are mild, as their pressures are nearly the same
        narrowest = max(narrowest, float(lands_v.min()) / 2)
    at_recess = lands_v.min() / 5 / fineness if film.ring else narrowest / 14 / fineness**2
    growth = 1 / fineness

    def lines(edges: tuple[float, ...], scale: float, largest: float, closed: bool) -> Floats:
        steps = np.full(len(edges), at_recess / scale)
        if not closed:
            steps[[0, -1]] = np.diff(edges)[[0, -1]] / (4 if film.recesses else 16) / fineness
        if edges is film.v_edges and film.surface.has_pole:  # the pressure goes with the radius's logarithm
            steps = np.where(v_edges > 0, np.minimum(steps, v_edges / 4 / fineness), steps)
        pieces = [
            divide(edges[i], edges[i + 1], steps[i], steps[i + 1], largest, growth) for i in range(len(edges) - 1)
        ]
        return np.concatenate([*pieces, edges[-1:]])

    along_v = lines(film.v_edges, 1.0, float(np.ptp(v_edges)) / 6 / fineness, False)
    if film.ring:
        return np.linspace(0, math.tau, 4 * math.ceil((6 if film.recesses else 18) * fineness) + 1), along_v
    largest = min(float(np.ptp(film.u_edges)) / 6, math.pi / 12 if film.surface.angular else math.inf) / fineness
    return lines(film.u_edges, stretch, largest, film.periodic), along_v
