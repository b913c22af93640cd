"""Every kind of bearing, told apart by its `kind`."""

from typing import Annotated

from pydantic import Field

from padflex.case.bearings import AnnularThrust, CircularPad, ConeBearing, Journal, Pad, PadJournal, RectangularPad
from padflex.case.compensator import Compensator
from padflex.case.gas_bearings import GasJournal, GasPad, GasThrust

Bearing = Annotated[
    CircularPad
    | RectangularPad
    | Pad
    | AnnularThrust
    | Journal
    | ConeBearing
    | PadJournal
    | GasThrust
    | GasPad
    | GasJournal
    | Compensator,
    Field(discriminator="kind"),
]
