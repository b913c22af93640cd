"""A rectangular recess inside a frame of land."""

from padflex.case.bearings.liquid import RectangularPad
from padflex.surfaces import Footprint, centred, single_pad


def footprints(pad: RectangularPad) -> list[Footprint]:
    surface = pad.plane
    along, across = centred(pad.length, pad.recess_length), centred(pad.width, pad.recess_width)
    return [single_pad(surface, along, across, pad.recess_depth or 0.0)]
