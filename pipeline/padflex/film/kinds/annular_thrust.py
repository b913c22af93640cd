"""A flat ring with one ring recess, or with sector recesses between radial lands."""

import math

from padflex.case.bearings.liquid import AnnularThrust
from padflex.surfaces import LAND, CellFootprint, Footprint, recess_row


def footprints(ring: AnnularThrust) -> list[Footprint]:
    surface = ring.disc
    diameters = (ring.inner_diameter, ring.recess_inner_diameter, ring.recess_outer_diameter, ring.outer_diameter)
    radii, depth = tuple(diameter / 2 for diameter in diameters), ring.recess_depth or 0.0
    if ring.recess_arc is None:
        return [CellFootprint(surface, (0.0, math.tau), radii, ((LAND, 0, LAND),), depth)]
    return [recess_row(surface, ring.recesses, ring.first_recess_angle, ring.recess_arc, radii, depth)]
