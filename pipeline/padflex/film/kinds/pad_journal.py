"""Separate pads around a shaft, each with one recess and drained on all four sides."""

import math

from padflex.case.bearings.liquid import PadJournal
from padflex.surfaces import Cylinder, Footprint, centred, single_pad


def footprints(journal: PadJournal) -> list[Footprint]:
    around, along = centred(journal.pad_arc, journal.recess_arc), centred(journal.length, journal.recess_length)
    angles = [journal.first_pad_angle + math.tau * pad / journal.pads for pad in range(journal.pads)]
    surfaces = [Cylinder(journal.diameter / 2, journal.position, angle) for angle in angles]
    return [single_pad(surface, around, along, journal.recess_depth or 0.0) for surface in surfaces]
