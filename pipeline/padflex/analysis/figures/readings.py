"""What a part's figures are read from: its greatest deflection, and the stress at its gauges."""

import math
from dataclasses import dataclass

import numpy as np

from padflex.analysis.figures.fields import deformation
from padflex.machine.state import MachineState
from padflex.parts.placed import PlacedPart
from padflex.solid.corners import Gauges
from padflex.support.arrays import Floats


@dataclass(frozen=True)
class PartReading:
    """The greatest values over all copies of a part."""

    deflection: float
    gauges: Gauges
    gauged: Floats  # von Mises
    peaks: Floats  # (4, body): clear of the sharp edges, with them, on coarse fillets, and beside a solid's bonds
    rises: list[float]  # the least and the greatest of each copy


def reading_of(point: MachineState, part: PlacedPart) -> PartReading:
    if part not in point.kept:
        gauges, deflection, rises = part.reduced.body.gauges, 0.0, list[float]()
        gauged, peaks = np.zeros(len(gauges.body)), np.zeros((4, len(part.materials)))
        for member in point.machine.members_of(part):
            state = deformation(point, member)
            moved = math.sqrt(np.einsum("pi,pi->p", state.displacement, state.displacement).max())
            deflection, gauged = max(deflection, moved), np.maximum(gauged, state.gauged)
            np.maximum.at(peaks[1], state.body, state.von_mises)
            rises += [] if state.rise is None else [float(state.rise.min()), float(state.rise.max())]
        np.maximum.at(peaks[0], gauges.body, gauged)
        np.maximum.at(peaks[2], gauges.body, gauged * gauges.coarse)
        np.maximum.at(peaks[3], gauges.body, gauged * gauges.at_bond)
        point.kept[part] = PartReading(deflection, gauges, gauged, peaks, rises)
    return point.kept[part]
