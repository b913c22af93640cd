"""Closed outlines of lines and arcs in a plane.

A loop has a row for each corner: its two coordinates, then the angle through which the edge to the next corner turns.
That is zero for a straight edge, and positive for an arc that runs counter-clockwise.
"""

import math

import numpy as np

from padflex.support.arrays import Floats

Region = list[Floats]  # its outer loop, then those of its holes
ARC_STEP = math.radians(1.5)  # between the points that stand for an arc


def circle(diameter: float) -> Floats:
    return np.array([(x * diameter / 2, y * diameter / 2, math.pi / 2) for x, y in ((1, 0), (0, 1), (-1, 0), (0, -1))])


def polygon(corners: Floats, radius: float = 0.0) -> Floats:
    """With each corner rounded. Raises ValueError."""
    sides = np.diff(corners @ [1, 1j], append=corners[0] @ [1, 1j])
    if np.abs(sides).min() < 1e-6 * np.abs(sides).max() or not sides.any():
        raise ValueError("has the same point twice in a row. Remove one.")
    if not radius:
        return np.column_stack([corners, np.zeros(len(corners))])
    ways = sides / np.abs(sides)
    turns = np.angle(ways / np.roll(ways, 1))
    cuts = radius * np.abs(np.tan(turns / 2))
    if np.any(cuts + np.roll(cuts, -1) > np.abs(sides) * (1 + 1e-9)):
        raise ValueError("has a corner_radius that its sides are too short for. Reduce it.")
    ends = (corners @ [1, 1j])[:, None] + cuts[:, None] * np.column_stack([-np.roll(ways, 1), ways])
    return _loop(ends.ravel(), np.column_stack([turns, 0 * turns]).ravel())


def rectangle(first: float, second: float, radius: float = 0.0) -> Floats:
    return polygon(np.array([(1, -1), (1, 1), (-1, 1), (-1, -1)]) * [first / 2, second / 2], radius)


def sector(inner: float, outer: float, arc: float, radius: float = 0.0) -> Floats:
    """Between two diameters about the origin, and centred on the first axis. Raises ValueError."""
    too_round = ValueError("has a corner_radius that it is too small for. Reduce it, or raise inner_diameter.")
    if 4 * radius > outer - inner:
        raise too_round
    low, high = inner / 2 + radius, outer / 2 - radius  # the circles on which the fillets' centres lie
    at_low, at_high = (math.asin(radius / each) if radius else 0.0 for each in (low, high))
    if at_low > arc / 2:
        raise too_round
    half = np.array(  # along the clockwise side, from the inner arc to the outer
        [
            inner / 2 * np.exp(1j * at_low),
            low * math.cos(at_low),
            high * math.cos(at_high),
            outer / 2 * np.exp(1j * at_high),
        ]
    ) * np.exp(-0.5j * arc)
    tight = math.pi / 2 - at_low
    wide = math.pi / 2 + at_high
    turns = np.array([tight, 0, wide, arc - 2 * at_high, wide, 0, tight, 2 * at_low - arc])
    return _loop(np.concatenate([half, half[::-1].conj()]), turns)


def _loop(corners: Floats, turns: Floats) -> Floats:
    """From complex corners, less the edges of no length."""
    lengths = np.abs(np.roll(corners, -1) - corners)
    return np.column_stack([corners.real, corners.imag, turns])[lengths > 1e-7 * lengths.max()]


def moved(loop: Floats, angle: float, shift: tuple[float, ...]) -> Floats:
    """Turned about the origin, and then shifted."""
    corners = loop[:, :2] @ [1, 1j] * np.exp(1j * angle) + complex(*shift)
    return np.column_stack([corners.real, corners.imag, loop[:, 2]])


def along_arc(start: complex, end: complex, turn: float, shares: Floats) -> Floats:
    """Complex points at shares of the way."""
    return start + (end - start) * (np.expm1(1j * turn * shares) / np.expm1(1j * turn) if turn else shares)


def in_short_arcs(loop: Floats) -> Floats:
    """With no edge that turns by more than a third of a circle."""
    corners = loop[:, :2] @ [1, 1j]
    rows = []
    for start, end, turn in zip(corners, np.roll(corners, -1), loop[:, 2]):
        count = max(math.ceil(3 * abs(turn) / math.tau), 1)
        rows += [(each.real, each.imag, turn / count) for each in along_arc(start, end, turn, np.arange(count) / count)]
    return np.array(rows)


def traced(loop: Floats) -> Floats:
    """Points along it, close enough to be joined by straight lines."""
    corners = loop[:, :2] @ [1, 1j]
    points = np.concatenate(
        [
            along_arc(start, end, turn, np.linspace(0, 1, max(math.ceil(abs(turn) / ARC_STEP - 1e-6), 1), False))
            for start, end, turn in zip(corners, np.roll(corners, -1), loop[:, 2])
        ]
    )
    return np.column_stack([points.real, points.imag])
