"""A round recess inside a ring of land."""

import math

from padflex.case.bearings.liquid import CircularPad
from padflex.surfaces import LAND, CellFootprint, Footprint


def footprints(pad: CircularPad) -> list[Footprint]:
    surface = pad.disc
    radii = (0.0, pad.recess_diameter / 2, pad.outer_diameter / 2)
    return [CellFootprint(surface, (0.0, math.tau), radii, ((0, LAND),), pad.recess_depth or 0.0)]
