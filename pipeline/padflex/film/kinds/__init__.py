"""The outline of each kind of bearing, one module for each."""

from collections.abc import Callable
from typing import Any

from padflex.case.bearings.kinds import Bearing
from padflex.case.bearings.outlined import Outlined
from padflex.film.kinds import annular_thrust, circular_pad, cone, gas, journal, pad_journal, rectangular_pad
from padflex.surfaces import Footprint

_KINDS: dict[str, Callable[[Any], list[Footprint]]] = {
    "annular_thrust": annular_thrust.footprints,
    "circular_pad": circular_pad.footprints,
    "compensator": lambda _: [],
    "cone": cone.footprints,
    "gas_journal": gas.journal_footprints,
    "gas_thrust": gas.thrust_footprints,
    "journal": journal.footprints,
    "pad_journal": pad_journal.footprints,
    "rectangular_pad": rectangular_pad.footprints,
}


def footprints(bearing: Bearing) -> list[Footprint]:
    """The bearing's separate films. Its recesses are numbered through them in order."""
    if isinstance(bearing, Outlined) and bearing.has_shapes:
        return bearing.footprints
    return _KINDS[bearing.kind](bearing)
