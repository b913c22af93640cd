"""A gas film is land all over: a disc, a ring or a cylinder, with rings of holes in it."""

import math

from padflex.case.bearings.gas import GasJournal, GasThrust
from padflex.surfaces import LAND, CellFootprint, Cylinder, Footprint


def thrust_footprints(pad: GasThrust) -> list[Footprint]:
    surface = pad.disc
    return [CellFootprint(surface, (0.0, math.tau), (pad.inner_diameter / 2, pad.outer_diameter / 2), ((LAND,),), 0.0)]


def journal_footprints(journal: GasJournal) -> list[Footprint]:
    surface = Cylinder(journal.diameter / 2, journal.position)
    return [CellFootprint(surface, (0.0, math.tau), (-journal.length / 2, journal.length / 2), ((LAND,),), 0.0)]


def hole_rings(bearing: GasThrust | GasJournal) -> tuple[float, ...]:
    """The v of each ring of holes."""
    if bearing.porous:
        return ()
    if isinstance(bearing, GasThrust):
        return ((bearing.hole_circle_diameter or 0.0) / 2,)
    return tuple(sorted({-bearing.row_spacing / 2 + 0.0, bearing.row_spacing / 2}))
