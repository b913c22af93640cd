"""The tables of measured form, as they were read."""

from collections.abc import Iterator

import numpy as np

from padflex.case.model import Case
from padflex.case.reading.measured import MeasuredPoints
from padflex.report.layout.blocks import Block, Section
from padflex.report.layout.plots import COLOURS, label, packed, plot, text
from padflex.report.run.answers import spoken
from padflex.results.measures import ANGLE, GAP, LENGTH, System

_MOST_MARKERS = 6000


def _blocks(points: MeasuredPoints, faces: dict[str, list[str]], system: System) -> Iterator[Block]:
    """The deviations against their angle or their longest place, coloured by the next.

    `faces` has the bearings whose form they are, by "rotor" or "stator".
    """
    ranges = {name: np.inf if name == "angle" else np.ptp(own) for name, own in points.places.items()}
    first, *others = sorted(ranges, key=lambda name: -ranges[name])
    measure = ANGLE if first == "angle" else LENGTH
    shown = np.random.default_rng(0).permutation(len(points.deviations))[:_MOST_MARKERS]
    shown = shown[points.places[first][shown].argsort()]
    marker: dict[str, object] = {"size": 3 if len(shown) > 200 else 6, "color": COLOURS[0]}
    is_scan = bool(others) and ranges[others[0]] > 10 * np.ptp(points.deviations) + 1e-4
    if is_scan:
        scale = {"title": {"text": text(label(others[0], LENGTH, system))}, "thickness": 14}
        levels = LENGTH.shown(points.places[others[0]][shown], system)
        marker |= {"color": packed(levels), "colorscale": "Viridis", "colorbar": scale}
    x, y = measure.shown(points.places[first][shown], system), GAP.shown(points.deviations[shown], system)
    trace = {"type": "scatter", "mode": "markers", "x": packed(x), "y": packed(y), "marker": marker}
    if not is_scan:
        trace |= {"mode": "lines+markers", "line": {"width": 1, "color": COLOURS[0]}}
    yield plot(points.file, [trace], label(first, measure, system), label("Deviation", GAP, system))
    depth, mean = (
        spoken("unevenness", round(float(each(points.deviations)), 10), system) for each in (np.ptp, np.mean)
    )
    whose = " and of ".join(f"the {side} at {', '.join(names)}" for side, names in faces.items())
    yield (
        f"{points.file} has {len(points.deviations):,} points, {depth} from peak to valley about a mean of {mean}. "
        f"It is the form of {whose}. A positive deviation widens the gap."
    )


def trace_section(case: Case, system: System) -> Section:
    """It is empty for a case with no table of form."""
    faces: dict[MeasuredPoints, dict[str, list[str]]] = {}
    for name, bearing in case.bearings.items():
        for key, form in bearing.forms.items():
            if form.measured:
                side = "rotor" if "rotor" in key else "stator"
                faces.setdefault(form.measured, {}).setdefault(side, []).append(name)
    return Section("Measured form", [block for points, own in faces.items() for block in _blocks(points, own, system)])
