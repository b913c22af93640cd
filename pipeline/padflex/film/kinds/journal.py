"""A full cylinder with a row of recesses and no drain grooves between them, or with no recess at all."""

import math

from padflex.case.bearings.liquid import Journal
from padflex.surfaces import LAND, CellFootprint, Footprint, centred, recess_row


def footprints(journal: Journal) -> list[Footprint]:
    surface = journal.surface
    if not (journal.recess_arc and journal.recess_length and journal.recess_depth):
        return [CellFootprint(surface, (0.0, math.tau), (-journal.length / 2, journal.length / 2), ((LAND,),), 0.0)]
    along = centred(journal.length, journal.recess_length)
    first = journal.first_recess_angle
    return [recess_row(surface, journal.recess_count, first, journal.recess_arc, along, journal.recess_depth)]
