"""The kinds of restrictor. Each file holds a kind's table in the case, its law and its sizing.

A new kind is a subclass of `RestrictorTable` with its `Law`, and a line in `Restrictor` below.
"""

from typing import Annotated

from pydantic import Field

from padflex.case.restrictors.constant_flow import ConstantFlow, Divider
from padflex.case.restrictors.orifice import Orifice
from padflex.case.restrictors.sills import CompensatingLand, DoubleMembrane, Membrane
from padflex.case.restrictors.tubes import Capillary, Slot
from padflex.case.restrictors.unrestricted import Duct, NoRestrictor

Restrictor = Annotated[
    Capillary
    | Slot
    | Orifice
    | ConstantFlow
    | Membrane
    | DoubleMembrane
    | CompensatingLand
    | NoRestrictor
    | Duct
    | Divider,
    Field(discriminator="kind"),
]
