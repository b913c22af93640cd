"""The kinds of restrictor. Each file holds a kind's table in the case, its law and its sizing.

A new kind is a subclass of `RestrictorTable` with its `Law`, and a line in `BuiltIn` below.
"""

from typing import Annotated, Any, get_args

from pydantic import Field, SerializeAsAny, ValidationInfo, ValidatorFunctionWrapHandler, WrapValidator

from padflex.case.extensions import own_table
from padflex.case.restrictors.constant_flow import ConstantFlow, Divider
from padflex.case.restrictors.measured import MeasuredRestrictor
from padflex.case.restrictors.orifice import Orifice
from padflex.case.restrictors.own import OwnRestrictor
from padflex.case.restrictors.sills import CompensatingLand, DoubleMembrane, Membrane
from padflex.case.restrictors.tubes import Capillary, Slot
from padflex.case.restrictors.unrestricted import Duct, NoRestrictor

BuiltIn = (
    Capillary
    | Slot
    | Orifice
    | ConstantFlow
    | Membrane
    | DoubleMembrane
    | CompensatingLand
    | NoRestrictor
    | Duct
    | Divider
    | MeasuredRestrictor
)
BUILT_IN_KINDS = [get_args(table.model_fields["kind"].annotation)[0] for table in get_args(BuiltIn)]


def _built_in_or_own(data: Any, built_in: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
    kind = data.get("kind") if isinstance(data, dict) else None
    if not isinstance(kind, str) or kind in BUILT_IN_KINDS:
        return built_in(data)
    return own_table("restrictor", data, OwnRestrictor, info, BUILT_IN_KINDS)


Restrictor = Annotated[BuiltIn, Field(discriminator="kind"), WrapValidator(_built_in_or_own), SerializeAsAny()]
