"""A full cylinder with a row of recesses and no drain grooves between them, or with no recess at all."""

import math

from padflex.case.bearings import Journal
from padflex.surfaces import LAND, Cylinder, Footprint, centred, recess_row


def footprints(journal: Journal) -> list[Footprint]:
    surface = Cylinder(journal.diameter / 2, journal.position)
    if not (journal.recess_arc and journal.recess_length and journal.recess_depth):
        return [Footprint(surface, (0.0, math.tau), (-journal.length / 2, journal.length / 2), ((LAND,),), 0.0)]
    along = centred(journal.length, journal.recess_length)
    first = journal.first_recess_angle
    return [recess_row(surface, journal.recesses, first, journal.recess_arc, along, journal.recess_depth)]
