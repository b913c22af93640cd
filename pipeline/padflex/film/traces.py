"""Measured points, resampled onto a grid on which the form can be read anywhere.

Points that lie on lines, such as circles at some heights or a raster, are interpolated along each line and then between
the lines. Their places may scatter a little. Any other pattern, such as a helix or loose points, is fitted by least
squares, with as many terms as the points can tell apart.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.polynomial.legendre import legvander
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from padflex.support.arrays import Floats, Indices

SCATTER = 0.02  # of a coordinate's range: places within this are one place
_FEWEST_STEPS = 1440  # of a resampled line
_MOST_STEPS = 16384
_HARMONICS = (0, 1, 2, 3, 4, 5, 7, 9, 12, 16, 24, 36)  # up to which a fit is tried
_DEGREES = (0, 1, 2, 3, 4, 6)
_MOST_FITTED = 20_000  # points
_FEW = 100  # points: with no more than these, scatter cannot be told from form, and the form passes through each


@dataclass(frozen=True, eq=False)
class Trace:
    """A form over none, one or two coordinates. It is linear between its lines, and level beyond them.

    An angle comes first. Its line runs in even steps over a whole turn, with both ends.
    """

    lines: dict[str, Floats]
    values: Floats

    def at(self, places: Mapping[str, Floats]) -> Floats:
        """At points that are given by their coordinates, in arrays of one shape."""
        if not self.lines:
            return np.full(np.shape(next(iter(places.values()))), self.values)
        within = [
            places[name] % math.tau if name == "angle" else np.clip(places[name], line[0], line[-1])
            for name, line in self.lines.items()
        ]
        interpolated = scipy.interpolate.RegularGridInterpolator(list(self.lines.values()), self.values)
        return interpolated(np.stack(within, axis=-1))

    @property
    def mean(self) -> float:
        values = self.values
        for line in self.lines.values():
            values = np.trapezoid(values, line, axis=0) / np.ptp(line)
        return float(values)

    def less(self, offset: float) -> "Trace":
        return replace(self, values=self.values - offset)

    def harmonics(self) -> list["Trace"]:
        """By order from 0, over the other coordinate: the complex c of each wave Re(c exp(i order angle))."""
        if "angle" not in self.lines:
            return [self]
        spectrum = np.fft.rfft(self.values[:-1], axis=0)[:-1] / (len(self.values) - 1)
        spectrum[1:] *= 2
        across = {name: line for name, line in self.lines.items() if name != "angle"}
        return [Trace(across, own) for own in spectrum]


def widest_gap(angles: Floats) -> tuple[float, float]:
    """Where the longest arc without any of some angles starts, and how long it is."""
    ordered = np.sort(angles % math.tau)
    steps = np.diff(ordered, append=ordered[0] + math.tau)
    return float(ordered[steps.argmax()]), float(steps.max())


def unwrapped(angles: Floats) -> Floats:
    """The same angles within one turn, which starts after their widest gap."""
    start, length = widest_gap(angles)
    return (angles - start - length / 2) % math.tau + start + length / 2


def _along(name: str, places: Floats, values: Floats, line: Floats) -> Floats:
    """Rows of values at places along one coordinate, read at other places. Those at one place count by their mean.

    Even steps around a circle are joined by a spline, since chords would flatten its lobes.
    """
    places = (places % math.tau).round(9) % round(math.tau, 9) if name == "angle" else places.round(12)
    known, same = np.unique(places, return_inverse=True)
    means = np.zeros((len(known), *values.shape[1:]))
    np.add.at(means, same, values)
    means = (means.T / np.bincount(same)).T
    if len(known) == 1:
        return means[np.zeros(len(line), dtype=int)]
    if name != "angle":
        return scipy.interpolate.make_interp_spline(known, means, k=1)(np.clip(line, known[0], known[-1]))
    known = np.append(known, known[0] + math.tau)
    means = np.concatenate([means, means[:1]])
    line = (line - known[0]) % math.tau + known[0]
    steps = np.diff(known)
    if steps.max() < 3 * steps.min():
        return scipy.interpolate.CubicSpline(known, means, bc_type="periodic")(line)
    return scipy.interpolate.make_interp_spline(known, means, k=1)(line)


def _line_for(name: str, places: Floats, points_on_it: int) -> Floats:
    """Even steps over a coordinate's range, fine enough for so many points."""
    steps = min(max(4 * points_on_it, _FEWEST_STEPS), _MOST_STEPS)
    return (
        np.linspace(0, math.tau, steps + 1) if name == "angle" else np.linspace(places.min(), places.max(), steps + 1)
    )


def _longest_step(name: str, places: Floats) -> float:
    return widest_gap(places)[1] if name == "angle" else float(np.diff(np.sort(places)).max(initial=0))


def _lines_in(levels: Floats, name: str, places: Floats) -> list[Indices] | None:
    """The points of each line, if all lie on lines along the coordinate `name` that are measured alike.

    `places` are the points' values of that coordinate, and `levels` those of the other.
    """
    order = np.argsort(levels)
    span = np.ptp(levels)
    lines: list[Indices] = np.split(order, np.flatnonzero(np.diff(levels[order]) > SCATTER / 4 * span) + 1)
    steps = [_longest_step(name, places[line]) for line in lines if len(line) > 1]
    are_thin = all(np.ptp(levels[line]) < SCATTER * span for line in lines)
    are_filled = len(steps) >= max(0.8 * len(lines), 2) and (name != "angle" or len(steps) == len(lines))
    return lines if are_thin and are_filled and max(steps) < 3 * min(steps) else None


def _from_lines(places: Mapping[str, Floats], deviations: Floats, name: str, across: str) -> Trace | None:
    """None unless the points lie on lines along the coordinate `name`."""
    levels = unwrapped(places[across]) if across == "angle" else places[across]
    if not (lines := _lines_in(levels, name, places[name])):
        return None
    grid = _line_for(name, places[name], max(map(len, lines)))
    grid = grid[:: (len(grid) - 1) // 180] if across == "angle" else grid
    values = np.array([_along(name, places[name][line], deviations[line], grid) for line in lines])
    heights = np.array([levels[line].mean() for line in lines])
    if across != "angle":
        return Trace({name: grid, across: heights}, values.T)
    angles = _line_for(across, heights, len(heights))
    return Trace({across: angles, name: grid}, _along(across, heights, values, angles))


def _terms(name: str, places: Floats, known: Floats, count: int) -> Floats:
    """(point, term), the smoothest first: harmonics of an angle, or polynomials over the `known` places' range."""
    if name != "angle":
        return legvander(2 * (places - known.min()) / np.ptp(known) - 1, count - 1)
    numbers = np.arange(count)
    return np.cos(np.outer(places, (numbers + 1) // 2) - math.pi / 2 * (numbers % 2))


def _fitted(places: Mapping[str, Floats], deviations: Floats) -> Trace:
    """By products of terms along the two coordinates, as many as cross-validation finds best.

    A fit is left out if it is ill-determined over much of the surface, as between the turns of a helix.
    """
    kept = np.random.default_rng(0).permutation(len(deviations))[:_MOST_FITTED]
    deviations = deviations[kept]
    counts = [[2 * k + 1 for k in _HARMONICS] if name == "angle" else [k + 1 for k in _DEGREES] for name in places]

    def products(points: Sequence[Floats]) -> Floats:
        first, second = (_terms(name, own, places[name], most[-1]) for name, own, most in zip(places, points, counts))
        return (first[:, :, None] * second[:, None]).reshape(len(first), -1)

    lines = {name: _line_for(name, own, 0)[:: 1 if name == "angle" else 18] for name, own in places.items()}
    design = products([own[kept] for own in places.values()])
    probes = products([np.random.default_rng(seed).choice(own, 100) for seed, own in enumerate(places.values())])
    normal = design.T @ design
    projected = design.T @ deviations
    best = math.inf
    weights = np.zeros(len(normal))
    for first, second in itertools.product(*counts):
        used = np.add.outer(np.arange(first) * counts[1][-1], np.arange(second)).ravel()
        if len(used) > max(len(deviations) / 1.5, 1):
            continue
        try:
            factor = cho_factor(normal[np.ix_(used, used)])
        except LinAlgError:
            continue
        trial = cho_solve(factor, projected[used])
        variances = np.einsum("pt,tp->p", probes[:, used], cho_solve(factor, probes[:, used].T))
        squares = max(deviations @ deviations - trial @ projected[used], 1e-12 * deviations @ deviations)
        score = squares / (1 - min(1.4 * len(used) / len(deviations), 0.99)) ** 2
        if np.quantile(variances, 0.9) <= 2 and score < best:
            best = float(score)
            weights[:] = 0
            weights[used] = trial
    along, across = (_terms(name, lines[name], places[name], most[-1]) for name, most in zip(places, counts))
    return Trace(lines, along @ weights.reshape(counts[0][-1], -1) @ across.T)


def _through_each(fit: Trace, places: Mapping[str, Floats], deviations: Floats) -> Trace:
    """A fit, bent so as to pass through its points."""

    def embedded(points: Sequence[Floats]) -> Floats:
        columns = [
            [np.cos(own), np.sin(own)] if name == "angle" else [own / np.ptp(places[name])]
            for name, own in zip(places, points)
        ]
        return np.column_stack([column.ravel() for own in columns for column in own])

    left = deviations - fit.at(places)
    bend = scipy.interpolate.RBFInterpolator(embedded(list(places.values())), left, kernel="linear", smoothing=1e-9)
    grid = np.meshgrid(*fit.lines.values(), indexing="ij")
    return replace(fit, values=fit.values + bend(embedded(grid)).reshape(fit.values.shape))


def trace_of(places: Mapping[str, Floats], deviations: Floats) -> Trace:
    """The form of measured points. `places` has the coordinates that vary among them: at most two, an angle first."""
    if not places:
        return Trace({}, np.array(deviations.mean()))
    if len(places) == 1:
        ((name, own),) = places.items()
        line = _line_for(name, own, len(own)) if name == "angle" else np.unique(own.round(12))
        return Trace({name: line}, _along(name, own, deviations, line))
    first, second = places
    if trace := _from_lines(places, deviations, first, second) or _from_lines(places, deviations, second, first):
        return trace
    trace = _fitted(places, deviations)
    if len(deviations) <= _FEW:
        trace = _through_each(trace, places, deviations)
    slack = np.ptp(deviations) / 4  # beyond the points a fit may run wild
    return replace(trace, values=np.clip(trace.values, deviations.min() - slack, deviations.max() + slack))
