"""Every kind of bearing, told apart by its `kind`."""

from typing import Annotated

from pydantic import Field

from padflex.case.bearings.compensator import Compensator
from padflex.case.bearings.flat import AnnularThrust, CircularPad, Pad, RectangularPad
from padflex.case.bearings.gas import GasCone, GasJournal, GasPad, GasSphere, GasThrust
from padflex.case.bearings.journals import ConeBearing, Journal, PadJournal
from padflex.case.bearings.sphere import SphereBearing

Bearing = Annotated[
    CircularPad
    | RectangularPad
    | Pad
    | AnnularThrust
    | Journal
    | ConeBearing
    | SphereBearing
    | PadJournal
    | GasThrust
    | GasPad
    | GasJournal
    | GasCone
    | GasSphere
    | Compensator,
    Field(discriminator="kind"),
]
