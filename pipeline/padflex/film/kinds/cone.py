"""A cone with a row of recesses, or with none."""

import math

from padflex.case.bearings import ConeBearing
from padflex.surfaces import LAND, Cone, Footprint, centred, recess_row


def footprints(cone: ConeBearing) -> list[Footprint]:
    flare = cone.thrust[2] * math.atan((cone.large_diameter - cone.small_diameter) / 2 / cone.length)
    surface = Cone((cone.small_diameter + cone.large_diameter) / 4, cone.position, flare=float(flare))
    along = centred(cone.length / math.cos(flare), (cone.recess_length or 0.0) / math.cos(flare))
    if not (cone.recess_arc and cone.recess_depth):
        return [Footprint(surface, (0.0, math.tau), along[::3], ((LAND,),), 0.0)]
    return [recess_row(surface, cone.recesses, cone.first_recess_angle, cone.recess_arc, along, cone.recess_depth)]
