"""A cone with a row of recesses, or with none."""

import math

from padflex.case.bearings.liquid import ConeBearing
from padflex.surfaces import LAND, CellFootprint, Footprint, centred, recess_row


def footprints(cone: ConeBearing) -> list[Footprint]:
    surface, flare = cone.surface, cone.surface.flare
    along = centred(cone.length / math.cos(flare), (cone.recess_length or 0.0) / math.cos(flare))
    if not (cone.recess_arc and cone.recess_depth):
        return [CellFootprint(surface, (0.0, math.tau), along[::3], ((LAND,),), 0.0)]
    return [recess_row(surface, cone.recess_count, cone.first_recess_angle, cone.recess_arc, along, cone.recess_depth)]
